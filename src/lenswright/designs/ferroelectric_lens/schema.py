"""The keys of a `ferroelectric-lens` design.

A length that is left out is the report's, scaled from 10 GHz to the middle of the band.
"""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from lenswright.designs.base import Design
from lenswright.designs.given import Given
from lenswright.designs.lens_size import SizedLens
from lenswright.errors import InputError
from lenswright.fabrication.fillings import Dielectrics
from lenswright.fabrication.materials import Material
from lenswright.fabrication.processes import Process
from lenswright.fabrication.tunables import FieldStrength, LossTangent, TunableMaterial, Voltage
from lenswright.findings import Settings
from lenswright.hardware.fasteners import ScrewSize
from lenswright.hardware.mounts import MountKeys
from lenswright.hardware.port_keys import PortKeys
from lenswright.hardware.waveguides import WaveguideName
from lenswright.schema import (
    Band,
    Frequency,
    Length,
    LengthOrZero,
    Permittivity,
    Radians,
    Table,
    count,
    degrees,
    number,
    ranged,
)
from lenswright.units import LENGTH, tidy

MOST_SECTIONS = 8
_REPORT_FREQUENCY = 10.0
GUIDE_HEIGHT = 10.16  # mm, at that frequency


class Lens(SizedLens):
    """The size of the aperture, as the other kinds state it."""

    diameter: Length | None = None
    """Instead of `stack.columns`: the side of a square aperture, which whole columns fill. It is
    also the default of `slab.width`."""


class Slab(TunableMaterial):
    """The tunable dielectric. Give one of `material`, `permittivity` and `curve`."""

    length: Length | None = None
    """The slab's length along the wave. By default, what shifts the phase by 360° at
    `frequency`."""
    height: Length | None = None
    """The height of all the layers of a column together, without foils. By default 2.54 mm at 10
    GHz."""
    width: Length | None = None
    """The slab's width between the side walls. By default 127 mm at 10 GHz, or the stack's height
    if more."""


class Transformer(Table):
    """One section of a matching network."""

    length: Length
    """The section's length along the wave."""
    height: Length | None = None
    """The section's height between the plates, from `slab.height` up to `stack.guide_height`. By
    default the slab's."""
    permittivity: Permittivity = 1.0
    """The permittivity of the block that fills the section. 1 leaves it empty."""
    loss_tangent: LossTangent | None = None
    """The loss tangent of that block. By default 0.001."""


class Matching(Table):
    """The transformers on each side of the slab."""

    ALTERNATIVES = (("sections", "dielectrics"), ("transformers",))

    sections: Annotated[int, count(1, MOST_SECTIONS)] | None = None
    """How many transformers the optimizer places on each side of the slab. By default 3, or 4 for
    an incidence past 30°."""
    dielectrics: Dielectrics | None = None
    """What the optimizer may fill the transformers with: permittivities, names or material tables.
    By default, the transformer dielectrics of `lenswright list`."""
    transformers: Annotated[tuple[Transformer, ...], Field(max_length=2 * MOST_SECTIONS)] | None = (
        None
    )
    """Instead of optimizing: your own sections, from the air side inward."""
    step_capacitance: bool = False
    """True makes the optimizer and the predictions allow for the capacitance of the steps, which
    the published model omits. `worst_reflection` never includes it."""
    plate_edges: bool = False
    """With `step_capacitance`, in a lens: allow for the step from the pitch to the guide too, which
    the plates' edges make at each face."""


class Scan(Table):
    """The beams, and how the lens is used."""

    arrangement: Literal["single", "crossed", "space-fed", "hybrid"] = "single"
    """One lens; two at right angles; two before a point feed; or one before a scanning array."""
    max_incidence: Annotated[Radians, degrees(0, 80)] = 0.0
    """The match holds up to this angle of the arriving wave, in the plane of the plates."""
    max_angle: Annotated[Radians, degrees(0, 80)] = Field(default=60)
    """The lens steers its own beam this far to either side, across the plates."""
    step: Annotated[Radians, degrees(0.1, 80)] = Field(default=5)
    """The greatest step between the beams of the bias table."""


