"""Finds the profile that suits a lens's real feed, within the indices that its process reaches."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Any

import numpy as np

from lenswright.antenna import Build
from lenswright.antenna.adjoint import Climb
from lenswright.antenna.freedom import Aim
from lenswright.antenna.plate_profiles import RADII, Reach, best_table
from lenswright.arrays import Floats
from lenswright.designs.graded_lens.model import model_of
from lenswright.designs.graded_lens.model.disc import DiscWaves
from lenswright.designs.graded_lens.model.revolved import RodWaves, SphereWaves
from lenswright.designs.graded_lens.schema import GradedLens
from lenswright.designs.graded_lens.sizing.holes import Perforator
from lenswright.designs.graded_lens.sizing.sphere import width_limits
from lenswright.errors import CannotMakeError
from lenswright.findings import Settings
from lenswright.geometry.part import Part
from lenswright.parallel import map_on_cores
from lenswright.physics.grading import Grading
from lenswright.physics.guide_modes import TE11, TM11
from lenswright.physics.revolved import Body, Ears
from lenswright.physics.strut_cell import strut_air
from lenswright.units import rounded

_THICKNESSES = (1.0, 1.1, 1.2, 1.3)
"""A rod is started at each, over its own. The echo of its aperture parts them by shallow dips."""
_STEPS, _MOST_KNOTS = 24, 40


@dataclass(frozen=True, eq=False)
class _Lens:
    """The numbers are the indices at `knots` and, for a rod, its thickness."""

    model: RodWaves | SphereWaves
    parts: tuple[Part, ...]
    grading: Grading
    knots: Floats

    def body(self, numbers: Floats) -> Body:
        index = np.interp(self.grading.cells.radii, self.knots, numbers[: len(self.knots)])
        thickness = numbers[-1] if len(numbers) > len(self.knots) else self.grading.thickness
        graded = replace(self.grading, index=index, thickness=thickness)
        body = self.model.around(graded, self.parts)
        # The ears keep the modes of the first profile, which spares finding them anew.
        ears = body.ears and self._first_ears and replace(self._first_ears, top=body.ears.top)
        return replace(body, ears=ears)

    @cached_property
    def _first_ears(self) -> Ears | None:
        return self.model.around(self.grading, self.parts).ears


def reshaped(design: GradedLens, build: Build, aim: Aim) -> list[Settings]:
    """A table of index, with its thickness and guide. There is none without a field model."""
    if design.profile in ("gutman", "fish-eye"):
        return []
    build, guide = _with_better_guide(design, build, aim)
    model = build.unadapted
    if isinstance(model, DiscWaves):
        return [_for_disc(design, model, aim)]
    if not isinstance(model, RodWaves | SphereWaves):
        return []
    grading = model.asymptotic.grading(build.parts)
    cells, radius, thickness = grading.cells, grading.radius, grading.thickness
    count = min(round(radius / cells.pitch), _MOST_KNOTS)
    lens = _Lens(model, build.parts, grading, (np.arange(count) + 0.5) * radius / count)
    start = np.interp(lens.knots, cells.middles, cells.banded(grading.index))
    low, high = _reach(design, lens)
    # A thinner ring near the axis holds less of the field, and a step there may be longer.
    units = 0.05 * np.sqrt(radius / (lens.knots + radius / 4))
    starts = [start]
    if design.form == "rod" and "lens.thickness" not in aim.kept:
        stretched = [_refocused(start, lens.knots, thickness, share) for share in _THICKNESSES]
        starts = [
            np.append(index, share * thickness)
            for index, share in zip(stretched, _THICKNESSES, strict=True)
        ]
        low, high = np.append(low, 0.8 * thickness), np.append(high, 1.45 * thickness)
        units = np.append(units, design.wavelength / 4)
    climb = Climb(lens.body, low, high, units, aim, design.center)
    found = map_on_cores(partial(climb.from_, steps=_STEPS), starts, "Optimizing the index profile")
    _, best = max(found, key=lambda pair: pair[0])
    return [{**_changes(design, lens, best), **guide}]


def widest_guide(design: GradedLens, build: Build, model: RodWaves) -> float:
    """The diameter at which a rod's guide is just short of a second mode in the band."""
    size = build.part(model.filling).dimension("guide_diameter")
    second = build.results["guide_cutoff_ghz"] * TM11 / TE11
    return rounded(0.97 * size * second / design.band_edges[1])


