"""What goes wrong as a part grows layer by layer: islands, necks, overhangs and trapped resin."""

import math
from collections.abc import Iterator

import numpy as np
import shapely
from manifold3d import Manifold

from lenswright.arrays import Floats
from lenswright.fabrication.needs import FACETS, Need, at
from lenswright.fabrication.processes import Process
from lenswright.findings import Finding, Severity
from lenswright.geometry.features import Features
from lenswright.geometry.mesh import mesh_of, shell_numbers
from lenswright.geometry.placement import FLIPPED, Placement
from lenswright.geometry.sections import Body, layer_areas
from lenswright.geometry.shapes import Mesh, facet_normals
from lenswright.units import round_up
from lenswright.wording import counted

_ON_BED = 0.02
"""What lies within this many mm of the lowest point is in the first layer."""
_LAYER = 0.1
_LEVELS = 150
_FEW_FACETS = 20_000
_FLUSHED = 5
"""Washing clears a blind hole to about this many times its width."""


def print_needs(body: Body, process: Process) -> Iterator[Need | Finding]:
    """The needs and faults of the part in the way up that it is printed."""
    frame = FLIPPED if stands_on_its_top(body) else Placement()
    solid, features = body.seen_in(frame), body.part.features
    mesh = mesh_of(solid)
    yield from _islands(body, mesh, frame)
    yield from _necks(body, solid, mesh, frame)
    yield from _overhangs(mesh, frame, process)
    if features and features.kind == "cell":
        yield from _struts(features, process)
    if process.method == "resin":
        yield from _trapped(body, solid, frame)


def stands_on_its_top(body: Body) -> bool:
    """Whether a solid has far more to stand on at its top. A lattice is never turned."""
    low, high = body.extent(Placement())[:, 2]
    bottom, top = (body.solid.slice(z).area() for z in (low + 1e-3, high - 1e-3))
    return body.part.exact and bool(top > 2 * bottom)


def _islands(body: Body, mesh: Mesh, frame: Placement) -> Iterator[Finding]:
    """The lowest points of the material, where a layer would start in the air."""
    z = mesh.vertices[:, 2].round(6)
    one, other = mesh.triangles.ravel(), np.roll(mesh.triangles, -1, axis=1).ravel()
    held = z < z.min() + _ON_BED
    held[one[z[other] < z[one]]] = True
    level = z[one] == z[other]
    one, other = one[level], other[level]
    while (spreads := held[other] & ~held[one]).any():
        held[one[spreads]] = True
    # The bottom of a hollow is a lowest point of the surface too, but it faces up.
    looks = np.zeros(len(z))
    np.add.at(looks, mesh.triangles, facet_normals(mesh.vertices[mesh.triangles])[:, 2:])
    tips = mesh.vertices[~held & (looks < 0)]
    if not len(tips := _loose(body, frame, tips)):
        return
    inside = not body.part.exact
    message = (
        f"process.name: {body.part.name} starts in the air in {counted(len(tips), 'place')}, "
        f"the lowest {at(tips[0] @ frame.rotation)}. "
    )
    message += "No support can be taken out of a lattice." if inside else "Print it with supports."
    yield Finding("print-island", "error" if inside else "warning", message, body.part.name)


def _loose(body: Body, frame: Placement, tips: Floats) -> Floats:
    """The tips, from the lowest up, that a layer later are still apart from all that is below."""
    found, seen = [], set()
    for tip in tips[np.argsort(tips[:, 2])]:
        level = round(float(tip[2]), 3)
        above = shapely.get_parts(body.section(frame, level + _LAYER).area)
        own = np.flatnonzero(shapely.dwithin(above, shapely.Point(tip[:2]), 2 * _LAYER))
        if len(own) and (level, own[0]) not in seen:
            seen.add((level, own[0]))
            if not shapely.intersects(above[own], body.section(frame, level - FACETS).area).any():
                found.append(tip)
    return np.array(found)


def _necks(body: Body, solid: Manifold, mesh: Mesh, frame: Placement) -> Iterator[Need]:
    """Each layer is pulled off the film, or pushed by the nozzle, through all that is under it."""
    steps, holes = body.levels(frame), body.part.prisms
    even = np.linspace(
        steps[0] + _ON_BED, steps[-1] - _ON_BED, _LEVELS * (1 if body.part.exact else 5)
    )
    levels = np.union1d(even, (steps[1:] + steps[:-1]) / 2)
    if len(corners := np.unique(mesh.vertices[:, 2].round(6))) < _LEVELS:
        levels = np.union1d(levels, corners[1:-1])
    pieces = [(mesh, levels)]
    # Where the part branches, each branch hangs on its own neck.
    if len(mesh.triangles) < _FEW_FACETS and holes is None:
        for level in (steps[:-1] + FACETS).tolist():
            if len(solid.slice(level).to_polygons()) > 1:
                branches = solid.trim_by_plane((0, 0, 1), level - FACETS / 2).decompose()
                pieces += [(mesh_of(branch), levels[levels >= level]) for branch in branches]
    for piece, heights in pieces:
        areas = layer_areas(piece, heights)
        if holes and holes.kind == "hole":
            z = heights[:, None] * frame.rotation[2, 2]
            areas -= ((holes.bottom < z) & (z < holes.top)) @ holes.area
        load = np.maximum.accumulate(areas[::-1])[::-1]
        ratio = np.divide(load, areas, out=np.zeros_like(load), where=areas > 1e-6)
        i = int(ratio.argmax())
        what = (
            f"layers of {load[i]:,.4g} mm² that hang on a neck of {areas[i]:.3g} mm² at z = "
            f"{heights[i] * frame.rotation[2, 2]:.4g}, which is {ratio[i]:.3g} to 1"
        )
        fix = (
            "Use thicker struts, with process.min_wall."
            if not body.part.exact
            else "Print it with supports."
        )
        severity: Severity = "warning" if body.part.exact else "error"
        yield Need("max_neck_load", float(ratio[i]), what, "print-neck", fix, severity)


