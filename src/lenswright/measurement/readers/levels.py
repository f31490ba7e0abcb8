"""Which columns of a table hold a field's level, and those levels in dB."""

import re
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from lenswright.arrays import Complexes, Floats
from lenswright.measurement.readers.labeled import NAMED_PORTS, S_PARAMETER, Labeled
from lenswright.measurement.readers.pattern_files import DIPOLE_DBI
from lenswright.physics.patterns import decibels
from lenswright.units import LENGTH

_NOT_A_LEVEL = re.compile(r"(?i)phase|ang_|\bang\b|arg\(|ratio|\bar\b|tilt|uncert|sigma|std")
_POWER = re.compile(r"(?i)gain|dir|power|grlz|abs\(p\s*\)")
_FIELD = re.compile(r"(?i)amp|mag|abs|\br?e_?(total|theta|phi|[xy])?\b")
_TOTAL = re.compile(r"(?i)total|abs\((dir|gain|grlz|realized|rcs|[ehpv]\s*\))")
_ABSOLUTE = re.compile(r"(?i)(gain|dir\w*) ?\(?total|abs\((dir|gain|grlz|realized)")
_PART = re.compile(r"(?i)(?<![a-z])(re|real|im|imag|imaginary)(?![a-z])")
_SETTING = re.compile(r"(?i)power|pwr|atten|phase|tilt|amp|ratio")
_ROLES = ("level", "gain", "power", "field", "actual")


@dataclass(frozen=True, eq=False)
class Trace:
    """A level for each row of a table."""

    title: str
    levels: Floats
    unit: str


def level_columns(table: Labeled) -> list[int]:
    """The columns that hold levels. A total stands for its components."""
    found = [
        column
        for column, (text, heading) in enumerate(zip(table.texts, table.headings, strict=True))
        if heading.role in _ROLES
        or (
            not heading.role
            and heading.unit not in ("deg", "rad")
            and not LENGTH.factor(heading.unit or "")
            and not _NOT_A_LEVEL.search(text)
            and not _PART.search(text)
            and (
                _in_decibels(table, column)
                or any(p.search(text) for p in (_POWER, _FIELD, S_PARAMETER, NAMED_PORTS))
            )
        )
    ]
    found = [column for column in found if not _is_setting(table, column)] or found
    for narrower in (table.chosen, {c for c in found if _TOTAL.search(table.texts[c])}):
        if narrower.intersection(found):
            return sorted(narrower.intersection(found))
    return found


def field_columns(table: Labeled) -> set[int]:
    """The columns that describe the field in any way: levels, components, phases and ratios."""
    words = (_NOT_A_LEVEL, _PART, _FIELD, _POWER, S_PARAMETER, NAMED_PORTS)
    return {
        column
        for column, (text, heading) in enumerate(zip(table.texts, table.headings, strict=True))
        if not _is_setting(table, column)
        and (
            heading.role in (*_ROLES, "phase")
            or _in_decibels(table, column)
            or (
                any(p.search(re.sub(r"(?<=[a-z])(?=Re|Im)", " ", text)) for p in words)
                and not LENGTH.factor(heading.unit or "")
            )
        )
    }


def _is_setting(table: Labeled, column: int) -> bool:
    """Whether a column such as "Power" or "feed_phase" takes a few values, each for a sweep."""
    text = table.texts[column]
    if column in table.chosen or re.search(r"\w\(", text) or not _SETTING.search(text):
        return False
    runs = [len(list(run)) for _, run in groupby(table.table.texts(column))]
    return 1 < len(runs) <= min(runs) == max(runs) and runs[0] >= 3


def components(table: Labeled) -> dict[str, Complexes]:
    """Each field that has a real and an imaginary column, by the rest of their heading."""
    pairs: dict[str, dict[str, int]] = {}
    for column, text in enumerate(table.texts):
        if match := _PART.search(text := re.sub(r"(?<=[a-z])(?=Re|Im)", " ", text)):
            name = re.sub(r"\[.*?\]|[\W_]", "", _PART.sub("", text)).lower()
            pairs.setdefault(name, {})[match[1][0].lower()] = column
    numbers = table.table.numbers
    return {
        name: numbers(table.use(pair["r"], f"real {name}".strip()))
        + 1j * numbers(table.use(pair["i"], f"imaginary {name}".strip()))
        for name, pair in pairs.items()
        if len(pair) == 2
    }


def traces(table: Labeled) -> list[Trace]:
    """Every column of levels, or else the sum of the complex components."""
    if columns := level_columns(table):
        return [read_level(table, column) for column in columns]
    if fields := components(table):
        return [Trace("field", decibels(sum(np.abs(f) ** 2 for f in fields.values())), "dB")]
    raise table.job.error("has angles but no column of levels. Name it with --columns level_db=2.")


def _in_decibels(table: Labeled, column: int) -> bool:
    heading = table.headings[column]
    first = heading.words[0] if heading.words else ""
    return (heading.unit or "").startswith("db") or bool(re.match(r"db(\d|norm|m?$)", first))


def read_level(table: Labeled, column: int) -> Trace:
    """One column in dB. Without a unit, negative values can only be dB."""
    job, text, heading = table.job, table.texts[column], table.headings[column]
    title = table.table.title(column)
    job.columns.setdefault("level", title)
    is_power = (
        heading.role in ("gain", "power")
        or heading.unit in ("w", "mw", "w/m")
        or _POWER.search(text)
    )
    # FEKO and HFSS name gain and directivity without saying that they are over isotropic.
    absolute = _ABSOLUTE.search(text) and "normal" not in text.lower()
    feko = any(line.startswith("#Result Type") for line in table.table.above)
    unit = "dBi" if absolute or heading.unit in ("dbi", "dbic", "dbd") else "dB"
    nsi = heading.words == ("amp",) and "Data starts on next line" in "".join(table.table.above[:1])
    stated = _in_decibels(table, column) or feko or nsi
    linear = not stated and (heading.unit is not None or bool(re.search(r"\[\s*\]", text)))
    # A column of unknown scale is dB if it has a minus sign.
    signed = (cell[:1] in ("-", "−") and len(cell) > 1 for cell in table.table.texts(column))
    values = table.table.numbers(column, decibels=stated or (not linear and any(signed)))
    negative = bool((values < 0).any())
    if stated or (not linear and (negative or heading.role == "level")):
        if not stated:
            job.tell("decibels-assumed", f"{title} has no unit, and was read as dB.")
        if re.search(r"(?i)atten|loss", text) and not negative:
            job.tell("attenuation", f"{title} is an attenuation, so its sign was turned.")
            values = -values
        return Trace(
            title, np.minimum(values, 1000) + (DIPOLE_DBI if heading.unit == "dbd" else 0.0), unit
        )
    if negative:
        raise job.error(
            f"{title} is not in dB, but has negative values. If it is in dB after all, give "
            f"--columns level_db={column + 1}."
        )
    if not linear and column not in table.chosen:
        if not 0 < np.nanmax(values, initial=0) <= 1.001 or not (is_power or _FIELD.search(text)):
            raise job.error(
                f"{title} has no unit, and could be dB or linear. Say which with --columns "
                f"level_db={column + 1}, power={column + 1} or field={column + 1}."
            )
        job.tell(
            "linear-assumed", f"{title} was read as a linear {'power' if is_power else 'field'}."
        )
    return Trace(title, decibels(values if is_power else values**2), unit)
