"""What is read off a radiation pattern: its peak, beamwidth and side lobes."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lenswright.arrays import Complexes, Floats, Ints

HALF_POWER_DB = 10 * math.log10(2)


def decibels(power: ArrayLike) -> Floats:
    """Power ratios in dB, with a floor of -300."""
    return np.asarray(10 * np.log10(np.maximum(power, 1e-30)))


def circle(start: Floats, side: Floats, angles: Floats) -> Floats:
    """Directions at these angles from `start` toward `side`."""
    return np.outer(np.cos(angles), start) + np.outer(np.sin(angles), side)


def polarization_of(field: Complexes, toward: Floats) -> tuple[Floats, float]:
    """The long axis of a field's ellipse, in the sense of `toward`, and its share of the power."""
    axis = (field * np.exp(-0.5j * np.angle(field @ field))).real
    axis *= math.copysign(1 / float(np.linalg.norm(axis)), axis @ toward)
    return axis, float(abs(field @ axis) ** 2 / np.vdot(field, field).real)


@dataclass(frozen=True, eq=False)
class Cut:
    """A pattern in one plane: levels in dB at rising angles in radians."""

    angles: Floats
    levels: Floats

    @property
    def peak(self) -> tuple[float, float]:
        """The angle and the level of the maximum, between samples if need be."""
        return self._crest(int(np.argmax(self.levels)))

    def edges(self, drop: float = HALF_POWER_DB) -> tuple[float, float] | None:
        """Where the main beam has fallen by `drop` dB on each side, if it does within the cut."""
        top, level = int(np.argmax(self.levels)), self.peak[1] - drop
        found = []
        for side in (slice(top, None, -1), slice(top, None)):
            angles, levels = self.angles[side], self.levels[side]
            below = np.flatnonzero(levels[1:] < level)
            if not len(below):
                return None
            pair = [below[0] + 1, below[0]]
            found.append(float(np.interp(level, levels[pair], angles[pair])))
        return found[0], found[1]

    def beamwidth(self, drop: float = HALF_POWER_DB) -> float | None:
        """The angle between the edges."""
        edges = self.edges(drop)
        return None if edges is None else edges[1] - edges[0]

    def sidelobes(self) -> tuple[float, float] | None:
        """The first and the highest side lobe, in dB from the peak. A shoulder is no lobe."""
        edges = self.edges()
        if edges is None:
            return None
        crests = self.crests()
        left = crests[self.angles[crests] < edges[0]]
        right = crests[self.angles[crests] > edges[1]]
        if not len(left) + len(right):
            return None
        first, highest = (
            max(self._crest(i)[1] for i in lobes) - self.peak[1]
            for lobes in ([*left[-1:], *right[:1]], [*left, *right])
        )
        return first, highest

    def crests(self) -> Ints:
        """The samples that are local maxima."""
        levels = self.levels
        return 1 + np.flatnonzero((levels[1:-1] > levels[:-2]) & (levels[1:-1] >= levels[2:]))

    def _crest(self, i: int) -> tuple[float, float]:
        """The top of the parabola through a local maximum and its neighbors."""
        angle, level = float(self.angles[i]), float(self.levels[i])
        if not 0 < i < len(self.levels) - 1:
            return angle, level
        before, after = angle - self.angles[i - 1], self.angles[i + 1] - angle
        rise, fall = level - self.levels[i - 1], level - self.levels[i + 1]
        # Beside a null the samples are too coarse for a parabola.
        if not 0 < max(rise, fall) < 6:
            return angle, level
        bend = (rise / before + fall / after) / (before + after)
        slope = rise / before - bend * before
        return float(angle + slope / bend / 2), float(level + slope**2 / bend / 4)
