"""A part with the holes that version 0.1.0 gave its screws and pins, for its folders."""

from collections.abc import Iterator
from dataclasses import replace

from lenswright.antenna import Build
from lenswright.geometry.part import Bore, Part
from lenswright.geometry.probing import material_spans
from lenswright.hardware.fasteners import SCREWS, dowel_bore


def with_first_holes(part: Part, today: Build) -> Iterator[Part]:
    """The part as it is, and then as it may have been. The folder's volume tells which it was.

    Every hole but a flare's went through, none had a counterbore, and a pin's had the pin's own
    diameter. Some parts had threads where they now have clearance holes, or the reverse. A base
    had a thread under every screw of the parts that stand on it.
    """
    yield part
    pins = {joint.name: joint.diameter for joint in today.joints if joint.kind == "pin"}
    size = next((pins[bore.joint] for bore in part.bores if bore.joint in pins), None)
    plain = (bore for bore in part.bores if "counterbore" not in bore.callout)
    through = {
        (round(hole.x, 6), round(hole.y, 6), hole.bottom): hole
        for hole in (_through(part, bore, pins.get(bore.joint) or size) for bore in plain)
    }
    for screws in ("as they are", "tapped", "clearance"):
        yield replace(part, bores=tuple(_as(screws, bore) for bore in through.values()))
    if part.name == "base" and (holes := [*through.values()]):
        yield replace(part, bores=tuple(_under_screws(part, holes[0], today)))


def _under_screws(base: Part, hole: Bore, today: Build) -> Iterator[Bore]:
    """Holes like this one, on the line of each upright screw or rod."""
    joints = (joint for joint in today.joints if joint.kind in ("screw", "rod"))
    shift = next(copy.placement.shift for copy in today.assembly if copy.part == base.name)
    lines = {
        (round(x - shift[0], 6), round(y - shift[1], 6))
        for joint in joints
        for (x, y, _), axis in zip(joint.points, joint.axes, strict=True)
        if abs(axis[2]) > 0.999
    }
    return (replace(hole, x=x, y=y) for x, y in sorted(lines))


def _through(part: Part, bore: Bore, pin: float | None) -> Bore:
    upright = bore.placement.rotation[2, 2] == 1
    if not upright or bore.joint == "flare-screw" or not (bore.joint or "dowel" in bore.callout):
        return bore
    middle = bore.placement.apply((bore.x, bore.y, (bore.bottom + bore.top) / 2))
    spans = material_spans(part, middle, bore.placement.rotation[:, 2])
    bottom, top = next((s for s in spans if s[0] < middle[2] < s[1]), (bore.bottom, bore.top))
    if pin and "dowel" in bore.callout:
        return dowel_bore(bore.x, bore.y, pin, bottom, top, bore.joint)
    hole = replace(bore, bottom=bottom, top=top)
    # A reflector's screws came up through the base.
    return (
        _as("clearance", hole) if (part.name, bore.joint) == ("base", "reflector-screw") else hole
    )


def _as(kind: str, bore: Bore) -> Bore:
    screw = SCREWS.get(bore.callout.split()[0])
    if screw is None or not bore.joint or kind == "as they are":
        return bore
    make = screw.tapped_bore if kind == "tapped" else screw.clearance_bore
    return make(bore.x, bore.y, bore.bottom, bore.top, bore.joint)
