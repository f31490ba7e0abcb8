"""`tolerance`: what errors of manufacture cost, and the tolerances to ask for."""

from collections.abc import Iterable
from dataclasses import replace
from os import PathLike
from typing import Any

from lenswright.analysis.tolerance_study import Study, study_tolerances
from lenswright.antenna.tolerances import Tolerancing
from lenswright.api.building import write_build
from lenswright.design_files.loading import Source
from lenswright.design_files.overrides import Overrides
from lenswright.design_files.solving import CalibrationSource, load_calibrated, solve
from lenswright.designs.base import Design
from lenswright.fabrication.calibration import Calibration
from lenswright.findings import as_record, ranked
from lenswright.outputs.formats import choose_formats
from lenswright.outputs.manifest import MANIFEST_FORMAT
from lenswright.units import rounded

_TABLES = ("statistics", "sensitivities")


def tolerance(
    design: Source,
    overrides: Overrides = (),
    *,
    calibration: CalibrationSource | None = None,
    out: str | PathLike[str] | None = None,
    formats: Iterable[str] | str | None = None,
    workers: int | None = None,
) -> dict[str, Any]:
    """Sensitivities, the Monte Carlo yield, and the loosest tolerances that keep the yield.

    With `out`, the design is built into that folder with those tolerances on its parts.
    """
    chosen = choose_formats(formats)
    loaded = load_calibrated(design, overrides, calibration)
    solved = solve(loaded)
    settings = loaded.tolerance or Tolerancing()
    study = Study()
    if solved.makeable:
        measured = loaded.calibration or Calibration()
        study = study_tolerances(solved, loaded.limits or {}, settings, measured, workers)
    findings = ranked([*study.findings, *solved.findings])
    folder = None
    if out is not None and all(finding.severity != "error" for finding in findings):
        annotated = solve(_with_tolerances(loaded, settings, study), advise=False)
        tables = {**annotated.tables, **{f"tolerance_{key}": study.data[key] for key in _TABLES}}
        folder = str(write_build(replace(annotated, tables=tables), out, chosen).path)
    return {
        "format": MANIFEST_FORMAT,
        "design": dict(solved.design),
        **study.data,
        "findings": [as_record(finding) for finding in findings],
        "folder": folder,
    }


def _with_tolerances(design: Design, settings: Tolerancing, study: Study) -> Design:
    parts = {name: dict(assigned) for name, assigned in settings.parts.items()}
    shares = []
    for source, value in study.tolerances.items():
        if source.family == "permittivity":
            shares.append(rounded(value / source.value, 4))
            continue
        for name in source.parts:
            parts.setdefault(name, {})[source.key] = value
    changes = {"parts": parts, "permittivity": min(shares, default=settings.permittivity)}
    return design.model_copy(update={"tolerance": settings.model_copy(update=changes)})
