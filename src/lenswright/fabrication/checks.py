"""Checks of a part's size and features against the process that is to make it."""

from collections.abc import Iterator

import numpy as np

from lenswright.arrays import Floats
from lenswright.fabrication.needs import SLACK
from lenswright.fabrication.processes import Process
from lenswright.findings import Finding, Severity
from lenswright.geometry.features import Features
from lenswright.geometry.part import Part
from lenswright.geometry.shapes import Mesh

_Fault = tuple[str, Severity, str]


def check_part(part: Part, process: Process) -> list[Finding]:
    """What stands in the way of making the part, and its posts, holes or cells."""
    faults = list(_check_bed(part, process.bed)) if process.bed else []
    checks = {"post": _check_posts, "hole": _check_holes, "cell": _check_cells}
    if part.features and part.features.kind in checks:
        faults += checks[part.features.kind](part.features, process)
    return [Finding(*fault, part.name) for fault in faults]


def _check_bed(part: Part, bed: tuple[float, float, float]) -> Iterator[_Fault]:
    size = _extent(part)
    if (np.sort(size[:2]) <= np.sort(bed[:2]) + SLACK).all() and size[2] <= bed[2] + SLACK:
        return
    part_size, bed_size = (" × ".join(f"{side:.4g}" for side in box) for box in (size, bed))
    problem = f"process.bed: {part.name} measures {part_size} mm, and the bed takes {bed_size} mm."
    if (np.sort(size) <= np.sort(bed) + SLACK).all():
        yield "bed-needs-turning", "warning", f"{problem} It fits only on its side."
    else:
        yield "part-too-large", "error", f"{problem} Use a larger machine or a smaller design."


def _extent(part: Part) -> Floats:
    """The part's size along x, y and z."""
    from lenswright.geometry.mesh import to_manifold

    points = [
        shape.placement.apply(shape.vertices)
        if isinstance(shape, Mesh)
        else np.reshape(to_manifold(shape).bounding_box(), (2, 3))
        for shape in part.shapes
    ]
    if posts := part.prisms:
        points.append(np.column_stack([posts.x, posts.y, posts.top]))
    return np.asarray(np.ptp(np.vstack(points), axis=0))


def _check_cells(cells: Features, process: Process) -> Iterator[_Fault]:
    """The solver keeps struts within the limit, but a calibration may then narrow them."""
    if process.min_wall and cells.size.min() < process.min_wall - SLACK:
        yield (
            "strut-too-thin",
            "warning",
            f"process.min_wall: the thinnest strut is drawn {cells.size.min():.3g} mm wide, and "
            f"{process.name} needs {process.min_wall:g} mm. Check that your slicer keeps it.",
        )


def _check_posts(posts: Features, process: Process) -> Iterator[_Fault]:
    width, tallest, gap = posts.size.max(), posts.height.max(), posts.narrowest_gap
    if gap <= SLACK:
        yield (
            "features-overlap",
            "error",
            f"posts.width: posts {width:.4g} mm wide touch their neighbors. Make them narrower.",
        )
    elif process.cutter and gap < process.cutter - SLACK:
        narrower = width - (process.cutter - gap)
        fix = f"width <= {narrower:.4g} mm" if narrower > 0 else "a larger pitch"
        yield (
            "cutter-too-wide",
            "error",
            f"posts.width: {width:.4g} mm leaves {gap:.4g} mm between posts, and the cutter is "
            f"{process.cutter:g} mm. Use {fix} or a {np.floor(gap * 1000 + 1e-3) / 1000:g} mm "
            "cutter.",
        )
    if process.cutter and process.max_reach:
        reach = process.cutter * process.max_reach
        if tallest > reach + SLACK:
            yield (
                "cutter-too-short",
                "error",
                f"process.cutter: a {process.cutter:g} mm cutter reaches {reach:.4g} mm, and the "
                f"tallest post is {tallest:.4g} mm. Use a cutter of "
                f"{tallest / process.max_reach:.3g} mm or more, or raise process.max_reach.",
            )
    slenderness = float(np.max(posts.height / posts.size))
    if process.max_slenderness and slenderness > process.max_slenderness + SLACK:
        yield (
            "post-too-slender",
            "error",
            f"posts.width: the tallest post is {slenderness:.3g} times as high as it is wide, and "
            f"past {process.max_slenderness:g} it bends as it is made. Use width >= "
            f"{tallest / process.max_slenderness:.3g} mm, or raise process.max_slenderness.",
        )
    if process.min_wall and posts.size.min() < process.min_wall - SLACK:
        yield (
            "post-too-thin",
            "error",
            f"posts.width: {posts.size.min():.4g} mm is thinner than {process.name} can leave. "
            f"Use width >= {process.min_wall:g} mm, or lower process.min_wall.",
        )


def _check_holes(holes: Features, process: Process) -> Iterator[_Fault]:
    smallest, largest, web = holes.size.min(), holes.size.max(), holes.narrowest_gap
    if web <= SLACK:
        yield (
            "features-overlap",
            "error",
            f"holes: the largest, {largest:.4g} mm, run into their neighbors. Use smaller holes "
            "or a larger pitch.",
        )
    elif process.min_wall and web - process.drill_oversize < process.min_wall - SLACK:
        yield (
            "web-too-thin",
            "error",
            f"holes: the thinnest web is {web - process.drill_oversize:.4g} mm, and "
            f"{process.name} needs {process.min_wall:g} mm. Use smaller holes or a larger pitch.",
        )
    if process.min_hole and smallest < process.min_hole - SLACK:
        yield (
            "hole-too-small",
            "error",
            f"holes: the smallest is {smallest:.4g} mm, and {process.name} makes none under "
            f"{process.min_hole:g} mm. Use fewer and larger holes, or lower process.min_hole.",
        )
    if process.max_hole and largest > process.max_hole + SLACK:
        yield (
            "hole-too-large",
            "error",
            f"holes: the largest is {largest:.4g} mm, and the largest drill is "
            f"{process.max_hole:g} mm. Use a smaller pitch, or raise process.max_hole.",
        )
    drills = len(np.unique(holes.size.round(6)))
    if process.max_drill_sizes and drills > process.max_drill_sizes:
        yield (
            "too-many-drills",
            "error",
            f"holes: they take {drills} sizes of drill, and {process.name} allows "
            f"{process.max_drill_sizes}. Raise process.max_drill_sizes.",
        )
    aspect = float(np.max(holes.height / holes.size))
    if process.max_hole_aspect and aspect > process.max_hole_aspect + SLACK:
        yield (
            "hole-too-deep",
            "error",
            f"holes: the most slender is {aspect:.3g} diameters deep, and {process.name} reaches "
            f"{process.max_hole_aspect:g}. Use thinner sheets or larger holes.",
        )
    if holes.shape != "circle" and process.method in ("milling", "turning", "drilling", "pcb"):
        yield (
            "hole-not-round",
            "error",
            f"holes.shape: a round tool cannot cut the sharp corners of a {holes.shape} hole. "
            'Use "circle", or print the part.',
        )
