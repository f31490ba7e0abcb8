"""The assembly as plain data for the viewer, which solids.js reads."""

from dataclasses import dataclass
from itertools import cycle, product
from typing import Any

import numpy as np

from lenswright.antenna import Build
from lenswright.arrays import Floats, bounds_of
from lenswright.geometry.features import POLYGON_SIDES, Features
from lenswright.geometry.part import Instance
from lenswright.geometry.shapes import Mesh
from lenswright.outputs.report.packing import pack
from lenswright.outputs.report.surfaces import Surface, creases, surfaces

METALS = ("#b9c2cc", "#93a7bd", "#c9b48c", "#8f9aa3", "#c2a08e", "#a3b5a8", "#aaa2bf")
DIELECTRICS = ("#e9d9ae", "#9fcfc4", "#eab98a", "#b5c9ee", "#c9dc9c", "#e3b3c4")
INDEX_RAMP = ("#3b2f86", "#2470a2", "#1fa187", "#86cd4b", "#f5e02a")

_RESOLUTION = 2.0**-16
"""Of a part's size, to which its coordinates are rounded."""


@dataclass(frozen=True)
class Scene:
    """The viewer's data, and what the page says about it."""

    data: dict[str, Any]
    size: tuple[float, ...]
    colors: dict[str, str]
    index_range: tuple[float, float] | None
    remarks: tuple[str, ...]


def scene(build: Build) -> Scene | None:
    """The scene of a build, or None if it has nothing to draw."""
    drawn = {surface.part.name: surface for surface in surfaces(build.parts)}
    if not drawn:
        return None
    local = {name: bounds_of(surface.outer_points) for name, surface in drawn.items()}
    copies = _copies(build, local)
    boxes = np.array([_placed_bounds(copy, drawn[copy.part]) for copy in copies])
    assembled = sum(copy.part in drawn for copy in build.assembly) or len(copies)
    size = np.ptp(boxes[:assembled], axis=(0, 1))
    colors, index_range = _colors(drawn), _index_range(drawn)
    data = {
        "parts": {
            name: _part(surface, colors[name], float(np.abs(local[name]).max()), index_range)
            for name, surface in drawn.items()
        },
        "copies": [
            {
                "part": copy.part,
                "matrix": copy.placement.matrix.ravel().round(6).tolist(),
                "apart": apart.round(4).tolist(),
            }
            for copy, apart in zip(copies, _apart(boxes, size), strict=True)
        ],
        "ramp": INDEX_RAMP,
    }
    return Scene(data, tuple(size.tolist()), colors, index_range, _remarks(drawn))


def _placed_bounds(copy: Instance, surface: Surface) -> Floats:
    return bounds_of((copy.placement.rotation @ surface.outer_points.T).T) + copy.placement.shift


def _extremes(points: Floats) -> Floats:
    """The outermost points in some hundred directions, by which the viewer frames a part."""
    directions = [way for way in product(range(-2, 3), repeat=3) if max(map(abs, way)) == 2]
    return points[sorted({int(np.argmax(points @ way)) for way in np.array(directions, float)})]


def _copies(build: Build, bounds: dict[str, Floats]) -> list[Instance]:
    """The assembly, and beside it any part that has no place in it, such as a test coupon."""
    copies = [copy for copy in build.assembly if copy.part in bounds]
    edge = max((copy.placement.apply(bounds[copy.part])[:, 0].max() for copy in copies), default=0)
    for name in [name for name in bounds if all(copy.part != name for copy in copies)]:
        (left, _, _), (right, _, _) = bounds[name]
        shift = edge + 0.2 * (right - left) - left if copies else 0.0
        copies.append(Instance(name, Instance(name).placement.moved(x=shift)))
        edge = right + shift
    return copies


def _apart(boxes: Floats, size: Floats) -> Floats:
    """Where each copy goes in the exploded view: up off those under it, and outward."""
    low, high = boxes[:, 0], boxes[:, 1]
    centers, slack = (low + high) / 2, 1e-3 * size.max()
    levels = np.zeros(len(boxes))
    for i in np.argsort(centers[:, 2]):
        overlap = np.minimum(high[:, :2], high[i, :2]) - np.maximum(low[:, :2], low[i, :2])
        under = (overlap > slack).all(axis=1) & (centers[:, 2] < centers[i, 2] - slack)
        levels[i] = levels[under].max(initial=-1) + 1
    outward = 0.3 * (centers - np.median(centers, axis=0))[:, :2]
    return np.column_stack([outward, levels / max(levels.max(), 2) * 1.5 * np.median(size)])


def _colors(drawn: dict[str, Surface]) -> dict[str, str]:
    metals, dielectrics = cycle(METALS), cycle(DIELECTRICS)
    return {name: next(dielectrics if s.part.permittivity else metals) for name, s in drawn.items()}


def _index_range(drawn: dict[str, Surface]) -> tuple[float, float] | None:
    known = [s.prisms.index_achieved for s in drawn.values() if s.prisms]
    values = np.concatenate([[], *known])
    values = values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if len(set(values.round(4))) > 1 else None


def _part(
    surface: Surface, color: str, reach: float, index_range: tuple[float, float] | None
) -> dict[str, Any]:
    step = reach * _RESOLUTION
    return {
        "color": color,
        "mesh": _mesh(surface.mesh, step),
        "creases": pack(creases(surface.mesh)),
        "extremes": _extremes(surface.outer_points).round(4).tolist(),
        "hull": _mesh(surface.hull, step) if surface.hull else None,
        "prisms": _prisms(surface.prisms, step, index_range) if surface.prisms else None,
    }


def _mesh(mesh: Mesh, step: float) -> dict[str, Any]:
    return {"vertices": pack(mesh.vertices, step), "triangles": pack(mesh.triangles)}


def _prisms(
    prisms: Features, step: float, index_range: tuple[float, float] | None
) -> dict[str, Any]:
    """`shade` is each prism's place on the ramp, from 0 to 1, or -1 for the part's own color."""
    shade = np.full(len(prisms), -1.0)
    if index_range:
        place = (prisms.index_achieved - index_range[0]) / (index_range[1] - index_range[0])
        shade = np.where(np.isfinite(place), place, -1.0)
    lengths = [prisms.x, prisms.y, prisms.bottom, prisms.size, prisms.height]
    return {
        "kind": prisms.kind,
        "sides": POLYGON_SIDES.get(prisms.shape, 0),
        "lengths": pack(np.column_stack(lengths), step),
        "turnAndShade": pack(np.column_stack([prisms.rotation, shade]), 1 / 256),
    }


def _remarks(drawn: dict[str, Surface]) -> tuple[str, ...]:
    """How the view differs from the files."""
    remarks = []
    if any(s.prisms and s.prisms.kind == "hole" for s in drawn.values()):
        remarks.append("Holes are marked on the surface here; in the files they are cut.")
    if partial := [name for name, surface in drawn.items() if surface.hull]:
        remarks.append(
            f"To keep this page small, only a sector of {', '.join(partial)} is drawn in full, "
            "inside a rough outline. The files hold all of it."
        )
    return tuple(remarks)
