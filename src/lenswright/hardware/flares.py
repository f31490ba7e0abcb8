"""A corrugated flare as a part: it hugs the rim of its plate, and is screwed to its back."""

import math
from dataclasses import dataclass

import numpy as np

from lenswright.antenna import Assembly, Fit, Term
from lenswright.errors import CannotMakeError
from lenswright.geometry.features import Features
from lenswright.geometry.part import Datum, Dimension, Guide, Part
from lenswright.geometry.path import Path, arc_bulge, polar
from lenswright.geometry.placement import FLIPPED, UPRIGHT, Placement
from lenswright.geometry.shapes import Extrusion, Revolution, Shape
from lenswright.hardware.flare_wall import Flares, FlareWall, size_wall, wall_findings
from lenswright.hardware.joints import DOWN, UP, Screws, fasten
from lenswright.hardware.plates import Spot
from lenswright.hardware.round_plates import RoundPlates
from lenswright.units import round_up

_BACKING = 2.0  # mm of metal under the deepest groove
_LEDGE = 3.0  # mm, the thinnest that the ledge under the plate gets


@dataclass(frozen=True, eq=False)
class FlarePair:
    """Two like bodies behind a corrugated wall, trimmed to the sector that the beam sweeps."""

    wall: FlareWall
    middle: float
    """The direction of the sector's center line, which is the flare's own +x."""
    half_angle: float
    half_width: float | None
    """Of a straight flare. A turned one has none."""
    ledge: float
    """The inner radius of the ledge that reaches under the plate."""
    thickness: float
    screws: tuple[Spot, ...]

    @property
    def outline(self) -> Path:
        """A sector that holds the flares as placed, from above."""
        reach, half = math.hypot(self.wall.outer, self.half_width or 0), self.half_angle
        return Path.sector(self.ledge, reach, self.middle - half, self.middle + half)

    @property
    def plate_screws(self) -> list[Spot]:
        """Where the screws enter the lower plate."""
        placed = Placement().turned("z", self.middle).apply([(*at, 0) for at in self.screws])
        return [(x, y) for x, y, _ in placed.tolist()]

    def assembly(self) -> Assembly:
        """The lower flare and the upper one, which is the same part turned over."""
        lower = Placement().turned("z", self.middle)
        upper = FLIPPED.then(lower).moved(z=self.wall.plates.gap)
        pair = Assembly.of(self.part(self.wall.grooves), lower, upper)
        return pair + Assembly(findings=tuple(wall_findings(self.wall)))

    def fasten(self, made: Assembly, plates: tuple[str, str], recess: float) -> Assembly:
        """Each flare screwed to the back of its plate, the lower and the upper, in blind threads.

        The upper plate's face is hollowed as deep as `recess`.
        """
        sizes, fits = self.wall.plates, []
        sides = (("lower", UP, -self.thickness), ("upper", DOWN, sizes.gap + self.thickness))
        for plate, (side, axis, z) in zip(plates, sides, strict=True):
            floor = sizes.thickness / 4 + recess * (side == "upper")
            if sizes.thickness - floor < sizes.screw.tap_drill:
                least = (sizes.screw.tap_drill + floor - sizes.thickness / 4) / 0.75 + 0.05
                message = (
                    f"plates.thickness: {sizes.thickness:g} mm holds too little thread for the "
                    f"flares' {sizes.screw.name} screws. Use thickness >= {least:.1f} mm, or a "
                    "smaller plates.screw."
                )
                tries = [{"plates.thickness": math.ceil(least)}]
                raise CannotMakeError("plate-too-thin", message, plate, tries=tries)
            points, among = [(*at, z) for at in self.plate_screws], ("flare", plate)
            screws = Screws(sizes.screw, floor=floor)
            made = fasten(made, "flare-screw", screws, points, axis, into=plate, among=among)
            room, filler = Term("flare", "seat_depth"), Term(plate, "thickness")
            step = sizes.wavelength / 50
            fits.append(Fit(f"{side}-flare-flush", (room,), (filler,), -step, step))
        return made + Assembly(fits=tuple(fits))

    def part(self, grooves: Features) -> Part:
        """The flare around these grooves."""
        wall, plates, turned = self.wall, self.wall.plates, self.half_width is None
        stock, rim, back = plates.stock, plates.radius, -plates.thickness
        seat, level = stock.process.position_tolerance, stock.process.height_tolerance
        surface, throat, mouth = _surface(wall, grooves), wall.throat, wall.mouth
        along, z = surface.points.T
        if turned and stock.process.method == "milling":
            stock = stock.by("cnc-lathe")
        return stock.part(
            "flare",
            *(self._milled(surface, self.half_width) if self.half_width else self._turned(surface)),
            features=grooves,
            quantity=2,
            dimensions=(
                Dimension("seat_radius", rim, (0, 0, 0), (rim, 0, 0), "plan", "radius", seat),
                Dimension.along_z("seat_depth", back, 0, rim, tolerance=level),
                Dimension("throat", throat, (0, 0, 0), (throat, 0, 0), "section"),
                Dimension(
                    "wall_run", mouth - throat, (throat, 0, 0), (mouth, 0, -wall.drop), "section"
                ),
                Dimension.along_z("wall_drop", -wall.drop, 0, mouth),
            ),
            datums=(
                Datum("A", "the ledge that meets the plate's back", (rim - 1, 0, back), "section"),
            ),
            guides=(Guide("LATHE" if turned else "PROFILE", surface),),
            tables={"profile": {"radius_mm" if turned else "x_mm": along, "z_mm": z}},
            finish="as machined; no paint or anodizing on the grooved wall or the seat",
            notes=(
                f"{len(grooves)} grooves {grooves.size[0]:.4g} mm wide run square to datum A. "
                "Their depths, in the features table, are taken at their center lines.",
                f"The wall falls at {math.degrees(wall.shape.angle):.2f}° and ends in a lip of "
                f"radius {wall.lip:g} mm.",
                *(("Turn a full ring, and cut the sector from it.",) if turned else ()),
                "The seat has to touch the plate's rim all along, flush with the plate's face.",
            ),
            rebuild=self.part,
        )

    def _turned(self, surface: Path) -> tuple[Shape, ...]:
        rim, back, bottom = self.wall.plates.radius, -self.wall.plates.thickness, -self.thickness
        seat = [(self.ledge, bottom), (self.ledge, back), (rim, back), (rim, 0.0)]
        profile = surface.closed_through([(self.wall.outer, bottom), *seat])
        return (Revolution(profile, -self.half_angle, 2 * self.half_angle),)

    def _milled(self, surface: Path, side: float) -> tuple[Shape, ...]:
        """A straight wall, behind which a flat apron reaches back to the round plate."""
        plates, throat, half = self.wall.plates, self.wall.throat, self.half_angle
        rim, back, bottom = plates.radius, -plates.thickness, -self.thickness
        if throat < rim + 0.05:
            message = (
                "flare.cutoff_ring: a straight flare needs some of the ring for itself. Use "
                f"cutoff_ring >= {rim + 0.05 - plates.lens_radius:.4g} mm."
            )
            tries = [{"flare.cutoff_ring": round_up(rim + 0.05 - plates.lens_radius, 0.01)}]
            raise CannotMakeError("cutoff-ring-too-narrow", message, "flare", tries=tries)

        def apron(inner: float) -> Path:
            corner, end = polar(rim, half), polar(inner, half)
            points = [corner * (1, -1), (throat, -side), (throat, side), corner, end, end * (1, -1)]
            return Path.through(np.array(points), [0, 0, 0, 0, arc_bulge(-2 * half), 0])

        profile = surface.closed_through([(self.wall.outer, bottom), (throat, bottom)])
        return (
            Extrusion(apron(rim), back, 0.0),
            Extrusion(apron(self.ledge), bottom, back),
            Extrusion(profile, -side, side, placement=UPRIGHT),
        )


