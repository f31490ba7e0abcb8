"""The horn and the mount that a lens gets without asking for them."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import shapely
from manifold3d import Manifold
from support import codes

import lenswright
from lenswright.design_files.build_folders import reopen
from lenswright.errors import InputError
from lenswright.fields import builtin
from lenswright.fields.meshing import on_grid
from lenswright.fields.scene import scene_of
from lenswright.fields.voxels import solids_of
from lenswright.geometry.mesh import mesh_of, part_manifold, to_manifold
from lenswright.physics.horn_match import Opening

SMALL = {"lens.diameter": 14}


def filled(**changes):
    return lenswright.solve(
        "filled-luneburg", SMALL | {k.replace("_", ".", 1): v for k, v in changes.items()}
    )


def scaled(frequency, gap):
    wave = 299.792458 / frequency
    return filled(frequency=frequency, lens_diameter=4 * wave, lens_plate_gap=gap * wave)


def test_a_long_wave_sees_only_the_ratio_of_the_heights():
    step = Opening(lambda back: 1e6 + 0 * back, 1.0, 3.0, 0.5, 2.0)
    assert step.reflection(np.array([1e-4])) == pytest.approx(0.5, abs=1e-3)


def reflection_between_endless_plates(build):
    """In dB over the band, on a grid around the nose alone. The plates run into its absorber."""

    frequency, (port,) = build.design["frequency"], build.ports
    wave, horn = 299.792458 / frequency, build.part("horn-lower")
    kept = horn.dimension("length") - 0.5 * wave - build.model.sizes.horns.block.taper_end
    nearer = replace(port, origin=tuple(np.add(port.origin, kept * np.array(port.axis))))
    near = [copy for copy in build.assembly if copy.part.startswith(("horn", "lower", "cover"))]
    scene = scene_of(replace(build, ports=(nearer,), assembly=tuple(near)))

    def cropped(body):
        size = np.array([3 * wave, 2 * wave, horn.dimension("length") - kept + wave])
        box = Manifold.cube(size).translate(size * (-0.5, -0.5, 0))
        return body if body.of_feed else replace(body, mesh=mesh_of(to_manifold(body.mesh) ^ box))

    def endless(corners):
        """The plate's face and its edge stay, and its other sides move far out."""
        face, edge = corners[np.abs(corners[:, 1]).argmin(), 1], corners[:, 2].min()
        return list(product((-999, 999), (face, 999 * face), (edge, 999)))

    small = replace(scene, bodies=tuple(map(cropped, scene.bodies)))
    problem = on_grid(small, frequency, [0.99 * frequency, 1.01 * frequency])
    flat = [
        replace(body, mesh=mesh_of(Manifold.hull_points(endless(body.mesh.vertices))))
        if body.name in ("lower-plate", "cover")
        else body
        for body in small.bodies
    ]
    solved = builtin.solve(replace(problem, scene=replace(small, bodies=tuple(flat))))
    return 20 * np.log10(np.abs(solved.scattering).max())


@pytest.mark.parametrize(("frequency", "gap"), [(76.5, 0.485), (24, 0.42)])
def test_the_field_solver_finds_the_horn_matched(frequency, gap):
    assert reflection_between_endless_plates(scaled(frequency, gap)) < -18


def test_the_template_keeps_every_post_and_its_horn_touches_none():
    build = lenswright.solve("post-luneburg")
    posts = build.part("post-plate").features
    assert len(posts) == 3233
    assert "horn-set-back" not in codes(build)
    assert not touches(build)


def touches(build):
    place = next(copy.placement for copy in build.assembly if copy.part == "horn-lower")
    horn = part_manifold(build.part("horn-lower")).transform(place.matrix)
    plan = shapely.Polygon(max(horn.project().to_polygons(), key=len))
    return shapely.intersects(plan, build.part("post-plate").features.envelopes(0.019)).any()


def test_a_horn_with_no_room_for_its_choke_moves_out_and_no_post_is_lost():
    changes = {"lens.diameter": 14.1, "plates.rim": 0.9}
    build = lenswright.solve("post-luneburg", changes)
    bare = lenswright.solve("post-luneburg", changes | {"feed.parts": False})
    assert "horn-set-back" in codes(build)
    assert not touches(build)
    assert build.results["post_count"] == bare.results["post_count"]


def test_without_parts_there_is_the_bare_lens_and_its_open_mouth():
    build = filled(feed_parts=False)
    assert [part.name for part in build.parts] == ["insert", "lower-plate", "cover", "spacer"]
    assert (build.ports[0].standard, build.ports[0].size) == (None, (3.6, 1.9))


