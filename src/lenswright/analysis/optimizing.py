"""A better design for any kind: its own candidates, a search of its free keys, and the choice."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from lenswright.analysis.aims import Vary, free_keys
from lenswright.analysis.judging import Judge, Verdict, excesses, miss, unit_of
from lenswright.analysis.searching import ACTIVITY, Search
from lenswright.antenna import Build, WaveModel
from lenswright.antenna.freedom import Aim, Free
from lenswright.antenna.limits import Range
from lenswright.design_files.loading import load
from lenswright.designs.base import Design
from lenswright.errors import InputError, listed
from lenswright.findings import Finding
from lenswright.parallel import map_on_cores
from lenswright.progress import announce

_MOST_SOLUTIONS = 60
_MOST_FIELD_SOLUTIONS = 110
"""Of a search, which counts each frequency of a field solution. A limit in seconds would make the
result depend on the machine."""
_PAST_THE_PROCESS = (
    *("bed-needs-turning", "corner-too-sharp", "gap-too-deep", "gap-too-narrow", "hole-too-deep"),
    *("post-too-slender", "tooth-too-slender", "wall-too-thin", "strut-too-slender"),
    *("strut-too-thin", "print-island", "print-neck", "print-overhang", "resin-trapped"),
)
"""Limits of a process that may be passed with only a warning. No candidate may add one."""
_HELD = {"mean_realized_gain_dbi": "realized_gain_dbi", "insertion_loss_db": "s21_db"}
"""The nominal level that is not given up for a goal over the band or the bias."""
_FINALISTS = 3
_WORTHWHILE = 0.005
"""A smaller improvement, in `unit_of` the goal, is no reason to change a design."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """The given design, and the one that is chosen, which may be the same."""

    before: Verdict
    after: Verdict
    free: Sequence[Free]
    solutions: int
    findings: Sequence[Finding]


def improved(
    design: Design, build: Build, aim: Aim, vary: Vary, solutions: int | None, workers: int | None
) -> Outcome:
    """The best that is found from a design that can be made, and whose solution is `build`."""
    free = free_keys(design, build, aim, vary)
    improve = None if vary else getattr(design.freedom, "improve", None)
    if not (free or improve):
        raise InputError(f"{build.name} has no free key left. Name one: --vary KEY=LOW:HIGH.")
    warned = {finding.code for finding in build.findings if finding.severity != "note"}
    shunned = frozenset((*_PAST_THE_PROCESS, *getattr(design.freedom, "SHUNNED", ()))) - warned
    judge = Judge(design, aim, type(build.unadapted), shunned)
    announce(f"{ACTIVITY}: trying the design with the shop's errors")
    before = judge.of({}, build, made=True)
    floors, in_full = _floors(before, aim), partial(judge, whole=True, made=True)
    judged, count = [before], 0

    def best() -> Verdict:
        allowed = [verdict for verdict in judged if _no_worse(verdict, before, aim, floors)]
        return min(allowed, key=partial(_rank, aim, before))

    if improve:
        offered = [c for c in improve(design, build, aim) if not aim.kept & set(c)]
        judged += map_on_cores(in_full, offered, f"{ACTIVITY}, the kind's own designs", workers)
        count = len(offered)
    if (start := best()) is not before:
        changed = load(design, start.changes)
        free = free_keys(changed, judge.solved(start.changes, whole=False), aim, vary)
    if free:
        slow = isinstance(build.unadapted, WaveModel)
        most = _MOST_FIELD_SOLUTIONS // len(aim.frequencies) if slow else _MOST_SOLUTIONS
        search = Search(judge, start, free, aim.ranges, made=not slow)
        search.run(solutions or min(12 * len(free) + 4, most), workers)
        last = [verdict.changes for verdict in search.finalists(_FINALISTS)]
        if (safe := _best_no_worse(search, before, floors)) and safe.changes not in last:
            last.append(safe.changes)
        judged += map_on_cores(in_full, last, f"{ACTIVITY}, with the shop's errors", workers)
        count += len(search.seen)
    after = best()
    return Outcome(before, after, free, count, tuple(_remarks(before, after, aim, free)))


def _floors(before: Verdict, aim: Aim) -> list[Range]:
    """What may not get worse: the goal, and any level that is held with it."""
    value, held = before.results[aim.goal], _HELD.get(aim.goal, "")
    floors = [Range(aim.goal, value, *((value, None) if aim.sign > 0 else (None, value)))]
    if (level := before.results.get(held)) is not None:
        floors.append(Range(held, level, level, None))
    return floors


def _no_worse(verdict: Verdict, before: Verdict, aim: Aim, floors: Sequence[Range]) -> bool:
    """A limit that held still holds. The goal may fall only to come closer to one that did not."""
    if not verdict.usable:
        return False
    then, now = (excesses(one, aim.ranges, made=False) for one in (before, verdict))
    if any(new > max(old, 0.0) for old, new in zip(then, now, strict=True)):
        return False
    return miss(verdict, aim.ranges) < miss(before, aim.ranges) or not miss(verdict, floors)


def _best_no_worse(search: Search, before: Verdict, floors: Sequence[Range]) -> Verdict | None:
    allowed = (v for v in search.seen.values() if _no_worse(v, before, search.judge.aim, floors))
    return min(allowed, key=search.rank, default=None)


def _rank(aim: Aim, before: Verdict, verdict: Verdict) -> tuple[float, float]:
    """The limits come first. Then comes the goal as made, less what the limits miss as made."""
    goal = aim.sign * verdict.as_made(aim.goal, aim.sign)
    merit = goal / unit_of(aim.goal, before.results[aim.goal]) + _WORTHWHILE * (verdict is before)
    return miss(verdict, aim.ranges), miss(verdict, aim.ranges, made=True) - merit


def _remarks(before: Verdict, after: Verdict, aim: Aim, free: Sequence[Free]) -> Iterator[Finding]:
    for r in aim.ranges:
        if miss(after, [r]):
            reached = f"gives {after.results[r.result]:.4g}" if r.result in after.results else ""
            message = (
                f"limits.{r.result}: the closest design that was found {reached or 'has none'}, "
                f"which misses {r}. Relax the limit, or free other keys with --vary."
            )
            yield Finding("limit-out-of-reach", "error", message)
    if after is before:
        message = (
            f"No design with a better {aim.goal} was found, so the design is unchanged. Other "
            "keys or wider ranges can be searched with --vary."
        )
        yield Finding("no-improvement", "note", message)
    stopped = [
        f"{one.key} at {value:g}"
        for one in free
        if isinstance(value := after.changes.get(one.key), int | float)
        and min(value - one.low, one.high - value) < 0.02 * (one.high - one.low) < abs(value)
    ]
    if stopped:
        message = (
            f"The search ended at the edge of a range: {listed(stopped)}. A wider one, given with "
            "--vary KEY=LOW:HIGH, may do better."
        )
        yield Finding("range-reached", "note", message)
