"""A conical horn that stands on a round plate, with its guide through the plate.

The plate's face is z = 0, and the horn opens toward +z. A `Transition` behind it gives the flange.
"""

import math
from dataclasses import dataclass, replace

from lenswright.fabrication.stock import Stock
from lenswright.geometry.part import Datum, Dimension, Part
from lenswright.geometry.path import Path
from lenswright.geometry.shapes import Revolution
from lenswright.units import round_up, rounded

_THROAT = 0.39
"""The guide's radius in wavelengths: a third above cutoff, and a third below that of TM11."""
_PHASE_ERROR = 0.1
"""In wavelengths, by which the rim of the mouth lags its middle."""
_STEEPEST = math.radians(15)


@dataclass(frozen=True)
class RoundHorn:
    """The radii of the throat and the mouth, the length between them, and the wall."""

    throat: float
    mouth: float
    length: float
    wall: float

    @classmethod
    def of(cls, wavelength: float, mouth: float, length: float | None = None) -> "RoundHorn":
        """With a mouth of this radius. By default it is long enough to lose little to phase."""
        throat = rounded(_THROAT * wavelength)
        mouth = max(mouth, throat)
        apex = max(mouth**2 / (2 * _PHASE_ERROR * wavelength), mouth / math.tan(_STEEPEST))
        usual = rounded(max(apex * (1 - throat / mouth), wavelength / 2))
        return cls(throat, mouth, length or usual, max(0.6, round_up(wavelength / 6, 0.1)))

    @property
    def apex(self) -> float:
        """Of the cone, behind the mouth."""
        return self.length * self.mouth / max(self.mouth - self.throat, 1e-6)

    @property
    def outline(self) -> list[tuple[float, float]]:
        """Of the wall above the plate, as (radius, z), from the inside to the outside."""
        outer = self.mouth + self.wall
        return [(self.throat, 0.0), (self.mouth, self.length), (outer, self.length), (outer, 0.0)]

    def on_plate(self, metal: Stock, name: str, radius: float, thickness: float) -> Part:
        """Both as one turned part."""
        plate = bored_plate(metal, name, radius, self.throat, thickness)
        back = [(radius, 0.0), (radius, -thickness), (self.throat, -thickness)]
        own = (
            Dimension.diameter("mouth", self.mouth, self.length, "section"),
            Dimension.along_z("horn_length", 0.0, self.length, self.mouth + self.wall),
        )
        shape = Revolution(Path.through([*self.outline, *back]))
        return replace(plate, shapes=(shape,), dimensions=(*plate.dimensions, *own))


def bored_plate(metal: Stock, name: str, radius: float, throat: float, thickness: float) -> Part:
    """A turned plate below z = 0, with a round guide of the radius `throat` through it."""
    held = max(rounded(throat / 100, 1), 0.01)
    turned = metal if metal.process.method == "ideal" else metal.by("cnc-lathe")
    return turned.part(
        name,
        Revolution(Path.rectangle(throat, -thickness, radius, 0.0)),
        dimensions=(
            Dimension.diameter("diameter", radius),
            Dimension.diameter("throat", throat, -thickness, "section", tolerance=held),
            Dimension.along_z("thickness", -thickness, 0.0, -radius, tolerance=2 * held),
        ),
        datums=(Datum("A", "the face toward the lens", (0.9 * radius, 0, 0), "section"),),
        finish="as machined; no paint or anodizing on the faces or in the bore",
        notes=("Keep both faces flat, and the edges of the bore sharp.",),
    )
