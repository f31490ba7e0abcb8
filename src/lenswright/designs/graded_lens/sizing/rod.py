"""The Mikaelian lens: a rod or a cup, with holes or of shells. Its field lies across the holes."""

import math
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from lenswright.antenna import Assessment, Row
from lenswright.designs.graded_lens.schema import GradedLens
from lenswright.designs.graded_lens.sizing import feeds
from lenswright.designs.graded_lens.sizing.grading import Sizes, check_profile, medium
from lenswright.designs.graded_lens.sizing.holes import Drilled, Perforator
from lenswright.errors import CannotMakeError
from lenswright.fabrication.sheets import stocked
from lenswright.findings import Finding
from lenswright.hardware.simple_feeds import FilledGuide
from lenswright.physics.graded_optics import RodOptics
from lenswright.physics.grading import Cells, Grading
from lenswright.physics.mikaelian import Mikaelian, best_lens
from lenswright.physics.patterns import decibels
from lenswright.units import round_up, rounded

LONGEST = 20  # radii
MOST_SHELLS = 99


@dataclass(frozen=True, eq=False)
class Rod(Sizes):
    optics: RodOptics
    body: Drilled | Cells
    """Holes, or uniform shells."""
    guide: FilledGuide
    pitch: float
    wall: str | None
    """Of a cup: "bare" or "metallized"."""
    feed: feeds.Feeding | None


def size_rod(design: GradedLens, radius: float) -> Rod:
    """The profile, what grades it, and the guide behind it."""
    guide, sizer = _guide(design, radius), Perforator(design, radius)
    shells, edge = design.holes.shape == "shells", design.lens.edge_index or 1.0
    highest, exponent = math.sqrt(design.permittivity), design.feed.exponent
    if isinstance(edge, str):
        plain = Mikaelian.between(radius, highest)
        edge = 1.0 if shells else sizer.lowest_index(sizer.sheets(plain.thickness).depth)
    lens, layer = _choose_lens(design, radius, edge), 1.0
    profile = design.lens.index_profile() if design.lens.table else lens.index
    ideal = Grading.exact(profile, radius, lens.thickness)
    if design.lens.matching_layer:
        # It is uniform, so that it adds no error of phase.
        layer = math.sqrt(lens.mean_index(exponent))
        even, quarter = partial(np.full_like, fill_value=layer), design.wavelength / (4 * layer)
        ideal = replace(ideal, layer=Grading.exact(even, radius, quarter))
    body, said = _shells(sizer, ideal) if shells else _holes(sizer, ideal)
    if isinstance(body, Cells):
        guide = replace(guide, permittivity=float(body.wanted[0]) ** 2)
    factors = lens.efficiencies(exponent, layer)
    results = {
        "ideal_aperture_efficiency": factors.total,
        "ideal_gain_dbi": float(decibels((design.wavenumber * radius) ** 2 * factors.total)),
        "taper_efficiency": factors.taper,
        "spillover_efficiency": factors.spillover,
        "transmission_efficiency": factors.transmission,
        "gaussian_taper_efficiency": lens.gaussian_taper(exponent),
        "ideal_thickness_mm": lens.thickness,
        "best_thickness_mm": best_lens(radius, exponent, edge, highest).thickness,
        "center_index": float(profile(np.zeros(1))[0]),
        "edge_index": design.lens.table[-1][1] if design.lens.table else edge,
        "capture_angle_deg": math.degrees(lens.capture_angle),
        "guide_cutoff_ghz": guide.cutoff,
    }
    wall = (design.lens.wall or "bare") if design.form == "cup" else None
    findings = guide.findings(design.frequency)
    if design.lens.table:
        findings += check_profile(design, ideal.index, highest)
    said = Assessment(results) + said + Assessment(findings=findings)
    carries = guide.cutoff < design.frequency
    feed = feeds.rod_feed(design, guide) if feeds.wanted(design) and carries else None
    said += feed.said if feed else Assessment()
    common = (design.frequency, sizer.stock, sizer.cell, ideal, said)
    optics = RodOptics(*medium(design, sizer.cell), lens)
    return Rod(*common, optics, body, guide, design.pitch, wall, feed)


def _guide(design: GradedLens, radius: float) -> FilledGuide:
    """By default the paper's 0.28 wavelengths of radius, kept well above cutoff."""
    inside = design.wavenumber * math.sqrt(design.permittivity)
    usual = min(max(0.28 * design.wavelength, 2.3 / inside), 2.9 / inside)
    diameter = design.feed.diameter or rounded(2 * usual)
    if diameter > 1.5 * radius:
        raise CannotMakeError(
            "guide-too-wide",
            f"feed.diameter: a guide of {diameter:g} mm hides a lens of {2 * radius:.4g} "
            "mm. Use a larger lens, a higher frequency or a narrower guide.",
        )
    length = design.feed.length or max(3.0, round(design.wavelength / 2))
    return FilledGuide(diameter / 2, length, design.permittivity)


