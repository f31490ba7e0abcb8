"""An offset reflector before a pair of flares, which turns their beam up (Park 2002, chapter 6).

In the reflector's own frame, the y axis is the focal line and the flares look along +x.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from lenswright.antenna import Assembly
from lenswright.arrays import Floats
from lenswright.errors import CannotMakeError, InputError
from lenswright.findings import Finding, Settings
from lenswright.geometry.fitting import fit_arcs
from lenswright.geometry.part import Datum, Dimension, Guide
from lenswright.geometry.path import Path
from lenswright.geometry.placement import UPRIGHT, Placement
from lenswright.geometry.shapes import Extrusion
from lenswright.hardware.fasteners import dowel_datums
from lenswright.hardware.flares import FlarePair
from lenswright.hardware.plates import HolePattern
from lenswright.hardware.round_plates import RoundPlates
from lenswright.physics.flares import EDGE_DB
from lenswright.physics.patterns import decibels
from lenswright.physics.reflector import FedMirror, Mirror
from lenswright.physics.roots import bisect
from lenswright.schema import Length, Offset, Radians, Table, degrees
from lenswright.units import round_down, round_up

_TABLE_POINTS = 201
_TOE = 2.0  # mm of metal under the lower edge
_MOST_SPILLOVER = 0.15
_NEAR_FIELD_DB = 0.5
_HIGHEST = 300  # wavelengths
_CLEARANCE = 0.5  # mm between the reflector and the flares
_STEEPEST_EDGE = math.radians(70)
_STEEPEST_PLANE = math.radians(35)
_PLANE_EDGE_DB = 20.0  # further down than a parabola's, since its edges ripple the beam


class Reflector(Table):
    """An offset reflector before the flares, which turns the beam up to +z."""

    ALTERNATIVES = (("height",), ("beamwidth",))

    shape: Literal["parabola", "plane"] = "parabola"
    """A cylindrical parabola narrows the beam. A plane at 45° only turns it."""
    height: Length | None = None
    """The reflector's extent as the outgoing beam sees it. A plane has a default. A parabola
    with no size at all gets the height for a round beam, and at least 11 wavelengths."""
    beamwidth: Annotated[Radians, degrees(0.1, 180)] | None = None
    """Instead of `height`, for a parabola: the half-power width wanted in elevation."""
    edge_angle: Annotated[Radians, degrees(3, 70)] | None = None
    """Angle from the flares' axis down to the lower edge. By default their -10 dB angle, or for a
    plane their -20 dB angle, up to 35°."""
    width: Length | None = None
    """Length along the focal line. By default, what the beam sweeps over `plates.scan`."""
    feed_offset_x: Offset = 0.0
    """How far the flares' phase center stands from the focal line, toward the reflector."""
    feed_offset_z: Offset = 0.0
    """How far it stands above the focal line."""

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        if self.shape == "plane" and self.beamwidth is not None:
            raise InputError(
                "a plane keeps the flares' beamwidth. Set flare.beamwidth, or use "
                'reflector.shape = "parabola".'
            )
        if self.shape == "parabola" and self.height is None and self.beamwidth is None:
            raise InputError("give the beamwidth wanted in elevation, or the height.")
        return self


@dataclass(frozen=True, eq=False)
class OffsetReflector:
    """The reflector and its feed, with the focal line at `focus` from the lens's axis."""

    plates: RoundPlates
    optics: FedMirror
    focus: float
    width: float

    @property
    def placement(self) -> Placement:
        """From the reflector's frame to the lens's."""
        height = self.plates.gap / 2 - self.optics.position[1]
        return Placement().moved(x=self.focus, z=height).turned("z", self.plates.direction)

    @property
    def highest_base(self) -> float:
        """The z that the foot reaches down to at the least."""
        edge = float(self.optics.mirror.surface(np.array(self.optics.mirror.span[0])))
        return float(self.placement.shift[2]) + (min(edge, -self.plates.thickness) - _TOE)

    @property
    def swept_width(self) -> float:
        """The lens's beam, swept over the scan at the reflector's center (eq. 6.13)."""
        reach = self.focus + self.optics.mirror.distance
        return 2 * (self.plates.lens_radius + math.tan(self.plates.scan) * reach)


