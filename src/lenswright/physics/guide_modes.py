"""The modes of rectangular and round guides, and how they overlap in an opening between two.

A TE10 wave excites only the modes that share its two symmetries, so only those are kept. Open space
is a guide so wide and so lossy that nothing returns from its walls.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np

from lenswright.arrays import Bools, Complexes, Floats, Ints
from lenswright.physics.quadrature import gauss_points

TE11, TM11 = 1.8412, 3.8317
"""A round guide's radius at the cutoff of each of these modes, in radians."""

_OPENING_MODES = (4, 3)
"""Across and along the field, in a rectangular opening. A guide has modes twice as fine."""
_MOST_MODES, _POINTS = 90, 14
_SPACE, _SPACE_LOSS = 16.0, 0.04
"""The size of open space in wavelengths, and its loss tangent."""
_OPENING_ROOT, _GUIDE_ROOT = 12.0, 26.0
"""The highest cutoff times the radius, in a round opening and in a round guide."""


@dataclass(frozen=True)
class Rectangular:
    """A guide whose field lies along its height."""

    width: float
    height: float
    permittivity: complex = 1.0

    @property
    def wall(self) -> float:
        """About the thickness that the standards give a guide of this width."""
        return max(1.0, self.width / 18)

    @classmethod
    def space(cls, wavenumber: float, permittivity: float, height: float = 0) -> "Rectangular":
        """Half of space before a metal wall, or with a `height`, the gap between two plates."""
        size = _SPACE * 2 * math.pi / wavenumber / math.sqrt(permittivity)
        return cls(size, height or size, permittivity * (1 - 1j * _SPACE_LOSS))


@dataclass(frozen=True)
class Round:
    """A circular guide, between rectangular ones."""

    radius: float
    permittivity: complex = 1.0


@dataclass(frozen=True)
class Barrel:
    """The opening between a round guide and a rectangular one that is lower than it."""

    radius: float
    width: float
    height: float


Guide = Rectangular | Round
Opening = Guide | Barrel


def opening_between(one: Guide, other: Guide) -> Opening:
    """What two guides have in common. One that is as high as a round one must be as wide too."""
    width, height = np.minimum(_sides(one), _sides(other)).tolist()
    for guide in (one, other):
        if isinstance(guide, Round):
            whole = height >= 2 * guide.radius
            return Round(guide.radius) if whole else Barrel(guide.radius, width, height)
    return Rectangular(width, height)


