"""Where a straight line runs through a part's material."""

from collections.abc import Iterable
from typing import TYPE_CHECKING, TypeAlias
from weakref import WeakKeyDictionary

import numpy as np

from lenswright.arrays import Floats, bounds_of
from lenswright.geometry.part import Part
from lenswright.geometry.shapes import Shape

if TYPE_CHECKING:
    from manifold3d import Manifold

Span: TypeAlias = tuple[float, float]

TOUCHING = 1e-6
"""Faces that are nearer than this, in mm, are one face."""

_SOLIDS: "WeakKeyDictionary[Shape, tuple[Manifold, Floats, Floats]]" = WeakKeyDictionary()


def material_spans(part: Part, origin: Floats, direction: Floats) -> list[Span]:
    """From where to where the line is in the part's shapes and not in its cuts, in order.

    A place is given as its scalar product with the unit vector `direction`, so that along z it
    is the very z of a face. Bores and features are not looked at.
    """
    spans: list[Span] = []
    for start, end in sorted(s for shape in part.shapes for s in _spans(shape, origin, direction)):
        if spans and start <= spans[-1][1] + TOUCHING:
            spans[-1] = spans[-1][0], max(end, spans[-1][1])
        else:
            spans.append((start, end))
    cuts = (span for cut in part.cuts for span in _spans(cut, origin, direction))
    return without(spans, cuts) if spans else []


def without(spans: list[Span], gaps: Iterable[Span]) -> list[Span]:
    """What is left of the spans."""
    for low, high in gaps:
        pieces = (p for a, b in spans for p in ((a, min(b, low)), (max(a, high), b)))
        spans = [(start, end) for start, end in pieces if end - start > TOUCHING]
    return spans


def shape_bounds(part: Part) -> Floats:
    """The lowest and the highest corner of a box around the part's shapes."""
    return bounds_of(np.vstack([_solid(shape)[2] for shape in part.shapes]))


def blanks(part: Part) -> "list[Manifold]":
    """The part's shapes in the mesh kernel, with nothing cut from them."""
    return [_solid(shape)[0] for shape in part.shapes]


def _solid(shape: Shape) -> "tuple[Manifold, Floats, Floats]":
    """The shape in the mesh kernel, with its vertices and its box."""
    from lenswright.geometry.mesh import mesh_of, to_manifold

    if shape not in _SOLIDS:
        solid = to_manifold(shape)
        _SOLIDS[shape] = solid, mesh_of(solid).vertices, np.reshape(solid.bounding_box(), (2, 3))
    return _SOLIDS[shape]


def _spans(shape: Shape, origin: Floats, direction: Floats) -> list[Span]:
    solid, vertices, _ = _solid(shape)
    levels = vertices @ direction
    foot = origin - (origin @ direction) * direction
    ends = (foot + place * direction for place in (levels.min() - 1, levels.max() + 1))
    hits = np.array([hit.position for hit in solid.ray_cast(*(end.tolist() for end in ends))])
    places = []
    for place in hits.reshape(-1, 3) @ direction:
        # A hole that ended a rounding error short of a flat face would leave a skin.
        level = levels[np.abs(levels - place).argmin()]
        places.append(float(level if abs(level - place) < TOUCHING else place))
    return list(zip(places[::2], places[1::2], strict=False))
