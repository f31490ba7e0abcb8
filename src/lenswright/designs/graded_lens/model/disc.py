"""The field of a drilled disc with its launcher and the stepped rim of its plates, as made."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from lenswright.antenna import Radiation
from lenswright.antenna.between_plates import PlatesModel
from lenswright.designs.graded_lens.model import restated_by
from lenswright.designs.graded_lens.parts.disc import BOTTOM, LAUNCHER, TOP
from lenswright.designs.graded_lens.sizing.disc import Disc
from lenswright.designs.graded_lens.sizing.grading import metal_beside
from lenswright.geometry.features import POLYGON_SIDES
from lenswright.geometry.part import Part
from lenswright.geometry.shapes import Extrusion
from lenswright.hardware.transition import FLANGE, STEP, WINDOW, step_guide
from lenswright.physics.plates.antenna import PlateAntenna
from lenswright.physics.plates.edge import Edge
from lenswright.physics.plates.filling import Filling, solid_share
from lenswright.physics.plates.layout import (
    Channel,
    Flared,
    Layout,
    Stretch,
    open_guide,
    polygon_of,
)
from lenswright.units import wavelength

_GUIDES = (LAUNCHER, STEP, FLANGE)
_RIM = ("step_radius", "step_depth", "lip_radius", "lip_depth")
_GRID, _FINEST = 16, 1500
"""Points of the filling in a pitch, and the most across the lens."""


@dataclass(frozen=True, eq=False)
class DiscWaves(PlatesModel):
    """The field lies along the holes, so each of them is solved as it is."""

    disc: Disc

    def reads(self) -> Mapping[str, Collection[str]]:
        plate = (
            "thickness",
            *("flat_distance", "land_radius") * bool(self.disc.feed),
            *_RIM * bool(self.disc.rim),
        )
        guides = dict.fromkeys(_GUIDES if self.disc.feed else (), WINDOW)
        return {**self.asymptotic.reads(), BOTTOM: plate, TOP: plate, **guides}

    def restated(self, radiation: Radiation, own: Mapping[str, float]) -> Mapping[str, float]:
        return restated_by(radiation, own)

    def filling(self, made: Mapping[str, Part], frequency: float) -> Filling:
        sheets, material = self._sheets(made), self.disc.stock.material
        step = max(self._pitch / _GRID, 2 * self.disc.ideal.radius / _FINEST)
        outline, excess = self._outline(next(iter(sheets))), []
        for sheet in sheets:
            holes = sheet.features
            assert holes
            places, sides = np.column_stack([holes.x, holes.y]), POLYGON_SIDES.get(holes.shape, 0)
            solid = solid_share(outline, places, holes.size, sides, holes.rotation, step)
            excess.append(
                solid * ((sheet.permittivity or 1) * (1 - 1j * material.loss_tangent) - 1)
            )
        # Across the gap, the sheets are in series.
        inverse = np.average(1 / (1 + np.array(excess)), 0, list(sheets.values()))
        return Filling(step, np.asarray(1 / inverse, complex))

    def antenna(self, made: Mapping[str, Part]) -> PlateAntenna:
        disc, gap = self.disc, sum(self._sheets(made).values())

        def mean(name: str) -> float:
            return (made[BOTTOM].dimension(name) + made[TOP].dimension(name)) / 2

        outline, height, flared = self._outline(made[BOTTOM]), gap + 2 * mean("thickness"), None
        if disc.feed is None:
            radius = disc.body.blank.radius
            channel = open_guide((disc.guide_end, 0.0), 0.0, disc.guide_width, gap, outline)
        else:
            radius, back = mean("land_radius"), mean("flat_distance")
            circle = polygon_of(np.array([(radius, 0), (-radius, 0)]), np.ones(2), self._wave)
            outline = circle.intersection(shapely.box(-back, -2 * radius, 2 * radius, 2 * radius))
            windows = tuple(_window(made[name]) for name in _GUIDES)
            wall = self._outline(made[LAUNCHER]).bounds[2] - windows[0].front / 2
            channel = Channel((-back, 0.0), 0.0, windows, wall)
        if disc.rim:
            step, middle, lip, mouth_depth = map(mean, _RIM)
            steps = (step - radius, gap + 2 * middle), (lip - step, gap + 2 * mouth_depth)
            reach = math.acos(-back / radius)
            flared = Flared(Edge(radius, gap, height, steps), -reach, reach)
        conductivity = metal_beside(disc.stock).material.conductivity or math.inf
        edges = Edge(radius, gap, height), flared
        return PlateAntenna(
            Layout(outline, (), (channel,), *edges, conductivity, self._wave, self._pitch)
        )

    @property
    def _pitch(self) -> float:
        return self.disc.body.holes.cells.pitch

    @property
    def _wave(self) -> float:
        return wavelength(self.frequency) / math.sqrt(self.disc.stock.material.permittivity or 1.0)

    def _sheets(self, made: Mapping[str, Part]) -> dict[Part, float]:
        """Each kind of sheet, with how much of the gap it fills."""
        parts = (made[name] for name in self.asymptotic.reads())
        return {part: part.quantity * part.dimension("thickness") for part in parts}

    def _outline(self, part: Part) -> Any:
        shape = part.shapes[0]
        assert isinstance(shape, Extrusion)
        return polygon_of(shape.outline.points, shape.outline.bulges, self._wave)


def _window(plate: Part) -> Stretch:
    guide, length = step_guide(plate)
    return Stretch(length, guide.width, guide.width, guide.height)
