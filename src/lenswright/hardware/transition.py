"""From a standard flange to a feed's opening: a plate with the flange's face, and a matching step.

Each is a plate with one window right through it, so a cutter or a wire makes it at any frequency.
Both are pinned and screwed to the back of the plate that has the feed's own opening. In their frame
that back is z = 0, the wave runs along +z, and the field lies along y.
"""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from typing import Any

import numpy as np

from lenswright.antenna import Assembly
from lenswright.cache import remembered
from lenswright.fabrication.stock import Stock
from lenswright.geometry.part import Datum, Dimension, Part, Point
from lenswright.geometry.path import Path, arc_bulge
from lenswright.geometry.placement import ALONG_X, Placement
from lenswright.geometry.shapes import Extrusion
from lenswright.hardware.fasteners import SCREWS, Screw
from lenswright.hardware.flanges import FlangeFace
from lenswright.hardware.joints import Pins, Screws, fasten
from lenswright.hardware.mounts import MountKeys, on_block
from lenswright.hardware.plates import Spot
from lenswright.hardware.waveguides import Waveguide
from lenswright.physics.guide_modes import Guide, Rectangular, Round
from lenswright.physics.guide_steps import Step, best_step
from lenswright.units import round_down, round_up, rounded, wavelength, wavenumber

FLANGE, STEP = "feed-flange", "feed-step"
WINDOW = ("window_width", "window_height", "window_corner", "thickness")
"""The dimensions of a plate that `step_guide` reads."""
PIN = 2.0
_EDGE = 2.0
"""Metal beside a screw's head, in mm."""


def matching_step(
    guide: Waveguide, band: tuple[float, float], opening: Guide, length: float, space: Guide
) -> Step:
    """The step that best matches the guide to `length` of `opening`, which ends in `space`.

    It is wide enough to stay clear of cutoff, and small enough to carry no second mode.
    """
    longest, shortest = map(wavelength, band)
    widths = (0.6 * longest, max(1.2 * shortest, 0.7 * longest))
    if isinstance(opening, Round):
        heights = (0.1 * opening.radius, 1.95 * opening.radius)
    else:
        low, high = sorted((opening.height, guide.height))
        heights = (0.7 * low, max(min(1.1 * high, 0.9 * shortest), low))
    wavenumbers = np.linspace(wavenumber(band[0]), wavenumber(band[1]), 3)
    feed = Rectangular(guide.width, guide.height)

    def search() -> tuple[float, ...]:
        return astuple(best_step(feed, (opening, space), (length,), wavenumbers, widths, heights))

    *sizes, reflection = remembered(
        ("step", feed, opening, length, space, band, widths, heights), search
    )
    width, height, thickness = (rounded(size) for size in sizes)
    return Step(width, height, thickness, reflection)


def guide_plate(
    metal: Stock, name: str, outline: Path, size: Spot, thickness: float, *, exact: bool = False
) -> Part:
    """A plate from z = 0 up, with a rectangular guide of this size through it.

    The corners keep the radius of a cutter that reaches through, or else of a wire. Unless the
    size is `exact`, the window is widened by the area that they take, which restores its cutoff.
    """
    (width, height), mill = size, metal.by("cnc-mill").process
    cutter = max(mill.cutter or 0.0, thickness / (mill.max_reach or math.inf))
    radius = round_up(max(0.55 * cutter, 0.01), 0.05)
    details: dict[str, Any] = {"notes": ("Keep both faces flat, and the window's edges sharp.",)}
    # Corners that take a fiftieth of the area reflect about 1 % of the wave.
    if radius > min(0.15 * math.sqrt(width * height), 0.4 * height):
        radius = min(0.15, round_down(height / 5, 0.001))
        details = {"notes": (*details["notes"], "Cut the window by wire.")}
        details["further_processes"] = ("wire-edm",)
        if radius < 0.11:
            details["limits"] = {"cutter": 1.8 * radius}
    x, y = round(width + (not exact) * (4 - math.pi) * radius**2 / height, 3) / 2, height / 2
    left = float(outline.points[:, 0].min())
    held = max(rounded(width / 300, 1), 0.005)
    return metal.part(
        name,
        Extrusion(outline, 0.0, thickness, (_rounded(x, y, radius),)),
        dimensions=(
            Dimension.along_x("window_width", -x, x, -y, tolerance=held),
            Dimension.along_y("window_height", -y, y, x, tolerance=held),
            Dimension(
                "window_corner",
                radius,
                (x - radius, y - radius, 0),
                (x, y - radius, 0),
                "plan",
                "radius",
            ),
            Dimension.along_z(
                "thickness", 0.0, thickness, left, tolerance=None if exact else 2 * held
            ),
        ),
        datums=(Datum("A", "the face toward the lens", (left * 0.9, 0, thickness), "section"),),
        finish="as machined; no paint or anodizing on the faces or in the window",
        **details,
    )


