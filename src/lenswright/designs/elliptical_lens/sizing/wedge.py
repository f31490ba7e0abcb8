"""The wedge's grooves and the layer around them, within what the tapered cutter can make."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from lenswright.arrays import Floats
from lenswright.designs.elliptical_lens.schema import EllipticalLens
from lenswright.errors import CannotMakeError
from lenswright.fabrication.materials import Material
from lenswright.fabrication.stock import Stock
from lenswright.findings import Finding, Settings, Severity
from lenswright.geometry.features import Features
from lenswright.geometry.fitting import fit_lines
from lenswright.geometry.path import CHORD_ERROR
from lenswright.physics.elliptical.optics import Optics
from lenswright.physics.elliptical.synthesis import Synthesis, synthesize
from lenswright.physics.elliptical.wedge import Wedge, mean_index
from lenswright.physics.grating.grooves import Direction, Grating
from lenswright.units import round_down, round_up, wavelength

RUN_OUT = 0.002
"""The depth, in mm, at which a groove that rises to the surface is taken to end."""
_TIP_SHARE = 0.1 / 0.55
_CREST_SHARE = 0.03 / 0.55
_SUPPORT_WAVELENGTHS = 0.6
"""The proportions of the paper's prototype."""
FINEST_TIP = 0.05
FINEST_CREST = 0.02
_SHALLOWEST = 0.02
_MOST_WAVELENGTHS = 6
_MOST_PITCHES = 40
_MOST_GROOVES = 120
_COVERED = 20.0
"""Grooves go on until the feed's field is this many dB down."""
_SAME_PERMITTIVITY = 0.02
"""Layers within this share of the lens's permittivity are solved as of one material with it."""


@dataclass(frozen=True)
class Cutter:
    grating: Grating
    crest: float
    depth: float
    """The greatest that the crest and the flutes allow. Zero if there is no room, or no end."""
    support: float

    @property
    def thickness(self) -> float:
        """Of each layer."""
        return self.support + self.depth


@dataclass(frozen=True, eq=False)
class Layer:
    """One layer, about the feed's axis, with the grooved face up at z = 0."""

    stock: Stock
    cutter: Cutter
    cell_model: str
    synthesis: Synthesis
    wedge: Wedge
    grooves: Features
    left: float
    right: float
    half_width: float
    corner: float
    """The radius that the pocket's end mill leaves."""


def usual_pitch(design: EllipticalLens) -> float:
    """The most that has no grating lobe within the rim, anywhere in the band."""
    inside = wavelength(design.band_edges[1]) / math.sqrt(design.permittivity)
    return round_down(inside / (1 + math.sin(design.rim_angle)), 0.001)


def cutter_of(design: EllipticalLens) -> Cutter:
    """The `[wedge]` table with its defaults, which follow the band and the process."""
    wedge, process = design.wedge, design.process
    pitch = wedge.pitch or usual_pitch(design)
    wall = (process.min_wall or 0.0) if process.printed else 0.0
    tip = wedge.tip or max(round(_TIP_SHARE * pitch, 2), FINEST_TIP)
    crest = wedge.crest or max(round(_CREST_SHARE * pitch, 2), FINEST_CREST, wall)
    grating = Grating(pitch, tip, wedge.slant, design.permittivity)
    depth = min(grating.greatest_depth(crest), wedge.max_depth or math.inf)
    usual = round(_SUPPORT_WAVELENGTHS * design.wavelength, 2)
    support = wedge.support or max(usual, process.min_wall or 0.0)
    return Cutter(grating, crest, depth if 0 < depth < math.inf else 0.0, support)


