"""The keys of a `plate-lens` design, and the checks between its tables."""

import math
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from lenswright.designs.base import Design
from lenswright.designs.given import Given
from lenswright.designs.plate_lens import defaults
from lenswright.designs.plate_lens.schema.tables import Feed, Fill, Lens, MirrorWall, Plates, Posts
from lenswright.errors import InputError
from lenswright.fabrication.materials import Material
from lenswright.fabrication.needs import SLACK
from lenswright.fabrication.offsetting import Drift
from lenswright.fabrication.processes import Process
from lenswright.fabrication.stock import Stock
from lenswright.findings import Finding, Settings
from lenswright.geometry.lattices import widest_post
from lenswright.hardware.flare_wall import Flares
from lenswright.hardware.horn_ring import Horn
from lenswright.hardware.mounts import MountKeys
from lenswright.hardware.reflector import Reflector
from lenswright.physics.horn import SectoralHorn
from lenswright.schema import Band, Frequency, meters_hint
from lenswright.units import round_down

_THESIS_FREQUENCY = 76.5
_FURTHEST_FEED = 3  # wavelengths from a reflector's focus


class PlateLens(Design):
    """A lens of metal posts, or a dielectric insert, between parallel plates."""

    HALF_BAND = 0.01

    frequency: Frequency
    """The design frequency."""
    band: Band | None = None
    """The lowest and highest frequency of use. By default, 1 % to either side."""
    lens: Lens
    """The lens and its guide."""
    posts: Posts | None = None
    """The posts. By default there are some, unless the material is a dielectric."""
    fill: Fill | None = None
    """Instead of `posts`: a dielectric insert."""
    feed: Feed = Field(default_factory=Feed)
    """The feed."""
    plates: Plates = Field(default_factory=Plates)
    """The plates and their fasteners."""
    material: Material = Field(default_factory=Material)
    """The metal of the posts and plates, or with `fill`, the dielectric of the insert, which is
    Rexolite by default."""
    horn: Horn | None = None
    """The horn's wall, and further horns. With this table, posts that would reach into a horn's
    mouth are left out."""
    mount: MountKeys = Field(default_factory=MountKeys)
    """The holes in the base that the antenna is held by."""
    flare: Flares | None = None
    """Adds a pair of corrugated flares."""
    reflector: Reflector | None = None
    """Adds an offset reflector, and flares to light it if the design has none."""
    mirror: MirrorWall | None = None
    """Makes half the lens, before a metal wall."""

    @classmethod
    def choose(cls, given: Given) -> Settings:
        return defaults.choose(given, cls.HALF_BAND)

    @model_validator(mode="after")
    def _parts_go_together(self) -> Self:
        if (self.posts is None) == (self.fill is None):
            raise InputError(
                "posts: give either [posts], or [fill] for a dielectric "
                "insert" + (", not both." if self.fill else ".")
            )
        added = [key for key in ("horn", "flare", "reflector") if getattr(self, key)]
        covered = added + [key for key in ("mirror", "fill") if getattr(self, key)]
        if self.lens.open and covered:
            raise InputError(f"{covered[0]}: needs a cover. Give lens.plate_gap, not lens.open.")
        if self.fill:
            self.material.dielectric_permittivity()
            if self.fill.metal.conductivity is None:
                raise InputError("fill.metal: is no metal. Name one, or give its conductivity.")
            if self.fill.mode == "te" and added:
                raise InputError(
                    f'{added[0]}: is made for a field from plate to plate. Use fill.mode = "tm".'
                )
        if self.reflector:
            offset = math.hypot(self.reflector.feed_offset_x, self.reflector.feed_offset_z)
            if offset > _FURTHEST_FEED * self.wavelength:
                raise InputError(
                    f"reflector.feed_offset_x, feed_offset_z: {offset:.4g} mm is too far from the "
                    f"focus for a beam. Keep within {_FURTHEST_FEED * self.wavelength:.4g} mm."
                )
        if self.mirror:
            self._check_mirror(self.mirror)
        named, other = self.feed.waveguide, self.horn.waveguide if self.horn else None
        if named and other and named != other:
            raise InputError(
                f"feed.waveguide: is {named}, and horn.waveguide, which is another name for it, is "
                f"{other}. Give only one of them."
            )
        return self

    def offset_for(self, size: Drift, stretch: float) -> tuple[dict[str, Any], list[Finding]]:
        """Narrower posts, where the cutter has no room to draw them wider. Their heights follow."""
        posts, cutter = self.posts, self.process.cutter
        if posts is None or not cutter or not (size or stretch < 1):
            return {}, []
        lattice = posts.shape, posts.lattice
        room = widest_post(*lattice, posts.pitch * stretch, cutter)
        made = round_down(room + float(size.error(np.array(room))) + SLACK, 0.0001)
        fitted = posts.width <= widest_post(*lattice, posts.pitch, cutter) + SLACK
        if not (fitted and posts.width / 2 < made < posts.width - SLACK):
            return {}, []
        message = (
            f"posts.width: the {cutter:g} mm cutter has no room for posts drawn wider than "
            f"{room:.4g} mm, which come out at {made:g} mm. The heights are chosen for that width, "
            f"in place of {posts.width:g} mm."
        )
        return {"posts.width": made}, [Finding("calibration-narrows-posts", "note", message)]

    def _check_mirror(self, mirror: MirrorWall) -> None:
        if not self.scan < mirror.feed_angle < math.pi / 2 - self.scan:
            raise InputError(
                f"mirror.feed_angle: with a scan of {math.degrees(self.scan):g}° to either side, "
                "the feed leaves the range of 0 to 90° from the wall. Use a smaller plates.scan or "
                "horn.angles."
            )
        if self.flare and self.flare.grooves == "straight":
            raise InputError('flare.grooves: a half lens takes "circular" flares only.')
        if mirror.length and self.flare_table:
            raise InputError("mirror.length: with flares the wall ends at the rim. Leave it out.")
        if mirror.length and mirror.length < self.rim_radius:
            raise InputError(
                f"mirror.length: {mirror.length:g} mm ends within the plates. Use length >= "
                f"{self.rim_radius:g} mm."
            )

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        if self.posts and self.lens.diameter < 2 * self.posts.pitch:
            raise InputError(
                f"lens.diameter: {self.lens.diameter:g} mm is less than two pitches of "
                f"{self.posts.pitch:g} mm. {meters_hint(self.lens.diameter)}"
            )
        if self.posts and self.posts.both_plates and self.lens.plate_gap is None:
            raise InputError("posts.both_plates: needs a flat cover. Give lens.plate_gap.")
        if not 0 < self.feed_radius <= 5 * self.lens.radius:
            raise InputError(
                f"feed.offset: {self.feed.offset:g} mm puts the feed past the lens's center, or "
                "more than five radii from it. Use a smaller offset."
            )
        if self.feed.width and self.feed.width > 20 * self.wavelength:
            raise InputError(
                f"feed.width: {self.feed.width:g} mm is over 20 wavelengths. About one is usual."
            )
        return self

    @property
    def post_table(self) -> Posts:
        """The posts, for code that only a lens of posts reaches."""
        assert self.posts is not None
        return self.posts

    @property
    def fitted_out(self) -> bool:
        """Whether the lens gets a matched horn and a mount without asking for them."""
        return self.feed.parts and not self.first_release

    @property
    def flare_table(self) -> Flares | None:
        """The flares, which a reflector cannot do without."""
        return self.flare or (Flares() if self.reflector else None)

    @property
    def metal(self) -> Material:
        """What the plates, horns, flares and reflector are made of."""
        return self.fill.metal if self.fill else self.material

    @property
    def metalwork(self) -> Process:
        """How they are made. The plates around a turned or printed insert are milled."""
        return Stock.metal(self.metal, self.process).process if self.fill else self.process

    @property
    def rim_radius(self) -> float:
        """The radius of the plates."""
        least = self.posts.width if self.posts else 0.0
        return round(self.lens.radius + (self.plates.rim or max(self.wavelength / 2, least)), 3)

    @property
    def beam_angle(self) -> float:
        """The main direction of the beam, from +x."""
        return self.mirror.feed_angle if self.mirror else 0.0

    @property
    def scan(self) -> float:
        """How far any beam turns from the main direction."""
        return max([self.plates.scan, *map(abs, self.horn.angles if self.horn else ())])

    @property
    def feed_radius(self) -> float:
        """The distance from the lens's center to the feed's mouth."""
        return self.lens.radius * (self.lens.focus or 1.0) + self.feed.offset

    @property
    def feed_horn(self) -> SectoralHorn:
        scale = _THESIS_FREQUENCY / self.frequency
        return SectoralHorn(self.feed.width or 3.6 * scale, self.feed.length or 15 * scale)
