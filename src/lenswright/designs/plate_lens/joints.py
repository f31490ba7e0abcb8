"""What holds a plate lens together, in the order of assembly, and the sizes that must agree."""

from dataclasses import replace
from functools import partial

from lenswright.antenna import Assembly, Fit, Joint, Term
from lenswright.designs.plate_lens.sizing import Sizes
from lenswright.designs.plate_lens.sizing.insert import Insert
from lenswright.hardware.fasteners import dowel_bore
from lenswright.hardware.joints import DOWN, Pins, Screws, fasten
from lenswright.hardware.plates import HolePattern
from lenswright.hardware.stacks import drilled

_LONGEST_PIN = 10
"""In diameters, as ISO 8734 lists them."""


def lens_holes(sizes: Sizes) -> HolePattern:
    """The screws and dowels on both ears, or along the wall."""
    holes, sides = sizes.mounting.holes, [1] if sizes.plates.mirrored else [1, -1]
    screws, dowels = (
        [(x, side * y) for side in sides for x, y in at] for at in (holes.screws, holes.dowels)
    )
    return replace(holes, screws=screws, dowels=dowels)


def joined(sizes: Sizes, made: Assembly, foot: HolePattern | None) -> Assembly:
    """The parts with all their joints. `foot` has the holes of a reflector."""
    lens, plates, process = sizes.lens, sizes.plates, sizes.plates.stock.process
    if isinstance(lens, Insert):
        step = f"Center the insert on {lens.plate}, and bond it with a thin film and no air."
        bond = Joint.bond("insert-bond", ("insert", lens.plate), "Epoxy adhesive", step)
        made += Assembly(joints=(bond,))
    if sizes.flares:
        recess = 0.0 if lens.recess is None else float(lens.recess[:, 1].max())
        made = sizes.flares.fasten(made, (lens.plate, "cover"), recess)
    made = _stacked(sizes, made)
    if sizes.horns and sizes.base is not None:
        if plates.gap and sizes.horns.distance < plates.radius and not sizes.first_release:
            made += Assembly(joints=(sizes.horns.seal((lens.plate, "cover")),))
        made = _cover_last(sizes.horns.fasten(made, sizes.base))
        made += Assembly(fits=_nose_fits(sizes)[: 2 if plates.gap else 1])
    if foot and sizes.base is not None:
        made = foot.fasten(made, sizes.base + plates.thickness, process, "base")
    return made


def _stacked(sizes: Sizes, made: Assembly) -> Assembly:
    """The cover, spacers, plate and standoffs. Tall standoffs have a pin at either end."""
    plates, holes, base, plate = sizes.plates, lens_holes(sizes), sizes.base, sizes.lens.plate
    if not plates.gap and base is None:
        return _with_mounting_holes(made, holes, plates.thickness, plate)
    top = plates.gap + plates.thickness if plates.gap else 0.0
    among = ("cover", sizes.mounting.spacer, plate, "standoff", "base")
    last, pins = plate if base is None else "base", Pins(holes.dowel, plates.stock.process, plate)
    steps: list[tuple[str, Pins | Screws, float, str]] = [("plate-dowel", pins, top, last)]
    if base is not None and top - base > _LONGEST_PIN * holes.dowel - plates.thickness:
        tall = -plates.thickness - base > 2 * pins.deepest
        lower = ("plate-dowel", replace(pins, held="base"), (base - plates.thickness) / 2, "base")
        steps = [lower, ("plate-dowel", pins, top, "standoff")] if tall else steps
    for name, fastener, z, into in (*steps, ("plate-screw", Screws(holes.screw), top, last)):
        points = [(*at, z) for at in (holes.screws if name == "plate-screw" else holes.dowels)]
        made = fasten(made, name, fastener, points, DOWN, into=into, among=among)
    return made


def _cover_last(made: Assembly) -> Assembly:
    """A horn comes down on its pins with its nose over the lower plate, so the cover must wait."""
    for joint in made.joints:
        if joint.name.startswith("plate-dowel") and "cover" in joint.parts:
            made = made.with_advice(joint.name, "Leave the cover off until the horn is in place.")
    order = sorted(made.joints, key=lambda joint: joint.name.startswith("plate-screw"))
    return replace(made, joints=tuple(order))


def _with_mounting_holes(
    made: Assembly, holes: HolePattern, thickness: float, name: str
) -> Assembly:
    """A lone plate has nothing to join, and its holes are for the user's own mount."""
    bores = [holes.screw.tapped_bore(*at, -thickness, 0.0, "") for at in holes.screws]
    bores += [dowel_bore(*at, holes.dowel, -thickness, 0.0, "") for at in holes.dowels]
    parts = (p.edited(partial(drilled, bores)) if p.name == name else p for p in made.parts)
    return replace(made, parts=tuple(parts))


def _nose_fits(sizes: Sizes) -> tuple[Fit, Fit]:
    """The horn and the plates both stand on the base, and its nose must clear each plate."""
    floor = Term("standoff", "height"), Term(sizes.lens.plate, "thickness")
    axis, roof = Term("horn-lower", "thickness"), Term(sizes.mounting.spacer, "gap")
    lower, upper = (Term(f"horn-{half}", "nose_thickness") for half in ("lower", "upper"))
    return (
        Fit("nose-over-plate", (axis,), (*floor, lower)),
        Fit("nose-under-cover", (*floor, roof), (axis, upper)),
    )
