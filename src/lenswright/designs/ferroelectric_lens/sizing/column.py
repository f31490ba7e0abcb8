"""The column: the slab's length, and the transformers, chosen or given."""

import math
from dataclasses import replace

from lenswright.cache import remembered
from lenswright.designs.ferroelectric_lens.schema import FerroelectricLens, Transformer
from lenswright.errors import CannotMakeError, InputError
from lenswright.fabrication.fillings import TYPICAL_LOSS_TANGENT, fillings
from lenswright.physics.ferroelectric.column import Column, Duty, Edge, Section
from lenswright.physics.ferroelectric.response import Tunable
from lenswright.physics.ferroelectric.slab import cycle_length, index_range
from lenswright.physics.ferroelectric.worst_case import (
    MOST_GRID_POINTS,
    MOST_WAVELENGTHS,
    searchable,
)
from lenswright.progress import announce
from lenswright.schema import MAX_LENGTH
from lenswright.units import round_up

_WIDE_INCIDENCE = math.radians(30.0001)


def size_column(design: FerroelectricLens, tunable: Tunable, pitch: float) -> Column:
    """The column as it is to be made."""
    matching = design.matching
    duty = Duty(design.band_edges, tunable.span, design.scan.max_incidence)
    length = design.slab.length or _full_cycle(design, tunable)
    column = Column(design.guide_height, design.slab_height, length, (), matching.step_capacitance)
    if matching.step_capacitance and matching.plate_edges and design.stack.columns > 1:
        column = replace(column, edge=Edge(pitch, design.wavelength / 4))
    if matching.transformers is not None:
        column = replace(column, sections=tuple(_given(design, t) for t in matching.transformers))
    if not searchable(column, duty):
        if design.slab.length is None and searchable(replace(column, slab_length=0.0), duty):
            raise _too_little_tuning(design, tunable)
        raise InputError(
            f"slab.length: with {length:g} mm, the column has too many resonances to search (the "
            f"limits are {MOST_WAVELENGTHS} wavelengths inside it, and {MOST_GRID_POINTS:,} pairs "
            "of frequency and incidence). Shorten it, or narrow the band or scan.max_incidence."
        )
    if matching.transformers is not None:
        return column
    count, stocked = section_count(design), fillings(matching.dielectrics)

    def search() -> list[Section]:
        from lenswright.physics.ferroelectric.matching import optimize

        announce("Optimizing the transformers")
        return list(optimize(column, duty, count, stocked).sections)

    found = remembered(("transformers", column, duty, count, sorted(stocked)), search)
    sections = (Section(t, h, e, stocked[e][1] if e > 1 else 0.0) for t, h, e, _ in found)
    return replace(column, sections=tuple(sections))


def section_count(design: FerroelectricLens) -> int:
    """Of the transformers on each side. Wide angles take one more by default."""
    if (given := design.matching.transformers) is not None:
        return len(given)
    return design.matching.sections or (4 if design.scan.max_incidence > _WIDE_INCIDENCE else 3)


def _given(design: FerroelectricLens, given: Transformer) -> Section:
    typical = TYPICAL_LOSS_TANGENT if given.permittivity > 1 else 0.0
    loss = typical if given.loss_tangent is None else given.loss_tangent
    return Section(given.length, given.height or design.slab_height, given.permittivity, loss)


def _full_cycle(design: FerroelectricLens, tunable: Tunable) -> float:
    if index_range(*tunable.span) * MAX_LENGTH < design.wavelength:
        raise _too_little_tuning(design, tunable)
    return round_up(cycle_length(design.center, *tunable.span), 0.001)


def _too_little_tuning(design: FerroelectricLens, tunable: Tunable) -> CannotMakeError:
    needs = "never gives 360°"
    if index_range(*tunable.span):
        needs = f"needs {cycle_length(design.center, *tunable.span):.4g} mm for 360°, too long"
    return CannotMakeError(
        "phase-range-short",
        f"slab: a permittivity from {tunable.unbiased:g} to {tunable.biased:g} {needs}. Widen the "
        "range, or set slab.length to try a shorter slab.",
        "slab",
    )
