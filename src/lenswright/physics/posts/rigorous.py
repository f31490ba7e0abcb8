"""The rigorous post cell, refined until it has converged, and cached.

The solver and SciPy are imported only when the cache has no answer.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np

from lenswright.arrays import Floats
from lenswright.cache import remembered
from lenswright.parallel import one_thread
from lenswright.physics.inversion import rising_part
from lenswright.physics.posts.cell import LATTICES, PostCell
from lenswright.physics.posts.closed_form import air_reactance
from lenswright.progress import announce

TOLERANCE = 0.002
"""A solution has converged when the last refinement moved its index by less than this."""
USABLE_SHARE = 0.98
"""The share of the Bragg index up to which a curve is solved."""

_LARGEST_MESH = 6000  # nodes; the time grows with the cube
_RUNGS: tuple[float, ...] = (1.0002, 1.002, 1.008, 1.025, 1.06, 1.12, 1.2, 1.3, 1.42, 1.57, 1.75)
_RUNGS += (1.95, 2.2, 2.5, 2.9, 3.4, 4.0, 4.8, 6.0)
_LOWEST = 1e-6  # pitches; no height at all would short the modes out
_CURVE_POINTS = 600


@dataclass(frozen=True, eq=False)
class HeightCurve:
    """The height of a cell's post against the index along x, from an index of 1 up."""

    index: Floats
    height: Floats
    error: float
    """How far the last refinement moved the index, near the index that was asked for."""

    def height_for_index(self, index: Floats) -> Floats:
        """Heights, held at the curve's last beyond its end."""
        return np.interp(np.sqrt(np.maximum(index - 1, 0)), np.sqrt(self.index - 1), self.height)

    def index_for_height(self, height: Floats) -> Floats:
        """Indices, held at the curve's last beyond its end."""
        return 1 + np.interp(height, self.height, np.sqrt(self.index - 1)) ** 2


@dataclass(frozen=True)
class CellPoint:
    """One post in its cell. An index is None where the wave is in a stop band."""

    index: float | None
    error: float
    second_mode_cutoff: float | None
    """In GHz, or None with no cover."""


def solve_cell(cell: PostCell, height: float, direction: float = 0.0) -> CellPoint:
    """The index for a wave that travels at the angle `direction` from +x."""

    def compute() -> list[float | None]:
        from lenswright.physics.posts import matching

        announce("Solving the unit cell")
        index, error, _ = _refine(
            cell,
            lambda level, near: matching.index_for_height(cell, height, direction, level, near),
            lambda coarse, fine: abs(fine - coarse),
        )
        return [index, error, matching.second_mode_cutoff(cell, height)]

    height = max(height, _LOWEST * cell.pitch)
    return CellPoint(*_solved(("post cell", cell, height, direction), compute))


def index_nearby(
    cell: PostCell, height: float, *, direction: float = 0.0, frequency: float | None = None
) -> float | None:
    """The index in another direction or at another frequency.

    The change is taken on the coarsest mesh, whose error is common to both solutions, and added
    to the converged index.
    """
    index = solve_cell(cell, height).index
    if index is None:
        return None

    def coarse(other: PostCell, angle: float) -> float | None:
        def compute() -> float | None:
            from lenswright.physics.posts import matching

            return matching.index_for_height(other, height, angle, 0, index)

        found: float | None = _solved(("coarse post cell", other, height, angle), compute)
        return found

    here = coarse(cell, 0.0)
    there = coarse(replace(cell, frequency=frequency or cell.frequency), direction)
    return None if here is None or there is None else max(1.0, index + there - here)


def anisotropy(cell: PostCell, height: float) -> float | None:
    """The spread of the index over the lattice's and the post's axes of symmetry."""
    turn = 180 // math.lcm(LATTICES[cell.lattice].neighbors, 2)
    matched = cell.shape == "circle" or (cell.shape == "square") == (cell.lattice == "square")
    angles = (0, turn) if matched else (0, 45, 90) if cell.lattice == "square" else (0, 30, 60, 90)
    found = [index_nearby(cell, height, direction=math.radians(angle)) for angle in angles]
    indices = [index for index in found if index is not None]
    return max(indices) - min(indices) if len(indices) == len(found) else None


