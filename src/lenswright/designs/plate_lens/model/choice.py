"""Which model speaks for a plate lens, and why."""

import math

from lenswright.antenna import Assessment
from lenswright.antenna.waves import by_rays
from lenswright.designs.plate_lens.model import PlateLensModel
from lenswright.designs.plate_lens.model.waves import PlateLensWaves
from lenswright.designs.plate_lens.schema import PlateLens
from lenswright.designs.plate_lens.sizing import Sizes
from lenswright.findings import Finding

_SMALL = 6.0
"""In wavelengths. Under this, the ears reach into the beam."""
_FLAT = math.pi / 8
"""The greatest lag of phase across a horn's mouth at which a plain guide stands for the horn."""


def waves_of(design: PlateLens, rays: PlateLensModel) -> tuple[PlateLensWaves | None, Assessment]:
    """The field model, unless the design or the lens rules it out, and what to say of that.

    Folders of version 0.1.0 keep the model that they were built with.
    """
    if not design.full_wave or design.first_release or not rays.sizes.plates.gap:
        return None, Assessment()
    waves = PlateLensWaves(rays, design.frequency, rays.nominal, rays.sizes)
    if reason := _beyond_the_model(rays.sizes) or waves.obstacle():
        return None, by_rays(reason)
    findings = []
    if (across := design.lens.diameter / design.wavelength) < _SMALL:
        message = (
            f"lens.diameter: at {across:.2g} wavelengths, the ears, the base and the ends of any "
            "flares shape the beam. Predictions for such lenses have been 1.3 dB off in gain, and "
            "a fifth in beamwidth. `lenswright verify` solves one in a few minutes."
        )
        findings.append(Finding("lens-small-for-its-parts", "note", message, doubt_db=1.3))
    return waves, Assessment(findings=findings, models=(waves.description,))


def _beyond_the_model(sizes: Sizes) -> str | None:
    mouth = sizes.feed.horn
    if sizes.te:
        return "fill.mode: the field solution is for a field from plate to plate"
    if sizes.flares and sizes.flares.half_width:
        return "flare.grooves: straight flares are no body of revolution"
    if not sizes.horns and sizes.plates.wavenumber * mouth.width**2 / (8 * mouth.length) > _FLAT:
        return "feed.width: it describes a horn of your own, whose metal is not known"
    return None
