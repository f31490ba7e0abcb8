"""A tolerance study as plain data: sensitivities, yield, and the tolerances to ask for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lenswright.analysis import monte_carlo
from lenswright.analysis.error_sources import ASSUMED_SHARE, ErrorSource, error_sources
from lenswright.analysis.expansion import ExpandedShop
from lenswright.analysis.expansion_check import checked
from lenswright.analysis.judging import SIZE
from lenswright.analysis.monte_carlo import Results, Sensitivity, Workshop
from lenswright.antenna import Build, Row, WaveModel
from lenswright.antenna.limits import Limit, Range, default_ranges, stated_ranges
from lenswright.antenna.tolerances import Tolerancing
from lenswright.errors import InputError, listed
from lenswright.fabrication.calibration import Calibration
from lenswright.findings import Finding
from lenswright.units import rounded
from lenswright.wording import counted

_TRUSTED = 1.3
"""How far an expansion is used past the tolerances that it was fitted to, as a factor."""


@dataclass(eq=False)
class Study:
    """What `tolerance` prints, and the tolerances that go back on the parts."""

    data: dict[str, Any] = field(default_factory=dict)
    tolerances: dict[ErrorSource, float] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)


def study_tolerances(
    build: Build,
    limits: Mapping[str, Limit],
    settings: Tolerancing,
    calibration: Calibration,
    workers: int | None = None,
) -> Study:
    """Vary the parts of a build that can be made."""
    nominal = {k: float(v) for k, v in build.predict(build.parts).items()} if build.predict else {}
    if build.predict is None or not nominal:
        raise InputError(
            f"{build.name} has no results that depend on how its parts are made, so there is "
            "nothing to vary."
        )
    fixed = [key for key in limits if key not in nominal and key in (*build.results, SIZE)]
    limits = {key: limit for key, limit in limits.items() if key not in fixed}
    ranges = stated_ranges(limits, nominal) if limits else list(default_ranges(nominal))
    sources = error_sources(build, settings, calibration)
    shop = Workshop(build.parts, build.predict, sources, ranges, settings.seed, workers)
    if build.model and isinstance(build.unadapted, WaveModel):
        shop = ExpandedShop.of(shop, build.model, build.unadapted)
    effects = monte_carlo.sensitivities(shop, nominal)
    trials = shop.run(shop.spreads({}), range(settings.trials), "Monte Carlo")
    passed = int(shop.passes(trials).sum())
    study = Study(findings=list(_remarks(ranges, effects, bool(limits), trials)))
    study.data = {
        "trials": settings.trials,
        "seed": settings.seed,
        "target_yield": settings.target_yield,
        "yield": passed / settings.trials if ranges else None,
        "yield_interval": list(monte_carlo.wilson(passed, settings.trials)) if ranges else None,
        "yield_at_tolerances": None,
        "results": nominal,
        "statistics": [_statistics(key, nominal[key], trials, ranges) for key in nominal],
        "sensitivities": [row for effect in effects for row in _sensitivity_rows(effect)],
    }
    if fixed:
        message = (
            f"limits: trials do not give {listed(fixed)}, so the yield leaves that out. They are "
            "solved at the design frequency, and give the results that depend on the parts."
        )
        study.findings.append(Finding("limit-not-varied", "warning", message))
    if isinstance(shop, ExpandedShop):
        _check(study, shop, "present", {})
    if ranges and all(r.holds(nominal) for r in ranges):
        _allocate(study, shop, effects, settings)
        if passed < settings.target_yield * settings.trials:
            study.findings.insert(0, _low_yield(study, trials, ranges))
    study.data["tolerances"] = [_tolerance_row(effect, study.tolerances) for effect in effects]
    return study


def _allocate(
    study: Study, shop: Workshop, effects: Sequence[Sensitivity], settings: Tolerancing
) -> None:
    needed = monte_carlo.passes_needed(settings.target_yield, settings.trials)
    if needed is None:
        message = (
            f"tolerance.trials: {counted(settings.trials, 'trial')} cannot show a yield of "
            f"{100 * settings.target_yield:g} %, so the tolerances only let them all pass. Use "
            f"{3 / (1 - settings.target_yield):.0f} or more."
        )
        study.findings.append(Finding("too-few-trials", "warning", message))
    counts = settings.trials, needed or settings.trials
    found = monte_carlo.loosest(shop, effects, *counts)
    if found and isinstance(shop, ExpandedShop):
        # Tolerances far from the present ones need an expansion of their own, and stay near it.
        shop = shop.fitted(shop.spreads(found[0]))
        caps = {source: _TRUSTED * tolerance for source, tolerance in found[0].items()}
        if found := monte_carlo.loosest(shop, effects, *counts, caps):
            _check(study, shop, "loosest", found[0])
    if found is None:
        message = (
            "limits: no tolerance, however tight, keeps the yield, as a result lies on its limit "
            "or jumps near it. Leave more margin."
        )
        study.findings.append(Finding("limit-not-met", "error", message))
        return
    study.tolerances, passed = found
    study.data["yield_at_tolerances"] = passed / settings.trials


def _check(
    study: Study, shop: ExpandedShop, which: str, tolerances: Mapping[ErrorSource, float]
) -> None:
    check, finding = checked(shop, which, shop.spreads(tolerances))
    checks = [*study.data.get("expansion", {}).get("checks", ()), check]
    study.data["expansion"] = {"solutions": shop.expansion.solutions, "checks": checks}
    study.findings.append(finding)


def _low_yield(study: Study, trials: Sequence[Results], ranges: Sequence[Range]) -> Finding:
    worst = min(ranges, key=lambda r: sum(map(r.holds, trials)))
    tighter = [
        f"{source.name} to ±{tolerance:g} {source.unit}".rstrip()
        for source, tolerance in study.tolerances.items()
        if tolerance < source.present.tolerance
    ]
    message = (
        f"At the present tolerances {100 * study.data['yield']:.3g} % of antennas pass, and the "
        f"target is {100 * study.data['target_yield']:g} %. Most fail {worst}. "
        + (f"Tighten {listed(tighter)}, or widen" if tighter else "Widen")
        + " the limits."
    )
    return Finding("yield-low", "warning", message)


def _remarks(
    ranges: Sequence[Range], effects: Sequence[Sensitivity], stated: bool, trials: Sequence[Results]
) -> Iterator[Finding]:
    for r in ranges:
        if not r.holds({r.result: r.nominal}):
            message = (
                f"limits.{r.result}: even perfect parts give {r.nominal:.4g}, which misses {r}. "
                "Change the design or the limit."
            )
            yield Finding("limit-not-met", "error", message)
    if not ranges:
        message = "The design has no [limits], and no result has a usual one. Add some for a yield."
        yield Finding("limits-assumed", "warning", message)
    elif not stated:
        message = f"The design has no [limits], so these are used: {'; '.join(map(str, ranges))}."
        yield Finding("limits-assumed", "note", message)
    bases = {
        basis: [e.source.name for e in effects if e.source.basis == basis and e.slope]
        for basis in ("assumed", "calibration")
    }
    if bases["assumed"]:
        message = (
            f"Nothing gives a tolerance for {listed(bases['assumed'])}, so "
            f"±{ASSUMED_SHARE:.0%} of the value is used. Set it under [process]."
        )
        yield Finding("tolerance-assumed", "note", message)
    if bases["calibration"]:
        message = (
            f"The present errors of {listed(bases['calibration'])} are the measured scatter and "
            "the uncertainty of the fit. That holds if the next part repeats the measured one."
        )
        yield Finding("tolerance-measured", "note", message)
    if unread := [effect.source.name for effect in effects if not effect.source.modeled]:
        message = (
            f"The model does not read {listed(unread)}, so their effect is not known, and the "
            "yield leaves it out. They keep their present tolerances."
        )
        yield Finding("not-modeled", "note", message)
    if lost := sum(not trial for trial in trials):
        message = f"The models do not cover {counted(lost, 'trial')}. Each counts as a failure."
        yield Finding("trials-unsolved", "warning", message)


def _statistics(
    key: str, nominal: float, trials: Sequence[Results], ranges: Sequence[Range]
) -> Row:
    values = [trial[key] for trial in trials if key in trial]
    limit = next((r for r in ranges if r.result == key), None)
    low, high = np.quantile(values, [0.025, 0.975]).tolist() if values else (None, None)
    return {
        "result": key,
        "nominal": nominal,
        "mean": float(np.mean(values)) if values else None,
        "sigma": float(np.std(values, ddof=1)) if len(values) > 1 else None,
        "low": low,
        "high": high,
        "min": limit.low if limit else None,
        "max": limit.high if limit else None,
        "yield": sum(map(limit.holds, trials)) / len(trials) if limit else None,
    }


def _sensitivity_rows(effect: Sensitivity) -> Iterator[Row]:
    for key in dict.fromkeys([*effect.slope, *effect.scatter_shift]):
        yield {
            "source": effect.source.name,
            "result": key,
            "slope": effect.slope.get(key, 0.0),
            "common_change": effect.common.get(key, 0.0),
            "scatter_shift": effect.scatter_shift.get(key),
            "scatter_sigma": effect.scatter_sigma.get(key),
        }


def _tolerance_row(effect: Sensitivity, tolerances: Mapping[ErrorSource, float]) -> dict[str, Any]:
    source = effect.source
    present = rounded(source.present.tolerance, 6)
    return {
        "source": source.name,
        "parts": list(source.parts),
        "unit": source.unit,
        "value": source.value,
        "present": present,
        "basis": source.basis,
        "common_sigma": source.present.common,
        "scatter_sigma": source.present.scatter,
        "modeled": source.modeled,
        "matters": effect.alone is not None if source.modeled else None,
        "tolerance": tolerances.get(source, None if effect.alone else present),
    }
