"""A part as a shop sees it: the processes that it needs, its faults, and its unusual demands."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from lenswright.cache import Recent
from lenswright.fabrication.needs import Need, hardest, unit_of
from lenswright.fabrication.offset_checks import check_offset_part
from lenswright.fabrication.processes import Process
from lenswright.fabrication.solids import examine
from lenswright.fabrication.solids.cutting import wire_needs
from lenswright.fabrication.tolerances import feature_tolerance
from lenswright.findings import Finding
from lenswright.geometry.part import Part
from lenswright.geometry.sections import Body
from lenswright.geometry.shapes import Extrusion, Revolution, Shape

NOTE_START = "Requirement on the shop: "
_Examined: TypeAlias = dict[str, list[Need | Finding]]
_RECENT: Recent[_Examined] = Recent(500)

_DEMANDS = {
    "min_wall": "walls as thin as {}",
    "cutter": "a tool no wider than {}",
    "max_reach": "cuts {} tool widths deep",
    "max_slenderness": "teeth, posts or struts {} times as high as they are thick",
    "min_hole": "holes as small as {}",
    "max_hole": "drills up to {}",
    "max_hole_aspect": "holes {} diameters deep",
    "max_drill_sizes": "{} sizes of drill",
    "drill_step": "drills in steps of {}",
    "max_ledge": "overhangs {} wide without supports",
    "max_neck_load": "layers {} times as large as the neck under them",
    "size_tolerance": "the size of small features within ±{}",
    "height_tolerance": "the height of small features within ±{}",
    "position_tolerance": "the position of small features within ±{}",
}


@dataclass(frozen=True)
class Requirement:
    """Something that a part needs, and that is beyond the catalogue's limits for its process."""

    part: str
    process: str
    limit: str
    """The key in `[process]`."""
    needed: float
    usual: float
    """The catalogue's value."""

    @property
    def text(self) -> str:
        """What to ask the shop for."""
        needed, usual = (f"{value:g}{unit_of(self.limit)}" for value in (self.needed, self.usual))
        return f"{_DEMANDS[self.limit].format(needed)} (usual for {self.process}: {usual})"


@dataclass(frozen=True, eq=False)
class Review:
    """A part with its requirements among its notes, and what stands in the way of making it."""

    part: Part
    findings: tuple[Finding, ...] = ()
    requirements: tuple[Requirement, ...] = ()


def review(part: Part, process: Process, known: Iterable[Finding] = ()) -> Review:
    """Check a part's features and its solid. `process` is the design's, whichever the part's is.

    An error that is `known` of the part already is not reported again in other words.
    """
    own = process.for_part(part.process)
    findings = check_offset_part(part, own)
    if own.method == "ideal":
        return Review(part, tuple(findings))
    said = [f.message for f in (*known, *findings) if f.severity == "error" and f.part == part.name]
    requirements = []
    examined = _RECENT.get((replace(part, rebuild=None), process), lambda: _examined(part, process))
    for name, found in examined.items():
        usual, shop = Process.model_validate({"name": name}), process.for_part(name)
        findings += [fault for fault in found if isinstance(fault, Finding)]
        shop = _granted(shop, part)
        needs = hardest(need for need in found if isinstance(need, Need))
        needs = [_as_made(need, part) for need in needs]
        needs.sort(key=lambda need: (need.severity == "error", need.limit == "cutter"))
        unmet = {need.code: need for need in needs if need.code and not need.met_by(shop)}
        for need in () if said else unmet.values():
            findings.append(need.finding(part.name, shop, can_set=process.speaks_for(name)))
        beyond = [
            need for need in needs if _is_finer(need.limit, shop, usual) and not need.met_by(usual)
        ]
        for need in hardest(replace(need, code="", severity="error") for need in beyond):
            # Facets, or a calibration's offsets, may put a size past the limit it was drawn to.
            value = _harder(need.limit, need.stated, getattr(shop, need.limit)) or need.stated
            if need.limit == "cutter":
                value = min(value, part.limits.get("cutter", value))
            bound = getattr(usual, need.limit)
            requirements.append(Requirement(part.name, name, need.limit, value, bound))
    if requirements:
        note = NOTE_START + "; ".join(requirement.text for requirement in requirements) + "."
        part = replace(part, notes=(note, *part.notes))
    return Review(part, tuple(findings), tuple(requirements))


