"""From a design to the lens's profile, its feed, and the holder between them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from lenswright.arrays import Floats, between
from lenswright.designs.shaped_lens.schema import CAPS, ShapedLens
from lenswright.designs.shaped_lens.sizing.matching import size_matching
from lenswright.designs.shaped_lens.sizing.profile import Profile
from lenswright.errors import CannotMakeError, InputError
from lenswright.fabrication.stock import Stock
from lenswright.findings import Finding
from lenswright.hardware.chip_feed import ChipFeed
from lenswright.hardware.guide_feed import End, GuideFeed
from lenswright.hardware.holder_sizing import half_waves, play, size_holder, sturdy
from lenswright.hardware.transition import Transition
from lenswright.hardware.tube_holder import TubeHolder
from lenswright.physics.shaped import faces
from lenswright.physics.shaped.rays import Face, RayLens
from lenswright.units import round_up, rounded

LEVELS = 4
_THIN_RING = 0.35
"""The share of a turn of phase under which a Fresnel lens's last ring is only a wall."""
_ONLY_FOR = {
    "focal_length": ("hyperbolic", "plano-convex", "fresnel"),
    "levels": ("fresnel",),
    "extension": CAPS,
}


@dataclass(frozen=True, eq=False)
class Sizes:
    """All that the parts and the models are made from."""

    form: str
    stock: Stock
    profile: Profile
    feed: GuideFeed | ChipFeed
    spacing: float
    depth: float
    """Of the feed's phase center, behind its mouth."""
    holder: TubeHolder | None = None
    """For a lens that lies on its feed, this only has the screws of its rim."""
    step: float = 0.0
    """Of a Fresnel lens."""

    @property
    def floor(self) -> float:
        """The z of the plate or the board."""
        return -self.feed.height if isinstance(self.feed, ChipFeed) else 0.0

    def placed(self, points: Floats) -> Floats:
        """Points of the profile, as (radius, z) in the assembly."""
        turned = self.form == "hyperbolic"
        lift = self.feed.mouth + self.spacing + self.profile.height * turned
        return np.column_stack([points[:, 0], lift + points[:, 1] * (-1 if turned else 1)])

    @property
    def seat(self) -> float:
        """The height of the rim's underside above the floor."""
        rim = np.array([(0, self.profile.base), (0, self.profile.bottom)])
        return float(self.placed(rim)[:, 1].min()) - self.floor

    @property
    def transition(self) -> Transition | None:
        """With its screws clear of the holder's."""
        usual = self.feed.transition if isinstance(self.feed, GuideFeed) else None
        if not usual or not (holder := self.holder):
            return None
        return usual.clear_of(holder.spots, holder.screw.clearance / 2)

    @property
    def places(self) -> list[tuple[float, float]]:
        """Of the feed's antennas. The common results belong to the first."""
        chip = self.feed.places if isinstance(self.feed, ChipFeed) else ()
        return [place for _, place in chip] or [(0.0, 0.0)]

    def spaced(self, spacing: float) -> "Sizes":
        """With the holder as much longer or shorter."""
        if abs(rise := float(spacing) - self.spacing) < 1e-6:
            return self
        holder = self.holder and replace(self.holder, seat=self.holder.seat + rise)
        holder = holder and replace(holder, foot=min(holder.foot, holder.seat))
        return replace(self, spacing=float(spacing), holder=holder)

    @property
    def ground(self) -> float:
        """The radius of the metal face that the feed opens in."""
        feed, foot = self.feed, self.holder.span if self.holder else self.profile.radius
        if isinstance(feed, ChipFeed):
            return max((feed.board.ground or 2 * foot) / 2, 1.1 * feed.reach)
        return max(self.transition.radius if self.transition else 0.0, math.ceil(foot))

    @property
    def rays(self) -> RayLens:
        """The lens as rays see it."""
        lens, mouth, steps = self.profile, np.array([0, self.feed.mouth]), None
        flat, shaped = np.array([(0, 0), (lens.radius, 0)], dtype=float), lens.face
        if lens.stepped:
            middle = float(shaped[:, 1].mean())
            shaped, steps = flat + np.array([0, middle]), (shaped[:, 0], shaped[:, 1] - middle)
        near, far = (
            Face(self.placed(points) - mouth, lens.coat(flat=points is flat))
            for points in (flat, shaped)[:: -1 if self.form == "hyperbolic" else 1]
        )
        index, first = math.sqrt(lens.permittivity), near if self.spacing > 0 else None
        return RayLens(self.feed.aperture, self.depth, first, far, index, lens.loss_tangent, steps)


