"""Maxwell's equations for one azimuthal order, on the cells of a grid.

The unknowns are Er and Ez on the cells' sides, and r Eφ at their corners (Lee, Wilkins and Mittra,
IEEE Trans. MTT 41, 1993). Each product of two linear functions is integrated halfway between
exactly and by the trapezoid rule, which makes a wave's error of phase fall as the fourth power of
the cell (Guddati and Yue, Comput. Methods Appl. Mech. Eng. 193, 2004).
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy import sparse

from lenswright.arrays import Bools, Complexes, Ints, between
from lenswright.physics.revolved.section import Grid

_DIFFERENCE = np.array([[1.0, -1.0], [-1.0, 1.0]])
_RADIAL, _AXIAL, _AROUND = slice(0, 2), slice(2, 4), slice(4, 8)
_PLACES = np.array([(1, 0), (1, 2), (0, 1), (2, 1), (0, 0), (0, 2), (2, 0), (2, 2)])
"""Of a cell's unknowns, in half cells from its inner lower corner."""


def _products(first: Complexes, last: Complexes, middle: Complexes) -> Complexes:
    """Of two linear functions over intervals, from the weight times the length at three places."""
    ends = np.stack([first, last], axis=-1)[..., None] * np.eye(2) / 2
    return np.asarray(ends - middle[..., None, None] * _DIFFERENCE / 12)


@dataclass(frozen=True, eq=False)
class Elements:
    """The cells that are not metal. An unknown's number is its place on the grid of half cells."""

    grid: Grid
    metal: Bools

    @property
    def shape(self) -> tuple[int, int]:
        return 2 * len(self.grid.r) - 1, 2 * len(self.grid.z) - 1

    @cached_property
    def unknowns(self) -> Ints:
        """As (cell, 8)."""
        return self._around(~self.metal)

    def _around(self, cells: Bools) -> Ints:
        i, j = (2 * a[:, None] + _PLACES[:, axis] for axis, a in enumerate(np.nonzero(cells)))
        return np.asarray(i * self.shape[1] + j)

    def free(self, m: int) -> Ints:
        """The unknowns that no wall fixes, in an order that keeps their elimination short."""
        free = np.zeros(self.shape, dtype=bool)
        free.flat[self.unknowns] = True
        free.flat[self._around(self.metal)] = False
        free[-1] = free[:, 0] = free[:, -1] = free[0, :: 1 if m else 2] = False
        order = _dissection(*self.shape)
        return np.asarray(order[free.flat[order]])

    @cached_property
    def _lengths(self) -> tuple[Complexes, Complexes, Complexes, Complexes, Complexes]:
        """For each cell: its width, middle radius and height, and the products across it with the
        weights r and 1 / r."""
        (r, z), (i, j) = self.grid.stretched(), np.nonzero(~self.metal)
        width, middle = np.diff(r), between(r)
        times = _products(*(width * at for at in (middle - width / 4, middle + width / 4, middle)))
        over = _products(width / np.append(middle[0], r[1:-1]), width / r[1:], width / middle)
        return width[i], middle[i], np.diff(z)[j], times[i], over[i]

    @cached_property
    def masses(self) -> tuple[Complexes, Complexes, Complexes, Complexes]:
        """Each cell's integral of one field times another, for the parts rr, φφ, zz and rz."""
        width, middle, height, times, over = self._lengths
        up, volume = _products(height, height, height), (width * middle)[:, None, None]
        around = (over[:, :, None, :, None] * up[:, None, :, None, :]).reshape(-1, 4, 4)
        tall = height[:, None, None]
        return volume * up, around, tall * times, volume * tall * np.ones((2, 2)) / 4

    def matrix(self, m: int, wavenumber: float, permittivity: Complexes) -> sparse.csr_array:
        """Curl times curl, less the wavenumber squared times the permittivity."""
        width, middle, height, _, over = self._lengths
        local = np.zeros((len(width), 8, 8), dtype=complex)
        curl = np.column_stack([-1 / height, 1 / height, 1 / width, -1 / width])
        local[:, :4, :4] = (
            (width * middle * height)[:, None, None] * curl[:, :, None] * curl[:, None]
        )
        flat = _products(height, height, height) * (width / middle)[:, None, None]
        for weight, step, sides, starts, ends in (
            (flat, width, (0, 1), (4, 5), (6, 7)),
            (over * height[:, None, None], height, (2, 3), (4, 6), (5, 7)),
        ):
            # The curl's part along z, and then along r, on two opposite sides of the cell.
            terms = [(sides, np.full_like(step, -m)), (starts, -1 / step), (ends, 1 / step)]
            for rows, one in terms:
                for columns, other in terms:
                    local[:, np.array(rows)[:, None], columns] += (one * other)[
                        :, None, None
                    ] * weight
        rr, around, zz, rz = (
            wavenumber**2 * value[~self.metal][:, None, None] * mass
            for value, mass in zip(permittivity, self.masses, strict=True)
        )
        local[:, _RADIAL, _RADIAL] -= rr
        local[:, _AROUND, _AROUND] -= around
        local[:, _AXIAL, _AXIAL] -= zz
        local[:, _RADIAL, _AXIAL] -= rz
        local[:, _AXIAL, _RADIAL] -= rz
        size, unknowns = self.shape[0] * self.shape[1], self.unknowns.astype(np.int32)
        places = np.repeat(unknowns, 8, axis=1).ravel(), np.tile(unknowns, 8).ravel()
        return sparse.coo_array((local.ravel(), places), shape=(size, size)).tocsr()

    def overlaps(self, one: Complexes, other: Complexes) -> Complexes:
        """What each cell's permittivity is multiplied with, between two fields: (part, r, z)."""
        a, b = one[self.unknowns], other[self.unknowns]
        found = np.zeros((4, *self.metal.shape), complex)
        pairs = ((_RADIAL, _RADIAL), (_AROUND, _AROUND), (_AXIAL, _AXIAL), (_RADIAL, _AXIAL))
        for part, mass, (rows, columns) in zip(found, self.masses, pairs, strict=True):
            part[~self.metal] = np.einsum("ci,cij,cj->c", a[:, rows], mass, b[:, columns])
        found[3, ~self.metal] += np.einsum(
            "ci,cij,cj->c", b[:, _RADIAL], self.masses[3], a[:, _AXIAL]
        )
        return found


def _dissection(rows: int, columns: int) -> Ints:
    """George's nested dissection: each grid line comes after the two halves that it parts."""
    strides = (columns, 1)

    @cache
    def within(*sizes: int) -> Ints:
        """Of a block between four grid lines, counted from its first place."""
        axis = int(sizes[1] > sizes[0])
        if sizes[axis] <= 3:
            return np.add.outer(np.arange(sizes[0]) * columns, np.arange(sizes[1])).ravel()
        cut = (sizes[axis] + 1) // 4 * 2 - 1
        lower, upper = (
            within(*(sizes[0], size) if axis else (size, sizes[1]))
            for size in (cut, sizes[axis] - cut - 1)
        )
        line = np.arange(sizes[1 - axis]) * strides[1 - axis] + cut * strides[axis]
        return np.concatenate([lower, upper + (cut + 1) * strides[axis], line])

    # Of the four outer lines only the axis can hold unknowns.
    return np.append(within(rows - 2, columns - 2) + columns + 1, np.arange(columns))
