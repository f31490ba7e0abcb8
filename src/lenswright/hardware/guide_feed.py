"""A guide that opens along +z with its field along y: bare, in a round plate, or as a horn.

The plate's face is z = 0, and its matching step, flange and mount lie behind it.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal, Self

from lenswright.antenna import Assembly, Port
from lenswright.antenna.readings import Readings
from lenswright.errors import CannotMakeError, InputError
from lenswright.fabrication.stock import Stock
from lenswright.findings import Finding
from lenswright.geometry.part import Dimension
from lenswright.geometry.path import Path
from lenswright.geometry.placement import Placement
from lenswright.hardware.joints import UP
from lenswright.hardware.mounts import MountKeys
from lenswright.hardware.port_keys import PortKeys
from lenswright.hardware.round_horn import RoundHorn, bored_plate
from lenswright.hardware.transition import STEP, Transition, guide_plate, matching_step
from lenswright.hardware.waveguides import Waveguide
from lenswright.physics.guide_modes import Guide, Rectangular, Round
from lenswright.physics.guide_steps import Step
from lenswright.physics.shaped.apertures import Aperture
from lenswright.schema import Length
from lenswright.units import rounded, wavelength, wavenumber

End = Literal["horn", "round", "rectangular"]

HORN, PLATE = "horn", "feed-plate"
_WINDOW = ("window_width", "window_height", "thickness")
FEED_READS = {
    HORN: ("throat", "mouth", "horn_length", "thickness"),
    PLATE: (*_WINDOW, "throat"),
    STEP: _WINDOW,
}
"""By part, the dimensions that `GuideFeed.as_made` follows."""

_AT_THE_RIM = 2.9
"""The wavenumber times a horn's radius times the sine of the angle at which it is 9 dB down."""
_ROUND_GUIDE = 0.48
"""A round guide's radius in wavelengths. So wide a guide lights a cap, and not its cylinder."""
_THINNEST = 4.2
"""A plate that holds M2.5 screws. A thicker one would narrow the band of the step behind it."""


class HornKeys(PortKeys):
    """A kind's `[feed]` table inherits these, if a conical horn can feed it."""

    mouth: Length | None = None
    """A horn's inside diameter. By default its beam is about 9 dB down at the lens's rim."""
    length: Length | None = None
    """The length of a horn's cone. By default, its mouth has a tenth of a wavelength of phase
    error."""


