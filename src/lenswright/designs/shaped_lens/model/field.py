"""The field model: the lens, its holder and its feed's plate as one body of revolution."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
import shapely

from lenswright.antenna import Radiation
from lenswright.antenna.radar import Place
from lenswright.antenna.revolved import RevolvedModel, radiation_of
from lenswright.arrays import Floats
from lenswright.designs.shaped_lens.model.made import Designed
from lenswright.designs.shaped_lens.model.rays import figures
from lenswright.designs.shaped_lens.sizing import Sizes
from lenswright.geometry.fitting import fit_lines
from lenswright.geometry.part import Part
from lenswright.hardware.chip_feed import ChipFeed
from lenswright.physics.guide_modes import Rectangular
from lenswright.physics.revolved import Body, Guided, Lit, Ring

_BOARD = 1.0
"""The thickness of a chip's ground, in mm."""


@dataclass(frozen=True, eq=False)
class FieldModel(RevolvedModel):
    """The flange and the mount behind the plate are left out, and so are the screws."""

    designed: Designed

    def reads(self) -> Mapping[str, Collection[str]]:
        return self.designed.reads(wall=True)

    def body(self, parts: Sequence[Part]) -> Body:
        sizes = self.designed.made(parts)
        return body_of(sizes, sizes.places[0])

    def radiated(self, sizes: Sizes, place: Place) -> Radiation:
        """By the antenna at this place."""
        return radiation_of(
            body_of(sizes, place), self.frequency, body_of(self.designed.sizes, place)
        )

    def predicted(self, parts: Sequence[Part], radiation: Radiation) -> dict[str, float]:
        sizes = self.designed.made(parts)
        return figures(sizes, radiation, self.frequency, partial(self.radiated, sizes))


def body_of(sizes: Sizes, place: Place) -> Body:
    """With a chip's antenna at this place."""
    lens, feed, holder, material = sizes.profile, sizes.feed, sizes.holder, sizes.stock.material
    rings = [Ring.of(sizes.placed(_thinned(lens.outline())), lens.permittivity, lens.loss_tangent)]
    for inner, outer in lens.layers().values():
        assert lens.matching
        assert lens.matching.stock
        outline = _thinned(np.vstack([inner, outer[::-1]]))
        loss = lens.matching.stock.material.loss_tangent
        rings.append(Ring.of(sizes.placed(outline), lens.matching.permittivity, loss))
    if holder and sizes.spacing:
        outline = holder.outline() + np.array([0, sizes.floor])
        # A lens that is made too large is pressed into its seat, where it takes the holder's place.
        taken = shapely.union_all([shapely.Polygon(ring.outline).buffer(0) for ring in rings])
        plastic = material.dielectric_permittivity(), material.loss_tangent
        for piece in shapely.get_parts(shapely.Polygon(outline).buffer(0) - taken):
            rings.append(Ring.of(shapely.get_coordinates(piece.exterior)[:-1], *plastic))
    if isinstance(feed, ChipFeed):
        x, y = (np.linspace(-side / 2, side / 2, 49) for side in feed.patch.size)
        lit = Lit(0.0, x + place[0], y + place[1], feed.patch.field(x[:, None], y).astype(complex))
        return Body((*rings, Ring.metal(Ring.box(0, sizes.ground, -_BOARD, 0))), lit)
    if feed.step:
        rings.append(Ring.metal(Ring.box(0, sizes.ground, -feed.thickness, 0)))
    else:
        bare = Rectangular(feed.guide.width, feed.guide.height)
        rings.append(Ring.guide_end(bare, 0.0, 1.3 * bare.width))
    rings += [Ring.metal(feed.horn.outline)] if feed.horn else []
    return Body(tuple(rings), Guided(0.0, *feed.chain))


def _thinned(outline: Floats) -> Floats:
    """Without the points that lie within a micrometer of the rest."""
    return fit_lines(outline).points
