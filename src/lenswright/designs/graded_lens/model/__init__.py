"""The index that the parts of a graded lens have, and the rays through it."""

import math
from abc import abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from lenswright.antenna import AntennaModel, Beam, Radiation
from lenswright.antenna.radiation import lobe_results
from lenswright.antenna.waves import lobes_ahead
from lenswright.arrays import Floats
from lenswright.designs.graded_lens.parts.flat import LAYER
from lenswright.designs.graded_lens.schema import GUIDE_EXPONENT
from lenswright.designs.graded_lens.sizing.disc import Disc
from lenswright.designs.graded_lens.sizing.layouts import Perforation
from lenswright.designs.graded_lens.sizing.rod import Rod
from lenswright.designs.graded_lens.sizing.sphere import Sphere
from lenswright.geometry.part import Part
from lenswright.physics.graded_optics import DiscOptics, FarField, Optics
from lenswright.physics.grading import Cells, Grading
from lenswright.physics.mixture import Mixture
from lenswright.physics.patterns import decibels
from lenswright.physics.strut_cell import strut_air
from lenswright.units import wavenumber


@dataclass(frozen=True, eq=False)
class GradedModel(AntennaModel):
    """Rays through the index that the parts have. Each way of grading reads that in its own way."""

    optics: Optics
    solved: Mixture
    """The solved cell, whichever model sized the features."""
    ideal: Grading
    cells: Cells
    names: tuple[str, ...]
    """The parts of the lens, its matching layer apart."""
    reflection: float | None = field(default=None, kw_only=True)
    """The feed's own, at its worst in the band. Rays do not tell what the lens sends back."""

    @abstractmethod
    def _read(self, parts: Mapping[str, Part], mixture: Mixture) -> Grading: ...

    def _graded(self, cells: Cells, index: Floats, thickness: float) -> Grading:
        quarter_wave = math.pi / 2 / self.optics.wavenumber
        return Grading(self.ideal.profile, self.ideal.radius, thickness, cells, index, quarter_wave)

    def grading(self, parts: Sequence[Part], mixture: Mixture | None = None) -> Grading:
        """The index that the parts have, by the design's model of the cell unless another."""
        return self._read({part.name: part for part in parts}, mixture or self.optics.mixture)

    def predict(self, parts: Sequence[Part]) -> dict[str, float]:
        body = self.grading(parts)
        beam = self.optics.radiate(body)
        radiation = self._radiation(self.optics, body, beam)
        # A formula cannot find the error of the features that it has sized itself.
        real = body if self.solved is self.optics.mixture else self.grading(parts, self.solved)
        assert radiation.h_plane
        return {
            "gain_dbi": beam.on_axis,
            "aperture_efficiency": beam.efficiency,
            **lobe_results(radiation.h_plane, "highest"),
            "index_error_rms": real.error_rms,
            "dielectric_loss_db": beam.dielectric_db,
            "thickness_mm": body.thickness,
            **radiation.figures(),
        }

    def radiation(self, parts: Sequence[Part]) -> Radiation:
        body = self.grading(parts)
        return self._radiation(self.optics, body, self.optics.radiate(body))

    def over_band(self, parts: Sequence[Part], frequencies: Sequence[float]) -> list[Radiation]:
        body = self.grading(parts)
        each = (replace(self.optics, wavenumber=wavenumber(f)) for f in frequencies)
        return [self._radiation(optics, body, optics.radiate(body)) for optics in each]

    def _radiation(self, optics: Optics, body: Grading, beam: FarField) -> Radiation:
        absorbed, fan = beam.dielectric_db + beam.metal_db, isinstance(optics, DiscOptics)
        return Radiation(*optics.planes(body, beam), absorbed, self.reflection, fan)

    def beam(self, parts: Sequence[Part]) -> Beam:
        return partial(self._beam, self.grading(parts))

    def _beam(
        self, body: Grading, angles: Floats, index_error: float, defocus: float, feed_offset: float
    ) -> Floats:
        """The pattern in dBi. A feed that is moved sideways turns it, and leaves its shape."""
        turn = math.asin(min(max(self.optics.squint * feed_offset, -1), 1))
        return self.optics.radiate(body.scaled(index_error), defocus).gain(np.abs(angles + turn))


