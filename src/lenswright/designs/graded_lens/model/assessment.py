"""What is said of a graded lens: its results, plots and findings."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from lenswright.antenna import Assessment, Model, Plot, Series, WaveModel, plots
from lenswright.designs.graded_lens.model import GradedModel
from lenswright.designs.graded_lens.parts.flat import LAYER
from lenswright.designs.graded_lens.sizing.feeds import check_echo
from lenswright.designs.graded_lens.sizing.grading import Sizes
from lenswright.designs.graded_lens.sizing.rod import Rod
from lenswright.designs.graded_lens.sizing.sphere import Sphere
from lenswright.findings import Finding
from lenswright.geometry.part import Part
from lenswright.physics.graded_optics import FarField
from lenswright.physics.rays import Rays

_RAYS = Model(
    "Rays and an aperture integral",
    "geometrical optics, with a point feed whose power falls as a power of the cosine",
    "Many wavelengths across. Spilled and reflected rays, polarization, scattering by single "
    "cells, a cup's wall, ears and mounts are left out. A disc's open edge counts as straight.",
)


def assess(
    sizes: Sizes, model: GradedModel, waves: WaveModel | None, parts: Sequence[Part]
) -> Assessment:
    """All that is said of the lens, with what its sizing has said. Without `waves`, rays speak."""
    optics, body, speaking = model.optics, model.grading(parts), waves or model
    beam, ideal = optics.radiate(body), optics.radiate(sizes.ideal)
    results = {
        **speaking.predict(parts),
        "diameter_mm": 2 * body.radius,
        "ideal_aperture_efficiency": ideal.efficiency,
        "ideal_gain_dbi": ideal.on_axis,
        **sizes.said.results,
    }
    relative = np.linspace(0, 1, 129)
    wanted = Series("Wanted", relative * body.radius, body.profile(relative), "dashed")
    achieved = Series("Achieved", body.cells.middles, body.cells.banded(body.index), "points")
    best = plots.cut_series("Ideal profile", ideal.cut(), "dashed")
    made = plots.cut_series("As dimensioned", beam.cut())
    curves = (
        plots.radial_plot("index", "Index", "Index", wanted, achieved),
        *_size_plot(parts, isinstance(sizes, Sphere)),
        _ray_plot(sizes, beam.rays),
        *[plots.gain_plot("pattern", "Pattern", "Gain", best, made, span=50)] * (waves is None),
        *([_power_plot(sizes)] if isinstance(sizes, Rod) else []),
    )
    costs = [
        *(() if waves else _limits_of_rays(sizes, model)),
        *_costs(model, parts, results, beam),
    ]
    models = (sizes.cell.model, waves.description if waves else _RAYS)
    return (
        Assessment(results) + sizes.said + Assessment(plots=curves, findings=costs, models=models)
    )


def _limits_of_rays(sizes: Sizes, model: GradedModel) -> Iterator[Finding]:
    across = sizes.ideal.radius * model.optics.wavenumber / math.pi
    if across < 3:
        message = (
            f"lens.diameter: the lens is {across:.2g} wavelengths across. Below about 3, rays "
            "describe it poorly, so take its gain and pattern as rough."
        )
        yield Finding("lens-small", "warning", message)
    if not isinstance(sizes, Rod):
        return
    if sizes.wall:
        message = (
            "lens.form: the predictions are those of a whole rod, and leave out the cup's wall, "
            "which reflects the rays outside the last into the beam. Solved in 3-D, a bare cup six "
            "wavelengths across had 2 dB less directivity and a beam half as wide again."
        )
        tries = [{"lens.form": "rod", "lens.wall": None}]
        yield Finding("cup-as-rod", "warning", message, tries=tries)
    if sizes.wall == "metallized":
        message = (
            "lens.wall: the predictions count the rays outside the last as lost, as with a bare "
            "wall. The metal keeps their power in the cup, which changes the gain and the side "
            "lobes."
        )
        yield Finding("wall-not-modeled", "note", message)
    if sizes.feed:
        factors = sizes.said.results
        echo = math.sqrt(max(1 - factors["transmission_efficiency"], 0))
        yield from check_echo(sizes.feed, factors["spillover_efficiency"] * echo)


def _costs(
    model: GradedModel, parts: Sequence[Part], results: Mapping[str, float], by_rays: FarField
) -> Iterator[Finding]:
    optics, efficiency = model.optics, results["aperture_efficiency"]
    lost = results["ideal_gain_dbi"] - results["gain_dbi"]
    if lost > 0.1:
        message = (
            f"As dimensioned, the aperture efficiency is {efficiency:.3f}, and the ideal profile's "
            f"is {results['ideal_aperture_efficiency']:.3f}: {lost:.2f} dB less gain."
        )
        coarse = results["ideal_gain_dbi"] - by_rays.on_axis > 1
        if coarse:
            message += (
                " The holes cannot follow the profile. Use a finer process.min_wall and "
                'process.min_hole, or on a rod or a Luneburg lens, lens.edge_index = "reachable".'
            )
        elif lost > 1:
            message += " `lenswright optimize` looks for a profile that suits the real feed."
        yield Finding("below-ideal", "warning" if coarse and lost > 1 else "note", message)
    if results["dielectric_loss_db"] > 0.5:
        message = (
            f"material.loss_tangent: {optics.loss_tangent:g} absorbs "
            f"{results['dielectric_loss_db']:.1f} dB. gain_dbi leaves that out, and net_gain_dbi "
            "counts it. Use a material of lower loss."
        )
        yield Finding("material-lossy", "warning", message)
    if (body := model.grading(parts)).layer:
        bare, efficiency = optics.radiate(replace(body, layer=None)).efficiency, by_rays.efficiency
        message = (
            f"lens.matching_layer: {body.layer.thickness:.3g} mm thick, it takes the rays' "
            f"aperture efficiency from {bare:.3f} to {efficiency:.3f}."
        )
        yield Finding(
            "matching-layer",
            "note" if efficiency >= bare else "warning",
            message,
            tries=[{"lens.matching_layer": False}],
        )
    if model.solved is not optics.mixture:
        real, error = optics.radiate(model.grading(parts, model.solved)), results["index_error_rms"]
        message = (
            "model: the sizes, their achieved indices, the gains and the pattern rest on the "
            f"volume average. By the solved cell, the index error is {error:.3f} rms, the gain "
            f"{real.on_axis:.2f} dBi, and the aperture efficiency {real.efficiency:.3f}. "
            'Use model = "rigorous" to size them by that cell.'
        )
        yield Finding("closed-form-cell", "warning", message, tries=[{"model": "rigorous"}])


def _size_plot(parts: Sequence[Part], sphere: bool) -> Iterator[Plot]:
    """The size of the features against their radius, if there are any."""
    series, name = [], "Strut width" if sphere else "Hole size"
    for part in parts:
        if (found := part.features) and part.name != "thin-sheet":
            radii = np.sqrt(found.x**2 + found.y**2 + sphere * found.base**2)
            points = np.unique(np.round([radii, found.size], 3), axis=1)
            radii, sizes = points[:, :: 1 + points.shape[1] // 400]
            label = "Matching layer" if part.name == LAYER else "Lens"
            series.append(Series(label, radii, sizes, "points"))
    if series:
        yield plots.radial_plot("sizes", name, f"{name} (mm)", *series)


def _ray_plot(sizes: Sizes, rays: Rays) -> Plot:
    radius, wall = sizes.ideal.radius, None
    x, y = rays.as_lines(radius / 2, max(len(rays.points) // 12, 1))
    x, y = np.append(x, x), np.append(y, -y)
    around, dome = np.linspace(0, 2 * math.pi, 121), np.linspace(math.pi, math.pi / 2, 65)
    outline = radius * np.array([np.cos(around), np.sin(around)])
    if isinstance(sizes, Rod):
        lens, z = sizes.optics.lens, np.linspace(0, sizes.ideal.thickness, 65)
        wall = np.array([z, lens.ray(lens.capture_angle, z) if sizes.wall else 0 * z + radius])
    elif isinstance(sizes, Sphere) and sizes.optics.half:
        wall = radius * np.array([np.cos(dome), np.sin(dome)])
    if wall is not None:
        outline = np.hstack([wall, wall[:, ::-1] * [[1], [-1]], wall[:, :1]])
        y = np.where(np.abs(y) <= np.interp(x, *wall) + radius / 20, y, np.nan)
    series = (Series("Rays", x, y, "faint"), Series("Graded region", outline[0], outline[1]))
    return plots.drawn_to_scale("rays", "Rays", "Along the beam", "Across", *series)


def _power_plot(rod: Rod) -> Plot:
    lens, exponent, at = rod.optics.lens, rod.optics.exponent, np.linspace(0, 1, 65)
    rays = Series("Rays", lens.radius * at, lens.aperture_power(at, exponent))
    fit = Series("Gaussian fit", lens.radius * at, lens.gaussian_power(at, exponent), "dashed")
    title = "Power on the aperture of the ideal lens"
    return plots.radial_plot("aperture", title, "Power density over the center's", rays, fit)
