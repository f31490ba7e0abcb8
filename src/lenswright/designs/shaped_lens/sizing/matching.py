"""The quarter-wave grooves or layers that match a lens's faces to the air."""

import math

import numpy as np

from lenswright.designs.shaped_lens.schema import ShapedLens
from lenswright.designs.shaped_lens.sizing.profile import Matching
from lenswright.errors import CannotMakeError, InputError
from lenswright.fabrication.catalogue import catalogue
from lenswright.fabrication.materials import Material
from lenswright.fabrication.stock import Stock
from lenswright.physics.shaped.faces import ridged_index
from lenswright.units import round_up

_PITCH = 0.4
"""In wavelengths in the dielectric, if the process allows. From 1 on, the ridges diffract."""


def size_matching(design: ShapedLens, stock: Stock, *, touches_feed: bool) -> Matching | None:
    """For the faces that look into air, but for a Fresnel lens's steps."""
    faces = not touches_feed, design.lens.form != "fresnel"
    if design.lens.matching == "none":
        return None
    if design.lens.matching == "grooves":
        return _ridges(design, stock, faces)
    material = design.layer or _best_layer(design.permittivity)
    permittivity = material.dielectric_permittivity("layer")
    if permittivity >= design.permittivity:
        raise InputError(
            f"layer: {material.name} has a permittivity of {permittivity:g}, which is not below "
            f"the lens's. Give a layer.permittivity near {math.sqrt(design.permittivity):.2f}, or "
            'use lens.matching = "grooves".'
        )
    process = stock.process if stock.process.method == "ideal" else stock.by("cnc-lathe").process
    depth = round(design.wavelength / 4 / math.sqrt(permittivity), 3)
    return Matching(depth, *faces, Stock(material, process), permittivity)


def _best_layer(permittivity: float) -> Material:
    known = {
        name: e["permittivity"] for name, e in catalogue("materials").items() if "permittivity" in e
    }
    name = min(known, key=lambda name: abs(math.log(known[name] ** 2 / permittivity)))
    return Material.model_validate({"name": name})


def _ridges(design: ShapedLens, stock: Stock, faces: tuple[bool, bool]) -> Matching:
    index, process, fills = math.sqrt(design.permittivity), stock.process, np.linspace(0, 1, 101)
    fill = float(np.interp(math.sqrt(index), [ridged_index(index, f) for f in fills], fills))
    depth = round(design.wavelength / 4 / math.sqrt(index), 3)
    # On a slope, one side of a ridge is higher than its depth.
    tall = 1.5 * depth
    width = max(process.min_wall or 0.0, tall / (process.max_slenderness or math.inf))
    gap = max(process.cutter or process.min_wall or 0.0, tall / (process.max_reach or math.inf))
    inside = design.wavelength / index
    pitch = round_up(max(_PITCH * inside, 1.02 * width / fill, 1.02 * gap / (1 - fill)), 0.01)
    if pitch >= 0.9 * inside:
        raise CannotMakeError(
            "matching-too-fine",
            f"lens.matching: {process.name} needs a pitch of {pitch:g} mm for these grooves, and "
            f'from {0.9 * inside:.3g} mm on they diffract. Use "layer", or a finer process.',
            tries=[{"lens.matching": "none"}, {"lens.matching": "layer"}],
        )
    return Matching(depth, *faces, pitch=pitch, width=round(fill * pitch, 3))
