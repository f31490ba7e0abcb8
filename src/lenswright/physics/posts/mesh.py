"""High-order finite elements on the cross-section of a post cell.

Curved quadrilaterals form rings around each post, out to its Wigner-Seitz cell and in to its
center. They shrink geometrically toward the post's edge and corners, where the field is singular.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.polynomial import legendre
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from lenswright.arrays import Bools, Complexes, Floats, Ints
from lenswright.physics.posts.cell import LATTICES, POST_SIDES
from lenswright.physics.quadrature import gauss_points

ORDERS = (2, 3, 4, 5)
"""The degree of the elements at each level of refinement."""
_GRADING = 0.2
_SAME_POINT = 1e-8


@dataclass(frozen=True, eq=False)
class CellMesh:
    """Nodes, as complex numbers in units of the pitch, and the matrices between them.

    Nodes on opposite sides of the cell are distinct, and share a value of `site`.
    """

    nodes: Complexes
    periods: Complexes
    site: Ints
    post: Ints
    """The post that each node is on or in, or -1."""
    on_rim: Bools
    centers: Ints
    air_stiffness: Any
    air_mass: Any
    air_cross: Any
    """The integral of the cross product of two gradients."""
    stiffness: Any
    mass: Any

    def sites_at(self, points: Complexes) -> Ints | None:
        """The site at each point, or None if some point is no node."""
        tree = cKDTree(_wrapped(self.nodes, self.periods), boxsize=1.0)
        distance, nearest = tree.query(_wrapped(points, self.periods))
        return self.site[nearest] if distance.max() < _SAME_POINT else None


@lru_cache(maxsize=8)
def cell_mesh(shape: str, lattice: str, width: float, level: int) -> CellMesh:
    """The mesh for posts `width` pitches wide."""
    order, layout = ORDERS[level], LATTICES[lattice]
    inner_nodes = legendre.Legendre.basis(order).deriv().roots()
    steps = (np.concatenate([[-1], inner_nodes, [1]]) + 1) / 2
    rim, border = _spokes(shape, layout.neighbors, width, steps)
    toward_rim = _GRADING ** np.arange(2 + level // 2, 0, -1.0)
    # Around a thin post the potential falls as a logarithm, so the rings grow by equal factors.
    rings = math.ceil(math.log(1 / width, 4))
    shares = (width ** (1 - np.arange(1, rings + 1) / rings) - width) / (1 - width)
    outward = _subdivided([0, *toward_rim * shares[0], *shares], steps)
    inward = _subdivided([0, *toward_rim, 1], steps)
    air = rim[:, None, :, None] + (border - rim)[:, None, :, None] * outward[None, :, None, :]
    metal = rim[:, None, :, None] * (1 - inward[None, :, None, ::-1])
    blocks = [block.reshape(-1, (order + 1) ** 2) for block in (air, metal)]
    # The second post of a honeycomb is the first, turned half a circle about the origin.
    signs = (1, -1) if layout.post_offset else (1,)
    air, metal = (np.vstack([s * (block + layout.post_offset) for s in signs]) for block in blocks)
    corners = np.vstack([air, metal])
    labels = _merge(np.column_stack([corners.real.ravel(), corners.imag.ravel()]))
    elements = labels.reshape(corners.shape)
    nodes = np.zeros(labels.max() + 1, dtype=complex)
    nodes[labels] = corners.ravel()
    post = np.full(len(nodes), -1)
    for i, members in enumerate(np.split(elements[len(air) :], len(signs))):
        post[members] = i
    in_air = np.isin(np.arange(len(nodes)), elements[: len(air)])
    periods = np.array(layout.periods)
    air_matrices = _assemble(nodes, elements[: len(air)], steps)
    post_matrices = _assemble(nodes, elements[len(air) :], steps)
    return CellMesh(
        nodes,
        periods,
        _merge(_wrapped(nodes, periods), boxsize=1.0),
        post,
        in_air & (post >= 0),
        np.array([np.abs(nodes - s * layout.post_offset).argmin() for s in signs]),
        *air_matrices,
        air_matrices[0] + post_matrices[0],
        air_matrices[1] + post_matrices[1],
    )


def _subdivided(breaks: Any, steps: Floats) -> NDArray[Any]:
    """The nodes of each interval, as (interval, node)."""
    return np.array([low + (high - low) * steps for low, high in pairwise(breaks)])


def _on_polygon(angles: Floats, sides: int) -> Complexes:
    """Where rays meet a polygon of unit width across flats, with a flat toward +x."""
    sector = 2 * math.pi / sides
    return np.asarray(np.exp(1j * angles) / 2 / np.cos(angles - sector * np.round(angles / sector)))


def _spokes(shape: str, neighbors: int, width: float, steps: Floats) -> tuple[Complexes, Complexes]:
    """Matching points on the post's rim and on the cell's border, as (element, node)."""
    sides, sector = POST_SIDES.get(shape), 2 * math.pi / neighbors
    breaks = np.arange(2 * neighbors) * sector / 2
    if sides:
        corners = (np.arange(sides) + 0.5) * 2 * math.pi / sides
        near = _GRADING * math.pi / sides
        breaks = np.concatenate([breaks, corners, corners - near, corners + near])
    elif neighbors == 3:
        breaks = np.arange(12) * sector / 4
    # Each side of the cell meets its opposite, so it needs breaks that mirror about its middle.
    mirrored = 2 * sector * np.round(breaks / sector) - breaks
    turns = np.concatenate([breaks, mirrored]) / (2 * math.pi)
    turns = np.sort((turns + 1e-10) % 1 - 1e-10)
    breaks = 2 * math.pi * np.append(turns[np.diff(turns, prepend=-1) > 1e-9], 1)
    border = _subdivided(_on_polygon(breaks, neighbors), steps)
    if sides:
        return width * _subdivided(_on_polygon(breaks, sides), steps), border
    return width / 2 * np.exp(1j * _subdivided(breaks, steps)), border


def _wrapped(points: Complexes, periods: Complexes) -> Floats:
    """Points in the lattice's own coordinates, from 0 to 1."""
    shares = np.linalg.solve([periods.real, periods.imag], [points.real, points.imag]).T
    return np.asarray(shares % 1 % 1)