def _choose_lens(design: GradedLens, radius: float, edge: float) -> Mikaelian:
    """The lens with the index `edge` at its rim, and the design's thickness."""
    highest, thickness = math.sqrt(design.permittivity), design.lens.thickness
    if highest < Mikaelian.of_thickness(radius, LONGEST * radius, edge).center:
        raise CannotMakeError(
            "index-range-too-small",
            f"lens.edge_index: from {highest:.3f} in solid material to {edge:.3f} at the rim is "
            f"too little to focus within {LONGEST} radii. Use a lower edge_index, a larger "
            "holes.pitch or a material of higher permittivity.",
        )
    thinnest = Mikaelian.between(radius, highest, edge)
    if thickness is None:
        return thinnest
    if isinstance(thickness, str):
        return best_lens(radius, design.feed.exponent, edge, highest)
    if design.lens.table and thickness <= LONGEST * radius:
        return Mikaelian.of_thickness(radius, thickness)
    if not thinnest.thickness - 5e-4 <= thickness <= LONGEST * radius:
        raise CannotMakeError(
            "thickness-out-of-range",
            f"lens.thickness: a lens of {2 * radius:.4g} mm and of this material cannot focus in "
            f"{thickness:g} mm. Use {thinnest.thickness:.3f} to {LONGEST * radius:.4g} mm, or "
            "for less, a material of higher permittivity.",
            tries=[{"lens.thickness": round_up(thinnest.thickness, 0.01)}],
        )
    return Mikaelian.of_thickness(radius, thickness, edge)


def _holes(sizer: Perforator, ideal: Grading) -> tuple[Drilled, Assessment]:
    design, sheets = sizer.design, sizer.sheets(ideal.thickness)
    if design.form == "cup" and sheets.stacked:
        raise CannotMakeError(
            "cup-too-deep",
            f"lens.form: a cup is one piece, and {design.process.name} cannot make its holes "
            f'{ideal.thickness:.4g} mm deep. Print it, or use "rod", which is cut into sheets.',
            tries=[{"lens.form": "rod", "lens.wall": None}],
        )
    holes = sizer.perforate(ideal.profile, sheets.depth, other_drills=sheets.stacked)
    said = sizer.assess(holes, sheets, ideal.thickness)
    if not ideal.layer:
        return Drilled(holes, sheets, sizer.blank(holes, eared=sheets.stacked)), said
    layer = sizer.perforate(ideal.layer.profile, ideal.layer.thickness, sheets.stacked)
    index = np.average(sizer.cell.mixture.index(layer.air(layer.size)), weights=layer.cells.weights)
    depth = quarter = round(design.wavelength / (4 * float(index)), 3)
    if design.process.method == "pcb":  # A board house has only its stock.
        depth = min(stocked(sizer.stock), key=lambda sheet: abs(sheet - quarter))
    blank = sizer.blank(holes, layer, eared=sheets.stacked)
    return Drilled(holes, sheets, blank, (layer, depth)), said


def _shells(sizer: Perforator, ideal: Grading) -> tuple[Cells, Assessment]:
    cells, process = Cells.rings(ideal.radius, sizer.rings, ideal.profile), sizer.stock.process
    if sizer.rings > MOST_SHELLS:
        raise CannotMakeError(
            "too-many-shells",
            f"holes.pitch: it makes {sizer.rings} shells, and the limit is {MOST_SHELLS}. "
            f"Use pitch >= {ideal.radius / MOST_SHELLS:.3g} mm.",
            tries=[{"holes.pitch": round_up(ideal.radius / MOST_SHELLS, 0.01)}],
        )
    infill = 100 * (1 - sizer.cell.mixture.air_for(cells.wanted))
    rows: list[Row] = [
        {"part": shell_name(i), "radius_mm": r, "permittivity": n**2, "infill_percent": share}
        for i, (r, n, share) in enumerate(np.array([cells.radii, cells.wanted, infill]).T.tolist())
    ]
    message = (
        "holes.shape: each shell needs a permittivity of its own, which the files cannot set. The "
        "table of shells gives it, and the infill of an upright square grid that would reach it. "
        "The predictions, index_error_rms among them, take each to be met exactly."
    )
    findings = [Finding("shells-need-infill", "warning", message)]
    if cells.pitch < (process.min_wall or 0):
        message = (
            f"holes.pitch: shells of {cells.pitch:.3g} mm are thinner than {process.name} "
            f"can leave. Use pitch >= {process.min_wall:g} mm."
        )
        tries = [{"holes.pitch": round_up(1.1 * (process.min_wall or 0), 0.01)}]
        findings.append(Finding("shell-too-thin", "error", message, tries=tries))
    return cells, Assessment(tables={"shells": rows}, findings=findings)


def shell_name(place: int) -> str:
    """Of the part, counting from 0 on the axis."""
    return f"shell-{place + 1:02d}"