def size(design: ShapedLens) -> tuple[Sizes, list[Finding]]:
    """The sizes, and what there is to say of them."""
    stock, radius = Stock(design.material, design.process), design.lens.diameter / 2
    if stock.process.method in ("drilling", "pcb"):
        stock = stock.by("cnc-lathe")
    sizes, findings = (_on_its_feed if design.lens.form in CAPS else _spaced)(design, stock, radius)
    lens = replace(sizes.profile, face=_corrected(sizes.profile, design.lens.correction))
    matching = size_matching(design, stock, touches_feed=not sizes.spacing)
    sizes = replace(sizes, profile=(lens := replace(lens, matching=matching)))
    proud = lens.coat(flat=sizes.form != "hyperbolic")[1]
    if (sizes.spacing or design.feed_type != "guide" or sizes.form not in CAPS) and (
        sizes.spacing < (least := proud + max(design.wavelength / 10, stock.process.min_wall or 0))
    ):
        raise CannotMakeError(
            "lens-too-near",
            f"feed.spacing: the lens would be {sizes.spacing:.3g} mm from the feed, and needs "
            f"{least:.3g} mm. Use a greater feed.spacing or lens.focal_length.",
            tries=[{"feed.spacing": None}, {"feed.spacing": round_up(least, 0.1)}],
        )
    if design.feed.parts:
        seat, lip = sizes.seat if sizes.spacing else 0.0, lens.base - lens.bottom
        # A hyperbolic lens's outer rays run close beside its face, and must miss the wall.
        margin = round(design.wavelength / 2, 1) * (sizes.form == "hyperbolic")
        board = sizes.feed.board if isinstance(sizes.feed, ChipFeed) else None
        around = {"diameter": 2 * radius, "margin": margin, "seat": seat, "lip": lip}
        holder = size_holder(design.holder, stock, design.wavelength, board, **around)
        rim = holder.bore + holder.land / 2 - play(stock.process) if seat else holder.reach
        sizes = replace(sizes, profile=replace(lens, rim=round(rim, 3)), holder=holder)
    return sizes, [*findings, *_unused(design)]


def _focal_length(design: ShapedLens, radius: float) -> float:
    """The design's, or one at which the feed lights the lens well."""
    if design.lens.focal_length:
        return design.lens.focal_length
    share, form, dense = 0.5, design.lens.form, design.permittivity
    if design.feed_type == "chip":
        chip = ChipFeed.of(design.feed, design.board, design.wavelength)[0]
        share = 0.5 / math.tan(np.clip(1.4 * chip.half_width, 0.4, math.pi / 4))
    elif design.feed_type == "horn" and form == "fresnel":
        share = 0.7
    if form == "plano-convex":
        share = max(share, 0.6 * math.sqrt(max(2 - dense, 0) / (dense - 1)))
    focus = rounded(2 * radius * share)
    return (form == "fresnel" and _for_whole_rings(design, focus)) or focus


def _for_whole_rings(design: ShapedLens, focus: float) -> float | None:
    """If the rim cuts a ring of zones down to a thin wall, the focal length that ends it before."""
    radius, length = design.lens.diameter / 2, design.wavelength
    turns, share = divmod((math.hypot(radius, focus) - focus) / length, 1)
    late = turns * length
    start = math.sqrt(2 * focus * late + late**2)
    if not turns or share > _THIN_RING or not 0.05 * length < radius - start < length:
        return None
    return round_up((radius**2 - late**2) / (2 * late), 0.01)


def _spaced(design: ShapedLens, stock: Stock, radius: float) -> tuple[Sizes, list[Finding]]:
    """A lens with air between it and its focus."""
    keys, index, focus = design.lens, math.sqrt(design.permittivity), _focal_length(design, radius)
    base = keys.base or sturdy(stock.process, 2 * radius)
    levels, step = keys.levels or LEVELS, 0.0
    if keys.form == "fresnel":
        step = faces.zone_step(design.wavelength, index, levels)
        base = keys.base or half_waves(base, design.wavelength, design.permittivity)
        face = _zoned(design, stock, focus, levels) * (1, step) + np.array([0, base])
    elif keys.form == "hyperbolic":
        face = faces.hyperbola(radius, focus, index, base)
    elif (found := faces.plano_convex(radius, focus, index, base)) is not None:
        face = found
    else:
        least = round_up(1.05 * radius * math.sqrt(max(2 - index**2, 0.01) / (index**2 - 1)), 0.1)
        raise CannotMakeError(
            "focus-too-short",
            f"lens.focal_length: at {focus:g} mm, the outer rays cannot leave a plano-convex lens "
            f"of this permittivity. Use at least {least:g} mm.",
            tries=[{"lens.focal_length": least}],
        )
    lens = Profile(
        face, keys.form == "fresnel", base, radius, index**2, stock.material.loss_tangent
    )
    reach = math.atan2(radius, focus + (lens.height - base) * (keys.form == "hyperbolic"))
    feed, findings = _feed(design, reach, 1.0)
    if lens.stepped and (better := _for_whole_rings(design, focus)):
        message = (
            "lens.focal_length: the rim cuts the last ring of zones down to a wall that is under a "
            "wavelength thick, and does not delay the wave as it should. On a small lens that can "
            f"cost several dB. At {better:g} mm, the lens ends with a whole ring."
        )
        findings.append(Finding("ring-cut-short", "note", message))
    horn = isinstance(feed, GuideFeed) and feed.horn
    depth = round(feed.aperture.phase_center(design.wavenumber, reach), 3) if horn else 0.0
    spacing = focus - depth if design.feed.spacing is None else design.feed.spacing
    return Sizes(keys.form, stock, lens, feed, spacing, depth, step=step), findings


