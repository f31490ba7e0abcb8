"""The page's server on loopback, as a client other than the page meets it."""

import json
import subprocess
import sys
import zipfile
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path

import numpy as np
import psutil
import pytest
from fields.rigs import WR90, rig
from support import run

import lenswright
from lenswright.web import tasks

EXAMPLES = Path(__file__).parents[2] / "examples"
OWN = {"X-Lenswright": "page"}


@contextmanager
def requested(port, path, body=None, headers=OWN):
    with closing(HTTPConnection("127.0.0.1", port, timeout=300)) as connection:
        data = json.dumps(body) if isinstance(body, dict) else body
        connection.request("GET" if body is None else "POST", path, data, headers)
        with connection.getresponse() as response:
            yield response


def status(served, *request, **named):
    with requested(served.port, *request, **named) as response:
        return response.status


def answers(served, path, body):
    with requested(served.port, path, body) as response:
        return [json.loads(line) for line in response]


def fitted(served, small, name, data, **options):
    (uploaded,) = answers(served, f"/upload?name={name}", data)
    asked = {"text": small.text, "files": {name: uploaded["token"]}, "options": options}
    return answers(served, "/run/fit", asked)[-1]


def test_it_listens_on_loopback_alone(served):
    sockets = psutil.Process().net_connections()
    own = [s.laddr.ip for s in sockets if s.status == "LISTEN" and s.laddr.port == served.port]
    assert own == ["127.0.0.1"]


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "lens.example"},
        {"Host": "localhost.lens.example"},
        {"Origin": "http://lens.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ],
    ids=str,
)
def test_other_hosts_and_origins_are_refused(served, headers):
    for path, body in (("/", None), ("/edit", {"template": "post-luneburg"})):
        assert status(served, path, body, OWN | headers) == 403
        assert status(served, path, body, OWN | {"Host": f"localhost:{served.port}"}) == 200


def test_a_request_that_a_form_could_send_is_refused(served):
    assert status(served, "/edit", {"template": "post-luneburg"}, {}) == 403


def test_sizes_are_limited(served):
    for path, size in (("/upload?name=a", 100_000_001), ("/edit", 5_000_001)):
        assert status(served, path, b"", OWN | {"Content-Length": str(size)}) == 413


def test_no_other_file_is_read_or_written(served, small, tmp_path):
    (table := tmp_path / "n.csv").write_text("0,1.4\n1,1\n")
    text = small.text.replace('"luneburg"', f"\"table\"\ntable = '{table}'")
    for path in ("/edit", "/solve", "/run/build", "/run/optimize", "/run/verify"):
        assert (
            "Only files that are handed over" in answers(served, path, {"text": text})[-1]["error"]
        )
    assert "not a template" in answers(served, "/edit", {"template": str(table)})[0]["error"]
    assert (
        "no longer kept" in answers(served, "/run/fit", {"files": {"n": str(tmp_path)}})[0]["error"]
    )
    (uploaded,) = answers(served, f"/upload?name={tmp_path}/../{tmp_path.name}/n.csv", b"other")
    assert table.read_text().startswith("0,1.4")
    for path in (f"/download/{uploaded['token']}/..", "/download/../x", "/static/../routes.py"):
        assert status(served, path) == 404
    assert status(served, "/edit", {"text": 3}) == 400


def test_the_parts_come_first_and_then_the_figures_of_the_field(served, small):
    draft = lenswright.Draft.of_text(small.text, {"prediction": "full-wave"})
    first, last = (m for m in answers(served, "/solve", {"text": draft.text}) if "pieces" in m)
    assert (first["final"], last["final"]) == (False, True)
    assert "post-plate" in first["scene"]["parts"] and "scene" not in last
    gain = lenswright.solve(draft.data).results["realized_gain_dbi"]
    assert f"<b>{gain:.1f} dBi</b>" in last["pieces"]["figures"]
    assert "<b>≈ " in first["pieces"]["figures"]


