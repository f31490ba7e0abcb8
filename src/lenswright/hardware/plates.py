"""Flat plates that are screwed and doweled together, and the base that other parts stand on."""

import itertools
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import shapely

from lenswright.antenna import Assembly
from lenswright.arrays import Floats
from lenswright.fabrication.processes import Process
from lenswright.fabrication.stock import Stock
from lenswright.geometry.part import Datum, Dimension, Part
from lenswright.geometry.path import Path, polar
from lenswright.geometry.placement import Placement
from lenswright.geometry.shapes import Extrusion
from lenswright.hardware.fasteners import Screw, dowel_datums, dowel_spacing
from lenswright.hardware.joints import DOWN, Pins, Screws, fasten
from lenswright.hardware.mounts import MountKeys, mount_bores, with_mount

Spot: TypeAlias = tuple[float, float]

_WEB = 2.0  # mm between the tap drills of two holes


@dataclass(frozen=True)
class HolePattern:
    """Where screws and dowels pass through a stack, as the joints NAME-screw and NAME-dowel."""

    name: str
    screw: Screw
    screws: Sequence[Spot]
    dowel: float
    dowels: Sequence[Spot]
    plastic: bool = False
    """Whether they stand in the field, and so are not of steel."""

    def fasten(self, made: Assembly, z: float, process: Process, into: str) -> Assembly:
        """The stack pinned and screwed from the height `z` down into the part `into`."""
        for name, fastener, spots in (
            ("dowel", Pins(self.dowel, process, plastic=self.plastic), self.dowels),
            ("screw", Screws(self.screw, plastic=self.plastic), self.screws),
        ):
            points = [(x, y, z) for x, y in spots]
            made = fasten(made, f"{self.name}-{name}", fastener, points, DOWN, into=into)
        return made


def plate(
    stock: Stock,
    name: str,
    body: Extrusion,
    face: Datum,
    thickness: Dimension,
    holes: HolePattern | None = None,
    *,
    dimensions: Sequence[Dimension] = (),
    **details: Any,
) -> Part:
    """A plate whose datums are its `face` and, if it has a pair, its two dowel holes.

    The holes themselves are made when it is fastened.
    """
    stated, datums = [*dimensions, thickness], [face]
    if holes and len(holes.dowels) == 2:
        first, second = ((x, y, body.top) for x, y in holes.dowels)
        stated.append(dowel_spacing(first, second, stock.process.position_tolerance))
        datums += dowel_datums(first, second)
    own = {"dimensions": tuple(stated), "datums": tuple(datums)}
    return stock.part(name, body, **own | details)


def base_plate(
    stock: Stock,
    standing: Assembly,
    names: Collection[str],
    thickness: float,
    holes: HolePattern,
    *,
    trimmed: bool = False,
) -> Part:
    """A plate under the named parts, with its top at z = 0 and a mounting hole in each corner.

    A `trimmed` one has no such holes, and reaches no further than the parts do, which keeps it out
    of the beam. Its datums are the first two dowels of `holes`.
    """
    bodies = {part.name: part.shapes[0] for part in standing.parts if part.name in names}
    covered = [
        copy.placement.apply(body.edge_points(0.1))[:, :2]
        for copy in standing.instances
        if isinstance(body := bodies.get(copy.part), Extrusion)
    ]
    screw, (first, second, *_) = holes.screw, holes.dowels
    margin, bores = screw.head + 2, []
    if trimmed:
        outline = _hull(np.vstack([_box(points, 0.0) for points in covered]))
    else:
        corners = _box(np.vstack(covered), margin)
        inward = np.sign(corners.mean(axis=0) - corners) * math.ceil(margin / 2)
        outline, spots = Path.through(corners), (corners + inward).tolist()
        bores = [screw.clearance_bore(x, y, -thickness, 0.0, "") for x, y in spots]
    (x, y), end = outline.points.mean(axis=0).tolist(), float(outline.points[:, 0].max())
    return stock.part(
        "base",
        Extrusion(outline, -thickness, 0.0),
        structural=True,
        # The parts on it meet one another at heights that are held to this tolerance.
        flatness=2 * (stock.process.height_tolerance or 0.0) or None,
        bores=tuple(bores),
        dimensions=(Dimension.along_z("thickness", -thickness, 0.0, x=end),),
        datums=(
            Datum("A", "the top face", (x, y, 0), "section"),
            Datum("B", "the first dowel hole of the lens", (*first, 0), "plan"),
            Datum("C", "the second dowel hole of the lens", (*second, 0), "plan"),
        ),
        notes=() if trimmed else ("The four holes in the corners are for mounting the antenna.",),
    )


def mounted_on_base(made: Assembly, keys: MountKeys, beam: float) -> Assembly:
    """The assembly with the mount's holes through its base, once that has all its other holes.

    They lie at the base's center, or as little behind it as clears those holes. Where they need
    more room, the base grows, but not in the direction `beam`.
    """
    base = next(part for part in made.parts if part.name == "base")
    (body,) = base.shapes
    assert isinstance(body, Extrusion)
    points, depth = body.outline.points, body.top - body.bottom
    ahead, square = polar(1.0, beam), _box(np.zeros((1, 2)), keys.side / 2)
    middle = np.round(shapely.Polygon(points).centroid.coords[0]) + 0.0
    taken = np.array([(*b.placement.apply((b.x, b.y, 0))[:2], b.diameter) for b in base.bores])
    own = np.array([(b.x, b.y, b.diameter) for b in mount_bores(keys, Placement())])

    def fits(at: Floats) -> bool:
        apart = np.linalg.norm((own[:, :2] + at)[:, None] - taken[:, :2], axis=2)
        clear = (apart >= (own[:, 2:] + taken[:, 2]) / 2 + _WEB).all()
        return bool(clear and ((square + at) @ ahead).max() <= (points @ ahead).max())

    at = next(filter(fits, (middle - (back, 0) for back in itertools.count())))
    grown = replace(body, outline=_hull(np.vstack([points, square + at])))
    place = Placement().moved(float(at[0]), float(at[1]), body.bottom)
    base = with_mount(replace(base, shapes=(grown,)), keys, place, depth)
    return replace(made, parts=tuple(base if p.name == "base" else p for p in made.parts))


def _box(points: Floats, margin: float) -> Floats:
    """The corners, in whole mm, of a rectangle around the points."""
    x0, y0 = np.floor(points.min(axis=0) - margin)
    x1, y1 = np.ceil(points.max(axis=0) + margin)
    return np.array([(x0, y0), (x1, y0), (x1, y1), (x0, y1)])


def _hull(points: Floats) -> Path:
    ring = shapely.orient_polygons(shapely.multipoints(points).convex_hull).exterior
    return Path.through(np.array(ring.coords[:-1]))
