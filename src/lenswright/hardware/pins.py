"""Locating pins: one tight hole that holds each, and holes in the other parts that slide on it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from lenswright.antenna import Fit, Joint, Purchase, Term
from lenswright.fabrication.iso_limits import limits
from lenswright.fabrication.processes import Process
from lenswright.findings import Finding
from lenswright.geometry.part import Part
from lenswright.hardware.screws import PLASTIC
from lenswright.hardware.stacks import Layer, Plan
from lenswright.units import round_down, round_up

_LENGTHS = (3, 4, 5, 6, *range(8, 33, 2), *range(35, 101, 5))
_RANGES = {
    1.0: (3, 10),
    1.5: (4, 16),
    2.0: (5, 20),
    2.5: (6, 24),
    3.0: (8, 30),
    4.0: (10, 40),
    5.0: (12, 50),
    6.0: (14, 60),
    8.0: (18, 80),
    10.0: (22, 100),
    12.0: (26, 100),
}
"""The shortest and the longest pin of each diameter in ISO 8734."""
_TIGHT, _SLIDING = "P7", ("E7", "D7", "C7")
_WANTED = 2.0
"""How far a pin reaches into each outer part, in diameters."""
_DEEP = 4.0
"""A hole in an outer part that is thicker than this many diameters is blind."""
_SPARE = 1.0
"""In mm, under the end of a pin in a blind hole."""


@dataclass(frozen=True)
class Hole:
    """A pin's hole as it is drawn, its limits, and the tolerance on the distance to the next."""

    diameter: float
    callout: str
    least: float
    most: float
    spacing: float