@dataclass(frozen=True, eq=False)
class Modes:
    """A guide's modes, the fundamental first.

    A rectangular guide's field is `ex` sin(kx x) sin(ky y) along x, and `ey` cos(kx x) cos(ky y)
    along y. A round guide's cutoffs are held as `kx`.
    """

    guide: Guide
    te: Bools
    kx: Floats
    ky: Floats
    ex: Floats
    ey: Floats

    @classmethod
    def of(cls, guide: Guide, *openings: Opening) -> "Modes":
        """Enough to follow the fields of these openings, or without any, an opening's own."""
        if isinstance(guide, Round):
            te, _, roots = _round_modes()
            return cls(guide, te, roots / guide.radius, *np.zeros((3, len(te))))
        sides = np.array(_sides(guide))
        finer = 2 * sides / np.min([*map(_sides, openings)], axis=0) if openings else np.ones(2)
        across, up = np.minimum(np.ceil(finer * _OPENING_MODES - 1e-9), _MOST_MODES).astype(int)
        te, m, n = np.mgrid[1:-1:-1, 1 : 2 * across : 2, : 2 * up : 2].reshape(3, -1)
        kept = (te > 0) | (n > 0)
        te, kx, ky = te[kept] > 0, m[kept] * math.pi / sides[0], n[kept] * math.pi / sides[1]
        scale = np.sqrt(np.where(ky > 0, 4, 2) / sides.prod()) / np.hypot(kx, ky)
        return cls(guide, te, kx, ky, scale * np.where(te, ky, -kx), scale * np.where(te, kx, ky))

    def waves(self, wavenumbers: Floats) -> tuple[Complexes, Complexes]:
        """The propagation constants, and the admittances over free space's: (wavenumber, mode)."""
        k, filling = wavenumbers[:, None], self.guide.permittivity * (1 - 1e-9j)
        decay = np.sqrt(self.kx**2 + self.ky**2 - filling * k**2)
        return decay, np.where(self.te, decay / (1j * k), 1j * k * filling / decay)

    def fields(self, x: Floats, y: Floats, chosen: Ints) -> Floats:
        """The chosen modes at points, as (x or y part, mode, point). It is zero outside."""
        if isinstance(self.guide, Round):
            points = np.asarray(x + 1j * y, complex) / self.guide.radius
            inside = np.abs(points) < 1
            field = _round_fields(points * inside, chosen) * inside / self.guide.radius
            return np.array([field.real, field.imag])
        inside = (np.abs(x) < self.guide.width / 2) & (np.abs(y) < self.guide.height / 2)
        u, v = np.outer(self.kx[chosen], x), np.outer(self.ky[chosen], y)
        along_x, along_y = np.sin(u) * np.sin(v), np.cos(u) * np.cos(v)
        along_x, along_y = along_x * inside, along_y * inside
        return np.array([self.ex[chosen, None] * along_x, self.ey[chosen, None] * along_y])

    def spectra(self, u: Floats, v: Floats, chosen: Ints) -> Floats:
        """The Fourier transforms of a rectangular guide's `fields`, at these wavenumbers."""
        width, height = _sides(self.guide)
        sin_x, cos_x = _integrals(self.kx[chosen], u, width)
        sin_y, cos_y = _integrals(self.ky[chosen], v, height)
        along_x, along_y = -sin_x * sin_y, cos_x * cos_y
        return np.array([self.ex[chosen, None] * along_x, self.ey[chosen, None] * along_y])

    @staticmethod
    def of_first_order() -> Ints:
        """The modes of a round opening that vary once around it."""
        _, order, roots = _round_modes()
        return np.flatnonzero((order == 1) & (roots < _OPENING_ROOT))

    def on(self, opening: Opening) -> Floats:
        """The overlap of each mode with each of the opening's."""
        if not isinstance(opening, Rectangular):
            x, y, along_x, along_y = _sampled(opening)
            if isinstance(self.guide, Round):
                radius = self.guide.radius
                field = _round_fields(np.asarray(x + 1j * y, complex) / radius) / radius
                return np.asarray(field.real @ along_x + field.imag @ along_y)
            (xs, i), (ys, j) = (np.unique(k, return_inverse=True) for k in (self.kx, self.ky))
            sines, cosines = (
                ((f(np.outer(xs, x))[:, None] * f(np.outer(ys, y))) @ field)[i, j]
                for f, field in ((np.sin, along_x), (np.cos, along_y))
            )
            return np.asarray(self.ex[:, None] * sines + self.ey[:, None] * cosines)
        own = Modes.of(opening)
        sin_x, cos_x = _integrals(self.kx, own.kx, opening.width)
        sin_y, cos_y = _integrals(self.ky, own.ky, opening.height)
        along_x, along_y = np.outer(self.ex, own.ex), np.outer(self.ey, own.ey)
        return np.asarray(along_x * sin_x * sin_y + along_y * cos_x * cos_y)


def _sides(guide: Opening) -> tuple[float, float]:
    if isinstance(guide, Round):
        return 2 * guide.radius, 2 * guide.radius
    return guide.width, guide.height


def _integrals(one: Floats, other: Floats, side: float) -> tuple[Floats, Floats]:
    """Of the product of two sines, and of two cosines, across a side."""
    distinct, which = np.unique(one, return_inverse=True)
    less, more = (np.sinc(np.add.outer(distinct, s * other) * side / math.tau) for s in (-1, 1))
    return (side / 2 * (less - more))[which], (side / 2 * (less + more))[which]


