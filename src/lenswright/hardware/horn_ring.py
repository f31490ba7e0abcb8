"""Horns around the rim of two round plates, one for each beam, with their noses in the gap."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np
import shapely
from pydantic import field_validator

from lenswright.antenna import Assembly, Joint
from lenswright.arrays import Floats
from lenswright.errors import CannotMakeError, InputError
from lenswright.fabrication.needs import SLACK
from lenswright.findings import Finding
from lenswright.geometry.path import Path
from lenswright.geometry.placement import FLIPPED, Placement
from lenswright.geometry.shapes import Extrusion
from lenswright.hardware.flanges import FlangeFace
from lenswright.hardware.horn_block import CLOSE, HornBlock
from lenswright.hardware.round_plates import RoundPlates
from lenswright.hardware.waveguides import WaveguideName, waveguide, waveguide_for
from lenswright.physics.horn import SectoralHorn
from lenswright.physics.horn_match import Opening
from lenswright.schema import Length, Radians, Table, degrees
from lenswright.units import round_down, round_up, wavenumber

MAX_FEEDS = 32
_PART = "horn-lower"
_FIRST_FIT = 0.04  # mm by which version 0.1.0 made the nose thinner than the gap
_AIR = 0.2  # mm between a block and its neighbors


class Horn(Table):
    """The horn of `[feed]` as a part: a split block on a base, with its mouth in the gap."""

    waveguide: WaveguideName | None = None
    """Another name for `feed.waveguide`."""
    angles: tuple[Annotated[Radians, degrees(-80, 80)], ...] = (0.0,)
    """The direction of each beam, with one horn for each."""
    wall: Length | None = None
    """Thinnest wall around the mouth. By default λ/16, or the process's limit if that is more."""

    @field_validator("angles", mode="before")
    @classmethod
    def _a_few(cls, angles: Any) -> Any:
        listed = angles if isinstance(angles, list | tuple) else [angles]
        if not 1 <= len(listed) <= MAX_FEEDS:
            raise InputError(f"has {len(listed)} beams. Give 1 to {MAX_FEEDS}: [-10, 0, 10].")
        return listed


