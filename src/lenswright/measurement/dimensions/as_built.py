"""A fit of dimensions as plain data: the terms, the verdict, and the antenna as it was made."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from lenswright.analysis.error_sources import with_feature_errors
from lenswright.antenna import Build, Row
from lenswright.arrays import Bools, Floats
from lenswright.errors import LenswrightError, listed
from lenswright.fabrication.calibration_file import Estimate
from lenswright.fabrication.stretching import can_deepen, stretches_of
from lenswright.fabrication.tolerances import (
    FEATURE_QUANTITIES,
    dimension_tolerance,
    feature_tolerance,
    nominal,
    nominal_length,
)
from lenswright.findings import Finding
from lenswright.geometry.part import Part
from lenswright.measurement.dimensions.dimension_fit import DimensionFit
from lenswright.measurement.dimensions.matching import Matched
from lenswright.measurement.dimensions.regression import FINEST, Term

TERM_UNITS = {
    "size_bias": "mm",
    "size_scale": "",
    "size_scatter": "mm",
    "height_bias": "mm",
    "height_scale": "",
    "height_scatter": "mm",
    "tilt_x": "deg",
    "tilt_y": "deg",
    "scale": "",
    "position_scatter": "mm",
    "shift_x": "mm",
    "shift_y": "mm",
    "rotation": "deg",
}
_STORED = {
    "size": ("size_bias", "size_scale", "size_scatter"),
    "height": ("height_bias", "height_scale", "height_scatter", "tilt_x", "tilt_y"),
    "position": ("scale", "position_scatter"),
}


def _terms(fit: DimensionFit) -> dict[str, Term]:
    """The fitted terms, with angles in degrees."""
    return {
        name: term.times(math.degrees(1) if TERM_UNITS[name] == "deg" else 1.0)
        for name, term in fit.errors.terms.items()
    }


def describe(fit: DimensionFit, build: Build) -> tuple[dict[str, Any], list[Finding]]:
    """What `fit dimensions` prints. A term that the data do not support is None."""
    terms = _terms(fit)
    data: dict[str, Any] = {
        "parts": list(dict.fromkeys(p.name for p in (*fit.parts, *(m.part for m in fit.lengths)))),
        "matched_by": fit.matches[0].method if fit.matches else "curve" if fit.form else "name",
        "matched": sum(len(match.index) for match in fit.matches) + len(fit.lengths),
    }
    intervals = {}
    for name, unit in TERM_UNITS.items():
        key, term = f"{name}_{unit}" if unit else name, terms.get(name)
        data[key], data[f"{key}_sigma"] = (term.value, term.sigma) if term else (None, None)
        if term and term.interval:
            intervals[key] = list(term.interval)
    data["intervals"] = intervals
    for quantity in FEATURE_QUANTITIES:
        data[f"reference_{quantity}_mm"] = fit.errors.references.get(quantity)
    if fit.form:
        data |= fit.form.as_data()
    checks = list(_checks(fit, build))
    verdicts = [check["passed"] for check in checks if check["passed"] is not None]
    predicted, built, findings = _results(fit, build)
    if built and (unread := _not_modeled(checks, build)):
        message = (
            f"The model does not read {listed(unread)}, so the as-built prediction leaves out "
            "what was measured of them. They may still matter."
        )
        findings.append(Finding("not-modeled", "note", message))
    data |= {
        "outliers": [_label(fit, m, i) for m in fit.matches for i in m.index[_odd(fit, m)]],
        "missing": [
            _label(fit, match, i)
            for match in fit.matches
            for i in np.setdiff1d(np.arange(len(match.features)), match.index)
        ],
        "unmatched": fit.unmatched,
        "checks": checks,
        "passed": all(verdicts) if verdicts else None,
        "predicted": predicted,
        "as_built": built,
    }
    return data, findings


def _not_modeled(checks: Sequence[Row], build: Build) -> list[str]:
    """What was measured, and has no effect on the prediction."""
    reads = build.model.reads() if build.model else {}
    deep = {part.name for part in build.parts if can_deepen(part) and part.name in reads}
    measured = ((str(check["part"]), check["quantity"]) for check in checks)
    return [
        f"the form of {part} beyond its depth"
        if key == "form" and part in deep
        else f"{part}.{key}"
        for part, key in measured
        if key not in reads.get(part, ())
    ]


def _label(fit: DimensionFit, match: Matched, index: int) -> str:
    name = match.features.ids[index]
    return name if len(fit.matches) == 1 else f"{match.part.name}.{name}"


def _odd(fit: DimensionFit, match: Matched) -> Bools:
    flags = [odd for (name, _), odd in fit.errors.outliers.items() if name == match.part.name]
    return np.asarray(np.any([np.zeros(len(match.index), dtype=bool), *flags], axis=0))


def _deviations(fit: DimensionFit, match: Matched, build: Build) -> dict[str, Floats]:
    """Measured less nominal, for each matched feature."""
    process = build.process.for_part(match.part.process)
    deviations = {
        quantity: match.values[quantity] - nominal(match.features, quantity, process)[match.index]
        for quantity in FEATURE_QUANTITIES
    }
    unplaced = np.full(len(match.index), np.nan)
    return deviations | {"position": fit.errors.position_errors.get(match.part.name, unplaced)}


def _check(part: Part, quantity: str, deviations: Floats, tolerance: float | None) -> Row:
    outside = None if tolerance is None else int(np.sum(np.abs(deviations) > tolerance + FINEST))
    return {
        "part": part.name,
        "quantity": quantity,
        "count": len(deviations),
        "mean_deviation_mm": float(np.mean(deviations)),
        "worst_deviation_mm": float(deviations[np.argmax(np.abs(deviations))]),
        "tolerance_mm": tolerance,
        "outside": outside,
        "passed": None if outside is None else outside == 0,
    }


def _checks(fit: DimensionFit, build: Build) -> Iterator[Row]:
    """Every reading against its tolerance, outliers included: they may be real faults."""
    for match in fit.matches:
        process = build.process.for_part(match.part.process)
        for quantity, deviations in _deviations(fit, match, build).items():
            if (known := deviations[np.isfinite(deviations)]).size:
                tolerance = feature_tolerance(match.part, quantity, process)
                yield _check(match.part, f"feature_{quantity}", known, tolerance)
    for length in fit.lengths:
        process = build.process.for_part(length.part.process)
        tolerance = dimension_tolerance(length.dimension, process)
        yield _check(length.part, length.dimension.name, np.array([length.deviation]), tolerance)
    if form := fit.form:
        process = build.process.for_part(form.part.process)
        yield _check(
            form.part, "form", form.deviations, feature_tolerance(form.part, "height", process)
        )
        for quantity in FEATURE_QUANTITIES:
            if form.part.features and f"{quantity}_bias" in fit.errors.terms:
                features = form.part.features
                made = getattr(features, quantity) + fit.errors.of(features, quantity)
                deviations = made - nominal(features, quantity, process)
                tolerance = feature_tolerance(form.part, quantity, process)
                yield _check(form.part, f"feature_{quantity}", deviations, tolerance)


def _results(
    fit: DimensionFit, build: Build
) -> tuple[dict[str, float], dict[str, float], list[Finding]]:
    """The results that depend on the parts: as designed, and as measured."""
    if build.predict is None:
        return {}, {}, []
    predicted: dict[str, float] = {}
    try:
        predicted = {key: float(value) for key, value in build.predict(build.parts).items()}
        with np.errstate(all="ignore"):
            built = build.predict([_as_measured(part, fit, build) for part in build.parts])
    except LenswrightError as error:
        message = (
            f"The measured parts lie outside the models, so there is no as-built beam: {error}"
        )
        return predicted, {}, [Finding("as-built-unsolved", "warning", message)]
    return predicted, {k: float(v) for k, v in built.items() if math.isfinite(v)}, []


def _as_measured(part: Part, fit: DimensionFit, build: Build) -> Part:
    """The part with its readings. The fit stands in for outliers, and for what was not measured."""
    features, first = part.features, fit.parts[0] if fit.parts else None
    fitted = first.features if first and first.process == part.process else None
    if features and fitted and fitted.kind == features.kind:
        match = next((m for m in fit.matches if m.part.name == part.name), None)
        process = build.process.for_part(part.process)
        for quantity in fit.errors.tested & set(FEATURE_QUANTITIES):
            made = getattr(features, quantity) + fit.errors.of(
                features, quantity, tilted=bool(match)
            )
            if match:
                good = np.isfinite(match.values[quantity])
                good &= ~fit.errors.outliers[part.name, quantity]
                made[match.index[good]] = match.values[quantity][good]
            part = with_feature_errors(part, quantity, made - nominal(features, quantity, process))
    off = {m.dimension.name: m.deviation for m in fit.lengths if m.part.name == part.name}
    if fit.form and fit.form.part.name == part.name:
        off = {d.name: fit.form.deviation(d) for d in part.dimensions}
    dimensions = tuple(replace(d, value=d.value + off.get(d.name, 0.0)) for d in part.dimensions)
    return replace(part, dimensions=dimensions)


DEVIATION_COLUMNS = (
    "part",
    "id",
    "size_mm",
    "size_deviation_mm",
    "height_mm",
    "height_deviation_mm",
    "position_deviation_mm",
    "outlier",
)


def deviation_rows(fit: DimensionFit, build: Build) -> Iterator[list[object]]:
    """One row of `DEVIATION_COLUMNS` for each measured feature."""
    for match in fit.matches:
        off = _deviations(fit, match, build)
        size, height = match.values["size"], match.values["height"]
        numbers = np.column_stack([size, off["size"], height, off["height"], off["position"]])
        for i, row, odd in zip(match.index, numbers.tolist(), _odd(fit, match), strict=True):
            yield [match.part.name, match.features.ids[i], *row, "yes" if odd else "no"]


def calibration_tables(fit: DimensionFit) -> Mapping[str, Mapping[str, Any]]:
    """What goes into the calibration. Each quantity that was measured replaces its old terms."""
    process: dict[str, Any] = {}
    terms, part = _terms(fit), fit.parts[0] if fit.parts else None
    if part and part.features and fit.errors.tested:
        process = {"name": part.process, "material": part.material, "feature": part.features.kind}
        for quantity, names in _STORED.items():
            if quantity in fit.errors.tested:
                for name in names:
                    term = terms.get(name)
                    process[name] = term and Estimate(term.value, term.sigma)
                if quantity != "position":
                    sloped = f"{quantity}_scale" in terms
                    reference = fit.errors.references[quantity] if sloped else None
                    process[f"reference_{quantity}"] = reference
    if (form := fit.form) and form.depth_scale and form.levels and can_deepen(form.part):
        # The fit is against the shape that is wanted, and a calibration against what is drawn.
        stretch, error = stretches_of(form.part)[1], form.depth_scale
        depth = Estimate((1 + error.value) / stretch - 1, error.sigma)
        process = {"name": form.part.process, "material": form.part.material}
        process["depth_scale"] = {form.part.name: depth}
    dimensions: dict[str, dict[str, Estimate]] = {}
    for length in fit.lengths:
        estimate = Estimate(length.value, length.sigma, nominal_length(length.dimension))
        dimensions.setdefault(length.part.name, {})[length.dimension.name] = estimate
    return {"process": process, "dimensions": dimensions}
