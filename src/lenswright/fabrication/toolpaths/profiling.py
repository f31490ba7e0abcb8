"""Cuts a section with a few tools, from the widest, each taking what those before it left.

A lathe's tool follows the section. A mill's crosses the part along y, at places on the section.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from lenswright.arrays import Floats
from lenswright.fabrication.cutting import Shop, Tool
from lenswright.fabrication.toolpaths.route import APPROACH, CLEARANCE, Route, levels
from lenswright.fabrication.toolpaths.sections import WORTH, Profile, Reach, runs
from lenswright.geometry.fitting import fit_lines

WIDTHS = (8.0, 6.0, 4.0, 3.0, 2.0, 1.5, 1.0, 0.8, 0.5)
"""Of the blades and end mills that any shop has, in mm."""
_USUAL_REACH = 5.0  # diameters
_FINISH = 0.1  # mm that roughing leaves
_CHORD = 2e-4  # mm


@dataclass(frozen=True)
class Cutter:
    """A tool that a section may need, and the operation that it would serve."""

    operation: str
    diameter: float
    ball: bool
    nibbles: bool = True
    """Whether it also goes where it finishes nothing."""


def cutters_for(profile: Profile, shop: Shop, finest: float) -> Iterator[Cutter]:
    """A round tool for slopes, a flat one for corners, and the widest that fits the grooves.

    Each is chosen once those before it have cut. None is narrower than `finest`.
    """
    excess = profile.excess
    # A round tool goes half its width below an edge, and its holder has to stay clear.
    needed = float((profile.stock - profile.part)[excess].max()) + 0.5
    needed /= max((shop.process.max_reach or _USUAL_REACH) - 0.5, 0.5)
    widths = [width for width in WIDTHS if width > finest] + [finest]
    wide = min((width for width in widths if width >= max(needed, 2.0)), default=widths[0])
    if slopes := sloped(profile.part, profile.step)[excess].any():
        yield Cutter("profile", wide, ball=True)
    yield Cutter("profile", wide, ball=False, nibbles=not slopes or wide == finest)
    best = profile.reach(finest, ball=False).stock
    for width in widths[widths.index(wide) + 1 :]:
        worse = profile.reach(width, ball=False).stock > best + WORTH
        if all(run.stop - run.start <= 2 for run in runs(worse)):
            yield Cutter("grooves", width, ball=False)
            return


def sloped(heights: Floats, step: float) -> np.ndarray:
    """Where evenly spaced heights change on both sides, as they do not at a step."""
    changes = np.abs(np.diff(heights, prepend=heights[0], append=heights[-1])) > 1e-3 * step
    return np.asarray(changes[1:] & changes[:-1])


def cut_profile(
    profile: Profile,
    cutters: Iterator[Cutter] | Sequence[Cutter],
    shop: Shop,
    *,
    across: tuple[float, float] | None = None,
) -> dict[str, list[Route]]:
    """The routes of the cutters that have something to cut. A mill's go `across` these y."""
    operations: dict[str, list[Route]] = {}
    safe, number = float(profile.stock.max()) + CLEARANCE, 1
    swing = None if across else 2 * float(profile.x[profile.excess].max())
    for cutter in cutters:
        reach = profile.reach(cutter.diameter, ball=cutter.ball, nibbles=cutter.nibbles)
        gained = runs(reach.stock < profile.stock - 2 * WORTH)
        if all(run.stop - run.start <= 2 for run in gained) or not reach.works.any():
            continue
        tool = shop.tool(number, "ball" if cutter.ball else "flat", cutter.diameter, 0, swing=swing)
        under = (profile.highest(reach.x, tool.shank / 2) - reach.tip)[reach.works].max()
        tool = replace(tool, reach=math.ceil(2 * max(under + 0.2, tool.diameter)) / 2)
        route, passes = Route(tool, safe), _passes(reach, tool, first=number == 1)
        if across:
            _mill(route, profile, passes, across, shop.machine.scallop)
        else:
            _turn(route, profile, passes)
        operations.setdefault(cutter.operation, []).append(route.leave())
        profile.stock, number = reach.stock, number + 1
    return operations


