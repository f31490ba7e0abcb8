"""The horns of a plate lens: where they stand among its posts, and their match."""

import math
from typing import Any

import shapely

from lenswright.designs.plate_lens.schema import PlateLens
from lenswright.designs.plate_lens.sizing.posts import CLEAR
from lenswright.errors import CannotMakeError
from lenswright.fabrication.needs import SLACK
from lenswright.findings import Finding
from lenswright.geometry.features import Features
from lenswright.hardware.horn_ring import Horn, HornRing, size_horns
from lenswright.hardware.round_plates import RoundPlates
from lenswright.units import round_up

_PART = "horn-lower"


def size_feed(
    design: PlateLens, table: Horn, plates: RoundPlates, posts: Features | None
) -> tuple[HornRing, Any, list[Finding]]:
    """Horns that clear `posts`, the area of their noses and mouths, and what is said of them."""
    _require_room(design)
    key = "horn.waveguide" if table.waveguide else "feed.waveguide"
    table = table.model_copy(update={"waveguide": table.waveguide or design.feed.waveguide})

    def at(distance: float) -> tuple[HornRing, Any]:
        old = design.first_release
        plain = size_horns(table, plates, design.feed_horn, distance, key=key, first_release=old)
        fitted = plain.matched().swept() if design.fitted_out and plates.gap else plain
        return fitted, plain.footprint(noses=True)

    (horns, noses), findings = at(design.feed_radius), []
    if posts and (back := _intrusion(horns, posts)):
        horns, noses = at(design.feed_radius + back)
        message = (
            f"feed.offset: the horn stands {back:g} mm further out, to clear the posts at the rim. "
            "The predictions include this."
        )
        findings.append(Finding("horn-set-back", "note", message, _PART))
    return horns, noses, findings


def _require_room(design: PlateLens) -> None:
    if (inside := design.lens.radius - design.feed_radius) > SLACK:
        message = (
            f"feed.offset: the horn's mouth would stand {inside:.3g} mm inside the lens. Use "
            f"offset >= {design.feed.offset + inside:.4g} mm, or "
            + ("no [horn]." if design.horn else "feed.parts = false and a feed of your own.")
        )
        tries = [{"feed.offset": round(design.feed.offset + inside, 4)}]
        raise CannotMakeError("horn-inside-lens", message, _PART, tries=tries)
    if design.fill and design.fill.mode == "te":
        message = (
            'fill.mode: the horn is made for a field from plate to plate. Use mode = "tm", or '
            "feed.parts = false and a feed of your own."
        )
        raise CannotMakeError("no-horn", message, _PART, tries=[{"fill.mode": "tm"}])


def _intrusion(horns: HornRing, posts: Features) -> float:
    """How far the one horn has to move out for its nose to touch no post."""
    (place,) = horns.places
    corners = posts.corners() - place.shift[:2]
    behind = -(corners @ place.rotation[:2, 0]).min(axis=1)
    if not (near := behind > -posts.size).any():
        return 0.0
    hit = shapely.intersects(horns.footprint(noses=True), posts.select(near).envelopes(CLEAR))
    return round_up(float(behind[near][hit].max()) + math.sqrt(2) * CLEAR, 0.01) if hit.any() else 0
