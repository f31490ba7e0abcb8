"""From a design to the sizes of its column, its stack and its test horns."""

import math
from collections.abc import Iterator
from dataclasses import replace

from lenswright.antenna import Assessment
from lenswright.designs.ferroelectric_lens.schema import FerroelectricLens, plate_edge
from lenswright.designs.ferroelectric_lens.sizing.checks import check
from lenswright.designs.ferroelectric_lens.sizing.column import size_column
from lenswright.designs.ferroelectric_lens.sizing.layout import Layout
from lenswright.fabrication.fillings import fillings
from lenswright.fabrication.materials import Material
from lenswright.fabrication.stock import Stock
from lenswright.findings import Finding
from lenswright.hardware.fasteners import SCREWS
from lenswright.hardware.horn_block import HornBlock
from lenswright.hardware.waveguides import nearest_waveguide, waveguide
from lenswright.physics.ferroelectric.response import BiasedColumn, Tunable
from lenswright.units import rounded, tidy, wavelength

_FOIL = 0.05


def size(design: FerroelectricLens) -> tuple[Layout, Assessment]:
    """The sizes, and what is found in them."""
    layout, remarks = _lay_out(design, _biased_column(design)), list[Finding]()
    if layout.lens and layout.biased.column.edge:
        layout = replace(layout, biased=layout.lens.faced(layout.biased))
    if design.has_horns:
        layout, remarks = _with_horn(design, layout)
    return layout, Assessment(findings=(*_assumptions(design, layout), *check(layout), *remarks))


def _biased_column(design: FerroelectricLens) -> BiasedColumn:
    slab, bias, layer = design.slab, design.bias, design.slab_height / design.bias.layers
    points = slab.points(bias.voltage / 1e3 / layer if bias.voltage else bias.field)
    loss = slab.preset["loss_tangent"] if slab.loss_tangent is None else slab.loss_tangent
    tunable = Tunable(points[:, 0], points[:, 1], loss)
    column = size_column(design, tunable, _stacked(design)[2])
    walls = design.material.conductivity or math.inf
    use = design.center, design.band_edges, design.scan.max_incidence
    return BiasedColumn(column, tunable, bias.layers, layer, walls, *use)


def _stacked(design: FerroelectricLens) -> tuple[float, float, float]:
    """The thickness of a foil, the height between the plates at the slab, and the pitch."""
    layers, guide = design.bias.layers, design.guide_height
    foil = design.bias.foil or min(_FOIL, rounded(design.slab_height / layers / 10, 1))
    channel = tidy(design.slab_height + (layers - 1) * foil)
    edge = plate_edge(guide, design.process)
    return foil, channel, design.stack.pitch or round(max(guide, channel) + edge, 4)


def _lay_out(design: FerroelectricLens, biased: BiasedColumn) -> Layout:
    slab, bias, stack = design.slab, design.bias, design.stack
    column, tunable, name = biased.column, biased.tunable, slab.preset["name"]
    ceramic = Material(name=name, permittivity=tunable.unbiased, loss_tangent=tunable.loss_tangent)
    known = fillings(design.matching.dielectrics) | {1.0: ("air", 0.0)}
    foil, channel, pitch = _stacked(design)
    height, gap = tidy(stack.columns * pitch), stack.rotator_gap or round(design.wavelength, 1)
    housed = design.feed.parts and not design.first_release
    return Layout(
        biased,
        metal=Stock(design.material.model_copy(update={"permittivity": None}), design.process),
        ceramic=ceramic,
        fillings=tuple(known.get(s.permittivity, ("dielectric",))[0] for s in column.sections),
        bias=bias,
        columns=stack.columns,
        scan=design.scan,
        feed=design.feed,
        screw=SCREWS[stack.screw],
        breakdown=bias.breakdown or slab.breakdown,
        foil=foil,
        channel=channel,
        pitch=pitch,
        height=height,
        width=slab.width or max(design.scaled(127.0), height),
        row_spacing=design.feed.spacing or pitch,
        tab=round(min(max(design.scaled(2.0), 0.5), column.slab_length / 2), 5),
        rotator_gap=gap if design.lenses == 2 else None,
        first_release=design.first_release,
        mount=design.mount if housed and design.mount.enabled else None,
        housed=housed,
    )


def _with_horn(design: FerroelectricLens, layout: Layout) -> tuple[Layout, list[Finding]]:
    width, named = layout.width, design.feed.waveguide or design.horn.waveguide
    guide = waveguide(named) if named else nearest_waveguide(design.center)
    if width <= guide.width or guide.cutoff >= design.center:
        message = (
            f"horn: {guide.name} cannot flare to a column {width:g} mm wide at {design.center:g} "
            "GHz, so the horns are left out. Choose another horn.waveguide or slab.width."
        )
        return layout, [Finding("horn-left-out", "warning", message)]
    quarter_wave = width * (width - guide.width) / (2 * wavelength(design.band_edges[1]))
    flare = design.horn.length or float(math.ceil(max(quarter_wave, guide.width)))
    horn = HornBlock(guide, width, flare, design.guide_height)
    horn = replace(horn, foot=max(horn.half_height, layout.end_thickness + layout.channel / 2))
    # The column is sound whatever the guide passes, so its faults only limit the test.
    findings = [
        replace(finding, severity="warning" if finding.severity == "error" else "note")
        for finding in guide.check_band(*design.band_edges, "horn.waveguide")
    ]
    return replace(layout, horn=horn), [*findings, *horn.check(design.process)]


def _assumptions(design: FerroelectricLens, layout: Layout) -> Iterator[Finding]:
    """What was taken for granted about the dielectrics."""
    bias, tunable = design.bias, layout.biased.tunable
    biased, rated = bool(bias.field or bias.voltage), bool(bias.breakdown)
    yield from design.slab.findings(tunable.field, design.center, biased=biased, rated=rated)
    if tunable.biased > tunable.unbiased:
        message = (
            "slab: a liquid crystal needs a sealed cell, alignment layers and an alternating bias, "
            "and is slow to relax. The slab parts show only the room that it fills."
        )
        yield Finding("liquid-crystal", "warning", message, "slab")
    for material in design.matching.dielectrics or ():
        if any(s.permittivity == material.permittivity for s in layout.biased.column.sections):
            yield from material.findings("matching.dielectrics")
