"""The record of a network, and S-parameters from the tables of analyzers and solvers."""

import re
from contextlib import suppress
from dataclasses import replace

import numpy as np

from lenswright.arrays import Complexes, Floats
from lenswright.errors import listed
from lenswright.measurement.readers.far_fields import ANGLES
from lenswright.measurement.readers.job import Job, frequency_above
from lenswright.measurement.readers.labeled import Labeled
from lenswright.measurement.readers.network_columns import Columns, parameter_columns, time_column
from lenswright.measurement.readers.variables import require_one
from lenswright.measurement.records import Network
from lenswright.reading.table import LARGEST, Table
from lenswright.wording import counted

_ROLE_ENDINGS = {"phase": "deg", "real": "re", "imaginary": "im", "magnitude": "mag"}
_REFERENCE = re.compile(r"(?i)(?:port ?z|\bz[o0])\W{0,2}(\d{1,2})|ref\w*\W{0,2}imp")
_STATED_REFERENCE = re.compile(
    r"(?i)\b(?:z[o0]|(?:reference|system|port) impedance)[\s:=,;]{1,9}(\d{1,4}(?:\.\d{1,9})?)\s*"
    r"(?:ohms?|Ω)?[\s,;]*$"
)


def complex_from(first: Floats, second: Floats, form: str, job: Job) -> Complexes:
    """Pairs of numbers in a Touchstone format: "ri", or "ma" or "db" with degrees."""
    if form == "ri":
        return np.asarray(first + 1j * second)
    if form == "ma" and (first < -1e-6).any():
        raise job.error("has negative magnitudes. Are they in dB, or real and imaginary parts?")
    magnitude = 10 ** (first / 20) if form == "db" else first
    return np.asarray(magnitude * np.exp(1j * np.radians(second)))


def network_of(
    frequencies: Floats,
    scattering: Complexes,
    job: Job,
    layout: str,
    impedances: tuple[float, ...] | None = None,
    sigma: tuple[Floats, Floats] | None = None,
) -> Network:
    """The record, with its frequencies put in order."""
    if (frequencies < 0).any():
        raise job.error("has a negative frequency. Check the first column.")
    if (np.diff(frequencies) < 0).any():
        job.tell("frequencies-sorted", "The frequencies do not rise, and were sorted.", "warning")
    order = np.argsort(frequencies, kind="stable")
    if repeats := int((np.diff(frequencies[order]) == 0).sum()):
        said = counted(repeats, "frequency is a repeat", "frequencies are repeats")
        job.tell("frequencies-repeat", f"{said}. All were kept.")
    return Network(
        frequencies=frequencies[order],
        scattering=scattering[order],
        impedances=impedances,
        transmission_sigma=None if sigma is None else (sigma[0][order], sigma[1][order]),
        **job.summary(layout, len(order)),
    )


def referred_to(network: Network, references: Complexes, job: Job) -> Network:
    """The network with its references in ohms, as (frequency, port) in the network's order."""
    if not (np.isfinite(references).all() and (references.real >= 0).all()):
        raise job.error("gives a port an impedance that is no number, or a negative resistance.")
    if (references == references[0].real).all():
        return replace(network, impedances=tuple(references[0].real.tolist()))
    first, last = (
        f"{z.real:.1f}{f' {z.imag:+.1f}j' if abs(z.imag) >= 0.05 else ''} Ω".replace(
            " +", " + "
        ).replace(" -", " - ")
        for z in references[[0, -1], 0]
    )
    if (references == references[0]).all():
        job.tell("reference-complex", f"The data refer to a complex impedance: {first} at port 1.")
    else:
        low, high = network.frequencies[[0, -1]]
        job.tell(
            "not-renormalized",
            "The data are not renormalized, and refer to each port's own impedance. That of port "
            f"1 is {first} at {low:g} GHz and {last} at {high:g} GHz.",
        )
    return replace(network, impedances=None, references=references, findings=tuple(job.findings))


def sweep_in_time(
    times: Floats, frequency: float | None, scattering: Complexes, job: Job, layout: str
) -> Network:
    """The record of a sweep whose rows are seconds, at one frequency if the file gives it."""
    at = f", at {frequency:g} GHz" if frequency else ""
    job.tell(
        "time-sweep",
        f"The file is a sweep in time, from {times.min():g} to {times.max():g} s{at}. Its first "
        "column holds no frequencies.",
        "warning",
    )
    frequencies = np.full(len(times), frequency or np.nan)
    summary = job.summary(layout, len(times))
    return Network(frequencies=frequencies, scattering=scattering, times=times, **summary)