@dataclass(frozen=True, eq=False)
class HoleModel(GradedModel):
    """Each cell's index is averaged through the sheets."""

    holes: Perforation
    layer: Perforation | None
    blind: bool

    def reads(self) -> dict[str, Collection[str]]:
        sheet = ("feature_size", "permittivity", "thickness")
        lens = dict.fromkeys(self.names, sheet + ("feature_height",) * self.blind)
        return {**lens, LAYER: sheet} if self.layer else {**lens}

    def _read(self, parts: Mapping[str, Part], mixture: Mixture) -> Grading:
        sheets = [parts[name] for name in self.names]
        body = self._through(self.holes, sheets, mixture)
        if self.blind and (holes := sheets[0].features):
            cell, count = self.holes.cell, len(self.cells.radii)
            floors = np.bincount(cell, np.maximum(body.thickness - holes.height, 0), count)
            body = replace(body, floors=floors / np.maximum(np.bincount(cell, None, count), 1))
        layer = self._through(self.layer, [parts[LAYER]], mixture) if self.layer else None
        return replace(body, layer=layer)

    def _through(self, holes: Perforation, sheets: list[Part], mixture: Mixture) -> Grading:
        each = [
            mixture.index(holes.air(p.features.size), p.permittivity) for p in sheets if p.features
        ]
        depths = [part.quantity * part.dimension("thickness") for part in sheets]
        return self._graded(holes.cells, np.average(each, axis=0, weights=depths), sum(depths))


@dataclass(frozen=True, eq=False)
class ShellModel(GradedModel):
    """Each shell has the permittivity that its part states."""

    def reads(self) -> dict[str, Collection[str]]:
        whole = (self.names[0], LAYER) if self.ideal.layer else self.names[:1]
        read: dict[str, Collection[str]] = dict.fromkeys(self.names, ("permittivity",))
        return read | dict.fromkeys(whole, ("permittivity", "thickness"))

    def _read(self, parts: Mapping[str, Part], mixture: Mixture) -> Grading:
        def of(*shells: Part) -> Grading:
            index = np.sqrt([max(shell.permittivity or 1, 1) for shell in shells])
            return self._graded(self.cells, index, shells[0].dimension("thickness"))

        layer = self.ideal.layer and of(*[parts[LAYER]] * len(self.names))
        return replace(of(*(parts[name] for name in self.names)), layer=layer)


@dataclass(frozen=True, eq=False)
class StrutModel(GradedModel):
    """The cells are those of the pieces, one piece after another."""

    def reads(self) -> dict[str, Collection[str]]:
        return dict.fromkeys(self.names, ("feature_size", "permittivity"))

    def _read(self, parts: Mapping[str, Part], mixture: Mixture) -> Grading:
        index = [
            mixture.index(strut_air(part.features.size / self.cells.pitch), part.permittivity)
            for name in self.names
            if (part := parts[name]).features
        ]
        return self._graded(self.cells, np.concatenate(index), self.ideal.thickness)


def restated_by(radiation: Radiation, own: Mapping[str, float]) -> dict[str, float]:
    """This kind's own figures of the beam, from a solved pattern in place of the rays'."""
    cut, top = radiation.h_plane, radiation.directivity
    assert cut and top is not None
    cuts = (plane for plane in (cut, radiation.e_plane) if plane)
    on_axis = top + min(float(np.interp(0, c.angles, c.levels)) - c.peak[1] for c in cuts)
    gain = on_axis + float(decibels(1 - (radiation.reflection or 0) ** 2))
    return {
        "gain_dbi": gain,
        "aperture_efficiency": own["aperture_efficiency"] * 10 ** ((gain - own["gain_dbi"]) / 10),
        **lobes_ahead(cut),
    }


def model_of(sizes: Rod | Disc | Sphere, parts: Sequence[Part]) -> GradedModel:
    """The model that reads these parts."""
    common = (sizes.optics, sizes.cell.solved, sizes.ideal)
    feed = sizes.feed if sizes.optics.exponent == GUIDE_EXPONENT else None
    own = feed.transition.step.reflection if feed else None
    names = tuple(p.name for p in parts if (p.features or p.group) and p.name != LAYER)
    if isinstance(sizes, Sphere):
        nodes = [(f.x, f.y, f.base, f.index_target) for part in parts if (f := part.features)]
        *xyz, wanted = np.hstack(nodes)
        cells = Cells(np.linalg.norm(xyz, axis=0), np.ones(len(wanted)), wanted, sizes.frame.pitch)
        return StrutModel(*common, cells, names, reflection=own)
    if isinstance(body := sizes.body, Cells):
        return ShellModel(*common, body, names, reflection=own)
    layer, cup = body.layer[0] if body.layer else None, isinstance(sizes, Rod) and bool(sizes.wall)
    return HoleModel(*common, body.holes.cells, names, body.holes, layer, cup, reflection=own)