def cutter_errors(design: EllipticalLens, cutter: Cutter) -> Iterator[Finding]:
    """The reasons why no wedge can be solved or made."""
    grating, process = cutter.grating, design.process
    thickest = _MOST_WAVELENGTHS * design.inner_wavelength
    deepest = min(thickest, _MOST_PITCHES * grating.pitch)
    if cutter.depth > deepest or not (grating.slant or design.wedge.max_depth):
        message = (
            f"wedge.slant: at {math.degrees(grating.slant):g}° the crest would let the grooves go "
            f"deeper than {deepest:.3g} mm, the most that is solved. Set wedge.max_depth to the "
            "length of the cutter's flutes, and no more than that."
        )
        tries: list[Settings] = [{"wedge.max_depth": round_down(deepest / 2, 0.01)}]
        yield Finding("grooves-too-deep", "error", message, tries=tries)
    elif cutter.depth < _SHALLOWEST:
        message = (
            f"wedge.tip: a {grating.tip:g} mm tip and a {cutter.crest:g} mm crest at a pitch of "
            f"{grating.pitch:g} mm leave no groove {_SHALLOWEST:g} mm deep. Use a finer tip, a "
            "thinner crest or a larger wedge.max_depth, or set wedge.enabled = false."
        )
        yield Finding("cutter-too-wide", "error", message)
    if cutter.support > thickest:
        message = (
            f"wedge.support: {cutter.support:g} mm holds the grooves too far from the feed. Use "
            f"support <= {thickest:.3g} mm."
        )
        yield Finding("support-too-thick", "error", message)
    if cutter.support < (process.min_wall or 0.0):
        message = (
            f"wedge.support: {cutter.support:g} mm is thinner than {process.name} can leave. Use "
            f"support >= {process.min_wall:g} mm, or lower process.min_wall."
        )
        tries = [{"wedge.support": process.min_wall}]
        yield Finding("support-too-thin", "error", message, tries=tries)
    if grating.lobe_frequency(0.0) <= design.center:
        yield _lobe(design, grating, 0.0, "error")
    if process.printed and cutter.crest < (process.min_wall or 0.0):
        message = (
            f"wedge.crest: {process.name} makes no wall under {process.min_wall:g} mm, and the "
            f"crest is {cutter.crest:g} mm. Raise wedge.crest, or mill the grooves."
        )
        tries = [{"wedge.crest": process.min_wall}]
        yield Finding("crest-too-thin", "error", message, tries=tries)
    if not process.printed and process.method not in ("ideal", "milling"):
        message = (
            f'process.name: {process.name} makes no straight grooves. Use "cnc-mill", or set '
            "wedge.enabled = false."
        )
        yield Finding("process-cannot-groove", "error", message)


def size_layer(design: EllipticalLens, optics: Optics, cutter: Cutter, cavity: float) -> Layer:
    """The steepest wedge, with dummy grooves around it, on a plate that bridges the cavity."""
    feed, grating, pitch = optics.spectrum, cutter.grating, cutter.grating.pitch
    middle = optics.feed.standoff + cutter.thickness
    top = feed.line(middle + cutter.depth)
    reach = min(top.reach(design.wedge.edge_taper), (design.wedge.max_span or math.inf) / 2)
    synthesis = synthesize(feed, grating, middle, cutter.depth, reach, design.model)
    end = max(top.reach(_COVERED), synthesis.places[-1] + pitch)
    side = feed.line(middle + cutter.depth, "y").reach(_COVERED)
    # The corners are a little wider than the thinnest end mill that reaches the pocket's floor.
    mill = max(design.process.cutter or 0.0, 2 * cutter.thickness / (design.process.max_reach or 5))
    corner = round_up(1.1 * mill / 2, 0.1)

    if optics.plane == "H":
        rows = math.ceil(side / pitch)
        y = pitch * np.arange(-rows, rows + 1)
        right = round_up(max(end, corner), 0.1)
        profile = _floor(synthesis, right)
        deep_end = round((synthesis.places[-1] + right) / 2, 1)
        grooves = Features.of("groove", "tapered", deep_end, y, grating.tip, profile[-1, 1])
        across = feed.line(middle, "y")
        power = np.interp(y, across.places, np.abs(across.field) ** 2)
        left, side = profile[0, 0] - corner, y[-1] + pitch / 2 + corner
    else:
        x = pitch * np.arange(math.floor(synthesis.places[0] / pitch), math.ceil(end / pitch) + 1)
        depths = np.minimum(np.round(synthesis.depth(x), 4), cutter.depth)
        x, depths = x[depths >= RUN_OUT], depths[depths >= RUN_OUT]
        grooves = Features.of("groove", "tapered", x, 0, grating.tip, depths, rotation=math.pi / 2)
        profile, power = None, np.ones_like(x)
        left, right = x[0] - pitch / 2 - 2 * corner, round_up(x[-1] + pitch / 2 + corner, 0.1)
    if len(grooves) > _MOST_GROOVES:
        message = (
            f"wedge.pitch: at {pitch:g} mm, covering the feed's field takes {len(grooves)} "
            f"grooves, and the limit is {_MOST_GROOVES}. Use a larger pitch or a narrower feed."
        )
        raise CannotMakeError("too-many-grooves", message)
    wanted, achieved = (
        mean_index(grating, depths, cutter.depth, design.center)
        for depths in (synthesis.depth(grooves.x), grooves.height)
    )
    material = _material(design)
    milled = (grooves.x, grooves.height, grooves.size, profile, power / power.sum())
    return Layer(
        Stock(material, design.process),
        cutter,
        design.model,
        synthesis,
        Wedge(grating, cutter.thickness, material.loss_tangent, *milled),
        replace(grooves, index_target=wanted, index_achieved=achieved),
        -round_up(max(-left, 2 * corner), 0.1),
        right,
        round_up(max(side, cavity + corner, 3 * corner), 0.1),
        corner,
    )


