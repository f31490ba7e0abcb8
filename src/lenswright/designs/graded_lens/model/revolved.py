"""Rods, cups and spheres as bodies of revolution, with the metal that feeds them."""

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from lenswright.antenna import Assembly, Radiation
from lenswright.antenna.revolved import RevolvedModel
from lenswright.arrays import Floats, between
from lenswright.designs.graded_lens.model import GradedModel, ShellModel, restated_by
from lenswright.designs.graded_lens.parts.flat import LAYER
from lenswright.designs.graded_lens.parts.holder import HOLDER
from lenswright.designs.graded_lens.sizing.rod import Rod
from lenswright.designs.graded_lens.sizing.sphere import SCREW, Frame, Sphere
from lenswright.geometry.part import Part
from lenswright.geometry.shapes import Extrusion, Revolution
from lenswright.hardware.blank import has_ears
from lenswright.hardware.transition import STEP, WINDOW, step_guide
from lenswright.physics.grading import Grading
from lenswright.physics.guide_modes import Guide, Rectangular, Round
from lenswright.physics.revolved import Body, CrossSection, Ears, Guided, Ring
from lenswright.physics.revolved.ears import MOST_COSINES, cosine_count
from lenswright.physics.strut_cell import strut_air
from lenswright.units import wavelength, wavenumber

_GROUND = "ground-plate"
_ARC = 48
"""Sides of a quarter circle."""


@dataclass(frozen=True, eq=False)
class _Graded(RevolvedModel):
    asymptotic: GradedModel
    port: Rectangular | Round

    def restated(self, radiation: Radiation, own: Mapping[str, float]) -> dict[str, float]:
        return restated_by(radiation, own)

    def _rings(self, region: Any, index: float, host: float, upright: bool) -> Iterator[Ring]:
        """A region with so much air in it that it has this index. If the air is in `upright`
        holes, a field along them sees the plain mean of the permittivity."""
        mixture, loss = self.asymptotic.solved, self.asymptotic.optics.loss_tangent
        own = np.array(index)
        across = along = index**2 - 1j * loss * index * float(mixture.absorption(own))
        if upright:
            air = float(mixture.air_for(1 + (own - 1) * (mixture.host**0.5 - 1) / (host**0.5 - 1)))
            along = air + (1 - air) * host * (1 - 1j * loss)
        for polygon in shapely.get_parts(region):
            if polygon.area > 1e-9:
                yield Ring(shapely.get_coordinates(polygon)[:-1], across, along)

    def _fed(self, parts: Mapping[str, Part], z: float, mouth: Guide, length: float) -> Guided:
        if STEP not in parts:
            return Guided(z, (self.port, mouth), (length,))
        step, thickness = step_guide(parts[STEP])
        return Guided(z, (self.port, step, mouth), (thickness, length))


@dataclass(frozen=True, eq=False)
class RodWaves(_Graded):
    """Each ring of holes is a uniaxial tube. Pins, screws and the mount are left out."""

    wall: Floats | None
    """Of a cup: the points (radius, z) of its wall, as shares of its radius and thickness."""
    coated: bool
    filling: str
    """The part that fills the guide."""
    has_step: bool

    def reads(self) -> dict[str, Collection[str]]:
        read: dict[str, Collection[str]] = {
            name: tuple(keys) for name, keys in self.asymptotic.reads().items()
        }
        for name, keys in (
            (self.asymptotic.names[-1 if self._shells else 0], ("diameter",)),
            (self.filling, ("guide_diameter", "permittivity")),
            (_GROUND, ("diameter", "thickness")),
            *[(STEP, WINDOW)] * self.has_step,
        ):
            read[name] = tuple(dict.fromkeys((*read.get(name, ()), *keys)))
        return read

    @property
    def _shells(self) -> bool:
        return isinstance(self.asymptotic, ShellModel)

    def body(self, parts: Sequence[Part]) -> Body:
        return self.around(self.asymptotic.grading(parts), parts)

    def around(self, grading: Grading, parts: Sequence[Part]) -> Body:
        """The body with this grading in place of the parts' own."""
        named, top = {part.name: part for part in parts}, grading.thickness
        lens = named[self.asymptotic.names[-1 if self._shells else 0]]
        radius, host = lens.dimension("diameter") / 2, self.asymptotic.solved.host
        host = host if self._shells else lens.permittivity or host
        wall = np.array([(1, 0), (1, 1)]) if self.wall is None else self.wall
        wall = wall * (radius, top)
        rings = [*self._tubes(shapely.Polygon([(0, 0), *wall, (0, top)]), grading, host)]
        if layer := grading.layer:
            outer = named[LAYER].dimension("diameter") / 2
            rings += self._tubes(shapely.box(0, top, outer, top + layer.thickness), layer, host)
        plate, filling = named[_GROUND], named[self.filling]
        depth = plate.dimension("thickness")
        rings.append(Ring.metal(Ring.box(0, plate.dimension("diameter") / 2, -depth, 0)))
        if self.coated:
            thick = np.array([wavelength(self.frequency) / 6, 0])
            rings.append(Ring.metal([*wall, *(wall + thick)[::-1]]))
        medium = (filling.permittivity or 1) * (1 - 1j * filling.loss_tangent)
        mouth = Round(filling.dimension("guide_diameter") / 2, medium)
        return Body(tuple(rings), self._fed(named, 0.0, mouth, depth), self._ears(lens, grading))

    def _ears(self, sheet: Part, grading: Grading) -> Ears | None:
        """Those of a stack, unless it is so large that they hardly count."""
        if not has_ears(sheet):
            return None
        (shape, *_), cells, outer = sheet.shapes, grading.cells, sheet.dimension("diameter") / 2
        assert isinstance(shape, Extrusion)
        host = sheet.permittivity or self.asymptotic.solved.host
        points = shape.outline.flatten(wavelength(self.frequency) / 100).tolist()
        radii = (*between(cells.middles).tolist(), min(grading.radius, outer), outer)
        rings = (*(cells.banded(grading.index) ** 2).tolist(), host)
        section = CrossSection(tuple(map(tuple, points)), host, radii, rings)
        if cosine_count(section, wavenumber(self.frequency)) > MOST_COSINES:
            return None
        return Ears(section, grading.thickness + (grading.layer.thickness if grading.layer else 0))

    def _tubes(self, whole: Any, grading: Grading, host: float) -> Iterator[Ring]:
        """The graded tubes, and the solid material under and around them."""
        cells, (_, bottom, outer, top) = grading.cells, whole.bounds
        last = outer if self._shells else min(grading.radius, outer)
        edges = np.array([0, *between(cells.middles), last])
        floors = cells.banded(0 * cells.radii if grading.floors is None else grading.floors)
        solid = [shapely.box(last, bottom, outer + 1, top)]
        for n, index in enumerate(cells.banded(grading.index).tolist()):
            tube = shapely.box(edges[n], bottom + floors[n], edges[n + 1], top)
            yield from self._rings(whole & tube, index, host, not self._shells)
            if floors[n] > 0:
                solid.append(shapely.box(edges[n], bottom, edges[n + 1], bottom + floors[n]))
        for box in solid:
            yield from self._rings(whole & box, math.sqrt(host), host, upright=False)


