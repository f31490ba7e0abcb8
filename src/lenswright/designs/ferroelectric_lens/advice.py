"""What may put a `ferroelectric-lens` design right."""

from collections.abc import Iterator

from lenswright.designs.advice import Advisor, Suited
from lenswright.designs.ferroelectric_lens.schema import (
    GUIDE_HEIGHT,
    MOST_SECTIONS,
    FerroelectricLens,
)
from lenswright.designs.ferroelectric_lens.sizing.column import section_count
from lenswright.findings import Finding, Settings
from lenswright.hardware.fasteners import smaller_screw
from lenswright.units import rounded

_FASTENERS = ("joint-misses", "holes-conflict", "thread-short", "head-has-no-room")


class Advice(Advisor[FerroelectricLens]):
    """The transformers are optimized again for each candidate."""

    HARDWARE = ("bias.foil", "bias.joint_fill", "bias.jack_hole")

    def candidates(self, finding: Finding) -> Iterator[Settings]:
        design, code = self.design, finding.code
        sections = section_count(design) or 3
        if code == "poor-match":
            counts = (sections + 1, sections + 2)
            yield from ({"matching.sections": n} for n in counts if n <= MOST_SECTIONS)
        if code in ("part-too-thin", "transformer-overmoded"):
            yield {"bias.layers": 2} if finding.part == "slab" else {}
            yield {"matching.sections": max(sections - 1, 1)}
        if code == "transformer-overmoded":
            yield {"slab.height": rounded(0.6 * design.slab_height)}
        if code in ("high-loss", "phase-range-short"):
            yield {"slab.length": None}
        if code in ("guide-overmoded", "grating-lobes"):
            yield dict.fromkeys(("stack.guide_height", "stack.pitch", "slab.height"))
        if code in (*_FASTENERS, "hole-near-edge"):
            yield {"stack.screw": smaller_screw(design.stack.screw)}
        if code == "horn-left-out":
            yield dict.fromkeys(("horn.waveguide", "feed.waveguide", "slab.width"))
        yield from super().candidates(finding)

    def processes(self) -> tuple[str, ...]:
        return ("cnc-mill",)

    def suited(self) -> dict[str, Suited]:
        usual = self.design.scaled(GUIDE_HEIGHT)
        return {"stack.guide_height": Suited(0.55 * usual, usual, 1.4 * usual)}

    def resized(self, diameter: float) -> Settings:
        """A lone column has only a width."""
        lone = self.design.stack.columns == 1
        return {"slab.width": diameter} if lone else super().resized(diameter)
