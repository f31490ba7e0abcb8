"""What a worker does. Each task but `solve` takes the design's text, the fields of its form and a
folder for its files, and returns the `html` to show or the `text` of a design to open."""

import base64
import shutil
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import lenswright
from lenswright import Build, Draft, InputError
from lenswright.outputs.formats import FORMATS
from lenswright.outputs.report import contents
from lenswright.outputs.report.charts import chart
from lenswright.outputs.report.scene import scene
from lenswright.web import fitting
from lenswright.web.folders import file_name
from lenswright.web.options import Options, filled, number, words
from lenswright.web.views import Solved, piece

Answer = dict[str, str]


def warm_up() -> None:
    """Load what every solution needs while the user is still choosing."""
    lenswright.solve  # noqa: B018
    piece("solved", "plots", [])


def solve(text: str, final: bool) -> Solved:
    """A solution by rays, which is quick, or the `final` one with its remedies."""
    if final:
        made = _solved(text)
    else:
        made = lenswright.solve(
            Draft.of_text(text).data, {"prediction": "asymptotic"}, advise=False
        )
    drawn = scene(made)
    grids = [contents.grid(key, rows) for key, rows in made.tables.items() if rows]
    pieces = {
        "summary": piece("solved", "summary", made, drawn),
        "errors": piece("solved", "errors", made),
        "remarks": piece("solved", "remarks", made),
        "key": piece("solved", "key", drawn),
        "tables": piece("solved", "tables", grids, made.models),
    }
    # The figures need no more of a manifest than this, and a whole one is slow to make.
    record = {"design": made.design, "results": made.results, "findings": ()}
    figures = lenswright.headline(record)["figures"]
    return Solved(
        final, made.design, made.results, figures, made.plots, drawn.data if drawn else None, pieces
    )


@lru_cache(1)
def _solved(text: str) -> Build:
    return lenswright.solve(Draft.of_text(text).data)


def new(_: str, options: Options, folder: Path) -> Answer:
    """A template, redesigned for a frequency or a size."""
    template = options.get("template", "")
    given: dict[str, Any] = filled(options, "frequency", "diameter")
    path = lenswright.new(template, folder / f"{file_name(template)}.toml", **given)
    return {"text": Draft.of(path).text}


def design(_: str, options: Options, folder: Path) -> Answer:
    """The antennas that meet a requirement."""
    names = ("frequency", "gain", "beamwidth", "process", "material", "max_size")
    given: dict[str, Any] = filled(options, *names)
    found = lenswright.design(band=words(options, "band") or None, **given)
    return {"html": piece("runs", "candidates", found, lenswright.headline)}


def optimize(text: str, options: Options, folder: Path) -> Answer:
    """The file is there so that the better design keeps the comments of this one."""
    (path := folder / "design.toml").write_text(Draft.of_text(text).text, "utf-8", newline="")
    done = lenswright.optimize(
        path,
        goal=filled(options, "goal").get("goal"),
        vary=words(options, "vary"),
        keep=words(options, "keep"),
        solutions=number(options, "solutions", int),
    )
    return {"html": piece("runs", "optimized", done)}


def verify(text: str, options: Options, folder: Path) -> Answer:
    """A solution in 3-D, or what it would cost."""
    made, estimate, out = _solved(text), "estimate" in options, folder / "verification"
    given: dict[str, Any] = filled(options, "engine", "frequencies", "port")
    run = lenswright.verify(
        made,
        resolution=number(options, "resolution", float),
        estimate=estimate,
        out=None if estimate else out,
        **given,
    )
    if estimate:
        return {"html": piece("runs", "estimate", run.summary)}
    field = run.summary["files"].get("field")
    picture = field and base64.b64encode(Path(field).read_bytes()).decode()
    charts, link = [chart(plot) for plot in run.plots], _zipped(out, made.name)
    band = [{key: round(value, 3) for key, value in row.items()} for row in run.summary["band"]]
    return {"html": piece("runs", "verified", run.summary, band, charts, picture, link)}


def fit(text: str, options: Options, folder: Path, file: Path | None = None) -> Answer:
    """Whichever fit suits the file."""
    if file is None:
        raise InputError("There is no measurement yet. Choose a file, or drop one on the page.")
    return {"html": fitting.fitted(file, lambda: _solved(text), options, folder)}


def build(text: str, options: Options, folder: Path) -> Answer:
    """The build folder as a ZIP file."""
    formats = [name for name, entry in FORMATS.items() if not entry.named_only or name in options]
    made = lenswright.build(Draft.of_text(text).data, folder / "build", formats=formats)
    count = sum(1 for _ in made.path.iterdir())
    return {"html": piece("runs", "built", made.build, count, _zipped(made.path, made.build.name))}


def _zipped(folder: Path, name: str) -> Mapping[str, Any]:
    """The folder, as NAME-build or the like, in an archive beside it."""
    named = folder.rename(folder.with_name(file_name(f"{name[:40]}-{folder.name}")))
    archive = Path(shutil.make_archive(str(named), "zip", named.parent, named.name))
    shutil.rmtree(named)
    return fitting.link(archive)
