"""The screws and dowels of a `Build` that lists no joints, from its bores that share an axis."""

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from lenswright.antenna import Build, Purchase
from lenswright.arrays import Floats
from lenswright.geometry.part import Bore
from lenswright.geometry.path import polar
from lenswright.outputs.drawing.figures import body_of
from lenswright.outputs.drawing.lettering import number

_SCREW_LENGTHS = (3, 4, 5, 6, 8, 10, 12, 16, *range(20, 71, 5), *range(80, 161, 10))
_DOWEL_LENGTHS = (2, 3, 4, 5, 6, *range(8, 33, 2), *range(35, 101, 5))
_LONGEST_SCREW, _LONGEST_DOWEL = 20, 10  # diameters
_ENGAGEMENT = 1.5  # diameters of thread, which is also room for a nut
_RECESS = re.compile(r"counterbore|countersink|spot ?face", re.IGNORECASE)
_TOUCHING = 0.01


@dataclass(frozen=True, eq=False)
class _Passage:
    """A bore in the assembly, between two places along its axis."""

    copy: int
    bore: Bore
    start: float
    end: float


def implied_purchases(build: Build) -> list[Purchase]:
    """What the bores take, for each name of a joint that they bear."""
    found = Counter(
        (item, stack[0].bore.joint)
        for axis, passages in _axes(build)
        for stack in _stacks(passages)
        for item in _hardware(_with_slots(build, axis, stack))
    )
    return [Purchase(item, quantity, purpose=joint) for (item, joint), quantity in found.items()]


def _axes(build: Build) -> list[tuple[Floats, list[_Passage]]]:
    """Each line, as a point and a direction, with the bores of one joint that lie on it."""
    lines: dict[str, list[Floats]] = {}
    members: dict[tuple[str, int], list[_Passage]] = {}
    for copy, instance in enumerate(build.assembly):
        for bore in build.part(instance.part).bores:
            if not bore.joint or _RECESS.search(bore.callout):
                continue
            ends = instance.placement.apply(bore.ends)
            known = lines.setdefault(bore.joint, [])
            own = np.array([ends[0], (ends[1] - ends[0]) / (bore.top - bore.bottom)])
            points, directions = np.array([*known, own]).transpose(1, 0, 2)
            off = np.abs(np.cross(ends[:, None] - points, directions)).max(axis=(0, 2))
            index = int(np.argmax(off < _TOUCHING))
            if index == len(known):
                known.append(own)
            start, end = np.sort((ends - points[index]) @ directions[index])
            members.setdefault((bore.joint, index), []).append(_Passage(copy, bore, start, end))
    return [
        (lines[joint][index], sorted(passages, key=lambda p: p.start))
        for (joint, index), passages in members.items()
    ]


def _with_slots(build: Build, axis: Floats, stack: list[_Passage]) -> list[_Passage]:
    """A screw's bores, and any slot between them and its head, which is no bore."""
    size = _thread(stack[0].bore)
    if size is None:
        return stack
    first, last = stack[0], stack[-1]
    if not _tapped(first) and (slot := _slot_depth(build, axis, first.start, -1, size)):
        stack = [replace(first, start=first.start - slot), *stack[1:]]
    if not _tapped(last) and (slot := _slot_depth(build, axis, last.end, 1, size)):
        stack = [*stack[:-1], replace(stack[-1], end=last.end + slot)]
    return stack


def _slot_depth(build: Build, axis: Floats, place: float, sign: int, size: float) -> float:
    """The thickness of a part just beyond `place` that has room for a shank but not for a head."""
    onward = sign * axis[1]
    center = axis[0] + place * axis[1] + _TOUCHING * onward
    across = np.linalg.svd(onward[None])[2][1:]
    points = np.vstack(
        [center, center + 0.75 * size * polar(1, np.arange(12) * np.pi / 6) @ across]
    )
    for instance in build.assembly:
        body, placement = body_of(build.part(instance.part)), instance.placement
        own = (points - placement.shift) @ placement.rotation
        if (own[0] < body.bounds[0]).any() or (own[0] > body.bounds[1]).any():
            continue
        inside = np.array(body.solid.winding_number(own)) != 0
        if inside.any() and not inside[0]:
            start = own[np.argmax(inside)]
            far = start + np.ptp(body.bounds, axis=0).sum() * onward @ placement.rotation
            exit_ = body.solid.ray_cast(start.tolist(), far.tolist())[0].position
            return math.dist(start, exit_) + _TOUCHING
    return 0.0


