"""A field solution's results over the band, beside the predicted ones."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from lenswright.antenna import Build
from lenswright.arrays import Complexes
from lenswright.fields.beams import SolvedBeam, beam_of
from lenswright.fields.meshing import RESOLUTION
from lenswright.fields.problem import Problem, Solution
from lenswright.findings import Finding, ranked
from lenswright.physics.patterns import decibels
from lenswright.progress import announce

_GAIN_DB, _WIDTH, _LEVEL_DB, _FAINT_DB = 0.5, 0.08, 3.0, -25.0
"""How far a prediction may be off: in gain, in beamwidth, and in a level that is not faint."""


@dataclass(frozen=True, eq=False, repr=False)
class Verified:
    """All that one run says of a build. `band` and `beams` follow the problem's frequencies."""

    build: Build
    engine: str
    problem: Problem
    solution: Solution
    band: tuple[dict[str, float], ...]
    beams: tuple[SolvedBeam, ...]

    @classmethod
    def of(cls, build: Build, engine: str, problem: Problem, solution: Solution) -> "Verified":
        scattering = solution.scattering[np.isin(problem.sweep, problem.frequencies)]
        meant = problem.scene.beam
        found: dict[int, SolvedBeam] = {}
        # The design frequency is first, and its peak is where the others start to look.
        for n in np.argsort(np.abs(problem.frequencies - problem.center)):
            if problem.scene.radiates:
                announce(f"The far field at {problem.frequencies[n]:g} GHz")
                hint = next((beam.peak for beam in found.values()), None)
                reflection = abs(scattering[n, 0]) if scattering.size else None
                found[n] = beam_of(solution.far_fields[n], reflection, meant, hint)
        beams = tuple(found[n] for n in sorted(found))
        rows = [beam.figures() for beam in beams] or [_two_port(row) for row in scattering]
        band = tuple(
            {"frequency_ghz": float(frequency), **row}
            for frequency, row in zip(problem.frequencies, rows, strict=True)
        )
        return cls(build, engine, problem, solution, band, beams)

    @property
    def middle(self) -> int:
        """The place of the design frequency."""
        return int(np.abs(self.problem.frequencies - self.problem.center).argmin())

    @property
    def results(self) -> dict[str, float]:
        """At the design frequency, and the worst reflection between the band's ends."""
        row = {
            key: value for key, value in self.band[self.middle].items() if key != "frequency_ghz"
        }
        if not self.solution.scattering.size:
            return row
        worst = np.abs(self.solution.scattering[:, 0]).max()
        return row | {"worst_s11_db": float(decibels(worst**2))}

    @property
    def predicted(self) -> dict[str, float]:
        """Those of the results that the build predicts. It does so for its first port."""
        if self.problem.scene.feeds[0].name != self.build.ports[0].name:
            return {}
        return {key: self.build.results[key] for key in self.results if key in self.build.results}

    @property
    def findings(self) -> tuple[Finding, ...]:
        return ranked([*self._doubts(), *self.problem.scene.findings])

    def _comparable(self) -> dict[str, float]:
        """The predictions, without the worst match if that is taken over another band."""
        predicted, ends = self.predicted, np.sort(self.problem.frequencies)[[0, -1]]
        band = [row["frequency_ghz"] for row in self.build.tables.get("performance", ())]
        if band and not np.allclose(np.array(band)[[0, -1]], ends, rtol=1e-3):
            predicted.pop("worst_s11_db", None)
        return predicted

    def _doubts(self) -> Iterator[Finding]:
        if not self.solution.settled:
            message = (
                f"The field had fallen by only {self.solution.decay_db:.0f} dB when the run was "
                "given up, so a resonance is cut short, and the results near it may ripple."
            )
            yield Finding("not-settled", "warning", message)
        if off := [*_disagreements(self.results, self._comparable())]:
            coarse = self.problem.resolution < RESOLUTION
            advice = "Check that on the default grid." if coarse else "Trust the 3-D solution."
            message = f"The prediction is off: {'; '.join(off)}. {advice}"
            yield Finding("prediction-disagrees", "warning", message)
        if self.problem.resolution < RESOLUTION:
            message = (
                f"resolution: {self.problem.resolution:g} cells per wavelength is coarser than the "
                f"default of {RESOLUTION:g}, so waves travel too slowly on it."
            )
            yield Finding(
                "coarse-grid", "note" if self.problem.resolution >= 12 else "warning", message
            )
        metals = [body.conductivity for body in self.problem.scene.bodies if body.conductivity]
        if self.engine == "openems" and min(metals, default=math.inf) < math.inf:
            message = "openEMS takes all metal as perfect, so the results lack the metal's loss."
            yield Finding("lossless-metal", "note", message)
        if self.build.design.get("calibration"):
            message = "The parts are solved as they are written, with the calibration's offsets."
            yield Finding("verified-as-written", "note", message)


def _two_port(waves: Complexes) -> dict[str, float]:
    s11, s21 = decibels(np.abs(waves) ** 2).tolist()
    return {"s11_db": s11, "s21_db": s21, "s21_deg": math.degrees(np.angle(waves[1]))}


def disagrees(key: str, predicted: float, found: float) -> bool:
    """Whether a result's prediction is further from its 3-D value than a good one would be."""
    if key.endswith("_deg"):
        return key.endswith("beamwidth_deg") and abs(predicted / found - 1) > _WIDTH
    if key.endswith("_dbi") or key == "s21_db":
        return abs(predicted - found) > _GAIN_DB
    return abs(predicted - found) > _LEVEL_DB and max(predicted, found) > _FAINT_DB


def _disagreements(solved: Mapping[str, float], predicted: Mapping[str, float]) -> Iterator[str]:
    for key, expected in predicted.items():
        if disagrees(key, expected, solved[key]):
            yield f"{key} is {solved[key]:.2f}, not {expected:.2f}"
