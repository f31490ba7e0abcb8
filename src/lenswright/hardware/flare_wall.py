"""The wall of a pair of corrugated flares: its shape and its grooves (Park 2002, section 5.1.3)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from lenswright.errors import CannotMakeError, InputError
from lenswright.fabrication.needs import SLACK
from lenswright.findings import Finding, Settings
from lenswright.geometry.features import Features
from lenswright.hardware.round_plates import RoundPlates
from lenswright.physics.flares import EDGE_DB, STEEPEST, Flare, flare_of_length, shortest_flare
from lenswright.physics.patterns import HALF_POWER_DB
from lenswright.schema import Length, Radians, Table, degrees
from lenswright.units import SPEED_OF_LIGHT, round_down, round_up, wavelength

QUARTER_WAVE_GROOVES = 8
"""The fewest that give the aperture its cosine (Mentzer and Peters 1974, as the thesis cites)."""
MAX_GROOVES = 1000
_HIGHEST = 100  # wavelengths
_LONGEST = 50  # wavelengths, unless the design says otherwise
# The thesis's flare for feeding a reflector: 11 mm long at 76.5 GHz, and 10 dB down at 31°.
_FEED_WAVELENGTHS, _FEED_ANGLE, _EDGE_ANGLE = 2.807, math.radians(29.5), math.radians(31)


class Flares(Table):
    """A pair of corrugated flares, which narrow the beam in elevation."""

    ALTERNATIVES = (("length", "angle"), ("beamwidth",), ("edge_angle",))

    length: Length | None = None
    """Distance along the axis from the apex of the walls to the aperture."""
    angle: Annotated[Radians, degrees(0.1, 60)] | None = None
    """Angle between each wall and the plane of the plates."""
    beamwidth: Annotated[Radians, degrees(0.1, 180)] | None = None
    """Instead of `length` and `angle`: the half-power width wanted of the shortest flare."""
    edge_angle: Annotated[Radians, degrees(0.1, 90)] | None = None
    """Instead of `beamwidth`: the angle from the axis at which the beam is 10 dB down. With no
    size given at all, it is 31°, as in the thesis."""
    grooves: Literal["circular", "straight"] = "circular"
    """Circular grooves are turned, and serve every beam alike. Straight ones are milled."""
    pitch: Length | None = None
    """Distance from groove to groove. By default, a tooth plus λ/8 or the cutter, stretched so
    that the grooves fill the wall."""
    preferred_pitch: Length | None = None
    """A coarser pitch than the default, which is taken if the wall holds enough grooves at it."""
    tooth: Length | None = None
    """Wall between two grooves. By default λ/20, or the process's limit if that is more."""
    depth: Length | None = None
    """Depth of the outer grooves. By default, λ/4 at the low end of the band."""
    cutoff_ring: Length | None = None
    """Flat ring between the lens and the throat. By default, `plates.rim` and λ/16 more."""
    lip: Length | None = None
    """Radius of the rounded lip. By default, λ/4."""
    max_length: Length | None = None
    """Longest flare that is acceptable. By default, 50 wavelengths."""

    @model_validator(mode="after")
    def _length_with_angle(self) -> Self:
        if (self.length is None) != (self.angle is None):
            raise InputError("give length and angle together, or else beamwidth alone.")
        return self


@dataclass(frozen=True, eq=False)
class FlareWall:
    """One wall in its own frame: the lens's axis is z, and the cutoff ring lies at z = 0."""

    plates: RoundPlates
    shape: Flare
    throat: float
    """The distance from the lens's axis at which the wall starts to fall."""
    lip: float
    tooth: float
    grooves: Features

    @property
    def drop(self) -> float:
        """How far the wall has fallen at the aperture."""
        return (self.shape.aperture - self.plates.gap) / 2

    @property
    def mouth(self) -> float:
        """The distance from the lens's axis to the aperture."""
        return self.throat + self.drop / math.tan(self.shape.angle)

    @property
    def outer(self) -> float:
        """The distance from the lens's axis to the end of the lip."""
        return self.mouth + self.lip * (1 - math.sin(self.shape.angle))

    @property
    def capacitive_band(self) -> tuple[float, float]:
        """The frequencies between which every groove is a quarter to half a wave deep (eq. 3.8)."""
        depth = self.grooves.height
        return float(SPEED_OF_LIGHT / (4 * depth.min())), float(SPEED_OF_LIGHT / (2 * depth.max()))


