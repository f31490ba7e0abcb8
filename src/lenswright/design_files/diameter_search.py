"""Finds the least diameter at which a figure in dB, such as the gain, reaches a wanted level.

Such a figure is nearly a straight line in the logarithm of the diameter, so secant steps find it
in a few solutions.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

from lenswright.antenna import Build
from lenswright.designs.base import Design
from lenswright.errors import CannotMakeError, InputError
from lenswright.units import rounded

AREA_SLOPE = 20.0
"""The dB for ten times the diameter, of an aperture whose efficiency stays the same."""
_SPARE_DB = 0.25
"""A lens that has up to this much more than is wanted is taken."""
_LEAST_SLOPE = 6.0
_LONGEST_STEP = 2.0


@dataclass(frozen=True, eq=False)
class Point:
    """One solution. `gain` is the figure that is searched."""

    diameter: float
    gain: float
    design: Design
    build: Build


def search_diameter(
    solved: Callable[[float], Point],
    wanted: float,
    diameter: float,
    bounds: tuple[float, float],
    steps: int,
    slope: float = AREA_SLOPE,
) -> list[Point]:
    """At least one solution. A size that is refused bounds the search on its side."""
    least, most = bounds
    points: list[Point] = []
    refusals: list[InputError | CannotMakeError] = []
    for _ in range(steps):
        diameter = rounded(min(max(diameter, least), most))
        if any(point.diameter == diameter for point in points):
            break
        try:
            point = solved(diameter)
        except (InputError, CannotMakeError) as error:
            refusals.append(error)
            if not points:
                # The first guess may be too small for the hardware, or have too many cells.
                if len(refusals) == 3:
                    break
                diameter *= 2.0 if len(refusals) == 1 else 0.25
                continue
            known = min((p.diameter for p in points), key=lambda d: abs(d - diameter))
            diameter = math.sqrt(diameter * known)
            least, most = (least, diameter) if diameter > known else (diameter, most)
            continue
        points.append(point)
        if 0 <= point.gain - wanted <= _SPARE_DB or _past_the_peak(points, wanted):
            break
        diameter = _next_diameter(points, wanted + _SPARE_DB / 2, slope)
    if not points:
        raise refusals[0]
    return points


def _next_diameter(points: list[Point], aim: float, slope: float) -> float:
    """Between the nearest solutions to either side, or else along the slope from the last one."""
    above = min((p for p in points if p.gain >= aim), key=lambda p: p.diameter, default=None)
    under = [p for p in points if above and p.gain < aim and p.diameter < above.diameter]
    if above and under:
        below = max(under, key=lambda point: point.diameter)
        share = min(max((aim - below.gain) / (above.gain - below.gain), 0.1), 0.9)
        return float(below.diameter * (above.diameter / below.diameter) ** share)
    last = above or points[-1]
    factor = 10 ** ((aim - last.gain) / slope_of(points, slope))
    return float(last.diameter * min(max(factor, 1 / _LONGEST_STEP), _LONGEST_STEP))


def slope_of(points: list[Point], otherwise: float) -> float:
    """In dB for ten times the diameter. Sizes that lie close show only the ripple of the cells."""
    last = points[-1]
    for point in reversed(points[:-1]):
        if abs(span := math.log10(last.diameter / point.diameter)) > 0.04:
            return min(max((last.gain - point.gain) / span, _LEAST_SLOPE), AREA_SLOPE)
    return otherwise


def _past_the_peak(points: list[Point], wanted: float) -> bool:
    """Whether a much larger lens has turned out worse than the best, which itself falls short."""
    best, last = max(points, key=lambda point: point.gain), points[-1]
    return best.gain < wanted - 1 and last.diameter > 1.4 * best.diameter


def nearest(points: list[Point], wanted: float) -> Point:
    """The smallest lens that has the gain, or else the one with the most."""
    if enough := [point for point in points if point.gain >= wanted]:
        return min(enough, key=lambda point: point.diameter)
    return max(points, key=lambda point: point.gain)
