"""The feeds of a body of revolution. Each is an opening in a metal face that looks toward +z."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from lenswright.arrays import Complexes, Floats, Ints
from lenswright.physics.guide_modes import Guide, Modes, Rectangular, Round
from lenswright.physics.guide_steps import Source, source_of
from lenswright.physics.quadrature import gauss_points

_MODES = 8
"""So many of a mouth's lowest modes describe its field, and all that it can carry."""
_FAINT, _HIGHEST_ORDER = 2e-3, 11
"""An order is solved for if it has this share of the feed's power."""
_TURN = (np.arange(256) + 0.5) * math.tau / 256

Order = tuple[int, int]
"""The azimuthal order m, and 0 if the radial field goes as sin mφ or 1 if as cos mφ."""


@dataclass(frozen=True)
class Guided:
    """A chain of guides on the axis, with the field along y. The first is the endless guide of the
    port, the others have `lengths`, and the last one ends at `z`."""

    z: float
    guides: tuple[Guide, ...]
    lengths: tuple[float, ...] = ()

    @property
    def key(self) -> str:
        return repr(self)

    @property
    def reach(self) -> float:
        """How far the opening reaches from the axis."""
        mouth = self.guides[-1]
        return mouth.radius if isinstance(mouth, Round) else math.hypot(*self._sides) / 2

    @property
    def detail(self) -> float:
        """The length over which the opening's field changes."""
        return self.reach if isinstance(self.guides[-1], Round) else min(self._sides)

    @property
    def _sides(self) -> tuple[float, float]:
        mouth = self.guides[-1]
        assert isinstance(mouth, Rectangular)
        return mouth.width, mouth.height

    @cached_property
    def _modes(self) -> Modes:
        return Modes.of(self.guides[-1])

    def _kept(self, wavenumber: float) -> Ints:
        """The modes that are solved for. The others are shorted at the mouth."""
        modes = self._modes
        if isinstance(modes.guide, Round):
            return modes.of_first_order()
        cutoffs = np.hypot(modes.kx, modes.ky)
        return np.argsort(cutoffs, kind="stable")[: max(_MODES, np.sum(cutoffs < 1.5 * wavenumber))]

    def fields(self, wavenumber: float, x: Floats, y: Floats) -> Complexes:
        """As (component x or y, mode, point)."""
        return self._modes.fields(x, y, self._kept(wavenumber)).astype(complex)

    def source(self, wavenumber: float) -> Source | None:
        """The chain as it is seen from the mouth."""
        return source_of(self.guides, self.lengths, wavenumber, self._kept(wavenumber))

    def orders(self, wavenumber: float, permittivity: float) -> tuple[list[Order], Complexes]:
        """The orders to solve for, and the admittance of all others before this medium."""
        source = self.source(wavenumber)
        assert source
        if isinstance(self.guides[-1], Round):
            return [(1, 0)], np.zeros_like(source.admittance)
        each, total = self._half_space(wavenumber, permittivity)
        field = np.linalg.solve(source.admittance + total, source.current)
        powers = (each.real @ field @ field.conj()).real
        solved = np.flatnonzero(powers > _FAINT * powers.sum())
        return [(2 * int(n) + 1, 0) for n in solved], total - each[solved].sum(axis=0)

    def _half_space(self, wavenumber: float, permittivity: float) -> tuple[Complexes, Complexes]:
        """The admittance of each odd order and of all, from the mouth's plane-wave spectrum."""
        inside, turn = wavenumber * math.sqrt(permittivity), _TURN[:64]
        spans = [0, inside, 4 * inside, 4 * inside + 60 / self.detail]
        nodes, weights = gauss_points(24)
        decay = np.concatenate([a + (b - a) * (nodes + 1) / 2 for a, b in pairwise(spans)])
        steps = np.concatenate([(b - a) * weights / 2 for a, b in pairwise(spans)])
        along = np.concatenate([decay[:24], -1j * decay])
        steps = np.concatenate([steps[:24], 1j * steps]) / math.tau
        radial, kept = np.sqrt(inside**2 - (along**2).real), self._kept(wavenumber)
        u, v = np.outer(radial, np.cos(turn)), np.outer(radial, np.sin(turn))
        x, y = self._modes.spectra(u.ravel(), v.ravel(), kept).reshape(2, len(kept), *u.shape)
        odd = np.arange(1, _HIGHEST_ORDER + 1, 2)
        each = np.zeros((len(odd), len(kept), len(kept)), dtype=complex)
        total = 0 * each[0]
        for spectrum, harmonic, weight in (
            (x * np.cos(turn) + y * np.sin(turn), np.sin, steps * wavenumber * permittivity),
            (y * np.cos(turn) - x * np.sin(turn), np.cos, steps * along**2 / wavenumber),
        ):
            split = spectrum @ harmonic(np.outer(turn, odd)) / len(turn)
            each += 2 * np.einsum("ikm,jkm,k->mij", split, split, weight)
            total += np.tensordot(spectrum * weight[:, None], spectrum, ((1, 2), (1, 2))) / len(
                turn
            )
        return np.asarray(each), np.asarray(total)


