"""A search over a few numbers of a design, in few solutions.

It is SciPy's COBYQA (Ragonneau and Zhang): quadratic models of the goal and of each limit, within
a trust region. It is local, and takes the same steps every time.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import Bounds, NonlinearConstraint, minimize

from lenswright.analysis.judging import Judge, Verdict, excesses, unit_of
from lenswright.antenna.freedom import Free
from lenswright.antenna.limits import Range
from lenswright.arrays import Floats
from lenswright.findings import Settings
from lenswright.parallel import map_on_cores
from lenswright.progress import announce, listen
from lenswright.units import rounded

ACTIVITY = "Optimizing"
_RADII = (0.2, 0.01)
"""The first and the last radius of the trust region, as shares of each key's range."""
_PENALTY = 0.5
"""What a candidate that is of no use counts against the start, in `unit_of` the goal. A larger one
would spoil the models of the goal near it."""

Values = tuple[float, ...]


@dataclass(eq=False)
class Search:
    """Of the keys `free`, from the design with the changes of `start`."""

    judge: Judge
    start: Verdict
    free: Sequence[Free]
    ranges: Sequence[Range]
    made: bool
    """Whether each candidate is tried with the shop's errors. Else it has the start's margins."""
    seen: dict[Values, Verdict] = field(default_factory=dict)

    def run(self, most: int, workers: int | None) -> None:
        """Solve at most so many candidates."""
        first: list[Values] = []

        def note(place: Floats) -> float:
            first.append(self._values(place))
            return 0.0

        # The first points do not depend on the goal, so they can be solved side by side.
        self._minimize(note, (), min(2 * len(self.free) + 1, most))
        first = list(dict.fromkeys(first))
        task, changes = partial(self.judge, made=self.made), [*map(self._changes, first)]
        verdicts = map_on_cores(task, changes, f"{ACTIVITY}, first steps", workers)
        self.seen = dict(zip(first, map(self._with_margins, verdicts), strict=True))

        def at(place: Floats) -> Verdict:
            if (values := self._values(place)) not in self.seen:
                with listen(lambda _: None):
                    self.seen[values] = self._with_margins(task(self._changes(values)))
                best, goal = min(self.seen.values(), key=self.rank), self.judge.aim.goal
                reached = f", {goal} {best.results[goal]:.4g}" if best.usable else ""
                announce(f"{ACTIVITY}: {len(self.seen)} of at most {most}{reached}")
            return self.seen[values]

        limits = NonlinearConstraint(lambda place: self._excesses(at(place)), -np.inf, 0.0)
        self._minimize(lambda place: self._cost(at(place)), limits if self.ranges else (), most)

    def finalists(self, count: int) -> list[Verdict]:
        """The best candidate, and then the best of those that lie apart from all before them."""
        chosen: dict[Values, Verdict] = {}
        spans = np.array([free.high - free.low for free in self.free])
        for values, verdict in sorted(self.seen.items(), key=lambda item: self.rank(item[1])):
            gaps = [np.abs(np.subtract(values, other) / spans).max() for other in chosen]
            if verdict.usable and len(chosen) < count and min(gaps, default=1) > _RADII[0] / 2:
                chosen[values] = verdict
        return list(chosen.values())

    def rank(self, verdict: Verdict) -> tuple[bool, float, float]:
        """Less is better."""
        missed = sum(max(excess, 0.0) for excess in self._excesses(verdict))
        return not verdict.usable, round(missed, 2), self._cost(verdict)

    def _minimize(self, cost: Callable[[Floats], float], limits: Any, most: int) -> None:
        start = [(free.value - free.low) / (free.high - free.low) for free in self.free]
        radii = {"initial_tr_radius": _RADII[0], "final_tr_radius": _RADII[1]}
        box = Bounds(np.zeros(len(start)), np.ones(len(start)))
        options = {"maxfev": most, **radii}
        start = np.clip(start, 0, 1).tolist()
        minimize(cost, start, method="COBYQA", bounds=box, constraints=limits, options=options)

    def _cost(self, verdict: Verdict) -> float:
        goal, sign = self.judge.aim.goal, self.judge.aim.sign
        if goal not in verdict.results:
            return _PENALTY
        fall = sign * (self.start.as_made(goal, sign) - verdict.as_made(goal, sign))
        cost = fall / unit_of(goal, self.start.results[goal])
        return cost if verdict.usable else max(cost, 0.0) + _PENALTY

    def _excesses(self, verdict: Verdict) -> list[float]:
        return excesses(verdict if verdict.results else self.start, self.ranges, made=True)

    def _with_margins(self, verdict: Verdict) -> Verdict:
        return verdict if verdict.margins else replace(verdict, margins=self.start.margins)

    def _values(self, place: Floats) -> Values:
        return tuple(map(_value_at, self.free, place.tolist()))

    def _changes(self, values: Values) -> Settings:
        """A key at its start is set too, since its default may follow the keys that move."""
        changes = dict(self.start.changes)
        for free in self.free:
            changes |= {key: v for key, v in free.along.items() if key not in self.judge.aim.kept}
        return changes | {free.key: value for free, value in zip(self.free, values, strict=True)}


def _value_at(free: Free, share: float) -> float:
    """The value at this share of the range, as a person would write it."""
    span = free.high - free.low
    step = free.step or 10.0 ** math.floor(math.log10(span / 150))
    least, most = math.ceil(free.low / step - 1e-9), math.floor(free.high / step + 1e-9)
    value = min(max(round((free.low + share * span) / step), least), most) * step
    return round(value) if float(step).is_integer() else rounded(value, 10)
