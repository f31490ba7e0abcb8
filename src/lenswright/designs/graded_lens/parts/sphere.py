"""The printed pieces of a sphere, each one connected mesh, and the plate under half of one."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from manifold3d import Manifold, OpType

from lenswright.antenna import Assembly, Joint, Purchase
from lenswright.arrays import Floats, Ints
from lenswright.cache import Recent
from lenswright.designs.graded_lens.parts.holder import RING_SCREWS, with_holder
from lenswright.designs.graded_lens.sizing.grading import metal_beside
from lenswright.designs.graded_lens.sizing.sphere import SCREW, Sphere
from lenswright.errors import CannotMakeError
from lenswright.findings import Finding
from lenswright.geometry.features import Features
from lenswright.geometry.mesh import largest_shell, mesh_of, to_manifold, unpinched
from lenswright.geometry.part import Bore, Datum, Dimension, Part
from lenswright.geometry.path import Path, polar
from lenswright.geometry.placement import Placement
from lenswright.geometry.shapes import Extrusion, Mesh
from lenswright.geometry.splitting import Block, Pin, Split
from lenswright.geometry.struts import strut_mesh
from lenswright.hardware.blank import Blank
from lenswright.hardware.fasteners import dowel_bore
from lenswright.hardware.simple_feeds import open_guide
from lenswright.progress import announce

MOST_PIECES_ACROSS = 3
_THROUGH = 5e-3
"""A bore starts this far outside its face, since a cut mesh is not perfectly flat."""
_MESHES: Recent[Mesh] = Recent(2_000_000, lambda mesh: len(mesh.triangles) + 1000)


def sphere_parts(sphere: Sphere) -> Assembly:
    """The pieces, any mirror, and the feed or an open guide in its place."""
    made, beam = _Pieces(sphere).assembly(), (0.0, 0.0, 1.0)
    if elevation := sphere.mirror:
        # The plate is wide enough for the rays that leave the dome before they meet it.
        blank = Blank(math.ceil(sphere.ideal.radius / math.sin(elevation)))
        notes = ("Bond the flat face of the lens to the face at z = 0, at its center.",)
        plate = blank.part(metal_beside(sphere.stock), "ground-plate", -3.0, 0.0, notes=notes)
        made += Assembly.of(plate, Placement().turned("y", math.pi / 2 + elevation))
        lens = [part.name for part in made.parts]
        made += Assembly(joints=(Joint.bond("lens-bond", lens, "Epoxy adhesive", notes[0]),))
        beam = (round(math.sin(2 * elevation), 12), 0.0, round(math.cos(2 * elevation), 12))
    if sphere.feed:
        return with_holder(made, sphere, sphere.feed, beam)
    port = open_guide(sphere.frequency, (0, 0, -sphere.optics.distance), beam)
    return replace(made, ports=(port,))


class _Pieces:
    """The lattice with its mount, and how it is divided. It keeps no solid, so that it pickles."""

    def __init__(self, sphere: Sphere) -> None:
        self.sphere, frame, process = sphere, sphere.frame, sphere.stock.process
        points, pitch = frame.points, frame.pitch
        outline, opening = Path.circle(frame.screw_circle + SCREW.head), Path.circle(frame.opening)
        self.ring = Extrusion(outline, frame.bed - 0.5, frame.bed + frame.thickness, (opening,))
        spots = polar(frame.screw_circle, np.radians([45, 135, 225, 315]))
        self.screws = np.column_stack([spots, np.full(4, frame.bed)])
        under_dome, depth = (
            sphere.ideal.radius - np.linalg.norm(points, axis=1),
            frame.depth(points),
        )
        outer = np.min([under_dome, depth, points[:, 2] - frame.bed], axis=0) < 2 * pitch
        skin = to_manifold(strut_mesh(frame.nodes[outer], sphere.widths[outer], pitch))
        hull = self._trimmed((skin + to_manifold(self.ring)).hull())
        low, high = np.reshape(hull.bounding_box(), (2, 3))
        low[2] = frame.bed
        self.split = Split.to_fit(low, high, process.bed)
        if max(self.split.counts) > MOST_PIECES_ACROSS:
            size = " × ".join(f"{side:.4g}" for side in high - low)
            raise CannotMakeError(
                "bed-too-small",
                f"process.bed: the lens and its mount take {size} mm, more than "
                f"{MOST_PIECES_ACROSS} beds across. Use a larger bed or a smaller lens.",
            )
        wall = process.min_wall or pitch / 10
        self.walls = [mesh_of(solid) for solid in self.split.walls(hull, wall)]
        smallest = float(np.min((high - low) / self.split.counts))
        self.pin = max(process.min_hole or 0, 2.0 if smallest > 40 else 1.0)
        # The cube's faces leave a wall around a hole 1.5 diameters deep.
        reach = max(math.sqrt(3) * (self.pin * math.hypot(0.5, 1.5) + wall), pitch)
        roomy = np.flatnonzero(np.minimum(under_dome, depth - reach) > 0.6 * reach)
        spots = points[roomy[roomy < frame.cell_count]]
        self.pins, self.bare_cuts = self.split.pins(spots, reach, pitch / math.sqrt(3))

    def assembly(self) -> Assembly:
        """A part for each block that holds cells, and what a split means for the user."""
        cells, blocks, made = self.sphere.cells, self.split.blocks(), Assembly()
        points = self.sphere.frame.points[: len(cells)]
        for number, block in enumerate(blocks):
            if len(own := np.flatnonzero(block.holds(points))):
                name = "lens" if len(blocks) == 1 else f"lens-{len(made.parts) + 1}"
                made += Assembly.of(self._part(name, number, own, cells.select(own)))
        if len(blocks) == 1:
            return made
        message = (
            f"process.bed: the lens is larger than the bed, so it is cut into {len(made.parts)} "
            f"pieces. Join them with glue and {len(self.pins)} plastic pins of {self.pin:g} × "
            f"{2.8 * self.pin:.2g} mm. The bosses of the pins and the walls on upright "
            "cuts are solid, and the predictions leave them out."
        )
        if self.bare_cuts:
            message += f" {self.bare_cuts} of the cuts are too small for two pins."
        pin = f"Plastic pin Ø{self.pin:g}×{2.8 * self.pin:.2g}"
        step = "Glue the pins into one piece of each pair, and then the pieces to one another."
        glued = Joint.bond("piece-pin", [part.name for part in made.parts], "Epoxy adhesive", step)
        pins = Purchase(pin, len(self.pins), "plastic", glued.name)
        glued = replace(glued, purchases=(*glued.purchases, pins))
        split = Finding("split-for-bed", "warning", message)
        return made + Assembly(findings=(split,), joints=(glued,))

    def _part(self, name: str, number: int, own: Ints, cells: Features) -> Part:
        announce(f"Meshing {name}")
        frame, stock, pitch = self.sphere.frame, self.sphere.stock, self.sphere.frame.pitch
        block, widths = self.split.blocks()[number], self.sphere.widths.copy()
        widths[own] = np.clip(cells.size, 0.01 * pitch, 0.99 * pitch)
        mesh = self._mesh(block, widths)
        (x0, _, z0), (x1, _, z1) = mesh.vertices.min(axis=0), mesh.vertices.max(axis=0)
        dimensions = [Dimension.along_z("height", z0, z1, x1)]
        if name == "lens" and frame.inward is None:
            one, _, other, _ = map(tuple, self.screws.tolist())
            dimensions += [
                Dimension.diameter("opening", frame.opening, z0),
                Dimension("screw_circle", 2.0 * frame.screw_circle, one, other, "plan"),
            ]
        note = "Print it as it stands, with its lowest face on the bed, solid and without supports."
        wash = ["Wash the lattice through before curing."] * (stock.process.method == "resin")
        return stock.part(
            name,
            mesh,
            bores=self._bores(number, block),
            features=replace(cells, size=widths[own], height=np.full(len(own), pitch)),
            dimensions=tuple(dimensions),
            datums=(Datum("A", "the face on the print bed", ((x0 + x1) / 2, 0, z0), "section"),),
            finish="as printed",
            notes=(note, *wash),
            rebuild=partial(self._part, name, number, own),
        )

    def _mesh(self, block: Block, widths: Floats) -> Mesh:
        frame, radius = self.sphere.frame, self.sphere.ideal.radius
        lattice = (frame.points, frame.nodes, frame.pitch, frame.inward, radius, widths)
        given = (lattice, self.ring, self.walls, self.pins, block)
        return _MESHES.get(given, lambda: self._meshed(block, widths))

    def _meshed(self, block: Block, widths: Floats) -> Mesh:
        frame, radius = self.sphere.frame, self.sphere.ideal.radius
        near = block.holds(frame.points, 2 * frame.pitch)
        solids = [to_manifold(strut_mesh(frame.nodes[near], widths[near], frame.pitch))]
        solids += [to_manifold(self.ring), *map(to_manifold, self.walls), *map(Pin.boss, self.pins)]
        body = self._trimmed(Manifold.batch_boolean(solids, OpType.Add) ^ block.solid())
        # A cut leaves edges too short for an STL file.
        mesh = mesh_of(body.as_original().simplify(2e-5 * radius))
        return unpinched(largest_shell(mesh), 1e-5 * radius)

    def _trimmed(self, solid: Manifold) -> Manifold:
        inward = self.sphere.frame.inward
        return solid if inward is None else solid.trim_by_plane(tuple(inward), 0.0)

    def _bores(self, number: int, block: Block) -> tuple[Bore, ...]:
        frame, screws, depth = self.sphere.frame, self.screws, 1.5 * self.pin
        clear = SCREW.head / 2 + (self.sphere.stock.process.min_wall or 0)
        whole = block.holds(screws + np.array([0, 0, clear]), -clear * (1 - 1e-9))
        bottom, top = frame.bed - _THROUGH, frame.bed + frame.thickness + _THROUGH
        bores = [
            SCREW.clearance_bore(x, y, bottom, top, RING_SCREWS if self.sphere.feed else "")
            for x, y, _ in screws[whole & (frame.depth(screws) > 2 * clear)].tolist()
        ]
        for pin in self.pins:
            if number in pin.blocks:
                span = (-depth, _THROUGH) if number == pin.blocks[0] else (-_THROUGH, depth)
                bore = dowel_bore(0, 0, self.pin, *span, "piece-pin")
                bores.append(replace(bore, placement=pin.placement))
        return tuple(bores)
