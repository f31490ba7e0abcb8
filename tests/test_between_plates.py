"""The field model of plate lenses and discs, as `solve` gives it."""

import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support import codes, nudged

import lenswright
from lenswright.antenna import WaveModel
from lenswright.antenna.freedom import Aim

FILLED, SMALL = "filled-luneburg", {"lens.diameter": 14}
FORMS = {
    "posts": ("post-luneburg", SMALL),
    "insert": (FILLED, {"lens.diameter": 20, "feed.parts": False}),
    "half": (FILLED, {"lens.diameter": 24, "mirror.feed_angle": 40}),
    "flares": ("flared-luneburg", {"lens.diameter": 30, "feed.parts": False}),
    "radar": (FILLED, {**SMALL, "reflector.height": 28}),
    "disc": ("pcb-luneburg", {}),
    "small disc": ("pcb-luneburg", {"lens.diameter": 44}),
}
KEYS = ("directivity_dbi", "h_plane_beamwidth_deg", "e_plane_beamwidth_deg", "h_plane_sidelobe_db")
SOLVED_IN_3D = {
    "posts": (13.65, 13.92, None, -21.0),
    "disc": (16.17, 12.22, 71.8, -11.5),
    "flares": (22.92, 8.73, 18.24, -23.5),
}
"""The first two are from `verify`, and the last from the other solver of validation/fields.md."""


def solve(template, overrides):
    return lenswright.solve(template, {**overrides, "prediction": "full-wave"})


@cache
def solved(form):
    return solve(*FORMS[form])


@pytest.mark.parametrize("form", SOLVED_IN_3D)
def test_it_agrees_with_the_parts_solved_in_3d(form):
    limits = ({"abs": 0.5}, {"rel": 0.08}, {"rel": 0.08}, {"abs": 3})
    for key, expected, limit in zip(KEYS, SOLVED_IN_3D[form], limits, strict=True):
        assert expected is None or solved(form).results[key] == pytest.approx(expected, **limit)


def test_the_match_and_the_loss_agree_too():
    assert solved("flares").results["s11_db"] == pytest.approx(-13.2, abs=1.5)
    for form, absorbed in (("disc", 0.212), ("posts", 0.190)):
        results = solved(form).results
        lost = results["directivity_dbi"] - results["net_gain_dbi"]
        assert lost == pytest.approx(absorbed, abs=0.03)


@pytest.mark.parametrize("form", FORMS)
def test_the_earlier_keys_follow_the_solved_pattern(form):
    build, own = solved(form), "" if "disc" in form else "azimuth_"
    results = build.results
    assert build.model.description in build.models
    assert results[f"{own}beamwidth_deg"] == results["h_plane_beamwidth_deg"]
    assert results["realized_gain_dbi"] - 1 < results["gain_dbi"] <= results["directivity_dbi"]
    assert all(row["realized_gain_dbi"] and row["s11_db"] for row in build.tables["performance"])


@pytest.mark.parametrize("form", ["radar", "small disc"])
def test_it_responds_to_what_it_reads_and_to_nothing_else(form):
    """A solution follows from the antenna and its filling alone, so those are compared."""
    model, felt = solved(form).model, {}

    def seen(made):
        antenna, filling = model.antenna(made), model.filling(made, model.frequency)
        shapes = (
            antenna.layout.outline,
            antenna.layout.metal,
            *(p.outline for p in antenna.nearby),
        )
        return repr(antenna), [shape.wkb for shape in shapes], filling.values.tobytes()

    parts = {part.name: part for part in model.nominal}
    nominal = seen(parts)
    for part in model.nominal:
        for name, other in nudged(part):
            if seen(parts | {part.name: other}) != nominal:
                felt.setdefault(part.name, set()).add(name)
    assert felt == {name: set(keys) for name, keys in model.reads().items()}


def test_a_horn_with_no_sill_reflects_what_its_step_in_height_does():
    """From 1.27 mm up to 1.9 mm, that is a fifth of the field, and some more for its fringe."""
    build = solved("posts")

    def plain(part):
        sizes = (replace(d, value=0.635) if d.name == "sill_depth" else d for d in part.dimensions)
        return replace(part, dimensions=tuple(sizes))

    assert build.results["s11_db"] < -20
    assert -16 < build.predict([*map(plain, build.parts)])["s11_db"] < -10


