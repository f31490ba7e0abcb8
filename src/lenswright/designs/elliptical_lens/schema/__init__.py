"""The keys of an `elliptical-lens` design, and the checks between its tables."""

import math
from typing import Self

from pydantic import Field, model_validator

from lenswright.designs.base import Design
from lenswright.designs.elliptical_lens.schema.tables import FeedTable, Lens, Mount, Scan, Wedge
from lenswright.errors import InputError
from lenswright.fabrication.materials import Material
from lenswright.physics.elliptical.ellipse import Ellipse, widest_angle
from lenswright.physics.elliptical.feeds import LeakyWaveFeed
from lenswright.schema import Band, Frequency, meters_hint
from lenswright.units import round_down

_PERMITTIVITIES = (1.2, 16.0)
_SIZES = (4.5, 200.0)
"""The least and the greatest diameter, in wavelengths in the dielectric."""


class EllipticalLens(Design):
    """An elliptical lens on a feed that is moved off the focus to scan the beam."""

    HALF_BAND = 2 / 9  # The paper's, 140 to 220 GHz.

    frequency: Frequency | None = None
    """The design frequency. By default, the middle of the band."""
    band: Band | None = None
    """The lowest and the highest frequency. By default, 22 % to either side of `frequency`."""
    lens: Lens
    """The lens."""
    material: Material = Field(
        default_factory=lambda: Material.model_validate({"name": "polyethylene"})
    )
    """The plastic of the lens."""
    feed: FeedTable = Field(default_factory=FeedTable)
    """The feed."""
    scan: Scan = Field(default_factory=Scan)
    """The beam, or the fan of beams."""
    wedge: Wedge = Field(default_factory=Wedge)
    """The grating wedge and its cutter."""
    mount: Mount = Field(default_factory=Mount)
    """The metal parts and the fasteners."""

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        low, high = self.band_edges
        if high > 3 * low:
            raise InputError(
                f"band: {low:g} to {high:g} GHz is too wide. Give a highest frequency of at most "
                "three times the lowest."
            )
        self._check_lens()
        self._check_feed()
        return self

    def _check_lens(self) -> None:
        permittivity, (least, most) = self.permittivity, _PERMITTIVITIES
        if not least <= permittivity <= most:
            raise InputError(
                f"material.permittivity: {permittivity:g} is outside {least:g} to {most:g}, the "
                "range that an elliptical lens is solved for."
            )
        if self.rim_angle > widest_angle(permittivity):
            raise InputError(
                f"lens.rim_angle: {math.degrees(self.rim_angle):g}° is past the ellipse's widest "
                "circle, where no ray leaves. At this permittivity, use rim_angle <= "
                f"{round_down(math.degrees(widest_angle(permittivity)), 0.1):g}."
            )
        smallest, largest = (size * self.inner_wavelength for size in _SIZES)
        if not smallest <= self.lens.diameter <= largest:
            raise InputError(
                f"lens.diameter: {self.lens.diameter:g} mm is outside {smallest:.4g} to "
                f"{largest:.4g} mm, which is {_SIZES[0]:g} to {_SIZES[1]:g} wavelengths in the "
                f"dielectric at {self.center:g} GHz. {meters_hint(self.lens.diameter)}"
            )

    def _check_feed(self) -> None:
        feed = self.feed.resolve(self.wavelength)
        if not isinstance(feed, LeakyWaveFeed):
            if feed.standoff > 5 * self.inner_wavelength:
                raise InputError(
                    f"feed.phase_center: {feed.standoff:g} mm is more than five wavelengths in "
                    f"the dielectric. Use phase_center <= {5 * self.inner_wavelength:.3g} mm."
                )
            return
        if self.feed.phase_center is not None:
            raise InputError(
                "feed.phase_center: is computed for the slots. Remove it, or give feed.exponent "
                "or feed.pattern."
            )
        for key, least, most in (
            ("cavity", 0.01, 0.8),
            ("slot_length", 0.1, 1.5),
            ("slot_width", 0.005, 0.4),
            ("slot_spacing", 0.05, 1.0),
        ):
            if not least <= getattr(feed, key) / self.wavelength <= most:
                raise InputError(
                    f"feed.{key}: {getattr(feed, key):g} mm is outside {least:g} to {most:g} "
                    f"wavelengths. Use {least * self.wavelength:.3g} to "
                    f"{most * self.wavelength:.3g} mm, or leave it out."
                )
        if feed.slot_width >= feed.slot_spacing:
            raise InputError(
                f"feed.slot_width: slots {feed.slot_width:g} mm wide run into each other at a "
                f"spacing of {feed.slot_spacing:g} mm. Make them narrower."
            )

    @property
    def permittivity(self) -> float:
        return self.material.dielectric_permittivity()

    @property
    def inner_wavelength(self) -> float:
        return self.wavelength / math.sqrt(self.permittivity)

    @property
    def rim_angle(self) -> float:
        return self.lens.rim_angle or min(math.radians(40), widest_angle(self.permittivity))

    @property
    def ellipse(self) -> Ellipse:
        return Ellipse(self.lens.diameter, self.rim_angle, 1 / math.sqrt(self.permittivity))