def _overhangs(mesh: Mesh, frame: Placement, process: Process) -> Iterator[Need]:
    """The widest patch of faces that look down more steeply than the printer builds."""
    if process.max_overhang is None:
        return
    corners = mesh.vertices[mesh.triangles]
    normals, heights = facet_normals(corners), corners[..., 2]
    steep = -normals[:, 2] > np.linalg.norm(normals, axis=1) * math.sin(process.max_overhang + 1e-3)
    steep &= (heights.max(axis=1) > heights.min() + _ON_BED) & (normals[:, 2] < -1e-9)
    if not steep.any():
        return
    number, corners = shell_numbers(Mesh(mesh.vertices, mesh.triangles[steep])), corners[steep]
    widest, place = 0.0, corners[0, 0]
    areas = np.bincount(number, -normals[steep, 2] / 2)
    for one in np.argsort(-areas)[:20]:
        if areas[one] <= math.pi / 4 * widest**2:
            break
        own = corners[number == one]
        plan = shapely.union_all(shapely.polygons(own[..., :2]), grid_size=1e-4)
        width = 2 * shapely.maximum_inscribed_circle(plan, 0.01).length if plan.area else 0.0
        if width > widest:
            widest, place = width, own[0].mean(axis=0)
    what = (
        f"a face {widest:.3g} mm wide {at(place @ frame.rotation)} that overhangs by more than "
        f"{math.degrees(process.max_overhang):.0f}°"
    )
    yield Need("max_ledge", widest, what, "print-overhang", "It needs supports.", "warning", 0.02)


def _struts(cells: Features, process: Process) -> Iterator[Need]:
    """A cell's height is its pitch, and its size is the width of its struts."""
    ratios = (cells.height - cells.size) / cells.size
    i = int(ratios.argmax())
    what = f"struts {cells.size[i]:.3g} mm wide that are {ratios[i]:.3g} times as long"
    least = round_up(float(cells.height[i]) / (1 + (process.max_slenderness or math.inf)), 0.01)
    fix = f"They may bend as they are printed. Use process.min_wall >= {least:g} mm."
    yield Need(
        "max_slenderness",
        float(ratios[i]),
        what,
        "strut-too-slender",
        fix,
        "warning",
        tries=[{"process.min_wall": least}],
    )
    if process.method == "resin":
        pore = float(np.min(cells.height - cells.size))
        fix = "Resin may stay in them. Use a larger holes.pitch."
        yield Need("min_hole", pore, f"pores {pore:.3g} mm wide", "resin-trapped", fix, "warning")


def _trapped(body: Body, solid: Manifold, frame: Placement) -> Iterator[Finding]:
    """Closed voids, hollows that the bed closes, and blind holes that cannot be flushed."""
    name, (low, high) = body.part.name, body.extent(frame)
    bed = Manifold.cube((*(high - low + 2)[:2], 1)).translate(tuple(low - 1 + (0, 0, _ON_BED)))
    mesh = mesh_of(solid + bed)
    numbers = shell_numbers(mesh)
    shells = [Mesh(mesh.vertices, mesh.triangles[numbers == n]) for n in np.unique(numbers)]
    if voids := [shell.compacted() for shell in shells if shell.volume < -1e-3]:
        void = max(voids, key=lambda void: void.vertices[:, 2].min())
        closed = bool(void.vertices[:, 2].min() > low[2] + 2 * _ON_BED)
        message = (
            f"process.name: {name} has a hollow of {-void.volume:.3g} mm³ "
            f"{at(void.vertices.mean(axis=0) @ frame.rotation)} that "
        )
        message += (
            "is closed, so the resin stays in it. Give it two drain holes, or use filament."
            if closed
            else "the bed closes, so it holds resin and sucks at each layer. Print it on supports."
        )
        yield Finding("resin-trapped", "error" if closed else "warning", message, name)
    holes = body.part.prisms
    if holes is None or holes.kind != "hole":
        return
    deep = holes.select(holes.height > _FLUSHED * holes.size)
    blind = sum(
        int(shapely.contains_xy(body.section(Placement(), z - FACETS).area, *spots).sum())
        for z in np.unique(deep.bottom).tolist()
        for spots in [(deep.x[deep.bottom == z], deep.y[deep.bottom == z])]
    )
    if blind:
        message = (
            f"holes: {blind} of them are blind and more than {_FLUSHED} widths deep, so washing "
            "leaves resin in them, which raises the index. Flush each with a needle before "
            "curing, or use filament."
        )
        yield Finding("resin-trapped", "warning", message, name)