def test_half_the_plane_gives_what_the_whole_does():
    model = solved("insert").model
    made = {part.name: part for part in model.nominal}
    antenna, even = model.antenna(made), model.filling(made, model.frequency)
    uneven = replace(even, values=even.values + 1e-5 * np.eye(len(even.values)))
    assert antenna.layout.even
    assert even.even
    assert not uneven.even
    half, whole = (antenna.solve(filling, model.frequency) for filling in (even, uneven))
    assert half.h_plane.peak[1] == pytest.approx(whole.h_plane.peak[1], abs=0.02)
    assert half.reflection == pytest.approx(whole.reflection, abs=0.003)


@pytest.mark.parametrize("form", ["insert", "half", "radar"])
def test_errors_in_the_lens_cost_gain_and_do_not_turn_the_beam(form):
    build = pickle.loads(pickle.dumps(solved(form)))
    plain, back, ahead, weak = (
        build.model.erring(build.parts, *errors).h_plane.peak
        for errors in ((0, 0), (0, 1.5), (0, -1.5), (-0.9, 0))
    )
    assert plain[1] == pytest.approx(build.results["directivity_dbi"], abs=1.0)
    assert np.degrees([back[0], ahead[0]]) == pytest.approx(np.degrees(plain[0]), abs=1.5)
    # The best focus may lie to either side of the feed's own place.
    assert min(back[1], ahead[1]) < plain[1] - 0.2
    assert weak[1] < plain[1] - 1
    assert (build.model.erring(build.parts, 0, 4) is None) == (form == "half")


def test_the_peak_of_a_slanted_edge_is_found_off_the_upright_plane():
    """In 3-D, the base throws this beam 36° up and aside, where it is 13° high."""
    build = solve("half-luneburg", SMALL)
    assert build.results["elevation_peak_deg"] > 30
    assert build.results["e_plane_beamwidth_deg"] == pytest.approx(12.8, rel=0.2)
    assert "lens-small-for-its-parts" in codes(build)


def test_the_first_of_several_horns_is_driven():
    build = solve(FILLED, {"lens.diameter": 24, "horn.angles": [-25, 20]})
    assert build.results["azimuth_peak_deg"] == pytest.approx(-25, abs=1)
    assert "results-on-axis" in codes(build)


def test_a_frequency_under_the_guides_cutoff_has_no_figures():
    build = solved("posts")
    assert build.model.over_band(build.parts, [50.0])[0].figures() == {}


@pytest.mark.parametrize(
    ("overrides", "cause"),
    [
        ({"lens.diameter": 140}, "lens.diameter"),
        ({**SMALL, "feed.offset": 3}, "outside the plates"),
        ({**SMALL, "fill.mode": "te", "lens.plate_gap": 3.5}, "fill.mode"),
        ({**SMALL, "feed.parts": False, "feed.width": 9}, "feed.width"),
        ({**SMALL, "flare.beamwidth": 25, "flare.grooves": "straight"}, "flare.grooves"),
    ],
)
def test_rays_speak_for_what_it_cannot_solve_and_say_why(overrides, cause):
    build = solve(FILLED, overrides)
    assert not isinstance(build.model, WaveModel)
    assert any(cause in f.message for f in build.findings if f.code == "predicted-by-rays")
    assert len(build.tables["performance"]) == 3
    assert ("s11_db" in build.results) == bool(build.model.sizes.horns)


def test_a_profile_is_found_that_brings_a_defocused_lens_back():
    weak = {"lens.profile": "table", "lens.table": [[0, 1.2], [0.5, 1.15], [1, 1]]}
    overrides = {**SMALL, "feed.parts": False, "prediction": "full-wave"}
    design, before = lenswright.load(FILLED, overrides | weak), solve(FILLED, overrides | weak)
    (changes,) = design.freedom.improve(design, before, Aim("realized_gain_dbi", 1, (76.5,)))
    after, luneburg = (solve(FILLED, overrides | own).results for own in (changes, {}))
    assert before.results["realized_gain_dbi"] < luneburg["realized_gain_dbi"] - 1
    assert after["realized_gain_dbi"] > luneburg["realized_gain_dbi"] - 0.3