def size_wall(table: Flares, plates: RoundPlates) -> FlareWall:
    """The flare that the table asks for, with as many grooves as its wall holds."""
    process, wave, gap = plates.stock.process, plates.wavelength, plates.gap
    tooth = table.tooth or round(max(wave / 20, process.min_wall or 0), 3)
    pitch = table.pitch or tooth + round(max(wave / 8, process.cutter or 0), 3)
    if pitch <= tooth:
        message = (
            f"flare.pitch: {pitch:g} mm leaves no groove between teeth of {tooth:g} mm. Use a "
            "larger pitch or a thinner flare.tooth."
        )
        raise CannotMakeError("no-groove", message, "flare")
    shape = _shape(table, plates, tooth + _least_run(wave, pitch))
    fixed, preferred = table.pitch, table.preferred_pitch or 0.0
    if not fixed and preferred > pitch and tooth + _least_run(wave, preferred) <= _run(shape, gap):
        fixed = pitch = preferred
    steps = _transition_grooves(wave, pitch)
    rim = plates.radius - plates.lens_radius
    ring = table.cutoff_ring or round(rim + wave / 16, 3)
    if ring < rim - SLACK:
        message = (
            f"flare.cutoff_ring: {ring:g} mm is less than the plates' flat rim, which is part of "
            f"it. Use cutoff_ring >= {rim:.4g} mm, or a narrower plates.rim."
        )
        tries = [{"flare.cutoff_ring": round_up(rim + wave / 16, 0.01)}]
        raise CannotMakeError("cutoff-ring-too-narrow", message, "flare", tries=tries)
    throat, run = max(plates.lens_radius + ring, plates.radius), _run(shape, gap)
    count = int((run - tooth) / pitch + SLACK)
    if count > MAX_GROOVES:
        message = (
            f"flare.pitch: the wall would hold {count} grooves, and the limit is {MAX_GROOVES}. "
            f"Use pitch >= {1.01 * run / MAX_GROOVES:.3g} mm, or a shorter flare."
        )
        tries = [{"flare.pitch": round_up(1.01 * run / MAX_GROOVES, 0.001)}]
        raise CannotMakeError("too-many-grooves", message, "flare", tries=tries)
    pitch = fixed or max(round_down((run - tooth) / count, 0.001), pitch)
    width = pitch - tooth
    along = tooth + width / 2 + pitch * np.arange(count)
    low, high = plates.band
    shallow = table.depth or round_up(wavelength(low) / 4, 0.001)
    deep = max(round_down(wavelength(high) / 2, 0.001), shallow)
    depth = np.interp(np.arange(count), [0, steps], [deep, shallow]).round(4)
    x, base = throat + along, -along * math.tan(shape.angle)
    grooves = Features.of("groove", table.grooves, x, 0.0, round(width, 6), depth, base=base)
    return FlareWall(plates, shape, throat, table.lip or round(wave / 4, 3), tooth, grooves)


def _transition_grooves(wave: float, pitch: float) -> int:
    """The depth changes over the first half wavelength, where the guide is still too low for a
    second mode. A later or slower change excites one, and the aperture loses its cosine."""
    return max(2, math.ceil(wave / 2 / pitch - SLACK))


def _least_run(wave: float, pitch: float) -> float:
    return (_transition_grooves(wave, pitch) + QUARTER_WAVE_GROOVES) * pitch


def _run(shape: Flare, gap: float) -> float:
    """The distance along the axis from the throat to the aperture."""
    return shape.length * (1 - gap / shape.aperture)


