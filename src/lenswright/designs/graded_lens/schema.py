"""The keys of a `graded-lens` design."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from lenswright.designs.advice import PRINTED_IN
from lenswright.designs.base import Design
from lenswright.designs.given import Given
from lenswright.designs.lens_size import SizedLens
from lenswright.designs.pitch import COARSEST
from lenswright.designs.profile_table import RadialProfile
from lenswright.errors import InputError
from lenswright.fabrication.materials import Material
from lenswright.findings import Settings
from lenswright.hardware.mounts import MountKeys
from lenswright.hardware.port_keys import PortKeys
from lenswright.schema import (
    Band,
    Decibels,
    Frequency,
    Length,
    LengthOrZero,
    Radians,
    Table,
    degrees,
    meters_hint,
    number,
    parse_length,
    ranged,
)
from lenswright.units import LENGTH, NUMBER, rounded

Form = Literal["rod", "cup", "disc", "sphere", "hemisphere"]
RODS = ("rod", "cup")
SPHERES = ("sphere", "hemisphere")
PERMITTIVITIES = (1.05, 100.0)
MOST_WAVELENGTHS = 300
GUIDE_EXPONENT = 3.0
"""The feed exponent that stands for the lens's own guide."""
MOST_CELLS = 120_000

_USUAL_MATERIAL = PRINTED_IN | dict.fromkeys(("pcb-drill", "pcb-economy"), "duroid-5880")
_ONLY_FOR = {
    "lens.gain": RODS,
    "lens.thickness": RODS,
    "lens.matching_layer": RODS,
    "lens.wall": ("cup",),
    "lens.plate_gap": ("disc",),
    "holes.layout": (*RODS, "disc"),
    "feed.diameter": (*RODS, *SPHERES),
    "feed.length": RODS,
    "feed.gap": ("disc", *SPHERES),
    "feed.elevation": ("hemisphere",),
    "stack.sheet": ("rod", "disc"),
}


def _word_or(word: str, parse: Any) -> BeforeValidator:
    def read(value: object) -> object:
        try:
            return word if str(value).strip().lower() == word else parse(value)
        except InputError as error:
            raise InputError(f'{error} Or write "{word}".') from None

    return BeforeValidator(read)


_Thickness = Annotated[float | Literal["best"], _word_or("best", parse_length)]
_EdgeIndex = Annotated[float | Literal["reachable"], _word_or("reachable", ranged(NUMBER, 1, 10))]


class Lens(SizedLens, RadialProfile):
    """The form of the lens, and its index."""

    ALTERNATIVES = (("diameter",), ("gain",))

    profile: Literal["mikaelian", "luneburg", "fish-eye", "gutman", "table"] | None = None  # type: ignore[assignment]
    """The index profile. By default, "mikaelian" for a rod or a cup, and else "luneburg"."""
    form: Form | None = None
    """A cup is a rod cut away outside its last ray. A disc lies between parallel plates. By
    default, a rod; with a round profile, a sphere if it is printed and else a disc."""
    diameter: Length | None = None
    """Diameter of the graded region."""
    gain: Decibels | None = None
    """Instead of `diameter`, for a rod or a cup: the gain to reach before loss, in dBi."""
    thickness: _Thickness | None = None
    """The thickness of a rod or a cup: a length, or "best" for the highest efficiency with this
    feed. By default the least, which has solid material on the axis."""
    edge_index: _EdgeIndex | None = None
    """The index that a Mikaelian or Luneburg profile falls to, or "reachable" for the lowest that
    the process can make. By default 1, and the holes stop growing at the thinnest web."""
    matching_layer: bool = False
    """Whether the aperture of a rod or a cup gets a quarter-wave layer."""
    wall: Literal["bare", "metallized"] | None = None
    """The curved wall of a cup. By default, bare."""
    plate_gap: Length | None = None
    """Thickness of a disc. By default up to a quarter wavelength, in whole sheets."""

    @model_validator(mode="after")
    def _has_a_size(self) -> Self:
        if self.diameter is None and self.gain is None:
            raise InputError("give a diameter, or the gain to reach as realized_gain.")
        return self


