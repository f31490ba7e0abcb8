"""The solved lens: the paper's figures, the fan, other feeds, and parts as made."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support import codes, message

import lenswright
from lenswright.physics.patterns import Cut


@cache
def solved(*overrides):
    return lenswright.solve("wedge-lens", overrides)


BARE = "wedge.enabled=false"


def test_dimensions_and_broadside_are_the_papers():
    results = solved().results
    lengths = [results[f"{key}_mm"] for key in ("semi_major", "semi_minor", "focus_to_apex")]
    assert lengths == pytest.approx([20.432, 15.361, 33.905], abs=0.001)
    assert results["max_groove_depth_mm"] == pytest.approx(1.282, abs=0.001)
    assert results["grating_lobe_ghz"] == pytest.approx(218.8, abs=0.05)
    assert results["feed_tilt_deg"] == pytest.approx(5.7, abs=0.5)
    assert results["wedge_phase_error_deg"] < 7
    assert results["broadside_directivity_dbi"] == pytest.approx(34.5, abs=0.5)


@pytest.mark.parametrize(
    ("overrides", "paper"),
    [((BARE, "scan.refocus=false"), (8.9, 0, 7.8)), ((BARE,), (7.6, 5, 5.6)), ((), (7.3, 4, 3.6))],
)
def test_offsets_and_scan_loss_are_the_papers(overrides, paper):
    """By the paper's own method, which has no creeping wave."""
    build = solved(*overrides)
    results, rays = build.results, replace(build.model.nominal.optics, creeping=False)
    beam, ahead = (replace(at, optics=rays) for at in (build.model.nominal, build.model.broadside))
    found = [results["feed_offset_x_mm"], results["feed_offset_z_mm"], beam.loss_from(ahead)]
    assert found == pytest.approx(paper, abs=1)
    assert results["beam_angle_deg"] == pytest.approx(25, abs=0.6)


@pytest.mark.xfail(strict=True, reason="It is 4.65 dB, and 4.75 dB by finite elements.")
def test_the_reported_scan_loss_is_within_a_decibel_of_the_papers():
    assert solved().results["scan_loss_db"] == pytest.approx(3.6, abs=1)


@pytest.mark.parametrize(
    ("overrides", "field"),
    [
        ((), (29.77, 3.50, 5.09, -16.80, -14.24)),
        (("lens.diameter=16", "feed.parts=false"), (26.27, 6.44, 8.03, -18.04, -14.50)),
    ],
)
def test_the_scanned_beam_is_that_of_field_solutions(overrides, field):
    """From scripts/validate_wedge.py for the full size, and from `verify` for the smaller."""
    results = solved(*overrides).results
    widths, lobes = (
        [results[f"{plane}_plane_{key}"] for plane in "eh"]
        for key in ("beamwidth_deg", "sidelobe_db")
    )
    assert results["directivity_dbi"] == pytest.approx(field[0], abs=0.5)
    assert widths == pytest.approx(field[1:3], rel=0.08)
    assert lobes == pytest.approx(field[3:], abs=3)


def test_the_wedge_pays_over_the_whole_band():
    band = solved().tables["band"]
    assert [band[0]["frequency_ghz"], band[-1]["frequency_ghz"]] == pytest.approx([140, 220])
    assert all(row["scan_loss_db"] < row["scan_loss_without_wedge_db"] - 0.5 for row in band)


def test_the_sign_of_the_scan_only_mirrors_the_antenna():
    left, right = solved("scan.angle=-25"), solved()
    for key, value in right.results.items():
        sign = -1 if key in ("feed_offset_x_mm", "beam_angle_deg") else 1
        assert left.results[key] == pytest.approx(sign * value, abs=1e-6), key


def test_twice_the_size_at_half_the_frequency_is_the_same_antenna():
    def results(scale):
        lens = {"diameter": 30 * scale}
        design = {"kind": "elliptical-lens", "band": [140 / scale, 220 / scale], "lens": lens}
        build = lenswright.solve(design | {"scan": {"angle": 25}})
        assert not codes(build, "error") | codes(build, "warning")
        return build.results

    small, large = results(1), results(2)
    for key in ("scan_loss_db", "feed_tilt_deg", "broadside_directivity_dbi"):
        assert large[key] == pytest.approx(small[key], abs=0.05)
    assert large["feed_offset_x_mm"] == pytest.approx(2 * small["feed_offset_x_mm"], rel=0.01)


def test_near_broadside_the_wedge_is_left_out_unless_asked_for():
    build = solved("scan.angle=4")
    assert "wedge.min_gain" in message(build, "wedge-not-needed")
    assert "grating-layer" not in [part.name for part in build.parts]
    # The ray through the apex.
    lever = (
        (33.905 - build.results["feed_offset_z_mm"] + 1.1) * math.sin(math.radians(4)) / 2.3**0.5
    )
    assert build.results["feed_offset_x_mm"] == pytest.approx(lever, rel=0.2)
    forced = solved("scan.angle=4", "wedge.min_gain=-9")
    assert forced.results["scan_loss_db"] > build.results["scan_loss_db"]