def is_network(table: Labeled) -> bool:
    """Whether the table has S-parameters against frequency or time, and is no pattern or scan."""
    if "frequency" not in table.roles and time_column(table) is None:
        return False
    angles = any(
        heading.role in ANGLES
        and heading.words != ("ph",)
        and len(set(table.table.texts(column))) >= 3
        for column, heading in enumerate(table.headings)
    )
    return not angles and not {"x", "y"} <= table.roles and bool(parameter_columns(table))


def read_network(table: Labeled) -> Network:
    """Each parameter, from its real and imaginary parts or from its magnitude and any phase."""
    job, found, clock = table.job, parameter_columns(table), time_column(table)
    swept = table.find("frequency") if clock is None else clock[0]
    assert swept is not None
    along = table.frequencies() if clock is None else table.table.numbers(swept) * clock[1]
    assert along is not None
    ohms = {c: match for c, text in enumerate(table.texts) if (match := _REFERENCE.search(text))}
    used = {swept, *ohms, *(c for parts in found.values() for cs in parts.values() for c in cs)}
    require_one(table, along, used, "a sweep")
    ports = 1 + max(map(max, found))
    scattering = np.full((len(along), ports, ports), np.nan, dtype=complex)
    complete, bare = np.isfinite(along), []
    for (to, source), columns in found.items():
        values = _parameter(table, columns, f"S{to + 1}{source + 1}")
        scattering[:, to, source] = values
        complete &= np.isfinite(values)
        if not np.iscomplexobj(values):
            bare.append((to, source))
    table.table.refuse(~complete, "lacks a value. Remove that frequency.")
    if bare:
        names = listed([f"S{to + 1}{source + 1}" for to, source in bare])
        job.tell("phase-missing", f"The file gives no phase for {names}.")
    sigma, through = None, found.get((1, 0), {})
    if {"sigma magnitude", "sigma phase"} <= set(through):
        magnitude = table.table.numbers(through["sigma magnitude"][0])
        phase = np.radians(_degrees(table, through["sigma phase"][0]))
        sigma = np.nan_to_num(magnitude), np.nan_to_num(phase)
    layout = "METAS table" if sigma else "table of S-parameters"
    if clock is not None:
        network = sweep_in_time(along, frequency_above(table.table.above), scattering, job, layout)
        return replace(network, without_phase=tuple(bare))
    network = network_of(along, scattering, job, layout, sigma=sigma)
    network = replace(network, without_phase=tuple(bare))
    references = _references(table, ohms, ports)
    if references is None:
        return network
    return referred_to(network, references[np.argsort(along, kind="stable")], job)


def _references(table: Labeled, columns: dict[int, re.Match[str]], ports: int) -> Complexes | None:
    """Each row's references, from columns such as "PortZ[1] re", or from the text above."""
    rows, parts = table.table, dict[tuple[int, str], Floats]()
    for column, match in columns.items():
        part = re.search(r"(?i)\b(im|deg|db)(?:ag\w*)?\b", table.texts[column])
        for port in [int(match[1]) - 1] if match[1] else range(ports):
            key = part[1].lower() if part else "re"
            parts[port, key] = rows.numbers(column, decibels=key == "db")
    for port in range(ports):
        if (port, "db") in parts:
            parts[port, "re"] = 10 ** (parts[port, "db"] / 20)
    if all((port, "re") in parts for port in range(ports)):
        return np.column_stack(
            [
                (parts[port, "re"] + 1j * parts.get((port, "im"), 0.0))
                * np.exp(1j * np.radians(parts.get((port, "deg"), 0.0)))
                for port in range(ports)
            ]
        )
    stated = next(filter(None, map(_STATED_REFERENCE.search, rows.above)), None)
    return stated and np.full((len(rows.rows), ports), complex(stated[1]))