def size_reflector(table: Reflector, flares: FlarePair) -> OffsetReflector:
    """The reflector whose focal line lies on the flares' phase center."""
    wall, plates, curved = flares.wall, flares.wall.plates, table.shape == "parabola"
    k, wave = plates.wavenumber, plates.wavelength
    steepest = _STEEPEST_EDGE if curved else _STEEPEST_PLANE
    wanted = wall.shape.half_width(k, EDGE_DB if curved else _PLANE_EDGE_DB)
    edge = table.edge_angle or min(wanted, steepest)
    if edge > steepest + 1e-9:
        message = (
            f"reflector.edge_angle: a plane at 45° grows without end toward that angle. Use "
            f"edge_angle <= {math.degrees(steepest):g}°."
        )
        tries: list[Settings] = [{"reflector.edge_angle": math.floor(math.degrees(steepest))}]
        raise CannotMakeError("reflector-edge-too-steep", message, "reflector", tries=tries)
    behind = wall.shape.phase_center(k, edge)
    focus = wall.mouth - behind - table.feed_offset_x
    sized = partial(Mirror.parabola if curved else Mirror.plane, edge=edge)
    lip, near_edge = wall.outer - focus, sized(1.0).span[0]
    # With no lip and no offset the pattern is a function of height × sin(angle) alone.
    ideal = FedMirror(sized(100 * wave), k, wall.shape, behind)
    beam_height = ideal.mirror.height * math.sin((ideal.cut().beamwidth() or 0) / 2)
    height = table.height or max(lip + 2 * wave, wave) / near_edge
    if table.beamwidth is not None:
        height = beam_height / math.sin(table.beamwidth / 2)
        if height < (unblocked := max(lip + _CLEARANCE, _CLEARANCE) / near_edge):
            widest = 2 * math.degrees(math.asin(min(beam_height / unblocked, 1)))
            message = (
                f"reflector.beamwidth: {math.degrees(table.beamwidth):g}° takes a reflector "
                f"{height:.3g} mm high, whose lower edge runs into the flares or their shadow. Use "
                f"beamwidth <= {round_down(widest, 0.1):g}°, or a smaller reflector.edge_angle."
            )
            tries = [{"reflector.beamwidth": round_down(widest, 0.1)}]
            raise CannotMakeError("reflector-hits-flare", message, "reflector", tries=tries)
    if height > _HIGHEST * wave:
        least = 2 * math.degrees(math.asin(beam_height / (_HIGHEST * wave)))
        fix = f"beamwidth >= {least + 0.005:.2f}°" if table.beamwidth else "a lower one"
        message = (
            f"reflector: it would be {height:.4g} mm high, and the limit is {_HIGHEST} "
            f"wavelengths, {_HIGHEST * wave:.4g} mm. Use {fix}."
        )
        tries = [{"reflector.height": math.floor(_HIGHEST * wave)}]
        raise CannotMakeError("reflector-too-large", message, "reflector", tries=tries)
    position = (table.feed_offset_x, table.feed_offset_z)
    optics = replace(ideal, mirror=sized(round(height, 4)), position=position, lip=lip)
    reflector = OffsetReflector(plates, optics, focus, 0.0)
    _require_clear(reflector, flares, sized)
    width = table.width or max(round(reflector.swept_width, 2), 2 * plates.seat)
    if width < 2 * plates.seat:
        message = (
            f"reflector.width: {width:g} mm has no room for the screws of its foot. Use width >= "
            f"{2 * plates.seat:g} mm."
        )
        tries = [{"reflector.width": 2 * plates.seat}]
        raise CannotMakeError("reflector-too-narrow", message, "reflector", tries=tries)
    return replace(reflector, width=width)


def _require_clear(
    reflector: OffsetReflector, flares: FlarePair, sized: Callable[[float], Mirror]
) -> None:
    """The lower edge may reach under the flares, but not into them or under the lens."""
    optics, plates, height = reflector.optics, reflector.plates, reflector.optics.mirror.height
    underside = optics.position[1] - plates.gap / 2 - flares.thickness - _CLEARANCE
    reach, lens = optics.lip + _CLEARANCE, plates.radius + _CLEARANCE - reflector.focus

    def clear(tried: Floats) -> Floats:
        mirror = sized(float(tried))
        under = mirror.span[0] >= lens and mirror.surface(np.array(reach)) <= underside
        return np.array(1.0 if mirror.span[0] >= reach - 1e-3 or under else -1.0)

    if clear(np.array(height)) < 0:
        least = float(bisect(clear, height, reach / sized(1).span[0], steps=20))
        message = (
            f"reflector.height: at {height:g} mm its lower edge runs into the flares. Use height "
            f">= {least + 0.05:.1f} mm, a smaller reflector.edge_angle, or shorter flares."
        )
        tries = [{"reflector.height": round_up(least, 0.1)}]
        raise CannotMakeError("reflector-hits-flare", message, "reflector", tries=tries)