def layer_findings(design: EllipticalLens, layer: Layer) -> Iterator[Finding]:
    """On a wedge that is used."""
    grating, steepest = layer.cutter.grating, layer.synthesis.steepest
    if grating.lobe_frequency(steepest) <= design.center:
        yield _lobe(design, grating, steepest, "error")
    elif grating.lobe_frequency(design.rim_angle) < design.band_edges[1]:
        yield _lobe(design, grating, design.rim_angle, "warning")
    plane: Direction = "along" if design.scan.plane == "H" else "across"
    # The medium is thinnest at the lowest frequency.
    critical = grating.critical_angle(layer.cutter.depth, design.band_edges[0], "across", plane)
    if steepest > critical:
        message = (
            f"wedge.edge_taper: rays meet the wedge at up to {math.degrees(steepest):.1f}°, and "
            f"its crests cut them off past {math.degrees(critical):.1f}°. Use a smaller "
            "edge_taper, a wider wedge.crest or a narrower feed."
        )
        yield Finding("past-critical-angle", "warning", message)
    if design.wedge.material and layer.stock.material is design.material:
        message = (
            f"wedge.material: {design.wedge.material} is not within {_SAME_PERMITTIVITY:.0%} of "
            f"the lens's permittivity, {design.permittivity:g}, so the layers are of the lens's "
            "own material. Remove the key, or name a plastic that is."
        )
        yield Finding("wedge-material-differs", "warning", message)


def _material(design: EllipticalLens) -> Material:
    """`wedge.material` if it is near enough to the lens's own, and else that."""
    if design.wedge.material is not None:
        wanted = Material.model_validate({"name": design.wedge.material})
        if abs(wanted.dielectric_permittivity() / design.permittivity - 1) <= _SAME_PERMITTIVITY:
            return wanted
    return design.material


def _floor(synthesis: Synthesis, right: float) -> Floats:
    """The synthesized depths as a few straight cuts, from the surface out through the edge."""
    points = np.column_stack([synthesis.places, np.maximum.accumulate(synthesis.depths)])
    first = int(np.argmax(points[:, 1] > RUN_OUT))
    start = np.interp(RUN_OUT, *points[max(first - 1, 0) : first + 1, ::-1].T)
    points = np.vstack([(start - 1e-3, RUN_OUT), points[first:], (right, points[-1, 1])])
    corners = fit_lines(points, max(2 * CHORD_ERROR, 2e-3 * points[-1, 1])).points
    return np.column_stack([np.round(corners[:, 0], 4), np.floor(corners[:, 1] * 1e4 + 1e-6) / 1e4])


def _lobe(design: EllipticalLens, grating: Grating, angle: float, severity: Severity) -> Finding:
    """That a ray at `angle` raises a grating lobe within the band, and the pitch that would not."""
    clean = grating.pitch * grating.lobe_frequency(design.rim_angle) / design.band_edges[1]
    message = (
        f"wedge.pitch: at {grating.pitch:g} mm, a ray at {math.degrees(angle):.0f}° raises a "
        f"grating lobe from {grating.lobe_frequency(angle):.1f} GHz up, and the band ends at "
        f"{design.band_edges[1]:.1f} GHz. The predictions leave that loss out. Use pitch <= "
        f"{round_down(clean, 0.001):g} mm."
    )
    return Finding("grating-lobe", severity, message, tries=[{"wedge.pitch": usual_pitch(design)}])
