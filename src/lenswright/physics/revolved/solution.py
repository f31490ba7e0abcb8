"""Solves a body of revolution at one frequency, and tells how the answer follows its materials.

The feed's opening is closed with metal, on which each of its modes in turn is the field. That gives
the body's admittance to those modes, and the feed's guides then say how strong each one is.
"""

import math
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.sparse.linalg import splu
from scipy.special import j0, j1, jv

from lenswright.arrays import Complexes, Floats, Ints, between
from lenswright.physics.revolved.body import Body
from lenswright.physics.revolved.ears import EarField
from lenswright.physics.revolved.elements import Elements
from lenswright.physics.revolved.feeds import Order, arc, on_circles
from lenswright.physics.revolved.pattern import Pattern, shares
from lenswright.physics.revolved.section import ABSORBER, Grid


class _Equations:
    """Of one order m, factored. The far field is that of the currents which would launch the
    solution's outer part from a box just inside the absorber."""

    def __init__(self, elements: Elements, m: int, wavenumber: float, permittivity: Complexes):
        self.elements, self.m, self.wavenumber = elements, m, wavenumber
        self.matrix, self.free = elements.matrix(m, wavenumber, permittivity), elements.free(m)
        inner = self.matrix[self.free][:, self.free].tocsc()
        options = {"SymmetricMode": True}
        self._factors: Any = splu(inner, "NATURAL", 0.0, options=options)
        edge = 2 * ABSORBER + 3
        self._outer, box = np.ones(elements.shape), np.zeros(elements.shape, dtype=bool)
        self._outer[:-edge, edge:-edge] = 0
        box[: 2 - edge, edge - 2 : 2 - edge] = True
        box[: -edge - 2, edge + 2 : -edge - 2] = False
        box[0, :: 1 if m else 2] = False
        box[1::2, 1::2] = False
        self._box: Ints = np.flatnonzero(box)

    def driven(self, currents: Complexes) -> Complexes:
        """The field of currents on the free unknowns, with none on the walls."""
        field = np.zeros_like(currents)
        field[self.free] = self._factors.solve(currents[self.free])
        return field

    def far(self, field: Complexes, tilts: Floats) -> Complexes:
        """As (θ or φ part, tilt)."""
        currents = (self.matrix @ (self._outer.ravel() * field))[self._box]
        return np.asarray(self._plane_waves(tilts) @ currents)

    def listening(self, weights: Complexes, tilts: Floats) -> Complexes:
        """The vector whose product with any field is that of `weights` with its far field."""
        currents = np.zeros(self._outer.size, dtype=complex)
        currents[self._box] = np.tensordot(weights, self._plane_waves(tilts))
        return np.asarray(self._outer.ravel() * (self.matrix @ currents))

    def _plane_waves(self, tilts: Floats) -> Complexes:
        """This order of a wave from each direction, on the box: (part, tilt, unknown)."""
        grid, m, (i, j) = self.elements.grid, self.m, np.divmod(self._box, self.elements.shape[1])
        r, z = (
            np.interp(np.arange(2 * len(a) - 1) / 2, np.arange(len(a)), a) for a in (grid.r, grid.z)
        )
        cos, sin = np.cos(tilts)[:, None], np.sin(tilts)[:, None]
        x = self.wavenumber * sin * r
        below, own, above = (_bessel(n, x)[:, i] for n in (m - 1, m, m + 1))
        slope, ratio = (below - above) / 2, (below + above) / 2
        radial, axial = i % 2 == 1, j % 2 == 1
        polar = np.where(axial, -1j * sin * own, cos * np.where(radial, slope, r[i] * ratio))
        around = np.where(axial, 0, np.where(radial, ratio, r[i] * slope))
        phase = np.exp(1j * self.wavenumber * cos * z)[:, j] * 1j ** (m - 1) * math.sqrt(math.pi)
        return np.array([polar * phase, around * phase])


def _bessel(order: int, x: Floats) -> Floats:
    if order == 2:
        return np.asarray(np.where(x > 1e-6, 2 * j1(x) / np.maximum(x, 1e-6) - j0(x), 0))
    return np.asarray(j0(x) if order == 0 else j1(x) if order == 1 else jv(order, x))