def _stacks(passages: list[_Passage]) -> Iterator[list[_Passage]]:
    """The bores of one line, divided at each gap that has a whole joint on either side."""
    first = 0
    for i in range(1, len(passages)):
        before, after = passages[first:i], passages[i:]
        apart = after[0].start - max(p.end for p in before) > _TOUCHING
        if apart and _is_joint(before) and _is_joint(after):
            yield before
            first = i
    yield passages[first:]


def _is_joint(stack: list[_Passage]) -> bool:
    """Whether the bores could take a fastener of their own: a screw needs a thread to end in."""
    screwed = any(_thread(p.bore) for p in stack)
    return len({p.copy for p in stack}) > 1 and (not screwed or any(map(_tapped, stack)))


def _thread(bore: Bore) -> float | None:
    size = re.search(r"\bM(\d+(?:\.\d+)?)", bore.callout)
    return float(size[1]) if size else None


def _tapped(passage: _Passage) -> bool:
    return bool(re.search(r"tap|thread", passage.bore.callout, re.IGNORECASE))


def _hardware(stack: list[_Passage]) -> list[str]:
    """What goes through one stack of bores."""
    start, end = stack[0].start, max(p.end for p in stack)
    size = next(filter(None, (_thread(p.bore) for p in stack)), None)
    if size is None:
        bore = min((p.bore for p in stack), key=lambda bore: bore.diameter)
        if not re.search(r"dowel|pin\b", bore.callout, re.IGNORECASE):
            return [f"Fastener for {bore.callout}, through {number(end - start)}"]
        return [_dowel(bore.diameter, stack)]

    threads = [p for p in stack if _tapped(p)]
    if not threads:
        needed = end - start + _ENGAGEMENT * size
        lengths = [n for n in _SCREW_LENGTHS if needed <= n <= _LONGEST_SCREW * size]
        if lengths:
            return [f"Socket screw M{size:g} × {lengths[0]}", f"Nut M{size:g}"]
        rod = f"Threaded rod M{size:g} × {np.ceil(needed + _ENGAGEMENT * size):g}"
        return [rod, f"Nut M{size:g}", f"Nut M{size:g}"]
    grips = [grip for grip in (threads[0].start - start, end - threads[-1].end) if grip > _TOUCHING]
    depth = (threads[-1].end - threads[0].start) / max(len(grips), 1)
    return [_screw(size, grip, depth) for grip in grips]


def _dowel(diameter: float, stack: list[_Passage]) -> str:
    """A stocked pin that stays within the bores and reaches well into both outer parts."""
    most = max(p.end for p in stack) - stack[0].start
    spare = sum(
        max(p.end - p.start - _ENGAGEMENT * diameter, (p.end - p.start) / 2)
        for p in (stack[0], stack[-1])
    )
    fitting = [n for n in _DOWEL_LENGTHS if most - spare <= n <= most + 1e-6]
    if not fitting:
        return f"Dowel rod Ø{diameter:g}, cut to {number(np.floor(10 * most) / 10)}"
    usual = [n for n in fitting if n <= _LONGEST_DOWEL * diameter]
    return f"Dowel pin Ø{diameter:g} × {number(max(usual, default=fitting[0]))}"


def _screw(size: float, grip: float, depth: float) -> str:
    """The stocked screw that holds best without reaching the end of its thread."""
    holding = [n for n in _SCREW_LENGTHS if grip + min(size, depth / 2) <= n <= grip + depth + 1e-6]
    wanted = grip + min(_ENGAGEMENT * size, depth)
    if not holding:
        return f"Socket screw M{size:g}, cut to {number(np.floor(10 * wanted) / 10)}"
    return f"Socket screw M{size:g} × {min(holding, key=lambda n: abs(n - wanted))}"