def size_flares(table: Flares, plates: RoundPlates) -> FlarePair:
    """The flares in the sector that holds every ray over the scan, and the screws that fit it."""
    wall, screw = size_wall(table, plates), plates.screw
    radius, rim, scan = plates.lens_radius, plates.radius, plates.scan
    half, side = scan + math.asin(radius / rim), None
    if table.grooves == "straight":
        side = round((radius + plates.wavelength + wall.outer * math.sin(scan)) / math.cos(scan), 3)
        half = max(half, math.atan2(side, wall.throat))
    start, end = plates.direction - half, plates.direction + half
    if plates.mirrored:
        start = max(start, 0.0)
    half, seat = (end - start) / 2, screw.head + 1
    circle = max(rim - seat / 2, rim / 2)
    spread = 0.8 * (half - math.asin(min((screw.clearance / 2 + 0.5) / circle, 1)))
    if spread < 0 or rim - circle < screw.tap_drill / 2 + 0.5:
        message = (
            f"plates.rim: plates {2 * rim:.3g} mm across have no room for the flares' "
            f"{screw.name} screws. Use rim >= {seat - radius:.1f} mm, or a smaller plates.screw."
        )
        raise CannotMakeError("lens-too-small-for-flares", message, "flare")
    count = min(1 + int(2 * circle * math.sin(min(spread, 1)) / seat), 3 + int(circle * half / 40))
    angles = np.linspace(-spread, spread, count) if count > 1 else np.zeros(1)
    screws = tuple((x, y) for x, y in polar(circle, angles).round(3).tolist())
    floor = max(float(-wall.grooves.bottom.min()), wall.drop + wall.lip)
    thickness = round_up(max(floor + _BACKING, plates.thickness + _LEDGE), 0.5)
    ledge = round(max(rim - seat, 0.25), 3)
    return FlarePair(wall, (start + end) / 2, half, side, ledge, thickness, screws)


def _surface(wall: FlareWall, grooves: Features) -> Path:
    """The surface from the throat over the grooves to the end of the lip, as (radius, z)."""
    slope = math.tan(wall.shape.angle)
    inner, outer = grooves.x - grooves.size / 2, grooves.x + grooves.size / 2
    x = np.column_stack([inner, inner, outer, outer])
    z = (wall.throat - x) * slope
    z[:, 1:3] = grooves.bottom[:, None]
    edges = np.r_[wall.throat, x[:, 1:3].ravel(), wall.mouth]
    if np.diff(edges).min() <= 0 or (z[:, 3] <= z[:, 2]).any():
        raise CannotMakeError(
            "grooves-degenerate",
            "flare.pitch: the grooves run into each other, or are too shallow for the slope of "
            "the wall. Use a thicker flare.tooth, a finer pitch or a greater flare.depth.",
            "flare",
        )
    lip_end = (wall.outer, -wall.drop - wall.lip * math.cos(wall.shape.angle))
    corners = np.column_stack([x.ravel(), z.ravel()])
    points = np.vstack([(wall.throat, 0), corners, (wall.mouth, -wall.drop), lip_end])
    bulges = np.zeros(len(points))
    bulges[-2] = arc_bulge(wall.shape.angle - math.pi / 2)
    return Path.through(points, bulges, closed=False)
