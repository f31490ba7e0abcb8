"""What the fast field solutions of all kinds have in common."""

import math
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import ClassVar

from lenswright.antenna.assessment import Assessment, Model
from lenswright.antenna.model import AntennaModel, Beam
from lenswright.antenna.radiation import FIGURES, Radiation, lobe_results
from lenswright.antenna.solved_beam import Plane, SolvedBeam
from lenswright.findings import Finding
from lenswright.geometry.part import Part
from lenswright.physics.patterns import Cut
from lenswright.units import wavelength


@dataclass(frozen=True, eq=False)
class WaveModel(AntennaModel):
    """Solves for the field of the parts and their real feed, in seconds.

    It gives the results that every radiating antenna has. Those that are a kind's own, such as an
    error of the index, still come from the kind's asymptotic model.
    """

    FOCUSED: ClassVar[tuple[Plane, ...]] = ("H",)
    """The planes that the lens focuses in."""

    asymptotic: AntennaModel
    frequency: float

    @property
    @abstractmethod
    def description(self) -> Model:
        """Its method, and what it leaves out."""

    @abstractmethod
    def over_band(self, parts: Sequence[Part], frequencies: Sequence[float]) -> list[Radiation]: ...

    def restated(self, radiation: Radiation, own: Mapping[str, float]) -> Mapping[str, float]:
        """Those of the kind's `own` results that the solved pattern gives better."""
        return {}

    def radiation(self, parts: Sequence[Part]) -> Radiation:
        return self.over_band(parts, [self.frequency])[0]

    def predict(self, parts: Sequence[Part]) -> dict[str, float]:
        return self.predicted(parts, self.radiation(parts))

    def predicted(self, parts: Sequence[Part], radiation: Radiation) -> dict[str, float]:
        """The same, where the parts' radiation is known already."""
        rough = self.asymptotic.predict(parts)
        own = {key: value for key, value in rough.items() if key not in FIGURES}
        return {**own, **self.restated(radiation, own), **radiation.figures()}

    def beam(self, parts: Sequence[Part]) -> Beam | None:
        if (rough := self.asymptotic.beam(parts)) is None:
            return None
        erring = partial(self._erring, parts)
        return SolvedBeam(rough, erring, wavelength(self.frequency), self.FOCUSED)

    def erring(self, parts: Sequence[Part], index_error: float, defocus: float) -> Radiation | None:
        """The pattern with these errors of a `Beam`, or None if the model cannot solve them."""
        return None

    def _erring(self, parts: Sequence[Part], errors: tuple[float, float]) -> Radiation | None:
        return self.erring(parts, *errors) or (None if any(errors) else self.radiation(parts))


def lobes_ahead(cut: Cut) -> dict[str, float]:
    """The width and the highest side lobe of a solved cut, in the half that rays predict too."""
    ahead = abs(cut.angles) <= math.pi / 2 + 1e-9
    return lobe_results(Cut(cut.angles[ahead], cut.levels[ahead]), "highest")


def by_rays(reason: str) -> Assessment:
    """What is said where no field solution speaks."""
    message = (
        f"{reason}, so rays predict the lens. They have been 2 dB off in gain, and 10 dB in side "
        "lobes."
    )
    return Assessment(findings=[Finding("predicted-by-rays", "note", message)])
