"""The parts of a rod or a cup on its feed, and the stack of sheets that a disc has too."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import shapely

from lenswright.antenna import Assembly, Joint
from lenswright.arrays import Floats
from lenswright.designs.graded_lens.sizing.grading import Sizes, metal_beside
from lenswright.designs.graded_lens.sizing.holes import Drilled
from lenswright.designs.graded_lens.sizing.rod import Rod, shell_name
from lenswright.geometry.fitting import fit_arcs, fit_lines
from lenswright.geometry.part import Datum, Dimension, Part
from lenswright.geometry.path import CHORD_ERROR, Path, arc_bulge
from lenswright.geometry.placement import Placement
from lenswright.geometry.shapes import Extrusion, Revolution, Shape
from lenswright.hardware.blank import ALL_THROUGH, Blank, with_holes
from lenswright.physics.grading import Cells

LAYER = "matching-layer"
_EPOXY = "Epoxy adhesive"


def rod_parts(rod: Rod) -> Assembly:
    """The lens on its ground plate, and behind that the transition and the mount."""
    made, feed = _on_ground(rod), rod.feed
    if feed is None:
        return made
    at, metal = Placement().moved(z=-rod.guide.length), metal_beside(rod.stock)
    rim = rod.body.blank.radius + rod.pitch if isinstance(rod.body, Drilled) else rod.ideal.radius
    (plate,) = (part for part in made.parts if part.name == "ground-plate")
    reach = max(rim, plate.dimension("diameter") / 2) + 1
    made = replace(made, ports=(), purchases=(*made.purchases, *feed.purchases))
    return feed.transition.behind(made, "ground-plate", at, metal, (0, 0, 1), feed.mount, reach)


def _on_ground(rod: Rod) -> Assembly:
    """The lens with its guide, any matching layer, and the ground plate behind them."""
    body, top, layer = rod.body, rod.ideal.thickness, None
    if isinstance(body, Cells):
        made, blank = sum(map(Assembly.of, _shells(rod, body)), Assembly()), Blank(rod.ideal.radius)
        if even := rod.ideal.layer:
            shape = Extrusion(Path.circle(even.radius), 0.0, even.thickness)
            sizes = blank.part(rod.stock, LAYER, 0.0, even.thickness).dimensions
            layer = _uniform(rod, LAYER, even.index[0], sizes, shape)
    else:
        blank, top = body.blank, body.sheets.thickness
        if body.sheets.stacked:
            made = stack_of(rod, body) + Assembly.of(rod.guide.rod(rod.stock))
        else:
            made = Assembly.of(_one_piece(rod, body))
        if body.layer:
            holes, depth = body.layer
            layer = blank.sheet(rod.stock, LAYER, holes.features(rod.cell.mixture, depth))
    if layer:
        made += Assembly.of(layer, Placement().moved(z=top))
    behind = Blank(2 * rod.guide.radius) if rod.wall else blank
    least = rod.feed.transition.radius if rod.feed else None
    made = rod.guide.seated(made + rod.guide.ground_plate(metal_beside(rod.stock), behind, least))
    if blank.dowel:
        top += layer.dimension("thickness") if layer else 0.0
        made = blank.fasten(made, top, rod.stock.process, "ground-plate")
        if any(part.name == "feed-rod" for part in made.parts):
            step = "Then push feed-rod into ground-plate until it bears on the first sheet."
            made = made.with_advice(made.joints[-1].name, step)
        return made
    step = "Push the guide into ground-plate, and bond the lens to its face, away from the guide."
    step += " Trim the guide flush with the plate's back." * bool(rod.feed)
    lens = [part.name for part in made.parts if part.name not in (LAYER, "ground-plate")]
    bonds = [Joint.bond("lens-bond", (*lens, "ground-plate"), _EPOXY, step)]
    if layer and not layer.group:
        step = f"Center {LAYER} on the aperture, and bond it at the rim only."
        bonds.append(Joint.bond("layer-bond", (LAYER, *lens), _EPOXY, step))
    return made + Assembly(joints=tuple(bonds))


def stack_of(sizes: Sizes, body: Drilled) -> Assembly:
    """Each kind of sheet, in its places from z = 0 up."""
    names = ("sheet", "thin-sheet") if body.sheets.stacked else ("lens",)
    stack, z = Assembly(), 0.0
    for name, (depth, count) in zip(names, body.sheets.kinds, strict=False):
        sheet = body.blank.sheet(sizes.stock, name, body.holes.features(sizes.cell.mixture, depth))
        stack += Assembly.of(sheet, *(Placement().moved(z=z + i * depth) for i in range(count)))
        z += count * depth
    return stack


def flatted_circle(radius: float, edge: float) -> Path:
    """A plate's outline: a circle, cut off at x = -`edge` if it reaches so far."""
    if edge >= radius:
        return Path.circle(radius)
    y, turn = math.sqrt(radius**2 - edge**2), arc_bulge(math.pi - math.acos(edge / radius))
    return Path.through([(-edge, -y), (radius, 0), (-edge, y)], [turn, turn, 0])


