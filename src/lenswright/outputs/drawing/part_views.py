"""A part's main views, and which dimensions, datums and tags go on each."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product

import numpy as np

from lenswright.arrays import Floats
from lenswright.fabrication.processes import Process
from lenswright.fabrication.tolerances import dimension_tolerance
from lenswright.geometry.features import with_post_tops
from lenswright.geometry.part import Bore, Dimension, Part
from lenswright.geometry.shapes import Extrusion, Revolution, Shape
from lenswright.outputs.drawing import figures
from lenswright.outputs.drawing.annotation import Annotator, Length, reading_direction
from lenswright.outputs.drawing.figures import AXES, FRAMES, Figure, Side, body_of
from lenswright.outputs.drawing.flatness import Face, Frame, frame_in, on_edge
from lenswright.outputs.drawing.lettering import coarse, number, plus_minus, words
from lenswright.outputs.drawing.marks import (
    Block,
    Lines,
    arrowhead,
    cross,
    left_of,
    line,
    rectangle,
)

SAME = 2e-3
"""Lengths that differ by less are the same length on a drawing."""
_MOST_TAGS, _MOST_LENGTHS = 30, 12  # on one view
_PREFIXES = {"linear": "", "diameter": "Ø", "radius": "R"}
_CUT_LETTERS = {"section": "S", "end": "T", "plan": "R"}


@dataclass(frozen=True, eq=False)
class Window:
    """The part of a view that a detail enlarges."""

    letter: str
    center: Floats
    half: Floats

    def on_paper(self, scale: float) -> Floats:
        """Two opposite corners of its mark, which is never too small to see."""
        half = np.maximum(self.half * scale, 1.0)
        return line(self.center * scale - half, self.center * scale + half)


@dataclass(eq=False)
class View:
    """A figure, with what is to be written around it."""

    figure: Figure
    lengths: list[Length] = field(default_factory=list)
    windows: list[Window] = field(default_factory=list)
    frames: list[Frame] = field(default_factory=list)

    @property
    def title(self) -> str:
        side, letter = self.figure.side, _CUT_LETTERS[self.figure.side]
        if self.figure.level is not None:
            return f"SECTION {letter}-{letter}"
        return {"plan": "PLAN", "end": "END VIEW"}[side]


def main_views(
    part: Part, process: Process, flat: Sequence[tuple[Face, float]] = ()
) -> dict[Side, View]:
    """Plan and section, and an end view unless those two say it all.

    They have the dimensions, and a frame for each of the `flat` faces with its tolerance.
    """
    body = body_of(part)
    shown = {
        "plan": figures.section(part, "plan", _plan_level(part))
        if body.intricate
        else figures.outside(part, "plan"),
        "section": figures.section(part, "section", figures.cutting_level(part, "section")),
    }
    if part.prisms:
        shown["plan"] = figures.with_prisms(shown["plan"], part.prisms)
    if _needs_end_view(part):
        grooved = part.features and not part.prisms
        shown["end"] = (
            figures.section(part, "end", figures.cutting_level(part, "end"))
            if grooved
            else figures.outside(part, "end")
        )
    views = {figure.side: View(figures.with_guides(figure, part)) for figure in shown.values()}
    for dimension in part.dimensions:
        for side in sorted(views, key=lambda side: side != dimension.view):
            length = _length(dimension, views[side].figure, process)
            if length and len(views[side].lengths) < _MOST_LENGTHS:
                views[side].lengths.append(length)
                break
    _add_overall_sizes(part, views)
    homes = ((views["section"], True), (views["plan"], False), (views["section"], False))
    for face, flatness in flat:
        for view, cut_only in homes:
            if frame := frame_in(view.figure, face, flatness, cut_only=cut_only):
                view.frames.append(frame)
                break
    return views


def draw_view(part: Part, view: View, others: Sequence[View], scale: float) -> Block:
    """The view on paper, annotated."""
    figure = view.figure
    sheet = Annotator(figure.marks(scale), scale, view.lengths)
    for window in view.windows:
        sheet.add(Lines([rectangle(*window.on_paper(scale).ravel())], "VISIBLE"))
    rings = [
        (index, figure.flat(bore.ends[0]) * scale, bore.diameter / 2 * scale)
        for index, bore in enumerate(part.bores, 1)
        if _faces(bore, figure.side) and _beyond(bore, figure)
    ]
    sheet.add(Lines([arm for _, at, r in rings for arm in cross(at, r + 1)], "HATCH"))
    sheet.mark_origin()
    arrows = [mark for other in others for mark in _cutting_plane(sheet, figure, other.figure)]

    for letter, tail in arrows:
        sheet.tag(letter, tail, bold=True)
    for datum in part.datums:
        if datum.view == figure.side:
            point = figure.flat(datum.point) * scale
            radius = max((r for _, at, r in rings if math.dist(at, point) < SAME), default=0.0)
            point, normal = (point, None) if radius else _footing(figure, point, scale)
            sheet.datum(datum.label, point, radius, normal)
    draw_frames(sheet, view)
    for window in view.windows:
        sheet.tag(window.letter, window.on_paper(scale)[1], bold=True)
    for name, at, radius in _bore_tags(rings):
        sheet.tag(name, at, radius)
    return sheet.finish(view.title, _bearings(part, figure))


def draw_frames(sheet: Annotator, view: View) -> None:
    """Put the view's tolerances of flatness on its sheet."""
    for frame in view.frames:
        sheet.flatness(number(frame.flatness), frame.points * sheet.scale, frame.normal)