def _degrees(table: Labeled, column: int, name: str = "s21") -> Floats:
    values = table.table.numbers(column)
    in_radians = table.headings[column].unit == "rad" or "rad" in table.headings[column].words
    if not in_radians and not re.search(
        r"(?i)deg|°", table.table.title(column) + table.texts[column]
    ):
        if np.nanmax(np.abs(values), initial=0) < 6.3:
            raise table.job.error(
                f"{table.table.title(column)} could be degrees or radians. Say which with "
                f"--columns {name}_deg={column + 1} or {name}_rad={column + 1}."
            )
        table.job.tell("degrees-assumed", "Phases without a unit were read as degrees.")
    return np.degrees(values) if in_radians else values


def _parameter(table: Labeled, columns: Columns, name: str) -> Complexes | Floats:
    """The values of one parameter, which are real if the table gives no phase."""
    job, rows, role = table.job, table.table, name.lower()
    if {"real", "imaginary"} <= set(columns):
        columns = {part: columns[part] for part in ("real", "imaginary")}
    for part, alike in columns.items():
        if len(alike) > 1 + (part == ""):
            titles = listed([f"'{rows.title(column)}'" for column in alike], 4)
            raise job.error(
                f"has more than one column for {name}: {titles}. Choose with --columns, as in "
                f"{role}_{_ROLE_ENDINGS.get(part, 'db')}={alike[0] + 1}."
            )
    first = {part: alike[0] for part, alike in columns.items()}
    if columns == {"": [first.get("")]} and rows.texts(first[""])[0].endswith(("j", "i", "j)")):
        return _complex_cells(rows, table.use(first[""], name))
    if len(columns) == 1 and len(pair := columns.get("", [])) == 2:
        if all(np.nanmax(np.abs(rows.numbers(column)), initial=0) < 1.5 for column in pair):
            message = (
                f"The two columns of {name} were read as its real and imaginary parts. If they "
                f"are not, give --columns {role}_mag={pair[0] + 1},{role}_deg={pair[1] + 1}."
            )
            job.tell("columns-assumed", message)
            first = {"real": pair[0], "imaginary": pair[1]}
        else:
            first = {}
    if {"real", "imaginary"} <= set(first):
        real, imaginary = (
            rows.numbers(table.use(first[p], f"{name} {p}")) for p in ("real", "imaginary")
        )
        return complex_from(real, imaginary, "ri", job)
    size_part = next((part for part in ("db", "magnitude", "") if part in first), None)
    if size_part is None:
        at = min(map(min, columns.values())) + 1
        raise job.error(
            f"has no pair of columns for {name} that is understood. Name them with --columns, as "
            f"in {role}_db={at},{role}_deg={at + 1} or {role}_re={at},{role}_im={at + 1}."
        )
    size = _magnitude(table, table.use(first[size_part], f"{name} magnitude"), size_part, role)
    if "phase" not in first:
        return size
    phase = _degrees(table, table.use(first["phase"], f"{name} phase"), role)
    return complex_from(size, phase, "ma", job)


def _complex_cells(table: Table, column: int) -> Complexes:
    """A column of numbers such as 0.1-0.2i, as Python and MATLAB write them."""
    values = np.full(len(table.rows), np.nan, dtype=complex)
    for row, cell in enumerate(table.texts(column)):
        with suppress(ValueError):
            values[row] = complex(cell.replace(" ", "").replace("i", "j"))
    table.refuse(~(np.abs(values) < LARGEST), f"has no complex number in {table.title(column)}.")
    return values


def _magnitude(table: Labeled, column: int, part: str, role: str) -> Floats:
    """A linear magnitude. No magnitude is negative, so a column that is can only be in dB."""
    rows, title = table.table, table.table.title(column)
    choice = f"Say which with --columns {role}_db={column + 1} or {role}_mag={column + 1}."
    if part != "db":
        values = rows.numbers(column, decibels=any("inf" in c.lower() for c in rows.texts(column)))
        negative = int((values < -1e-6).sum())
        if not negative and (part or np.nanmax(values, initial=0) <= 1.5):
            return np.abs(values)
        linear = column in table.chosen or re.search(r"(?i)lin", table.texts[column])
        if linear or 2 * negative <= len(values) or not (part or np.nanmin(values) < -1.5):
            raise table.job.error(f"{title} is not plainly in dB, nor a linear magnitude. {choice}")
        table.job.tell("decibels-assumed", f"{title} has no unit, and was read as dB.")
    return np.asarray(10 ** (rows.numbers(column, decibels=True) / 20))
