"""Quantities as people type them, converted to mm, GHz and degrees."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from lenswright.errors import InputError

SPEED_OF_LIGHT = 299.792458  # mm·GHz

_QUANTITY = re.compile(r"([+-]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][+-]?\d+)?)\s*(.*)", re.ASCII)
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def wavelength(frequency: float) -> float:
    """Free-space wavelength in mm at a frequency in GHz."""
    return SPEED_OF_LIGHT / frequency


def wavenumber(frequency: float) -> float:
    """Free-space wavenumber in rad/mm at a frequency in GHz."""
    return 2 * math.pi * frequency / SPEED_OF_LIGHT


def tidy(value: float) -> float:
    """Drop the last binary digits, so that 11 mil is 0.2794 and survives being written out."""
    return float(f"{value:.13g}")


def rounded(value: float, digits: int = 3) -> float:
    """To so many significant digits, for a size that a person will read and type."""
    return float(f"{value:.{digits}g}")


def round_up(value: float, step: float) -> float:
    """The next whole step, such as 0.5 or 0.01. Rounding noise does not add one."""
    return math.ceil(value * (1 / step) - 1e-9) / (1 / step)


def round_down(value: float, step: float) -> float:
    """The last whole step, so that a limit which a message offers is itself accepted."""
    return math.floor(value * (1 / step)) / (1 / step)


@dataclass(frozen=True)
class Quantity:
    """A kind of quantity: the unit of a bare number, and each other unit's size in that one."""

    name: str
    unit: str
    factors: Mapping[str, float]

    def factor(self, unit: str) -> float | None:
        """The size of `unit`, in any letter case, or None if it is not a unit of this kind."""
        spelled = unit.strip().replace("µ", "u").replace("μ", "u").lower()
        return next((f for name, f in self.factors.items() if name.lower() == spelled), None)

    def parse(self, value: object) -> float:
        """A bare number, or text such as "280 um", as a finite number of `self.unit`."""
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise InputError(f"is not {self.name}. {self._example()}")
        try:
            number = self._parse_text(value) if isinstance(value, str) else float(value)
        except OverflowError:
            number = math.inf
        if not math.isfinite(number):
            raise InputError(f"is not finite. {self._example()}")
        return tidy(number)

    def _parse_text(self, text: str) -> float:
        match = _QUANTITY.fullmatch(" ".join(text.replace("−", "-").split()))
        if match is None:
            raise InputError(f"is not {self.name}. {self._example()}")
        digits, unit = match.groups()
        if _THOUSANDS.fullmatch(digits):
            raise InputError(
                "has a comma that could mark decimals or thousands. "
                f"Write {digits.replace(',', '.')} or {digits.replace(',', '')}."
            )
        try:
            number = float(digits.replace(",", "."))
        except ValueError:
            raise InputError(f"has more than one decimal mark. {self._example()}") from None
        factor = self.factor(unit) if unit else 1.0
        if factor is None:
            fix = f"Use {', '.join(self.factors)}." if self.factors else "Leave it out."
            if unit == "%" and not self.factors:
                fix = f"Write it as a fraction: {number / 100:g}, unless the key ends in _percent."
            raise InputError(f"has the unit '{unit}', which does not fit {self.name}. {fix}")
        return number * factor

    def _example(self) -> str:
        if not self.unit:
            return "Write a plain number, such as 2.5."
        return f'Write a number of {self.unit}, or add a unit: "2.5 {self.unit}".'


NUMBER = Quantity("a number", "", {})
LENGTH = Quantity(
    "a length",
    "mm",
    {
        "mm": 1.0,
        "um": 1e-3,
        "nm": 1e-6,
        "cm": 10.0,
        "m": 1e3,
        "in": 25.4,
        "inch": 25.4,
        "inches": 25.4,
        '"': 25.4,
        "mil": 0.0254,
        "mils": 0.0254,
        "thou": 0.0254,
        "micron": 1e-3,
        "microns": 1e-3,
    },
)
FREQUENCY = Quantity(
    "a frequency", "GHz", {"GHz": 1.0, "MHz": 1e-3, "kHz": 1e-6, "Hz": 1e-9, "THz": 1e3}
)
ANGLE = Quantity(
    "an angle",
    "deg",
    {"deg": 1.0, "degree": 1.0, "degrees": 1.0, "°": 1.0, "rad": 180 / math.pi},
)
DECIBELS = Quantity("a level", "dB", {"dB": 1.0, "dBi": 1.0})
