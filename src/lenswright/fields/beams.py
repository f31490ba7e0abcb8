"""Finds the peak of a solved far field, and cuts the pattern through it."""

import math
from dataclasses import dataclass

import numpy as np

from lenswright.antenna import Radiation
from lenswright.arrays import Floats
from lenswright.physics.fdtd.far_field import FarField
from lenswright.physics.patterns import Cut, circle, decibels, polarization_of

_SEARCHED = 6000
"""The most directions over the whole sphere in which a peak is first looked for."""


@dataclass(frozen=True, eq=False)
class SolvedBeam:
    """Cuts of the realized gain through the peak, in dBi.

    Their angles count from where the beam is meant to point. `polarized` has the co-polar and the
    cross-polar cut, after Ludwig's third definition, in each of the E, H and diagonal planes.
    """

    radiation: Radiation
    peak: Floats
    tilt: float
    """From where the beam is meant to point."""
    polarized: dict[str, tuple[Cut, Cut]]

    def figures(self) -> dict[str, float]:
        """The results of every radiating antenna, and those that only a field solution gives."""
        top = max(co.peak[1] for co, _ in self.polarized.values())
        crossed = max(
            cross.levels[np.abs(co.angles - co.peak[0]) <= math.pi / 2].max()
            for co, cross in self.polarized.values()
        )
        return self.radiation.figures() | {
            "cross_polar_db": max(float(crossed - top), -100.0),
            "beam_tilt_deg": round(math.degrees(self.tilt), 2),
        }


def beam_of(
    far: FarField, reflection: float | None, meant: Floats, hint: Floats | None
) -> SolvedBeam:
    """The beam at one frequency. A `hint` at its peak saves the search of the whole sphere."""
    size = max(float(np.ptp(places)) for sheet in far.sheets for places in sheet.places)
    width = min(math.pi / (far.wavenumber * size), 0.1)
    count = min(_SEARCHED, round(4 * math.pi / width**2))
    starts = _sphere(count) if hint is None else hint[None]
    turn = np.linspace(-math.pi, math.pi, 2 * math.ceil(math.pi / width) + 1)
    starts = np.vstack([meant, starts, *(circle(meant, side, turn) for side in _sides(meant))])
    peak = _climb(far, starts[np.argmax(far.gain(starts).round(6))], width)

    # The port's field lies along y, and turns with a beam that a mirror turns about x.
    turned = np.cross(peak, (1, 0, 0)) + np.array([0, 2, 0])
    electric, share = polarization_of(far.amplitude(peak)[0], turned)
    magnetic = np.cross(electric, peak)
    step = max((s for s in (0.1, 0.25, 0.5, 1.0) if s <= math.degrees(width) / 3), default=0.05)
    angles = np.radians(np.linspace(-180, 180, round(360 / step) + 1))
    diagonal = (electric + magnetic) / math.sqrt(2)
    # The figures are those of the co-polar cuts, raised to the peak's power in both polarizations.
    scale = 1 / (share * far.power)
    directive, polarized = {}, {}
    for name, side in (("e-plane", electric), ("h-plane", magnetic), ("diagonal", diagonal)):
        fields = far.amplitude(circle(peak, side, angles))
        normal = np.cross(peak, side)
        along, across = (fields * circle(side, -peak, angles)).sum(axis=1), fields @ normal
        cos, sin = electric @ side, electric @ normal
        co, cross = np.abs(cos * along + sin * across) ** 2, np.abs(cos * across - sin * along) ** 2
        shifted = angles - math.atan2(meant @ side, meant @ peak)
        polarized[name] = (Cut(shifted, decibels(co)), Cut(shifted, decibels(cross)))
        directive[name] = Cut(shifted, decibels(co * scale))
    absorbed = float(decibels((1 - (reflection or 0) ** 2) / far.power))
    radiation = Radiation(directive["e-plane"], directive["h-plane"], absorbed, reflection)
    return SolvedBeam(radiation, peak, math.acos(min(float(peak @ meant), 1.0)), polarized)


def _sides(direction: Floats) -> tuple[Floats, Floats]:
    """Two directions across this one, the first as near to the port's field as it can be."""
    first = np.eye(3)[1 if abs(direction[1]) < 0.9 else 2]
    first -= direction * (first @ direction)
    first /= np.linalg.norm(first)
    return first, np.cross(first, direction)


def _sphere(count: int) -> Floats:
    """Evenly spread directions, on Fibonacci's spiral."""
    z, turn = (2 * np.arange(count) + 1) / count - 1, np.arange(count) * math.pi * (3 - 5**0.5)
    return np.column_stack([np.sqrt(1 - z**2) * np.cos(turn), np.sqrt(1 - z**2) * np.sin(turn), z])


def _climb(far: FarField, start: Floats, step: float) -> Floats:
    """The nearest peak. Of equal gains the middle one wins, so a symmetric beam stays on axis."""
    moves = np.array([(u, v) for u in (0, 1, -1) for v in (0, 1, -1)])
    finest = step / 100
    while step > finest:
        tried = start + step * moves @ np.array(_sides(start))
        tried /= np.linalg.norm(tried, axis=1, keepdims=True)
        gains = far.gain(tried)
        if gains.max() > gains[0] * (1 + 1e-5):
            start = tried[gains.argmax()]
        else:
            step /= 2
    return start
