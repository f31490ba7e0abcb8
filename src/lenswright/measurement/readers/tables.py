"""Which table of a file is the measurement, and which kind of measurement it is."""

import re
from collections.abc import Sequence
from dataclasses import replace

from lenswright.measurement.readers import far_fields, networks, reports, scans, surfaces
from lenswright.measurement.readers.features import is_imagej, read_features
from lenswright.measurement.readers.headings import parse_heading
from lenswright.measurement.readers.job import Job, unit_above
from lenswright.measurement.readers.labeled import Labeled
from lenswright.measurement.readers.levels import level_columns
from lenswright.measurement.readers.network_columns import side_by_side, with_analyzer_header
from lenswright.measurement.readers.shapes import is_matrix, name_by_shape, whole
from lenswright.measurement.readers.variables import BLOCK, in_blocks, picked
from lenswright.measurement.records import Measurement
from lenswright.reading.cells import SPREADSHEET_ERROR
from lenswright.reading.table import Table, line_names
from lenswright.wording import counted

_MARKER = re.compile(r"(?:END|BEGIN)\b")
_SIZES = {
    f"{qualifier}{key}"
    for qualifier in ("", "actual ", "deviation ")
    for key in ("size", "radius", "area")
}


def read_tables(tables: Sequence[Table], job: Job, columns: str | None) -> Measurement:
    """The largest table, together with any others under the same header."""
    if not tables:
        raise job.error(
            "holds no rows of numbers, and is no Touchstone, QIF or PLY file. Export the "
            "measurement as a table."
        )
    families: dict[object, list[Table]] = {}
    tables = side_by_side([with_analyzer_header(table) for table in tables])
    for table in tables:
        families.setdefault(tuple(table.header) or table, []).append(table)
    family = max(families.values(), key=_weight)
    _report_the_rest(family, tables, job)
    if columns is None and surfaces.states_its_size(family[0]):
        if family[0].header:
            raise family[0].fault(0, "follows a line that is no row of heights. Correct that line.")
        return surfaces.read_matrix(family[0], job)
    first = _labeled(family[0], job, columns)
    if networks.is_network(first) or _is_far_field(first):
        family = [block for table in family for block in in_blocks(table)]
    family = picked(family, job)
    if family[0] is not first.table:
        first = _labeled(family[0], job, columns)
    if not networks.is_network(first) and _is_far_field(first):
        return far_fields.read_far_field([first.for_table(whole(table)) for table in family])
    if len(family) > 1:
        numbered = networks.is_network(first) or scans.is_scan(first)
        first = _labeled(_joined(family, job, numbered=numbered), job, columns)
    if columns is None and (turned := reports.turned_report(first.table)):
        job.findings[:] = [found for found in job.findings if found.code != "rows-skipped"]
        first = Labeled(turned, job)
    return _read(first)


def _labeled(table: Table, job: Job, columns: str | None) -> Labeled:
    labeled = Labeled(table, job, columns)
    if not labeled.roles and columns is None and not networks.is_network(labeled):
        name_by_shape(labeled)
    # The number of a block is no column of the file's, so --columns cannot have left it out.
    if table.header[-1:] == [BLOCK]:
        labeled.dismissed.discard(table.width - 1)
    return labeled


def _weight(family: list[Table]) -> int:
    """The cells of a family, which count for more under headings that are understood."""
    known = {parse_heading(text).role for text in family[0].header[:50]} - {"", "counter"}
    cells = sum(len(table.rows) * table.width for table in family)
    return cells * (20 if len(known) > 1 else 1)


def _report_the_rest(family: list[Table], tables: Sequence[Table], job: Job) -> None:
    start, chosen = tables.index(family[0]), set(family)
    # Settings stand before the first table, and may stand again before each of the others.
    settings = {tuple(table.header) for table in tables[:start]} - {()}
    for place, table in enumerate(tables):
        later = place > start and tuple(table.header) not in settings
        if table not in chosen and (later or len(table.rows) > 20 or _has_readings(table)):
            where = table.source.removeprefix(job.source).lstrip(", ")
            job.tell(
                "tables-skipped",
                f"Another table, at line {table.lines[0]}{where and ' of '}{where}, was not read. "
                "To use it, save it as a file of its own.",
                "warning",
            )
            break
    skipped = [line for table in family for line in table.skipped if not _MARKER.match(line[1])]
    if skipped:
        job.tell(
            "rows-skipped",
            f"{counted(len(skipped), 'line')} with no data will be passed over: "
            f"{line_names(number for number, _ in skipped)}. The first is '{skipped[0][1][:60]}'.",
        )
    failed = [
        (line, cell)
        for table in family
        for line, row in zip(table.lines, table.rows, strict=True)
        if "#" in (text := "".join(row)) or "Err:" in text
        for cell in filter(SPREADSHEET_ERROR.fullmatch, row)
    ]
    if failed:
        message = (
            f"A spreadsheet's error, such as {failed[0][1]}, stands in "
            f"{line_names(line for line, _ in failed)}. Those cells count as empty."
        )
        job.tell("cells-failed", message, "warning")


