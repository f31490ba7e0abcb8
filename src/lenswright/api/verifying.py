"""`verify`: the written parts, solved in 3-D."""

import importlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from lenswright.antenna import Build, DataTable, Network, Plots
from lenswright.design_files.build_folders import folder_findings, reopen
from lenswright.design_files.loading import Source
from lenswright.design_files.overrides import Overrides
from lenswright.design_files.solving import solve
from lenswright.errors import CannotMakeError, InputError, suggest
from lenswright.fields import cost
from lenswright.fields.external.model import answer_name
from lenswright.fields.meshing import problem_of, reversed_problem
from lenswright.fields.problem import Problem
from lenswright.fields.sources import check_guided
from lenswright.fields.verification import Verified
from lenswright.findings import as_record, ranked
from lenswright.outputs.folder import is_users, replacing
from lenswright.outputs.manifest import to_json
from lenswright.progress import announce
from lenswright.units import FREQUENCY
from lenswright.wording import counted

ENGINES = ("builtin", "openems", "meep")


@dataclass(frozen=True, eq=False, repr=False)
class Verification:
    """The summary as `--json` prints it, and the run behind it. An estimate has no run."""

    summary: dict[str, Any]
    verified: Verified | None = None

    def __repr__(self) -> str:
        what = (
            counted(len(self.band), "frequency", "frequencies") if self.verified else "an estimate"
        )
        return (
            f"<Verification of {self.summary['name']!r}: {self.summary['cells']:,} cells, {what}>"
        )

    @property
    def results(self) -> dict[str, float]:
        """At the design frequency."""
        return dict(self.summary.get("results", {}))

    @property
    def predicted(self) -> dict[str, float]:
        """The same keys from `solve`, as far as it has them."""
        return dict(self.summary.get("predicted", {}))

    @property
    def band(self) -> DataTable:
        """A row of results for each frequency."""
        return DataTable(self.summary.get("band", ()))

    @property
    def plots(self) -> Plots:
        """The patterns, and the gain and the S-parameters over the band."""
        from lenswright.outputs.verified_pictures import plots_of

        return Plots(plots_of(self.verified) if self.verified else ())

    def to_skrf(self) -> Any:
        """The S-parameters as a scikit-rf `Network`, with the driven port first. What an undriven
        port would give is NaN."""
        if self.verified is None:
            raise InputError("An estimate has no S-parameters. Verify without estimate=True.")
        driven = self.verified.solution.scattering
        matrix = np.full((*driven.shape, driven.shape[1]), np.nan, complex)
        matrix[:, :, 0] = driven
        return Network("verified", self.verified.problem.sweep, matrix).to_skrf()


def verify(
    design: Source | Build,
    overrides: Overrides = (),
    *,
    engine: str = "builtin",
    resolution: float | None = None,
    frequencies: str | Iterable[float | str] | None = None,
    port: str | None = None,
    estimate: bool = False,
    out: str | PathLike[str] | None = None,
) -> Verification:
    """Solve the parts of a design, a `Build` or a build folder in 3-D.

    With `out`, write the results there. If that is the build folder itself, its report gains them.
    With `estimate`, only say what the run would cost.
    """
    if (engine := engine.lower()) not in ENGINES:
        raise InputError(f"engine: '{engine}' is not an engine. {suggest(engine, ENGINES)}")
    build, folder = _opened(design, overrides)
    announce("Choosing the grid")
    problem = problem_of(build, port, resolution, _listed(frequencies))
    if engine != "builtin":
        check_guided(problem, engine)
    remarks = [f for f in build.findings if f.severity == "error"] + folder_findings(build)
    remarks = [replace(f, severity="warning") if f.severity == "error" else f for f in remarks]
    summary: dict[str, Any] = {
        "name": build.name,
        "engine": engine,
        "port": problem.scene.feeds[0].name,
        "resolution": problem.resolution,
        "grid": list(problem.grid.shape),
        "mirrors": [a for a, w in zip("xy", problem.grid.walls, strict=False) if w[0] != "open"],
    }
    if estimate:
        findings = [as_record(finding) for finding in ranked([*remarks, *problem.scene.findings])]
        return Verification(summary | cost.estimate(problem, engine) | {"findings": findings})
    verified = _solved(build, engine, problem, Path(out) if out else None, folder)
    summary |= {
        "results": verified.results,
        "predicted": verified.predicted,
        "band": list(verified.band),
        "cells": verified.solution.cells,
        "cell_updates_per_second": verified.solution.cell_updates_per_second,
        "decay_db": verified.solution.decay_db,
        "findings": [as_record(finding) for finding in ranked([*verified.findings, *remarks])],
        "files": {},
    }
    if out is not None:
        in_place = folder is not None and folder.resolve() == Path(out).resolve()
        _write(verified, summary, Path(out), in_place)
    return Verification(summary, verified)


