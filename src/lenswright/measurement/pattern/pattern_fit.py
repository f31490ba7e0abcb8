"""The index error, defocus and feed offset that explain a cut, and how far to trust them."""

import itertools
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lenswright.antenna import Beam, Plots, Series
from lenswright.antenna.plots import level_plot
from lenswright.arrays import Floats
from lenswright.findings import UNRECORDED, Finding, as_record
from lenswright.measurement.describing import beam_figures
from lenswright.measurement.pattern.beam_map import Spread, map_and_best
from lenswright.measurement.pattern.beam_search import (
    DEFOCUS,
    FLOOR,
    INDEX,
    OFFSET,
    BeamSearch,
    Solution,
)
from lenswright.measurement.pattern.cut_choice import about_the_cut, choose_cut, near_the_beam
from lenswright.measurement.records import Pattern
from lenswright.physics.patterns import Cut
from lenswright.units import wavelength

NAMES = ("index_error", "defocus", "feed_offset")
CONFOUNDED = 0.7
"""The correlation above which one error explains half the variance of another."""
POOR_DB = 1.5

_WORDS = ("the index error", "the defocus", "the feed offset")


@dataclass(frozen=True)
class PatternFit:
    """The fit, with the errors as `Beam` defines them. Sigmas are standard deviations."""

    index_error: float
    index_error_sigma: float
    defocus_mm: float
    defocus_mm_sigma: float
    feed_offset_mm: float
    feed_offset_mm_sigma: float | None
    """None if the cut holds one side of the beam, and the offset was taken as zero."""
    good_fit: bool
    indistinguishable: tuple[tuple[str, str], ...]
    """Pairs of errors that these data cannot tell apart."""
    correlation: dict[str, float]
    cut: str
    points: int
    misfit_db: float
    """The rms error, with each angle weighted by its field."""
    explanations: tuple[dict[str, Any], ...]
    """The best fit beside simpler ones, and any other that fits as well."""
    beams: tuple[dict[str, Any], ...]
    """The beam as measured, designed and fitted."""
    findings: tuple[Finding, ...]
    calibration: str | None = None
    """The file that the fit was written to."""
    plots: Plots = field(default=Plots(), compare=False, repr=False, metadata=UNRECORDED)
    """The measured curves beside the fitted ones."""

    def as_data(self) -> dict[str, Any]:
        """What `lenswright fit pattern --json` prints."""
        return as_record(self)


def fit_pattern(
    beam: Beam, frequency: float, pattern: Pattern, cut: str | None = None, boresight: float = 0.0
) -> PatternFit:
    """Fit the shape of one cut, whatever its level. `boresight` is the lens's axis in the cut."""
    chosen = choose_cut(pattern, cut, frequency)
    findings = [*pattern.findings, *about_the_cut(pattern, chosen, cut, frequency)]
    measured, sideways = near_the_beam(chosen, boresight), not chosen.mirrored
    search = BeamSearch(beam, measured, wavelength(frequency), sideways)
    chart, best = map_and_best(search)
    simple = [chart.alone(which, best.values[FLOOR]) for which in (INDEX, DEFOCUS)]
    density = max((measured.beamwidth() or 0) / float(np.median(np.diff(measured.angles))), 1)
    best = chart.smallest([best, *simple], density)
    spread = chart.spread(best, density)
    sigmas = spread.sigmas
    pairs = {p: spread.correlation[p] for p in itertools.combinations(range(2 + sideways), 2)}
    entangled = spread.either_will_do or (sigmas[:OFFSET] > 2 * np.array(spread.alone)).all()
    # A correlation matters only between errors that are in doubt.
    confounded = [
        pair
        for pair, value in pairs.items()
        if (abs(value) > CONFOUNDED and (sigmas > search.units[: len(sigmas)] / 2)[[*pair]].all())
        or (pair == (INDEX, DEFOCUS) and entangled)
    ]
    explanations = [("best fit", best), ("no defocus", simple[0]), ("no index error", simple[1])]
    if spread.rival is not None:
        explanations.append(
            ("other side of the focus", search.solve(spread.rival, (), chart.reach))
        )
    findings += _poor(search, best) or _limits(spread, confounded, simple)
    if sideways:
        findings.append(_pointing_note(best.values[OFFSET]))
    return PatternFit(
        float(best.values[INDEX]),
        float(sigmas[INDEX]),
        float(best.values[DEFOCUS]),
        float(sigmas[DEFOCUS]),
        float(best.values[OFFSET]),
        float(sigmas[OFFSET]) if sideways else None,
        good_fit=all(finding.code != "poor-fit" for finding in findings),
        indistinguishable=tuple((NAMES[a], NAMES[b]) for a, b in confounded),
        correlation={f"{NAMES[a]}/{NAMES[b]}": round(float(v), 4) for (a, b), v in pairs.items()},
        cut=chosen.name,
        points=len(measured.angles),
        misfit_db=_misfit_db(search, best),
        explanations=tuple(_explanation(name, found, search) for name, found in explanations),
        beams=_beams(beam, measured, best),
        findings=tuple(findings),
        plots=_plots(search, best, chosen.name),
    )


