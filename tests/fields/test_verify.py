"""`verify` as a user runs it."""

import json
import shutil
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import skrf
from fields.rigs import WR90, metal, outline, plastic, rig, tube
from support import run, run_json

import lenswright
from lenswright.errors import InputError
from lenswright.fields import builtin, cost
from lenswright.geometry.shapes import Extrusion
from lenswright.physics.fdtd import settling
from lenswright.progress import listen

OLD = Path(__file__).parents[1] / "format-1"
DISC = {"lens.diameter": 50, "feed.parts": False}
QUICK = ("--resolution", "9")
COMMON = {"directivity_dbi", "net_gain_dbi", "realized_gain_dbi", "s11_db", "h_plane_beamwidth_deg"}


def found(verification):
    return {finding["code"]: finding["message"] for finding in verification.summary["findings"]}


@pytest.fixture(scope="module")
def verified(tmp_path_factory):
    folder = tmp_path_factory.mktemp("verified")
    lenswright.build("pcb-luneburg", folder, DISC, formats="report")
    return folder, run_json("verify", folder, *QUICK, "--frequencies", "14.5, 15500 MHz")


class TestABuildFolder:
    def test_its_json_has_the_results_beside_the_predicted_ones(self, verified):
        folder, summary = verified
        results, manifest = summary["results"], json.loads((folder / "manifest.json").read_text())
        assert set(results) >= COMMON | {"cross_polar_db"}
        assert results["directivity_dbi"] > results["net_gain_dbi"] > results["realized_gain_dbi"]
        assert summary["predicted"].items() <= manifest["results"].items()
        assert "directivity_dbi" in summary["predicted"]
        assert [row["frequency_ghz"] for row in summary["band"]] == [14.5, 15, 15.5]
        assert summary["band"][1]["s11_db"] == results["s11_db"] <= results["worst_s11_db"]
        assert summary["cells"] == np.prod(summary["grid"])
        assert summary["cell_updates_per_second"] > 0
        assert "coarse-grid" in {finding["code"] for finding in summary["findings"]}
        for key in results:
            assert lenswright.explain(key)

    def test_its_files_read_back(self, verified):
        folder, summary = verified
        results, files = summary["results"], summary["files"]
        network = skrf.Network(files["touchstone"])
        assert network["15GHz"].s_db.item() == pytest.approx(results["s11_db"], abs=1e-6)
        cut = run_json("inspect", files["h_plane"])["cuts"][1]
        assert cut["frequency_ghz"] == 15
        assert cut["peak_db"] == pytest.approx(results["realized_gain_dbi"], abs=0.05)
        assert cut["beamwidth_deg"] == pytest.approx(results["h_plane_beamwidth_deg"], rel=0.01)
        fit = run_json("fit", "pattern", folder, files["h_plane"])
        assert fit["beams"][0]["beamwidth_deg"] == pytest.approx(cut["beamwidth_deg"], rel=0.01)

    def test_its_report_has_the_latest_run_until_it_is_built_again(self, verified, tmp_path):
        folder = shutil.copytree(verified[0], tmp_path / "copy")
        assert run("verify", folder, "--resolution", "8").exit_code == 0
        page = (folder / "report.html").read_text("utf-8")
        assert page.count('id="verified"') == page.count('href="#verified"') == 1
        assert "with 8 to a" in page
        assert 'id="plots"' in page
        lenswright.build("pcb-luneburg", folder, DISC, formats="report")
        assert not list(folder.glob("verified*"))

    def test_a_report_that_the_user_edited_is_kept(self, verified, tmp_path):
        folder = shutil.copytree(verified[0], tmp_path / "copy")
        (folder / "report.html").write_text("Mine.")
        assert "report" not in run_json("verify", folder, "--resolution", "8")["files"]
        assert (folder / "report.html").read_text() == "Mine."

    def test_it_takes_no_settings(self, verified):
        with pytest.raises(InputError, match=r"design\.toml"):
            lenswright.verify(verified[0], DISC)


@pytest.mark.parametrize("folder", ["holes", "column"])
def test_a_folder_of_the_first_release_has_a_grid(folder):
    assert run_json("verify", OLD / "0.1.0" / folder, "--estimate", "--resolution", 6)["cells"] > 0


def test_a_prediction_that_is_off_is_a_warning():
    guide = rig(10, "rectangular", WR90)
    near = lenswright.verify(replace(guide, results={"directivity_dbi": 6.6, "s11_db": -13}))
    off = lenswright.verify(replace(guide, results={"directivity_dbi": 7.6, "s11_db": -13}))
    assert not found(near)
    assert "directivity_dbi is 6.9" in found(off)["prediction-disagrees"]
    assert "s11_db" not in found(off)["prediction-disagrees"]


def test_the_worst_match_is_compared_only_over_the_same_band():
    """An open WR-90 guide reflects about -11 dB, and it is solved from 9.5 to 10.5 GHz."""
    guide = replace(rig(10, "rectangular", WR90), results={"worst_s11_db": -20})
    solved = lenswright.verify(guide).verified

    def warnings(*band):
        tables = {"performance": [{"frequency_ghz": frequency} for frequency in band]}
        findings = replace(solved, build=replace(guide, tables=tables)).findings
        return [finding.code for finding in findings]

    assert warnings(9.5, 10, 10.5) == ["prediction-disagrees"]
    assert warnings(9.9, 10, 10.1) == []


