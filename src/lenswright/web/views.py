"""The page and its pieces as HTML, by the report's templates, in which all values are escaped."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

import lenswright
from lenswright.antenna import Plot
from lenswright.outputs import report
from lenswright.outputs.formats import FORMATS
from lenswright.outputs.report import contents
from lenswright.outputs.report.charts import FAINT, Chart, Curve, chart
from lenswright.web.guards import MOST_UPLOAD

PICTURES = Path(__file__).parent / "static" / "gallery"
_SHOP_TABLES = ("process", "limits", "machine", "tolerance", "coupon", "calibration")
_ORDER = ("name", "frequency", "band", "", *_SHOP_TABLES)
_REMARK = re.compile(r"(?=, | in | at )")


@dataclass(frozen=True)
class Solved:
    """What the page shows of a build. It is `final` if it is what `solve` gives by default."""

    final: bool
    design: Mapping[str, Any]
    results: Mapping[str, float]
    figures: Sequence[Mapping[str, Any]]
    plots: Sequence[Plot]
    scene: Mapping[str, Any] | None
    pieces: Mapping[str, str]
    """The HTML that is the same whatever is pinned, by the element that holds it."""


@cache
def _environment() -> jinja2.Environment:
    reports = report.environment()
    assert reports.loader
    own = jinja2.PackageLoader(__package__ or "", "pages")
    return reports.overlay(loader=jinja2.ChoiceLoader([own, reports.loader]))


def piece(file: str, name: str, *arguments: Any) -> str:
    """One macro of a file in `pages`."""
    module = _environment().get_template(f"{file}.html").module
    return str(getattr(module, name)(*arguments))


def page(draft: lenswright.Draft | None, token: str) -> str:
    """The whole page, as yet without a solution."""
    library = lenswright.list_library()
    return (
        _environment()
        .get_template("live.html")
        .render(
            library=library,
            pictures={path.stem for path in PICTURES.glob("*.webp")},
            formats=[name for name, entry in FORMATS.items() if entry.named_only],
            start={"text": draft and draft.text, "server": token, "mostUpload": MOST_UPLOAD},
            version=lenswright.__version__,
        )
    )


def form(draft: lenswright.Draft) -> dict[str, Any]:
    """A draft for form.js: the antenna's own keys first, and then those of the shop."""

    def place(entry: Mapping[str, Any]) -> int:
        table = entry["name"].partition(".")[0]
        return _ORDER.index(table if table in _ORDER else "")

    every = draft.entries
    calibrated = "calibration" in draft.data
    # A calibration comes from a fit or a file, and its hundred keys would bury the rest.
    entries = [
        {key: value for key, value in entry.items() if key != "default"}
        for entry in sorted(every, key=place)
        if entry["name"] not in ("format", "kind")
        and not (entry["name"].startswith("calibration.") and entry["stated"] is None)
        and (calibrated or entry["name"] != "calibration")
    ]
    return {
        "text": draft.text,
        "name": draft.design.name,
        "kind": draft.design.kind,
        "entries": entries,
        "remarks": [finding.message for finding in draft.design.remarks],
    }


def shown(solved: Solved, pinned: Solved | None) -> dict[str, Any]:
    """A solution for main.js. An estimate is not subtracted from a pinned field solution."""
    before = {}
    if pinned and solved.final:
        before = {figure["key"]: figure["value"] for figure in pinned.figures} | {**pinned.results}
    others = {plot.name: plot for plot in pinned.plots} if pinned and solved.final else {}
    charts = [compared(plot, others.get(plot.name)) for plot in solved.plots]
    first = next(
        (one for one in charts if one.plot.name == "planes"), charts[0] if charts else None
    )
    figures = [
        {**figure, "words": [*_REMARK.split(figure["text"], 1), ""]} for figure in solved.figures
    ]
    differences = list(_differences(pinned.design, solved.design)) if pinned else None
    pieces = {
        "figures": piece("solved", "figures", figures, before, solved.final),
        "pattern": piece("solved", "plots", [first] if first else []),
        "plots": piece("solved", "plots", charts),
        "results": piece("solved", "results", solved.results, before, differences),
    }
    return {"final": solved.final, "pieces": {**solved.pieces, **pieces}}


def compared(plot: Plot, pinned: Plot | None) -> Chart:
    """The plot, with the pinned design's curves faintly in the same colors."""
    labels = {series.label for series in plot.series}
    added = [
        series
        for series in (pinned.series if pinned and not plot.equal_axes else ())
        if series.style in ("line", "dashed") and series.label in labels
    ]
    if not (pinned and added) or (pinned.x_label, pinned.y_label) != (plot.x_label, plot.y_label):
        return chart(plot)
    span = plot.y_range
    if span and pinned.y_range:
        span = (span[0], max(span[1], pinned.y_range[1]))
    both = chart(replace(plot, series=(*plot.series, *added), y_range=span))
    own, faint = both.curves[: len(plot.series)], both.curves[len(plot.series) :]
    faint = (
        *(replace(curve, style="faint") for curve in faint),
        Curve("Pinned", "faint", FAINT, ""),
    )
    return replace(both, curves=(*own, *faint))


def _differences(then: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[tuple[str, str, str]]:
    old, new = dict(contents.settings(then)), dict(contents.settings(now))
    for key in new | old:
        if old.get(key) != new.get(key):
            yield key, old.get(key, ""), new.get(key, "")
