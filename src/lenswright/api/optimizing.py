"""`optimize`: a better design, within its limits and its process's, as a design file."""

from collections.abc import Iterable, Iterator, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from lenswright.analysis.aims import Vary, aim_of, free_keys, value_of
from lenswright.analysis.optimizing import Outcome, improved
from lenswright.antenna.freedom import Aim
from lenswright.api.saving_designs import check_target, write_design
from lenswright.design_files.editing import edited_text
from lenswright.design_files.gain_sizing import size_found, wanted_gain
from lenswright.design_files.loading import Source, load
from lenswright.design_files.overrides import Overrides, parse_overrides
from lenswright.design_files.solving import CalibrationSource, load_calibrated, solve
from lenswright.errors import InputError
from lenswright.findings import as_record, ranked
from lenswright.outputs.manifest import MANIFEST_FORMAT

_MOST_SOLUTIONS = 10_000


def optimize(
    design: Source,
    out: str | PathLike[str] | None = None,
    overrides: Overrides = (),
    *,
    goal: str | None = None,
    vary: Vary = (),
    keep: Iterable[str] | str = (),
    solutions: int | None = None,
    calibration: CalibrationSource | None = None,
    force: bool = False,
    workers: int | None = None,
) -> dict[str, Any]:
    """Improve a result, by default the realized gain over the band, and write the design to `out`.

    `vary` is "KEY=LOW:HIGH", a list of those, or a mapping from keys to their two ends. Without
    it, the kind says what is free, less the keys in `keep`. `solutions` is the most that the
    search may take. A file is replaced only with `force`.
    """
    if solutions is not None and not 3 <= solutions <= _MOST_SOLUTIONS:
        raise InputError(f"--solutions: {solutions} is outside 3 to {_MOST_SOLUTIONS:,}.")
    target, settings = None if out is None else Path(out), parse_overrides(overrides)
    if target:
        check_target(target, force)
    given = load_calibrated(design, settings, calibration)
    build = solve(given)
    if build.makeable and wanted_gain(given) is not None:
        # A lens that is sized anew for each candidate would always have the same gain.
        given = load(given, size_found(build))
        settings |= size_found(build)
    record = {"format": MANIFEST_FORMAT, "design": dict(build.design), "file": None}
    if not build.makeable:
        return {**record, "findings": [as_record(finding) for finding in build.findings]}
    aim = aim_of(given, build, goal, [keep] if isinstance(keep, str) else keep)
    vary = vary if isinstance(vary, str | Mapping) else list(vary)
    outcome = improved(given, build, aim, vary, solutions, workers)
    before, after = outcome.before, outcome.after
    better = load(given, after.changes)
    started = {free.key: free.value for free in free_keys(given, build, aim, ())}
    preface = list(_preface(aim, outcome, calibration is not None))
    changes = {key: value for key, value in after.changes.items() if value_of(given, key) != value}
    text = edited_text(design, {"set": settings, "optimized": changes}, better, preface)
    if target:
        write_design(target, text)
    return {
        **record,
        "design": better.as_data(),
        "goal": aim.goal,
        "direction": "max" if aim.sign > 0 else "min",
        "improved": after is not before,
        "results": after.results,
        "before": before.results,
        "as_made": {
            "before": before.as_made(aim.goal, aim.sign),
            "after": after.as_made(aim.goal, aim.sign),
        },
        "changes": [
            {"key": key, "before": started.get(key, value_of(given, key)), "after": value}
            for key, value in changes.items()
        ],
        "varied": [{"key": f.key, "low": f.low, "high": f.high} for f in outcome.free],
        "solutions": outcome.solutions,
        "findings": [*map(as_record, ranked([*outcome.findings, *after.findings]))],
        "text": text,
        "file": str(target) if target else None,
    }


def _preface(aim: Aim, outcome: Outcome, calibrated: bool) -> Iterator[str]:
    then, now = (verdict.results[aim.goal] for verdict in (outcome.before, outcome.after))
    if outcome.after is outcome.before:
        yield f"`lenswright optimize` found nothing better than this: {aim.goal} is {then:.4g}."
    else:
        yield (
            f"`lenswright optimize` took the predicted {aim.goal} from {then:.4g} to {now:.4g}, by "
            'the keys that are marked "optimized". This file builds as it is.'
        )
    yield from (finding.message for finding in outcome.findings if finding.severity == "error")
    if calibrated:
        yield "It was optimized with --calibration. Build it with the same one."