def test_a_two_port_is_written_with_both_of_its_ends(tmp_path):
    slab = plastic(4.0, Extrusion(outline(WR90), 2, 6), loss=0.1)
    build = rig(10, "rectangular", WR90, metal(tube(WR90, 20)), slab, length=20)
    run = lenswright.verify(build, out=tmp_path)
    summary, driven = run.summary, run.to_skrf().s
    assert driven[:, :, 0] == pytest.approx(skrf.Network(summary["files"]["touchstone"]).s[:, :, 0])
    assert np.isnan(driven[:, :, 1]).all()
    (s11, s12), (s21, s22) = skrf.Network(summary["files"]["touchstone"])["10GHz"].s[0]
    assert 20 * np.log10(abs(s21)) == pytest.approx(summary["results"]["s21_db"])
    assert s12 == pytest.approx(s21, abs=0.005)
    # The slab is 12 mm further from the second port, in a guide wavelength of 39.7 mm.
    assert s22 == pytest.approx(s11 * np.exp(-4j * np.pi * 12 / 39.71), abs=0.02)
    assert 'id="verified"' in (tmp_path / "report.html").read_text("utf-8")


def test_a_scanner_is_one_column_under_a_plane_wave():
    scanner = lenswright.verify("ferroelectric-scanner")
    assert "verified-as-cell" in found(scanner)
    results, predicted = scanner.results, scanner.predicted
    assert results["s21_db"] == pytest.approx(predicted["s21_db"], abs=0.05)
    assert results["s11_db"] == pytest.approx(predicted["s11_db"], abs=1.5)


def test_an_estimate_writes_nothing_and_grows_with_the_resolution(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    coarse, fine = (
        run_json("verify", "pcb-luneburg", "--estimate", "--resolution", n) for n in ("18", "36")
    )
    assert fine["cells"] > 3 * coarse["cells"]
    assert fine["steps"] > 1.5 * coarse["steps"]
    assert min(fine["seconds"], fine["memory_gb"]) > 0
    assert not list(tmp_path.iterdir())


def test_a_grid_that_does_not_fit_is_refused_with_one_that_does(monkeypatch):
    monkeypatch.setattr(cost, "free_memory", lambda: 2e8)
    with pytest.raises(InputError, match=r"--resolution \d+, or --engine meep") as refusal:
        lenswright.verify("pcb-luneburg", resolution=60)
    advised = int(str(refusal.value).split("--resolution ")[1].split(",")[0])
    estimate = lenswright.verify("pcb-luneburg", resolution=advised, estimate=True).summary
    assert 0.12 < estimate["memory_gb"] <= 0.2


def test_a_cavity_that_rings_on_is_said_not_to_have_settled():
    irises = [Extrusion(outline(WR90), z, z + 1, (outline((5, 10)),)) for z in (4, 24.5)]
    parts = metal(tube(WR90, 30)), metal(*irises, name="irises")
    assert "not-settled" in found(
        lenswright.verify(rig(10, "rectangular", WR90, *parts, length=30))
    )


def test_faint_ringing_outside_the_band_is_not_waited_for(monkeypatch):
    bead = plastic(38.0, Extrusion(outline((5, 5)).moved(0, 9), 6, 11))
    build = rig(10, "rectangular", WR90, bead)
    early = lenswright.verify(build, resolution=6, frequencies=[10])
    monkeypatch.setattr(settling, "_RINGING_DB", 99.0)
    late = lenswright.verify(build, resolution=6, frequencies=[10])
    assert early.summary["decay_db"] < late.summary["decay_db"] - 3
    assert "not-settled" not in found(early)
    for key, within in (("realized_gain_dbi", 0.05), ("s11_db", 0.3)):
        assert early.results[key] == pytest.approx(late.results[key], abs=within)


def test_an_interrupt_leaves_no_thread_and_no_file(tmp_path):
    def interrupt(activity):
        if activity.startswith("Step"):
            raise KeyboardInterrupt

    before = threading.active_count()
    with listen(interrupt), pytest.raises(KeyboardInterrupt):
        lenswright.verify(rig(10, "rectangular", WR90), out=tmp_path / "out")
    assert threading.active_count() == before
    assert not list(tmp_path.iterdir())


def test_a_field_that_grows_gives_no_result(monkeypatch):
    monkeypatch.setattr(builtin.Grid, "time_step", 1.2)
    with pytest.raises(lenswright.LenswrightError, match="without bound"):
        lenswright.verify(rig(10, "rectangular", WR90))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--engine", "mep"), "Did you mean 'meep'"),
        (("--port", "fed"), "Did you mean 'feed'"),
        (("--resolution", "2"), "at least 6"),
        (("--resolution", "nan"), "at least 6"),
        (("--resolution", "1e7"), "memory"),
        (("--frequencies", "15,fast"), "frequencies:"),
        (("--frequencies", "15e9"), "Bare numbers are GHz"),
        (("--frequencies", "-15"), "frequencies:"),
    ],
)
def test_bad_input_names_its_fix(arguments, words):
    result = run("verify", "pcb-luneburg", "--set", "lens.diameter=50", *arguments)
    assert result.exit_code == 2
    assert words in result.output
