"""The parts of a build as bodies in the frame of one port, with the guide that feeds it."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from lenswright.antenna import Build, Port
from lenswright.arrays import Floats
from lenswright.errors import InputError, listed, suggest
from lenswright.fields.posts import stand_in
from lenswright.fields.problem import Body, Feed, Scene
from lenswright.findings import Finding
from lenswright.geometry.mesh import mesh_of, part_mesh, to_manifold
from lenswright.geometry.part import Part
from lenswright.geometry.path import Path
from lenswright.geometry.placement import Placement
from lenswright.geometry.shapes import Extrusion, joined
from lenswright.units import wavelength

_GUIDE_LENGTH = 8
"""In wavelengths behind all parts, which is past the end of any grid."""
_GROUND = 1.0
"""The thickness of the metal that a source opens in, in mm."""


def design_frequency(build: Build) -> float:
    """That of the build, which must have one."""
    if build.frequency is None:
        raise InputError("The design has no frequency to solve at. Give it `frequency` or `band`.")
    return float(build.frequency)


def scene_of(build: Build, port: str | None = None) -> Scene:
    """The antenna as it is fed at the port of this name, by default its first."""
    driven = _chosen(build, port)
    turn = np.array([np.cross(driven.e_field, driven.axis), driven.e_field, driven.axis], float)
    frame = Placement(turn, -turn @ driven.origin)
    bodies, findings = _bodies(build, frame)
    others = [other.placed(frame) for other in build.ports if other is not driven]
    heights = np.concatenate([[0], *(body.mesh.vertices[:, 2] for body in bodies)])
    feeds = [_feed(driven.placed(frame))]
    if driven.shape == "plane-wave":
        period = _period(build, frame)
        cell = replace(feeds[0], size=(period, period))
        feeds = [cell, replace(cell, name="far side", origin=(0, 0, heights.max()), direction=-1)]
        message = (
            f"One column, {period:.4g} mm high, stands for an endless array of endless columns "
            "under a plane wave at broadside. The frame and the pattern of the whole are left out."
        )
        findings.append(Finding("verified-as-cell", "note", message))
    elif driven.shape == "source":
        bodies.append(_ground(driven))
        message = (
            f"A field of {driven.size[0]:.3g} × {driven.size[1]:.3g} mm in a metal disc stands for "
            f"the antenna '{driven.name}' and its board. It has no match, so there is no S11."
        )
        findings.append(Finding("verified-as-source", "note", message))
    elif len(others) == 1 and _faces_back(others[0]) and "directivity_dbi" not in build.results:
        feeds.append(_feed(others[0]))
    elif others:
        message = f"Nothing is connected to the other ports: {listed([p.name for p in others])}."
        findings.append(Finding("ports-left-open", "note", message))
    length = float(np.ptp(heights)) + _GUIDE_LENGTH * wavelength(design_frequency(build))
    bodies += [body for feed in feeds for body in guide_of(feed, length)]
    bodies.sort(key=lambda body: body.conductivity is not None)
    beam = turn @ driven.beam
    return Scene(tuple(bodies), tuple(feeds), frame, beam / np.linalg.norm(beam), tuple(findings))


def _chosen(build: Build, name: str | None) -> Port:
    if lost := [part.name for part in build.parts if not part.shapes]:
        raise InputError(
            f"The shape of {listed(lost)} is not stored in this folder, and its design no longer "
            "gives it. Verify the folder's design.toml instead."
        )
    ports = {port.name: port for port in build.ports}
    if not ports:
        raise InputError("The antenna has no port, so there is nothing to drive. Give it a feed.")
    if name is not None and name not in ports:
        raise InputError(f"port: the antenna has none called '{name}'. {suggest(name, ports)}")
    return ports[name] if name else build.ports[0]


def _bodies(build: Build, frame: Placement) -> tuple[list[Body], list[Finding]]:
    """Fasteners are left out, and their holes are filled, so that they spoil no symmetry."""
    parts = {
        part.name: replace(part, bores=tuple(bore for bore in part.bores if not bore.joint))
        if any(bore.joint for bore in part.bores)
        else part
        for part in build.parts
    }
    placed = [(parts[copy.part], copy.placement.then(frame)) for copy in build.assembly]
    placed, bodies, findings = stand_in(placed)
    bodies += [_body(part, place) for part, place in placed]
    for joint in (joint for joint in build.joints if joint.seals):
        # A seal shows the field too little of itself for its own conductivity to count.
        film = joined([mesh_of(to_manifold(seal)) for seal in joint.seals]).placed(frame)
        metal = parts[joint.parts[0]].conductivity or math.inf
        bodies.append(Body(joint.name, film, conductivity=metal))
    return bodies, findings


def _body(part: Part, place: Placement) -> Body:
    mesh = part_mesh(part).placed(place)
    if part.permittivity is None:
        return Body(part.name, mesh, conductivity=part.conductivity or math.inf)
    return Body(part.name, mesh, part.permittivity, part.loss_tangent)


def _feed(port: Port) -> Feed:
    direction = 1 if port.axis[2] > 0 else -1
    feed = Feed(port.name, port.shape, port.size, port.permittivity, port.origin, direction)
    return replace(feed, taper=port.taper)


def _ground(port: Port) -> Body:
    """The metal that a source opens in."""
    x, y, radius = port.ground or (0.0, 0.0, 0.55 * math.hypot(*port.size))
    mesh = mesh_of(to_manifold(Extrusion(Path.circle(radius, x, y), -_GROUND, 0.0)))
    return Body("ground", mesh, conductivity=math.inf)


def _faces_back(port: Port) -> bool:
    return port.axis[2] < -0.999999 and abs(port.e_field[1]) > 0.999999


def _period(build: Build, frame: Placement) -> float:
    """The shift along the field that takes the most parts onto copies of themselves."""
    shifts: Counter[float] = Counter()
    places = [(copy.part, copy.placement.then(frame).matrix) for copy in build.assembly]
    for name in {name for name, _ in places}:
        own: Floats = np.array([matrix for other, matrix in places if other == name])
        apart = (own[:, None] - own).reshape(-1, 12).round(5)
        alike = ~np.delete(apart, 7, axis=1).any(axis=1)
        shifts.update(apart[alike & (apart[:, 7] > 0), 7].tolist())
    if not shifts:
        raise InputError(
            "A lens that is lit through space is solved as one of its columns, and this one has "
            "none that repeat. Give it at least two columns."
        )
    return shifts.most_common(1)[0][0]


def guide_of(feed: Feed, length: float) -> Iterator[Body]:
    """Its walls have no loss, so that all loss is the antenna's."""
    (x, y, z), half = feed.origin, [size / 2 for size in feed.size]

    def body(name: str, outline: Path, *windows: Path, metal: bool = True) -> Body:
        shape = Extrusion(outline.moved(x, y), 0, length, tuple(w.moved(x, y) for w in windows))
        down = Placement().moved(z=z - length if feed.direction > 0 else z)
        mesh = mesh_of(to_manifold(replace(shape, placement=down)))
        made = Body(f"{feed.name}-{name}", mesh, feed.permittivity, of_feed=True)
        return replace(made, permittivity=1.0, conductivity=math.inf) if metal else made

    if feed.shape in ("plane-wave", "source"):
        return
    if feed.shape == "rectangular":
        a, b, wall = *half, feed.wall
        inside = Path.rectangle(-a, -b, a, b)
        outside = Path.rectangle(-a - wall, -b - wall, a + wall, b + wall)
    else:
        inside, outside = Path.circle(half[0]), Path.circle(half[0] + feed.wall)
    yield body("filling", inside, metal=False)
    yield body("guide", outside, inside)
    if feed.shape == "coaxial":
        yield body("conductor", Path.circle(half[1]))
