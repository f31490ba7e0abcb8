"""What may help a `shaped-lens` design that a check has found fault with."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from lenswright.designs.advice import PRINTED_IN, Advisor
from lenswright.designs.shaped_lens.schema import CAPS, ShapedLens
from lenswright.designs.shaped_lens.sizing import LEVELS
from lenswright.findings import Finding, Settings

_OF_THE_SHAPE = (
    *("wall-too-thin", "tooth-too-slender", "gap-too-narrow", "gap-too-deep", "corner-too-sharp"),
    *("print-overhang", "print-island", "print-neck", "resin-trapped", "hole-near-edge"),
)


@dataclass(frozen=True)
class Advice(Advisor[ShapedLens]):
    """The board and the chip are the user's, whatever the wavelength."""

    HARDWARE = ("board", "mount", "feed.height", "holder.screw")

    def processes(self) -> Iterable[str]:
        return ("cnc-lathe", *PRINTED_IN)

    def candidates(self, finding: Finding) -> Iterator[Settings]:
        design, lens = self.design, self.design.lens
        yield from super().candidates(finding)
        if finding.code == "material-lossy" and lens.form != "fresnel":
            yield {"lens.form": "fresnel"}
        elif finding.code == "port-mismatched":
            lifted = lens.form in CAPS and not design.feed.spacing
            apart = {"feed.spacing": round(0.4 * design.wavelength, 2)} if lifted else {}
            yield from ({"lens.matching": how, **apart} for how in ("grooves", "layer"))
        elif finding.code in _OF_THE_SHAPE and finding.part == "holder":
            yield {"holder.wall": None}
        elif finding.code in _OF_THE_SHAPE:
            yield from [{"lens.base": None}] * bool(lens.base)
            yield from [{"lens.matching": "none"}] * (lens.matching != "none")
            if lens.form == "fresnel":
                if lens.levels not in (2, 3):
                    yield {"lens.levels": (lens.levels or LEVELS) // 2}
                yield {"lens.form": "plano-convex", "lens.levels": None}