def _zoned(design: ShapedLens, stock: Stock, focus: float, levels: int) -> Floats:
    """Each zone's outer radius and level. A sliver of wall at the rim is left at the base."""
    radius = design.lens.diameter / 2
    outer, steps = faces.zones(radius, focus, design.wavelength, levels)
    risen = int(np.flatnonzero(steps == levels - 1)[-1])
    if risen and radius - outer[risen - 1] < 1.05 * (stock.process.min_wall or 0.0):
        steps[risen:] = 0
    return np.column_stack([outer, steps])


def _on_its_feed(design: ShapedLens, stock: Stock, radius: float) -> tuple[Sizes, list[Finding]]:
    """A hemisphere or an ellipse. Only an ellipse on its feed has a focus in closed form."""
    keys, index, spacing = design.lens, math.sqrt(design.permittivity), design.feed.spacing
    if spacing is None:
        spacing = round(design.wavelength / 2, 2) if design.feed_type == "chip" else 0.0
    feed, findings = _feed(design, math.pi / 2, 1.0 if spacing else index**2)
    base = keys.base or sturdy(stock.process, 2 * radius) * (1 if spacing else 2)
    if base >= radius:
        raise InputError(
            f"lens.base: a rim of {base:g} mm buries the cap. Give under {radius:g} mm."
        )
    eccentricity = (keys.form == "elliptical") / index

    def extended(length: float) -> Sizes:
        face = faces.cap(radius, eccentricity, length)
        lens = Profile(face, False, base, radius, index**2, stock.material.loss_tangent)
        return Sizes(keys.form, stock, lens, feed, spacing, 0.0)

    if keys.extension is not None:
        return extended(keys.extension), findings
    if eccentricity and not spacing:
        return extended(radius / math.sqrt(index**2 - 1)), findings
    lengths, axis = np.linspace(0, 1.1 * radius / (index - 1), 13), np.zeros(1)
    for _ in range(3):
        gains = [extended(one).rays.lit(design.wavenumber).gain(axis, axis)[0] for one in lengths]
        best, step = lengths[np.argmax(gains)], lengths[1] - lengths[0]
        lengths = np.linspace(max(best - step, 0), best + step, 9)
    return extended(rounded(best)), findings


def _feed(
    design: ShapedLens, reach: float, medium: float
) -> tuple[GuideFeed | ChipFeed, list[Finding]]:
    keys, band = design.feed, design.band_edges
    if design.feed_type == "chip":
        return ChipFeed.of(keys, design.board, design.wavelength)
    end: End = "round" if design.lens.form in CAPS else "rectangular"
    end = "horn" if design.feed_type == "horn" else end
    return GuideFeed.of(keys, end, design.center, band, reach=reach, medium=medium)


def _corrected(lens: Profile, correction: tuple[float, ...] | None) -> Floats:
    """The face with the correction, of which a zone takes the value at its middle."""
    if not correction or not any(correction):
        return lens.face
    from scipy.interpolate import CubicSpline

    r, z = lens.face.T
    curve = CubicSpline(
        np.linspace(0, r[-1], len(correction)), correction, bc_type=("clamped", "natural")
    )
    z = z + curve(between(np.append(0, r)) if lens.stepped else r)
    least = min(lens.base, lens.face[:, 1].min())
    if (short := least - z.min()) > 1e-6 and not lens.stepped:
        z += short
    return np.column_stack([r, np.maximum(z, least)])


def _unused(design: ShapedLens) -> Iterator[Finding]:
    for key, forms in _ONLY_FOR.items():
        if getattr(design.lens, key) is not None and design.lens.form not in forms:
            message = f'lens.{key}: has no effect on lens.form "{design.lens.form}". Remove it.'
            yield Finding("key-unused", "warning", message, tries=[{f"lens.{key}": None}])
