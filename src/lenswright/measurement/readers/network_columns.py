"""Which columns of a table hold which part of which S-parameter."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeAlias

from lenswright.measurement.readers.headings import parse_heading
from lenswright.measurement.readers.labeled import NAMED_PORTS, S_PARAMETER, Labeled
from lenswright.reading import cells
from lenswright.reading.table import Table

Columns: TypeAlias = dict[str, list[int]]
"""The columns of one parameter, by the part that they hold. It is "" if no heading says."""

MAX_NAMED_PORTS = 9
SECONDS = {"s": 1.0, "sec": 1.0, "ms": 1e-3, "us": 1e-6, "μs": 1e-6, "ns": 1e-9, "ps": 1e-12}

_PARTS = {
    "other": r"swr|delay|impedance|ohm|smith",
    "phase": r"phase|\bc?ang|\barg|\bdeg|\brad|°|\bph\b",
    "db": r"db|\blog|mlog",
    "real": r"\bre\b|real",
    "imaginary": r"\bim\b|imag",
    "magnitude": r"mag|abs|lin|amp|\|",
}
_UNCERTAINTY = re.compile(r"(?i)\bu\(|uncert|sigma|std")
_TIME = re.compile(rf"(?i)time\W*({'|'.join(SECONDS)})\W*")
_SETTING = re.compile(r"!\s*(DATA UNIT|FREQ UNIT|DATA)\b(.*)")


def time_column(table: Labeled) -> tuple[int, float] | None:
    """The column that a table without frequencies is swept along, and the seconds in its unit."""
    match = _TIME.fullmatch(table.texts[0]) if "frequency" not in table.roles else None
    return (0, SECONDS[match[1].casefold()]) if match else None


def _part(text: str) -> str:
    # What follows a dash in HFSS's headings is the setting of design variables.
    text = re.sub(r"(?i)\b(?:trc?|trace) ?\d+", "", text.partition(" - ")[0].replace("_", " "))
    part = next((name for name, words in _PARTS.items() if re.search(words, text.lower())), "")
    return f"sigma {part}" if _UNCERTAINTY.search(text) else part


def parameter_columns(table: Labeled) -> dict[tuple[int, int], Columns]:
    """The columns of each parameter, by its ports from 0. Named ports count in their order."""
    named = [NAMED_PORTS.search(text) for text in table.texts]
    names = sorted({name.strip() for match in named if match for name in match.groups() if name})
    numbered = all(S_PARAMETER.search(match[0]) for match in named if match)
    found: dict[tuple[int, int], Columns] = {}
    for column, (text, between) in enumerate(zip(table.texts, named, strict=True)):
        if between and not numbered:
            to, source = (names.index(name.strip()) for name in between.groups() if name)
            rest = NAMED_PORTS.sub(" ", text)
        elif match := S_PARAMETER.search(text):
            to, source, rest = int(match[1]) - 1, int(match[2]) - 1, S_PARAMETER.sub(" ", text)
        else:
            continue
        part = _part(rest) or _part(table.headings[column].unit or "")
        if part != "other":
            found.setdefault((to, source), {}).setdefault(part, []).append(column)
    if not numbered and found:
        if len(names) > MAX_NAMED_PORTS:
            raise table.job.error(f"has more than the limit of {MAX_NAMED_PORTS} named ports.")
        ports = ", ".join(f"{place} is {name}" for place, name in enumerate(names, start=1))
        table.job.tell("ports-numbered", f"The ports were numbered by their names: {ports}.")
    return {ports: _chosen(columns, table) for ports, columns in (found or _unnamed(table)).items()}


def _chosen(columns: Columns, table: Labeled) -> Columns:
    """Where `--columns` names one of the columns for a part, that one."""
    return {
        part: [column for column in alike if column in table.chosen] or alike
        for part, alike in columns.items()
    }


def _unnamed(table: Labeled) -> dict[tuple[int, int], Columns]:
    """Columns such as "Re" and "Im", of the one parameter that the text above them names."""
    above = {m.groups() for line in table.table.above for m in S_PARAMETER.finditer(line)}
    columns: Columns = {}
    for column, text in enumerate(table.texts):
        part = _part(text)
        if part not in ("", "other") and table.headings[column].role != "frequency":
            columns.setdefault(part, []).append(column)
    if len(above) != 1 or not columns:
        return {}
    to, source = above.pop()
    return {(int(to) - 1, int(source) - 1): columns}


def with_analyzer_header(table: Table) -> Table:
    """A table of Keysight's handheld analyzers, with the headings that its comments give."""
    comments = [*table.above[::-1], *(text[:300] for _, text in table.remarks)]
    if table.separator != cells.SPACES:
        # A spreadsheet that saves the file again pads each comment, and may change its commas.
        comments = [",".join(cells.split(line, table.separator)) for line in comments]
    settings = {m[1]: m[2].strip() for m in map(_SETTING.match, comments) if m}
    first, *traces = (name.strip() for name in settings.get("DATA", "").split(","))
    each, spare = divmod(table.width - 1, max(len(traces), 1))
    if not traces or spare or each not in (1, 2):
        return table
    units = [settings.get("DATA UNIT", "")] if each == 1 else ["", ""]
    header = [f"{name} {unit}".strip() for name in traces for unit in units]
    return replace(table, header=[f"{first} {settings.get('FREQ UNIT', '')}".strip(), *header])


def side_by_side(tables: Sequence[Table]) -> list[Table]:
    """The tables, with those that hold other parameters at the same frequencies made one."""
    sweeps = [
        table
        for table in tables
        if table.header
        and parse_heading(table.header[0]).role == "frequency"
        and any(map(S_PARAMETER.search, table.header))
    ]
    if not 1 < len(sweeps) <= 2 * MAX_NAMED_PORTS**2:
        return list(tables)
    first, headings = sweeps[0], [text for table in sweeps for text in table.header[1:]]
    named = [text for text in headings if S_PARAMETER.search(text)]
    if len(set(named)) < len(named) or any(
        (table.header[0], table.texts(0)) != (first.header[0], first.texts(0))
        or any(len(row) != len(table.header) for row in table.rows)
        for table in sweeps
    ):
        return list(tables)
    rows = [
        [pieces[0][0], *(cell for piece in pieces for cell in piece[1:])]
        for pieces in zip(*(table.rows for table in sweeps), strict=True)
    ]
    skipped = [line for table in sweeps for line in table.skipped]
    joined = replace(first, header=[first.header[0], *headings], rows=rows, skipped=skipped)
    return [joined, *(table for table in tables if table not in sweeps)]
