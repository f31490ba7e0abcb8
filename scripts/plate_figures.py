"""Draws the horn of docs/plate-lens.md, and the patterns of docs/between-plates.md.

    python scripts/plate_figures.py [FOLDER]

The patterns need two 3-D solutions, which are kept in the folder as validate_fields.py keeps them.
"""

import sys
from pathlib import Path

import numpy as np
from explanations import IMAGES, RAY
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline
from validate_fields import solved

import lenswright
from lenswright.geometry.mesh import part_manifold, to_manifold

HORN, FLOOR, SILL, PLATE, FACE = "#c9a55c", "#ead8b0", "#dcc388", "#a9b1bc", "#dde1e6"
LABELS = (
    {
        "horn": ((-30, 3.1), None),
        "cover": ((-23.3, 3.1), None),
        "post plate": ((-23.4, -1.2), None),
        "sill": ((-29.5, 0.9), (-27.7, 0.45)),
        "posts": ((-24, 1.2), (-23.4, 0.33)),
        "silver grease": ((-25.3, 2.6), (-26.4, 1.88)),
    },
    {"side wall": ((-25.8, 2.8), (-25.8, 1.9)), "sill": ((-29.6, 0), (-27.7, 0))},
)


def fill(axes: Axes, section: object, color: str, edge: str = "0.2") -> None:
    rings = [Outline([*ring, ring[0]], closed=True) for ring in section.to_polygons()]
    if rings:
        whole = Outline.make_compound_path(*rings)
        axes.add_patch(PathPatch(whole, facecolor=color, edgecolor=edge, linewidth=0.6))


def horn(build: lenswright.Build) -> Figure:
    figure = Figure((8, 3.2), dpi=100, layout="constrained")
    side, above = figure.subplots(1, 2)
    solids = {
        copy.part: part_manifold(build.part(copy.part)).transform(copy.placement.matrix)
        for copy in build.assembly
        if copy.part in ("post-plate", "cover", "horn-lower", "horn-upper")
    }
    for name, solid in solids.items():
        fill(side, solid.rotate((-90, 0, 0)).slice(0.01), HORN if "horn" in name else PLATE)
    for seal in (seal for joint in build.joints for seal in joint.seals):
        fill(side, to_manifold(seal).rotate((-90, 0, 0)).slice(0.01), RAY, RAY)
    for height, color in ((-0.01, FACE), (0.01, "#6f7780")):
        fill(above, solids["post-plate"].slice(height), color, "none")
    for height, color in ((0.2, FLOOR), (0.4, SILL), (0.9, HORN)):
        fill(above, solids["horn-lower"].slice(height), color)
    side.set(title="From the side", ylim=(-2.2, 4.2))
    above.set(title="The lower half, from above", ylim=(-3.2, 3.2))
    for axes, labels in zip((side, above), LABELS, strict=True):
        axes.set(xlim=(-31, -22), xlabel="x (mm)", aspect="equal")
        for text, (place, target) in labels.items():
            line = target and {"arrowstyle": "-", "linewidth": 0.8}
            axes.annotate(text, target or place, place, ha="center", va="center", arrowprops=line)
    return figure


def patterns(builds: dict[str, lenswright.Build], keep: Path) -> Figure:
    figure = Figure((8, 5), dpi=100, layout="constrained")
    rows = figure.subplots(len(builds), 2, sharex=True, sharey=True)
    for (name, build), row in zip(builds.items(), rows, strict=True):
        found, predicted = solved(name, build, keep)["cuts"], build.model.radiation(build.parts)
        for plane, cut, axes in zip("he", (predicted.h_plane, predicted.e_plane), row, strict=True):
            angles, levels = found[plane]
            axes.plot(np.degrees(angles), levels, color="0.55", linewidth=2.2, label="verify")
            axes.plot(np.degrees(cut.angles), cut.levels, linewidth=1.1, label="solve")
            axes.set_title(f"{name}, {plane.upper()}-plane", fontsize=10)
            axes.set(xlim=(-90, 90), ylim=(-15, 20), xticks=range(-90, 91, 30))
            axes.set(xlabel="Angle (°)", ylabel="Directivity (dBi)")
            axes.grid(alpha=0.3)
            axes.label_outer()
    rows[0, 0].legend(frameon=False)
    return figure


def main(keep: str = "validation-runs") -> None:
    builds = {name: lenswright.solve(name) for name in ("pcb-luneburg", "post-luneburg")}
    horn(builds["post-luneburg"]).savefig(IMAGES / "plate-horn.png")
    patterns(builds, Path(keep)).savefig(IMAGES / "between-plates.png")


if __name__ == "__main__":
    main(*sys.argv[1:2])