@lru_cache(maxsize=8)
def _sampled(opening: Round | Barrel) -> tuple[Floats, Floats, Floats, Floats]:
    """The x and y of points in a quarter of an opening, and there the x and y field of each of its
    modes, times the area that the point stands for in the whole: (point, mode)."""
    nodes, weights = gauss_points(_POINTS)
    u, v = (a.ravel() for a in np.meshgrid((nodes + 1) / 2, (nodes + 1) / 2))
    share, radius = np.outer(weights, weights).ravel(), opening.radius
    if isinstance(opening, Round):
        points = u * np.exp(0.5j * math.pi * v)
        fields = _round_fields(points)[_round_modes()[2] < _OPENING_ROOT]
        fields = (fields * share * u * radius * math.pi / 2).T
        return radius * points.real, radius * points.imag, fields.real, fields.imag
    # A square's modes are stretched onto it, so that no field lies along its edge.
    top, own = opening.height / 2, Modes.of(Rectangular(2, 2))
    chord = np.sqrt(radius**2 - (top * v) ** 2)
    half = np.minimum(chord, opening.width / 2)
    slope = np.where(half < chord, 0, -top * v / chord)
    across = own.ex[:, None] * np.sin(np.outer(own.kx, u)) * np.sin(np.outer(own.ky, v))
    up = own.ey[:, None] * np.cos(np.outer(own.kx, u)) * np.cos(np.outer(own.ky, v))
    along_x, along_y = across * top, up * half - across * u * slope * top
    return half * u, top * v, (share * along_x).T, (share * along_y).T


def _round_fields(points: Complexes, chosen: Ints | slice = slice(None)) -> Complexes:
    """Each mode of unit power in the unit circle, as x field + j y field: (mode, point)."""
    te, order, roots = _round_modes()
    (te, order, roots), (x, table) = (te[chosen], order[chosen], roots[chosen]), _bessel()
    r, angle = np.outer(roots, np.abs(points)) / x[1], np.angle(points)
    cell, rows = r.astype(int), order[:, None]
    below, above = (
        table[rows + s, cell] * (cell + 1 - r) + table[rows + s, cell + 1] * (r - cell)
        for s in (-1, 1)
    )
    at_wall = np.array([np.interp(z, x, table[n]) for n, z in zip(order + ~te, roots, strict=True)])
    power = 2 * math.pi * at_wall**2 * (1 - te * (order / roots) ** 2)
    above = np.where(te[:, None], above, -above)
    field = (below + above) * np.sin(rows * angle) + 1j * (below - above) * np.cos(rows * angle)
    return np.asarray(field * np.exp(1j * angle) / np.sqrt(power)[:, None])


@cache
def _round_modes() -> tuple[Bools, Ints, Floats]:
    """Whether each is TE, its order, and its cutoff times the radius: a zero of J' or of J."""
    (x, table), found = _bessel(), []
    for order in range(1, len(table) - 1, 2):
        for te, f in ((True, table[order - 1] - table[order + 1]), (False, table[order])):
            i = np.flatnonzero((f[:-1] * f[1:] < 0) & (x[:-1] > order))
            found += [(z, te, order) for z in x[i] + x[1] * f[i] / (f[i] - f[i + 1])]
    roots, kinds, orders = np.array(sorted(found)).T
    return kinds > 0, orders.astype(np.int64), roots


@cache
def _bessel() -> tuple[Floats, Floats]:
    """Arguments, and J of each order there. They are the harmonics of exp(jx sin t), which spares
    every design the second that SciPy takes to load."""
    x, turn = np.linspace(0, _GUIDE_ROOT, 1301), np.arange(128) * math.tau / 128
    harmonics = np.fft.fft(np.exp(1j * np.outer(np.sin(turn), x)), axis=0).real / len(turn)
    return x, harmonics[: int(_GUIDE_ROOT) + 1]