@lru_cache(maxsize=32)
def height_curve(cell: PostCell, needed: float, *, refined: bool = True) -> HeightCurve:
    """The curve to well beyond the index `needed`, or else to the highest that can be reached."""
    limit = USABLE_SHARE * cell.bragg_index()
    rungs = [rung for rung in _RUNGS if rung < 1 + 0.9 * (limit - 1)] + [limit] * (limit > 1.001)
    rungs = rungs[: 1 + sum(rung < max(1.5 * needed, 2.0) for rung in rungs)]
    nearest = min(rungs, key=lambda rung: abs(rung - needed), default=1.0)
    check = nearest if refined and needed <= limit else None
    index, height, error = _solved(
        ("post curve", cell, rungs, check), lambda: _solve_curve(cell, rungs, check)
    )
    return HeightCurve(np.array(index), np.array(height), error)


def _solved(inputs: object, compute: Callable[[], Any]) -> Any:
    """A cached solution. More than one thread gains little, and loses much when a core is busy."""

    def on_one_thread() -> Any:
        import scipy.linalg  # noqa: F401 - its own copy of BLAS must be loaded to be limited

        with one_thread():
            return compute()

    return remembered(inputs, on_one_thread)


def _refine(
    cell: PostCell,
    solve: Callable[[int, float | None], float | None],
    distance: Callable[[float, float], float],
    coarse: float | None = None,
) -> tuple[float | None, float, int]:
    """A value from ever finer meshes, with the index error that is left and the last level."""
    from lenswright.physics.posts.mesh import ORDERS, cell_mesh

    value, error, level = coarse or solve(0, None), 0.0, 0
    for finer in range(1, len(ORDERS)):
        if finer > 1 and cell.shape != "ridge":
            mesh = cell_mesh(cell.shape, cell.lattice, cell.width / cell.pitch, finer)
            if len(mesh.nodes) > _LARGEST_MESH:
                break
        before, value, level = value, solve(finer, value), finer
        if value is None:
            return None, 0.0, level
        error = 1.0 if before is None else distance(before, value)
        if error < TOLERANCE:
            break
    return value, error, level


def _solve_curve(cell: PostCell, rungs: list[float], check: float | None) -> list[Any]:
    """Solve a ladder of indices coarsely, refine some rungs, and interpolate."""
    from scipy.interpolate import CubicSpline, PchipInterpolator

    from lenswright.physics.posts import matching

    announce("Solving the unit cell")
    coarse: list[float] = []
    for rung in rungs:
        found = matching.height_for_index(cell, rung, 0.0, 0)
        if found is None or (coarse and found <= coarse[-1]):
            break
        coarse.append(found)
    if len(coarse) < 2:
        return [[1.0], [0.0], 0.0]
    index, height, error = np.array(rungs[: len(coarse)]), np.array(coarse), 0.0
    headroom = cell.wavenumber * cell.headroom(height[-1:] / 2)

    def stretched(indices: Floats) -> Floats:
        """A variable in which the height is nearly straight, from no post to resonance."""
        return np.sqrt(np.arctan(air_reactance(indices, headroom)))

    if check is not None:
        i = int(np.abs(index - check).argmin())
        slope = float(np.gradient(index, height)[i])
        fine, error, level = _refine(
            cell,
            lambda level, near: matching.height_for_index(cell, index[i], 0.0, level, near),
            lambda before, after: abs(after - before) * slope,
            height[i],
        )
        # The last refinement showed the level before it to be good enough for the other rungs.
        level = max(1, level - 1)
        refined = {
            j: fine if j == i else matching.height_for_index(cell, index[j], 0.0, level, height[j])
            for j in sorted({0, len(index) - 1, *range(i % 3, len(index), 3)})
        }
        ratios = [(found or height[j]) / height[j] for j, found in refined.items()]
        height = height * PchipInterpolator(stretched(index[[*refined]]), ratios)(stretched(index))
    # Heights level off at the stop band, and the curve ends where it would turn back.
    dense = 1 + (index[-1] - 1) * np.linspace(0, 1, _CURVE_POINTS) ** 3
    heights = CubicSpline(np.append(0, stretched(index)), np.append(0, height))(stretched(dense))
    kept = rising_part(heights)
    return [dense[kept].tolist(), heights[kept].tolist(), error]
