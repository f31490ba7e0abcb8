"""`--vary KEY=START:STOP:COUNT`, or a list: the values that a sweep gives a key."""

import json
import tomllib
from dataclasses import dataclass
from typing import Any

from lenswright import units
from lenswright.errors import InputError

MAX_POINTS = 10_000
QUANTITIES = (units.LENGTH, units.FREQUENCY, units.ANGLE, units.DECIBELS)

_FORMS = "Write KEY=START:STOP:COUNT, such as lens.diameter=40:80:5, or KEY=FIRST,SECOND,…"


@dataclass(frozen=True)
class Varied:
    """A dotted key and its values. Numbers are in `unit`: mm, GHz, deg, dB or none."""

    key: str
    values: tuple[Any, ...]
    unit: str = ""

    def setting(self, value: Any) -> Any:
        """A value as an override. It keeps its unit, so that a key of another kind refuses it."""
        return f"{value!r} {self.unit}" if self.unit else value


def parse_varied(text: str) -> Varied:
    """A key and its values, from the text of one `--vary`."""
    key, _, spec = (piece.strip() for piece in text.partition("="))
    try:
        if not (key and spec):
            raise InputError(_FORMS)
        if ":" in spec and not spec.startswith("["):
            return _range(key, spec)
        return listed(key, _list(spec))
    except InputError as error:
        raise InputError(f"--vary {text[:80]}: {error}") from None


def listed(key: str, values: list[Any]) -> Varied:
    """A key with the given values. Lengths, frequencies and angles are put in one unit."""
    quantity = _quantity_of(values)
    if quantity is not None:
        values = [_whole(quantity.parse(value)) for value in values]
    try:
        json.dumps(values, allow_nan=False)
    except (TypeError, ValueError):
        raise InputError("a value is no finite number, word or list. Correct it.") from None
    if len(values) < 2:
        raise InputError(f"a sweep needs two values or more; --set gives a key one. {_FORMS}")
    if len(set(map(repr, values))) < len(values):
        raise InputError("a value comes twice. Give each once, and a range two different ends.")
    return Varied(key, tuple(values), quantity.unit if quantity else "")


def _range(key: str, spec: str) -> Varied:
    pieces = [piece.strip() for piece in spec.split(":")]
    if len(pieces) != 3:
        raise InputError(_FORMS)
    *ends, count_text = pieces
    if not (count_text.isdecimal() and len(count_text) < 9 and 2 <= int(count_text) <= MAX_POINTS):
        raise InputError(
            f"COUNT is the number of points, not the step, and '{count_text}' is no whole number "
            f"from 2 to {MAX_POINTS:,}."
        )
    quantity = _shared_quantity(ends, "START and STOP", ":5")
    (start, stop), last = map(quantity.parse, ends), int(count_text) - 1
    values = [units.rounded((start * (last - i) + stop * i) / last, 10) for i in range(last + 1)]
    return Varied(key, listed(key, values).values, quantity.unit)


def parse_ends(spec: str) -> tuple[float, float, str]:
    """LOW:HIGH as two numbers, and the unit that they are then in."""
    ends = [piece.strip() for piece in spec.split(":")]
    if len(ends) != 2:
        raise InputError("Write KEY=LOW:HIGH, such as feed.offset=0:3.")
    quantity = _shared_quantity(ends, "LOW and HIGH", "")
    low, high = map(quantity.parse, ends)
    if low >= high:
        raise InputError("LOW is not below HIGH. Exchange them, or give one value with --set.")
    return low, high, quantity.unit


def _shared_quantity(ends: list[str], names: str, count: str) -> units.Quantity:
    quantity = _quantity_of(ends)
    if quantity is None:
        raise InputError(
            f"{names} are not two numbers of one kind. "
            f"Write them as in a design file: 0.2:0.3{count}, or 8mil:12mil{count}."
        )
    if quantity.unit and any(_parses(units.NUMBER, end) for end in ends):
        unit = next(end for end in ends if not _parses(units.NUMBER, end))
        if not unit.lower().endswith(quantity.unit.lower()):
            raise InputError(f"only '{unit}' has a unit. Give both ends one, or neither.")
    return quantity


def _list(spec: str) -> list[Any]:
    """A TOML array, with or without its brackets, or else words between commas."""
    for text in (spec, f"[{spec}]"):
        try:
            values = tomllib.loads(f"values = {text}")["values"]
        except (ValueError, RecursionError):
            continue
        if isinstance(values, list):
            return values
    words = [word.strip() for word in spec.removeprefix("[").removesuffix("]").split(",")]
    if not all(words):
        raise InputError(f"a value is empty. {_FORMS}")
    return words


def _quantity_of(values: list[Any]) -> units.Quantity | None:
    kinds = (units.NUMBER, *QUANTITIES)
    return next((kind for kind in kinds if all(_parses(kind, value) for value in values)), None)


def _parses(quantity: units.Quantity, value: object) -> bool:
    try:
        quantity.parse(value)
    except InputError:
        return False
    return True


def _whole(value: float) -> float | int:
    return int(value) if value.is_integer() and abs(value) < 1e15 else value