def _has_readings(table: Table) -> bool:
    """Whether a small table's headings mark it as measured, and not as settings."""
    roles = {parse_heading(text).role for text in table.header[:50]}
    return len(table.rows) > 1 and bool(roles & {*_SIZES, "nominal", "level", "gain"})


def _joined(family: list[Table], job: Job, *, numbered: bool) -> Table:
    """One table from the pages of a report, with the number of each if they may be sweeps."""
    if len({unit_above(table.above) for table in family} - {None}) > 1:
        raise job.error("has tables in different units. Save each as a file of its own.")
    rows = [row for table in family for row in table.rows]
    joined = replace(family[0], rows=rows, lines=[line for t in family for line in t.lines])
    numbers = [str(number) for number, table in enumerate(family, start=1) for _ in table.rows]
    return whole(joined).with_column(BLOCK, numbers) if numbered else joined


def _is_far_field(table: Labeled) -> bool:
    first = table.headings[0]
    # A bare position beside a level is a turntable's.
    if first.words in (("position",), ("pos",)) and not first.unit and level_columns(table):
        table.headings[0] = replace(first, role="angle")
    placed = {"x", "y"} <= table.roles or table.roles & _SIZES or "id" in table.roles
    # Beside a gain or a level in dB, a size or a name is a variable of the design.
    complex_ = any(
        "im" in h.words or "imag" in h.words or h.role == "imaginary" for h in table.headings
    )
    radiates = complex_ or any(table.headings[c].role != "actual" for c in level_columns(table))
    angled = table.roles.intersection(far_fields.ANGLES)
    if not angled or (placed and (scans.is_scan(table) or not radiates)):
        return False
    unnamed = [column for column, heading in enumerate(table.headings) if not heading.role]
    if not level_columns(table) and not complex_ and not table.chosen:
        for column in filter(table.table.is_numeric, unnamed):
            heading = table.headings[column]
            if heading.unit in (None, "ghz", "mhz") and "phase" not in heading.words:
                table.headings[column] = replace(heading, role="actual", unit=None)
    return True


def _read(table: Labeled) -> Measurement:
    rows, roles = table.table, table.roles
    unnamed = len(roles) < 2 and not table.chosen and not networks.is_network(table)
    if unnamed and is_matrix(table):
        return surfaces.read_matrix(rows, table.job)
    whole(rows)
    if networks.is_network(table):
        return networks.read_network(table)
    if scans.is_scan(table):
        return scans.read_scan(table)
    if "frequency" in roles and not table.chosen and not roles & {*_SIZES, "id", "z"}:
        raise table.unrecognized()
    if reports.is_report(table) and not is_imagej(table):
        return reports.read_report(table)
    x, y = table.find("actual x", "x"), table.find("actual y", "y")
    z = table.find("actual z", "z", "actual height", "height")
    if x is None and "radius" in roles and z is not None and "id" not in roles:
        x, roles = table.find("radius"), roles - {"radius"}
    if "id" not in roles and not roles & _SIZES:
        # Heights at scattered places are those of features. A surface calls them z.
        if x is not None and y is not None and z is not None and "z" in table.headings[z].role:
            return surfaces.read_cloud(table, x, y, z)
        axes = [column for column in (x, y, z) if column is not None]
        bare_pair = len(axes) == 1 and rows.width == 2 and not table.chosen
        if bare_pair and "counter" not in roles and rows.is_numeric(0) and rows.is_numeric(1):
            axes = [0, 1]
        if len(axes) == 2:
            others = (c for c, h in enumerate(table.headings) if not h.role and table.texts[c])
            # With no z, a third column of unknown meaning may be what was measured at x and y.
            if (
                z is None
                and not table.chosen
                and any(rows.is_numeric(c) for c in others if c not in axes)
            ):
                raise table.unrecognized()
            return surfaces.read_profile(table, *axes)
    return read_features(table)
