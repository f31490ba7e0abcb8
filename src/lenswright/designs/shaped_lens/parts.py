"""The lens and its layers, on its holder, on the feed's plate or the user's board."""

import math
from dataclasses import replace

import numpy as np

from lenswright.antenna import Assembly, Joint
from lenswright.designs.shaped_lens.schema import CAPS
from lenswright.designs.shaped_lens.sizing import Sizes
from lenswright.fabrication.stock import Stock
from lenswright.geometry.fitting import fit_profile
from lenswright.geometry.part import Datum, Dimension, Part
from lenswright.geometry.path import CHORD_ERROR
from lenswright.geometry.placement import FLIPPED, Placement
from lenswright.geometry.shapes import Revolution
from lenswright.hardware.chip_feed import ChipFeed
from lenswright.hardware.joints import DOWN, Screws, fasten
from lenswright.hardware.mounts import MountKeys
from lenswright.hardware.tube_holder import HOLDER, seated
from lenswright.units import rounded

LENS = "lens"


def assemble(sizes: Sizes, mount: MountKeys, wavenumber: float) -> Assembly:
    """The parts in the order in which they are put together."""
    feed, holder, turned = sizes.feed, sizes.holder, sizes.form == "hyperbolic"
    place = (FLIPPED if turned else Placement()).moved(z=sizes.placed(np.zeros((1, 2)))[0, 1])
    # A hundredth of a wavelength costs nothing, so no height is held more closely than that.
    closest = sizes.stock.process.height_tolerance
    held = closest and max(closest, rounded(math.tau / wavenumber / 100, 1))
    lens = Assembly.of(_lens(sizes, held), place) + _layers(sizes, place)
    if holder and sizes.spacing:
        lens += seated(LENS, "curved face" if turned else "flat face")
    if isinstance(feed, ChipFeed):
        if holder:
            tube = holder.part(sizes.stock, held)
            lens = holder.on_board(tube, feed.board.thickness, sizes.floor) + lens
        focus = sizes.rays.lit(wavenumber).focal_length
        return _lens_first(lens) + feed.sources(focus, sizes.ground)
    if not holder or not sizes.transition:
        return lens + feed.bare()
    metal, name = Stock.metal("aluminum", sizes.stock.process), HOLDER if sizes.spacing else LENS
    made = feed.parts(metal, sizes.ground, sizes.transition, mount)
    made += Assembly.of(holder.part(sizes.stock, held)) if sizes.spacing else lens
    points = holder.points(holder.foot if sizes.spacing else sizes.profile.base)
    plate, screws = made.parts[0].name, Screws(holder.screw)
    made = fasten(made, f"{name}-screws", screws, points, DOWN, into=plate, among=(name, plate))
    play = holder.screw.clearance - screws.thread.diameter
    step = f"The holes leave {play:.1f} mm of play, so first center {name} by the rim of {plate}."
    made = made.with_advice(f"{name}-screws", step)
    return _lens_first(made + lens if sizes.spacing else made)


def _lens_first(made: Assembly) -> Assembly:
    return replace(made, parts=tuple(sorted(made.parts, key=lambda part: part.name != LENS)))


def _lens(sizes: Sizes, held: float | None) -> Part:
    lens, process = sizes.profile, sizes.stock.process
    radius, table = lens.radius, lens.face
    dimensions = [
        Dimension.diameter("diameter", radius, lens.edge),
        Dimension.along_z("height", 0, lens.height, tolerance=held),
    ]
    if sizes.form in CAPS or abs(lens.edge - lens.base) > 1e-6:
        name = "extension" if sizes.form in CAPS else "edge_height"
        dimensions += [Dimension.along_z(name, 0, lens.edge, -radius)] * (lens.edge > 0)
    if sizes.form not in CAPS or lens.rim > radius:
        dimensions.append(Dimension.along_z("base", 0, lens.base, lens.rim, tolerance=held))
    if lens.rim > radius:
        dimensions.append(Dimension.diameter("rim_diameter", lens.rim, lens.bottom, "section"))
    notes = [f"Its {'curved' if sizes.form == 'hyperbolic' else 'flat'} face looks at the feed."]
    if lens.stepped:
        notes.append(
            "The table gives each zone's outer radius, and its height above the flat face. The "
            "diameter is that of the last zone, and may not show as an edge."
        )
    else:
        table = table[::10]
        notes.append(f"The model's arcs follow the table's curve within {CHORD_ERROR:g} mm.")
    if ridges := lens.ridges:
        gap, low = ridges.pitch - ridges.width, -ridges.depth
        low = low if ridges.on_flat else float(np.interp(gap, *lens.face.T))
        start, end = (gap, 0, low), (ridges.pitch, 0, low)
        dimensions += [
            Dimension.along_z("ridge_height", low, low + ridges.depth, gap, tolerance=held),
            Dimension(
                "ridge_width", ridges.width, start, end, "section", tolerance=process.size_tolerance
            ),
        ]
        notes.append(
            f"Ridges {ridges.width:g} mm wide, at a pitch of {ridges.pitch:g} mm, stand "
            f"{ridges.depth:g} mm proud along the axis. The heights and the table are those of the "
            "grooves' floors."
        )
    if process.printed:
        notes.append("Print it as drawn, on its flat face, solid (100 % infill), with no supports.")
    return sizes.stock.part(
        LENS,
        Revolution(fit_profile(lens.pieces())),
        dimensions=tuple(dimensions),
        datums=(Datum("A", "the flat face", (-0.98 * lens.rim, 0, lens.bottom), "section"),),
        tables={"profile": {"radius_mm": table[:, 0], "z_mm": table[:, 1]}},
        finish="as made; no paint or coating on either face",
        notes=tuple(notes),
    )


def _layers(sizes: Sizes, place: Placement) -> Assembly:
    made, on = Assembly(), sizes.profile.matching
    for name, (inner, outer) in sizes.profile.layers().items():
        assert on
        assert on.stock
        low, high = sorted((float(inner[0, 1]), float(outer[0, 1])))
        part = on.stock.part(
            name,
            Revolution(fit_profile([inner, outer[::-1]])),
            dimensions=(
                Dimension.diameter("diameter", float(outer[-1, 0]), float(outer[-1, 1])),
                Dimension.along_z(
                    "thickness", low, high, tolerance=on.stock.process.height_tolerance
                ),
            ),
            datums=(Datum("A", "the face toward the lens", (0, 0, float(inner[0, 1])), "section"),),
            finish="as machined; no paint or coating",
        )
        step = f"Bond {name} to {LENS}, centered, with as thin a film as will leave no air."
        bond = Joint.bond(f"{name}-bond", (name, LENS), "Low-loss adhesive for plastics", step)
        made += Assembly.of(part, place) + Assembly(joints=(bond,))
    return made
