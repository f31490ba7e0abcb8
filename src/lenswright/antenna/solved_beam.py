"""The beam that a measured pattern is fitted with, from a few solutions of the field.

A fit asks for hundreds of patterns. So the field is solved at seven index errors by seven places of
the feed, and the power is interpolated between them. What those solutions do not hold, which is a
feed off the axis and any error beyond them, changes the field as it changes the asymptotic one.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Literal, TypeAlias

import numpy as np

from lenswright.antenna.model import Beam
from lenswright.antenna.radiation import Radiation
from lenswright.arrays import Floats
from lenswright.parallel import map_on_cores
from lenswright.physics.patterns import Cut, decibels
from lenswright.units import rounded

Plane: TypeAlias = Literal["E", "H"]

_NODES = np.linspace(-1, 1, 7)
_MOST_INDEX_ERROR, _MOST_WAVELENGTHS = 0.3, 4.0
_REACH_DB = 1.5
"""The solutions reach to errors that cost the asymptotic beam this much, either way on average."""
_WIDE = np.radians(np.arange(-90, 90.1, 0.25))


@dataclass(frozen=True, eq=False)
class SolvedBeam:
    """A `Beam`, in one of the `planes` that the lens focuses in. It solves nothing until asked."""

    rough: Beam
    erring: Callable[[tuple[float, float]], Radiation | None]
    """The solution with an index error and a defocus, or None if there is none."""
    wavelength: float
    planes: Sequence[Plane]

    def __call__(
        self, angles: Floats, index_error: float, defocus: float, feed_offset: float
    ) -> Floats:
        angles, errors = np.asarray(angles, dtype=float), np.array([index_error, defocus])
        reach, powers = self._solved
        near = np.clip(errors, -reach, reach)
        if powers.shape[0] > 1:
            shares = np.vander(near / reach, len(_NODES)) @ np.linalg.inv(np.vander(_NODES))
            power = np.einsum("i,j,ijk->k", *shares, powers)
        else:
            power = powers[0, 0]
        turned = angles - self._turn_rate * feed_offset
        field = np.sqrt(np.maximum(np.interp(turned, _WIDE, power), 0.0))
        if feed_offset or (near != errors).any():
            change = self._field(angles, *errors, feed_offset) - self._field(turned, *near, 0.0)
            field += change * np.sqrt(powers[len(powers) // 2, len(powers) // 2].max())
        return decibels(np.maximum(field**2, 1e-7 * power.max()))

    def _field(self, angles: Floats, *errors: float) -> Floats:
        """The asymptotic one, over its nominal peak."""
        levels = np.nan_to_num(self.rough(angles, *map(float, errors)), nan=-300.0)
        return np.asarray(10 ** ((levels - self._nominal.peak[1]) / 20))

    @cached_property
    def _nominal(self) -> Cut:
        return Cut(_WIDE, self.rough(_WIDE, 0.0, 0.0, 0.0))

    @cached_property
    def _turn_rate(self) -> float:
        moved = Cut(_WIDE, self.rough(_WIDE, 0.0, 0.0, self.wavelength / 4))
        return (_middle(moved) - _middle(self._nominal)) / (self.wavelength / 4)

    @cached_property
    def _solved(self) -> tuple[Floats, Floats]:
        """How far the two errors reach, and the power as (index error, defocus, angle)."""
        nominal = self.erring((0.0, 0.0))
        assert nominal
        shift = _middle(self._nominal) - _middle(self._cut(nominal))

        def power(radiation: Radiation) -> Floats:
            cut = self._cut(radiation)
            return np.asarray(np.interp(_WIDE, cut.angles + shift, 10 ** (cut.levels / 10)))

        most = (_MOST_INDEX_ERROR, _MOST_WAVELENGTHS * self.wavelength)
        reach = np.array([self._reach(which, limit) for which, limit in enumerate(most)])
        nodes = [(float(i), float(d)) for i, d in product(*np.outer(reach, _NODES))]
        found = map_on_cores(self.erring, nodes, "Solving the lens with errors")
        if sum(one is None for one in found) == len(nodes) - 1:
            return np.zeros(2), power(nominal)[None, None]
        own, ahead = np.sqrt(power(nominal)), self._field(_WIDE, 0.0, 0.0, 0.0)
        powers = [
            power(one) if one else (own + (self._field(_WIDE, *at, 0.0) - ahead) * own.max()) ** 2
            for at, one in zip(nodes, found, strict=True)
        ]
        return reach, np.reshape(powers, (len(_NODES), len(_NODES), -1))

    def _reach(self, which: int, most: float) -> float:
        size, ahead = most / 1.25**20, np.array([self._nominal.peak[0]])
        while size < 0.99 * most:
            ends = [self._field(ahead, *(sign * size * np.eye(3)[which])) for sign in (1, -1)]
            if np.mean(decibels(np.square(ends))) < -_REACH_DB:
                break
            size *= 1.25
        return rounded(size)

    def _cut(self, radiation: Radiation) -> Cut:
        cut = radiation.e_plane if self.planes[0] == "E" else radiation.h_plane
        assert cut
        return cut


def _middle(cut: Cut) -> float:
    return sum(cut.edges() or [cut.peak[0]] * 2) / 2
