"""The vertices of a PLY file, as 3-D scanners write it, in text or in binary."""

import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from lenswright.arrays import Floats
from lenswright.errors import InputError
from lenswright.measurement.readers.job import Job, unit_above
from lenswright.measurement.readers.surfaces import surface_of
from lenswright.measurement.records import HeightMap, PointCloud, Profile
from lenswright.reading.layout import MAX_LINES, split_lines
from lenswright.reading.table import LARGEST, Table

_TYPES = {
    name: code
    for code, names in {
        "i1": "char int8",
        "u1": "uchar uint8",
        "i2": "short int16",
        "u2": "ushort uint16",
        "i4": "int int32",
        "u4": "uint uint32",
        "f4": "float float32",
        "f8": "double float64",
    }.items()
    for name in names.split()
}
_ORDERS = {"binary_little_endian": "<", "binary_big_endian": ">", "ascii": ""}


@dataclass
class _Element:
    """A property is its name, its type, and the type of its length if it is a list."""

    name: str
    count: int
    properties: list[tuple[str, str, str | None]] = field(default_factory=list)


def is_ply(data: bytes) -> bool:
    """Whether the bytes start as a PLY file does."""
    return bool(re.match(rb"(\xef\xbb\xbf)?ply[ \t]*[\r\n]", data))


def read_ply(data: bytes, job: Job) -> HeightMap | PointCloud | Profile:
    """The points. Faces, normals and colors are passed over."""
    end = data.find(b"end_header", 0, 100_000)
    if end < 0:
        raise job.error("is a PLY file whose header has no end. Export it again.")
    header = data[:end].decode("latin-1").splitlines()
    order, (*before, vertices) = _layout([line.split() for line in header], job)
    if not order and b"\n" not in data[:end]:
        data = data.replace(b"\r", b"\n")
    body = data[data.find(b"\n", end) + 1 :]
    if order:
        start = 0
        for element in before:
            _, start = _from_binary(body, start, element, order, job)
        columns, _ = _from_binary(body, start, vertices, order, job)
        points = np.column_stack([columns[axis] for axis in "xyz"])
        points[~(np.abs(points) <= LARGEST)] = np.nan
    else:
        skip = sum(element.count for element in before)
        points = _from_text(body, skip, vertices, len(header) + 2, job)
    unit = unit_above(line.removeprefix("comment").strip()[:300] for line in header)
    points[:, :2] *= job.scale(unit, "x and y")
    points[:, 2] *= job.scale(unit, "z", vertical=True)
    return surface_of(points, job, "PLY")


def _layout(header: list[list[str]], job: Job) -> tuple[str, list[_Element]]:
    """The byte order, and the elements up to the vertices."""
    order, elements = None, list[_Element]()
    for number, words in enumerate(header, start=1):
        match words:
            case ["format", name, _] if name in _ORDERS:
                order = _ORDERS[name]
            case ["element", *_] if elements and elements[-1].name == "vertex":
                break
            case ["element", name, size] if size.isdecimal() and len(size) < 15:
                elements.append(_Element(name, int(size)))
            case ["property", *_, name] if elements and any(
                name == other for other, _, _ in elements[-1].properties
            ):
                raise job.error(f"names the property '{name[:40]}' twice.", number)
            case ["property", kind, name] if elements and kind in _TYPES:
                elements[-1].properties.append((name, _TYPES[kind], None))
            case ["property", "list", length, kind, name] if (
                elements and kind in _TYPES and _TYPES.get(length, "f")[0] != "f"
            ):
                elements[-1].properties.append((name, _TYPES[kind], _TYPES[length]))
            case ["property" | "element", *_]:
                raise job.error("is not an element or a property of a type that PLY has.", number)
    last = elements[-1] if elements else _Element("", 0)
    plain = {name for name, _, length in last.properties if length is None}
    if order is None or last.name != "vertex" or not last.count or not set("xyz") <= plain:
        raise job.error("is a PLY file that has no vertices of x, y and z.")
    if last.count > MAX_LINES or sum(element.count for element in elements) > 3 * MAX_LINES:
        raise job.error(f"has more than the limit of {MAX_LINES:,} points. Thin it out.")
    return order, elements


def _cut_short(element: _Element, job: Job) -> InputError:
    what = "vertices" if element.name == "vertex" else f"elements '{element.name[:40]}'"
    return job.error(f"ends before its {element.count:,} {what} do. Export it again.")


def _from_binary(
    body: bytes, start: int, element: _Element, order: str, job: Job
) -> tuple[dict[str, Floats], int]:
    """An element's x, y and z, and the place where it ends."""
    places: dict[str, Sequence[int]] = {}
    sizes = [int(code[1]) for _, code, _ in element.properties]
    if all(length is None for _, _, length in element.properties):
        end = start + element.count * sum(sizes)
        for (name, _, _), size in zip(element.properties, sizes, strict=True):
            places[name] = range(start, end, sum(sizes))
            start += size
    else:
        places, end = _walk(body, start, element, order, job)
    if end > len(body):
        raise _cut_short(element, job)
    raw, columns = np.frombuffer(body, np.uint8), {}
    for name, code, length in element.properties:
        if name in ("x", "y", "z") and length is None:
            cells = raw[np.array(places[name], dtype=np.int64)[:, None] + np.arange(int(code[1]))]
            with np.errstate(invalid="ignore"):
                columns[name] = cells.view(order + code).ravel().astype(float)
    return columns, end


def _walk(
    body: bytes, place: int, element: _Element, order: str, job: Job
) -> tuple[dict[str, Sequence[int]], int]:
    """Where each x, y and z lies among lists, whose lengths only the data give."""
    places: dict[str, list[int]] = {"x": [], "y": [], "z": []}
    steps = [
        (places.get(name), int(code[1]), length and struct.Struct(order + np.dtype(length).char))
        for name, code, length in element.properties
    ]
    for _ in range(element.count):
        for found, size, length in steps:
            if not length:
                if found is not None:
                    found.append(place)
                place += size
                continue
            count = length.unpack_from(body, place)[0] if place + length.size <= len(body) else -1
            if count < 0:
                raise _cut_short(element, job)
            place += length.size + count * size
    return dict(places), place


def _from_text(body: bytes, skip: int, vertices: _Element, first: int, job: Job) -> Floats:
    count, first = vertices.count, first + skip
    text = b"\n".join(body.split(b"\n", skip + count)[skip : skip + count]).decode("latin-1")
    rows = [line.split() for line in split_lines(text, job.source)]
    names = [name for name, _, _ in vertices.properties]
    table = Table(job.source, " ", names, rows, list(range(first, first + len(rows))))
    if len(rows) < count:
        raise _cut_short(vertices, job)
    for column in (c for c, (_, _, length) in enumerate(vertices.properties) if length):
        # Each list shrinks to the one cell that gives its length.
        for index, row in enumerate(rows):
            length = "".join(row[column : column + 1])
            if not (length.isdecimal() and len(length) < 9 and int(length) < len(row) - column):
                raise table.fault(index, "has a list that is not as long as it says.")
            del row[column + 1 : column + 1 + int(length)]
    table.require_width(len(names), f"values, and a vertex has {len(names)}.")
    return np.column_stack([table.numbers(names.index(axis)) for axis in "xyz"])
