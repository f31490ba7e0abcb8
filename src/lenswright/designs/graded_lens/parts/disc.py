"""The parts of a disc: its sheets between two plates, and the launcher on their flat back."""

import math

from lenswright.antenna import Assembly, Port
from lenswright.designs.graded_lens.parts.flat import flatted_circle, stack_of
from lenswright.designs.graded_lens.sizing.disc import Disc
from lenswright.designs.graded_lens.sizing.feeds import Feeding
from lenswright.designs.graded_lens.sizing.grading import metal_beside
from lenswright.fabrication.stock import Stock
from lenswright.fabrication.tolerances import edge_movement
from lenswright.geometry.part import Datum, Dimension, Part
from lenswright.geometry.path import Path
from lenswright.geometry.placement import ALONG_X, FLIPPED, Placement
from lenswright.geometry.shapes import Extrusion
from lenswright.hardware.fasteners import SCREWS
from lenswright.hardware.joints import Pins, Screws, fasten
from lenswright.hardware.mounts import with_mount
from lenswright.hardware.transition import PIN, guide_plate
from lenswright.units import round_up

LAUNCHER, BOTTOM, TOP = "launcher", "bottom-plate", "top-plate"
_SCREW = SCREWS["M3"]
_AHEAD = (1.0, 0.0, 0.0)
_FINISH = "as machined; no paint or anodizing on the face toward the lens"
_NOTES = ("The plates must lie flat on the lens: air between them lowers its index.",)


def disc_parts(disc: Disc) -> Assembly:
    """The sheets, their plates, and the feed on the -x axis."""
    return _with_launcher(disc, disc.feed) if disc.feed else _bare(disc)


def _bare(disc: Disc) -> Assembly:
    """Plates of the sheets' own outline, and an open guide as high as the gap."""
    blank, gap, thickness = disc.body.blank, disc.ideal.thickness, disc.plate
    metal = metal_beside(disc.stock)
    bottom, top = (
        blank.part(metal, name, -thickness, 0.0, finish=_FINISH, notes=_NOTES)
        for name in (BOTTOM, TOP)
    )
    size, origin = (disc.guide_width, gap), (disc.guide_end, 0, gap / 2)
    feed = Assembly(ports=(Port("feed", "rectangular", size, origin, _AHEAD, (0, 0, 1), _AHEAD),))
    plates = Assembly.of(bottom) + Assembly.of(top, Placement().moved(z=gap + thickness))
    made = stack_of(disc, disc.body) + plates + feed
    return blank.fasten(made, gap + thickness, disc.stock.process, BOTTOM)


def _with_launcher(disc: Disc, feed: Feeding) -> Assembly:
    """The launcher is pinned to the bottom plate, and screwed to the edges of both."""
    blank, gap, thick = disc.body.blank, disc.ideal.thickness, disc.plate
    process = disc.stock.process
    metal, play = metal_beside(disc.stock), edge_movement(process, 2 * blank.radius)
    back = round_up(max(disc.optics.distance, blank.radius + play), 0.1)
    screws = feed.transition.corner[0] + _SCREW.head / 2 + 1.5
    pins, row = screws + _SCREW.head, (gap + thick) / 2
    half, high = pins + 2 * PIN, max(gap / 2 + thick, feed.transition.corner[1])
    ears = blank.fasteners[1] + (blank.hole or blank.dowel) / 2 + blank.land + blank.key / 2
    flat = feed.mount.side / 2 if feed.mount else 0.0
    under = math.hypot(max(flat, 2 * flat - back), flat)
    radius = float(math.ceil(max(ears, math.hypot(back, half), under)))
    bottom, top = (_plate(disc, metal, name, radius, back) for name in (BOTTOM, TOP))
    made = stack_of(disc, disc.body) + Assembly.of(bottom) + Assembly.of(top, FLIPPED.moved(z=gap))
    made = blank.fasten(made, gap + thick, process, BOTTOM)

    outline = Path.rectangle(-half, -high, half, high)
    at = ALONG_X.moved(-back - feed.thickness, 0, gap / 2)
    made += Assembly.of(guide_plate(metal, LAUNCHER, outline, feed.window, feed.thickness), at)
    for name, fastener, x, y, plate in (
        ("launcher-pins", Pins(PIN, metal.process), pins, -row, BOTTOM),
        ("launcher-bottom-screws", Screws(_SCREW), screws, -row, BOTTOM),
        ("launcher-top-screws", Screws(_SCREW), screws, row, TOP),
    ):
        points = at.apply([(-x, y, 0), (x, y, 0)])
        made = fasten(made, name, fastener, points, _AHEAD, into=plate, among=(LAUNCHER, plate))
    made = feed.transition.behind(made, LAUNCHER, at, metal, _AHEAD)
    return made + Assembly(purchases=feed.purchases)


def _plate(disc: Disc, metal: Stock, name: str, radius: float, back: float) -> Part:
    """A round plate below z = 0 with a flat at -x, and any steps beyond `radius`. Both plates
    have the mount, so that the antenna stands either way up."""
    rim, gap, thick = disc.rim, disc.ideal.thickness, disc.plate
    terraces = [("land", radius, 0.0)]
    if rim:
        terraces += [
            ("step", radius + rim.length, round((gap - rim.middle) / 2, 3)),
            ("lip", radius + rim.length + rim.lip, round((gap - rim.mouth) / 2, 3)),
        ]
    floors = [top for *_, top in terraces[1:]] + [-thick]
    shapes, outer = [], terraces[-1][1]
    dimensions = [
        Dimension.along_z("thickness", -thick, 0.0, -back),
        Dimension.along_x("flat_distance", -back, 0.0),
    ]
    for (label, r, top), floor in zip(terraces, floors, strict=True):
        shapes.append(Extrusion(flatted_circle(r, back), floor, top))
        dimensions.append(
            Dimension(f"{label}_radius", r, (0, 0, top), (r, 0, top), "section", "radius")
        )
        if top:
            dimensions.append(Dimension.along_z(f"{label}_depth", top, 0.0, r))
    datums = (
        Datum("A", "the face toward the lens", (-back / 2, 0, 0), "section"),
        Datum("B", "the flat for the launcher", (-back, outer / 4, 0), "plan"),
    )
    plate = metal.part(
        name, *shapes, dimensions=tuple(dimensions), datums=datums, finish=_FINISH, notes=_NOTES
    )
    mount = disc.feed and disc.feed.mount
    if not mount:
        return plate
    return with_mount(plate, mount, Placement().moved(max(mount.side / 2 - back, 0), 0, -thick))
