"""The feed's place for each beam, whether that beam gets the wedge, and the lens that it needs."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from lenswright.designs.elliptical_lens.schema import EllipticalLens
from lenswright.designs.elliptical_lens.schema.tables import MOST_BEAMS
from lenswright.designs.elliptical_lens.sizing.port import Launch, launch_of
from lenswright.designs.elliptical_lens.sizing.wedge import (
    Layer,
    cutter_errors,
    cutter_of,
    layer_findings,
    size_layer,
)
from lenswright.errors import CannotMakeError
from lenswright.fabrication.catalogue import catalogue
from lenswright.fabrication.materials import Material
from lenswright.fabrication.stock import Stock
from lenswright.findings import Finding
from lenswright.hardware.fasteners import SCREWS
from lenswright.hardware.flanged_base import Back
from lenswright.hardware.sliding_mount import BASE, Rails, Stack
from lenswright.physics.elliptical.feeds import LeakyWaveFeed
from lenswright.physics.elliptical.optics import Optics, Placed
from lenswright.progress import announce
from lenswright.units import round_up

WALL = 1.0
"""The least plastic, in mm, in a flange and over a pocket."""
_CAVITY_EDGE = 30.0
"""The cavity ends where the leaky waves are this many dB down."""
_GUIDE_WAVELENGTHS = 0.78
"""The broad wall of a standard waveguide at the middle of its band."""


@dataclass(frozen=True, eq=False)
class Sizes:
    """The antenna as it is put together for one beam, and the others of its fan."""

    fan: Sequence[Placed]
    lenses: Sequence[str]
    """The name of each beam's lens."""
    broadside: Placed
    placements: Mapping[str, Placed]
    """The ways to place the feed for the scan angle, by name."""
    bare: Placed
    """The one that the design would take without a wedge."""
    layer: Layer | None
    """The wedge that was solved, whether or not a beam uses it."""
    groove_depth: float
    launch: Launch
    stack: Stack
    plastic: Stock
    band: tuple[float, float]
    findings: Sequence[Finding]

    @property
    def beam(self) -> Placed:
        return self.fan[self.stack.rails.fitted]


def size(design: EllipticalLens) -> Sizes:
    """The feed's field, the wedge for it, the feed's places, and the mount that holds them."""
    scan, cutter = design.scan, cutter_of(design)
    wanted = design.wedge.enabled and scan.angle != 0
    findings = list(cutter_errors(design, cutter)) if wanted else []
    grooved = wanted and not findings
    feed, loss = design.feed.resolve(design.wavelength), design.material.loss_tangent
    optics = Optics(design.ellipse, feed, design.center, design.permittivity, loss, scan.plane)
    optics = optics.prepared(cutter.thickness + cutter.depth if grooved else 0.0)
    cavity = _cavity_radius(optics)
    layer = size_layer(design, optics, cutter, cavity) if grooved else None
    optics = replace(optics, wedge=layer.wedge) if layer else optics

    highest, height = _headroom(design, optics)
    choices = cache(partial(_choices, optics, highest, height))

    def taken(angle: float) -> Placed:
        bare, wedged = choices(abs(angle))
        beam = wedged if wedged and bare.loss_from(wedged) >= design.wedge.min_gain else bare
        return replace(beam, side=-1) if angle < 0 else beam

    angles = _fan_angles(design, lambda angle: taken(angle).cut(4).beamwidth() or optics.beam_unit)
    fan, fitted = [*map(taken, angles)], angles.index(scan.angle)
    bare, wedged = choices(abs(scan.angle))
    placements = {}
    if scan.angle:
        if scan.refocus and bare.z > 0:
            placements["in the focal plane"] = optics.place(bare.angle, False, highest, 0.0)
        placements["refocused" if scan.refocus else "at the fixed height"] = bare
    if wedged:
        placements["with the wedge"] = wedged
    if layer and not fan[fitted].wedged:
        findings.append(_unused_wedge(bare, wedged, design.wedge.min_gain))
    if layer and any(beam.wedged for beam in fan):
        findings += layer_findings(design, layer)
    metal, assumed = _metal(design.mount.metal)
    # The lens and the wedge are the same whatever the port. The beams are of the slots as cut.
    launch = launch_of(design, feed)
    creeping = design.model == "rigorous" and not design.first_release
    cut = replace(optics, feed=launch.feed, creeping=creeping)
    return Sizes(
        [replace(beam, optics=cut) for beam in fan],
        _lens_names(fan),
        replace(optics.place(0.0, False, highest, None), optics=cut),
        {name: replace(at, optics=cut, side=fan[fitted].side) for name, at in placements.items()},
        replace(bare, optics=cut),
        layer,
        cutter.depth,
        launch,
        _stack(design, fan, fitted, cavity, layer, launch, metal),
        Stock(design.material, design.process),
        design.band_edges,
        (*findings, *design.material.findings(), *assumed),
    )