def test_the_guide_has_two_names_that_must_agree():
    assert filled(feed_waveguide="WR-12").ports[0].standard == "WR-12"
    assert filled(feed_waveguide="WR-12", horn_waveguide="wr12").ports[0].standard == "WR-12"
    with pytest.raises(InputError, match="Give only one"):
        filled(feed_waveguide="WR-12", horn_waveguide="WR-10")


def test_a_connector_comes_as_an_adapter():
    build = filled(frequency=35, lens_diameter=30, lens_plate_gap=4, feed_connector="K")
    items = [row["item"] for row in build.tables["bill_of_materials"]]
    assert any(item.startswith("Adapter from WR-22") and "2.92 mm" in item for item in items)


@pytest.mark.parametrize(
    "changes", [{"feed_offset": -1}, {"feed_width": 2}, {"fill_mode": "te", "lens_plate_gap": 3.5}]
)
def test_a_lens_that_takes_no_horn_says_so_and_keeps_its_mount(changes):
    build = filled(**changes)
    assert "no-horn" in codes(build, "warning")
    assert not codes(build, "error")
    assert any("1/4-20" in bore.callout for bore in build.part("base").bores)
    assert codes(filled(**changes, feed_waveguide="WR-10"), "error")


def test_a_low_gap_warns_of_the_echo_of_its_edge():
    assert "match-uncertain" in codes(filled(lens_plate_gap=1.0))
    assert "match-uncertain" not in codes(filled())


def test_a_large_mount_grows_the_base_away_from_the_beam():
    usual, large = (filled(mount_pattern=side).part("base") for side in (25, 100))
    outline = shapely.Polygon(large.shapes[0].outline.points)
    assert outline.bounds[2] == usual.shapes[0].outline.points[:, 0].max()
    holes = [shapely.Point(b.placement.apply((b.x, b.y, 0))[:2]) for b in large.bores]
    assert all(outline.contains(hole.buffer(2.5)) for hole in holes)


def test_the_horn_goes_on_between_the_lower_plate_and_the_cover():
    joints = {joint.name: joint for joint in filled().joints}
    order = list(joints)
    assert order.index("plate-dowel") < order.index("horn-screw") < order.index("plate-screw")
    assert "Leave the cover off" in joints["plate-dowel"].instruction


def test_an_open_surface_has_its_horn_on_the_plate():
    build = lenswright.solve("post-luneburg", SMALL | {"lens.open": True})
    assert not codes(build, "error")
    assert build.ports[0].standard == "WR-10"
    assert not touches(build)


@pytest.mark.parametrize(("frequency", "guide"), [(10, "WR-90"), (94, "WR-8")])
def test_the_horn_fits_a_gap_of_any_size(frequency, guide):
    build = scaled(frequency, 0.45)
    assert build.ports[0].standard == guide
    assert not codes(build) & {"fit-may-bind", "match-uncertain"}
    assert not codes(build, "error")


def test_the_seal_leaves_no_way_out_over_the_nose(tmp_path):
    """Across the plates, a line through the nose's roof meets air only in the channel."""

    def surfaces_met(build):
        metals = [body for body in scene_of(build).bodies if body.conductivity]
        behind_the_mouth = build.part("horn-lower").dimension("length") - 1.5
        runs = solids_of(metals)[0].cast(1, np.array([behind_the_mouth]), np.array([0.3]))
        return np.sort(runs.position[np.abs(runs.position) < 3])

    made = lenswright.build("filled-luneburg", tmp_path, SMALL, formats=["stl"])
    build = reopen(made.path)
    assert len(surfaces_met(build)) == 2
    dry = replace(build, joints=tuple(j for j in build.joints if j.name != "nose-seal"))
    assert np.diff(surfaces_met(dry))[[0, 4]] == pytest.approx([0.05, 0.05], abs=1e-3)
    assert "Silver grease" in (made.path / "manifest.json").read_text("utf-8")


@pytest.mark.parametrize("width", [3.6, 7])
def test_the_front_of_the_block_mirrors_nothing_into_the_beam(width):
    """Beside the nose, no wall faces within 45° of the beam."""
    horn = filled(feed_width=width).part("horn-lower")
    points = horn.shapes[0].outline.points
    along, across = np.abs(points - np.roll(points, 1, axis=0)).T
    beside_the_nose = np.abs(points[:, 1] + np.roll(points[:, 1], 1)) > 0.1
    assert beside_the_nose.sum() >= 4
    assert (across <= along)[beside_the_nose].all()
