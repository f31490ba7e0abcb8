"""What may put a `plate-lens` design right."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace

from lenswright.designs.advice import Advisor, Suited
from lenswright.designs.given import Given
from lenswright.designs.pitch import COARSEST
from lenswright.designs.plate_lens.defaults import PostChoice, usual_gap
from lenswright.designs.plate_lens.schema import PlateLens
from lenswright.fabrication.processes import end_mill
from lenswright.findings import Finding, Settings
from lenswright.hardware.fasteners import smaller_screw
from lenswright.units import round_down, rounded

_POSTS = (
    "cutter-too-wide",
    "cutter-too-short",
    "post-too-slender",
    "post-too-thin",
    "features-overlap",
    "posts-too-wide",
)
_PITCH = (
    "index-out-of-reach",
    "pitch-too-large",
    "near-stop-band",
    "band-stopped",
    "cell-not-converged",
)
_GAP = ("gap-overmoded", "second-mode", "gap-too-wide-for-flares", "gap-too-narrow-for-horn")
_FASTENERS = (
    "joint-misses",
    "holes-conflict",
    "thread-short",
    "head-not-sunk",
    "head-has-no-room",
    "pin-short",
    "hole-near-edge",
    "hole-too-deep",
    "lens-too-small-for-flares",
    "post-over-edge",
)
_CRAMPED = ("horn-collides", "feeds-collide", "parts-overlap", "scan-too-wide", "no-posts")


class Advice(Advisor[PlateLens]):
    """The posts' pitch, their width and the cutter are always changed together."""

    HARDWARE = ("plates.thickness", "plates.dowel", "plates.feed_width")

    def candidates(self, finding: Finding) -> Iterator[Settings]:
        design, code = self.design, finding.code
        if design.posts and code in (*_POSTS, *_PITCH) and finding.part in (None, "post-plate"):
            yield from self._posts(keep_pitch=code in _POSTS)
        elif code in ("index-out-of-reach", "insert-trimmed", "insert-too-thin"):
            yield from ({"material.name": name} for name in self._insert_materials())
            if code != "index-out-of-reach" and design.process.min_wall:
                yield {"process.min_wall": design.process.min_wall / 2}
        if code in (*_GAP, "index-out-of-reach", "insert-too-thin"):
            gap = usual_gap(design.band_edges[1])
            yield {"lens.clearance": rounded(gap / 2)} if design.lens.clearance else {}
            yield {"lens.plate_gap": gap}
            yield {"lens.plate_gap": rounded(0.8 * gap)} if code == "second-mode" else {}
        if code in _FASTENERS:
            yield from self._fasteners()
        if code in _CRAMPED:
            yield {"mirror.feed_angle": 45} if design.mirror else {}
            yield from self.larger()
        if code == "needs-metallizing":
            metal = {"fill.metal.name" if design.fill else "material.name": "aluminum"}
            yield metal if design.fill or not design.process.printed else self.made_by("cnc-mill")
        if finding.part == "flare" or code in ("tooth-too-slender", "flare-outside-model"):
            yield from self._flares()
        if code in ("wall-too-thin", "gap-too-deep", "gap-too-narrow", "corner-too-sharp"):
            yield {"horn.wall": None} if design.horn else {}
            yield {"lens.plate_gap": usual_gap(design.band_edges[1])}
        yield from super().candidates(finding)

    def processes(self) -> tuple[str, ...]:
        return ("cnc-lathe", "cnc-mill", "resin-print") if self.design.fill else ("cnc-mill",)

    def made_by(self, process: str) -> Settings:
        if self.design.fill or self.design.material.permittivity is None:
            return super().made_by(process)
        return {"process.name": process, "material.name": "aluminum"}

    def suited(self) -> dict[str, Suited]:
        design, wave, sizes = self.design, self.design.wavelength, {}
        if not (design.fill and design.fill.mode == "te"):
            gap = usual_gap(design.band_edges[1])
            sizes["lens.plate_gap"] = Suited(0.55 * gap, gap, 0.55 * wave)
        if design.posts:
            pitch = self._choice().pitch()
            coarsest = 1.2 * max(COARSEST * wave, pitch)
            sizes["posts.pitch"] = Suited(0.55 * self._choice().unlimited_pitch, pitch, coarsest)
        return sizes

    def refitted(self, keys: Iterable[str]) -> Settings:
        posts = next(self._posts(keep_pitch=False)) if self.design.posts else {}
        return {**super().refitted(keys), **posts}

    def refinements(self) -> Iterator[Settings]:
        if self.design.fill:
            yield from ({"material.name": name} for name in self._insert_materials())

    def _choice(self) -> PostChoice:
        return PostChoice.of(Given(self.design.as_data()))

    def _posts(self, *, keep_pitch: bool) -> Iterator[Settings]:
        """Within the process's limits first, and then for the tool that the usual posts take."""
        choice, posts = self._choice(), self.design.post_table
        if keep_pitch:
            yield choice.cutter(posts.pitch, posts.width)
            if posts.pitch >= choice.pitch() or posts.pitch < COARSEST * choice.wavelength:
                yield choice.settings(posts.pitch)
        if choice.pitch() > COARSEST * choice.wavelength:
            rows = replace(choice, shape="circle", lattice="hexagonal")
            yield {"posts.shape": "circle", "posts.lattice": "hexagonal", **rows.settings()}
        yield choice.settings()
        process, pitch = choice.process, 1.2 * choice.unlimited_pitch
        limits = {
            "cutter": process.cutter and min(process.cutter, end_mill(0.64 * pitch)),
            "min_wall": process.min_wall and min(process.min_wall, round_down(0.36 * pitch, 0.01)),
        }
        finer = replace(choice, process=process.model_copy(update=limits))
        tools = {f"process.{key}": value for key, value in limits.items() if value}
        yield {**tools, **finer.settings()}

    def _insert_materials(self) -> tuple[str, ...]:
        """A low permittivity makes the insert thick, and a high one reaches a high index."""
        printed = self.design.process.printed
        return () if printed else ("polyethylene", "ptfe", "rexolite", "ro4003c", "tmm10")

    def _fasteners(self) -> Iterator[Settings]:
        design, plates = self.design, self.design.plates
        rim = design.rim_radius - design.lens.radius
        yield {"plates.thickness": max(6, math.ceil(1.5 * plates.thickness))}
        yield {"plates.screw": smaller_screw(plates.screw), "plates.dowel": min(plates.dowel, 2)}
        yield {"plates.dowel": 2 * plates.dowel}
        yield {"plates.rim": math.ceil(rim + 3)}

    def _flares(self) -> Iterator[Settings]:
        """The grooves that suit the process, and then stouter teeth or a longer wall for them."""
        flare, process = self.design.flare, self.design.process
        if flare is None and self.design.reflector is None:
            return
        yield dict.fromkeys(("flare.pitch", "flare.tooth", "flare.depth"))
        if process.max_slenderness:
            stout = rounded(0.52 * self.design.wavelength / process.max_slenderness, 2)
            yield {"flare.tooth": max(stout, process.min_wall or 0), "flare.pitch": None}
        yield {"flare.beamwidth": 20} if flare and not self.design.reflector else {}