class Holes(Table):
    """What grades the index: holes, shells, or the pores of a sphere's lattice."""

    shape: Literal["circle", "square", "shells"] | None = None
    """Cross-section of a hole; by default square if printed, and else a circle. "shells" makes a
    rod or a cup of uniform tubes, each one pitch wide, with no holes."""
    layout: Literal["rings", "square", "hexagonal"] | None = None
    """Where the holes stand. By default, on rings."""
    pitch: Length | None = None
    """Distance between rings, neighboring holes or lattice nodes. By default, from a sixth to a
    quarter of a wavelength, as far as the process's holes allow."""


class Feed(PortKeys):
    """The feed, and what holds it."""

    exponent: Annotated[float, number(0, 100)] = GUIDE_EXPONENT
    """For a feed of your own: its power pattern is the cosine to this power, and its gain is
    2 (exponent + 1). The default stands for the guide that the lens is built with, whose real
    field is then solved."""
    diameter: Length | None = None
    """The diameter of a rod's filled guide, by default about 0.56 wavelengths. For a sphere, it is
    that of the opening in its mount, by default 1.2 wavelengths."""
    length: Length | None = None
    """The length of a rod's guide, which is the ground plate's thickness. By default, half a
    wavelength and at least 3 mm."""
    gap: LengthOrZero = 0.0
    """Distance from the rim of a disc or a sphere to the feed's phase center."""
    elevation: Annotated[Radians, degrees(30, 90)] | None = None
    """Angle between a hemisphere's flat face and its feed. By default 45°; 90° for a fish-eye."""


class Stack(Table):
    """The sheets of a lens that is too thick to drill in one piece."""

    sheet: Length | None = None
    """Thickness of a sheet. By default, the thickest in stock that the small drills get through."""
    dowel: Annotated[float, BeforeValidator(ranged(LENGTH, 1, 12))] = 3.0
    """Diameter of the two locating pins. The clamping screws pass through holes of this size,
    so below 2.4 mm there are none."""


