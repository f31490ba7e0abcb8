"""Columns of numbers that a design file refers to, such as an index profile."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from os import PathLike
from pathlib import Path, PureWindowsPath
from typing import TypeAlias

import numpy as np

from lenswright.errors import InputError
from lenswright.reading.cells import SPREADSHEET_ERROR
from lenswright.reading.layout import tables_in
from lenswright.reading.table import Table
from lenswright.reading.text import read_bytes
from lenswright.wording import counted, joined

GivenFiles: TypeAlias = Mapping[str, str | PathLike[str]]
"""Where each file is, by the name that a design calls it, without any folder."""

_given: ContextVar[GivenFiles | None] = ContextVar("given", default=None)


@contextmanager
def only_files(files: GivenFiles) -> Iterator[None]:
    """Inside the block, a design's keys can name these files and no others."""
    token = _given.set(files)
    try:
        yield
    finally:
        _given.reset(token)


def read_columns(path: Path, *counts: int, headings: Sequence[str] = ()) -> list[list[float]]:
    """The rows of a file with one of `counts` columns of plain numbers, below any title and header.

    Columns of remarks are passed over. `headings` has a pattern for each column, in the wanted
    order, and a column whose heading matches one is moved to its place.
    """
    if (given := _given.get()) is not None:
        if (name := PureWindowsPath(path).name) not in given:
            raise InputError(
                "Only files that are handed over with the design are read here. Add this one, "
                "or write its rows in place of its name."
            )
        path = Path(given[name])
    advice = f"Give {joined(map(str, counts), 'or')} numbers on each line."
    tables = tables_in(read_bytes(path), str(path))
    if not tables:
        raise InputError(f"{path} holds no rows of numbers. {advice}")
    table = max(tables, key=lambda found: (len(_filled(found)) > 1, len(found.rows)))
    for other in tables:
        if other is not table and other.width in counts and other.is_numeric(0):
            raise other.fault(0, "starts a second table. Keep one table in the file.")
    columns = _filled(table)
    if len(columns) not in counts:
        row = next((i for i, cells in enumerate(table.rows) if len(cells) > columns[-1]), 0)
        raise table.fault(row, f"has {counted(len(columns), 'value')}. {advice}")
    values = np.column_stack([table.numbers(c) for c in _ordered(table, columns, headings)])
    table.refuse(np.isnan(values).any(axis=1), f"lacks a value. Give {len(columns)} on each line.")
    return [list(row) for row in values.tolist()]


def _filled(table: Table) -> list[int]:
    """The columns that are meant to hold numbers. One that is spoiled must not pass as remarks."""
    meant = re.compile(rf"\W{{0,3}}\d|(?i:nan)$|{SPREADSHEET_ERROR.pattern}")
    return [c for c in range(table.width) if any(map(meant.match, table.texts(c)))] or [0]


def _ordered(table: Table, columns: list[int], headings: Sequence[str]) -> list[int]:
    """The columns that no heading names keep their order."""
    placed: dict[int, int] = {}
    for place, pattern in enumerate(headings[: len(columns)]):
        free = (c for c in columns if c not in placed.values())
        if len(named := [c for c in free if re.search(pattern, table.title(c), re.I)]) == 1:
            placed[place] = named[0]
    rest = (c for c in columns if c not in placed.values())
    return [placed[place] if place in placed else next(rest) for place in range(len(columns))]
