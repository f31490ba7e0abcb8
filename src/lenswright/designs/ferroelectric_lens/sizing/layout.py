"""Every size of the stack that follows from its column, its bias and its fasteners."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from lenswright.designs.ferroelectric_lens.schema import Bias, Feed, Scan
from lenswright.fabrication.materials import Material
from lenswright.fabrication.stock import Stock
from lenswright.hardware.fasteners import Screw
from lenswright.hardware.horn_block import HornBlock
from lenswright.hardware.mounts import MountKeys
from lenswright.physics.ferroelectric.array import SpaceFeed
from lenswright.physics.ferroelectric.column import Section
from lenswright.physics.ferroelectric.fixture import Fixture
from lenswright.physics.ferroelectric.response import BiasedColumn
from lenswright.physics.ferroelectric.slab import allowed_gap
from lenswright.physics.ferroelectric.steering import Lens
from lenswright.units import round_up, rounded, tidy, wavelength

GAP_SHARE = 0.05
"""The share of the phase range that an air gap may cost."""
SAFETY = 2.0
"""Clearances hold this many times the full bias."""
CREEPAGE_FIELD = 1.0
"""In kV/mm, along a surface in air: a third of what breaks the air down."""
DOWEL = 3.0
SOLDER_PAD = 4.0
"""The length of a lead beyond its feed-through."""
GROUND_LENGTH = 0.01
"""Plus or minus, along the wave, on a ceramic and on its seat."""

_SLACK = 0.1
_POURABLE = 1.0
_ROD_SPACING = 40.0
_MOST_RODS = 12
_THINNEST_END = 6.0


@dataclass(frozen=True, eq=False)
class Layout:
    """A lens's origin is its center. A column's is the center of its slab."""

    biased: BiasedColumn
    metal: Stock
    ceramic: Material
    fillings: tuple[str, ...]
    """The name of what fills each section."""
    bias: Bias
    columns: int
    scan: Scan
    feed: Feed
    screw: Screw
    breakdown: float
    """The field that the slab must stay under."""
    foil: float
    channel: float
    """Between the plates at the slab. The foils sit on top of its height, in shallow seats."""
    pitch: float
    height: float
    """Of the aperture, across the plates."""
    width: float
    """Of the aperture, between the side walls."""
    row_spacing: float
    """Of a hybrid's array."""
    tab: float
    """The width of a foil's lead."""
    rotator_gap: float | None
    """To a second lens, if there is one."""
    horn: HornBlock | None = None
    """The test horn, whose axis stands as high above the base as the column's."""
    first_release: bool = False
    """Whether the metal is as version 0.1.0 drew it, with no room in the seat and no bolts."""
    housed: bool = False
    """Whether there is a bias box, and a frame or a base with the `mount`."""
    mount: MountKeys | None = None

    @cached_property
    def lens(self) -> Lens | None:
        """The columns as an array, if there are several. Crossed lenses pass a square at most."""
        count, gap, feed = self.columns, self.rotator_gap, None
        if self.scan.arrangement == "space-fed":
            feed = SpaceFeed(self.feed.distance or self.height, self.height, self.feed.edge_taper)
        width = min(self.width, self.height) if gap else self.width
        lens = Lens(self.biased, count, self.pitch, width, self.length, gap, feed)
        return lens if count > 1 else None

    @cached_property
    def fixture(self) -> Fixture | None:
        """A lone column between its two ports, if a wave travels between its side walls."""
        frequency, horn = self.biased.frequency, self.horn
        if self.columns > 1 or self.width <= wavelength(frequency) / 2:
            return None
        throat = (horn.guide.width, horn.flare_length) if horn else (self.width, 0.0)
        return Fixture(frequency, self.width, self.length, *throat)

    @property
    def top(self) -> float:
        """The z of the upper end plate's back."""
        return (self.height - self.pitch + self.channel) / 2 + self.end_thickness

    @property
    def end_thickness(self) -> float:
        """Of an end plate, which takes the clamping load across the whole width."""
        if self.horn and self.horn.foot:
            return tidy(self.horn.foot - self.channel / 2)
        # The second of two lenses is held by blind threads in its end plate's back.
        threaded = _THINNEST_END + self.pitch / 2 + 2 if self.housed and self.rotator_gap else 0.0
        return float(math.ceil(max(_THINNEST_END, threaded, self.pitch, self.width / 16)))

    def level(self, height: float) -> float:
        """The z of a plate's face, above the slab's seat, where the guide has this height."""
        return tidy((self.channel - height) / 2) + 0.0

    def on_land(self, section: Section) -> bool:
        """Whether a section is a block on the land beside the seat, and has no step of its own."""
        return bool(section.permittivity > 1 and section.height == self.biased.column.slab_height)

    @property
    def profile(self) -> list[tuple[float, float, float]]:
        """Each length of guide from the +x mouth to the middle: outer x, inner x and height."""
        column = self.biased.column
        heights = [column.outer_height, *(s.height for s in column.sections), self.channel]
        ends = [self.length / 2, *self.stations, 0.0]
        return list(zip(ends, ends[1:], heights, strict=False))

    @property
    def recessed(self) -> bool:
        """Whether the slab's seat lies between two shoulders."""
        return self.level(self.profile[-2][2]) > 0

    @property
    def seat_room(self) -> float:
        """How much longer than the slab such a seat is, so that any slab enters any seat."""
        return 2 * GROUND_LENGTH if self.recessed and not self.first_release else 0.0

    @property
    def slack(self) -> float:
        """How much narrower than the guide its slabs and blocks are, so that they drop in."""
        return min(_SLACK, rounded(self.width / 500, 1))

    @property
    def clearance(self) -> float:
        """The path along a potted surface that holds the bias, as over a slab's bare margin."""
        needed = SAFETY * self.biased.voltage / 1e3 / self.bias.insulation
        return max(round_up(needed, 0.1), 0.2)

    @property
    def potting(self) -> float:
        """The width of the channel for potting, from a slab's side to the wall. It holds the bias
        on its own, and is wide enough to pour unless that would take a hundredth of the guide."""
        pourable = min(_POURABLE, round(self.width / 100, 1))
        return 0.0 if self.first_release else max(self.clearance, pourable)

    @property
    def standoff(self) -> float:
        """From a live foil to a side wall or a frame."""
        return tidy(self.clearance + self.potting)

    @property
    def creepage(self) -> float:
        """How far the feed-through stands out from the frames."""
        return max(math.ceil(self.biased.voltage / 1e3 / CREEPAGE_FIELD), 2.0)

    @property
    def gate(self) -> float:
        """The opening between two frames that a lead passes through."""
        return tidy(self.tab + 2 * self.standoff)

    @property
    def frame(self) -> float:
        """The width of a side frame."""
        return self.screw.head + 2.5

    @cached_property
    def stations(self) -> list[float]:
        """The x of the outer end of each section, and last of the slab."""
        column = self.biased.column
        lengths, end = [s.length for s in column.sections], column.slab_length / 2
        return [tidy(end + sum(lengths[i:])) for i in range(len(lengths) + 1)]

    @property
    def length(self) -> float:
        """Of a plate. A quarter wave of plain guide lets the field of the last step die out."""
        guides = self.stations[0] + wavelength(self.biased.frequency) / 4
        return float(math.ceil(2 * max(guides, self.gate / 2 + 2 * self.frame)))

    @property
    def holes(self) -> tuple[list[float], float]:
        """The x of the tie rods on the +x side, and of the dowel."""
        first, last = (self.gate + self.frame) / 2, (self.length - self.frame) / 2
        spans = min(math.ceil((last - first) / _ROD_SPACING), _MOST_RODS)
        *rods, dowel = np.linspace(first, last, spans + 1).round(3).tolist()
        return rods, dowel

    @property
    def max_gap(self) -> float:
        """The air at one layer that costs `GAP_SHARE` of the phase range."""
        return allowed_gap(sum(self.biased.tunable.span) / 2, self.biased.layer, GAP_SHARE)

    @property
    def flatness(self) -> float:
        """Of each of the four faces that share what the fill and the air may take up at a layer."""
        return rounded((self.bias.joint_fill + self.max_gap) / 4, 1)

    @property
    def voltage_note(self) -> str:
        return (
            f"HIGH VOLTAGE: up to {math.ceil(self.biased.voltage):,} V on the electrodes. Ground "
            "the plates, and discharge every column before touching it."
        )

    @property
    def fit_note(self) -> str:
        fill = self.bias.joint_fill
        closing = "Fill the joints with indium or conductive grease" if fill else "Wring the joints"
        return (
            f"Faces at the slab are flat and parallel within {self.flatness:g} mm. {closing}: "
            f"{1e3 * self.max_gap:.2g} µm of air at a layer costs {100 * GAP_SHARE:g} % of the "
            "phase range."
        )
