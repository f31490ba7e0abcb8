"""Far fields from tables: turntables, CST, HFSS, FEKO and NSI."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from lenswright.arrays import Floats, Ints
from lenswright.measurement.readers.cuts import Sweep, check_count, pattern_of, plane_name
from lenswright.measurement.readers.job import frequency_above
from lenswright.measurement.readers.labeled import Labeled
from lenswright.measurement.readers.levels import Trace, field_columns, traces
from lenswright.measurement.readers.variables import codes, setting, variables
from lenswright.measurement.records import Pattern
from lenswright.reading.table import Table

ANGLES = ("theta", "phi", "angle", "elevation")

_POLARIZATION = re.compile(r"(?i)\b(?:\w|co|cross)[ -]?pol(?:ar\w*)?\b")
_PHI = re.compile(r"(?i)phi\s*=\s*'?(-?\d{1,3}(?:\.\d{1,9})?)")


def looks_like_a_cut(angles: Floats, levels: Floats) -> bool:
    """Whether two unnamed columns span angles as a turntable does, with levels that suit dB."""
    valid = np.isfinite(angles) & np.isfinite(levels)
    angles, levels = angles[valid], levels[valid]
    if len(angles) < 5 or np.abs(angles).max() > 361 or np.abs(levels).max() > 300:
        return False
    low, high, step = angles.min(), angles.max(), np.median(np.diff(np.sort(angles)))
    turn = high - low + 1.5 * step >= 360
    centered = abs(low + high) <= 1.5 * step and high >= 5
    half = low == 0 and high in (90, 180)
    return bool(
        np.ptp(levels) >= 3
        and (turn or (levels.min() < -3 and (centered or half or low < -5 < 5 < high)))
    )


def read_far_field(tables: Sequence[Labeled]) -> Pattern:
    """The cuts of one or more tables with the same columns."""
    job, sweeps, units = tables[0].job, list[Sweep](), set[str]()
    check_count(len(tables), job)
    frequency = job.frequency
    for number, table in enumerate(tables):
        found, rows = traces(table), table.table
        # A table that names no frequency of its own is at that of the table before it.
        frequency = frequency_above(rows.above[1:]) or frequency
        axes = _axes(table, frequency)
        for trace in found:
            units.add(trace.unit)
            if (empty := ~np.isfinite(trace.levels + axes.angles[axes.swept])).any():
                message = f"Points without an angle or a level are not used: {rows.places(empty)}."
                job.tell("points-invalid", message)
            label = trace.title if len(found) > 1 else _polarization(rows, len(tables))
            sweeps += _sweeps(table, axes, trace, label, number)
            check_count(len(sweeps), job)
    above = " ".join(tables[0].table.above).lower()
    if re.search(r"near[ -]?field", above) and not re.search(r"far[ -]?field", above):
        message = "The file says that it holds a near field. Its beam is not that of the far field."
        job.tell("not-far-field", message, "warning")
    return pattern_of(sweeps, job, "far-field table", "dBi" if units == {"dBi"} else "dB")


def _polarization(table: Table, count: int) -> str:
    """The polarization that stands beside the header, or in the title of one of several tables."""
    match = _POLARIZATION.search(" ".join(table.above[: 1 + (count > 1)]))
    return match[0] if match and match[0] not in " ".join(table.header) else ""


@dataclass(frozen=True, eq=False)
class _Axes:
    """Where each row of a table was taken. Angles go by their roles."""

    angles: dict[str, Floats]
    held: dict[str, Floats]
    """The angles in degrees, rounded to what a positioner holds still."""
    swept: str
    across: str | None
    """The second angle of a raster in azimuth and elevation."""
    frequencies: Floats
    variables: list[int]
    groups: list[Ints]
    """The rows of each sweep, or of each raster, in the file's order."""


def _axes(table: Labeled, frequency: float | None) -> _Axes:
    columns = {role: column for role in ANGLES if (column := table.find(role)) is not None}
    angles = {role: table.angles(column, role) for role, column in columns.items()}
    # An encoder's last digit wanders while its axis stands still.
    held: dict[str, Floats] = {
        role: np.nan_to_num(np.round(np.degrees(values), 1)) for role, values in angles.items()
    }
    counts = {role: len(np.unique(values)) for role, values in held.items()}
    swept = "theta" if counts.get("theta", 0) >= 10 else max(counts, key=lambda role: counts[role])
    across = {"angle": "elevation", "elevation": "angle"}.get(swept)
    across = across if counts.get(across or "", 0) >= 10 else None
    used = {*columns.values(), *field_columns(table)}
    frequencies = np.full(len(table.table.rows), frequency or 0.0)
    if (column := table.find("frequency")) is not None:
        used.add(column)
        stated = table.frequencies()
        frequencies = frequencies if stated is None else np.nan_to_num(stated)
    others = [values for role, values in held.items() if role != swept]
    found = variables(table, angles[swept], codes(frequencies, *others), used)
    keys = codes(
        frequencies,
        *(values for role, values in held.items() if role not in (swept, across)),
        *([cell[:100] for cell in table.table.texts(column)] for column in found),
    )
    check_count(int(keys.max()) + 1, table.job)
    groups = np.split(np.argsort(keys, kind="stable"), np.cumsum(np.bincount(keys))[:-1])
    groups.sort(key=lambda rows: rows[0])
    return _Axes(angles, held, swept, across, frequencies, found, groups)


def _angle_name(table: Labeled, role: str) -> str:
    """What to call an angle: by its heading, if that says more than its role does."""
    heading = table.headings[table.find(role) or 0]
    if heading.words[:1] in (("alpha",), ("epsi",), ("epsil",), ("epsilon",)):
        return "alpha" if role == "angle" else "epsilon"
    if role == "angle":
        return " ".join(heading.words) if {"theta", "phi"} <= table.roles else "azimuth"
    return role


def _sweeps(table: Labeled, axes: _Axes, trace: Trace, label: str, number: int) -> Iterator[Sweep]:
    angles, held, swept = axes.angles, axes.held, axes.swept
    fixed = [role for role in angles if role not in (swept, axes.across)]
    shown = [r for place, r in enumerate(fixed) if np.ptp(held[r]) or not (place or axes.across)]
    titled = frequency_above([trace.title])
    for rows in axes.groups:
        frequency = titled or float(axes.frequencies[rows[0]]) or None
        at = {role: math.radians(held[role][rows[0]]) for role in fixed}
        places = {role: plane_name(_angle_name(table, role), at[role]) for role in shown}
        settings = [setting(table.table, column, rows[0]) for column in axes.variables]
        if axes.across:
            peak = rows[np.argmax(np.nan_to_num(trace.levels[rows], nan=-np.inf))]
            for along, other in (("angle", "elevation"), ("elevation", "angle")):
                line = rows[held[other][rows] == held[other][peak]]
                through = f"{_angle_name(table, along)} through the peak"
                title = ", ".join(filter(None, (label, *settings, *places.values(), through)))
                yield Sweep(title, angles[along][line], trace.levels[line], frequency)
            continue
        phi, family = at.get("phi", 0.0), label
        if "phi" not in at and (match := _PHI.search(trace.title)):
            phi, family = math.radians(float(match[1])), _PHI.sub("", trace.title)
        name = ", ".join(filter(None, (label, *settings, *places.values()))) or (
            trace.title if table.table.header else "cut"
        )
        plane = phi if swept == "theta" else None
        pattern = (family, number, *settings, *(at[role] for role in fixed if role != "phi"))
        yield Sweep(name, angles[swept][rows], trace.levels[rows], frequency, plane, pattern)
