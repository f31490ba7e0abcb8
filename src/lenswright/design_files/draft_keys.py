"""A design's keys as the fields of a form, and what is typed into those as values."""

import json
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, get_origin

from lenswright.design_files.overrides import parse_overrides
from lenswright.designs import design_class
from lenswright.designs.base import Design
from lenswright.designs.given import Given
from lenswright.fabrication.catalogue import catalogue
from lenswright.fabrication.materials import Material
from lenswright.fabrication.processes import Process
from lenswright.fabrication.tunables import TunableMaterial
from lenswright.reading.explain import described_keys, table_at
from lenswright.schema import members

_CATALOGUES = (
    (Process, "name", "processes"),
    (Material, "name", "materials"),
    (TunableMaterial, "material", "ferroelectrics"),
)


def keys_of(design: Design, stated: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """A key with a NAME in it is given once for each name that the design uses."""
    whole = design.as_data()
    for key in _described(type(design)):
        for path in _paths(key["name"].split("."), whole):
            name = ".".join(path)
            given, value = Given(stated).value(name), Given(whole).value(name)
            yield key | {
                "name": name,
                "stated": None if given is None else _as_text(given, key),
                "effective": None if value is None else _as_text(value, key),
            }


def typed_value(kind: object, key: str, words: str) -> Any:
    """What `--set` would make of the words, unless the key's type says better."""
    if not (words := words.strip()):
        return None
    types = {
        one["name"]: one["type"] for one in _described(design_class(str(kind).strip().lower()))
    }
    if types.get(key) == "text":
        return words
    value = parse_overrides(f"value={words}")["value"]
    if types.get(key) == "list" and not isinstance(value, list | None):
        listed = parse_overrides(f"value=[{words}]")["value"]
        return listed if isinstance(listed, list) else value
    return value


@cache
def _described(schema: type[Design]) -> list[dict[str, Any]]:
    """A list of tables is one value, so the keys of its rows are left out."""
    found, lists = [], list[str]()
    for key in described_keys(schema):
        if key["name"].startswith(tuple(lists)):
            continue
        *parents, last = key["name"].split(".")
        table: Any = table_at(schema, parents)
        field = table.model_fields[last]
        kind = _type(list(members(field.annotation)), key)
        if kind == "list":
            lists.append(f"{key['name']}.")
        groups = [g for cls, name, g in _CATALOGUES if issubclass(table, cls) and last == name]
        found.append(
            key
            | {
                "type": kind,
                "choices": [*key["choices"], *[True, False] * (bool in members(field.annotation))],
                "suggestions": [name for group in groups for name in catalogue(group)],
                "optional": type(None) in members(field.annotation),
            }
        )
        if kind == "table" and any(get_origin(one) is dict for one in members(field.annotation)):
            found.append(found[-1] | {"name": f"{key['name']}.NAME", "optional": True})
    return found


def _type(types: list[Any], key: Mapping[str, Any]) -> str:
    if any(get_origin(one) in (tuple, list) for one in types):
        return "list"
    if key["keys"]:
        return "table"
    if any(get_origin(one) is dict for one in types) or float in types:
        return "value"
    if int in types:
        return "whole"
    return "text" if str in types else "choice" if key["choices"] or bool in types else "value"


def _paths(pattern: list[str], data: Any) -> Iterator[list[str]]:
    if not pattern:
        yield []
        return
    table = data if isinstance(data, Mapping) else {}
    for name in table if pattern[0] == "NAME" else pattern[:1]:
        yield from ([name, *rest] for rest in _paths(pattern[1:], table.get(name)))


def _as_text(value: Any, key: Mapping[str, Any]) -> str:
    """Without the key's own unit, which a form shows beside the field."""
    if key["type"] == "table":
        return ""
    if isinstance(value, str):
        return value.removesuffix(f" {key['unit']}") if key["unit"] else value
    return _inline(value)


def _inline(value: Any) -> str:
    """As TOML on one line."""
    if isinstance(value, Mapping):
        return f"{{{', '.join(f'{json.dumps(k)} = {_inline(v)}' for k, v in value.items())}}}"
    if isinstance(value, list):
        return f"[{', '.join(map(_inline, value))}]"
    return f"{value:.12g}" if isinstance(value, float) else json.dumps(value, ensure_ascii=False)
