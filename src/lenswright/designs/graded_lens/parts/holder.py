"""The plate under a sphere's ring, whose window is the feed."""

import math
from dataclasses import replace

import numpy as np

from lenswright.antenna import Assembly, Joint
from lenswright.arrays import Floats
from lenswright.designs.graded_lens.parts.flat import flatted_circle
from lenswright.designs.graded_lens.sizing.feeds import Feeding
from lenswright.designs.graded_lens.sizing.grading import metal_beside
from lenswright.designs.graded_lens.sizing.sphere import SCREW, Sphere
from lenswright.geometry.part import Dimension, Point
from lenswright.geometry.path import Path
from lenswright.geometry.placement import Placement
from lenswright.geometry.shapes import Extrusion
from lenswright.hardware.joints import UP, Screws, fasten
from lenswright.hardware.transition import guide_plate

HOLDER, RING_SCREWS = "feed-holder", "ring-screws"


def with_holder(made: Assembly, sphere: Sphere, feed: Feeding, beam: Point) -> Assembly:
    """The lens on its holder. Posts make up any `feed.gap`, and the transition lies behind."""
    frame, metal, thick = sphere.frame, metal_beside(sphere.stock), feed.thickness
    holes = [(part.name, b) for part in made.parts for b in part.bores if b.joint == RING_SCREWS]
    spots = [(bore.x, bore.y) for _, bore in holes]
    transition = feed.transition.clear_of(spots, SCREW.head)
    radius, gap = max(frame.screw_circle + SCREW.head + 1, transition.radius), sphere.gap
    # Half a sphere's mirror comes down at -x, so there the holder stops short and the mount moves.
    turn = math.pi if sphere.mirror else 0.0
    holder = guide_plate(metal, HOLDER, flatted_circle(radius, sphere.room), feed.window, thick)
    sizes = [Dimension("radius", radius, (0, 0, 0), (radius, 0, 0), "plan", "radius")]
    posts = [Extrusion(Path.circle(SCREW.head, x, y), thick, thick + gap) for x, y in spots if gap]
    if posts:
        sizes.append(Dimension.along_z("post_height", thick, thick + gap, radius))
    holder = replace(
        holder, shapes=(*holder.shapes, *posts), dimensions=(*holder.dimensions, *sizes)
    )
    at = Placement().moved(z=frame.bed - gap - thick)
    placed, pieces = Assembly.of(holder, at), [name for name, _ in holes]
    made += _bolted(placed, sphere, np.array(spots), pieces) if spots else placed
    if len(spots) < 2:  # The cuts of a divided lens run through its screw holes.
        step = f"Center the ring of the lens over the window of {HOLDER}, and bond it there."
        lens = [part.name for part in made.parts if part.features]
        made += Assembly(joints=(Joint.bond("ring-bond", (*lens, HOLDER), "Epoxy adhesive", step),))
    reach = (radius if sphere.mirror else max(radius, sphere.ideal.radius / 2)) + 1
    at = Placement().turned("z", turn).then(at)
    made = transition.behind(made, HOLDER, at, metal, beam, feed.mount, reach)
    return made + Assembly(purchases=feed.purchases)


def _bolted(holder: Assembly, sphere: Sphere, spots: Floats, pieces: list[str]) -> Assembly:
    """Screws go up through the ring, since the lens overhangs it and leaves room only for nuts.

    The ring has its holes already, so a plain copy of it stands in for the lattice.
    """
    frame, outline = sphere.frame, Path.circle(sphere.frame.screw_circle + SCREW.head)
    ring = sphere.stock.part(pieces[0], Extrusion(outline, frame.bed, frame.bed + frame.thickness))
    points = np.insert(spots, 2, holder.instances[0].placement.shift[2], axis=1)
    screws = Screws(SCREW, nuts=True, sunk=True)
    both = fasten(holder + Assembly.of(ring), RING_SCREWS, screws, points, UP)
    joints = tuple(replace(j, parts=(HOLDER, *dict.fromkeys(pieces))) for j in both.joints)
    return replace(both, parts=both.parts[:1], instances=holder.instances, joints=joints)
