"""The far field of the plates' open edge, and the cuts through its peak.

Directions are unit vectors, with z across the plates. Phases count from the middle of the gap, on
the lens's axis.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from lenswright.arrays import Bools, Complexes, Floats, Ints
from lenswright.physics.patterns import Cut, circle, decibels, polarization_of
from lenswright.physics.plates.edge import SolvedEdge

FarField: TypeAlias = Callable[[Floats], Complexes]
"""The field's vector in each direction, whose square is the directivity."""

_REACH = math.radians(120)
"""Of a cut, to either side of the peak. Further back stands metal that is not modeled."""
_ASIDE, _RISES = math.radians(16), np.radians(np.linspace(60, -60, 25))
"""How far beside the upright plane a peak is looked for, and at which angles across the plates."""


@dataclass(frozen=True, eq=False)
class Aperture:
    """Points along an open edge, with the azimuth of its normal and the voltage times the length.

    Where the edge lies on the circle that it was solved for, it radiates by its azimuthal orders.
    Any other piece radiates as it would from a round edge that touched it there.
    """

    edge: SolvedEdge
    points: Floats
    normals: Floats
    sources: Complexes

    @cached_property
    def _round(self) -> Bools:
        places, edge = self.points @ np.array([1, 1j]), self.edge
        near = np.abs(np.abs(places) - edge.edge.radius) * edge.wavenumber < 0.2
        return np.asarray(near & (np.cos(np.angle(places) - self.normals) > 0.99))

    @cached_property
    def _series(self) -> tuple[Ints, Complexes]:
        """The orders, and the far field of each as (2, rise, order)."""
        patterns = self.edge.patterns
        orders = np.arange(1 - patterns.shape[1], patterns.shape[1])
        turns = np.angle(self.points[self._round] @ np.array([1, 1j]))
        amplitudes = np.exp(1j * np.outer(orders, turns)) @ self.sources[self._round]
        amplitudes /= 2 * math.pi * self.edge.edge.radius
        signs = np.array([np.ones(len(orders)), np.sign(orders)])
        return orders, patterns.swapaxes(1, 2)[..., np.abs(orders)] * (signs * amplitudes)[:, None]

    def field(self, directions: Floats, *, whole: bool = True) -> Complexes:
        """The far field of all of it, or else of its round part."""
        x, y, z = directions.T
        azimuth, level, rises = np.arctan2(y, x), np.hypot(x, y), self.edge.rises
        row, up = _steps(np.arctan2(np.abs(z), level) / rises[1], len(rises))
        orders, series = self._series
        waves = np.cumprod(np.tile(np.exp(-1j * azimuth)[:, None], len(orders)), axis=1)
        lower, upper = (np.einsum("pdm,dm->pd", series[:, row + n], waves) for n in (0, 1))
        both = (lower + up * (upper - lower)) * np.exp(-1j * (orders[0] - 1) * azimuth)
        if whole and (rest := ~self._round).any():
            table = self.edge.element
            away = (azimuth[:, None] - self.normals[rest]) % (2 * math.pi)
            column, along = _steps(away / (2 * math.pi) * (table.shape[1] - 1), table.shape[1])
            paths = self.edge.wavenumber * directions[:, :2] @ self.points[rest].T
            sources = np.exp(1j * paths) * self.sources[rest]
            for step, share in enumerate((sources * (1 - along), sources * along)):
                for rise, part in enumerate((1 - up, up)):
                    found = table[:, column + step, row[:, None] + rise]
                    both += part * np.einsum("pdn,dn->pd", found, share)
        return _vectors(both, directions, azimuth)

    def from_points(self, which: Ints, directions: Floats) -> Complexes:
        """The far field of each of these points in its own direction, with its phase about it."""
        (x, y, z), table, rises = directions.T, self.edge.element, self.edge.rises
        azimuth = np.arctan2(y, x)
        row = np.rint(np.arcsin(np.abs(z)) / rises[1]).astype(int)
        away = (azimuth - self.normals[which]) % (2 * math.pi) / (2 * math.pi)
        column = np.rint(away * (table.shape[1] - 1)).astype(int)
        return _vectors(table[:, column, row] * self.sources[which], directions, azimuth)


def _vectors(both: Complexes, directions: Floats, azimuth: Floats) -> Complexes:
    """From the fields along the rising angle and along φ, which are given for z > 0."""
    x, y, z = directions.T
    cos, sin, flat, around = np.cos(azimuth), np.sin(azimuth), -z * both[0], np.sign(z) * both[1]
    upright = np.hypot(x, y) * both[0]
    return np.column_stack([flat * cos - around * sin, flat * sin + around * cos, upright])


def _steps(at: Floats, count: int) -> tuple[Ints, Floats]:
    """The row of a table that lies before each place, and how far on it is toward the next."""
    row = np.minimum(at.astype(int), count - 2)
    return row, at - row


def field_of(apertures: Sequence[Aperture], directions: Floats) -> Complexes:
    """Their far fields together."""
    return np.asarray(np.sum([aperture.field(directions) for aperture in apertures], axis=0))


def principal_cuts(far: FarField, meant: Floats, side: Floats, width: float) -> tuple[Cut, Cut]:
    """The E-plane and the H-plane through the peak, at angles from where the beam is `meant`.

    `side` points along the plates, and `width` is the angle in which a lobe can rise and fall.
    The cuts are co-polar after Ludwig's third definition, and their peak is the directivity.
    """
    up, sweep = np.cross(meant, side), np.linspace(-1, 1, 2 * math.ceil(math.pi / width) + 1)
    level = _strongest(far, circle(meant, side, sweep * math.pi / 2))
    # The fan of a slanted edge is a cone, whose peak can lie to one side of the upright plane.
    count = math.ceil(_ASIDE / width * 2)
    beside = circle(level, _across(side, level), np.linspace(-_ASIDE, _ASIDE, 2 * count + 1))
    upright = circle(level, up, sweep[::-1] * math.pi / 2)
    peak = _strongest(far, np.vstack([upright, *(circle(start, up, _RISES) for start in beside)]))
    for step in width / 2.0 ** np.arange(1, 7):
        sideways = circle(peak, _across(side, peak), step * np.array([0, 1, -1, 2, -2]))
        rises = step * np.array([0, 1, -1, 2, -2])
        peak = _strongest(far, np.vstack([circle(at, _across(up, at), rises) for at in sideways]))
    electric, share = polarization_of(far(peak[None])[0], up)
    magnetic = np.cross(electric, peak)
    count = math.ceil(_REACH / min(width / 5, math.radians(1)))
    angles = np.linspace(-_REACH, _REACH, 2 * count + 1)
    across = np.sum(far(circle(peak, electric, angles)) * circle(electric, -peak, angles), axis=1)
    along = far(circle(peak, magnetic, angles)) @ electric
    e_plane, h_plane = (
        Cut(angles - math.atan2(meant @ way, meant @ peak), decibels(np.abs(values) ** 2 / share))
        for way, values in ((electric, across), (magnetic, along))
    )
    return e_plane, h_plane


def _across(way: Floats, direction: Floats) -> Floats:
    square = way - direction * (way @ direction)
    return np.asarray(square / np.linalg.norm(square))


def _strongest(far: FarField, directions: Floats) -> Floats:
    """Of equal ones, the first."""
    power = np.sum(np.abs(far(directions)) ** 2, axis=1)
    return np.asarray(directions[np.argmax(power >= power.max() * (1 - 1e-7))])