def _shape(table: Flares, plates: RoundPlates, run: float) -> Flare:
    """A flare whose wall runs at least `run` along the axis."""
    wave, gap = plates.wavelength, plates.gap
    longest = min(table.max_length or _LONGEST * wave, 500 * wave)
    if gap > wave:
        message = (
            f"lens: a gap of {gap:g} mm at the rim carries several modes into the flares. Keep it "
            f"under {wave:.4g} mm, and best under half of that."
        )
        raise CannotMakeError("gap-too-wide-for-flares", message, "flare")
    if run > longest:
        message = (
            f"flare.pitch: the fewest grooves take {run:.4g} mm, and the limit is {longest:.4g} "
            "mm. Use a finer pitch or process.cutter, or raise flare.max_length."
        )
        tries: list[Settings] = [{"flare.max_length": math.ceil(1.5 * run)}]
        raise CannotMakeError("flare-too-long", message, "flare", tries=tries)
    if table.length is None or table.angle is None:
        usual = Flare(round(_FEED_WAVELENGTHS * wave, 3), _FEED_ANGLE)
        fits = _run(usual, gap) >= run and usual.length <= longest
        if fits and table.beamwidth is None and table.edge_angle is None:
            return usual
        return _shape_for_beam(table, plates, run, longest)
    shape = Flare(table.length, table.angle)
    if shape.length > longest:
        message = (
            f"flare.length: {shape.length:g} mm is past the limit of {longest:.4g} mm. Use a "
            "reflector for a narrow beam, or raise flare.max_length, up to 500 wavelengths."
        )
        tries = [
            {"flare.max_length": math.ceil(shape.length)},
            {"flare.length": math.floor(longest)},
        ]
        raise CannotMakeError("flare-too-long", message, "flare", tries=tries)
    if shape.aperture > (highest := _HIGHEST * wave):
        message = (
            f"flare.angle: the aperture would be {shape.aperture:.4g} mm high, and the limit is "
            f"{highest:.4g} mm. Use a smaller angle or length."
        )
        tries = [
            {"flare.angle": round_down(math.degrees(math.atan(highest / 2 / shape.length)), 0.1)}
        ]
        raise CannotMakeError("flare-too-high", message, "flare", tries=tries)
    if _run(shape, gap) < run - SLACK:
        fix = f"length >= {run + gap / 2 / math.tan(shape.angle) + 0.05:.1f} mm"
        if shape.length > run:
            least = math.degrees(math.atan(gap / 2 / (shape.length - run)))
            fix += f" or angle >= {least + 0.05:.1f}°" if least < 60 else ""
        fix += ", or a finer flare.pitch" if table.pitch else ""
        message = (
            f"flare.length, flare.angle: beyond the {gap:g} mm gap the wall runs "
            f"{max(_run(shape, gap), 0):.3g} mm, and the transition and {QUARTER_WAVE_GROOVES} "
            f"quarter-wave grooves need {run:.3g} mm. Use {fix}."
        )
        tries = [{"flare.length": round_up(run + gap / 2 / math.tan(shape.angle), 0.1)}]
        raise CannotMakeError("flare-too-short", message, "flare", tries=tries)
    return shape


def _shape_for_beam(table: Flares, plates: RoundPlates, run: float, longest: float) -> Flare:
    k, wave, gap = plates.wavenumber, plates.wavelength, plates.gap
    key, sides, drop = "edge_angle", 1, EDGE_DB
    if table.beamwidth is not None:
        key, sides, drop = "beamwidth", 2, HALF_POWER_DB
    half = (table.beamwidth or table.edge_angle or _EDGE_ANGLE) / sides
    shape = shortest_flare(k, half, drop)
    asked = f"flare.{key}: {math.degrees(sides * half):g}°"
    if shape.length > longest:
        least = math.asin(min(math.sin(half) * math.sqrt(shape.length / longest), 1))
        message = (
            f"{asked} takes a flare {shape.length:.4g} mm long, and the limit is {longest:.4g} mm. "
            f"Use {key} >= {math.degrees(sides * least) + 0.05:.1f}°, set reflector.beamwidth "
            "instead, or raise flare.max_length."
        )
        tries = [{f"flare.{key}": round_up(math.degrees(sides * least) + 0.05, 0.1)}]
        raise CannotMakeError("flare-too-long", message, "flare", tries=tries)
    smallest = max(1.2 * wave, 1.5 * gap)
    while shape.aperture >= smallest and _run(shape, gap) < run:
        shape = flare_of_length(k, half, drop, 1.002 * run / (1 - gap / shape.aperture))
    if shape.aperture < smallest:
        length = run / (1 - gap / smallest)
        widest = Flare(length, math.atan(smallest / 2 / length)).half_width(k, drop)
        message = (
            f"{asked} takes an aperture under {smallest:.3g} mm, too small to act as a flare. Use "
            f"{key} <= {math.floor(math.degrees(sides * widest))}°, or no flares."
        )
        tries = [{f"flare.{key}": math.floor(math.degrees(sides * widest))}]
        raise CannotMakeError("flare-beam-too-wide", message, "flare", tries=tries)
    return shape