def reflector_assembly(
    reflector: OffsetReflector, base: float, first_release: bool = False
) -> tuple[Assembly, HolePattern]:
    """The reflector in its place on a base at z = `base`, and where its foot is fastened.

    The screws stand at the heel, where a key has most room. With `first_release`, the pins do.
    """
    plates, mirror, side = reflector.plates, reflector.optics.mirror, reflector.width / 2
    (near, far), seat = mirror.span, plates.seat
    x = np.linspace(near, far, 10 * _TABLE_POINTS - 9)
    points = np.column_stack([x, mirror.surface(x)])
    curve = fit_arcs(points)
    low, middle, high = points[[0, len(x) // 2, -1], 1].tolist()

    sole = round(base - float(reflector.placement.shift[2]), 6)
    shell, instep = max(5.0, mirror.height / 8), sole + plates.thickness
    ankle = float(x[len(x) // 2]) + shell
    heel = max(far + shell, ankle + 2 * seat)
    foot = [(ankle, instep), (heel, instep), (heel, sole), (near, sole)]
    profile = curve.closed_through([(far + shell, high), (ankle, middle), *foot])
    pin, screw, y = (round(v, 3) for v in (ankle + seat / 2, heel - seat / 2, side - seat / 2))
    if first_release:
        pin, screw = screw, pin
    spots = (reflector.placement.apply([(at, y, 0), (at, -y, 0)]).tolist() for at in (screw, pin))
    screws, dowels = ([(a, b) for a, b, _ in pair] for pair in spots)
    holes = HolePattern("reflector", plates.screw, screws, plates.dowel, dowels)
    tolerance = plates.stock.process.position_tolerance
    shape = f"z = x² / {4 * mirror.focal_length:.4f} − {mirror.focal_length:.4f}"
    if not mirror.curved:
        shape = f"z = x − {mirror.distance:.4f}"
    to_dowel = (near, y, low), (pin, y, low)
    part = plates.stock.part(
        "reflector",
        Extrusion(profile, -side, side, placement=UPRIGHT),
        dimensions=(
            Dimension("aperture", mirror.height, (near, 0, low), (far, 0, high), "section"),
            Dimension("width", 2 * side, (near, -side, low), (near, side, low), "plan"),
            Dimension.along_z("edge_height", sole, low, near, tolerance=tolerance),
            Dimension("edge_to_dowel", pin - near, *to_dowel, "plan", tolerance=tolerance),
        ),
        datums=(
            Datum("A", "the sole of the foot", ((near + heel) / 2, 0, sole), "section"),
            *dowel_datums((pin, y, instep), (pin, -y, instep)),
        ),
        guides=(Guide("CURVE", curve), Guide("FOCUS", Path.circle(0.5))),
        tables={"curve": {"x_mm": points[::10, 0], "z_mm": points[::10, 1]}},
        finish="as machined; no paint or anodizing on the reflecting face",
        notes=(
            f"The reflecting face is {shape}, in mm from the flares' phase center. Keep it within "
            f"{round_down(plates.wavelength / 50, 0.001):g} mm, a fiftieth of a wavelength.",
            "The inside corner at the foot may keep a radius of up to 1 mm.",
        ),
    )
    checks = Assembly(findings=tuple(_findings(reflector)))
    return Assembly.of(part, reflector.placement) + checks, holes


def _findings(reflector: OffsetReflector) -> Iterator[Finding]:
    """Blockage, spillover, and a reflector too small for its model."""
    optics, mirror, wave = reflector.optics, reflector.optics.mirror, reflector.plates.wavelength
    unblocked = replace(optics, lip=-math.inf).lit().caught
    if mirror.span[0] < optics.lip:
        message = (
            f"reflector.height: the flares shade the lowest {optics.lip - mirror.span[0]:.3g} mm "
            f"of the reflector, and block {100 * (unblocked - optics.lit().caught):.2g} % of the "
            f"power. Use height >= {mirror.height * optics.lip / mirror.span[0] + 0.05:.1f} mm, or "
            "a smaller reflector.edge_angle."
        )
        tries = [{"reflector.height": round_up(mirror.height * optics.lip / mirror.span[0], 0.1)}]
        yield Finding("reflector-blocked", "warning", message, "reflector", tries=tries)
    if 1 - unblocked > _MOST_SPILLOVER:
        message = (
            f"reflector.edge_angle: {100 * (1 - unblocked):.0f} % of the flares' power misses the "
            f"reflector, which costs {-float(decibels(unblocked)):.1f} dB and makes a stray lobe. "
            "Use a larger edge_angle, or flares with a narrower beam."
        )
        yield Finding("reflector-spillover", "warning", message, "reflector")
    if reflector.width < (needed := reflector.swept_width) - 0.01:
        message = (
            f"reflector.width: part of the beam passes the sides of {reflector.width:g} mm, which "
            f"the predicted gain and azimuth pattern leave out. Use width >= {needed:.4g} mm."
        )
        tries = [{"reflector.width": round_up(needed, 0.1)}]
        yield Finding("reflector-spillover-sides", "warning", message, "reflector", tries=tries)
    if (lost := optics.cut().peak[1] - optics.cut(close=True).peak[1]) > _NEAR_FIELD_DB:
        message = (
            f"flare: the reflector stands in the near field of so large an aperture, and the gain "
            f"may be {lost:.1f} dB less than predicted. Use smaller flares, "
            "or a larger reflector."
        )
        tries = [{"reflector.height": math.ceil(k * mirror.height)} for k in (1.5, 2.5)]
        yield Finding("reflector-in-near-field", "warning", message, "reflector", tries=tries)
    if mirror.height < 4 * wave:
        message = (
            f"reflector.height: {mirror.height / wave:.2g} wavelengths is too small "
            "for rays to predict the pattern well. Use 4 or more."
        )
        tries = [{"reflector.height": round_up(4 * wave, 0.1)}]
        yield Finding("reflector-small-for-rays", "warning", message, "reflector", tries=tries)
