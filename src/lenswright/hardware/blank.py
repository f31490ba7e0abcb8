"""Round sheets and plates, with the ears, dowels and screws that hold a stack of them together."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from lenswright.antenna import Assembly, Joint
from lenswright.arrays import Floats
from lenswright.fabrication.processes import Process
from lenswright.fabrication.stock import Stock
from lenswright.fabrication.tolerances import outline_tolerance
from lenswright.geometry.features import Features
from lenswright.geometry.part import Datum, Dimension, Part
from lenswright.geometry.path import Path, arc_bulge
from lenswright.geometry.shapes import Extrusion
from lenswright.hardware.fasteners import SCREWS, dowel_datums, dowel_spacing
from lenswright.hardware.plates import HolePattern, Spot

ALL_THROUGH = "All holes go through. Clear them of chips, burrs and resin."
"""The note on every sheet."""


@dataclass(frozen=True)
class Blank:
    """An outline: a circle, with an ear at +y and at -y if it has a `dowel`."""

    radius: float
    dowel: float = 0.0
    land: float = 0.0
    """The material beside a fastener's hole."""
    tolerance: float | None = None
    """On the distance between the dowels."""

    hole: float = 0.0
    """The one size of hole that a sheet has for its pins and its screws, if not the `dowel`."""
    key: float = 0.0
    """How far the pin at -y stands off the line of the other three holes. A sheet that is
    turned round or over then does not take its screws. Both ears are wider by as much, so that
    the antenna keeps its mirror plane."""

    @property
    def fasteners(self) -> tuple[float, float]:
        """The distances of a dowel and of a screw from the x axis."""
        hole = self.hole or self.dowel
        dowel = math.ceil(self.radius + self.land + hole / 2)
        return dowel, dowel + math.ceil(hole + 1.3 * self.land)

    @property
    def dowels(self) -> list[Spot]:
        return [(0.0, self.fasteners[0]), (self.key, -self.fasteners[0])]

    def _outline(self) -> Path:
        half, end = (self.hole or self.dowel) / 2 + self.land, self.fasteners[1]
        wide = half + self.key
        root, wide_root = (math.sqrt(self.radius**2 - x**2) for x in (half, wide))
        upper = [(wide, wide_root), (wide, end), (-half, end), (-half, root)]
        lower = [(-half, -root), (-half, -end), (wide, -end), (wide, -wide_root)]
        turn, wide_turn = (math.asin(x / self.radius) for x in (half, wide))
        left, right = (arc_bulge(math.pi - 2 * own) for own in (turn, wide_turn))
        return Path.through([*upper, *lower], [0, 1, 0, left, 0, 1, 0, right])

    def fasten(self, stack: Assembly, top: float, process: Process, into: str) -> Assembly:
        """The stack with its pins and screws, from the height `top` down into the part `into`.

        The screw is the largest that passes a pin's hole. If none does, the ears are glued. The
        ears carry some of the field, so pins and screws are of plastic.
        """
        passing = [screw for screw in SCREWS.values() if screw.clearance <= self.dowel]
        screw = replace(passing[-1] if passing else SCREWS["M2"], clearance=self.hole or self.dowel)
        screws = [(0.0, side * self.fasteners[1]) for side in (1, -1) if passing]
        holes = HolePattern("stack", screw, screws, self.dowel, self.dowels, plastic=True)
        stack = holes.fasten(stack, top, process, into)
        if passing:
            return stack
        step = "Clamp the stack on its pins, and run epoxy down the outside of both ears."
        glued = Joint.bond("stack-bond", stack.joints[-1].parts, "Epoxy adhesive", step)
        return stack + Assembly(joints=(glued,))

    def part(
        self,
        stock: Stock,
        name: str,
        bottom: float,
        top: float,
        rim_tolerance: float | None = None,
        **details: Any,
    ) -> Part:
        """A plain plate with this outline. `details` are further fields of `Part`."""
        r = self.radius
        dimensions = [
            Dimension.diameter("diameter", r, top, tolerance=rim_tolerance),
            Dimension.along_z("thickness", bottom, top, r),
        ]
        datums = [Datum("A", "the face at z = 0", (-r * 0.99, 0, 0), "section")]
        if self.dowel:
            one, other = ((x, y, top) for x, y in self.dowels)
            dimensions.append(dowel_spacing(one, other, self.tolerance))
            datums += dowel_datums(one, other)
            details["corner_radius"] = max(2.0, math.ceil((top - bottom) / 8))
        else:
            datums.append(Datum("B", "the axis of the rim", (-r, 0, top), "plan"))
        body = Extrusion(self._outline() if self.dowel else Path.circle(r), bottom, top)
        return stock.part(name, body, dimensions=tuple(dimensions), datums=tuple(datums), **details)

    def sheet(self, stock: Stock, name: str, holes: Features) -> Part:
        """A dielectric with these holes through it, and its lower face at z = 0.

        The solid rim guides a wave of its own, and a tenth of a millimeter more of it can cost a
        rod 0.4 dB at 30 GHz. So it is held as closely as the holes, where the process allows.
        """
        finish = "as printed" if stock.process.printed else "as machined"
        if stock.process.method == "pcb":
            finish = "bare laminate: no copper, plating, mask or legend"
        held, top = outline_tolerance(stock.process), float(holes.top[0])
        notes = [ALL_THROUGH] + ["Cut the outline in the same set-up as the holes."] * bool(held)
        plain = self.part(stock, name, 0.0, top, held, finish=finish, notes=tuple(notes))
        return with_holes(plain, holes.height, holes)


def has_ears(sheet: Part) -> bool:
    """Whether a `Blank`'s part has them."""
    return bool(sheet.bores) and isinstance(sheet.shapes[0], Extrusion)


def with_holes(part: Part, depths: Floats, holes: Features) -> Part:
    """The part with holes whose depths are fixed by its faces, so that only their sizes vary."""
    rebuild = partial(with_holes, replace(part, features=None, rebuild=None), depths)
    return replace(part, features=replace(holes, height=depths), rebuild=rebuild)