@dataclass(frozen=True)
class Pins:
    """Dowel pins that are pressed into one part of a stack and slide in the others.

    Two pins enter two holes if the clearance at each is at least the sum of both parts' errors of
    spacing. A sliding hole is the closest that leaves so much at the processes' own tolerances.
    Where ISO 8734 lists no length, the pin is cut from ground rod.
    """

    diameter: float
    process: Process
    """The design's, whose tolerances hold for the parts that it makes."""
    held: str | None = None
    """The part with the tight hole. By default it is the last."""
    movable: bool = False
    """Let the pins slide in every part, for a user who moves them between holes."""
    plastic: bool = False
    """Cut them from ground PEEK rod, where they stand in the field."""

    @property
    def reach(self) -> float:
        return 0.0

    @property
    def deepest(self) -> float:
        """The farthest that a pin reaches into an outer part."""
        return 1.5 * _WANTED * self.diameter

    @property
    def unlike(self) -> "Pins":
        """Pins of the next size. A part on one of each cannot go on turned half round."""
        smaller = [size for size in _RANGES if 1 < size < self.diameter]
        return replace(self, diameter=max(smaller, default=self.diameter + 0.5))

    def sliding_hole(self, process: Process, holder: Process) -> Hole:
        """The hole in a part made by `process`, for a pin in a part made by `holder`."""
        size, pin = self.diameter, self._limits("m6")[1]
        own, other = self._spacing(process), self._spacing(holder)
        for grade in _SLIDING:
            least, most = self._limits(grade)
            if _reams(process) and least - pin >= own + other - 1e-9:
                return Hole(size, f"{size:g} {grade} dowel, sliding", least, most, own)
        error = process.size_tolerance or 0.0
        drawn = round_up(pin + own + other + error, process.drill_step or 0.05)
        callout = f"{drawn:g} ±{error:g} dowel, sliding"
        return Hole(drawn, callout, drawn - error, drawn + error, own)

    def plan(self, stack: Sequence[Layer]) -> Plan:
        """One pin through this stack."""
        size, first, last = self.diameter, stack[0], stack[-1]
        holder = next((layer for layer in stack[::-1] if layer.part.name == self.held), last)
        rooms = [self._room(first), self._room(last)]
        between = last.start - first.end
        length, listed = self._length(between, rooms)
        listed &= not self.plastic
        reach = [(length - between) * room / sum(rooms) for room in rooms]
        pin, holding = self._limits("m6" if listed else "h6"), self._process(holder.part)
        if pressed := _reams(holding) and not self.movable:
            spacing = self._spacing(holding)
            tight = Hole(size, f"{size:g} {_TIGHT} dowel, tight", *self._limits(_TIGHT), spacing)
        else:
            tight = self.sliding_hole(holding, holding)
        holes, fits = [], []
        for layer in stack:
            hole = tight
            if layer is not holder:
                hole = self.sliding_hole(self._process(layer.part), holding)
                fits.append(_fit(layer, hole, holder, tight, pin))
            skip, depth = 0.0, math.inf
            if layer is first and self._blind(first):
                skip = first.thickness - round_up(reach[0] + _SPARE, 0.1)
            if layer is last and self._blind(last):
                depth = min(round_up(reach[1] + _SPARE, 0.1), last.thickness)
            holes.append(layer.bore(hole.diameter, hole.callout, hole.spacing or None, skip, depth))

        fastener = f"{'ISO 8734' if listed else 'Ø'} {size:g}×{length:g}".replace("Ø ", "Ø")
        item = f"Dowel pin {fastener}" if listed else f"Ground rod h6, cut to {fastener}"
        names = tuple(dict.fromkeys(layer.part.name for layer in stack))
        inside = {id(first): reach[0], id(last): reach[1]}.get(id(holder), holder.thickness)
        beside = last if holder is first else first
        seat = f"into {holder.part.name}, {inside:.1f} mm deep"
        if beside.part is not holder.part:
            seat += f", from the side of {beside.part.name}"
        if holder not in (first, last):
            out = reach[0] + holder.start - first.end
            seat = f"through {holder.part.name}, to stand {out:.1f} mm toward {first.part.name}"
        step = (
            f"{'Press' if pressed else 'Glue'} each pin {fastener} {seat}. All else slides on it."
        )
        if self.movable:
            step = f"Push each pin {fastener} {seat}. It stays free to move."
        joint = Joint(
            "",
            "pin",
            fastener,
            1,
            names,
            step,
            (Purchase(item, 1, PLASTIC if self.plastic else "hardened steel"),),
            diameter=size,
            length=length,
            engagement=round(inside, 6),
            tool="arbor press" if pressed else None,
        )
        return Plan(joint, holes, fits, list(self._findings(holder, inside)))

    def _limits(self, grade: str) -> tuple[float, float]:
        return limits(self.diameter, grade)

    def _process(self, part: Part) -> Process:
        return self.process.for_part(part.process)

    def _spacing(self, process: Process) -> float:
        return process.position_tolerance or 0.0

    def _blind(self, layer: Layer) -> bool:
        return layer.thickness > max(_DEEP * self.diameter, 8.0)

    def _room(self, layer: Layer) -> float:
        """How far a pin may reach into an outer part."""
        room = layer.thickness - _SPARE * self._blind(layer)
        return max(min(room, self.deepest), 1e-3)

    def _length(self, between: float, rooms: Sequence[float]) -> tuple[float, bool]:
        """A length that stays within the holes, and whether ISO 8734 lists it."""
        size = self.diameter
        wanted = between + sum(min(room, _WANTED * size) for room in rooms)
        least = between + sum(rooms) * max(min(size / room, 0.6) for room in rooms)
        shortest, longest = _RANGES.get(size, (1, 0))
        fitting = [
            length
            for length in _LENGTHS
            if max(least, shortest) <= length <= min(between + sum(rooms) + 1e-6, longest)
        ]
        if fitting:
            return float(min(fitting, key=lambda length: abs(length - wanted))), True
        return round_down(wanted, 0.5 if wanted > least + 0.5 else 0.01), False

    def _findings(self, holder: Layer, inside: float) -> Iterator[Finding]:
        if inside < self.diameter / 2:
            message = (
                f"{holder.part.name} holds only {inside:.2g} mm of a pin of {self.diameter:g} mm, "
                f"which will tilt. Make it {self.diameter:g} mm thick, or use thinner pins."
            )
            yield Finding("pin-short", "warning", message, holder.part.name)


def _reams(process: Process) -> bool:
    """Whether holes can be finished to a class of ISO 286."""
    return process.method in ("ideal", "milling", "turning") and process.name != "etching"


def _fit(layer: Layer, hole: Hole, holder: Layer, tight: Hole, pin: tuple[float, float]) -> Fit:
    def size(owner: str, name: str, low: float, high: float) -> Term:
        return Term(owner, name, value=(low + high) / 2, tolerance=round((high - low) / 2, 6))

    room = [size(layer.part.name, "hole", hole.least, hole.most), _spacing(layer, hole)]
    return Fit("", (*room, _spacing(holder, tight)), (size("pin", "diameter", *pin),))


def _spacing(layer: Layer, hole: Hole) -> Term:
    """The error of spacing. Where the part names that distance, a user may set its tolerance."""
    part, (_, bore) = layer.part, layer.bore(hole.diameter, hole.callout, None)
    if hole.spacing and part.spacing_of(bore):
        return Term(part.name, "dowel_spacing", value=0.0)
    return Term(part.name, "hole spacing", value=0.0, tolerance=hole.spacing)
