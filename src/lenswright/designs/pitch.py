"""The one rule for cells that lie too far apart, whether they are posts, holes or struts."""

from collections.abc import Iterator

from lenswright.findings import Finding
from lenswright.units import round_down

COARSEST = 0.25
"""In wavelengths. Past the end of the lattice's first band, the sizing itself refuses a pitch."""
_ROUNDING = 1.01


def check_coarseness(code: str, key: str, pitch: float, wavelength: float) -> Iterator[Finding]:
    """A warning, under the kind's own `code` for it."""
    if pitch > _ROUNDING * COARSEST * wavelength:
        message = (
            f"{key}: {pitch:g} mm is {pitch / wavelength:.2f} wavelengths. Past a quarter, "
            f"{round_down(COARSEST * wavelength, 0.001):g} mm, the cells begin to scatter and no "
            "longer act as a smooth medium, which is not predicted."
        )
        yield Finding(code, "warning", message)