def _plots(search: BeamSearch, best: Solution, name: str) -> Plots:
    """The fitted curve has the fit's own level and floor."""
    angles, designed = np.degrees(search.angles), search.beam(search.angles, 0.0, 0.0, 0.0)
    series = (
        Series("Measured", angles, search.levels, "points"),
        Series("Fitted", angles, 40 * np.log10(search.model(best.values) + 1e-9)),
        Series("Designed", angles, designed - np.nanmax(designed), "dashed"),
    )
    return Plots([level_plot("beam", f"The cut {name}", series)])


def _errors_db(search: BeamSearch, found: Solution) -> Floats:
    """The errors in dB, each times the root of its angle's share of the field."""
    model = search.model(found.values)
    weight = np.maximum(model, search.target) ** 2
    errors = (40 * np.log10(model + 1e-9) - search.levels).clip(-20, 20)
    return np.asarray(errors * np.sqrt(weight / weight.sum()))


def _misfit_db(search: BeamSearch, found: Solution) -> float:
    return float(np.linalg.norm(_errors_db(search, found)))


def _explanation(name: str, found: Solution, search: BeamSearch) -> dict[str, Any]:
    keys = ("index_error", "defocus_mm", "feed_offset_mm")
    values = dict(zip(keys, found.values.tolist(), strict=False))
    return {"explanation": name, **values, "misfit_db": _misfit_db(search, found)}


def _beams(beam: Beam, measured: Cut, best: Solution) -> tuple[dict[str, Any], ...]:
    angles = measured.angles
    wide = np.union1d(
        angles, np.linspace(min(angles[0], -angles[-1]), max(angles[-1], -angles[0]), 401)
    )
    cuts = {
        "measured": measured,
        "designed": Cut(wide, beam(wide, 0.0, 0.0, 0.0)),
        "fitted": Cut(angles, beam(angles, *best.values[:3])),
    }
    return tuple(
        {"beam": name}
        | {key: value for key, value in beam_figures(cut).items() if key != "peak_db"}
        for name, cut in cuts.items()
    )


def _poor(search: BeamSearch, best: Solution) -> list[Finding]:
    errors = _errors_db(search, best)
    # Noise changes from one angle to the next, and a wrong model does not.
    steady = math.sqrt(max(float(errors[1:] @ errors[:-1]), 0))
    if steady <= POOR_DB and np.linalg.norm(errors) <= 3 * POOR_DB:
        return []
    message = (
        f"The fit is poor, so do not rely on it: it misses the cut by "
        f"{np.linalg.norm(errors):.2g} dB. Check the build, the frequency, --cut, and that the "
        "range is long enough for the far field."
    )
    return [Finding("poor-fit", "warning", message)]


def _limits(
    spread: Spread, confounded: list[tuple[int, int]], simple: list[Solution]
) -> list[Finding]:
    """What the data cannot settle."""
    findings = []
    for a, b in confounded:
        message = f"These data cannot tell {_WORDS[a]} from {_WORDS[b]}."
        if (a, b) == (INDEX, DEFOCUS):
            message += (
                " Both move the focus. Alone, the index error would be "
                f"{100 * simple[INDEX].values[INDEX]:+.1f} ± {100 * spread.alone[INDEX]:.1f} %, or "
                f"the defocus {simple[DEFOCUS].values[DEFOCUS]:+.2f} ± {spread.alone[DEFOCUS]:.2f} "
                "mm. To settle it, measure the feed's position, or the parts with `fit dimensions`."
            )
        findings.append(Finding("errors-indistinguishable", "warning", message))
    if spread.rival is not None:
        message = (
            f"An index error of {100 * spread.rival[INDEX]:+.1f} % with a defocus of "
            f"{spread.rival[DEFOCUS]:+.2f} mm fits too, since a pattern hardly shows on which side "
            "of the feed the focus lies. The sigmas allow for it. Move the feed a known distance, "
            "and measure again."
        )
        findings.append(Finding("second-solution", "warning", message))
    return findings


def _pointing_note(offset: float) -> Finding:
    message = (
        f"A feed offset of {offset:.2g} mm looks the same as an error in the turntable's zero. "
        "It holds only if the lens's axis was at --boresight."
    )
    return Finding("offset-or-pointing", "note", message)
