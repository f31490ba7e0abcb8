"""The fast field solution of any lens between parallel plates."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from lenswright.antenna.assessment import Model
from lenswright.antenna.radiation import Radiation
from lenswright.antenna.waves import WaveModel
from lenswright.geometry.part import Part
from lenswright.physics.plates.antenna import PlateAntenna
from lenswright.physics.plates.filling import Filling
from lenswright.physics.plates.sheet import triangle_count
from lenswright.units import wavelength, wavenumber

MOST_TRIANGLES, MOST_EFFORT, MOST_MIRROR = 12_000, 5e8, 40
"""Of the mesh, the flares and a reflector's wavelengths. Each takes 1 to 3 s to solve."""

FIELD_BETWEEN_PLATES = Model(
    "Field between the plates",
    "finite elements in the plane, from the feed's port to the open edge, which is solved as a "
    "body of revolution for each azimuthal order",
    "The ears, base and horn before a bare edge reflect once, and a reflector too. Screws, "
    "roughness and the loss in posts and grooves are left out. Beside 3-D solutions it was within "
    "0.5 dB in gain, or 1.3 dB for plate lenses of about four wavelengths. The elevation beam of a "
    "plate lens's bare edge was up to 15 % off, and its ripples up to 8 dB.",
)


@dataclass(frozen=True, eq=False)
class PlatesModel(WaveModel):
    """A kind says how its parts look from above, and what fills their gap."""

    nominal: Sequence[Part]
    _known: dict[float, Radiation] = field(default_factory=dict, init=False, repr=False)
    """Of the nominal parts, by frequency."""

    @property
    def description(self) -> Model:
        return FIELD_BETWEEN_PLATES

    @abstractmethod
    def antenna(self, made: Mapping[str, Part]) -> PlateAntenna: ...

    @abstractmethod
    def filling(self, made: Mapping[str, Part], frequency: float) -> Filling | None:
        """None at a frequency at which the lens passes no wave."""

    def obstacle(self) -> str | None:
        """Why this model cannot speak for the nominal parts, if it cannot."""
        antenna = self.antenna(_by_name(self.nominal))
        layout, mirror = antenna.layout, antenna.mirror
        if not layout.passes(self.frequency):
            return "feed: its guide carries no wave at this frequency"
        if not layout.joined:
            return "feed: it stands outside the plates, and does not open into their gap"
        if triangle_count(layout) > MOST_TRIANGLES:
            return "lens.diameter: the field of a lens this large takes too long to solve"
        if layout.flared and layout.flared.edge.effort(wavenumber(self.frequency)) > MOST_EFFORT:
            return "flare: the field of flares this large takes too long to solve"
        if mirror and max(mirror.mirror.height, mirror.width) > MOST_MIRROR * wavelength(
            self.frequency
        ):
            return "reflector: the field on one this large takes too long to solve"
        return None

    def over_band(self, parts: Sequence[Part], frequencies: Sequence[float]) -> list[Radiation]:
        made, nominal = _by_name(parts), _by_name(self.nominal)
        designed = all(made[name] is nominal[name] for name in self.reads())
        known, antenna = self._known if designed else {}, self.antenna(made)
        for frequency in frequencies:
            if frequency in known:
                continue
            known[frequency] = Radiation(None, None)
            if antenna.layout.passes(frequency) and (filling := self.filling(made, frequency)):
                found = (antenna.recall if designed else antenna.solve)(filling, frequency)
                cuts = found.e_plane, found.h_plane
                known[frequency] = Radiation(*cuts, found.absorbed_db, found.reflection)
        return [known[frequency] for frequency in frequencies]

    def erring(self, parts: Sequence[Part], index_error: float, defocus: float) -> Radiation | None:
        """Its one cut lies in the plane of the plates, as a measured one does."""
        made = _by_name(parts)
        filling = self.filling(made, self.frequency)
        assert filling is not None
        cut = self.antenna(made).defocused(filling.scaled(index_error), self.frequency, defocus)
        return Radiation(None, cut) if cut else None


def _by_name(parts: Sequence[Part]) -> dict[str, Part]:
    return {part.name: part for part in parts}
