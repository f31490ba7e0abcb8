"""Ports, electrical values, the common results, and the model as an object."""

import math
import pickle
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from ferroelectric_lens import references as ref
from manifold3d import Manifold

import lenswright
from lenswright.geometry.mesh import part_manifold

WAVE = ref.LIGHT / 10
FORMS = {
    "horns": {"stack.columns": 1, "bias.layers": 4},
    "open": {"stack.columns": 1, "horn.enabled": False},
    "single": {},
    "hybrid": {"scan.arrangement": "hybrid"},
    "crossed": {"scan.arrangement": "crossed"},
    "space-fed": {"scan.arrangement": "space-fed"},
}
COMMON = {"directivity_dbi", "net_gain_dbi", "e_plane_beamwidth_deg", "e_plane_sidelobe_db"}
MATCH = {"s11_db", "realized_gain_dbi"}
H_PLANE = {"h_plane_beamwidth_deg", "h_plane_sidelobe_db"}


@cache
def solve(form, **changes):
    """The published four sections at normal incidence, with "slab__length" for slab.length."""
    given = {"matching.transformers": ref.as_keys(ref.FOUR), "scan.max_incidence": 0}
    settings = {key.replace("__", "."): value for key, value in changes.items()}
    return lenswright.solve("ferroelectric-scanner", given | FORMS[form] | settings)


def nudged(build, name, quantity, by):
    part = build.part(name)
    if quantity == "permittivity":
        made = replace(part, permittivity=part.permittivity * (1 + by))
    else:
        sizes = [replace(d, value=d.value + by * (d.name == quantity)) for d in part.dimensions]
        made = replace(part, dimensions=tuple(sizes))
    return [made if other is part else other for other in build.parts]


@pytest.mark.parametrize("form", FORMS)
def test_every_form_pickles_and_predicts_its_own_results(form):
    build = pickle.loads(pickle.dumps(solve(form)))
    extra = replace(build.part("slab"), name="coupon")
    predicted = build.predict([*build.parts, extra])
    assert predicted == pytest.approx({key: build.results[key] for key in predicted})
    assert all((p.permittivity is None) != (p.conductivity is None) for p in build.parts)
    assert (build.beam is not None) == (form == "space-fed")


def test_each_part_has_its_own_materials_values():
    build = solve("horns")
    assert build.part("feed-through").permittivity == pytest.approx(2.07, abs=0.01)
    assert {build.part(n).conductivity for n in ("electrode", "ground-electrode")} == {5.8e7}
    assert (build.part("slab").loss_tangent, build.part("transformer-4").loss_tangent) == (
        0.0129,
        0.001,
    )


@pytest.mark.parametrize("form", ["horns", "single"])
def test_the_model_responds_to_what_it_reads_and_to_nothing_else(form):
    build = solve(form, bias__joint_fill=0)
    nominal, moved = build.predict(build.parts), set()
    for part in build.parts:
        quantities = [d.name for d in part.dimensions] + ["permittivity"] * bool(part.permittivity)
        for quantity in quantities:
            if build.predict(nudged(build, part.name, quantity, -0.01)) != nominal:
                moved.add((part.name, quantity))
    assert moved == {(name, q) for name, read in build.model.reads().items() for q in read}


@pytest.mark.parametrize(
    ("form", "changes", "keys"),
    [
        ("horns", {}, {"s11_db"}),
        ("single", {}, COMMON | MATCH),
        ("hybrid", {}, COMMON | MATCH),
        ("crossed", {}, COMMON | H_PLANE),
        ("space-fed", {}, COMMON | H_PLANE),
        ("single", {"stack__pitch": 31}, set()),
        ("crossed", {"slab__width": 127}, set()),
    ],
)
def test_only_what_the_model_knows_is_given(form, changes, keys):
    assert solve(form, **changes).results.keys() & (COMMON | MATCH | H_PLANE) == keys


def test_a_lens_has_the_match_and_loss_of_a_column_from_face_to_face(monkeypatch):
    """At broadside each column lies in a guide of the pitch's height, which modes can match."""
    build = solve("single", slab__loss_tangent=0, material__conductivity=1e9, stack__pitch=14)
    results = build.results
    inside = results["slab_length_mm"] + 2 * sum(length for length, _, _ in ref.FOUR)
    lead = (build.part("end-plate").dimension("length") - inside) / 2
    guides = ref.whole([(lead, ref.OUTER, 1), *ref.FOUR], results["slab_length_mm"], 100)
    monkeypatch.setattr(ref, "OUTER", 14)
    matched = ref.mode_matching(guides, 10, modes=48)
    assert 10 ** (results["s11_db"] / 20) == pytest.approx(matched, abs=0.015)
    ideal = 10 * math.log10(4 * math.pi * (16 * 14 / WAVE) ** 2)
    assert results["directivity_dbi"] == pytest.approx(ideal, abs=0.01)
    mismatch = results["net_gain_dbi"] - results["realized_gain_dbi"]
    assert mismatch == pytest.approx(-10 * math.log10(1 - matched**2), abs=0.05)


