"""The reflection of two slots under a cavity, seen through a ladder of rectangular guides.

The field in each opening is a sum of that opening's modes, and the magnetic field is matched there
by Galerkin's method. Above the slots the modes are a continuum of plane waves, each of which
crosses the cavity as on a transmission line. The metal is perfect, and the cavity and the
dielectric are endless. Everything is symmetric, so only y > 0 is solved, over an electric wall.
The electric field lies along y.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lenswright.arrays import Complexes, Floats
from lenswright.physics.elliptical.feeds import LeakyWaveFeed
from lenswright.physics.quadrature import gauss_points
from lenswright.units import wavenumber

_ORDERS = (3, 3)
"""How many modes make up an opening's field, along its width and along its height."""
_GUIDE_ORDERS = (6, 10)
_FARTHEST = 10
"""Where the plane waves end, in half turns across a slot."""
_START = (0.7, 0.4, 0.25, 0.8, 0.8, 0.18)
"""Where the search for the steps begins: each one's width, height and length, in wavelengths."""
_PULL = 0.01
"""A slight pull toward that start, which settles what a narrow band leaves open."""
_MARGIN = 0.025
"""In wavelengths, from the slots to the walls of the step under them."""


class Step(NamedTuple):
    """A length of guide on the axis. Its `height` lies along the electric field."""

    width: float
    height: float
    length: float


class _Modes(NamedTuple):
    """Fields (ex sin px sin q(y - low), ey cos px cos q(y - low)) in a rectangle."""

    width: float
    low: float
    high: float
    p: Any
    q: Any
    ex: Any
    ey: Any
    electric: Any
    """Which of them are transverse electric."""

    @classmethod
    def of(cls, width: float, low: float, high: float, orders: tuple[int, int]) -> "_Modes":
        """Those of a guide, each of unit power. The first is its fundamental."""
        kind, m, n = (index.ravel() for index in np.indices((2, *orders)))
        kind, m, n = (index[(kind == 0) | (n > 0)] for index in (kind, m, n))
        p, q = (2 * m + 1) * math.pi / width, n * math.pi / (high - low)
        scale = np.sqrt((4 - 2 * (n == 0)) / (width * (high - low) * (p**2 + q**2)))
        ex, ey = np.where(kind, p, q) * scale, np.where(kind, -q, p) * scale
        return cls(width, low, high, p, q, ex, ey, kind == 0)

    def products(self, p: Any, q: Any, low: float) -> tuple[Any, Any]:
        """The integrals of each mode's Ex with sin px sin q(y - low), and of its Ey with the
        cosines. The modes are on the last axis."""
        p, q, height = p[..., None], q[..., None], self.high - self.low
        along, across = [], []
        (own_p, by_p), (own_q, by_q) = (np.unique(k, return_inverse=True) for k in (self.p, self.q))
        for sign in (-1, 1):
            along.append(np.sinc((own_p + sign * p) * self.width / 2 / math.pi) * self.width / 2)
            middle = own_q * height / 2 + sign * q * (self.low + height / 2 - low)
            spread = np.sinc((own_q + sign * q) * height / 2 / math.pi)
            across.append(np.cos(middle) * spread * height / 2)
        sines = (along[0] - along[1])[..., by_p] * (across[0] - across[1])[..., by_q]
        cosines = (along[0] + along[1])[..., by_p] * (across[0] + across[1])[..., by_q]
        return sines * self.ex, cosines * self.ey

    def seen_in(self, guide: "_Modes") -> Floats:
        """Each mode of this opening as a sum of a guide's, as (guide's, own)."""
        sines, cosines = self.products(guide.p, guide.q, guide.low)
        return np.asarray(guide.ex[:, None] * sines + guide.ey[:, None] * cosines)

    def waves(self, k: Floats) -> tuple[Complexes, Complexes]:
        """The propagation constants and the admittances, as (frequency, mode)."""
        gamma = np.sqrt(self.p**2 + self.q**2 - k[:, None] ** 2 + 1e-12j)
        ratio = gamma / (1j * k[:, None])
        return gamma, np.where(self.electric, ratio, 1 / ratio)


