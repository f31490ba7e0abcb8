"""From sweeps as a file lists them to cuts with the whole beam in one piece."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from lenswright.arrays import Floats
from lenswright.measurement.readers.job import Job
from lenswright.measurement.records import Pattern, PatternCut
from lenswright.physics.patterns import HALF_POWER_DB, Cut, decibels

MAX_CUTS = 5_000
REPEAT_DB = 1.0
"""Readings at one angle that lie further than this from their mean are not mere noise."""

_TURN = 2 * math.pi
_STEPS = 3_600_000
"""Angles count as equal within a turn over this, which is 0.0001°."""


@dataclass(frozen=True, eq=False)
class Sweep:
    """Levels in dB at angles in radians, in any order. `phi` marks a sweep of theta."""

    name: str
    angles: Floats
    levels: Floats
    frequency: float | None = None
    phi: float | None = None
    trace: object = None
    """Sweeps of one trace and one frequency belong to one pattern."""


def plane_name(angle: str, radians: float) -> str:
    """Such as "phi 45°"."""
    return f"{angle} {round(math.degrees(radians), 4) + 0:g}°"


def check_count(count: int, job: Job) -> None:
    """Refuse more cuts than the limit."""
    if count > MAX_CUTS:
        raise job.error(
            f"has more than the limit of {MAX_CUTS:,} cuts. Export fewer, or check that the angle "
            "which is held still does not wander."
        )


def pattern_of(sweeps: Sequence[Sweep], job: Job, layout: str, level_unit: str) -> Pattern:
    """One cut for each sweep. A sweep from the pole is joined to the one opposite it."""
    check_count(len(sweeps), job)
    sweeps = [_valid(sweep, job) for sweep in sweeps]
    halves = {_plane(sweep, 0): sweep for sweep in sweeps if _is_half(sweep)}
    several = len({sweep.frequency for sweep in sweeps}) > 1
    cuts, seen = [], Counter[str]()
    for sweep in sweeps:
        angles, levels, mirrored = sweep.angles, sweep.levels, False
        other = halves.get(_plane(sweep, math.pi)) if _is_half(sweep) else None
        if other is None and _starts_in_the_beam(sweep):
            other, mirrored = sweep, True
            job.tell(
                "cut-mirrored",
                "Cuts that start at 0° in the main beam hold one side of it. The other side was "
                "taken to be its mirror image.",
            )
        if other is not None:
            away = np.abs(np.sin(other.angles)) > 1e-9
            angles = np.concatenate([angles, -other.angles[away]])
            levels = np.concatenate([levels, other.levels[away]])
        name = sweep.name
        if several and sweep.frequency and "Hz" not in name:
            name += f", {sweep.frequency:g} GHz"
        seen[name] += 1
        name += f", set {seen[name]}" if seen[name] > 1 else ""
        cut = _in_one_piece(angles, levels, job)
        cuts.append(PatternCut(name, cut, sweep.frequency, sweep.phi, mirrored))
    rows = sum(len(sweep.angles) for sweep in sweeps)
    return Pattern(cuts=tuple(cuts), level_unit=level_unit, **job.summary(layout, rows))


def _valid(sweep: Sweep, job: Job) -> Sweep:
    valid = np.isfinite(sweep.angles) & np.isfinite(sweep.levels)
    if not valid.all() and not any(found.code == "points-invalid" for found in job.findings):
        job.tell("points-invalid", "Points without an angle or a level are not used.")
    if not valid.any():
        raise job.error(f"the cut '{sweep.name}' has no values. Check --columns.")
    angles, levels = sweep.angles[valid], sweep.levels[valid]
    if np.abs(angles).max() > 100 * _TURN:
        raise job.error(f"the cut '{sweep.name}' has angles beyond 100 turns. Check their unit.")
    return replace(sweep, angles=angles, levels=levels)


def _is_half(sweep: Sweep) -> bool:
    return sweep.phi is not None and -1e-9 < sweep.angles.min() <= sweep.angles.max() < 3.1416


def _plane(sweep: Sweep, turned: float) -> tuple[object, float | None, int]:
    plane = round(((sweep.phi or 0) + turned) / _TURN * 36_000) % 36_000
    return sweep.trace, sweep.frequency, plane


def _starts_in_the_beam(sweep: Sweep) -> bool:
    first = int(np.argmin(sweep.angles))
    from_zero = abs(sweep.angles[first]) < 1e-9 and sweep.angles.max() < 3.1416
    # Away from a pole, only a peak at the very start suggests that the beam is cut in half.
    slack = HALF_POWER_DB if sweep.phi is not None else 0.1
    return bool(from_zero and sweep.levels[first] >= sweep.levels.max() - slack)


def _in_one_piece(angles: Floats, levels: Floats, job: Job) -> Cut:
    """Rising angles that break where there are no data, or else at the lowest level behind."""
    steps = np.round(angles / _TURN * _STEPS).astype(np.int64) % _STEPS
    places, first, which, counts = np.unique(
        steps, return_index=True, return_inverse=True, return_counts=True
    )
    if len(places) < 3:
        raise job.error("has a cut of fewer than three angles. Check --columns.")
    merged = levels[first]
    if len(places) < len(steps):
        merged = np.where(
            counts > 1, decibels(np.bincount(which, 10 ** (levels / 10)) / counts), merged
        )
    apart = np.abs(levels - merged[which])[merged[which] > merged.max() - 10].max(initial=0)
    if apart > REPEAT_DB:
        message = (
            "Where an angle repeats, its levels were averaged as powers, though some in the main "
            f"beam lie {apart:.1f} dB from that mean. If they are different cuts, add a column "
            "that tells them apart."
        )
        job.tell("angles-repeat", message, "warning")
    elif len(places) < len(steps) - 1:
        job.tell("angles-repeat", "Where an angle repeats, its levels were averaged as powers.")
    around = places * (_TURN / _STEPS)
    gaps = np.diff(around, append=around[0] + _TURN)
    closed = gaps.max() <= 2.5 * np.median(gaps) and gaps.max() < math.pi / 2
    start = int(np.argmax(gaps)) + 1
    if closed:
        behind = np.cos(around - around[np.argmax(merged)]) < 0
        start = int(np.argmin(np.where(behind, merged, np.inf)))
    laps, order = np.divmod(np.arange(start, start + len(places) + closed), len(places))
    turned, merged = around[order] + _TURN * laps, merged[order]
    # The peak keeps the angle that the file gives it.
    top = int(np.argmax(merged))
    turns = round((turned[top] - angles[first[order[top]]]) / _TURN)
    return Cut(turned - turns * _TURN, merged)
