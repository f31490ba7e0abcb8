"""The depth of the grooves that adds the steepest linear phase to a feed's field.

This is section III of the wedge paper, by rays and the unit cell. Unlike the paper's, each ray
turns by the tilt as it crosses the middle of the pair, and the slope is solved for, not chosen.
"""

import math
from dataclasses import dataclass

import numpy as np

from lenswright.arrays import Floats
from lenswright.physics.elliptical.spectrum import Spectrum
from lenswright.physics.grating.cell import CellModel, transmission
from lenswright.physics.grating.grooves import Direction, Grating
from lenswright.physics.inversion import invert

SETTLED = 1e-5
"""The profile has settled when no depth moves by more than this share of the greatest."""

_RAYS = 81
_ANGLES = 7
_ORDERS = 8
_MOST_PASSES = 60
_STEEPEST_RAY = 0.9
_FIX = "Use a smaller wedge.pitch, or leave the key out."


@dataclass(frozen=True, eq=False)
class Synthesis:
    """A phase that rises from zero at x = -`reach` to `total` at +`reach`, on top of the wedge."""

    reach: float
    total: float
    tilt: float
    """How far that turns the feed's beam toward -x."""
    places: Floats
    depths: Floats
    """Of each layer's grooves at `places`. Beyond them, the first and the last depth hold."""
    steepest: float
    """The widest angle of incidence within the reach."""
    passes: int
    settled: bool

    def required(self, x: Floats) -> Floats:
        return self.total * np.clip((x + self.reach) / (2 * self.reach), 0, 1)

    def depth(self, x: Floats) -> Floats:
        return np.asarray(np.interp(x, self.places, self.depths))


def synthesize(
    feed: Spectrum,
    grating: Grating,
    middle: float,
    depth: float,
    reach: float,
    model: CellModel,
) -> Synthesis:
    """The wedge whose crests meet at the height `middle`, with grooves up to `depth` deep.

    On its top, the phase is linear out to `reach` on each side of the feed's axis.
    """
    center, top = feed.line(middle), feed.line(middle + depth)
    exits = np.linspace(-reach, reach, _RAYS)
    leans = np.clip(top.lean_at(exits), -_STEEPEST_RAY, _STEEPEST_RAY)
    # The phase on top is counted on from that in the middle, along the axis.
    turns = np.round((center.phase_at(0.0) - feed.k * depth - top.phase_at(0.0)) / (2 * math.pi))
    bare = top.phase_at(exits) + 2 * math.pi * turns
    steepest = float(np.abs(leans).max())
    cell = _CellTable(grating, depth, feed, model, min(1.15 * steepest, _STEEPEST_RAY))

    total = float(cell.advances(leans[-1:] ** 2)[0, -1])
    depths, passes, settled = 0 * exits, 0, False
    while not settled and passes < _MOST_PASSES:
        turn = min(total / (2 * reach * feed.k), _STEEPEST_RAY)
        leaving = np.clip(leans - turn, -_STEEPEST_RAY, _STEEPEST_RAY)
        path = depth / np.sqrt(1 - leaving**2)
        places = exits - leaving * path
        needed = bare + total * (exits + reach) / (2 * reach) + feed.k * path
        # A ray turns bit by bit and not all at once, which spares it some of the detour.
        needed -= center.phase_at(places) + feed.k * depth * turn**2 / 6
        needed -= _toe(exits + reach, turn * feed.k, math.sqrt(depth / feed.k))
        mean = (center.lean_at(places) + leaving) / 2
        offered = cell.advances(mean**2 + center.spread_at(places))
        before = depths
        depths = np.array(
            [
                invert(want, row, cell.depths, _FIX)
                for want, row in zip(needed, offered, strict=True)
            ]
        )
        spare = float(offered[-1, -1] - needed[-1])
        total, passes = max(total + 0.8 * spare, total / 2, 1e-9), passes + 1
        settled = max(np.abs(depths - before).max() / depth, abs(spare / total)) < SETTLED
    order = np.argsort(places)
    places, depths = places[order], depths[order]
    if 0 < depths[0] < depths[1]:
        # The grooves go on rising until they leave the surface.
        run = min(reach, depths[0] * (places[1] - places[0]) / (depths[1] - depths[0]))
        places, depths = np.append(places[0] - run, places), np.append(0.0, depths)
    return Synthesis(
        reach, total, math.asin(turn), places, depths, math.asin(steepest), passes, settled
    )


def _toe(inward: Floats, slope: float, fresnel: float) -> Floats:
    """The phase to hold back where the ramp begins, since diffraction fills in its corner.

    Fresnel's integral of a ramp gives the excess at the corner, which fades over the length
    `fresnel`. Only one side of the corner has grooves to act with, so they hold back twice that.
    """
    return slope * fresnel / math.sqrt(math.pi) * np.exp(-inward / fresnel)


class _CellTable:
    """The pair's phase advance against the depth, for rays that lean in the scan plane."""

    def __init__(
        self, grating: Grating, depth: float, feed: Spectrum, model: CellModel, lean: float
    ) -> None:
        # A field across the grooves sees the least dielectric, so the grooves lie across it.
        plane: Direction = "along" if feed.plane == "H" else "across"
        self._squares = np.linspace(0, lean**2, _ANGLES)
        cells = [
            transmission(grating, depth, feed.frequency, angle, "across", plane, model, _ORDERS)
            for angle in np.arcsin(np.sqrt(self._squares))
        ]
        self.depths = cells[0].depths
        self._advances = np.array([cell.advance for cell in cells])

    def advances(self, squares: Floats) -> Floats:
        """As (ray, depth), for these squares of the sine of the angle of incidence."""
        columns = [np.interp(squares, self._squares, column) for column in self._advances.T]
        return np.column_stack(columns)
