"""A drilled disc between parallel plates. Its field lies along the holes."""

import math
from dataclasses import dataclass, replace

from lenswright.antenna import Assessment
from lenswright.designs.graded_lens.schema import GradedLens
from lenswright.designs.graded_lens.sizing import feeds
from lenswright.designs.graded_lens.sizing.grading import (
    USABLE_SHARE,
    Sizes,
    check_profile,
    feed_distance,
    medium,
    metal_beside,
    round_profile,
)
from lenswright.designs.graded_lens.sizing.holes import Drilled, Perforator
from lenswright.findings import Finding
from lenswright.hardware.mounts import THREAD_DEPTH
from lenswright.hardware.simple_feeds import BROAD_WALL
from lenswright.physics.graded_optics import DiscOptics
from lenswright.physics.grading import Grading
from lenswright.physics.holes.lattice import ROWS
from lenswright.physics.holes.waves import bragg_phase
from lenswright.physics.losses import skin_depth
from lenswright.units import round_down, rounded, wavelength

_PLATE = 3.0


@dataclass(frozen=True, eq=False)
class Disc(Sizes):
    optics: DiscOptics
    body: Drilled
    plate: float
    """The thickness of each."""
    feed: feeds.Feeding | None
    rim: feeds.Rim | None

    @property
    def guide_width(self) -> float:
        """Of the open guide that stands for a `feed` which is not among the parts."""
        return BROAD_WALL * wavelength(self.frequency)

    @property
    def guide_end(self) -> float:
        """Its x. A guide that is to stand on the rim meets the web outside the last holes."""
        distance = self.optics.distance
        return -max(distance, self.body.blank.radius * (distance >= self.ideal.radius))


def size_disc(design: GradedLens, radius: float) -> Disc:
    """Sheets to fill the gap, and holes to follow the profile."""
    sizer, quarter = Perforator(design, radius), rounded(design.wavelength / 4, 2)
    sheet = sizer.sheet(quarter) or quarter
    gap = design.lens.plate_gap or sheet * max(math.floor(quarter / sheet), 1)
    sheets, highest = sizer.sheets(gap), math.sqrt(design.permittivity)
    reachable = sizer.lowest_index(sheets.depth) if design.lens.edge_index == "reachable" else 1.0
    ideal = Grading.exact(round_profile(design, reachable), radius, sheets.thickness)
    densest = min(float(ideal.index.max()), highest)
    if design.wavenumber * densest * sizer.pitch > USABLE_SHARE * bragg_phase(ROWS[sizer.lattice]):
        raise sizer.too_coarse()
    holes = sizer.perforate(ideal.profile, sheets.depth, other_drills=1)
    distance = feed_distance(design, radius)
    findings = list(check_profile(design, holes.cells.wanted, highest))
    if sheets.thickness > (half_wave := design.wavelength / (2 * densest)):
        message = (
            f"lens.plate_gap: {sheets.thickness:.4g} mm is more than half a wavelength in the "
            "lens, so a second mode can travel between the plates. Use plate_gap <= "
            f"{half_wave:.3g} mm."
        )
        tries = [{"lens.plate_gap": round_down(0.9 * half_wave, 0.01)}]
        findings.append(Finding("gap-overmoded", "warning", message, tries=tries))
    if distance < radius:
        message = (
            "lens.focus: the feed lies inside the disc, and the parts have no opening for it. "
            "Add one for your probe and its reflector. The plates are bare, with no mount."
        )
        findings.append(Finding("feed-inside", "warning", message))
    said = sizer.assess(holes, sheets, gap)
    said += Assessment({"feed_distance_mm": distance}, findings=findings)
    skin = skin_depth(design.frequency, metal_beside(sizer.stock).material.conductivity or math.inf)
    optics, plate = DiscOptics(*medium(design, sizer.cell), distance, _PLATE, skin), _PLATE
    feed, rim = None, None
    if feeds.wanted(design) and distance >= radius:
        # The feed sees the index that the holes reach, within a quarter wave of its window.
        near = holes.cells.radii + sizer.pitch / 2 > distance - quarter
        index = sizer.cell.mixture.index(holes.air(holes.size))[near]
        edge = round(float(index.mean()), 2) if near.any() else 1.0
        feed = feeds.window_feed(design, edge, sheets.thickness)
        rim, said = feeds.stepped_rim(design, sheets.thickness), said + feed.said
        depth = (rim.mouth - sheets.thickness) / 2 if rim else 0.0
        plate = float(math.ceil(max(THREAD_DEPTH + 2, depth + _PLATE)))
        optics = replace(optics, plate=plate - depth, flare=2 * depth)
    body = Drilled(holes, sheets, sizer.blank(holes, eared=True))
    return Disc(
        design.frequency, sizer.stock, sizer.cell, ideal, said, optics, body, plate, feed, rim
    )
