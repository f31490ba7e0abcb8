"""The elliptical and ferroelectric designs whose predictions are set beside 3-D solutions."""

import random
from collections.abc import Iterator
from typing import Any

from validate_fields import WHOLE

from lenswright.units import wavelength

SEED, COUNT = 17, 3


def cases() -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Each design's label, its template, and the overrides."""
    # The least size with room for the wedge and no warning. It has the full size's model.
    yield "`wedge-lens`, 16 mm", "wedge-lens", {"lens.diameter": 16, "mount.enabled": False}
    yield "`wedge-lens`, 8 mm, unscanned", "wedge-lens", WHOLE["wedge-lens"]
    yield (
        "`ferroelectric-column`, 40 mm wide",
        "ferroelectric-column",
        WHOLE["ferroelectric-column"],
    )
    yield "`ferroelectric-scanner`, one cell", "ferroelectric-scanner", {}
    draws = random.Random(SEED)
    for number in range(1, COUNT + 1):
        frequency = round(draws.uniform(55, 105), 1)
        overrides = {
            "frequency": frequency,
            "band": [round(frequency * share, 2) for share in (0.95, 1.05)],
            "lens.diameter": round(draws.uniform(3.8, 5.2) * wavelength(frequency), 1),
            "lens.rim_angle": round(draws.uniform(32, 44)),
            "material.permittivity": round(draws.uniform(2.05, 3.0), 2),
            "feed.cavity": round(draws.uniform(0.5, 0.6) * wavelength(frequency), 2),
            "scan.angle": 0,
            "mount.enabled": False,
        }
        yield f"Random elliptical lens {number}", "wedge-lens", overrides
