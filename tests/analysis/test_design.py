"""`design`: from a requirement to antennas. A material and a process keep each search short."""

import math
import tomllib
from dataclasses import replace
from types import SimpleNamespace

import pytest
from support import run, run_json

import lenswright
from lenswright.analysis.selection import _rank
from lenswright.analysis.selection.describing import mass_of
from lenswright.analysis.selection.options import materials_for, options_for
from lenswright.analysis.selection.wanted import Wanted
from lenswright.cli.search import _lines
from lenswright.designs import KINDS
from lenswright.designs.base import Design
from lenswright.fabrication.catalogue import catalogue

ANY = Wanted(28, (27.5, 28.5), gain=20)
FINALISTS = "lenswright.analysis.selection._FINALISTS"
QUICK = {"process": "grinding", "material": "fused-silica", "workers": 1}


def test_the_file_of_the_first_candidate_has_the_gain_over_the_band(tmp_path, monkeypatch):
    monkeypatch.setattr(Design, "USUAL_PREDICTION", "full-wave")
    monkeypatch.setattr(FINALISTS, ((math.inf, 1),))
    file = tmp_path / "lens.toml"
    arguments = ("--band", "23.5", "24500 MHz", "--gain", "18 dBi", "--process", "filament-print")
    (first,) = run_json("design", *arguments, "--material", "PLA", "-o", file)["candidates"]
    solved = lenswright.solve(file)
    assert solved.makeable
    assert (solved.frequency, solved.design["band"]) == (24, [23.5, 24.5])
    assert first["prediction"] == "full-wave"
    assert 18 <= solved.results["least_realized_gain_dbi"] < 19
    assert first["results"] == pytest.approx(dict(solved.results))
    assert lenswright.load(first["design"]).as_data() == solved.design | {"name": "lens"}
    assert first["size_mm"] > tomllib.loads(file.read_text("utf-8"))["lens"]["diameter"]


def test_a_beamwidth_holds_in_both_planes_and_the_table_says_why(monkeypatch):
    monkeypatch.setattr(FINALISTS, ((math.inf, 2),))
    arguments = ("--frequency=60", "--beamwidth=16", "--process=grinding")
    found = run_json("design", *arguments, "--material=fused-silica")
    assert len(found["candidates"]) > 1
    for one in found["candidates"]:
        assert max(one["results"][f"{plane}_plane_beamwidth_deg"] for plane in "eh") <= 16
        assert one["why"]
    assert "Gain Beam Lens Size Mass Parts" in " ".join(" ".join(_lines(found)).split())


def test_a_doubtful_prediction_has_its_doubt_in_hand(monkeypatch):
    monkeypatch.setattr(Design, "USUAL_PREDICTION", "full-wave")
    monkeypatch.setattr(FINALISTS, ((math.inf, 1),))
    asked = {"gain": 12, "material": "aluminum", "workers": 1}
    first = lenswright.design(15, **asked)["candidates"][0]
    assert "lens-small-for-its-parts" in {finding["code"] for finding in first["findings"]}
    assert first["least_gain_dbi"] >= 12 + 1.3
    assert "has that in hand" in first["why"]


def test_a_margin_that_does_not_cover_the_doubt_ranks_after_a_larger_antenna():
    def sized(size, spare):
        alike = {"by_field": True, "cautions": 0, "mounted": True}
        return SimpleNamespace(size=size, diameter=size, spare=spare, **alike)

    assert _rank(sized(90, 0.0)) < _rank(sized(30, -0.2)) < _rank(sized(20, -1.5))


def test_one_narrow_lobe_of_a_split_pattern_is_no_beam():
    wanted = replace(ANY, gain=None, beamwidth=18)
    widths = {"e_plane_beamwidth_deg": 12.7, "h_plane_beamwidth_deg": 12.5}
    clean, split = (
        SimpleNamespace(tables={}, results=widths | {"h_plane_sidelobe_db": lobe})
        for lobe in (-15.0, 0.0)
    )
    assert wanted.margin(wanted.achieved(split)) < 0 < wanted.margin(wanted.achieved(clean))


def test_each_relaxed_requirement_can_be_met(monkeypatch):
    monkeypatch.setattr(FINALISTS, ((math.inf, 1),))
    asked = {"gain": 24, "max_size": 44}
    missed = lenswright.design(60, **asked, **QUICK)
    assert missed["candidates"] == []
    assert missed["closest"]["size_mm"] <= 44
    assert set(missed["relax"]) == {"gain", "max_size"}
    for key, value in missed["relax"].items():
        assert f"--{key.replace('_', '-')} {value:g}" in missed["findings"][0]["message"]
        first = lenswright.design(60, **asked | {key: value}, **QUICK)["candidates"][0]
        assert first["size_mm"] <= (asked | {key: value})["max_size"]


def test_every_fixed_beam_kind_is_tried_in_materials_that_its_processes_shape():
    options = options_for(ANY)
    assert {option.kind for option in options} == set(KINDS) - {"ferroelectric-lens"}
    for option in options:
        lenswright.load(option.data(ANY, 70, mounted=False))
        for name in materials_for(option.offer, option.process, ANY):
            assert option.process in catalogue("materials")[name]["processes"]
    assert {option.process for option in options_for(replace(ANY, material="alumina"))} == {
        "grinding"
    }


def test_the_mass_of_a_bare_hemisphere_is_that_of_its_shape():
    lens = {"form": "extended-hemisphere", "diameter": 40, "extension": 30}
    data = {"kind": "shaped-lens", "frequency": 30, "lens": lens, "feed": {"parts": False}}
    build = lenswright.solve(data, {"material.name": "ptfe"})
    build = replace(build, parts=(build.part("lens"),))
    assert mass_of(build) == pytest.approx(2.2 * math.pi * (2 / 3 * 8 + 4 * 3), rel=0.01)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--frequency 28", "either --gain"),
        ("--frequency 28 --gain 20 --beamwidth 10", "not both"),
        ("--gain 20", "--frequency: is missing"),
        ("--frequency 28e9 --gain 20", "add the unit"),
        ("--frequency 28 --gain nan", "--gain: nan"),
        ("--frequency 28 --gain 20 --band 30 40", "outside the band"),
        ("--gain 20 --band 40 30", "lowest first"),
        ("--frequency 28 --gain 20 --material rexolit", "Did you mean 'rexolite'"),
        ("--frequency 28 --gain 20 --material ptfe --process resin-print", "is shaped by cnc-mill"),
        ("--frequency 28 --gain 20 --process etching", "shapes no lens"),
        ("--frequency 28 --gain 20 --max-size 0", "greater than zero"),
        ("--frequency 28 --gain 20 -o mine.toml", "add --force"),
    ],
)
def test_bad_input_is_refused_before_the_search(arguments, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.toml").write_text("mine")
    result = run("design", *arguments.split())
    assert result.exit_code == 2
    assert words in result.stderr
    assert (tmp_path / "mine.toml").read_text() == "mine"
