"""Finds the diameter at which a lens of any kind has the gain of `lens.realized_gain`.

The quick model gets close, and a field solution only takes the last steps.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from lenswright.antenna import Build
from lenswright.design_files.diameter_search import (
    AREA_SLOPE,
    Point,
    nearest,
    search_diameter,
    slope_of,
)
from lenswright.design_files.loading import load
from lenswright.designs import advisor
from lenswright.designs.base import Design
from lenswright.errors import CannotMakeError, InputError
from lenswright.findings import Finding, Settings
from lenswright.progress import announce

_LOSS_DB = 1.0
_QUICK_STEPS, _FIELD_STEPS = 9, 4
_WAVELENGTHS = (1.5, 100.0)
"""The diameters that are searched."""


def wanted_gain(design: Design) -> float | None:
    """The design's `lens.realized_gain`."""
    return getattr(getattr(design, "lens", None), "realized_gain", None)


def size_found(build: Build) -> Settings:
    """The overrides that put this build's diameter in the place of `lens.realized_gain`."""
    return {"lens.realized_gain": None, "lens.diameter": build.design["lens"]["diameter"]}


def delivered_gain(build: Build) -> float | None:
    """The realized gain. Where the port has no model, the gain after all losses that have one."""
    results = build.results
    if "realized_gain_dbi" in results:
        return results["realized_gain_dbi"]
    return min((results[k] for k in ("net_gain_dbi", "gain_dbi") if k in results), default=None)


def sized_for_gain(design: Design, wanted: float) -> tuple[Design, Build]:
    """The design with the least diameter that was found to give `wanted` dBi, and its build."""
    quick = load(design, {"prediction": "asymptotic"}) if design.full_wave else design
    first = float(design.lens.diameter)  # type: ignore[attr-defined]
    bounds = _WAVELENGTHS[0] * design.wavelength, _WAVELENGTHS[1] * design.wavelength
    points = search_diameter(partial(_solved, quick), wanted, first, bounds, _QUICK_STEPS)
    if design.full_wave and nearest(points, wanted).gain > wanted - 3:
        start, slope = nearest(points, wanted).diameter, slope_of(points, AREA_SLOPE)
        points = search_diameter(
            partial(_solved, design), wanted, start, bounds, _FIELD_STEPS, slope
        )
    best = nearest(points, wanted)
    if best.gain < wanted:
        message = (
            f"lens.realized_gain: the most that was found is {best.gain:.1f} dBi, at a diameter of "
            f"{best.diameter:g} mm, where {wanted:g} dBi is wanted. "
        )
        if best.diameter < max(point.diameter for point in points):
            message += "A larger lens loses more than its size gains."
        else:
            message += "No larger lens of this design was solved."
        tries = [*advisor(design).lower_loss(), {"lens.realized_gain": math.floor(best.gain - 0.2)}]
        raise CannotMakeError("gain-out-of-reach", message, tries=tries)
    message = (
        f"lens.realized_gain: a diameter of {best.diameter:g} mm gives {best.gain:.2f} dBi, for "
        f"the {wanted:g} dBi that is wanted."
    )
    if "realized_gain_dbi" not in best.build.results:
        message += " The port's reflection has no model here, and is not counted."
    note = Finding("sized-for-gain", "note", message)
    # The steps of the search solved the field at the design frequency alone.
    whole = best.design.solve() if best.design.full_wave else best.build
    return best.design, replace(whole, findings=(*whole.findings, note))


def check_loss(design: Design, build: Build) -> Iterator[Finding]:
    """`lens.gain` is reached before loss, which must not take much of it unnoticed."""
    asked, left = getattr(getattr(design, "lens", None), "gain", None), delivered_gain(build)
    if asked is None or left is None or (lost := build.results["gain_dbi"] - left) <= _LOSS_DB:
        return
    message = (
        f"lens.gain: the lens is sized for {asked:g} dBi before loss, which takes {lost:.1f} dB "
        f"and leaves {left:.1f} dBi. Use lens.realized_gain to size it for what is left."
    )
    tries = [{"lens.realized_gain": asked}, *advisor(design).lower_loss()]
    yield Finding("gain-before-loss", "warning", message, tries=tries)


def _solved(design: Design, diameter: float) -> Point:
    announce(f"Trying a diameter of {diameter:g} mm")
    sized = load(design, {"lens.diameter": diameter}).with_remarks(design.remarks)
    build = (sized.sampled_at([sized.center]) if sized.full_wave else sized).solve()
    if (gain := delivered_gain(build)) is None:
        raise InputError("lens.realized_gain: this design has no gain. Give lens.diameter instead.")
    return Point(diameter, gain, sized, build)