def step_guide(step: Part) -> tuple[Rectangular, float]:
    """The sharp-cornered guide that the window of a `guide_plate` acts as, and its length."""
    width, height, corner, thickness = map(step.dimension, WINDOW)
    return Rectangular(width - (4 - math.pi) * corner**2 / height, height), thickness


def _rounded(x: float, y: float, radius: float) -> Path:
    corner = [(x, y - radius), (x - radius, y), (radius - x, y), (-x, y - radius)]
    return Path.through([*corner, *((-u, -v) for u, v in corner)], [arc_bulge(math.pi / 2), 0] * 4)


@dataclass(frozen=True)
class Transition:
    """The two plates, and where their fasteners stand."""

    guide: Waveguide
    step: Step
    screw: Screw
    spot: Spot
    """Of the four screws, the one at +x and +y. The two pins stand between them, on the x axis."""

    @classmethod
    def of(cls, guide: Waveguide, step: Step, opening: float, thickness: float) -> "Transition":
        """For a plate of this `thickness`, whose opening is so wide. Its threads go through it."""
        screw = screw_for(thickness)
        x = max(guide.flange.width, step.width, opening) / 2 + screw.head / 2 + 1.0
        y = max(guide.flange.height / 2 - screw.head / 2, screw.head + 1.0)
        return cls(guide, step, screw, (float(math.ceil(x)), float(math.ceil(y))))

    @property
    def corner(self) -> Spot:
        """Of the plates, at +x and +y."""
        x, y = (float(math.ceil(at + self.screw.head / 2 + _EDGE)) for at in self.spot)
        return x, y

    @property
    def radius(self) -> float:
        """Of a round plate that holds the threads."""
        return float(math.ceil(math.hypot(*self.spot) + self.screw.head / 2 + _EDGE))

    def clear_of(self, spots: Sequence[Spot], radius: float) -> "Transition":
        """With its fasteners moved outward, until they miss holes of this radius at `spots`."""
        (x, y), room = self.spot, radius + self.screw.clearance / 2 + 1.0
        while any(math.hypot(abs(u) - x, abs(v) - at) < room for u, v in spots for at in (0, y)):
            x += 1
        return replace(self, spot=(x, y))

    def behind(
        self,
        made: Assembly,
        plate: str,
        at: Placement,
        metal: Stock,
        beam: Point,
        mount: MountKeys | None = None,
        reach: float = 0.0,
    ) -> Assembly:
        """The assembly with both plates on the back of `plate`, and with its port.

        With a `mount`, the flange's plate goes on along -x to `reach`, and stands on its block.
        """
        face, (x, y), step = FlangeFace(self.guide), self.corner, self.step
        thick, outline = face.depth + 2.0, Path.rectangle(-x, -y, x, y)
        thin = guide_plate(metal, STEP, outline, (step.width, step.height), step.length)
        if mount:
            reach, y = math.ceil(max(reach, x + 10.0)), max(y, math.ceil(mount.pattern / 2 + 5))
            outline = Path.rectangle(-reach, -y, x, y)
        size = (self.guide.width, self.guide.height)
        flange = face.cut_into(guide_plate(metal, FLANGE, outline, size, thick, exact=True))
        back = Placement().moved(z=-step.length - thick).then(at)
        made += Assembly.of(thin, Placement().moved(z=-step.length).then(at))
        made += Assembly.of(flange, back) + face.fitted(FLANGE, beam, back)
        (x, y), among = self.spot, (FLANGE, STEP, plate)
        for name, fastener, rows in (
            ("feed-pins", Pins(PIN, metal.process), (0,)),
            ("feed-screws", Screws(self.screw), (-y, y)),
        ):
            points = back.apply([(side * x, row, 0) for side in (-1, 1) for row in rows])
            made = fasten(made, name, fastener, points, at.rotation[:, 2], into=plate, among=among)
        # The plate goes under the press before it carries a lens.
        order = sorted(made.joints, key=lambda joint: joint.name != "feed-pins")
        made = replace(made, joints=tuple(order))
        if mount is None:
            return made
        return on_block(made, mount, metal, FLANGE, ALONG_X.moved(-reach, 0, thick / 2).then(back))


def screw_for(thickness: float) -> Screw:
    """The largest screw up to M5 that a plate holds over one and a half diameters."""
    fitting = [size for size in (2.5, 3, 4, 5) if 1.5 * size + 0.4 <= thickness]
    return SCREWS[f"M{max(fitting, default=2.5 if thickness >= 3 else 2):g}"]
