"""What holds an assembly together, what is bought for it, and which of its sizes must agree.

These are records. `hardware.joints.fasten` makes the joints of screws, rods and pins together
with their holes. Anything else is added to an assembly as it stands:

    made += Assembly(purchases=(Purchase("2.92 mm launcher", 1, purpose="feed"),))
    made += Assembly(joints=(Joint.bond("lens-bond", ("lens", "base"), "epoxy", "Bond …"),))
    made += Assembly(fits=(Fit("nose-in-gap", [Term("spacer", "gap")], [Term("horn", "nose")]),))
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from lenswright.geometry.part import Point
from lenswright.geometry.shapes import Extrusion


@dataclass(frozen=True)
class Purchase:
    """Something to buy. Equal items share a line of the bill of materials."""

    item: str
    quantity: int = 1
    material: str | None = None
    purpose: str = ""
    """The joint or the port that it is for."""


@dataclass(frozen=True)
class Joint:
    """Equal fasteners through the same parts. An assembly lists its joints in the order of work."""

    name: str
    kind: Literal["screw", "rod", "pin", "bond"]
    fastener: str
    """As it is ordered: "ISO 4762 M3×12"."""
    count: int
    parts: tuple[str, ...]
    """Each name once, from the head to the tip."""
    instruction: str = ""
    """The step of the assembly, in full sentences, with its tool and torque."""
    purchases: tuple[Purchase, ...] = ()
    """All that the joint takes: the fasteners, and their washers and nuts."""
    points: tuple[Point, ...] = ()
    """Where each fastener enters its first part, in the assembly's frame."""
    axes: tuple[Point, ...] = ()
    """The direction in which each goes in."""
    diameter: float | None = None
    length: float | None = None
    engagement: float | None = None
    """The length that a thread or a tight hole holds."""
    tip_clearance: float | None = None
    """From the tip to the end of its hole."""
    torque: float | None = None
    """In N·m."""
    tool: str | None = None
    head: tuple[float, float] | None = None
    """The diameter and the height of what stands above the first part."""
    tool_room: tuple[float, float] | None = None
    """Likewise, of the room that the tool needs there."""
    seals: tuple[Extrusion, ...] = field(default=(), compare=False)
    """The slits that a conducting bond fills, in the assembly's frame. They count as metal."""

    @classmethod
    def bond(cls, name: str, parts: Sequence[str], adhesive: str, instruction: str) -> "Joint":
        """A joint of glue, solder or potting, which has no holes."""
        bought = (Purchase(adhesive, purpose=name),)
        return cls(name, "bond", adhesive, 1, tuple(parts), instruction, bought)


@dataclass(frozen=True)
class Term:
    """One length of a tolerance stack: a part's named dimension, `times` over.

    A `value` or a `tolerance` given here stands in for the dimension's. With both, the term needs
    no dimension, and `part` may name something that is bought.
    """

    part: str
    dimension: str
    times: float = 1.0
    value: float | None = None
    tolerance: float | None = None


@dataclass(frozen=True)
class Fit:
    """A mating pair. Its clearance is the sum of `room` less the sum of `filler`.

    `lenswright.solve` stacks the tolerances at their worst, and tightens the named dimensions
    as far as the fit needs and their process allows. If the clearance can then still fall below
    `least` or rise above `most`, that is a finding.
    """

    name: str
    room: Sequence[Term]
    filler: Sequence[Term]
    least: float = 0.0
    """Negative where an interference is allowed."""
    most: float | None = None
    to_suit: str | None = None
    """A part that is finished last, to suit what the others measure, so that only its own error
    counts. Its drawing says so. This needs `most`."""
