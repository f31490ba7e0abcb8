"""The face that the user's waveguide flange is screwed to.

A face has a frame of its own. The origin is the middle of the opening, z points into the metal,
and the electric field lies along y. `at` takes that frame into the part's:

    face = FlangeFace(guide, at=Placement().moved(z=-8))
    made = Assembly.of(face.cut_into(block), place) + face.fitted(block.name, beam, place)

The guide's own opening is the caller's to cut.
"""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction

from lenswright.antenna import Assembly, Port, Purchase
from lenswright.geometry.part import Bore, Part, Point
from lenswright.geometry.placement import Placement
from lenswright.hardware.waveguides import FlangeHole, Waveguide

_STEEL = "stainless steel"
_SCREWS = {
    "4-40 UNC": (2.845, 0.635, Fraction(5, 16)),
    "6-32 UNC": (3.505, 0.794, Fraction(3, 8)),
    "8-32 UNC": (4.166, 0.794, Fraction(7, 16)),
    "M5": (5.0, 0.8, Fraction(16)),
    "M6": (6.0, 1.0, Fraction(16)),
}
"""A thread's diameter and pitch in mm, and its screw's length, in inches or mm as the thread is.
That length leaves about 1.5 diameters beyond a flange of the usual thickness."""
HELD = 0.03
"""Plus or minus, in mm, on the spacing of a flange's holes."""


@dataclass(frozen=True)
class FlangeFace:
    """The tapped holes and pin holes that a standard guide's flange needs."""

    guide: Waveguide
    at: Placement = field(default_factory=Placement)

    @property
    def depth(self) -> float:
        """Of its holes. A part needs a millimeter more to keep them blind."""
        diameter, pitch, _ = _SCREWS[self._thread]
        return float(math.ceil(1.5 * diameter + 3 * pitch))

    def cut_into(self, part: Part) -> Part:
        """The part with the holes, and the note for its drawing."""
        note = (
            f"The face with the {self._thread} holes takes a {self.guide.name} guide with a "
            f"{self.guide.flange.name} flange. Keep it flat and bare, and the edges of the opening "
            "sharp. Check the pattern against the mating flange first."
        )
        bores = (
            Bore(h.across, h.up, h.diameter, 0.0, self.depth, h.callout, "", self.at, HELD)
            for h in self.guide.flange.holes
        )
        return replace(part, bores=(*part.bores, *bores), notes=(*part.notes, note))

    def fitted(self, part: str, beam: Point, place: Placement | None = None) -> Assembly:
        """The port, and its screws and pins, for a part at `place`. `beam` is in the assembly."""
        guide = self.guide
        port = Port("feed", "rectangular", (guide.width, guide.height), *_AXES, beam)
        port = port.placed(self.at.then(place or Placement()))
        port = replace(port, beam=beam, standard=guide.name, flange=guide.flange.name, part=part)
        return Assembly(ports=(port,), purchases=self.purchases())

    def purchases(self, purpose: str = "feed") -> tuple[Purchase, ...]:
        """A round flange has threads of its own, and two fixed pins that enter either diagonal."""
        thread, count = self._thread, len(self._tapped)
        if count < len(self.guide.flange.holes):
            return (
                Purchase(f"Captive waveguide flange screw {thread}", count, _STEEL, purpose),
                Purchase("Flange pin 0.0615 × 3/8 in", 2, _STEEL, purpose),
            )
        length = _SCREWS[thread][2]
        size = f"ISO 4762 {thread}×{length}" if thread[0] == "M" else f"{thread} × {length} in"
        return (Purchase(f"Socket screw {size}", count, _STEEL, purpose),)

    @property
    def _tapped(self) -> list[FlangeHole]:
        return [hole for hole in self.guide.flange.holes if hole.callout.endswith(" tapped")]

    @property
    def _thread(self) -> str:
        return self._tapped[0].callout.removesuffix(" tapped")


_AXES: tuple[Point, Point, Point] = ((0.0, 0.0, 0.0), (0.0, 0.0, 1.0), (0.0, 1.0, 0.0))
"""A face's origin, axis and field, in its own frame."""
