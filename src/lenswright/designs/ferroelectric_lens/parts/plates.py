"""The metal of the stack: the stepped plates, the end plates and the side frames.

A plate's seat for the slab lies at z = 0 and looks up. Its two side rails are level with the seat,
so a frame is exactly as thick as a slab with its foils.
"""

from collections.abc import Iterator
from itertools import groupby

from lenswright.designs.ferroelectric_lens.sizing.layout import GROUND_LENGTH, Layout
from lenswright.geometry.part import Datum, Dimension, Part, Point
from lenswright.geometry.path import Path
from lenswright.geometry.placement import UPRIGHT
from lenswright.geometry.shapes import Extrusion
from lenswright.units import rounded, tidy, wavelength


def plate(layout: Layout, *, between: bool) -> Part:
    """The plate between two columns, stepped on both faces, or the end plate, with a flat back."""
    end, wall, frame, face = layout.length / 2, layout.width / 2, layout.frame, _face(layout)
    thickness = tidy(layout.pitch - layout.channel) if between else layout.end_thickness
    back = [(x, -thickness - z) for x, z in (face if between else [(-end, 0), (end, 0)])]
    rail, dowel, radius = wall + frame / 2, layout.holes[1], wavelength(layout.biased.band[1]) / 12
    rails = [Path.rectangle(-end, s * wall, end, s * (wall + frame)) for s in (1, -1)]
    return layout.metal.part(
        "stepped-plate" if between else "end-plate",
        Extrusion(Path.through([*face, *reversed(back)]), -wall, wall, placement=UPRIGHT),
        *(Extrusion(outline, -thickness, 0.0) for outline in rails),
        dimensions=(
            Dimension.along_x("length", -end, end, -wall),
            Dimension.along_y("guide_width", -wall, wall, end, tolerance=layout.slack / 2),
            Dimension.along_z("thickness", -thickness, 0),
            *_step_dimensions(layout),
        ),
        datums=(
            Datum("A", "the slab's seat, level with both rails", (0, 0, 0), "section"),
            Datum("B", "the dowel hole at +x, +y", (dowel, rail, 0), "plan"),
            Datum("C", "the dowel hole at +x, -y", (dowel, -rail, 0), "plan"),
        ),
        finish="as machined, with the seat and rails ground; no paint or anodizing",
        notes=(
            layout.voltage_note,
            layout.fit_note,
            "The slab must drop into its seat without force. The steps are alike at both ends"
            + (" and on both faces." if between else "."),
        ),
        corner_radius=rounded(radius, 2),
        flatness=layout.flatness,
        further_processes=("grinding",),
    )


def side_frame(layout: Layout, *, half: bool) -> Part:
    """A spacer along one side of a column: all of it, or the half beside a feed-through."""
    end, side, top = layout.length / 2, layout.frame / 2, layout.channel
    start = layout.gate / 2 if half else -end
    return layout.metal.part(
        "half-frame" if half else "side-frame",
        Extrusion(Path.rectangle(start, -side, end, side), 0.0, top),
        dimensions=(
            Dimension.along_x("length", start, end, -side),
            Dimension.along_z("thickness", 0, top, end, tolerance=layout.flatness),
        ),
        datums=(
            Datum("A", "the lower face", (end - side / 4, 0, 0), "section"),
            Datum("B", "the dowel hole", (layout.holes[1], 0, 0), "plan"),
        ),
        finish="ground on both faces; no paint or anodizing",
        further_processes=("grinding",),
        flatness=layout.flatness,
        notes=("The frames set the fit of the slab. Finish a column's frames together.",),
    )


def _face(layout: Layout) -> list[tuple[float, float]]:
    """The corners of the upper face as (x, z), from -x to +x."""
    half = []
    for z, run in groupby(layout.profile, lambda guide: layout.level(guide[2])):
        guides = list(run)
        half += [(guides[0][0], z), (guides[-1][1], z)]
    half.pop()
    if layout.seat_room:
        half[-2:] = [(tidy(x + layout.seat_room / 2), z) for x, z in half[-2:]]
    return [*((-x, z) for x, z in half), *reversed(half)]


def _step_dimensions(layout: Layout) -> Iterator[Dimension]:
    column, (*outer_ends, seat) = layout.biased.column, layout.stations
    steps = list(zip(column.sections, outer_ends, layout.stations[1:], strict=True))
    seat = tidy(seat + layout.seat_room / 2)
    ends: tuple[Point, Point] = (-seat, 0, 0), (seat, 0, 0)
    yield Dimension("seat_length", 2 * seat, *ends, "section", tolerance=GROUND_LENGTH)
    if z := layout.level(column.outer_height):
        x = layout.length / 2
        yield Dimension("mouth_depth", abs(z), (x, 0, z), (x, 0, 0), "section")
    if lands := [outer for section, outer, _ in steps if layout.on_land(section)]:
        x, z = lands[0], layout.level(column.slab_height)
        yield Dimension("land_length", 2 * x, (-x, 0, z), (x, 0, z), "section")
        yield Dimension.along_z("seat_depth", 0, z, -seat, tolerance=layout.flatness)
    for place, (section, outer, inner) in enumerate(steps, 1):
        if layout.on_land(section):
            continue
        name, z = f"step_{place}", layout.level(section.height)
        yield Dimension(f"{name}_length", section.length, (inner, 0, z), (outer, 0, z), "section")
        if z:
            ends, close = ((-outer, 0, z), (-outer, 0, 0)), layout.metal.process.height_tolerance
            yield Dimension(f"{name}_depth", abs(z), *ends, "section", tolerance=close)
