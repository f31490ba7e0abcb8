"""The text of a redesigned template, with only such comments as are still true."""

import re
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from itertools import takewhile
from typing import Any

import tomlkit

from lenswright.design_files.editing import comment_lines
from lenswright.designs.base import Design
from lenswright.designs.given import Given
from lenswright.fabrication.processes import Process
from lenswright.reading.explain import described_keys

_COMMENT_COLUMN = 26
_OF_THE_ORIGINAL = re.compile(
    r"\d\s*(mm|um|in|mil|GHz|dBi)\b|W[RM]-\d|-band|"
    r"thesis|paper|report|prototype|usual|optimize |^\s*[\[\]{]"
)
"""What ties a remark to the template's own frequency, size or source."""
_BARE_NUMBERS = "Bare numbers are mm, GHz and degrees. Any value also takes a unit."


def rewritten(
    text: str, data: Mapping[str, Any], design: Design, scale: float, preface: Sequence[str]
) -> str:
    """The template's `text` with the values of `data`, which give `design`. Its wavelength is
    `scale` times the template's, and `preface` takes the place of the first comment."""
    document = tomlkit.parse(text[re.search(r"(?m)^[^#\s]", text).start() :])  # type: ignore[union-attr]
    units = {key["name"]: key["unit"] for key in described_keys(type(design))}
    old = Given(document.unwrap())
    _update(document, {key: value for key, value in data.items() if key != "name"}, units)
    body = _commented(tomlkit.dumps(document), old, design, scale, units)
    heading = "\n".join(comment_lines(*preface, _BARE_NUMBERS))
    return heading + "\n\n" + re.sub(r"\n+(\[[a-z]|\n)", _spaced, "\n".join(body)).strip() + "\n"


def introduction(text: str) -> list[str]:
    """What a template's first comment says under its title, if that holds for any frequency."""
    lines = takewhile(lambda line: line.startswith("#"), text.splitlines()[1:])
    said = " ".join(line[1:].strip() for line in lines if "Bare numbers" not in line).strip()
    return [said] if said and not _OF_THE_ORIGINAL.search(said) else []


def _spaced(match: re.Match[str]) -> str:
    return "\n\n" + match[1].strip()


def _update(table: Any, data: Mapping[str, Any], units: Mapping[str, str], path: str = "") -> None:
    for key in [key for key in table if key not in data]:
        del table[key]
    for key, value in data.items():
        if isinstance(value, dict):
            _update(table.setdefault(key, tomlkit.table()), value, units, f"{path}{key}.")
        elif key not in table or table.unwrap()[key] != value:
            unit = units.get(path + key) if isinstance(value, int | float) else None
            table[key] = f"{value:.10g} {unit}" if unit in ("mm", "GHz") else value


def _commented(
    text: str, old: Given, design: Design, scale: float, units: Mapping[str, str]
) -> Iterator[str]:
    table, block, new = "", list[str](), Given(tomllib.loads(text))
    for line in [*text.splitlines(), ""]:
        code, _, comment = (piece.rstrip() for piece in line.partition("#"))
        offered = re.match(r" ([\w.]+) = ", comment)
        if not code and comment and not offered:
            block.append(line)  # Sentences run over several lines, and stand or fall together.
            continue
        if not any(_OF_THE_ORIGINAL.search(row[1:]) for row in block):
            yield from block
        block = []
        if heading := re.match(r"\[+([\w.]+)", code):
            table = heading[1] + "."
        if not code and offered:
            taken = new.value(table + offered[1]) is not None
            if not (taken or _OF_THE_ORIGINAL.search(comment) or comment.endswith("[")):
                yield line
            continue
        clauses = [c.strip() for c in comment.split(";") if not _OF_THE_ORIGINAL.search(c)]
        key = table + code.partition("=")[0].strip()
        if key in units:
            clauses = _of_value(key, units[key], clauses, old, design, scale)
        remark = "; ".join(filter(None, clauses))
        yield f"{code + '  ':<{_COMMENT_COLUMN}}# {remark}" if remark else code


def _of_value(
    key: str, unit: str, clauses: list[str], old: Given, design: Design, scale: float
) -> list[str]:
    """What was said of a length holds as long as it is the same share of a wavelength."""
    given = Given(design.as_data())
    size, was = given.length(key), old.length(key)
    if key.startswith("process.") and key != "process.name":
        own = given.value(key)
        usual = getattr(Process.model_validate({"name": design.process.name}), key.split(".")[1])
        numbers = isinstance(own, int | float) and isinstance(usual, int | float)
        return [f"the catalogue has {usual:g} {unit}".rstrip()] if numbers and own != usual else []
    if unit != "mm" or size is None:
        plain = isinstance(old.value(key), str | bool) and unit == ""
        return [] if plain and old.value(key) != given.value(key) else clauses
    alike = was is not None and abs(size / (was * scale) - 1) < 0.01
    if (alike and any("wavelength" in clause for clause in clauses)) or size == was:
        return clauses if alike else [c for c in clauses if "wavelength" not in c]
    others = [clause for clause in clauses if alike or clause.startswith("or ")]
    return [f"{size / design.wavelength:.3g} wavelengths", *others]