class Bias(Table):
    """The electrodes, and the voltage on them."""

    ALTERNATIVES = (("field",), ("voltage",))

    layers: Annotated[int, count(2, 16)] = 2
    """Layers of a slab: 2 around one central electrode, or 4, 6 … between interdigital ones."""
    field: FieldStrength | None = None
    """The field in the slab at full bias, in V/µm. By default, 80 % of a catalogue material's
    breakdown field, or 2 V/µm if it has none. With `slab.permittivity`, the field that gives the
    biased value."""
    voltage: Voltage | None = None
    """Instead of `field`: the full bias, in V."""
    breakdown: FieldStrength | None = None
    """The field that the slab must stay under, in V/µm. By default, the catalogue's."""
    insulation: FieldStrength = 15.0
    """The strength of the potting and the feed-through, in V/µm."""
    foil: Length | None = None
    """Thickness of an electrode. By default 0.05 mm, or a tenth of a layer if that is less."""
    joint_fill: LengthOrZero = 0.02
    """The gap at a layer that indium or conductive grease can fill. 0 is a dry fit."""
    jack_hole: Annotated[float, BeforeValidator(ranged(LENGTH, 3, 40))] | None = None
    """The hole in the panel for a bias jack. By default 9.7, 12.8 or 20.7 mm, by the voltage."""

    @field_validator("layers")
    @classmethod
    def _even(cls, layers: int) -> int:
        if layers % 2:
            raise InputError(f"is odd, which would put a plate at high voltage. Use {layers + 1}.")
        return layers


class Stack(Table):
    """The plates and frames."""

    columns: Annotated[int, count(1, 256)] = 16
    """Columns in a lens."""
    guide_height: Length | None = None
    """The distance between the plates at the lens's faces. By default 10.16 mm at 10 GHz."""
    pitch: Length | None = None
    """The distance from column to column. By default `guide_height` and a tenth of it, or
    `process.min_wall` if that is more."""
    rotator_gap: Length | None = None
    """Room for the polarization rotator between two lenses. By default a wavelength."""
    screw: ScrewSize = "M3"
    """The tie rods that clamp the stack."""


class Feed(PortKeys):
    """The port of a column's horns, or what lights a lens in the arrangements that depend on it."""

    parts: bool = True
    """Whether the frame, the bias box and the mount are made. The horns have their own key."""
    distance: Length | None = None
    """For a space-fed lens, the distance from the feed to the first lens. By default, the stack's
    height."""
    edge_taper: Annotated[float, number(0, 30)] = 10.0
    """For a space-fed lens, how many dB the feed's field at the middle of an edge is below that at
    the center."""
    spacing: Length | None = None
    """For a hybrid, the distance between the rows of the array. By default, the pitch of the
    columns."""


class Horn(Table):
    """The two H-plane horns that test a single column."""

    enabled: bool | None = None
    """Whether there are test horns. By default, true for a single lens of one column."""
    waveguide: WaveguideName | None = None
    """Another name for `feed.waveguide`. By default, the standard guide nearest to the band."""
    length: Length | None = None
    """The length of a horn's flare. By default, what keeps the mouth's phase within a quarter
    wave."""


def plate_edge(guide_height: float, process: Process) -> float:
    """The metal between two guides at the lens's faces, unless `stack.pitch` sets it."""
    return max(guide_height / 10, process.min_wall or 0.0)


