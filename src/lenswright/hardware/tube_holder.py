"""A plastic tube that holds a round lens above a plate or a board.

It stands on z = 0 with a foot for screws, and has a seat at its top that the lens's rim drops into.
No face of it looks down steeply, so it prints as it stands.
"""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from lenswright.antenna import Assembly, Fit, Joint, Term
from lenswright.arrays import Floats
from lenswright.fabrication.stock import Stock
from lenswright.geometry.fitting import fit_arcs
from lenswright.geometry.part import Datum, Dimension, Part
from lenswright.geometry.path import Path
from lenswright.geometry.placement import Placement
from lenswright.geometry.shapes import Extrusion, Revolution, Shape
from lenswright.hardware.fasteners import Screw
from lenswright.hardware.joints import DOWN, Screws, fasten
from lenswright.hardware.plates import Spot
from lenswright.hardware.screws import THREADS

HOLDER = "holder"
FLARE = 2.0
"""How far the wall rises, for each millimeter by which it widens under the seat."""


def seat_of(screw: Screw) -> float:
    """The radius that a screw's washer needs, with a little room."""
    return THREADS[screw.name].washer[1] / 2 + 0.5


@dataclass(frozen=True)
class TubeHolder:
    """Radii and heights."""

    bore: float
    wall: float
    land: float
    """The width of the top, at least the wall's. Half of it is the seat, and half the lip."""
    seat: float
    """The height at which the lens's rim lies."""
    lip: float
    foot: float
    """Its thickness."""
    screw: Screw
    spots: tuple[Spot, ...]
    """Where the screws stand."""
    round_foot: bool = True
    """Whether the foot is a ring as wide as the screws need. Else each screw has an ear."""

    @property
    def reach(self) -> float:
        """The radius of the foot, as far as it is round."""
        return self.span if self.round_foot else self.bore + self.wall

    @property
    def span(self) -> float:
        """The radius of a circle around the whole foot."""
        screws = float(np.hypot(*np.transpose(self.spots)).max()) + seat_of(self.screw)
        return round(max(screws, self.bore + self.wall), 2)

    def outline(self) -> Floats:
        """Of all that is round, as (radius, z)."""
        foot = [(self.reach, 0), (self.reach, self.foot), (self.bore + self.wall, self.foot)]
        return np.array([(self.bore, 0), *foot, *self._top()], dtype=float)

    def _top(self) -> list[Spot]:
        middle, outer, top = self.bore + self.land / 2, self.bore + self.land, self.seat + self.lip
        flare = [(self.bore + self.wall, self.seat - FLARE * (self.land - self.wall))]
        flare = [*flare, (outer, self.seat)] if self.land > self.wall else []
        return [*flare, (outer, top), (middle, top), (middle, self.seat), (self.bore, self.seat)]

    def part(self, stock: Stock, held: float | None) -> Part:
        """Without the holes of its screws. `held` is the tolerance on the seat's height."""
        process, outer = stock.process, self.bore + self.wall
        shapes: tuple[Shape, ...] = (Revolution(Path.through(self.outline())),)
        if not self.round_foot:
            tube = [(self.bore, self.foot), (outer, self.foot), *self._top()]
            shapes = (self._ears(), Revolution(Path.through(tube)))
        top = self.seat + self.lip
        return stock.part(
            HOLDER,
            *shapes,
            dimensions=(
                Dimension.diameter("bore", self.bore, self.seat / 2, "section"),
                Dimension.diameter("seat_diameter", self.bore + self.land / 2, top, "section"),
                Dimension.diameter("outer_diameter", outer, self.foot),
                Dimension.along_z("seat_height", 0, self.seat, -self.bore, tolerance=held),
                Dimension.along_z("height", 0, top, -outer),
                Dimension.along_z("foot_thickness", 0, self.foot, self.reach),
            ),
            datums=(Datum("A", "the underside of the foot", (outer, 0, 0), "section"),),
            finish="as made; no paint or coating",
            notes=("Print it standing on its foot, solid, with no supports.",) * process.printed,
            corner_radius=None if self.round_foot else seat_of(self.screw),
        )

    def _ears(self) -> Extrusion:
        """The tube's own ring, with a tongue from its wall to each screw."""
        middle, origin = self.bore + self.wall / 2, shapely.Point(0, 0)
        ring = origin.buffer(self.bore + self.wall, 512) - origin.buffer(self.bore, 512)
        for spot in np.array(self.spots):
            radius = float(np.hypot(*spot))
            tongue = shapely.LineString([spot, spot * middle / radius]).buffer(
                seat_of(self.screw), 64
            )
            side = origin.buffer(middle, 512)
            ring |= tongue - side if radius > middle else tongue & side
        outer, *windows = map(_arcs, (ring.exterior, *ring.interiors))
        return Extrusion(outer, 0.0, self.foot, tuple(windows))

    def on_board(self, tube: Part, thickness: float, z: float) -> Assembly:
        """Its part, with screws and nuts through the user's board, whose top is at `z`."""
        far = float(np.abs(self.spots).max()) + 4 * self.screw.head
        sheet = Extrusion(Path.rectangle(-far, -far, far, far), -thickness, 0.0)
        board = replace(tube, name="board", shapes=(sheet,))
        alone = Assembly.of(tube, place := Placement().moved(z=z))
        screws, points = Screws(self.screw, nuts=True), self.points(z + self.foot)
        both = fasten(alone + Assembly.of(board, place), "board-screws", screws, points, DOWN)
        holder = both.parts[0]
        holder = replace(holder, bores=tuple(replace(bore, joint="") for bore in holder.bores))
        joints = tuple(
            replace(j, parts=(HOLDER,), instruction=j.instruction.replace(" board", " your board"))
            for j in both.joints
        )
        return replace(both, parts=(holder,), instances=alone.instances, joints=joints)

    def points(self, height: float) -> Floats:
        """Where the screws enter a foot."""
        return np.insert(np.array(self.spots), 2, height, axis=1)


def seated(lens: str, side: str) -> Assembly:
    """The fit and the bond of a lens in the holder, with this side of it toward the feed."""
    step = (
        f"Lay {lens} in the seat of {HOLDER}, with its {side} toward the feed. Fix it with three "
        "drops of adhesive on its rim, and keep the faces clean. PTFE, polyethylene and "
        "polypropylene need a primer."
    )
    fit = Fit(
        f"{lens}-in-{HOLDER}", (Term(HOLDER, "seat_diameter"),), (Term(lens, "rim_diameter"),)
    )
    bond = Joint.bond(f"{lens}-bond", (lens, HOLDER), "Adhesive for plastics", step)
    return Assembly(joints=(bond,), fits=(fit,))


def _arcs(ring: shapely.LinearRing) -> Path:
    """Arcs between the ring's corners, of which it has at least two, or else its circle."""
    points = shapely.get_coordinates(shapely.segmentize(ring, 0.1))[:-1]
    onward = (np.roll(points, -1, axis=0) - points) @ np.array([1, 1j])
    corners = np.flatnonzero(np.abs(np.angle(onward / np.roll(onward, 1))) > 0.1)
    if not len(corners):
        return Path.circle(float(np.hypot(*points.T).max()))
    twice, ends = np.vstack([points, points]), np.append(corners[1:], corners[0] + len(points))
    pieces = [fit_arcs(twice[a : b + 1]) for a, b in zip(corners, ends, strict=True)]
    return Path.through(
        np.vstack([piece.points[:-1] for piece in pieces]),
        np.concatenate([piece.bulges[:-1] for piece in pieces]),
    )