@dataclass(frozen=True, eq=False)
class HornRing:
    """One design of horn, whose copies have their mouths at `distance` from the lens's axis."""

    plates: RoundPlates
    block: HornBlock
    distance: float
    angles: tuple[float, ...]
    """Of each beam from the main direction, rising."""
    key: str = "feed.waveguide"
    """The key that names the guide, for messages."""

    @property
    def places(self) -> list[Placement]:
        return [self.plates.feed_place(self.distance, angle) for angle in self.angles]

    @property
    def half_angle(self) -> float:
        """The angle from a block's axis to its side, seen from the center of the lens."""
        x, y = self.block.outline.points.T
        return float(np.arctan2(y, self.distance - x).max())

    @property
    def reflection(self) -> float:
        """The greatest |S11| of a horn over the band, between endless plates."""
        if self.plates.band[0] <= self.block.guide.cutoff:
            return 1.0
        k = _wavenumbers(self.plates)
        return float(_opening(self.block, self.plates).reflection(k, self.block.sill).max())

    def reflection_at(self, frequency: float) -> float | None:
        """The same at one frequency, unless the guide carries no wave there."""
        if frequency <= self.block.guide.cutoff:
            return None
        k = np.array([wavenumber(frequency)])
        return float(_opening(self.block, self.plates).reflection(k, self.block.sill)[0])

    def matched(self) -> "HornRing":
        """The horns with their floor and roof set back, and a sill against the step at their end.

        A slit is left between the nose and each plate. It is an odd number of quarter wavelengths
        long where the rim allows, so that it still acts as a choke wherever its `seal` is missing.
        """
        plates, k = self.plates, _wavenumbers(self.plates)
        if plates.band[0] <= self.block.guide.cutoff:
            return self
        quarter = plates.wavelength / 4
        spare = max(plates.radius - self.distance - quarter, 0.0) % (2 * quarter)
        # Any further back, the side walls would be too slender.
        block = replace(self.block, setback=round(min(spare, self.block.nose_height), 3))
        sill = _opening(block, plates).best_sill(k, plates.stock.process.min_wall or 0.0)
        return replace(self, block=replace(block, sill=sill))

    def swept(self) -> "HornRing":
        """The horns with the front of each block cut back, by 45° or more to either side.

        The rim radiates beside a nose. A square front would send that forward, into the beam.
        """
        block = self.block
        shoulder = float(block.outline.points[:, 1].max() - block.nose_outline.points[:, 1].max())
        neck = max(block.neck_length, float(math.ceil(shoulder)))
        return replace(self, block=replace(block, neck_length=neck))

    def seal(self, plates: tuple[str, str]) -> Joint:
        """The grease that shuts the slits between the noses and the plates of these names."""
        step = (
            "Coat the top and the bottom of each horn's nose with silver grease, and keep it out "
            "of the mouth and off the lens. It shuts the slits that the nose leaves against the "
            "plates, whose leak would raise the side lobes."
        )
        bond = Joint.bond("nose-seal", (_PART, "horn-upper", *plates), "Silver grease", step)
        slit = self.block.nose_outline, self.block.nose_height / 2, self.plates.gap / 2
        sides = (side for place in self.places for side in (place, FLIPPED.then(place)))
        return replace(bond, seals=tuple(Extrusion(*slit, placement=side) for side in sides))

    def footprint(self, *, noses: bool = False) -> Any:
        """The blocks, or else their noses, from above, as one shapely geometry."""
        outline = self.block.nose_outline if noses else self.block.outline
        points = np.pad(outline.flatten(), ((0, 0), (0, 1)))
        return shapely.union_all([shapely.Polygon(p.apply(points)[:, :2]) for p in self.places])

    def assembly(self, base: float, others: Mapping[str, Path], spacer: Path) -> Assembly:
        """The horns on a base at z = `base`, and a port for each, in the order of `angles`.

        The blocks have to clear the outlines of `others`, and the noses that of the `spacer`.
        """
        block, places = self._on(base), self.places
        names = [f"feed-{i + 1}" if len(places) > 1 else "feed" for i in range(len(places))]
        return Assembly(
            block.parts(self.plates.stock, quantity=len(places)),
            tuple(half for place in places for half in block.instances(place)),
            tuple(replace(port, part=_PART) for port in map(block.port, places, names)),
            tuple(self.findings(others, spacer)),
            purchases=sum(map(FlangeFace(block.guide).purchases, names), ()),
        )

    def fasten(self, made: Assembly, base: float) -> Assembly:
        """The horns pinned and screwed together, and to the base at z = `base`."""
        return self._on(base).fasten(made, self.places, self.plates.stock.process)

    def _on(self, base: float) -> HornBlock:
        return replace(self.block, foot=round(self.plates.gap / 2 - base, 6))

    def findings(self, others: Mapping[str, Path], spacer: Path) -> Iterator[Finding]:
        """What speaks against the horns, among the outlines that `assembly` takes."""
        block, process, mirrored = self.block, self.plates.stock.process, self.plates.mirrored
        yield from block.guide.check_band(*self.plates.band, self.key)
        yield from block.check(process)
        if process.min_wall and block.wall < process.min_wall - SLACK:
            message = (
                f"horn.wall: {block.wall:g} mm is thinner than {process.name} can leave. Use wall "
                f">= {process.min_wall:g} mm, or lower process.min_wall."
            )
            yield Finding(
                "wall-too-thin", "error", message, _PART, tries=[{"horn.wall": process.min_wall}]
            )
        for name, outline in {**others, "wall" if mirrored else "spacer": spacer}.items():
            horns = self.footprint(noses=outline is spacer)
            if horns.intersects(shapely.Polygon(outline.flatten())):
                message = (
                    f"{'mirror.feed_angle' if mirrored else 'horn.angles'}: a horn, "
                    f"{np.ptp(block.outline.points[:, 1]):.3g} mm wide, runs into the {name}. Turn "
                    "the feed away from it, or use a larger lens or plates.rim."
                )
                yield Finding("horn-collides", "error", message, _PART)
        if block.mouth_height:
            message = (
                f"The horn tapers from its guide's height of {block.guide.height:g} mm to "
                f"{block.height:g} mm, to fit between the plates."
            )
            yield Finding("horn-tapered", "note", message, _PART)