class GradedLens(Design):
    """A dielectric lens, graded by holes, by shells or by a printed lattice."""

    HALF_BAND = 0.05

    frequency: Frequency
    """The design frequency."""
    band: Band | None = None
    """The lowest and highest frequency that the feed is matched for. By default, 5 % to either
    side."""
    lens: Lens
    """The form of the lens, and its index."""
    holes: Holes = Field(default_factory=Holes)
    """What grades the index."""
    feed: Feed = Field(default_factory=Feed)
    """The feed."""
    mount: MountKeys = Field(default_factory=MountKeys)
    """What the antenna stands on."""
    stack: Stack = Field(default_factory=Stack)
    """The sheets, if the lens is drilled in several."""
    material: Material
    """The solid dielectric. By default ABS, resin or RT/duroid 5880 as the process suggests, and
    else PTFE."""

    @classmethod
    def choose(cls, given: Given) -> Settings:
        """A printer for the forms that no mill can make, unless the material rules that out, and
        the lens's own guide for a feed."""
        chosen: dict[str, Any] = {"feed.exponent": GUIDE_EXPONENT}
        material = given.word("material.name", "" if given.value("material") else "resin")
        printer = {"resin": "resin-print", "abs": "filament-print", "pla": "filament-print"}
        uncut = (
            given.word("lens.form") in (*SPHERES, "cup") and given.word("holes.shape") != "shells"
        )
        if uncut and material in printer and not given.value("process"):
            chosen["process.name"] = printer[material]
        return chosen

    @model_validator(mode="before")
    @classmethod
    def _usual_material(cls, given: Any) -> Any:
        if not isinstance(given, dict) or given.get("material", {}) != {}:
            return given
        process = given.get("process")
        name = str(process.get("name") if isinstance(process, dict) else "").lower()
        return {**given, "material": {"name": _USUAL_MATERIAL.get(name, "ptfe")}}

    @model_validator(mode="after")
    def _keys_suit_the_form(self) -> Self:
        form, profile = self.form, self.profile
        for dotted, forms in _ONLY_FOR.items():
            table, key = dotted.split(".")
            if getattr(getattr(self, table), key) and form not in forms:
                raise InputError(
                    f'{dotted}: has no effect on lens.form "{form}". Remove it, or use '
                    f"{' or '.join(forms)}."
                )
        if (profile == "mikaelian") != (form in RODS) and profile != "table":
            raise InputError(
                f'lens.profile: "{profile}" does not suit lens.form "{form}". A rod or a cup takes '
                '"mikaelian" or "table", and the other forms take all but "mikaelian".'
            )
        if self.lens.edge_index and profile not in ("mikaelian", "luneburg"):
            raise InputError(f'lens.edge_index: has no effect on profile "{profile}". Remove it.')
        if profile == "table" and self.lens.thickness == "best":
            raise InputError('lens.thickness: "best" is for the Mikaelian profile. Give a length.')
        if self.feed.gap and profile == "gutman":
            raise InputError("feed.gap: a Gutman lens is fed at its focus, inside. Remove the key.")
        shape = self.holes.shape
        if shape == "shells" and (form not in RODS or self.holes.layout not in (None, "rings")):
            raise InputError('holes.shape: "shells" needs a rod or a cup, and the layout "rings".')
        if shape == "circle" and form in SPHERES:
            raise InputError('holes.shape: the pores of a sphere are "square". Remove the key.')
        return self

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        low, high = PERMITTIVITIES
        if not low <= self.permittivity <= high:
            raise InputError(
                f"material.permittivity: {self.permittivity:g} is outside {low:g} to {high:g}, "
                "the range in which a graded lens is solved."
            )
        diameter = self.lens.diameter
        if diameter is not None and diameter < 4 * self.pitch:
            raise InputError(
                f"lens.diameter: {diameter:g} mm is less than four pitches of {self.pitch:.4g} mm. "
                f"Use a larger lens or a smaller holes.pitch. {meters_hint(diameter)}"
            )
        if diameter is not None and diameter > MOST_WAVELENGTHS * self.wavelength:
            raise InputError(
                f"lens.diameter: {diameter:g} mm is {diameter / self.wavelength:,.0f} wavelengths, "
                f"and the limit is {MOST_WAVELENGTHS}. Check its unit, and the frequency's."
            )
        return self

    @property
    def form(self) -> Form:
        if self.lens.form:
            return self.lens.form
        if self.lens.profile in (None, "mikaelian"):
            return "disc" if self.lens.plate_gap else "cup" if self.lens.wall else "rod"
        return "sphere" if self.process.printed and not self.lens.plate_gap else "disc"

    @property
    def profile(self) -> str:
        return self.lens.profile or ("mikaelian" if self.form in RODS else "luneburg")

    @property
    def hole_shape(self) -> Literal["circle", "square"]:
        """Shells count as square holes, where their share of air is stated."""
        round_ = self.holes.shape == "circle" if self.holes.shape else not self.process.printed
        return "circle" if round_ else "square"

    @property
    def pitch(self) -> float:
        return self.holes.pitch or self.usual_pitch

    @property
    def usual_pitch(self) -> float:
        share = 0.24 * min(1, math.sqrt(2.7 / self.permittivity)) if self.form in RODS else 1 / 6
        process = self.process
        needed = (process.min_hole or 0) + (process.min_wall or 0) + (process.drill_step or 0)
        largest = (process.max_hole or math.inf) + (process.min_wall or 0)
        finest = min(share * self.wavelength, (self.lens.diameter or math.inf) / 8, largest)
        pitch = rounded(max(finest, 1.1 * (needed + max(process.drill_oversize, 0))))
        # A large sphere takes coarser cells, to stay within the number that can be meshed.
        fewest = (self.lens.diameter or 0) * (math.pi / 6 / MOST_CELLS) ** (1 / 3)
        if self.form in SPHERES and pitch < fewest < COARSEST * self.wavelength:
            return rounded(1.01 * fewest)
        return pitch

    @property
    def permittivity(self) -> float:
        return self.material.dielectric_permittivity()