def rod_waves(rod: Rod, rays: GradedModel, made: Assembly) -> RodWaves:
    """For these parts of a rod or a cup."""
    wall = None
    if rod.wall:
        turned = [s for part in made.parts for s in part.shapes if isinstance(s, Revolution)]
        section = shapely.union_all(
            [
                shapely.Polygon(s.profile.flatten(0.01)).buffer(1e-6, join_style="mitre")
                for s in turned
            ]
        )
        heights = np.linspace(1e-4, 1 - 1e-4, 81)
        lines = [[(0, z), (1e5, z)] for z in heights * rod.ideal.thickness]
        radii = shapely.bounds(shapely.intersection(section, shapely.linestrings(lines)))[:, 2]
        wall = np.column_stack([radii / radii[-1], heights.round(3)])
    (filling,) = (
        p.name for p in made.parts if any(d.name == "guide_diameter" for d in p.dimensions)
    )
    coated = rod.wall == "metallized"
    return RodWaves(rays, rod.frequency, _port(made), wall, coated, filling, bool(rod.feed))


@dataclass(frozen=True, eq=False)
class SphereWaves(_Graded):
    """The lattice is a nest of smooth shells on a uniform foot. Screws and the mount are left out,
    and so are the walls and pins of a lens that is printed in pieces."""

    frame: Frame
    foot_index: float
    feed_height: float
    has_holder: bool

    def reads(self) -> dict[str, Collection[str]]:
        feed = {STEP: WINDOW, HOLDER: (*WINDOW, "radius")} if self.has_holder else {}
        return {**self.asymptotic.reads(), **feed}

    def body(self, parts: Sequence[Part]) -> Body:
        return self.around(self.asymptotic.grading(parts), parts)

    def around(self, grading: Grading, parts: Sequence[Part]) -> Body:
        """The body with this grading in place of the parts' own."""
        named, frame, cells = {part.name: part for part in parts}, self.frame, grading.cells
        host = named[self.asymptotic.names[0]].permittivity or self.asymptotic.solved.host
        top = 0.0 if frame.inward is not None else 2 * grading.radius
        room = shapely.box(0, frame.bed, 2 * grading.radius, top)
        edges = [*between(cells.middles), grading.radius]
        balls = shapely.intersection(
            shapely.buffer(shapely.Point(0, 0), edges, quad_segs=_ARC), room
        )
        mount = shapely.box(
            frame.opening, frame.bed, frame.screw_circle + SCREW.head, frame.bed + frame.thickness
        )
        foot = shapely.box(0, frame.bed, frame.foot, 0) - balls[-1] - mount
        shells = shapely.difference(balls, [shapely.Polygon(), *balls[:-1]])
        regions = (*shapely.difference(shells, mount), foot, mount)
        indices = (*cells.banded(grading.index).tolist(), self.foot_index, math.sqrt(host))
        rings = [
            ring
            for region, index in zip(regions, indices, strict=True)
            for ring in self._rings(region, index, host, upright=False)
        ]
        z = self.feed_height
        if not self.has_holder:
            assert isinstance(self.port, Rectangular)
            tube = Ring.guide_end(self.port, z, wavelength(self.frequency))
            return Body((*rings, tube), Guided(z, (self.port,)))
        mouth, depth = step_guide(named[HOLDER])
        plate = Ring.metal(Ring.box(0, named[HOLDER].dimension("radius"), z - depth, z))
        return Body((*rings, plate), self._fed(named, z, mouth, depth))


def sphere_waves(sphere: Sphere, rays: GradedModel, made: Assembly) -> SphereWaves:
    """For these parts of a sphere, or of half a fish-eye."""
    frame = sphere.frame
    struts = sphere.widths[frame.cell_count :]
    air = float(strut_air(struts / frame.pitch).mean()) if len(struts) else 1.0
    foot = float(rays.solved.index(air))
    common = (rays, sphere.frequency, _port(made))
    return SphereWaves(*common, frame, foot, -sphere.optics.distance, bool(sphere.feed))


def _port(made: Assembly) -> Rectangular | Round:
    port = made.ports[0]
    if port.shape == "circular":
        return Round(port.size[0] / 2, port.permittivity)
    return Rectangular(*port.size)