@dataclass(frozen=True, eq=False)
class Lit:
    """An opening whose field along y is given on a grid, as (x, y), and is zero beyond it.

    It may lie off the axis. Nothing that comes back changes it, so it has no match.
    """

    z: float
    x: Floats
    y: Floats
    field: Complexes

    @property
    def key(self) -> str:
        return repr((self.z, *(np.asarray(a).tobytes() for a in (self.x, self.y, self.field))))

    @property
    def reach(self) -> float:
        return math.hypot(np.abs(self.x).max(), np.abs(self.y).max())

    @property
    def detail(self) -> float:
        return float(min(np.ptp(self.x), np.ptp(self.y)))

    def fields(self, wavenumber: float, x: Floats, y: Floats) -> Complexes:
        from scipy.interpolate import interpn

        found = interpn((self.x, self.y), self.field + 0j, (x, y), bounds_error=False, fill_value=0)
        return np.array([[0 * found], [found]])

    def source(self, wavenumber: float) -> Source | None:
        return None

    def orders(self, wavenumber: float, permittivity: float) -> tuple[list[Order], Complexes]:
        """The orders that carry its power into a half space. The others are left out."""
        inside = wavenumber * math.sqrt(permittivity)
        tilt = np.linspace(0.05, 1.52, 16)[:, None]
        turn = _TURN[::4]
        u, v = (inside * np.sin(tilt) * f(turn) for f in (np.cos, np.sin))
        x, y = (
            np.exp(1j * k[..., None] * at) * np.gradient(at) for k, at in ((u, self.x), (v, self.y))
        )
        spectrum = ((x @ self.field) * y).sum(axis=-1) * np.sqrt(np.sin(tilt))
        pair = spectrum * np.sin(turn), spectrum * np.cos(turn) * np.cos(tilt)
        orders = [(m, kind) for m in range(_HIGHEST_ORDER + 1) for kind in (0, 1)]
        powers = np.array([np.sum(np.abs(harmonics(*pair, turn, o)) ** 2) for o in orders])
        powers *= [arc(m) for m, _ in orders]
        solved = np.flatnonzero(powers > _FAINT * powers.sum())
        return [orders[n] for n in solved], np.zeros((1, 1), dtype=complex)


def arc(m: int) -> float:
    """The integral of an order's square around the axis."""
    return math.pi if m else math.tau


def harmonics(radial: Complexes, around: Complexes, turn: Floats, order: Order) -> Complexes:
    """One order's two amplitudes, of a field whose last axis runs once around."""
    m, kind = order
    phase, scale = m * turn + kind * math.pi / 2, math.tau / len(turn) / arc(m)
    return np.array([radial @ np.sin(phase), around @ np.cos(phase)]) * scale


def on_circles(
    feed: Guided | Lit, wavenumber: float, radii: Floats, orders: list[Order]
) -> list[Complexes]:
    """For each order, the feed's field as (radial or around, mode, radius)."""
    cos, sin = np.cos(_TURN), np.sin(_TURN)
    x, y = feed.fields(wavenumber, np.outer(radii, cos).ravel(), np.outer(radii, sin).ravel())
    x, y = (part.reshape(len(part), len(radii), -1) for part in (x, y))
    radial, around = x * cos + y * sin, y * cos - x * sin
    return [harmonics(radial, around, _TURN, order) for order in orders]