def _cavity_radius(optics: Optics) -> float:
    """Zero for a feed that has no cavity."""
    if not isinstance(feed := optics.feed, LeakyWaveFeed):
        return 0.0
    reaches = [optics.spectrum.line(feed.cavity, axis).reach(_CAVITY_EDGE) for axis in ("x", "y")]
    return round_up(max(*reaches, 2 * feed.extent), 0.1)


def _headroom(design: EllipticalLens, optics: Optics) -> tuple[float, float | None]:
    """The highest place for the feed that leaves a flange, and its height if that is fixed."""
    highest = optics.ellipse.rim_height - optics.feed.standoff - WALL
    height = None if design.scan.refocus else design.scan.feed_height or 0.0
    needed = -optics.phase_center if height is None else height
    if needed > highest:
        fix = "scan.feed_height" if design.scan.feed_height else "lens.rim_angle"
        message = (
            f"lens.diameter: the feed would have to sit {needed - highest:.3g} mm too high to "
            f"leave a {WALL:g} mm flange below the rim. Use a larger lens, or a smaller {fix}."
        )
        raise CannotMakeError("lens-too-small", message, "lens", tries=[{"scan.feed_height": None}])
    if needed < -optics.ellipse.apex:
        message = (
            f"scan.feed_height: {needed:g} mm is farther below the focus than the lens's top "
            f"is above it. Use feed_height >= {-math.floor(optics.ellipse.apex)} mm."
        )
        raise CannotMakeError("feed-too-low", message)
    return highest, height


def _choices(
    optics: Optics, highest: float, height: float | None, angle: float
) -> tuple[Placed, Placed | None]:
    """A beam without the wedge and, if there is one and its pocket fits, with it."""
    announce(f"Placing the feed for {math.degrees(angle):.1f}°")
    bare = optics.place(angle, False, highest, height)
    if optics.wedge and angle:
        highest -= 2 * optics.wedge.thickness
        if (optics.lowest if height is None else height) <= highest:
            return bare, optics.place(angle, True, highest, height)
    return bare, None


def _unused_wedge(bare: Placed, wedged: Placed | None, min_gain: float) -> Finding:
    if wedged is None:
        message = (
            "wedge: its pocket would reach above the lens's rim, so it is left out. Use a larger "
            "lens, a thinner wedge.support or a smaller wedge.max_depth."
        )
        return Finding("wedge-does-not-fit", "warning", message)
    message = (
        f"wedge: it would change this beam by {bare.loss_from(wedged):+.2f} dB, so it is left out. "
        f"To have it anyway, lower wedge.min_gain from {min_gain:g} dB."
    )
    return Finding("wedge-not-needed", "note", message)


