"""From a simulated measurement of a lens to one that comes out right."""

import math

import numpy as np
import pytest
from support import codes

import lenswright

N = math.sqrt(2.53)
LENS = {
    "kind": "shaped-lens",
    "frequency": 60,
    "lens": {"form": "hyperbolic", "diameter": 40, "focal_length": 20, "base": 1},
    "feed": {"parts": False},
    "material": {"permittivity": 2.53},
}


def sag(radius):
    """Of the hyperbola with this focus."""
    near = 20 / (N + 1)
    return np.sqrt(near**2 + radius**2 / (N**2 - 1)) - near


def made(build, deeper, wider=0.0):
    """The face that a process with these errors makes of the drawn solid."""
    r, z = build.part("lens").shapes[0].profile.flatten(1e-4).T
    face = (z > 0.5) & (r < 19.9)
    order = np.argsort(r[face])
    return r[face][order] * (1 + wider), z[face][order] * (1 + deeper)


def fitted(built, file, deeper):
    x = np.linspace(-19, 19, 300)
    z = np.interp(np.abs(x), *made(built.build, deeper))
    z += np.random.default_rng(2).normal(0, 0.001, len(x))
    trace = file.with_suffix(".csv")
    np.savetxt(trace, np.column_stack([x, z]), delimiter=",", header="x,z", comments="")
    return lenswright.fit_dimensions(built.path, trace, file, units="mm")


def test_a_lens_that_came_out_too_deep_comes_out_right_the_second_time(tmp_path):
    file = tmp_path / "shop.toml"
    first = fitted(lenswright.build(LENS, tmp_path / "a", formats="tables"), file, 0.03)
    assert first["passed"] is False

    built = lenswright.build(LENS, tmp_path / "b", calibration=file, formats="tables")
    r, z = made(built.build, 0.03)
    assert z[0] - z == pytest.approx(sag(r), abs=0.012)
    assert "calibration-applied" in codes(built.build)

    second = fitted(built, file, 0.03)
    assert second["form_rms_mm"] < 0.005 < 0.05 < first["form_rms_mm"]
    for key in ("directivity_dbi", "e_plane_beamwidth_deg"):
        assert second["as_built"][key] == pytest.approx(first["predicted"][key], abs=0.02)

    # The process drifts, and the file holds its whole error, not what was left of it.
    assert fitted(built, file, 0.05)["depth_scale"] == pytest.approx(1.05 / 1.03 - 1, abs=0.002)
    r, z = made(lenswright.solve(LENS, calibration=file), 0.05)
    assert z[0] - z == pytest.approx(sag(r), abs=0.012)


def test_both_scales_keep_the_curve_and_its_last_arc_on_the_axis():
    errors = {"scale": -0.02, "depth_scale": {"lens": -0.04, "lid": 0.01}}
    build = lenswright.solve(LENS | {"calibration": {"process": errors}})
    r, z = made(build, -0.04, -0.02)
    assert z[0] - z == pytest.approx(sag(r), abs=0.004)
    arcs = (s for s in build.part("lens").shapes[0].profile.segments() if s.bulge)
    (cap,) = (arc for arc in arcs if min(arc.start[0], arc.end[0]) == 0)
    assert cap.center[0] == pytest.approx(0, abs=1e-6)
    assert any("lid" in found.message for found in build.findings)


@pytest.mark.parametrize(
    ("depth", "words"),
    [
        (0.03, "does not name its part"),
        ({"value": 0.03, "sigma": 0.001}, "does not name its part"),
        ({"lens": "0.3 %"}, "as a fraction: 0.003"),
    ],
)
def test_an_error_of_depth_that_could_be_misread_is_refused(depth, words):
    with pytest.raises(lenswright.InputError, match=words):
        lenswright.load(LENS | {"calibration": {"process": {"depth_scale": depth}}})