@dataclass(frozen=True)
class GuideFeed:
    """A standard guide. With a `step`, it opens through a plate, and else it is bare."""

    guide: Waveguide
    opening: Guide
    """What goes through the plate."""
    thickness: float = 0.0
    step: Step | None = None
    horn: RoundHorn | None = None
    adapter: Assembly | None = None
    """What is bought to give it a coaxial jack."""

    @property
    def mouth(self) -> float:
        """Its z."""
        return self.horn.length if self.horn else 0.0

    @property
    def aperture(self) -> Aperture:
        if self.horn:
            return Aperture.conical(self.horn.mouth, self.horn.apex)
        if isinstance(self.opening, Round):
            return Aperture.conical(self.opening.radius)
        return Aperture.rectangular(
            self.opening.width, self.opening.height, baffled=bool(self.step)
        )

    @property
    def chain(self) -> tuple[tuple[Guide, ...], tuple[float, ...]]:
        """The guides from the port to the plate's face, and the lengths of all but the first."""
        port, step = Rectangular(self.guide.width, self.guide.height), self.step
        if step is None:
            return (port, port), (self.guide.width,)
        guides = port, Rectangular(step.width, step.height), self.opening
        return guides, (step.length, self.thickness)

    @classmethod
    def of(
        cls,
        keys: HornKeys,
        end: End,
        frequency: float,
        band: tuple[float, float],
        *,
        reach: float,
        medium: float,
    ) -> tuple[Self, list[Finding]]:
        """For a lens whose rim lies `reach` from the axis, with a `medium` of this permittivity."""
        (guide, findings), horn = keys.standard_guide(band), None
        length, k = wavelength(frequency), wavenumber(frequency)
        opening: Guide = Rectangular(guide.width, guide.height)
        for finding in (finding for finding in findings if finding.code == "waveguide-cut-off"):
            raise CannotMakeError(finding.code, finding.message, tries=[{"feed.waveguide": None}])
        if not keys.parts:
            return cls(guide, opening), findings
        space: Guide = Rectangular.space(k, medium)
        if end == "horn":
            mouth = keys.mouth or rounded(2 * _AT_THE_RIM / k / math.sin(reach))
            horn = RoundHorn.of(length, mouth / 2, keys.length)
            if keys.mouth and keys.mouth < 2 * horn.throat:
                raise InputError(
                    f"feed.mouth: {keys.mouth:g} mm is less than the horn's throat. Give at least "
                    f'{2 * horn.throat:g} mm, or use feed.type = "guide".'
                )
            opening = space = Round(horn.throat)
        elif end == "round":
            opening = Round(rounded(_ROUND_GUIDE * length))
        thickness = float(max(round(length / 4), _THINNEST))
        step = matching_step(guide, band, opening, thickness, space)
        return cls(guide, opening, thickness, step, horn, keys.adapter(guide, band)), findings

    @property
    def transition(self) -> Transition | None:
        """What lies behind the plate. Its threads go through that, and must miss the horn."""
        if not self.step:
            return None
        wide = 2 * (self.horn.mouth + self.horn.wall) if self.horn else 2 * self.guide.width
        return Transition.of(self.guide, self.step, wide, self.thickness)

    def bare(self) -> Assembly:
        """Only the port."""
        size, along_y = (self.guide.width, self.guide.height), (0.0, 1.0, 0.0)
        port = Port(
            "feed", "rectangular", size, (0, 0, 0), UP, along_y, UP, standard=self.guide.name
        )
        return Assembly(ports=(port,))

    def parts(self, metal: Stock, radius: float, behind: Transition, mount: MountKeys) -> Assembly:
        """The plate of this radius, which comes first, and what lies behind it."""
        back = Placement().moved(z=-self.thickness)
        if self.horn:
            made = Assembly.of(self.horn.on_plate(metal, HORN, radius, self.thickness))
        elif isinstance(self.opening, Round):
            made = Assembly.of(
                bored_plate(metal, PLATE, radius, self.opening.radius, self.thickness)
            )
        else:
            window = self.guide.width, self.guide.height
            plate = guide_plate(metal, PLATE, Path.circle(radius), window, self.thickness)
            size = Dimension.diameter("diameter", radius)
            made = Assembly.of(replace(plate, dimensions=(*plate.dimensions, size)), back)
        wanted, name = mount if mount.enabled else None, made.parts[0].name
        made = behind.behind(made, name, back, metal, UP, wanted, radius + 1)
        return made + (self.adapter or Assembly())

    def as_made(self, off: Readings) -> Self:
        """With these errors of its parts."""
        if not (step := self.step):
            return self
        width, height, length = (off(STEP, key) for key in _WINDOW)
        step = replace(
            step, width=step.width + width, height=step.height + height, length=step.length + length
        )
        feed = replace(
            self,
            step=step,
            thickness=self.thickness + off(HORN if self.horn else PLATE, "thickness"),
        )
        if horn := feed.horn:
            throat, mouth = (
                horn.throat + off(HORN, "throat") / 2,
                horn.mouth + off(HORN, "mouth") / 2,
            )
            horn = replace(
                horn, throat=throat, mouth=mouth, length=horn.length + off(HORN, "horn_length")
            )
            return replace(feed, horn=horn, opening=Round(throat))
        if isinstance(feed.opening, Round):
            return replace(feed, opening=Round(feed.opening.radius + off(PLATE, "throat") / 2))
        width, height, _ = (off(PLATE, key) for key in _WINDOW)
        return replace(
            feed, opening=Rectangular(feed.guide.width + width, feed.guide.height + height)
        )