def _fan_angles(design: EllipticalLens, beamwidth: Callable[[float], float]) -> list[float]:
    """The scan angles, rising. They part as the beams widen, so that all cross at one level."""
    angle, beams = design.scan.angle, design.scan.beams
    if beams == 1 or not angle:
        return [angle]
    probes, angles = abs(angle) * np.array([0, 0.5, 1]), np.linspace(0, abs(angle), 101)
    widths = np.interp((angles[1:] + angles[:-1]) / 2, probes, [*map(beamwidth, probes.tolist())])
    passed = np.append(0.0, np.cumsum(np.diff(angles) / widths))
    if beams == "auto":
        beams = 2 * math.ceil(passed[-1]) + 1
        if beams > MOST_BEAMS:
            message = (
                f"scan.beams: crossing at -3 dB takes {beams} beams, and the limit is "
                f"{MOST_BEAMS}. Give their number, or use a smaller scan.angle or lens."
            )
            raise CannotMakeError("too-many-beams", message, tries=[{"scan.beams": MOST_BEAMS}])
    shares = np.arange(1 - beams, beams, 2) / (beams - 1)
    return [*map(float, np.sign(shares) * np.interp(np.abs(shares) * passed[-1], passed, angles))]


def _lens_names(fan: Sequence[Placed]) -> list[str]:
    """Beams share a lens if it needs the same height and the same pocket."""
    needs = {beam.angle: (beam.z, beam.x if beam.wedged else None) for beam in fan}
    kinds = list(dict.fromkeys(needs[angle] for angle in sorted(needs)))
    numbers = (kinds.index(needs[beam.angle]) + 1 for beam in fan)
    return [f"lens-{number}" if len(kinds) > 1 else "lens" for number in numbers]


def _stack(
    design: EllipticalLens,
    fan: Sequence[Placed],
    fitted: int,
    cavity: float,
    layer: Layer | None,
    launch: Launch,
    metal: Material,
) -> Stack:
    """The plates, with a guide that holds the slots and with rails that clear the pocket."""
    mount, feed = design.mount, launch.feed
    slots = feed.extent if isinstance(feed, LeakyWaveFeed) else 0.0
    usual = round(max(_GUIDE_WAVELENGTHS * design.wavelength, 1.1 * slots), 3)
    if (guide := design.feed.opening or usual) < slots:
        message = (
            f"feed.opening: a {guide:g} mm guide covers part of the slots. Use opening >= "
            f"{slots:.4g} mm."
        )
        tries = [{"feed.opening": round_up(slots, 0.01)}]
        raise CannotMakeError("opening-too-small", message, BASE, tries=tries)
    pocket = (max(layer.right, -layer.left), layer.half_width) if layer else (0.0, 0.0)
    long, wide = (max(cavity, guide / 2, reach) for reach in pocket)
    axes, radius = [-beam.offset + 0.0 for beam in fan], design.lens.diameter / 2
    plane = design.scan.plane
    held = mount.enabled and design.feed.parts and not design.first_release
    back = Back(launch.guide, mount if held else None, 0.0 if plane == "H" else -math.pi / 2)
    wide = max(wide, back.flange_holes[1])
    keyed = layer is not None and len(fan) == 1 and not design.first_release
    rails = Rails(axes, fitted, radius, (long, wide), SCREWS[mount.screw], mount.dowel, keyed)
    spots = [*rails.screws(rails.middle), *(at for i in range(len(fan)) for at in rails.dowels(i))]
    beyond = back.clear_of(spots, max(rails.screw.clearance, mount.dowel))
    rails = replace(rails, clear=(long, max(wide, beyond)))
    plates = max(mount.thickness, back.thickness), launch.foil
    return Stack(
        rails, feed, plane, guide, cavity, *plates, metal, design.process, back, launch.steps
    )


def _metal(name: str) -> tuple[Material, list[Finding]]:
    """The metal under the user's own name for it, and a note if its conductivity is assumed."""
    known = name.strip().lower() in catalogue("materials")
    metal = Material(name=name if known else "brass").model_copy(update={"name": name})
    message = (
        f"mount.metal: '{name}' is not in the catalogue, so its parts are given the conductivity "
        f"of brass, {metal.conductivity:g} S/m. No prediction depends on it. For another value, "
        "name a metal from `lenswright list`."
    )
    return metal, [] if known else [Finding("conductivity-assumed", "note", message)]