def wall_findings(wall: FlareWall) -> Iterator[Finding]:
    """Checks of the grooves against the process and the band, and of the model's range."""
    process, grooves, shape = wall.plates.stock.process, wall.grooves, wall.shape
    width, wave = float(grooves.size[0]), wall.plates.wavelength
    if process.min_wall and wall.tooth < process.min_wall - SLACK:
        message = (
            f"flare.tooth: {wall.tooth:g} mm is thinner than {process.name} can leave. Use tooth "
            f">= {process.min_wall:g} mm, or lower process.min_wall."
        )
        tries = [{"flare.tooth": process.min_wall}]
        yield Finding("tooth-too-thin", "error", message, "flare", tries=tries)
    if process.cutter and width < process.cutter - SLACK:
        message = (
            f"flare.pitch: the grooves are {width:g} mm wide, and the tool is {process.cutter:g} "
            f"mm. Use pitch >= {wall.tooth + process.cutter:g} mm or a {width:g} mm tool."
        )
        tries = [{"flare.pitch": round_up(wall.tooth + process.cutter, 0.001)}]
        yield Finding("groove-too-narrow", "error", message, "flare", tries=tries)
    deepest = float(grooves.height.max()) + width / 2 * math.tan(shape.angle)
    if process.max_reach and deepest > process.max_reach * width + SLACK:
        message = (
            f"flare.pitch: the first groove is {deepest:.3g} mm deep, and the widest tool that "
            f"fits reaches {process.max_reach * width:.3g} mm. Use a larger pitch, for grooves "
            f"{1.05 * deepest / process.max_reach:.3g} mm wide, or raise process.max_reach."
        )
        tries = [{"flare.pitch": round_up(wall.tooth + 1.05 * deepest / process.max_reach, 0.01)}]
        yield Finding("groove-too-deep", "error", message, "flare", tries=tries)
    (low, high), (lowest, highest) = wall.plates.band, wall.capacitive_band
    if low < lowest or high > highest:
        fix = "Use a band of less than an octave."
        if high < 2 * low:
            fix = f"Use depth from {wavelength(low) / 4:.3f} to {wavelength(high) / 2:.3f} mm."
        message = (
            f"flare.depth: the grooves are capacitive from {lowest:.4g} to {highest:.4g} GHz, and "
            f"the band is {low:.4g} to {high:.4g} GHz. Outside, the walls carry a surface wave and "
            f"the side lobes rise. {fix}"
        )
        yield Finding("grooves-not-capacitive", "warning", message, "flare")
    if width + wall.tooth > wavelength(high) / 3:
        message = (
            f"flare.pitch: {width + wall.tooth:g} mm is too coarse for the grooves to act as an "
            f"even surface. Use pitch <= {wavelength(high) / 3:.3g} mm."
        )
        tries = [{"flare.pitch": round_down(wavelength(high) / 3, 0.001)}]
        yield Finding("grooves-too-coarse", "warning", message, "flare", tries=tries)
    lag = shape.aperture**2 / (8 * shape.length * wave)
    if lag > 1 or shape.angle > STEEPEST + SLACK or shape.aperture < wave:
        message = (
            f"flare.angle: the aperture is {shape.aperture / wave:.2g} wavelengths "
            f"high and its lips lag by {lag:.2g}. The pattern is trustworthy above one wavelength, "
            "under one of lag and up to 45°. Give flare.beamwidth for a flare within these."
        )
        yield Finding("flare-outside-model", "warning", message, "flare")
