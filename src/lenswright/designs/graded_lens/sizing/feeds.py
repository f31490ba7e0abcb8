"""The feed of each form: its opening, and the transition that matches a standard guide to it."""

import math
from dataclasses import dataclass, replace

import numpy as np

from lenswright.antenna import Assessment, Model, Purchase
from lenswright.antenna.performance import MATCHED_DB
from lenswright.cache import remembered
from lenswright.designs.graded_lens.schema import GradedLens
from lenswright.findings import Finding
from lenswright.hardware.mounts import MountKeys
from lenswright.hardware.simple_feeds import FilledGuide
from lenswright.hardware.transition import Transition, matching_step
from lenswright.physics.guide_modes import Guide, Rectangular, Round
from lenswright.physics.guide_steps import best_step
from lenswright.physics.patterns import decibels
from lenswright.units import rounded, wavenumber

_WIDTHS, _HEIGHTS = (0.7, 1.3), (0.4, 0.9)
"""Of a window, in wavelengths: clear of cutoff, and with no second mode that the feed excites."""
_MOUTH = 0.65
"""In wavelengths. An open edge reflects about exp(-π × this) of the field."""
_MODE_MATCHING = Model(
    "Mode matching of the feed",
    "the modes of each guide, matched in the openings between them",
    "The feed's opening looks into a uniform medium. What the lens sends back is left out.",
)


@dataclass(frozen=True)
class Feeding:
    """A sized feed. `window` and `thickness` are those of the plate that it opens through."""

    transition: Transition
    window: tuple[float, float]
    thickness: float
    mount: MountKeys | None
    purchases: tuple[Purchase, ...]
    said: Assessment


@dataclass(frozen=True)
class Rim:
    """A disc's gap opens in two steps: to `middle` over `length`, then to `mouth` over `lip`."""

    middle: float
    mouth: float
    length: float
    lip: float


def wanted(design: GradedLens) -> bool:
    """Whether the feed and the mount are among the parts."""
    return design.feed.parts and not design.first_release


def rod_feed(design: GradedLens, guide: FilledGuide) -> Feeding:
    """Into the filled guide, which opens into the middle of the lens."""
    space = Rectangular.space(design.wavenumber, guide.permittivity)
    size = 2 * guide.radius
    return _fed(design, Round(guide.radius, guide.permittivity), (size, size), guide.length, space)


def check_echo(feed: Feeding, returned: float) -> list[Finding]:
    """A rod focuses what its aperture reflects back into the feed: `returned` of the field."""
    own = feed.transition.step.reflection
    worst = float(decibels(min(own + returned, 1.0) ** 2))
    if worst <= MATCHED_DB or decibels(own**2) > MATCHED_DB:
        return []
    message = (
        f"lens.matching_layer: the lens focuses what its aperture reflects back into the feed, so "
        f"S11 may reach {worst:.1f} dB. Use a matching layer, or a material of lower permittivity."
    )
    return [Finding("aperture-reflects", "warning", message, tries=[{"lens.matching_layer": True}])]


def window_feed(design: GradedLens, index: float, gap: float = 0.0) -> Feeding:
    """A window in a metal wall, before a medium of this index, that has the half-power width of
    `feed.exponent`. Between plates, it is as high as their `gap`."""
    exponent, length = design.feed.exponent, design.wavelength
    cosine = 0.5 ** (1 / exponent) if exponent > 0.1 else 1e-3
    sine, sizes = index * math.sqrt(1 - cosine**2), np.linspace(0.01, 12, 1200)
    across = np.sinc(sizes * sine - 0.5) + np.sinc(sizes * sine + 0.5)
    fields = cosine * across * math.pi / 4, np.sinc(sizes * sine)
    best = [float(sizes[np.argmax(field < math.sqrt(0.5))]) for field in fields]
    width, height = (
        rounded(np.clip(size, *limits) * length)
        for size, limits in zip(best, (_WIDTHS, _HEIGHTS), strict=True)
    )
    findings = []
    if best[0] > 1.1 * _WIDTHS[1] or (best[1] > 1.1 * _HEIGHTS[1] and not gap):
        message = (
            f"feed.exponent: {exponent:g} takes a horn, and the feed is a window of {width:g} × "
            f"{gap or height:g} mm, whose beam is wider than the predictions assume. Use a lower "
            "exponent, or set feed.parts = false and bring your own horn."
        )
        findings.append(
            Finding("feed-beam-wider", "warning", message, tries=[{"feed.exponent": 3}])
        )
    window, space = (width, gap or height), Rectangular.space(design.wavenumber, index**2, gap)
    thickness = float(max(round(length / 4), 5 if gap else 7))
    return _fed(design, Rectangular(*window), window, thickness, space, *findings)


def stepped_rim(design: GradedLens, gap: float) -> Rim | None:
    """A quarter-wave step up to a mouth that reflects little, unless the gap is that high already.

    Only the rays that meet the rim squarely come back to the feed. A guide three wavelengths wide
    stands for them.
    """
    mouth, lip = (rounded(share * design.wavelength) for share in (_MOUTH, 0.25))
    if gap > 0.7 * mouth:
        return None
    width, outside = 3 * design.wavelength, Rectangular.space(design.wavenumber, 1.0)
    loads = Rectangular(width, mouth), replace(outside, width=width)
    wavenumbers = np.array([wavenumber(f) for f in (*design.band_edges, design.center)])

    def search() -> list[float]:
        between = Rectangular(width, gap)
        step = best_step(between, loads, (lip,), wavenumbers, (width, width), (gap, mouth))
        return [step.height, step.length]

    sizes = remembered(("rim", gap, loads, lip, design.band_edges), search)
    middle, length = (rounded(size) for size in sizes)
    return Rim(middle, mouth, length, lip)


def _fed(
    design: GradedLens,
    opening: Guide,
    window: tuple[float, float],
    thickness: float,
    space: Guide,
    *remarks: Finding,
) -> Feeding:
    band = design.band_edges
    guide, findings = design.feed.standard_guide(band)
    step = matching_step(guide, band, opening, thickness, space)
    level = float(decibels(min(step.reflection, 1.0) ** 2))
    if level > MATCHED_DB:
        message = (
            f"band: from {band[0]:g} to {band[1]:g} GHz the feed reflects up to {level:.1f} dB, "
            "with the best single matching step. Use a narrower band, or a material of lower "
            "permittivity."
        )
        findings.append(Finding("feed-mismatched", "warning", message, tries=[{"band": None}]))
    adapter = design.feed.adapter(guide, band)
    findings += adapter.findings
    said = Assessment(
        {"feed_s11_db": level}, findings=[*findings, *remarks], models=(_MODE_MATCHING,)
    )
    transition = Transition.of(guide, step, window[0], thickness)
    mount = design.mount if design.mount.enabled else None
    return Feeding(transition, window, thickness, mount, adapter.purchases, said)
