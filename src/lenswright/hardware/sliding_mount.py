"""A stack of metal plates that feeds a lens through its flat face, at one of several offsets.

The feed stays at the origin, and the lens moves over it along x. Both run on two rails of screws
and dowels, at plus and minus y. Where two offsets' dowel holes would run into each other, they
take turns between several rows, and the lens's flange has a hole in each row.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import combinations
from typing import Any

from lenswright.antenna import Assembly, Joint, Port
from lenswright.fabrication.materials import Material
from lenswright.fabrication.processes import Process
from lenswright.fabrication.stock import Stock
from lenswright.geometry.part import Bore, Datum, Dimension, Part, Point
from lenswright.geometry.path import Path
from lenswright.geometry.placement import Placement
from lenswright.geometry.shapes import Extrusion
from lenswright.hardware.fasteners import SEAT_EDGE, Screw
from lenswright.hardware.flanged_base import Back
from lenswright.hardware.joints import DOWN, Pins, Screws, fasten
from lenswright.hardware.plates import HolePattern, Spot, plate
from lenswright.hardware.stacks import drilled
from lenswright.physics.elliptical.feeds import Feed, LeakyWaveFeed
from lenswright.physics.elliptical.slot_match import Step
from lenswright.physics.elliptical.spectrum import ScanPlane
from lenswright.units import round_down, round_up, rounded

SPACER, SLOT_PLATE, BASE = "cavity-spacer", "slot-plate", "base-plate"
SHIMS = ("matching-plate-1", "matching-plate-2")
"""From the guide toward the slots."""
_FINEST_WIRE = 0.005
_SOLDERED = Joint.bond(
    "feed-bond",
    (SLOT_PLATE, *reversed(SHIMS), BASE),
    "Solder paste, or silver epoxy for aluminum",
    f"Lay {SHIMS[0]}, {SHIMS[1]} and {SLOT_PLATE} on {BASE}, in that order, over the pins. "
    "Bond them under a flat weight, with the thinnest film, and keep it out of the openings. The "
    "screws cannot press them together under the cavity.",
)


@dataclass(frozen=True)
class Rails:
    """Where the dowels and screws go, and how large that makes the flange."""

    axes: Sequence[float]
    """For each beam, the x of the lens's axis."""
    fitted: int
    """The beam whose holes have the dowels in them."""
    radius: float
    """Of the lens."""
    clear: tuple[float, float]
    """How far from the feed's axis, in x and y, the windows and pockets reach."""
    screw: Screw
    dowel: float
    keyed: bool = False
    """Whether the lens goes on only one way round: its two pins differ in size, and the screws at
    +x stand further out."""

    @property
    def middle(self) -> float:
        return (max(self.axes) + min(self.axes)) / 2

    @property
    def travel(self) -> float:
        """How far the lens moves to either side of the middle."""
        return (max(self.axes) - min(self.axes)) / 2

    @cached_property
    def rows(self) -> list[float]:
        """The y of each row of dowels. The screws are in the first."""
        axes, step = self.axes, self.dowel + SEAT_EDGE
        count = next(
            n
            for n in range(1, len(axes) + 1)
            if all(abs(a - b) >= step for r in range(n) for a, b in combinations(axes[r::n], 2))
        )
        first = round_up(max(self.radius, self.clear[1]) + self.screw.seat(self.dowel) / 2, 0.5)
        return [first + i * step for i in range(count)]

    @property
    def flange(self) -> tuple[float, float]:
        """Half of the flange's size along x and y, about the lens's axis."""
        (x, y), land = self.screws(0.0)[0], self.screw.seat(self.dowel) / 2
        covered = max(self.radius, max(map(abs, self.axes)) + self.clear[0])
        return (
            round_up(max(x + self.travel + land, covered + SEAT_EDGE), 0.5),
            round_up(max(y + land, self.rows[-1] + self.dowel / 2 + SEAT_EDGE), 0.5),
        )

    def dowels(self, beam: int) -> list[Spot]:
        return [(self.axes[beam], side * self.rows[beam % len(self.rows)]) for side in (1, -1)]

    def screws(self, about: float) -> list[Spot]:
        reach = round_up(max(self.travel + self.screw.seat(self.dowel), 0.7 * self.radius), 0.5)
        ends = (reach + self.keyed * round_up(self.screw.clearance / 2, 0.5), -reach)
        return [(about + x, j * self.rows[0]) for x in ends for j in (1, -1)]