@dataclass(frozen=True, eq=False)
class Solution:
    """The field for a wave of unit power at the port, or for a `Lit` feed's own field."""

    elements: Elements
    permittivity: Complexes
    wavenumber: float
    ears: EarField | None
    orders: list[Order]
    equations: list[_Equations]
    modes: list[Complexes]
    """For each order, the field of each of the feed's modes: (unknown, mode)."""
    strengths: Complexes
    """Of those modes."""
    admittance: Complexes
    """Of the body to those modes."""
    feed_admittance: Complexes | None
    reflection: complex | None

    @cached_property
    def fields(self) -> list[Complexes]:
        return [modes @ self.strengths for modes in self.modes]

    @cached_property
    def pattern(self) -> Pattern:
        grid = self.elements.grid
        reach = math.hypot(grid.r[-ABSORBER], np.abs(grid.z[[ABSORBER, -ABSORBER]]).max())
        tilts = np.linspace(0, math.pi, math.ceil(1.1 * self.wavenumber * reach) + 10)
        far = [one.far(f, tilts) for one, f in zip(self.equations, self.fields, strict=True)]
        scattered = partial(self.ears.far, self.fields[0]) if self.ears else None
        return Pattern(tuple(self.orders), np.array(far), scattered)

    @property
    def efficiency(self) -> float:
        """The share of the power that the port accepts which is radiated."""
        return self.leaving(math.inf)

    def leaving(self, radius: float) -> float:
        """The share of the power that the port accepts which is not absorbed within this radius."""
        entering = float((self.strengths.conj() @ self.admittance @ self.strengths).real)
        accepted = entering if self.reflection is None else 1 - abs(self.reflection) ** 2
        kept = between(self.elements.grid.r) < radius
        absorbed = -self.wavenumber * sum(
            arc(m)
            * (self.elements.overlaps(f.conj(), f).real * self.permittivity.imag)[:, kept].sum()
            for (m, _), f in zip(self.orders, self.fields, strict=True)
        )
        return float(entering - absorbed) / accepted

    def co_polar(self, tilts: Floats, turns: Floats) -> Complexes:
        """The far field in these directions. Its square is the realized gain, to about 0.1 dB."""
        scattered = self.ears.far(self.fields[0], tilts, turns) if self.ears else 0
        return np.asarray(
            scattered
            + sum(
                (np.array(shares(order, turns)) * one.far(field, tilts)).sum(axis=0)
                for order, one, field in zip(self.orders, self.equations, self.fields, strict=True)
            )
        )

    def sensitivity(
        self, tilts: Floats, turns: Floats, weights: Complexes, of_reflection: complex = 0
    ) -> Complexes:
        """How a weighted sum of `co_polar` and the reflection follows each cell's permittivity.

        It has the shape of the permittivity, and costs one more substitution for each order. The
        ears' own section is held fixed.
        """
        adjoints: list[Complexes] = []
        through_feed = np.zeros_like(self.strengths)
        for order, one, modes in zip(self.orders, self.equations, self.modes, strict=True):
            listening = one.listening(np.array(shares(order, turns)) * weights, tilts)
            if self.ears and not adjoints:
                listening += self.ears.listening(weights, tilts, turns)
            adjoints.append(one.driven(listening))
            through_feed += listening @ modes
        strengths = 0 * through_feed
        if self.feed_admittance is not None:
            total = self.admittance + self.feed_admittance
            strengths = np.linalg.solve(total, through_feed) + of_reflection * self.strengths / 2
        found = np.zeros_like(self.permittivity)
        for n, (m, _) in enumerate(self.orders):
            adjoint = adjoints[n] + self.modes[n] @ strengths * arc(m) / (1j * self.wavenumber)
            found += self.wavenumber**2 * self.elements.overlaps(adjoint, self.fields[n])
        return found


def solve(body: Body, wavenumber: float, grid: Grid | None = None) -> Solution:
    """On this grid, or else on the body's own."""
    grid, feed = grid or Grid.of(body, wavenumber), body.feed
    elements, permittivity = Elements(grid, grid.metal(body)), grid.permittivity(body)
    row, count = int(np.abs(grid.z - feed.z).argmin()), int(np.abs(grid.r - feed.reach).argmin())
    if not elements.metal[:count, row - 1].all():
        raise ValueError("The feed must open in the upper face of a metal ring.")
    orders, admittance = feed.orders(wavenumber, float(permittivity[1, 0, row].real))
    lines = grid.r[: count + 1]
    quarters = between(np.interp(np.arange(2 * count + 1) / 2, np.arange(count + 1), lines))
    sampled = on_circles(feed, wavenumber, np.append(lines[1:-1], quarters), orders)
    factored = {m: _Equations(elements, m, wavenumber, permittivity) for m in dict(orders)}
    equations, modes = [factored[m] for m, _ in orders], []
    for one, (radial, around) in zip(equations, sampled, strict=True):
        given: Complexes = np.zeros((*elements.shape, len(radial)), dtype=complex)
        given[1 : 2 * count : 2, 2 * row] = between(radial.T[count - 1 :])[::2]
        given[2 : 2 * count : 2, 2 * row] = (around[:, : count - 1] * lines[1:-1]).T
        given = given.reshape(-1, len(radial))
        modes.append(given - one.driven(one.matrix @ given))
        opening = np.flatnonzero(given.any(axis=1))
        # A given field may have any phase, and the power that it sends in needs its conjugate.
        reaction = given[opening].conj().T @ (one.matrix[opening] @ modes[-1])
        admittance = admittance + arc(one.m) * reaction / (1j * wavenumber)
    ears = EarField(body.ears, grid, wavenumber) if body.ears else None
    common = (elements, permittivity, wavenumber, ears, orders, equations, modes)
    if (source := feed.source(wavenumber)) is None:
        return Solution(*common, np.ones(1, dtype=complex), admittance, None, None)
    strengths = np.asarray(np.linalg.solve(admittance + source.admittance, source.current), complex)
    reflection = complex(source.reflection + source.current @ strengths / 2)
    return Solution(*common, strengths, admittance, source.admittance, reflection)