def _one_piece(rod: Rod, body: Drilled) -> Part:
    """A rod or a cup with its guide. A hole that would undercut the guide's edge stops short."""
    guide, process, top = rod.guide, rod.stock.process, rod.ideal.thickness
    holes, (near, far) = body.holes.features(rod.cell.mixture, top), body.holes.radial_span()
    lens, depths = body.blank.sheet(rod.stock, "lens", holes), holes.height
    if rod.wall:
        lens, depths = _cup(rod, lens.finish, far, np.hypot(holes.x, holes.y))
    else:
        lens = replace(lens, shapes=(*lens.shapes, guide.shape))
    margin = process.min_wall or rod.pitch / 100
    undercuts = (near < guide.radius + 1e-3) & (far > guide.radius - margin)
    short = top - min(max(margin, rod.pitch / 10), top / 2)
    notes = ["The holes open on the aperture. The features table gives each one's depth."]
    notes += [note for note in lens.notes if note != ALL_THROUGH]
    notes += ["Print it with the aperture on the bed, and the holes upright."] * process.printed
    lens = replace(lens, dimensions=(*lens.dimensions, *guide.dimensions), notes=tuple(notes))
    depths = np.where(undercuts, np.minimum(depths, short), depths)
    return with_holes(_coated(rod, lens), depths, holes)


def _cup_wall(rod: Rod, skin: float, shoulder: float) -> Floats:
    """(radius, z) along the wall: the last ray, `skin` farther out, and clear of the guide."""
    lens, z = rod.optics.lens, np.linspace(0, rod.ideal.thickness, 1025)
    radii = np.maximum(lens.ray(lens.capture_angle, z) + skin, rod.guide.radius + shoulder)
    return np.column_stack([radii, z])


def _cup(rod: Rod, finish: str, reach: Floats, centers: Floats) -> tuple[Part, Floats]:
    """The solid cup, and the depths at which holes end about where their axes meet the last ray."""
    guide, process, top = rod.guide, rod.stock.process, rod.ideal.thickness
    web = (process.min_wall or rod.pitch / 10) + max(process.drill_oversize, 0)
    # The wall slopes, so its thickness along a radius is more than that square to it.
    margin = web / math.cos(rod.optics.lens.capture_angle) + 2 * CHORD_ERROR
    wall = _cup_wall(rod, float(np.max(reach - centers)) + margin + rod.pitch / 50, margin)
    floors = wall[np.searchsorted(wall[:, 0], reach + margin), 1]
    floors = np.where(floors > 0, np.maximum(floors, min(web, top / 2)), 0)
    curve, points, rim = fit_arcs(wall), fit_lines(wall, 0.005).points, float(wall[-1, 0])
    foot = [(0, top), (0, -guide.length), (guide.radius, -guide.length), (guide.radius, 0)]
    thickness = Dimension("thickness", top, (wall[0, 0], 0, 0), (rim, 0, top), "section")
    aperture = Datum("A", "the aperture", (-rim * 0.99, 0, top), "section")
    cup = rod.stock.part(
        "lens",
        Revolution(Path.through(np.vstack([curve.points, foot]), [*curve.bulges, 0, 0, 0, 0])),
        dimensions=(Dimension.diameter("diameter", rim, top), thickness),
        datums=(aperture, Datum("B", "the axis of the rim", (-rim, 0, top), "plan")),
        tables={"wall": {"radius_mm": points[:, 0], "z_mm": points[:, 1]}},
        finish=finish,
    )
    return cup, top - floors


def _coated(rod: Rod, part: Part) -> Part:
    if rod.wall != "metallized":
        return part
    note = "Mask the aperture and the end of the guide. The coating must meet the ground plate."
    coated = replace(part, finish="curved wall metallized", notes=(*part.notes, note))
    return replace(coated, further_processes=("metallizing",))


def _shells(rod: Rod, cells: Cells) -> Iterator[Part]:
    """A uniform tube for each cell, as bodies of one print. The innermost carries the guide."""
    radius, top = rod.ideal.radius, rod.ideal.thickness
    wall = np.array([(radius, 0), (radius, top)])
    if rod.wall:
        wall = fit_lines(_cup_wall(rod, 0.0, cells.pitch / 10), 5 * CHORD_ERROR).points
    whole = shapely.Polygon([(0, 0), *wall, (0, top)])
    for i, (middle, index) in enumerate(zip(cells.radii, cells.wanted, strict=True)):
        inner, outer = i * cells.pitch, middle + cells.pitch / 2
        section = whole & shapely.box(inner, 0, outer, top)
        tube = Revolution(Path.through(shapely.get_coordinates(section)))
        dimensions = (
            Dimension.diameter("diameter", outer, top),
            Dimension.along_z("thickness", section.bounds[1], top, inner),
            *([Dimension.diameter("bore", inner, top)] if i else rod.guide.dimensions),
        )
        part = _uniform(rod, shell_name(i), index, dimensions, tube, *[rod.guide.shape] * (i == 0))
        yield _coated(rod, part) if outer > wall[0, 0] else part


def _uniform(
    rod: Rod, name: str, index: float, dimensions: tuple[Dimension, ...], *shapes: Shape
) -> Part:
    """A body of this index. The air in it lowers its loss too."""
    share = float(rod.cell.mixture.absorption(np.array(index)) / index)
    note = f"Not solid: its infill, foam or blend must give a permittivity of {index**2:.3f}."
    return rod.stock.part(
        name,
        *shapes,
        permittivity=float(index) ** 2,
        loss_tangent=share * rod.stock.material.loss_tangent,
        dimensions=dimensions,
        datums=(Datum("A", "the face toward the aperture", dimensions[1].end, "section"),),
        finish="as printed" if rod.stock.process.printed else "as machined",
        notes=(note,),
        group="lens",
    )
