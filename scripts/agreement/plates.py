"""The plate lenses and drilled discs whose predictions are set beside 3-D solutions."""

import random
from collections.abc import Iterator
from typing import Any

from validate_fields import WHOLE

from lenswright.units import wavelength

SEED = 1602
TEMPLATES = (
    "post-luneburg",
    "post-luneburg-round",
    "filled-luneburg",
    "half-luneburg",
    "flared-luneburg",
    "radar-antenna",
)
_DRAWN = ("post-luneburg", "post-luneburg-round", "filled-luneburg", "post-luneburg")

Case = tuple[str, str, dict[str, Any]]


def cases() -> Iterator[Case]:
    """Each design's label, its template, and the overrides."""
    for name in TEMPLATES:
        smaller = WHOLE.get(name, {})
        yield f"`{name}`" + (f", {smaller['lens.diameter']} mm" if smaller else ""), name, smaller
    for name in ("post-luneburg", "half-luneburg"):
        yield f"`{name}`, 14 mm", name, {"lens.diameter": 14}
    yield "`pcb-luneburg`", "pcb-luneburg", {}
    draws = random.Random(SEED)
    yield from _plate_lenses(draws, 1, (3.2, 4.6))
    for number in range(1, 5):
        yield f"Random disc {number}", "pcb-luneburg", _disc(draws)
    yield from _plate_lenses(draws, len(_DRAWN) + 1, (6, 7.5))


def _plate_lenses(draws: random.Random, first: int, waves: tuple[float, float]) -> Iterator[Case]:
    """One of each of `_DRAWN`, so many wavelengths across. The last has flares."""
    for n, name in enumerate(_DRAWN):
        flared = n == len(_DRAWN) - 1
        label = f"Random plate lens {first + n}" + ", with flares" * flared
        yield label, name, _plate_lens(draws, name, waves, flared)


def _plate_lens(
    draws: random.Random, name: str, waves: tuple[float, float], flared: bool
) -> dict[str, Any]:
    """At a lower frequency than the templates', where their hardware takes fewer cells."""
    frequency = round(draws.uniform(34, 48), 1)
    wave = wavelength(frequency)
    overrides = {
        "frequency": frequency,
        "lens.diameter": round(draws.uniform(*waves) * wave, 1),
        "lens.plate_gap": round(draws.uniform(0.36, 0.48) * wave, 2),
        "feed.width": round(draws.uniform(0.9, 1.2) * wave, 1),
        "feed.offset": round(draws.uniform(0, 0.2) * wave, 1),
        "plates.thickness": draws.choice([5, 6, 8]),
    }
    if name.startswith("post"):
        overrides["posts.pitch"] = round(draws.uniform(0.18, 0.21) * wave, 2)
        overrides["posts.width"] = round(draws.uniform(0.06, 0.08) * wave, 2)
    if flared:
        overrides["flare.beamwidth"] = draws.randint(28, 36)
    return overrides


def _disc(draws: random.Random) -> dict[str, Any]:
    frequency = round(draws.uniform(10, 24), 1)
    wave = wavelength(frequency)
    overrides = {
        "frequency": frequency,
        "lens.diameter": round(draws.uniform(3.5, 6) * wave),
        "holes.pitch": round(draws.uniform(0.17, 0.23) * wave, 1),
        "holes.layout": draws.choice(["rings", "square", "hexagonal"]),
        "feed.gap": round(draws.uniform(0, 0.3) * wave, 1),
    }
    if draws.random() < 0.5:
        overrides["lens.edge_index"] = "reachable"
    return overrides