@dataclass(frozen=True, eq=False)
class SlotLoad:
    """The slots in a foil of some `thickness`, and all that lies above them."""

    feed: LeakyWaveFeed
    thickness: float
    permittivity: float
    frequencies: Floats
    echo: Complexes | None = None
    """What a lens adds to the admittance of the slots' lowest mode, at each frequency."""

    def reflection(self, guide: tuple[float, float], steps: Sequence[Step] = ()) -> Complexes:
        """S11 at the end of a guide of this width and height. `steps` lead on to the slots."""
        k = wavenumber(1.0) * self.frequencies
        sizes = [guide, *(step[:2] for step in steps)]
        guides = [_Modes.of(width, 0.0, height / 2, _GUIDE_ORDERS) for width, height in sizes]
        openings = [
            _Modes.of(min(a.width, b.width), 0.0, min(a.high, b.high), _ORDERS)
            for a, b in pairwise(guides)
        ]
        openings.append(self._slot)
        load = self._through_foil
        for i in reversed(range(len(steps))):
            near, far = (opening.seen_in(guides[i + 1]) for opening in openings[i : i + 2])
            load = _carried(load, near, far, *guides[i + 1].waves(k), steps[i].length)
        seen, (_, admittance) = openings[0].seen_in(guides[0]), guides[0].waves(k)
        drive = 2 * admittance[:, :1, None] * seen[0][:, None]
        field = np.linalg.solve(load + _weighted(seen, admittance, seen), drive)
        return np.asarray(field[..., 0] @ seen[0] - 1)

    @cached_property
    def _slot(self) -> _Modes:
        middle, half = self.feed.slot_spacing / 2, self.feed.slot_width / 2
        return _Modes.of(self.feed.slot_length, middle - half, middle + half, _ORDERS)

    @cached_property
    def _through_foil(self) -> Complexes:
        same, k = np.eye(len(self._slot.p)), wavenumber(1.0) * self.frequencies
        above = self._above(k)
        if self.echo is not None:
            above[:, 0, 0] += self.echo
        return _carried(above, same, same, *self._slot.waves(k), self.thickness)

    def _above(self, k: Floats) -> Complexes:
        """The admittance between the slot's modes, by the waves that they send into the cavity."""
        feed, (radii, weights) = self.feed, self._path(float(k.max()))
        count = 16 + math.ceil(_FARTHEST * min(feed.extent / feed.slot_width, 12) / 2)
        around = (np.arange(count) + 0.5) * math.pi / 2 / count
        cos, sin = np.cos(around), np.sin(around)
        ex, ey = self._slot.products(np.outer(radii, cos), np.outer(radii, sin), 0.0)
        cos, sin, k = cos[:, None], sin[:, None], k[:, None]
        air, dense = (np.sqrt(radii**2 - e * k**2 + 0j) for e in (1.0, self.permittivity))
        tanh, total = np.tanh(air * feed.cavity), np.zeros(1, complex)
        for field, inside, beyond in (
            (sin * ex + cos * ey, air / (1j * k), dense / (1j * k)),
            (cos * ex - sin * ey, 1j * k / air, 1j * k * self.permittivity / dense),
        ):
            admittance = inside * (beyond + inside * tanh) / (inside + beyond * tanh)
            rings = field.transpose(0, 2, 1) @ field
            total = total + np.tensordot(admittance * radii * weights, rings, 1) / math.pi / count
        return total

    def _path(self, k: float) -> tuple[Complexes, Complexes]:
        """Radial wavenumbers and their weights. The path arches over the leaky waves' poles."""
        past = 1.2 * k * math.sqrt(self.permittivity)
        end = max(_FARTHEST * math.pi / min(self.feed.slot_width, self.feed.slot_length), 3 * past)
        t, w = gauss_points(64)
        turn, rise = (t + 1) * math.pi / 2, 0.35j * k
        arch = past * (t + 1) / 2 + rise * np.sin(turn)
        tail = past * (end / past) ** ((t + 1) / 2)
        slopes = past / 2 + rise * np.cos(turn) * math.pi / 2, tail * math.log(end / past) / 2
        return np.append(arch, tail), np.append(w * slopes[0], w * slopes[1])


def _weighted(left: Floats, weights: Complexes, right: Floats) -> Complexes:
    return np.asarray((left.T * weights[:, None, :]) @ right)


def _carried(
    load: Complexes, near: Floats, far: Floats, gamma: Complexes, own: Complexes, length: float
) -> Complexes:
    """The admittance at a guide's near opening, when its far one has this `load`."""
    decay = np.exp(-gamma * length)
    same, other = own * (1 + decay**2) / (1 - decay**2), own * 2 * decay / (1 - decay**2)
    across = _weighted(far, other, near)
    field = np.linalg.solve(load + _weighted(far, same, far), across)
    return _weighted(near, same, near) - across.transpose(0, 2, 1) @ field


def matched_steps(
    load: SlotLoad, guide: tuple[float, float], wavelength: float, thinnest: float
) -> list[Step]:
    """The two steps that reflect least over the load's frequencies, by least squares of the power.

    The first is narrower than the guide, and the second frames the slots with a margin.
    """
    from scipy.optimize import least_squares

    feed, margin = load.feed, _MARGIN * wavelength
    frame = np.array([feed.slot_length, feed.slot_spacing + feed.slot_width]) + 2 * margin
    low = np.array([0.5, 0.2, 0.06, 0.5, 0.2, 0.06]) * wavelength
    low[3:5], low[2::3] = np.maximum(low[3:5], frame), np.maximum(low[2::3], thinnest)
    high = np.maximum(np.array([1.0, 0.9, 0.6] * 2) * wavelength, 1.05 * low)
    start = np.clip(np.array(_START) * wavelength, low, high)

    def steps(sizes: Floats) -> list[Step]:
        return [Step(*row) for row in sizes.reshape(2, 3).tolist()]

    def misses(sizes: Floats) -> Floats:
        power = np.abs(load.reflection(guide, steps(sizes))) ** 2
        return np.append(power, _PULL * (sizes - start) / wavelength)

    found = least_squares(misses, start, bounds=(low, high), x_scale=wavelength, max_nfev=15)
    return steps(found.x)