@dataclass(frozen=True)
class Stack:
    """A base plate with a guide and, for two slots, their shims, foil and the cavity's spacer."""

    rails: Rails
    feed: Feed
    plane: ScanPlane
    guide: float
    """The side of the square guide, where `back` has no standard one."""
    cavity_radius: float
    base_thickness: float
    foil_thickness: float
    metal: Material
    process: Process
    """That of the lens. The plates locate the lens, and so are held to its tolerances."""
    back: Back = field(default_factory=Back)
    steps: Sequence[Step] = ()

    def assembly(self, beam_angle: float) -> Assembly:
        """The plates from the lens's face down, and the port of a beam that leans so far to -x."""
        shims = [self._shim(name, step) for name, step in zip(SHIMS, self.steps, strict=False)]
        plates = [*reversed(shims), self._base_plate()]
        if isinstance(self.feed, LeakyWaveFeed):
            plates = [self._spacer(self.feed.cavity), self._slot_plate(self.feed), *plates]
        stack, z = Assembly(), self.feed.standoff
        for part in plates:
            stack += Assembly.of(part, Placement().moved(z=z))
            z -= part.dimension("thickness")
        beam = (round(-math.sin(beam_angle), 9) + 0.0, 0.0, round(math.cos(beam_angle), 9))
        if face := self.back.face(z):
            return stack + face.fitted(BASE, beam)
        size, across = (self.guide, self.guide), self._at(1.0, 0.0)
        port = Port("feed", "rectangular", size, (0, 0, 0), (0, 0, 1), across, beam, part=BASE)
        return stack + Assembly(ports=(port.placed(Placement().moved(z=z)),))

    def fasten(self, made: Assembly, lens: str, lenses: Collection[str], top: float) -> Assembly:
        """`lens`, whose flange ends at the height `top`, pinned and screwed to the plates.

        The plates get the holes of every other beam too, and all `lenses` a hole in each row.
        """
        rails, fan = self.rails, len(self.rails.axes) > 1
        screws, dowels = rails.screws(rails.middle), rails.dowels(rails.fitted)
        pins = Pins(rails.dowel, self.process, movable=fan)
        sets = zip((pins, pins.unlike), ([at] for at in dowels), strict=True)
        for pin, spots in sets if rails.keyed else [(pins, dowels)]:
            made = fasten(made, "lens-dowel", pin, [(*at, top) for at in spots], DOWN, into=BASE)
        made += Assembly(joints=(_SOLDERED,) if self.steps else ())
        heads = [(*at, top) for at in screws]
        made = fasten(made, "lens-screw", Screws(rails.screw), heads, DOWN, into=BASE)
        pinned = {p.name: b for p in made.parts for b in p.bores if b.joint == "lens-dowel"}
        rows = [(0.0, side * y) for y in rails.rows for side in (1, -1)]
        beams = [at for beam in range(len(rails.axes)) for at in rails.dowels(beam)]
        parts = []
        for part in made.parts:
            spare: list[Bore] = []
            if part.name in lenses:
                hole = pinned[lens]
                if part.name != lens:
                    hole = replace(hole, bottom=0.0, top=part.dimension("flange_thickness"))
                spare = [replace(hole, x=x, y=y, joint="") for x, y in rows]
            elif part.name in pinned:
                spare = [replace(pinned[part.name], x=x, y=y, joint="") for x, y in beams]
            parts.append(part.edited(partial(drilled, spare)) if fan and spare else part)
        return replace(made, parts=tuple(parts))

    def _at(self, e: float, h: float) -> Point:
        """The point that lies `e` along the feed's electric field, and `h` across it."""
        return (h, e, 0.0) if self.plane == "H" else (e, h, 0.0)

    def _spacer(self, height: float) -> Part:
        notes = ["The thickness is the height of the cavity, and tunes the feed."]
        stated = [Dimension.diameter("window", self.cavity_radius)]
        return self._plate(SPACER, height, [Path.circle(self.cavity_radius)], stated, notes)

    def _slot_plate(self, feed: LeakyWaveFeed) -> Part:
        """The ground plane. Its two slots lie across the electric field."""
        at, e, h, wide = self._at, feed.slot_spacing / 2, feed.slot_length / 2, feed.slot_width / 2
        slots = [Path.rectangle(*at(c - wide, -h)[:2], *at(c + wide, h)[:2]) for c in (e, -e)]
        stated = [
            Dimension("slot_length", feed.slot_length, at(e, -h), at(e, h), "plan"),
            Dimension("slot_width", feed.slot_width, at(-e - wide, h), at(-e + wide, h), "plan"),
            Dimension("slot_spacing", feed.slot_spacing, at(-e, 0), at(e, 0), "plan"),
        ]
        notes = ["Etch the slots and the holes from one mask, or laser-cut them. Keep it flat."]
        if self.steps:
            stated = [replace(size, tolerance=_close(feed.slot_length)) for size in stated]
            notes = ["The slots set the match. Laser-cut them, if etching cannot hold their sizes."]
        foil = self._plate(SLOT_PLATE, self.foil_thickness, slots, stated, notes)
        etched = replace(foil, process="etching", finish=foil.finish.replace("machined", "etched"))
        return foil if self.process.method == "ideal" else etched

    def _window(self, width: float, height: float) -> tuple[Path, list[Dimension]]:
        """An opening on the feed's axis, whose height lies along the electric field."""
        at, e, h = self._at, height / 2, width / 2
        held = _close(width)
        return Path.rectangle(*at(-e, -h)[:2], *at(e, h)[:2]), [
            Dimension("opening", width, at(e, -h), at(e, h), "plan", tolerance=held),
            Dimension("opening_height", height, at(-e, h), at(e, h), "plan", tolerance=held),
        ]

    def _shim(self, name: str, step: Step) -> Part:
        window, stated = self._window(step.width, step.height)
        notes = ["The opening and the thickness match the guide to the slots. Cut it by wire."]
        return self._plate(name, step.length, [window], stated + self._offset, notes, **self._wired)

    def _base_plate(self) -> Part:
        half = self.guide / 2
        guide, stated = (
            Path.rectangle(-half, -half, half, half),
            [Dimension.along_x("opening", -half, half)],
        )
        if standard := self.back.guide:
            guide, stated = self._window(standard.width, standard.height)
        notes = ["The opening is the waveguide. Cut it by wire."]
        if len(self.rails.axes) > 1:
            notes.append("Each pair of dowel holes sets one beam. The table of beams says which.")
        return self._plate(
            BASE, self.base_thickness, [guide], stated + self._offset, notes, **self._wired
        )

    @property
    def _offset(self) -> list[Dimension]:
        """From the line of the dowels to the feed's axis, unless it lies on that line."""
        (x, y), held = self.rails.dowels(self.rails.fitted)[0], self.process.position_tolerance
        offset = Dimension("feed_offset", abs(x), (x, y, 0), (0, y, 0), "plan", tolerance=held)
        return [offset] if x else []

    @property
    def _wired(self) -> dict[str, Any]:
        """For a plate with a guide through it. These corners raise the cutoff by about 1 %."""
        standard = self.back.guide
        radius = round_down(standard.width / 12 if standard else self.guide / 10, 0.001)
        limits = {"cutter": 2 * radius}
        return {"further_processes": ("wire-edm",), "corner_radius": radius, "limits": limits}

    def _plate(
        self,
        name: str,
        thick: float,
        cut: list[Path],
        stated: list[Dimension],
        notes: list[str],
        **details: Any,
    ) -> Part:
        """A plate with its top at z = 0, which lies under the flange wherever that is."""
        rails = self.rails
        held = self.process.height_tolerance if name in (SPACER, *SHIMS) else None
        half_x, half_y = rails.flange[0] + rails.travel, rails.flange[1]
        left, right = rails.middle - half_x, rails.middle + half_x
        if name == BASE:
            x, y = self.back.reach
            left, right, half_y = min(left, -x), max(right, x), max(half_y, y)
        screws, dowels = rails.screws(rails.middle), rails.dowels(rails.fitted)
        on_top = ((3 * left + rails.middle) / 4, 0, 0)
        made = plate(
            Stock.metal(self.metal, self.process),
            name,
            Extrusion(Path.rectangle(left, -half_y, right, half_y), -thick, 0.0, tuple(cut)),
            Datum("A", "the face toward the lens", on_top, "section"),
            Dimension.along_z("thickness", -thick, 0, right, tolerance=held),
            HolePattern("lens", rails.screw, screws, rails.dowel, dowels),
            dimensions=stated,
            finish="as machined; bare or gold-plated, with no paint or anodizing",
            notes=tuple(notes),
            **details,
        )
        return self.back.cut_into(made, (left, right), thick) if name == BASE else made


def _close(width: float) -> float:
    """The tolerance on an opening of this width that the match depends on."""
    return max(rounded(width / 100, 1), _FINEST_WIRE)
