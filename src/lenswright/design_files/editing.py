"""A design's own text with some keys changed, and its comments and order kept."""

import copy
import textwrap
from collections.abc import Mapping, MutableMapping, Sequence
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import InlineTable, Item

from lenswright import templates
from lenswright.design_files.loading import Source, load
from lenswright.design_files.overrides import apply_overrides
from lenswright.designs.base import Design
from lenswright.errors import InputError
from lenswright.reading.text import parse_toml, read_text

_WIDTH = 98


def edited_text(
    source: Source, steps: Mapping[str, Mapping[str, Any]], design: Design, preface: Sequence[str]
) -> str:
    """The text of `source` after each table of overrides in `steps`, which give `design`.

    A changed line gets the step's name as its comment. The rows of a file that the source names
    are written out, so that the text holds wherever it is saved. `preface` is the first comment.
    """
    return "\n".join([*comment_lines(*preface), "", changed_text(text_of(source), steps, design)])


def comment_lines(*paragraphs: str) -> list[str]:
    """Text as the comment lines of a design file. An empty paragraph is a bare mark."""
    rows = (row for paragraph in paragraphs for row in textwrap.wrap(paragraph, _WIDTH) or [""])
    return [f"# {row}".rstrip() for row in rows]


def changed_text(text: str, steps: Mapping[str, Mapping[str, Any]], design: Design) -> str:
    """The same for a file's text. A step without a name leaves the comments as they are."""
    document = tomlkit.parse(text)
    data, whole = document.unwrap(), design.as_data()
    for label, changes in steps.items():
        old = copy.deepcopy(data)
        apply_overrides(data, changes, type(design))
        _update(document, old, data, label)
    _update(document, data, _with_rows(data, whole), "from the file")
    text = tomlkit.dumps(document)
    if not _gives(text, whole):
        # Tables that are spread over the file in some ways cannot be edited in place.
        notes = [line for line in text.splitlines() if line.lstrip().startswith("#")]
        text = "\n".join([*notes, "", tomlkit.dumps(whole)])
    return text


def text_of(source: Source) -> str:
    """A file's or a template's own text, or else the complete design."""
    if isinstance(source, Design | Mapping):
        return tomlkit.dumps(load(source).as_data())
    if str(source) in templates.names() and not Path(source).is_file():
        return templates.text(str(source))
    return read_text(Path(source))


def _gives(text: str, whole: Mapping[str, Any]) -> bool:
    try:
        read = load(parse_toml(text, "the design")).as_data()
    except InputError:
        return False
    return all(read.get(key) == whole.get(key) for key in {*read, *whole} - {"name", "calibration"})


def _with_rows(data: Any, whole: Any) -> Any:
    if isinstance(data, dict) and isinstance(whole, dict):
        return {key: _with_rows(value, whole.get(key)) for key, value in data.items()}
    return whole if isinstance(data, str) and isinstance(whole, list) else data


def _update(
    table: MutableMapping[str, Any], old: Mapping[str, Any], new: Mapping[str, Any], label: str
) -> None:
    for key in [key for key in old if key not in new]:
        del table[key]
    for key, value in new.items():
        if key in old and value == old[key]:
            continue
        if isinstance(value, dict):
            if not isinstance(old.get(key), dict):
                table[key] = tomlkit.table()
            _update(table[key], old[key] if isinstance(old.get(key), dict) else {}, value, label)
            continue
        item, was = _item(value), table.get(key)
        if isinstance(table, InlineTable) or not label:
            table[key] = value if isinstance(table, InlineTable) else item
            continue
        own = was.trivia.comment.lstrip("# ") if isinstance(was, Item) else ""
        short = key in old and len(before := tomlkit.item(old[key]).as_string()) < 30
        note = f"{label}, was {before}" if short else label
        table[key] = item
        item.trivia.comment_ws, item.trivia.comment = "  ", f"# {note}; {own}".removesuffix("; ")


def _item(value: Any) -> Item:
    """A list of rows has a line for each."""
    if not (
        isinstance(value, list | tuple) and value and isinstance(value[0], dict | list | tuple)
    ):
        plain: Item = tomlkit.item(value)
        return plain
    rows = tomlkit.array()
    for row in value:
        inline = tomlkit.inline_table()
        inline.update(row if isinstance(row, dict) else {})
        rows.append(inline if isinstance(row, dict) else list(row))
    return rows.multiline(True)
