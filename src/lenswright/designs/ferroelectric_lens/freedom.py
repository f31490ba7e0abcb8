"""What `optimize` may change in a `ferroelectric-lens` design.

The transformers have their own optimizer, which runs for each candidate. The aperture, the slab's
material and its phase range stay.
"""

from collections.abc import Iterator

from lenswright.antenna import Build
from lenswright.antenna.freedom import Aim, Free
from lenswright.designs.ferroelectric_lens.schema import MOST_SECTIONS, FerroelectricLens
from lenswright.designs.ferroelectric_lens.sizing.column import section_count
from lenswright.findings import Settings

GOALS = ("mean_realized_gain_dbi", "net_gain_dbi", "insertion_loss_db")
SHUNNED = ("slab-overmoded", "transformer-overmoded", "grating-lobes", "phase-range-short")


def free(design: FerroelectricLens, build: Build) -> Iterator[Free]:
    """The heights of the slab and the guide, and a space feed's place and taper."""
    if design.matching.transformers is None:
        slab, guide, pitch = design.slab_height, design.guide_height, build.results["pitch_mm"]
        # A higher slab takes a higher voltage, which is no trade that the goal can weigh.
        yield Free("slab.height", slab, 0.6 * slab, slab)
        yield Free("stack.guide_height", guide, 0.7 * guide, guide, along={"stack.pitch": pitch})
    if design.scan.arrangement == "space-fed":
        yield Free.about("feed.distance", build.results["feed_distance_mm"], 0.4)
        yield Free("feed.edge_taper", design.feed.edge_taper, 4, 18)


def improve(design: FerroelectricLens, build: Build, aim: Aim) -> Iterator[Settings]:
    """One transformer more or less, and a slab that is no longer than 360° take."""
    counts: list[Settings] = [{}]
    if design.matching.transformers is None:
        now = section_count(design)
        counts += [{"matching.sections": n} for n in (now - 1, now + 1) if 1 <= n <= MOST_SECTIONS]
    yield from counts[1:]
    if build.results["phase_range_deg"] > 365:
        yield from ({**count, "slab.length": None} for count in counts)