def _footing(figure: Figure, point: Floats, scale: float) -> tuple[Floats, Floats | None]:
    """Where a datum's triangle stands on a cut face, and which way that face looks."""
    normals = line((0, 1), (0, -1), (1, 0), (-1, 0))
    for half, normal, shift in product((1.2, 0), normals, (0, 0.1, -0.1, 1.5, -1.5)):
        base = point + np.outer([shift - half, shift, shift + half], left_of(normal))
        if on_edge(figure, base / scale, normal).all():
            return base[1], normal
    return point, None


def bore_ends(bore: Bore) -> Floats:
    """The two ends of a bore's axis, in its part's frame."""
    return bore.ends


def _faces(bore: Bore, side: Side) -> bool:
    """Whether a view looks along the bore."""
    return bool(abs(bore.placement.rotation[:, 2] @ FRAMES[side][2]) > 1 - 1e-9)


def _beyond(bore: Bore, figure: Figure) -> bool:
    """Whether a bore lies at least partly in what a section keeps."""
    toward = FRAMES[figure.side][2]
    return figure.level is None or bool((bore.ends @ toward).min() < figure.level * toward.sum())


def _bore_tags(rings: list[tuple[int, Floats, float]]) -> Iterator[tuple[str, Floats, float]]:
    """One tag for all bores on one axis. None where they are so many that tags would confuse."""
    axes: dict[tuple[float, ...], list[tuple[int, Floats, float]]] = {}
    for ring in rings:
        axes.setdefault(tuple(np.round(ring[1], 2)), []).append(ring)
    for group in axes.values() if len(axes) <= _MOST_TAGS else ():
        names = [f"B{i}" for i, _, _ in group]
        yield ", ".join(names[:3]) + " …" * (len(names) > 3), group[0][1], max(r for *_, r in group)


def _cutting_plane(sheet: Annotator, shown_in: Figure, cut: Figure) -> list[tuple[str, Floats]]:
    """Draw a section's plane and its arrows in one other view. Gives the places for its letter."""
    home = "section" if cut.side == "plan" else "plan"
    if cut.level is None or shown_in.side != home:
        return []
    looking = -shown_in.flat(FRAMES[cut.side][2])
    across = int(np.argmax(np.abs(looking)))
    ends = sheet.view + np.array([[-4.0], [4.0]])
    ends[:, across] = cut.level * sheet.scale
    sheet.add(Lines([ends], "CENTER"))
    for end in ends:
        sheet.add(Lines([line(end, end - 6 * looking)], "VISIBLE"), arrowhead(end, looking))
    return [(_CUT_LETTERS[cut.side], end - 6 * looking) for end in ends]