def folder_of(design: Source | Build) -> Path | None:
    """The build folder that an argument names, if it names one."""
    path = Path(design) if isinstance(design, str | PathLike) else None
    if path and path.name == "manifest.json":
        path = path.parent
    # A folder that only has a template's name does not hide the template.
    is_folder = (
        path and path.is_dir() and (path.name != design or (path / "manifest.json").exists())
    )
    return path if is_folder else None


def _opened(design: Source | Build, overrides: Overrides) -> tuple[Build, Path | None]:
    """The build that an argument names, and its folder if it is one."""
    folder = folder_of(design)
    if overrides and (folder or isinstance(design, Build)):
        raise InputError(
            "--set changes a design, and these parts are made already. Name the design file, or "
            "the folder's design.toml."
        )
    if isinstance(design, Build):
        build = design
    else:
        build = reopen(folder) if folder else solve(design, overrides)
    if errors := [f for f in build.findings if f.severity == "error" and not build.parts]:
        raise CannotMakeError(errors[0].code, f"There are no parts to solve. {errors[0].message}")
    return build, folder


def _listed(frequencies: str | Iterable[float | str] | None) -> list[float] | None:
    if frequencies is None:
        return None
    try:
        words = frequencies.split(",") if isinstance(frequencies, str) else frequencies
        return [FREQUENCY.parse(word) for word in words]
    except InputError as error:
        raise InputError(f"frequencies: {error}") from None


def _solved(
    build: Build, engine: str, problem: Problem, out: Path | None, folder: Path | None = None
) -> Verified:
    """Another engine's answer is read if either folder holds it, and is else kept in `out`."""
    name = answer_name(problem, engine) if engine != "builtin" else None
    holder = next((at for at in (out, folder) if name and at and (at / name).exists()), None)
    if not holder:
        cost.check_fits(problem, engine)
    solve_in = importlib.import_module(f"lenswright.fields.{engine}").solve
    solution = solve_in(problem, holder or out) if name else solve_in(problem)
    return Verified.of(build, engine, problem, solution)


def _write(verified: Verified, summary: dict[str, Any], out: Path, in_place: bool) -> None:
    from lenswright.outputs import report
    from lenswright.outputs import verified as files
    from lenswright.outputs.report.verified import with_verified

    reverse = None
    if not verified.problem.scene.radiates:
        other = reversed_problem(verified.problem)
        reverse = _solved(verified.build, verified.engine, other, out) if other else verified
    page, edited = out / report.NAME, in_place and is_users(out, report.NAME)
    own = (files.PREFIX,) if edited else (files.PREFIX, report.NAME)
    # In a build folder these count as the build's files, so that the next build removes them.
    with replacing(out, "build" if in_place else "verification", starting=own) as staged:
        written = list(files.write(verified, staged, reverse))
        names = {file.key: file.name for file in written} | {"summary": f"{files.PREFIX}.json"}
        if not edited:
            if not (in_place and page.exists()):
                page = staged / next(report.write(verified.build, staged, linked=False)).name
            text = with_verified(page.read_text("utf-8"), verified, staged, written)
            (staged / report.NAME).write_text(text, "utf-8", newline="\n")
            names["report"] = report.NAME
        stored = to_json(summary | {"files": names}) + "\n"
        (staged / names["summary"]).write_text(stored, "utf-8", newline="\n")
    summary["files"] = {key: str(out / name) for key, name in names.items()}
