"""Adds a fit's values to a calibration file, whole or not at all, keeping the user's comments."""

import os
from collections.abc import Mapping, MutableMapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import tomlkit

from lenswright.errors import InputError, OutputError
from lenswright.fabrication.calibration import CALIBRATION_FORMAT, check_calibration
from lenswright.locks import locked, replace_text
from lenswright.reading.text import MAX_TOML_BYTES, parse_toml, read_text
from lenswright.units import rounded

_NEW_FILE = f"""\
# A Lenswright calibration: give it to `solve`, `build` or `tolerance` with --calibration.
# Bare numbers are mm, GHz and degrees, and sigma is one standard deviation.
format = {CALIBRATION_FORMAT}
"""
_IDENTITY = ("name", "material", "feature")
_LOCK_SECONDS = 30


@dataclass(frozen=True)
class Estimate:
    """A fitted value and its standard uncertainty."""

    value: float
    sigma: float | None
    nominal: float | None = None


def update_calibration(
    path: str | PathLike[str], source: str | PathLike[str], tables: Mapping[str, Mapping[str, Any]]
) -> None:
    """Create or update the file with what was fitted to the measurement file `source`.

    `tables` holds keys of `Calibration` by table, such as `{"material": {"name": "ptfe",
    "permittivity": Estimate(2.06, 0.01)}}`. None removes a key. Other keys stay as they are.
    """
    target = Path(os.path.realpath(path))
    label = "".join(c if c.isprintable() else "?" for c in Path(source).name)[:200]
    try:
        with locked(target, _LOCK_SECONDS):
            text = read_text(Path(path), MAX_TOML_BYTES) if target.exists() else ""
            before = parse_toml(text, str(path))
            check_calibration(before, str(path))
            _refuse_mixing(before, tables, str(path))
            document = tomlkit.parse(text if text.strip() else _NEW_FILE)
            document.setdefault("format", CALIBRATION_FORMAT)
            _merge(document, tables, label)
            updated = tomlkit.dumps(document)
            check_calibration(parse_toml(updated, str(path)), f"The fit cannot go into {path}")
            replace_text(target, updated)
    except OSError as error:
        raise OutputError(
            f"Could not write {path}: {error.strerror or error}. It is as it was. "
            "Close it in any program that has it open, free some space, or name a file that you "
            "can write to."
        ) from None


def _refuse_mixing(
    before: Mapping[str, Any], tables: Mapping[str, Mapping[str, Any]], name: str
) -> None:
    """Values of two processes or materials in one table would pass for those of one."""
    for table in ("process", "material"):
        for key in _IDENTITY:
            old, new = before.get(table, {}).get(key), tables.get(table, {}).get(key)
            if old and new and old.lower() != new.lower():
                raise InputError(
                    f"{name} has {table}.{key} = '{old}', and this fit is for '{new}'. Nothing "
                    f"was changed. Name another file with -o, or delete its [{table}] table."
                )


def _merge(table: MutableMapping[str, Any], values: Mapping[str, Any], source: str) -> None:
    for key, value in values.items():
        if value is None:
            table.pop(key, None)
        elif isinstance(value, Mapping):
            if value:
                _merge(table.setdefault(key, {}), value, source)
        elif isinstance(value, Estimate):
            entry = {"value": _rounded(value.value, 7)}
            if value.sigma is not None:
                entry["sigma"] = _rounded(value.sigma, 2)
            if value.nominal is not None:
                entry["nominal"] = _rounded(value.nominal, 9)
            _set_entry(table, key, {**entry, "source": source})
        elif isinstance(value, tuple | list):
            table[key] = [_rounded(number, 7) for number in value]
        else:
            table[key] = _rounded(value, 7) if isinstance(value, float) else value


def _set_entry(table: MutableMapping[str, Any], key: str, entry: Mapping[str, Any]) -> None:
    old = table.get(key)
    if isinstance(old, MutableMapping) and not isinstance(old, tomlkit.items.InlineTable):
        # The user has spread the entry over lines, which may each carry a comment.
        for stale in set(old) - set(entry):
            del old[stale]
        old.update(entry)
    else:
        inline = tomlkit.inline_table()
        inline.update(entry)
        table[key] = inline


def _rounded(number: float, digits: int) -> float:
    return round(rounded(number, digits), 10) + 0.0
