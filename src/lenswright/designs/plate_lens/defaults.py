"""The sizes of a plate lens that follow from its wavelength and its process.

The proportions are those of Park's prototypes (2002), as far as the process can make them.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from lenswright.designs.given import Given
from lenswright.designs.pitch import COARSEST
from lenswright.designs.profile_table import RadialProfile
from lenswright.fabrication.materials import Material
from lenswright.fabrication.processes import Process, end_mill
from lenswright.findings import Settings
from lenswright.geometry.lattices import widest_post
from lenswright.units import round_down, round_up, rounded, wavelength

_PITCH = 0.282
"""In wavelengths at the highest index: 0.78 mm for a Luneburg lens at 76.5 GHz."""
_WIDTH = 0.36  # pitches
_GAP = 0.49  # wavelengths at the top of the band
_TALLEST = 0.25
"""In wavelengths. A post resonates at this height, so none is higher."""
_STOUT = 1.0  # mm
_REFLECTOR = 0.86
"""Its height over the lens's diameter, for a round beam."""
_LEAST_REFLECTOR = 11  # wavelengths
_LATTICES = ("square", "hexagonal", "honeycomb")


@dataclass(frozen=True)
class PostChoice:
    """Chooses a pitch, a width and a cutter that go together."""

    wavelength: float
    highest_index: float
    process: Process
    shape: str = "square"
    lattice: Any = "square"

    @classmethod
    def of(cls, given: Given) -> Self:
        index = math.sqrt(2)
        with suppress(ValueError):
            stated = {key: given.value(f"lens.{key}") for key in RadialProfile.model_fields}
            profile = RadialProfile.model_validate({k: v for k, v in stated.items() if v})
            index = max(float(profile.index_profile()(np.linspace(0, 1, 33)).max()), index)
        shape, lattice = given.word("posts.shape"), given.word("posts.lattice")
        shape = shape if shape in ("circle", "hexagon") else "square"
        lattice = lattice if lattice in _LATTICES else "square"
        return cls(given.wavelength, index, given.process, shape, lattice)

    @property
    def unlimited_pitch(self) -> float:
        """The pitch where no process stands in the way. A honeycomb's rows lie further apart."""
        rows = 0.7 if self.lattice == "honeycomb" else 1.0
        return rounded(_PITCH * rows * self.wavelength / self.highest_index)

    @property
    def _room(self) -> float:
        """The least air between two posts."""
        return self.process.cutter or self.process.min_hole or 0.0

    @property
    def _thinnest(self) -> float:
        stiff = _TALLEST * self.wavelength / (self.process.max_slenderness or math.inf)
        return round_up(max(self.process.min_wall or 0.0, stiff), 0.001)

    def _widest(self, pitch: float, room: float) -> float:
        return widest_post(self.shape, self.lattice, pitch, max(room, pitch / 100))

    def pitch(self, width: float | None = None) -> float:
        """The usual one, or else the finest that has room for the tool beside such a post."""
        width = width or self._thinnest
        pitch = max(self.unlimited_pitch, rounded(2 * width), round(width + self._room, 4))
        while self._widest(pitch, self._room) < width - 1e-6:
            pitch = round_up(1.01 * pitch, 0.001)
        return pitch

    def width(self, pitch: float) -> float:
        """The usual share of the pitch, within what the tool leaves and what stands upright."""
        widest = round_down(self._widest(pitch, self._room) + 1e-6, 0.001)
        width = max(min(rounded(_WIDTH * pitch), widest), self._thinnest)
        return width if 0 < width < 0.9 * pitch else rounded(_WIDTH * pitch)

    def cutter(self, pitch: float, width: float) -> Settings:
        """A stouter cutter than the process's, where one fits. Past the size that also cuts the
        horn's corners, it grows only to reach the posts' feet."""
        reaching = 1.5 * _TALLEST * self.wavelength / (self.process.max_reach or math.inf)
        cutter = end_mill(min(pitch - width, max(_STOUT, reaching)))
        while self.process.cutter and cutter > self.process.cutter:
            if self._widest(pitch, cutter) >= width - 1e-6:
                return {"process.cutter": cutter}
            cutter = end_mill(0.99 * cutter)
        return {}

    def settings(self, pitch: float | None = None, width: float | None = None) -> Settings:
        """All three, with any pitch or width that is to be kept."""
        pitch = pitch or self.pitch(width)
        width = width or self.width(pitch)
        return {"posts.pitch": pitch, "posts.width": width, **self.cutter(pitch, width)}


def usual_gap(highest_frequency: float) -> float:
    """Just under half a wavelength, where a second mode starts and the open edge reflects least."""
    return rounded(_GAP * wavelength(highest_frequency))


def choose(given: Given, half_band: float) -> Settings:
    """Only keys that version 0.1.0 required are chosen, and the cutter with the posts. So no file
    that it solved is changed."""
    chosen: dict[str, Any] = {}
    filled = given.value("fill") is not None
    permittivity = _permittivity(given)
    if permittivity and not filled and given.value("posts") is None:
        # An insert or metallized posts may be meant, and the design's check asks which.
        return {"lens.plate_gap": usual_gap(given.frequency)} if _gapless(given) else {}
    if filled and not given.value("material"):
        chosen["material.name"] = "resin" if given.process.method == "resin" else "rexolite"
        permittivity = Material.model_validate({"name": chosen["material.name"]}).permittivity
    posts = PostChoice.of(given)
    if _gapless(given):
        high = given.band[1] if given.value("band") else given.frequency * (1 + half_band)
        chosen["lens.plate_gap"] = usual_gap(high)
        spare = (permittivity or 0.0) - 1.005 * posts.highest_index**2
        if given.word("fill.mode") == "te" and spare > 0:
            # A field along the plates needs a wider gap, to be slow enough in the insert.
            chosen["lens.plate_gap"] = rounded(0.55 * given.wavelength / math.sqrt(min(spare, 1)))
    if not filled and (given.is_open("posts.pitch") or given.is_open("posts.width")):
        free = all(given.is_open(f"posts.{key}") for key in ("shape", "lattice", "pitch", "width"))
        if free and posts.pitch() > COARSEST * given.wavelength:
            # At the same pitch, the rows of a hexagonal lattice lie closer together.
            chosen |= {"posts.shape": "circle", "posts.lattice": "hexagonal"}
            posts = replace(posts, shape="circle", lattice="hexagonal")
        chosen |= posts.settings(given.length("posts.pitch"), given.length("posts.width"))
    parabola = given.value("reflector") is not None and given.word("reflector.shape") != "plane"
    if parabola and all(given.is_open(f"reflector.{key}") for key in ("beamwidth", "width")):
        height = _REFLECTOR * (given.length("lens.diameter") or 0.0)
        chosen["reflector.height"] = rounded(max(height, _LEAST_REFLECTOR * given.wavelength))
    return chosen


def _gapless(given: Given) -> bool:
    return not any(given.value(f"lens.{key}") for key in ("plate_gap", "clearance", "open"))


def _permittivity(given: Given) -> float | None:
    with suppress(ValueError):
        return Material.model_validate(given.value("material") or {}).permittivity
    return None