def _merge(points: Floats, boxsize: float | None = None) -> Ints:
    """One label for each group of points that coincide."""
    pairs = cKDTree(points, boxsize=boxsize).query_pairs(_SAME_POINT, output_type="ndarray")
    links = sparse.coo_array((np.ones(len(pairs)), pairs.T), shape=(len(points),) * 2)
    return np.asarray(connected_components(links, directed=False)[1], dtype=np.int64)


def _assemble(nodes: Complexes, elements: Ints, steps: Floats) -> tuple[Any, Any, Any]:
    """The stiffness, mass and cross matrices of these elements."""
    order = len(steps) - 1
    gauss, weights = gauss_points(order + 3)
    coefficients = np.linalg.inv(legendre.legvander(2 * steps - 1, order))
    value = legendre.legvander(gauss, order) @ coefficients
    slope = legendre.legvander(gauss, order - 1) @ legendre.legder(coefficients)
    shape, around, across = np.kron(value, value), np.kron(slope, value), np.kron(value, slope)
    along_around, along_across = nodes[elements] @ around.T, nodes[elements] @ across.T
    jacobian = (np.conj(along_around) * along_across).imag
    # A gradient as the complex number d/dx + i d/dy.
    gradient = 1j * (along_around[..., None] * across - along_across[..., None] * around)
    gradient /= jacobian[..., None]
    area = (np.abs(jacobian) * np.kron(weights, weights))[..., None]
    products = np.conj(gradient * area).transpose(0, 2, 1) @ gradient
    mass = (shape * area).transpose(0, 2, 1) @ shape
    rows = np.repeat(elements, elements.shape[1], axis=1).ravel()
    columns = np.tile(elements, elements.shape[1]).ravel()
    stiffness, mass, cross = (
        sparse.csr_array((local.ravel(), (rows, columns)), shape=(len(nodes),) * 2)
        for local in (products.real, mass, products.imag)
    )
    return stiffness, mass, cross
