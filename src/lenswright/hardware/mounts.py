"""What an antenna stands on: a tripod thread in the middle of a square of tapped holes.

The pattern has a frame of its own, with its middle at the origin and z pointing into the metal.
`with_mount` drills it into a part that is large and thick enough. `on_block` puts it on a block of
its own, named "mount", and screws that to a flat face. The caller keeps it out of the beam.
"""

import math
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import BeforeValidator

from lenswright.antenna import Assembly
from lenswright.fabrication.stock import Stock
from lenswright.geometry.part import Bore, Datum, Dimension, Part
from lenswright.geometry.path import Path
from lenswright.geometry.placement import Placement
from lenswright.geometry.shapes import Extrusion
from lenswright.hardware.fasteners import SCREWS, ScrewSize
from lenswright.hardware.joints import Screws, fasten
from lenswright.schema import Table, ranged
from lenswright.units import LENGTH

MOUNT = "mount"
THREAD_DEPTH = 8.0
"""A tripod's screw stands 4.5 mm proud (ISO 1222), and a tap needs its lead beyond that."""
_TAP_DRILLS = {"1/4-20": 5.1, "3/8-16": 8.0}


class MountKeys(Table):
    """What the antenna stands on: a tripod thread in the middle of a square of tapped holes."""

    enabled: bool = True
    """Whether there is a mount. With `feed.parts = false` there is none."""
    tripod: Literal["1/4-20", "3/8-16"] = "1/4-20"
    """The UNC thread for a tripod, in the middle of the mount."""
    pattern: Annotated[float, BeforeValidator(ranged(LENGTH, 16, 200))] = 25.0
    """The side of the square of four tapped holes. The default is the pitch of a metric optical
    table."""
    pattern_screw: ScrewSize = "M4"
    """The thread of the square's four holes."""

    @property
    def side(self) -> float:
        """Of the square flat that the holes need."""
        return float(math.ceil(self.pattern + 2.5 * SCREWS[self.pattern_screw].tap_drill))


def mount_bores(keys: MountKeys, at: Placement, depth: float = THREAD_DEPTH) -> tuple[Bore, ...]:
    """The five holes. `at` takes the pattern's frame into the part's."""
    half, screw = keys.pattern / 2, SCREWS[keys.pattern_screw]
    square = [screw.tapped_bore(x, y, 0, depth, "") for x in (-half, half) for y in (-half, half)]
    tripod = Bore(0, 0, _TAP_DRILLS[keys.tripod], 0.0, depth, f"{keys.tripod} UNC tapped")
    return tuple(replace(bore, placement=at) for bore in (tripod, *square))


def with_mount(part: Part, keys: MountKeys, at: Placement, depth: float = THREAD_DEPTH) -> Part:
    """The part with the pattern in a flat face. A thin part gives its thickness as `depth`."""
    note = (
        f"The {keys.tripod} UNC hole takes a tripod's screw, and the four {keys.pattern_screw} "
        f"holes on a {keys.pattern:g} mm square around it take a bracket."
    )
    bores = (*part.bores, *mount_bores(keys, at, depth))
    return replace(part, bores=bores, notes=(*part.notes, note))


def on_block(made: Assembly, keys: MountKeys, metal: Stock, onto: str, at: Placement) -> Assembly:
    """The assembly with a block under the part `onto`, held by two sunk screws on its x axis.

    `at` puts the origin on that part's face, in the assembly, with z pointing into the part.
    """
    screws = Screws("M3", sunk=True)
    seat, y, top = screws.screw.head + 1.0, keys.side / 2, THREAD_DEPTH + 2.0
    spot = max(keys.pattern / 2, _TAP_DRILLS[keys.tripod] / 2 + seat / 2 + 2.0)
    x = max(y, math.ceil(spot + seat / 2 + 2.0))
    block = metal.part(
        MOUNT,
        Extrusion(Path.through([(x, y), (-x, y), (-x, -y), (x, -y)]), 0.0, top),
        structural=True,
        dimensions=(
            Dimension.along_x("length", -x, x, -y),
            Dimension.along_y("width", -y, y, x),
            Dimension.along_z("thickness", 0.0, top, x),
        ),
        datums=(Datum("A", "the face toward the antenna", (0, 0, top), "section"),),
    )
    place = Placement().moved(z=-top).then(at)
    made += Assembly.of(with_mount(block, keys, Placement(), top), place)
    points, axis = place.apply([(-spot, 0, 0), (spot, 0, 0)]), at.rotation[:, 2]
    return fasten(made, "mount-screws", screws, points, axis, into=onto, among=(MOUNT, onto))