@dataclass(frozen=True, eq=False)
class _Pass:
    """Points in (x, z). Down to `free`, if that is known, the pass before has cleared the way."""

    points: Floats
    finishing: bool
    free: float | None = None


def _passes(reach: Reach, tool: Tool, *, first: bool) -> Iterator[_Pass]:
    """Layer by layer, each following the section where that rises above it."""
    spare = min(_FINISH, tool.step_down / 2) if first else 0.0
    for region in reversed(runs(reach.works)):
        x, tip, meets = reach.x[region], reach.tip[region], reach.meets[region]
        top = float(meets.max())
        heights = [top, *levels(top, float(tip.min()) + spare, 0.98 * tool.step_down)]
        shallow = first and (meets - tip).max() <= tool.step_down
        for above, level in [] if shallow else pairwise(heights):
            for run in reversed(runs((tip + spare < above) & (meets > level))):
                z = np.maximum(tip[run] + spare, level)
                yield _Pass(_simplified(x[run], z), False, above if first and above < top else None)
        if first:
            yield _Pass(_simplified(x, tip), True)


def _simplified(x: Floats, z: Floats) -> Floats:
    """Few points within `_CHORD` of these, from the greatest x to the least."""
    points = np.column_stack([x, z])[::-1]
    return points if len(points) < 3 else fit_lines(points, _CHORD).points


def _turn(route: Route, profile: Profile, passes: Iterator[_Pass]) -> None:
    listed = list(passes)
    starts = np.array([one.points[0, 0] for one in listed])
    tops = profile.highest(starts, route.tool.diameter / 2 + 0.02).tolist()
    for one, top in zip(listed, tops, strict=True):
        x, z = one.points[0].tolist()
        route.enter(x, 0.0, z, free=top if one.free is None else one.free)
        route.follow(np.insert(one.points, 1, 0.0, axis=1).tolist())


def _mill(
    route: Route,
    profile: Profile,
    passes: Iterator[_Pass],
    across: tuple[float, float],
    scallop: float,
) -> None:
    """To and fro along y, stepping over and down beyond the part's sides."""
    tool, stock = route.tool, profile.stock.copy()
    radius, ball = tool.diameter / 2, tool.shape == "ball"
    near, far = across[0] - radius - APPROACH, across[1] + radius + APPROACH
    rises = profile.rises(radius - 2 * profile.step, ball=ball)
    # A little less than on a flat, since ridges stand higher in a hollow.
    fine = 0.9 * 2 * math.sqrt(min(scallop, radius) * (2 * radius - min(scallop, radius)))
    for one in passes:
        spacing = (fine if one.finishing else radius / 2) if ball else 1.6 * radius
        for x, z in _stations(one.points, spacing):
            first = round((x - profile.x[0]) / profile.step) - len(rises) // 2
            under = stock[max(first, 0) : first + len(rises)]
            shape = rises[max(-first, 0) :][: len(under)]
            meets = float((under - shape).max())
            if meets < z + 1e-4:
                continue
            for level in levels(meets, z, 0.98 * tool.step_down):
                if not route.moves or abs(route.moves[-1].x - x) > 2 * tool.diameter:
                    route.enter(x, near, level)
                route.follow([(x, near, level), (x, far, level)])
                near, far = far, near
            np.minimum(under, z + shape, out=under)


def _stations(points: Floats, spacing: float) -> Iterator[tuple[float, float]]:
    """Places at most `spacing` apart along the points, and at the foot and the top of each wall."""
    run, rise = np.abs(np.diff(points, axis=0)).T
    for piece in np.split(points, np.flatnonzero((run < 5e-4) & (rise > 0.01)) + 1):
        along = np.r_[0.0, np.cumsum(np.linalg.norm(np.diff(piece, axis=0), axis=1))]
        places = np.linspace(0, along[-1], math.ceil(along[-1] / spacing) + 1)
        x, z = (np.interp(places, along, values).tolist() for values in piece.T)
        yield from zip(x, z, strict=True)