@pytest.mark.parametrize(("form", "lenses"), [("single", 1), ("crossed", 2)])
def test_each_lens_absorbs_what_a_lossy_cascade_does(form, lenses):
    """The cascade has no steps' capacitance, which moves the standing wave in the slab a little."""
    results = solve(form, material__conductivity=1e9).results
    sections = [(t, h, e * (1 - 0.001j * (e > 1))) for t, h, e in ref.FOUR]
    guides = ref.whole(sections, results["slab_length_mm"], 100 * (1 - 0.0129j))
    back, through = np.abs(ref.circuit(guides, np.array([10.0]))[0, :, 0]) ** 2
    absorbed = results["directivity_dbi"] - results["net_gain_dbi"]
    assert absorbed / lenses == pytest.approx(-10 * math.log10(through / (1 - back)), abs=0.15)
    width = math.degrees(0.886 * WAVE / (16 * 11.176))
    assert results["e_plane_beamwidth_deg"] == pytest.approx(width, rel=0.01)


def test_a_space_feeds_spillover_counts_as_radiated():
    """Without loss, the directivity is that of a tapered square less what misses it."""
    results = solve("space-fed", slab__loss_tangent=0, material__conductivity=1e9).results
    assert 0 < results["directivity_dbi"] - results["net_gain_dbi"] < 0.12
    ideal = 10 * math.log10(4 * math.pi * (16 * 11.176 / WAVE) ** 2)
    assert 0.5 < ideal - results["spillover_db"] - results["directivity_dbi"] < 2


def test_the_h_plane_of_crossed_lenses_is_across_the_first_plates():
    """The rotator turns the field. Short slabs leave each lens its own errors, and its own cut."""
    results = solve("space-fed", slab__length=5).results
    assert results["h_plane_beamwidth_deg"] == pytest.approx(results["beamwidth_deg"], rel=0.02)
    assert results["e_plane_beamwidth_deg"] != pytest.approx(results["beamwidth_deg"], rel=0.02)


def test_the_beam_is_that_of_the_parts_that_it_is_given():
    build, angles = solve("space-fed"), np.radians([0.0, 3.0])
    nominal = pickle.loads(pickle.dumps(build.beam))(angles, 0, 0, 0)
    assert nominal[0] == pytest.approx(build.results["gain_dbi"])
    longer = build.model.beam(nudged(build, "slab", "length", 10))
    assert longer(angles, 0, 0, 0)[0] < nominal[0] - 2


@pytest.mark.parametrize("form", ["horns", "open"])
def test_a_columns_ports_are_the_openings_of_its_parts(form):
    build = solve(form)
    solids = [
        part_manifold(build.part(i.part)).transform(i.placement.matrix) for i in build.assembly
    ]
    assert [(port.name, port.axis) for port in build.ports] == [
        ("input", (1, 0, 0)),
        ("output", (-1, 0, 0)),
    ]
    for port in build.ports:

        def material(depth, wider=0.0, higher=0.0, port=port):
            probe = Manifold.cube((0.01, port.size[0] + wider, port.size[1] + higher), True)
            probe = probe.translate(np.add(port.origin, np.multiply(depth, port.axis)))
            return sum((solid ^ probe).volume() for solid in solids) > 1e-6

        assert not material(0.1, -0.01, -0.01)
        assert material(0.1, 0.05, -0.01)
        assert material(0.1, -0.01, 0.05)
        assert not material(-0.1, 5, 5)
        assert port.e_field == (0, 0, 1)
        assert port.standard == ("WR-90" if form == "horns" else None)


def test_a_lens_is_lit_through_space():
    build = solve("single")
    face = -build.part("stepped-plate").dimension("length") / 2
    (wave,), (feed,) = build.ports, solve("space-fed", feed__distance=250).ports
    assert (wave.shape, wave.origin, wave.beam) == ("plane-wave", (face, 0, 0), (1, 0, 0))
    assert wave.size == pytest.approx((build.part("end-plate").dimension("guide_width"), 178.816))
    assert (feed.shape, feed.origin) == ("source", (face - 250, 0, 0))
    # A power pattern of cos^n has the directivity 2 (n + 1), and lights a plane as cos^(n + 3).
    n = -1 / math.log10(math.cos(math.atan(178.816 / 2 / 250))) - 3
    assert 4 * math.pi * math.prod(feed.size) / WAVE**2 == pytest.approx(2 * (n + 1))


def test_over_the_band_the_lens_is_its_aperture_with_the_columns_match():
    """An evenly lit aperture has 4πA/λ², and S11 is that of the Touchstone file."""
    build = lenswright.solve("ferroelectric-scanner")
    (network,) = (n for n in build.networks if n.name == "column-unbiased-with-steps")
    area = 16 * build.results["pitch_mm"] * build.results["width_mm"]
    rows = build.tables["performance"]
    assert [row["frequency_ghz"] for row in rows] == [9, 9.5, 10, 10.5, 11]
    assert build.results["worst_s11_db"] == pytest.approx(-15.3, abs=0.5)  # From `verify`.
    for row in rows:
        uniform = 4 * math.pi * area * (row["frequency_ghz"] / 299.792458) ** 2
        waves = network.scattering[np.abs(network.frequencies - row["frequency_ghz"]).argmin(), 0]
        s11, s21 = 20 * np.log10(np.abs(waves))
        assert row["directivity_dbi"] == pytest.approx(10 * math.log10(uniform), abs=0.02)
        assert row["realized_gain_dbi"] - row["directivity_dbi"] == pytest.approx(s21, abs=0.03)
        assert row["s11_db"] == pytest.approx(s11, abs=0.5)


def test_a_square_aperture_counts_the_thinnest_plate_that_can_be_milled():
    given = {"kind": "ferroelectric-lens", "frequency": 140, "process": {"min_wall": 0.25}}
    design = lenswright.load(given, {"lens.diameter": 30, "stack.guide_height": 0.75})
    assert design.stack.columns == 30