class FerroelectricLens(Design):
    """A stack of parallel-plate columns, each with a slab that a bias tunes."""

    HALF_BAND = 0.1
    EXCLUSIVE = ("lens.diameter", "lens.realized_gain", "stack.columns")

    model: Literal["rigorous", "closed-form"] = "rigorous"
    """This kind has one model, so the two are the same."""
    band: Band | None = None
    """The lowest and highest frequency. By default, 10 % to each side of `frequency`."""
    frequency: Frequency | None = None
    """Where the slab is sized and the beams are steered. By default, the middle of the band."""
    lens: Lens | None = None
    """The size of the aperture, or its gain. By default, `stack.columns` sets it. With this
    table, `matching.step_capacitance` and `matching.plate_edges` are true by default."""
    slab: Slab = Field(default_factory=Slab)
    """The tunable dielectric."""
    matching: Matching = Field(default_factory=Matching)
    """The transformers."""
    scan: Scan = Field(default_factory=Scan)
    """The beams."""
    bias: Bias = Field(default_factory=Bias)
    """The electrodes."""
    stack: Stack = Field(default_factory=Stack)
    """The plates and frames."""
    feed: Feed = Field(default_factory=Feed)
    """The feed of a space-fed or hybrid lens."""
    horn: Horn = Field(default_factory=Horn)
    """The test horns."""
    mount: MountKeys = Field(default_factory=MountKeys)
    """The holes that the frame, or the base of the horns, is held by."""
    material: Material = Field(default_factory=Material)
    """The metal of the plates."""

    @classmethod
    def choose(cls, given: Given) -> Settings:
        if (side := given.length("lens.diameter")) is None:
            return {}
        usual = GUIDE_HEIGHT * _REPORT_FREQUENCY / (sum(given.band) / 2)
        guide = given.length("stack.guide_height") or usual
        pitch = given.length("stack.pitch") or guide + plate_edge(guide, given.process)
        whole = {"stack.columns": max(round(side / pitch), 2), "slab.width": side}
        # Version 0.1.0 had no [lens], so a design with one need not keep to the published model.
        return whole | {"matching.step_capacitance": True, "matching.plate_edges": True}

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        pitch = self.stack.pitch or self.guide_height + plate_edge(self.guide_height, self.process)
        side, columns = self.lens and self.lens.diameter, self.stack.columns
        if side and abs(max(side / pitch, 2) - columns) > 0.6:
            raise InputError(
                f"stack.columns: {columns} columns are {columns * pitch:.4g} mm high, and [lens] "
                "sets another size. Give only one of them."
            )
        return self

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        if self.slab_height > self.guide_height:
            raise InputError(
                f"slab.height: {self.slab_height:g} mm is more than the stack.guide_height of "
                f"{self.guide_height:g} mm, and the plates can only step inward. Lower it."
            )
        if self.bias.foil and self.bias.foil > self.slab_height / self.bias.layers / 2:
            raise InputError(
                f"bias.foil: {self.bias.foil:g} mm is more than half of a layer, and its edge "
                f"would reflect. Use foil <= {self.slab_height / self.bias.layers / 10:.2g} mm."
            )
        if self.stack.pitch and self.stack.pitch <= self.guide_height:
            raise InputError(
                f"stack.pitch: {self.stack.pitch:g} mm leaves no metal between guides "
                f"{self.guide_height:g} mm high. Use pitch >= {1.1 * self.guide_height:.4g} mm."
            )
        for place, section in enumerate(self.matching.transformers or (), 1):
            if section.height and not self.slab_height <= section.height <= self.guide_height:
                raise InputError(
                    f"matching.transformers: section {place} is {section.height:g} mm high. Give "
                    f"{self.slab_height:g} to {self.guide_height:g} mm, or change slab.height and "
                    "stack.guide_height."
                )
        if self.material.conductivity is None:
            raise InputError(
                f"material.name: '{self.material.name}' is no metal, and this table describes the "
                "plates. Name a metal, or give material.conductivity. The dielectric is under "
                "[slab]."
            )
        if self.stack.columns == 1 and self.scan.arrangement != "single":
            raise InputError(
                f'scan.arrangement: "{self.scan.arrangement}" steers a beam, which one column '
                "cannot. Use stack.columns >= 2."
            )
        if self.horn.enabled and self.stack.columns > 1:
            raise InputError("horn.enabled: the horns test one column. Set stack.columns = 1.")
        if len({self.horn.waveguide, self.feed.waveguide} - {None}) > 1:
            raise InputError(
                f"feed.waveguide: is {self.feed.waveguide}, and horn.waveguide, its other name, is "
                f"{self.horn.waveguide}. Remove one of them."
            )
        if (self.feed.waveguide or self.feed.connector) and not self.has_horns:
            raise InputError(
                f"feed.{'waveguide' if self.feed.waveguide else 'connector'}: only the horns of a "
                "lone column have a port, and a lens is lit through space. Remove the key."
            )
        return self

    @property
    def band_edges(self) -> tuple[float, float]:
        """The band, without the last digits that arithmetic leaves in a default one."""
        low, high = super().band_edges
        return self.band or (tidy(low), tidy(high))

    @property
    def has_horns(self) -> bool:
        return self.stack.columns == 1 and self.horn.enabled is not False

    @property
    def guide_height(self) -> float:
        return self.stack.guide_height or self.scaled(GUIDE_HEIGHT)

    @property
    def slab_height(self) -> float:
        return self.slab.height or self.scaled(2.54)

    @property
    def lenses(self) -> int:
        return 2 if self.scan.arrangement in ("crossed", "space-fed") else 1

    def scaled(self, length: float) -> float:
        """A length of the report's lens, for this band."""
        return round(length * _REPORT_FREQUENCY / (sum(self.band_edges) / 2), 3)