def test_fan_has_the_papers_fifteen_beams_and_a_pair_of_dowel_holes_for_each():
    build = solved("scan.beams=auto")
    beams = build.tables["beams"]
    assert len(beams) == 15
    # The fan is laid out for the resonant slots. The wider ones broaden its beams a little.
    sized = [
        r["crossover_db"] for r in solved("scan.beams=auto", "feed.parts=false").tables["beams"]
    ]
    assert sized[:-1] == pytest.approx([-2.8] * 14, abs=0.4)
    assert [row["crossover_db"] for row in beams[:-1]] == pytest.approx(sized[:-1], abs=0.1)
    # The paper has wedges from 14.4° out, and none on beams that lose under 1 dB.
    assert {row["wedge"] for row in beams if abs(row["angle_deg"]) > 14} == {"yes"}
    assert {row["wedge"] for row in beams if row["scan_loss_db"] < 1} == {"no"}
    assert build.part("grating-layer").quantity == sum(row["wedge"] == "yes" for row in beams)
    base = np.array([(b.x, b.y) for b in build.part("base-plate").bores if "dowel" in b.callout])
    apart = np.linalg.norm(base[:, None] - base, axis=2) + 99 * np.eye(30)
    assert apart.min() >= 1.5 + 1 - 1e-9
    for row in beams:
        lens, turn = build.part(row["lens"]), -1 if row["lens_turn_deg"] else 1
        assert (0, row["dowel_y_mm"]) in [(bore.x, bore.y) for bore in lens.bores]
        assert [-row["offset_x_mm"], row["dowel_y_mm"]] in base.tolist()
        assert 33.905 - lens.dimension("height") - 0.94 == pytest.approx(
            row["offset_z_mm"], abs=1e-3
        )
        assert turn * row["offset_x_mm"] >= 0
        assert bool(lens.cuts) == (row["wedge"] == "yes")


def test_a_fan_in_the_focal_plane_needs_one_lens():
    build = solved(BARE, "scan.refocus=false", "scan.beams=4", "scan.angle=8")
    assert {row["lens"] for row in build.tables["beams"]} == {"lens"}


def changed(build, name, **values):
    part = build.part(name)
    dimensions = tuple(replace(d, value=d.value + values.pop(d.name, 0)) for d in part.dimensions)
    return [replace(p, dimensions=dimensions, **values) if p is part else p for p in build.parts]


def test_predictions_follow_the_parts():
    build = solved()
    nominal, grooves = build.predict(build.parts), build.part("grating-layer").features
    assert nominal == {key: build.results[key] for key in nominal}
    shallow = replace(grooves, height=grooves.height - 0.6)
    worse = build.predict(changed(build, "grating-layer", features=shallow))
    assert worse["scan_loss_db"] > nominal["scan_loss_db"] + 0.3
    # A tenth of a millimeter, seen from about 30 mm through an index of 1.5.
    moved = build.predict(changed(build, "base-plate", feed_offset=0.1))
    assert moved["beam_angle_deg"] - nominal["beam_angle_deg"] == pytest.approx(0.32, abs=0.06)
    for parts in (changed(build, "lens", height=2), changed(build, "lens", permittivity=2.6)):
        assert build.predict(parts)["scan_loss_db"] > nominal["scan_loss_db"] + 0.3


@pytest.mark.parametrize("sign", [1, -1])
def test_beam_peaks_as_predicted_and_a_feed_offset_turns_it_down(sign):
    build = solved() if sign > 0 else solved("scan.angle=-25")
    angles = np.radians(np.linspace(-6, 6, 61) + 25 * sign)
    peak, moved = (Cut(angles, build.beam(angles, 0, 0, offset)).peak for offset in (0, 0.3))
    assert math.degrees(peak[0]) == pytest.approx(build.results["beam_angle_deg"], abs=0.02)
    assert peak[1] == pytest.approx(build.results["directivity_dbi"], abs=0.005)
    assert moved[0] < peak[0] - math.radians(0.5)


@pytest.mark.parametrize(
    ("header", "row", "angles"),
    [
        ("angle,gain\n", "{0},{1:.3f}\n", range(0, 90, 2)),
        ("My horn\ntheta;E;H\n", "{0};{1:.3f};{1:.3f}\n", range(-88, 90, 2)),
    ],
)
def test_a_pattern_file_of_a_cosine_feed_gives_that_feed(tmp_path, header, row, angles):
    rows = (row.format(a, 13 + 100 * math.log10(math.cos(math.radians(a)))) for a in angles)
    (tmp_path / "feed.csv").write_text(header + "".join(rows))
    design = lenswright.load("wedge-lens", {"feed.pattern": str(tmp_path / "feed.csv")})
    (tmp_path / "feed.csv").unlink()
    build = lenswright.solve(design.as_data())
    assert build.results == pytest.approx(solved("feed.exponent=10").results, rel=0.01, abs=0.02)
    assert [part.name for part in build.parts] == ["lens", "grating-layer", "base-plate"]
