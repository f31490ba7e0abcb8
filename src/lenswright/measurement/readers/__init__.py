"""Measurement files, recognized by their content."""

from dataclasses import replace
from pathlib import Path

from lenswright.measurement.readers import (
    citifile,
    pattern_files,
    ply,
    reports,
    solver_listings,
    touchstone,
)
from lenswright.measurement.readers.job import Job
from lenswright.measurement.readers.tables import read_tables
from lenswright.measurement.records import Measurement
from lenswright.reading.layout import find_tables, split_lines, tables_in
from lenswright.reading.options import option_value
from lenswright.reading.text import decode, read_bytes
from lenswright.reading.workbook import is_workbook
from lenswright.units import FREQUENCY

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_LISTINGS = (
    ("CITIfile", citifile.is_citifile, citifile.citifile_tables),
    ("NEC output", solver_listings.is_nec, solver_listings.nec_tables),
    (
        "CST farfield source",
        solver_listings.is_farfield_source,
        solver_listings.farfield_source_tables,
    ),
)


def read_measurement(
    path: str | Path,
    units: str | None = None,
    columns: str | None = None,
    *,
    frequency: float | str | None = None,
    need_units: bool = True,
    where: str | None = None,
) -> Measurement:
    """Read any measurement file.

    `units`, `columns` and `frequency` are the options of those names, for what the file does not
    say, and `where` picks rows of a table. Lengths of unknown unit are an error. With `need_units`
    false they are a finding instead, and stay as the file has them.
    """
    if frequency is not None:
        frequency = option_value("--frequency", frequency, FREQUENCY, 1e-3, 1e4)
    job = Job(str(path), units, frequency, need_units, where=where)
    data = read_bytes(Path(path))
    if data.startswith((_OLD_WORKBOOK, b"%PDF")):
        raise job.error("is a PDF or an old Office file, which is not read. Export xlsx or CSV.")
    if is_workbook(data):
        return read_tables(tables_in(data, job.source), job, columns)
    if ply.is_ply(data):
        return ply.read_ply(data, job)
    text = decode(data, job.source)
    del data
    if text[:1000].lstrip().startswith(("<?xml", "<QIF", "<!")):
        from lenswright.measurement.readers.qif import read_qif

        return read_qif(text, job)
    # A space that does not break is a plain one, except in a table, where it may group digits.
    table, text = text, text.replace("\xa0", " ")
    lines = split_lines(text, job.source)
    for layout, recognizes, tables_of in _LISTINGS:
        if recognizes(text):
            return replace(read_tables(tables_of(lines, job), job, columns), format=layout)
    if columns is None:
        if touchstone.is_touchstone(text, job.source):
            return touchstone.read_touchstone(lines, job)
        if pattern_files.is_grasp(lines):
            return pattern_files.read_grasp(lines, job)
        if pattern_files.is_msi(text):
            return pattern_files.read_msi(lines, job)
        if pattern_files.is_ffd(lines):
            return pattern_files.read_ffd(lines, job)
        if reports.is_pcdmis(text):
            return reports.read_pcdmis(lines, job)
    if table != text:
        lines = split_lines(table, job.source)
    return read_tables(find_tables(lines, job.source), job, columns)
