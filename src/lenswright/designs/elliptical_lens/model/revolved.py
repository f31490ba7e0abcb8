"""The field model of a lens that is not scanned."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from lenswright.antenna import Model, Radiation
from lenswright.antenna.revolved import RevolvedModel
from lenswright.antenna.waves import lobes_ahead
from lenswright.cache import remembered
from lenswright.designs.elliptical_lens.model import EllipticalModel
from lenswright.designs.elliptical_lens.sizing import Sizes
from lenswright.geometry.part import Part
from lenswright.hardware.sliding_mount import SPACER
from lenswright.parallel import one_thread
from lenswright.physics.elliptical.feeds import LeakyWaveFeed
from lenswright.physics.elliptical.on_axis import lens_body, without_echo
from lenswright.physics.patterns import Cut, decibels
from lenswright.physics.revolved import Body, Ring
from lenswright.physics.revolved.section import Grid
from lenswright.units import wavelength, wavenumber

_MOST_CELLS = 30_000
"""The slots excite two or three azimuthal orders, and each is solved apart."""
_DESCRIPTION = Model(
    "Field of a body of revolution",
    "finite elements in the half section, with the slots and their guide by mode matching",
    "The edge of the flange sends no echo, the metal is perfect, and each slot holds half a "
    "cosine. Against 3-D solutions of lenses of 4 to 5 wavelengths, the gain was within 0.2 dB, "
    "the widths within 9 % and the side lobes within 2.3 dB.",
)


@dataclass(frozen=True, eq=False)
class RevolvedLens(RevolvedModel):
    """What passes the flange's inscribed circle counts as scattered far from the beam."""

    asymptotic: EllipticalModel
    flange: float
    """The radius of that circle."""
    parts: Sequence[Part]
    """As designed."""

    @classmethod
    def of(
        cls, rough: EllipticalModel, sizes: Sizes, parts: Sequence[Part]
    ) -> "RevolvedLens | None":
        """None for a lens that is scanned, has a feed of the user's own, or is too large."""
        beam = rough.nominal
        if beam.angle or not isinstance(beam.optics.feed, LeakyWaveFeed):
            return None
        flange = min(sizes.stack.rails.flange)
        model = cls(rough, beam.optics.frequency, flange, parts)
        body = model.body(parts)
        quick = Grid.of(body, wavenumber(model.frequency)).cells <= _MOST_CELLS
        return replace(model, nominal=body) if quick else None

    @property
    def description(self) -> Model:
        return _DESCRIPTION

    def reads(self) -> dict[str, Collection[str]]:
        read, lens = self.asymptotic.reads(), self.asymptotic.lens
        more = {lens: ("diameter", "flange_thickness"), SPACER: ("window",)}
        return read | {name: (*read[name], *added) for name, added in more.items()}

    def body(self, parts: Sequence[Part]) -> Body:
        """An error of the diameter stretches the cap, and one of the height lifts it."""
        made, optics = {part.name: part for part in parts}, self.asymptotic.as_made(parts).optics
        lens, feed, ellipse = made[self.asymptotic.lens], optics.feed, optics.ellipse
        assert isinstance(feed, LeakyWaveFeed)
        radius, lift = lens.dimension("diameter") / 2, lens.dimension("height") - ellipse.apex
        cap = ellipse.profile(121) * (2 * radius / ellipse.diameter, 1) + (0, lift)
        top = min(lens.dimension("flange_thickness"), cap[0, 1])
        outline = np.array([(0, 0), (self.flange, 0), (self.flange, top), (radius, top), *cap])
        outline[:, 1] += feed.cavity
        plastic = Ring.of(outline, optics.permittivity, optics.loss_tangent)
        window = made[SPACER].dimension("window") / 2
        return lens_body(feed, window, plastic, wavelength(self.frequency))

    def seat(self, body: Body) -> float:
        return float(body.rings[0].outline[0, 1])

    def over_band(self, parts: Sequence[Part], frequencies: Sequence[float]) -> list[Radiation]:
        body = self.body(parts)
        solved = [self._solved(body, frequency) for frequency in frequencies]
        echoes = np.array([complex(*found["echo"]) for found in solved])
        waves = self.asymptotic.reflection(parts, np.array(frequencies), echoes)
        sizes = [None] * len(solved) if waves is None else np.minimum(abs(waves), 0.999).tolist()
        angles, patterns = np.linspace(-math.pi, math.pi, len(solved[0]["cuts"][0])), []
        for found, size in zip(solved, sizes, strict=True):
            e_plane, h_plane = (Cut(angles, np.array(levels)) for levels in found["cuts"])
            patterns.append(Radiation(e_plane, h_plane, found["absorbed"], size))
        return patterns

    def restated(self, radiation: Radiation, own: Mapping[str, float]) -> Mapping[str, float]:
        optics, level = self.asymptotic.nominal.optics, radiation.directivity or 0.0
        cut = radiation.h_plane if optics.plane == "H" else radiation.e_plane
        assert cut
        return lobes_ahead(cut) | {
            "gain_dbi": level - radiation.absorbed_db,
            "scan_loss_db": round(self._designed - level, 10) + 0.0,
            "aperture_efficiency": 10 ** ((level - optics.dbi(1.0)) / 10),
        }

    @cached_property
    def _designed(self) -> float:
        return self.radiation(self.parts).directivity or 0.0

    def _solved(self, body: Body, frequency: float) -> dict[str, Any]:
        k, nominal = wavenumber(frequency), self.nominal or body

        def compute() -> dict[str, Any]:
            from lenswright.physics.revolved.solution import solve

            with one_thread():
                grid = Grid.of(nominal, k).following(body) or Grid.of(body, k)
                endless, near = without_echo(body, grid, wavelength(frequency))
                solved, alone = solve(body, k, grid), solve(endless, k, near)
                cuts = solved.pattern.cuts()
            echo = complex((solved.admittance - alone.admittance)[0, 0])
            radiated = solved.leaving(self.flange)
            scattered = float(decibels(radiated / solved.efficiency))
            return {
                "cuts": [(cut.levels - scattered).round(4).tolist() for cut in cuts],
                "absorbed": max(-float(decibels(radiated)), 0.0),
                "echo": [echo.real, echo.imag],
            }

        found: dict[str, Any] = remembered(("on-axis", body.digest, nominal.digest, k), compute)
        return found