def _bearings(part: Part, figure: Figure) -> str:
    """Where the view lies in the part's frame."""
    right, up, depth = AXES[figure.side]
    low, high = figure.flat(body_of(part).bounds)
    spans = [f"{coarse(a)} to {coarse(b)}" for a, b in zip(low, high, strict=True)]
    place = "" if figure.level is None else f"At {depth} = {number(figure.level)}. "
    return f"{place}Across: {right} = {spans[0]}. Up: {up} = {spans[1]}."


def _length(dimension: Dimension, figure: Figure, process: Process) -> Length | None:
    """The dimension in this view, if it has its true length there."""
    start, end = figure.flat(dimension.start), figure.flat(dimension.end)
    if math.dist(start, end) < 1e-6:
        return None
    suffix = plus_minus(dimension_tolerance(dimension, process))
    if dimension.measured is not None:
        suffix += f" [{number(dimension.measured)}]"
    value = abs(dimension.value)
    for along in (*np.eye(2), reading_direction(end - start)):
        if abs(abs((end - start) @ along) - value) < SAME:
            prefix = _PREFIXES[dimension.style]
            return Length(start, end, along, number(value), prefix, suffix, words(dimension.name))
    return None


def _add_overall_sizes(part: Part, views: dict[Side, View]) -> None:
    """State the extent along each axis, unless a named dimension does already."""
    body = body_of(part)
    sizes = np.ptp(body.bounds, axis=0)
    diameters = [d.value for d in part.dimensions if d.style == "diameter"]
    points = with_post_tops(body.skin.vertices, part.prisms)
    homes: tuple[Side, ...] = ("plan", "plan", "section")
    turned = all(_is_turned(shape) for shape in part.shapes) and abs(sizes[0] - sizes[1]) < 3 * SAME
    for axis, (side, size) in enumerate(zip(homes, sizes, strict=True)):
        stated = [
            length.extent
            for view in views.values()
            for length in view.lengths
            if abs(view.figure.flat(np.eye(3)[axis]) @ length.along) > 1 - 1e-9
        ]
        stated += diameters if side == "plan" else []
        if any(abs(size - value) < 3 * SAME for value in stated) or (turned and axis == 1):
            continue
        figure = views[side].figure
        along = figure.flat(np.eye(3)[axis])
        flat, ends = figure.flat(points), []
        for limit in body.bounds[:, axis]:
            touching = flat[np.abs(points[:, axis] - limit) < 1e-6]
            # The vertical sizes go to the left and the others below, clear of the end view.
            ends.append(touching[np.argmin(touching @ along[::-1])])
        prefix = "Ø" * (turned and axis == 0)
        views[side].lengths.append(Length(ends[0], ends[1], along, number(body.size(axis)), prefix))


def _is_turned(shape: Shape) -> bool:
    """Whether it is a whole body of revolution about the z axis."""
    return (
        isinstance(shape, Revolution)
        and shape.sweep > math.tau - 1e-9
        and abs(shape.placement.rotation[2, 2]) > 1 - 1e-9
        and not shape.placement.shift[:2].any()
    )


def _needs_end_view(part: Part) -> bool:
    """No for a plate with a flat outline or a turned part, whose plan and section say all."""
    if body_of(part).intricate:
        return False
    return not all(
        isinstance(shape, Extrusion | Revolution) and abs(shape.placement.rotation[2, 2]) > 1 - 1e-9
        for shape in (*part.shapes, *part.removed)
    )


def _plan_level(part: Part) -> float:
    """A height that cuts the bores. Without any, one near the middle where the cut is busiest."""
    if upright := [bore for bore in part.bores if _faces(bore, "plan")]:
        return round(float(upright[0].ends[:, 2].mean()), 3)
    low, high = body_of(part).bounds[:, 2]
    levels = np.round(low + (high - low) * np.array([0.5, 0.47, 0.25]), 1)
    solid = body_of(part).solid
    return float(max(levels, key=lambda z: figures.cut_region(solid, "plan", z).length))