def test_a_sample_is_fitted_once_its_fixture_is_named(served, small):
    file, sample = EXAMPLES / "simulated-coupon.s2p", {"fixture": "WR-28", "thickness": "4.3"}
    assert "give its fixture" in fitted(served, small, file.name, file.read_bytes())["html"]
    html = fitted(served, small, file.name, file.read_bytes(), **sample)["html"]
    fit = lenswright.fit_material(file, **sample)
    assert f"<b>{fit.permittivity:.4g}</b>" in html and "Download the calibration" in html
    for measured, model in (plot.series for plot in fit.plots):
        assert np.abs(measured.y - model.y).max() < 2


def test_dimensions_are_fitted_and_a_wrong_file_is_named(served, small):
    posts = lenswright.solve(small.data).part("post-plate").features
    rows = zip(posts.ids, posts.size + 0.02, strict=True)
    table = "id,size (mm)\n" + "\n".join(f"{name},{size}" for name, size in rows)
    html = fitted(served, small, "posts.csv", table.encode())["html"]
    assert "Size bias</dt><dd><b>0.02 mm</b>" in html and 'data-plot="size"' in html
    assert fitted(served, small, "notes.txt", b"Nothing here.")["error"].startswith("notes.txt")


def test_an_optimized_design_is_offered(served, small):
    options = {"vary": "lens.diameter=8:10", "solutions": "3"}
    *steps, last = answers(served, "/run/optimize", {"text": small.text, "options": options})
    assert any(step["progress"].startswith("Optimizing") for step in steps)
    assert "Use this design" in last["html"] and "# optimized, was 8" in last["html"]


def test_the_command_prints_its_address_and_leaves_no_process():
    command = [sys.executable, "-m", "lenswright", "serve", "--port", "0", "--no-browser", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as server:
        try:
            port = json.loads(b"".join(iter(server.stdout.readline, b"}\n")) + b"}")["port"]
            with requested(port, "/") as response:
                assert b"post-luneburg" in response.read()
            workers = psutil.Process(server.pid).children()
        finally:
            server.terminate()
    assert server.returncode == 0
    assert workers and not any(worker.is_running() for worker in workers)


def test_a_port_in_use_and_a_wrong_design_are_bad_input(served):
    for arguments, words in (
        (("--port", served.port), "Name another, or 0"),
        (("post-luneburg", "--set", "lens.diameter=wide"), "lens.diameter"),
    ):
        result = run("serve", *arguments)
        assert result.exit_code == 2 and words in result.output


def test_a_calibration_file_joins_the_design(served, small):
    file = b'[process]\nname = "cnc-mill"\nsize_bias = {value = 0.01}\n'
    (uploaded,) = answers(served, "/upload?name=shop.toml", file)
    asked = {"open": "shop.toml", "files": {"shop.toml": uploaded["token"]}}
    assert "Open the design" in answers(served, "/edit", asked)[0]["error"]
    (answer,) = answers(served, "/edit", asked | {"text": small.text})
    assert (
        lenswright.Draft.of_text(answer["text"]).design.calibration.process.size_bias.value == 0.01
    )


def test_a_wrong_value_in_a_calibration_file_is_named(served, small):
    (uploaded,) = answers(served, "/upload?name=shop.toml", b"[process]\nscale = 3\n")
    asked = {"open": "shop.toml", "files": {"shop.toml": uploaded["token"]}, "text": small.text}
    assert answers(served, "/edit", asked)[0]["error"].startswith("shop.toml: process.scale")


def test_a_verification_is_shown_with_its_files(monkeypatch, tmp_path):
    """An open guide stands in for the design, since a lens would take a minute."""
    monkeypatch.setattr(tasks, "_solved", lambda _: rig(10, "rectangular", WR90))
    html = tasks.verify("", {"resolution": "10", "frequencies": ""}, tmp_path)["html"]
    (archive,) = tmp_path.iterdir()
    with zipfile.ZipFile(archive) as files:
        summary = json.loads(files.read(f"{archive.stem}/verified.json"))
    assert summary["resolution"] == 10
    assert f"{summary['results']['directivity_dbi']:.4g} dBi" in html
    assert f"/download/{tmp_path.name}/{archive.name}" in html
    assert 'data-plot="verified-patterns"' in html
    with pytest.raises(lenswright.InputError, match="resolution: 'fine' is not a number"):
        tasks.verify("", {"resolution": "fine"}, tmp_path)