def _with_better_guide(design: GradedLens, build: Build, aim: Aim) -> tuple[Build, Settings]:
    """A wider guide spills less past the rim of a rod."""
    if not isinstance(model := build.unadapted, RodWaves) or "feed.diameter" in aim.kept:
        return build, {}
    size = widest_guide(design, build, model)
    wider = design.model_copy(update={"feed": design.feed.model_copy(update={"diameter": size})})
    with suppress(CannotMakeError):
        other = wider.sampled_at([design.center]).solve()
        gain, before = (one.results["realized_gain_dbi"] for one in (other, build))
        if other.makeable and gain > before:
            return other, {"feed.diameter": size}
    return build, {}


def _refocused(index: Floats, radii: Floats, thickness: float, share: float) -> Floats:
    """Mikaelian's profile for a rod that is `share` times as thick, or else the given one."""
    return index if share == 1 else index[0] / np.cosh(math.pi * radii / (2 * share * thickness))


def _reach(design: GradedLens, lens: _Lens) -> tuple[Floats, Floats]:
    """The lowest and the highest index that the process makes at each knot."""
    mixture, grading, ones = lens.model.asymptotic.solved, lens.grading, np.ones(len(lens.knots))
    if isinstance(lens.model, SphereWaves):
        low, high = mixture.index(strut_air(np.array(width_limits(design)) / design.pitch))
        return low * ones, high * ones
    low, high = ones, math.sqrt(design.permittivity) * ones
    if design.holes.shape == "shells":  # The innermost fills the guide, which is matched to it.
        low[0] = high[0] = grading.index[0]
        return low, high
    return np.minimum(_least(design, grading, lens.knots), high), high


def _least(design: GradedLens, grading: Grading, radii: Floats) -> Floats:
    """The index that the largest holes leave at these radii."""
    sizer = Perforator(design, grading.radius)
    holes = sizer.perforate(np.ones_like, sizer.sheets(grading.thickness).depth)
    least = holes.cells.banded(sizer.cell.solved.index(holes.air(holes.size)))
    return np.interp(radii, holes.cells.middles, least)


def _for_disc(design: GradedLens, model: DiscWaves, aim: Aim) -> Settings:
    grading = model_of(model.disc, model.nominal).grading(model.nominal)
    cells, radii = grading.cells, RADII * grading.radius
    index = np.interp(radii, cells.middles, cells.banded(grading.index))
    high = np.full(len(radii), math.floor(design.permittivity**0.5 * 1e4) / 1e4)
    reach = Reach(grading.radius, index, np.minimum(_least(design, grading, radii), high), high)
    changes = {"lens.profile": "table", "lens.table": best_table(model, reach, aim)}
    return changes | ({"lens.edge_index": None} if design.lens.edge_index else {})


def _changes(design: GradedLens, lens: _Lens, numbers: Floats) -> Settings:
    count, radius = len(lens.knots), lens.grading.radius
    # Rounded inward, so that an index at the end of the process's reach is still within it.
    index = np.minimum(np.ceil(numbers[:count] * 1e4), math.floor(design.permittivity**0.5 * 1e4))
    rows = np.column_stack([(lens.knots / radius).round(5), index / 1e4]).tolist()
    changes: dict[str, Any] = {
        "lens.form": design.form,
        "lens.profile": "table",
        "lens.table": [[0, rows[0][1]], *rows, [1, rows[-1][1]]],
        "lens.edge_index": None,
    }
    # These two set the thickness through the profile that the table replaces.
    implied = design.lens.thickness == "best" or design.lens.edge_index
    if len(numbers) > count or (implied and isinstance(lens.model, RodWaves)):
        thickness = numbers[-1] if len(numbers) > count else lens.grading.thickness
        changes["lens.thickness"] = round(float(thickness), 2)
    if design.lens.diameter is None or design.lens.realized_gain:
        changes["lens.diameter"] = 2 * radius
    return {key: value for key, value in changes.items() if value or getattr(design.lens, key[5:])}