def _examined(part: Part, process: Process) -> _Examined:
    """What each process meets in the part."""
    body, found = Body(part), {}
    for name in processes_of(part):
        shop = process.for_part(name)
        strict = _stricter(shop, Process.model_validate({"name": name}))
        if name == part.process:
            found[name] = [*examine(body, strict), *_feature_needs(part, shop)]
        elif shop.method == "wire":
            found[name] = list(wire_needs(body, strict))
    return found


def _as_made(need: Need, part: Part) -> Need:
    """A calibration draws a wall thin so that it comes out right, which is worth only a warning."""
    columns = part.features.columns if part.features else {}
    offset = any(column.startswith("nominal_") for column in columns)
    if not offset or need.limit != "min_wall" or need.value <= 0:
        return need
    fix = "That is as drawn, with the calibration's offsets, so tell the shop."
    return replace(need, severity="warning", fix=fix)


def processes_of(part: Part) -> tuple[str, ...]:
    """The part's own process, those that it names besides, and those that its shape calls for."""
    method, more = Process.model_validate({"name": part.process}).method, []
    if method == "ideal":
        return (part.process,)
    turned = [_is_turned(shape) for shape in (*part.shapes, *part.removed)]
    if method == "turning" and (part.prisms or not all(turned)):
        more.append("cnc-mill")
    if method in ("drilling", "pcb") and any(isinstance(s, Revolution) for s in part.shapes):
        more.append("cnc-lathe")
    return tuple(dict.fromkeys([part.process, *more, *part.further_processes]))


def _is_turned(shape: Shape) -> bool:
    """Whether it is round about the part's z axis."""
    place = shape.placement
    if isinstance(shape, Extrusion):
        circles = [path.as_circle() for path in (shape.outline, *shape.windows)]
        centers = [place.apply([*circle[0], 0]) if circle else np.ones(3) for circle in circles]
    elif isinstance(shape, Revolution) and shape.sweep > 2 * np.pi - 1e-9:
        centers = [place.shift]
    else:
        return False
    return bool(np.abs([*centers, place.rotation[:, 2]])[:, :2].max() < 1e-6)


def _harder(limit: str, one: float | None, other: float | None) -> float | None:
    """Of two values of a limit, the one that fewer parts meet."""
    values = [value for value in (one, other) if value]
    return (min if limit.startswith("max_") else max)(values, default=None)


def _is_finer(limit: str, shop: Process, usual: Process) -> bool:
    """Whether the design credits its shop with more than the catalogue does."""
    own = getattr(shop, limit)
    return bool(_harder(limit, own, getattr(usual, limit)) != own)


def _stricter(shop: Process, usual: Process) -> Process:
    """The limits up to which sizes are measured, so that both processes can be judged."""
    limits = ("min_wall", "cutter", "max_reach", "max_slenderness", "max_hole_aspect")
    return shop.model_copy(
        update={key: _harder(key, getattr(shop, key), getattr(usual, key)) for key in limits}
    )


def _granted(shop: Process, part: Part) -> Process:
    """The process with what the design states for this part alone, where that is finer."""
    finer = {
        key: value
        for key, value in part.limits.items()
        if getattr(shop, key) and _harder(key, getattr(shop, key), value) != value
    }
    return shop.model_copy(update=finer)


def _feature_needs(part: Part, process: Process) -> Iterator[Need]:
    """What posts, holes and cells ask for. `check_part` reports those that are not met."""
    features, values = part.features, {}
    if features is None:
        return
    size, aspect = features.size, float(np.max(features.height / features.size))
    if features.kind == "post":
        tool = min(features.narrowest_gap, process.cutter or np.inf)
        values = {"cutter": features.narrowest_gap, "min_wall": size.min()}
        values |= {"max_slenderness": aspect, "max_reach": features.height.max() / max(tool, 1e-6)}
    elif features.kind == "hole":
        values = {"min_wall": features.narrowest_gap - process.drill_oversize}
        values |= {"min_hole": size.min(), "max_hole": size.max(), "max_hole_aspect": aspect}
        values["max_drill_sizes"] = len(np.unique(size.round(6)))
        values["drill_step"] = process.drill_step or np.inf
    elif features.kind == "cell":
        values = {"min_wall": size.min()}
    for quantity in ("size", "height", "position"):
        values[f"{quantity}_tolerance"] = feature_tolerance(part, quantity, process) or np.inf
    for limit, value in values.items():
        yield Need(limit, float(value), "its features")