def size_horns(
    table: Horn,
    plates: RoundPlates,
    mouth: SectoralHorn,
    distance: float,
    *,
    key: str = "feed.waveguide",
    first_release: bool = False,
) -> HornRing:
    """Horns whose noses enter the gap, with their flanges far enough back to clear each other."""
    (low, high), gap = plates.band, plates.gap
    guide = waveguide(table.waveguide) if table.waveguide else waveguide_for(low, high)
    if guide is None:
        message = (
            f"{key}: no standard guide, from WR-284 (2.6 GHz) to WM-250 (1100 GHz), "
            f"covers {low:.4g} to {high:.4g} GHz. Name one, or narrow the band."
        )
        raise CannotMakeError("no-waveguide", message, _PART, tries=[{"band": None}])
    if mouth.width < guide.width:
        message = (
            f"feed.width: {mouth.width:.4g} mm is narrower than the {guide.name} guide. Use width "
            f">= {guide.width:g} mm, or a smaller {key}."
        )
        tries = [{"feed.width": round_up(1.4 * guide.width, 0.1)}]
        raise CannotMakeError("horn-too-narrow", message, _PART, tries=tries)
    wall = table.wall or round(max(plates.wavelength / 16, plates.stock.process.min_wall or 0), 3)
    # On either side, the nose clears the errors of standoff, plate and spacer, and two of its own.
    stack = 3 * (plates.stock.process.height_tolerance or 0.0) + 2 * CLOSE
    fit = _FIRST_FIT if first_release else 2 * stack
    if not gap:
        # Over an open surface, the nose lies as low as it would in a gap that just takes it.
        plates = replace(plates, gap=(gap := round(guide.height + fit + 2 * wall, 4)))
    height = round(min(guide.height, gap - fit - 2 * wall), 4)
    if height < guide.height / 4:
        message = (
            f"lens: a gap of {gap:g} mm at the rim leaves too little for the horn's mouth between "
            f"its walls. Use a gap of {guide.height / 4 + fit + 2 * wall + 0.005:.2f} mm or more, "
            "or a thinner horn.wall."
        )
        tries = [{"lens.plate_gap": round_up(guide.height / 4 + fit + 2 * wall, 0.01)}]
        raise CannotMakeError("gap-too-narrow-for-horn", message, _PART, tries=tries)
    block = HornBlock(
        guide,
        round(mouth.width, 4),
        round(mouth.length * (1 - guide.width / mouth.width), 3),
        height if height < guide.height - 1e-4 else None,
        nose_length=round(max(plates.radius - distance, 0) + _AIR, 3),
        nose_height=round(gap - fit, 4) if first_release else round_down(gap - fit + 1e-9, 1e-4),
        wall=wall,
    )
    angles = tuple(sorted(table.angles))
    if len(angles) > 1:
        block = _slimmed(block, distance, angles)
    return HornRing(plates, block, distance, angles, key)


def _wavenumbers(plates: RoundPlates) -> Floats:
    return np.linspace(wavenumber(plates.band[0]), wavenumber(plates.band[1]), 5)


def _opening(block: HornBlock, plates: RoundPlates) -> Opening:
    return Opening(block.channel_width, block.height, plates.gap, block.setback, block.flare_length)


def _slimmed(block: HornBlock, distance: float, angles: tuple[float, ...]) -> HornBlock:
    """The block with a neck that keeps it within its own wedge, between the nearest `angles`."""
    step = float(np.diff(angles).min())
    least = 2 * math.atan((block.mouth_width / 2 + block.wall) / distance)
    if step < least:
        message = (
            f"horn.angles: two beams are {math.degrees(step):.3g}° apart, and their horns need "
            f"{math.degrees(least) + 0.005:.2f}°. Spread the beams, or use a narrower feed.width "
            "or a larger lens."
        )
        spread = [
            round(math.degrees(1.1 * least * (i - (len(angles) - 1) / 2)), 1)
            for i in range(len(angles))
        ]
        raise CannotMakeError("feeds-collide", message, _PART, [{"horn.angles": spread}])
    half_width = float(block.outline.points[:, 1].max())
    neck = (half_width + _AIR) / math.tan(step / 2) - distance - block.nose_length
    return replace(block, neck_length=float(max(math.ceil(neck), 0)))
