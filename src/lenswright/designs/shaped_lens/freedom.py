"""What `optimize` may change in a `shaped-lens` design. The diameter and the material stay."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from lenswright.antenna import Build
from lenswright.antenna.freedom import Aim, Free
from lenswright.antenna.revolved import REVOLVED
from lenswright.arrays import Floats
from lenswright.designs.shaped_lens.model.field import body_of
from lenswright.designs.shaped_lens.schema import CAPS, ShapedLens
from lenswright.designs.shaped_lens.sizing import Sizes, size
from lenswright.errors import CannotMakeError
from lenswright.findings import Settings
from lenswright.hardware.guide_feed import GuideFeed
from lenswright.physics.revolved.section import Grid
from lenswright.progress import announce
from lenswright.units import wavenumber

GOALS = ("two_way_gain_db", "mean_realized_gain_dbi", "realized_gain_dbi", "net_gain_dbi")

_MOST_KNOTS, _SOLUTIONS = 10, 12
_REACH = 0.3
"""In wavelengths of delay: how far a correction may go either way."""
_NUDGE = 2e-3
_AXIS = np.zeros(1)


def free(design: ShapedLens, build: Build) -> Iterator[Free]:
    """The spacing or the extension, over a period of the echo, and a horn's mouth."""
    sizes, length = size(design)[0], design.wavelength
    if spacing := sizes.spacing:
        yield Free(
            "feed.spacing", spacing, max(spacing - length / 2, spacing / 2), spacing + length / 2
        )
    if sizes.form in CAPS:
        edge = sizes.profile.edge
        yield Free("lens.extension", edge, max(edge - length, 0.0), edge + length)
    if isinstance(sizes.feed, GuideFeed) and (horn := sizes.feed.horn):
        mouth = 2 * horn.mouth
        yield Free("feed.mouth", mouth, max(0.7 * mouth, 2 * horn.throat), 1.3 * mouth)


def improve(design: ShapedLens, build: Build, aim: Aim) -> Iterator[Settings]:
    """Grooves, and the profile that is freed for the most gain on the axis."""
    if design.lens.matching == "none" and "lens.matching" not in aim.kept:
        yield {"lens.matching": "grooves"}
    if "lens.correction" in aim.kept:
        return
    from scipy.optimize import minimize

    sizes, by_field = size(design)[0], REVOLVED in build.models
    knots = int(np.clip(1.5 * sizes.profile.radius / design.wavelength + 1, 4, _MOST_KNOTS))
    unit = design.wavelength / (math.sqrt(design.permittivity) - 1)
    start = np.array(design.lens.correction or np.zeros(knots)) / unit
    fixed = (
        {"extension": round(sizes.profile.edge - start[-1] * unit, 4)} if sizes.form in CAPS else {}
    )

    def sized(delays: Floats) -> Sizes:
        lens = design.lens.model_copy(update={"correction": tuple(delays * unit), **fixed})
        return size(design.model_copy(update={"lens": lens}))[0]

    def loss(delays: Floats) -> tuple[float, Floats]:
        announce("Freeing the profile")
        nudged = [sized(delays + _NUDGE * row) for row in np.eye(len(delays))]
        judge: Callable[..., tuple[float, Floats]] = _by_field if by_field else _by_rays
        found = [judge(sized(delays), nudged, wavenumber(one)) for one in aim.frequencies]
        gains, slopes = zip(*found, strict=True)
        # The scale keeps the search's first step to a small share of a wavelength.
        return -np.mean(gains) / 100, -np.mean(slopes, 0) / _NUDGE / 100

    bounds = [(at - _REACH, at + _REACH) for at in start[:-1]] + [(start[-1], start[-1] + _REACH)]
    try:
        best = minimize(loss, start, jac=True, bounds=bounds, options={"maxfun": _SOLUTIONS}).x
    except CannotMakeError:
        return
    yield {"lens.correction": (best * unit).round(3).tolist()} | {
        f"lens.{k}": v for k, v in fixed.items()
    }


def _by_rays(sizes: Sizes, nudged: list[Sizes], k: float) -> tuple[float, Floats]:
    """The logarithm of the gain, and how much each nudge adds to it."""
    own, *others = (math.log(one.rays.lit(k).gain(_AXIS, _AXIS)[0]) for one in (sizes, *nudged))
    return own, np.array(others) - own


def _by_field(sizes: Sizes, nudged: list[Sizes], k: float) -> tuple[float, Floats]:
    """The same from one field solution and its adjoint. A chip's antenna is put on the axis."""
    from lenswright.physics.revolved.solution import solve

    body = body_of(sizes, (0.0, 0.0))
    solved = solve(body, k, grid := Grid.of(body, k))
    field = solved.co_polar(_AXIS, _AXIS)
    response = solved.sensitivity(_AXIS, _AXIS, 1 / field)
    changes = (grid.permittivity(body_of(one, (0.0, 0.0))) - solved.permittivity for one in nudged)
    return 2 * math.log(abs(field[0])), np.array([2 * np.sum(response * c).real for c in changes])
