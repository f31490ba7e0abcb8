"""Permittivity and loss tangent, with their uncertainty, from a sample's S-parameters."""

import math
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from lenswright.antenna import Plots
from lenswright.errors import InputError
from lenswright.findings import UNRECORDED, Finding, Severity, as_record
from lenswright.measurement.material import conventions
from lenswright.measurement.material.curves import transmission_plots
from lenswright.measurement.material.doubts import DISQUALIFYING, doubts, forbidden, outliers
from lenswright.measurement.material.fixture import MAX_POINTS as MAX_POINTS
from lenswright.measurement.material.fixture import MAX_WAVELENGTHS as MAX_WAVELENGTHS
from lenswright.measurement.material.fixture import Faces, at_faces, usable
from lenswright.measurement.material.fixture import Fixture as Fixture
from lenswright.measurement.material.slab import (
    PERMITTIVITY_RANGE,
    Slab,
    branches,
    refine,
    slope,
    weights,
)
from lenswright.measurement.records import Network
from lenswright.measurement.rms import rms
from lenswright.units import rounded, tidy, wavenumber

POOR_TRANSMISSION = 0.05
POOR_REFLECTION = 0.1
HOPELESS = 0.5
SUB_BANDS = 8

_EXACT = 1e-8
"""The cost of a misfit that no analyzer resolves."""
_CLEARLY = 4
"""Another reading of the file must lower the cost by this factor, which halves the misfit."""
_CHECKS = (
    "Check --thickness, --offsets and --fixture, and that the analyzer was calibrated at the "
    "fixture's ports."
)


@dataclass(frozen=True)
class MaterialFit:
    """The fit. Each sigma is one standard deviation."""

    permittivity: float
    permittivity_sigma: float
    loss_tangent: float
    loss_tangent_sigma: float
    good_fit: bool
    fixture: str
    thickness_mm: float
    points: int
    frequency_ghz: tuple[float, float]
    transmission_misfit: float
    """The rms error of S21, over the rms of S21."""
    reflection_misfit: float | None
    """The rms error of the reflection, which was not fitted."""
    uncertainty: tuple[dict[str, Any], ...]
    """What each cause adds to the two sigmas."""
    bands: tuple[dict[str, float], ...]
    """The same fit over parts of the band."""
    findings: tuple[Finding, ...]
    calibration: str | None = None
    """The file that the fit was written to."""
    outliers_ghz: tuple[float, ...] = ()
    """The frequencies that lie far from the fit, and have next to no weight in it."""
    plots: Plots = field(default=Plots(), compare=False, repr=False, metadata=UNRECORDED)
    """The measured curves beside the fitted ones."""

    def as_data(self) -> dict[str, Any]:
        """What `lenswright fit material --json` prints."""
        return as_record(self)


@dataclass(frozen=True, eq=False)
class _Trial:
    """The fit to one reading of the file, and what there is to say of that reading."""

    network: Network
    faces: Faces
    value: complex
    cost: float
    floor: float
    """The part of the cost that noise accounts for."""
    poor: bool
    findings: list[Finding]


def _try(network: Network, slab: Slab, fixture: Fixture, *remarks: Finding) -> _Trial:
    faces, findings = at_faces(network, slab, fixture), list(remarks)
    value = refine(slab.transmission, faces.transmission, _best_branch(slab, faces, findings))
    through, back = faces.misfits(slab, value)
    residuals = faces.transmission - slab.transmission(value)
    noise = rms(np.diff(residuals)) / math.sqrt(2) if len(residuals) > 20 else 0.0
    poor = through - noise / rms(faces.transmission) > POOR_TRANSMISSION or (
        back is not None and back - noise > POOR_REFLECTION
    )
    floor = (noise / rms(faces.transmission)) ** 2 + _EXACT
    return _Trial(network, faces, value, faces.cost(slab, value), floor, poor, findings)


def _at_best_reference(network: Network, slab: Slab, fixture: Fixture, *remarks: Finding) -> _Trial:
    """The fit to the data as they stand, or to the data referred to the fixture if that is better.

    An analyzer that is calibrated in a guide writes 50 Ω and means the guide's own impedance, and
    a solver that writes 50 Ω means it. Only the fit can tell them apart.
    """
    plain = _try(network, slab, fixture, *remarks)
    ohms = network.impedances
    if fixture.name == "coax" and ohms and not np.allclose(ohms, conventions.COAX_OHMS, rtol=0.01):
        message = (
            f"The line was taken to have the file's reference, {ohms[0]:g} Ω. If it has another "
            "impedance, give that with --impedance, and save all four S-parameters."
        )
        severity: Severity = "note" if conventions.is_whole(network) else "warning"
        if fixture.impedance is None:
            plain.findings.append(Finding("impedance-assumed", severity, message))
    if plain.cost < _CLEARLY * plain.floor and fixture.impedance is None:
        return plain
    trials = []
    for name, referred in conventions.renormalized(network, fixture, slab):
        message = f"The S-parameters were referred from the file's impedance to {name}."
        finding = Finding("renormalized", "note", message)
        trials.append(_try(referred, slab, fixture, *remarks, finding))
    best = min(trials, key=lambda trial: trial.cost, default=plain)
    stated = fixture.impedance is not None
    return best if stated or (not best.poor and best.cost < plain.cost / _CLEARLY) else plain


def _best_reading(network: Network, slab: Slab, fixture: Fixture) -> _Trial:
    """The fit, in the other convention of time if the phase rises and that explains it."""
    best = _at_best_reference(network, slab, fixture)
    behind = np.exp(-1j * slab.empty * sum(fixture.offsets))
    measured = at_faces(network, slab, fixture).transmission * behind
    if conventions.phase_slope(network.frequencies, measured) <= 0:
        return best
    # Steps of more than half a turn make a falling phase seem to rise, in the model too.
    modeled = slab.transmission(best.value) * behind
    explained = not best.poor and conventions.phase_slope(network.frequencies, modeled) > 0
    message = (
        "The phase of S21 rises with frequency, as it does where time is taken as exp(−jωt). The "
        "data were conjugated to the analyzers' convention, exp(+jωt)."
    )
    finding = Finding("phase-conjugated", "warning", message)
    other = _at_best_reference(conventions.conjugated(network), slab, fixture, finding)
    if not other.poor and other.cost < best.cost / (_CLEARLY if explained else 1):
        return other
    if not explained:
        message = (
            "The phase of S21 rises with frequency, and no passive sample's does. The opposite "
            "convention of time does not explain it. Take any electrical delay or port extension "
            "off the analyzer, or give it as negative --offsets."
        )
        best.findings.append(Finding("phase-rises", "warning", message))
    return best


def fit_material(
    network: Network, fixture: Fixture, band: tuple[float, float] | None = None
) -> MaterialFit:
    """Fit one complex permittivity to the transmission. The reflections pick the phase branch."""
    findings = list(network.findings)
    network = usable(network, fixture, band, findings)
    cutoff = math.pi / fixture.width if fixture.width else 0.0
    slab = Slab(network.frequencies * wavenumber(1.0), cutoff, fixture.thickness)
    trial = _best_reading(network, slab, fixture)
    faces, value, checks = trial.faces, trial.value, _checks(network, fixture)
    network = trial.network
    findings += trial.findings
    through, back = faces.misfits(slab, value)
    if max(through, back or 0) > HOPELESS or not 0.5 < value.real < 2 * PERMITTIVITY_RANGE[1]:
        raise InputError(
            f"The fit is too poor to give a value: no permittivity from 1 to "
            f"{PERMITTIVITY_RANGE[1]:g} explains the data. {_misses(through, back)} {checks}"
            + "".join(f" {found.message}" for found in findings if found.code == "phase-rises")
        )
    residuals = faces.transmission - slab.transmission(value)
    if trial.poor:
        message = (
            f"The fit is poor, so do not rely on it. {_misses(through, back)} {checks} A sample "
            "that is magnetic, leaves a gap or changes over the band does this too."
        )
        findings.append(Finding("poor-fit", "warning", message))
    parts = np.array_split(np.arange(len(residuals)), min(SUB_BANDS, len(residuals)))
    by_band = [refine(slab.at(p).transmission, faces.transmission[p], value) for p in parts]
    budget = _budget(slab, faces, value, network, fixture)
    permittivity, loss = _constants(value)
    sigmas = [math.hypot(*(shares[i] for shares in budget.values())) for i in (0, 1)]
    findings += forbidden(permittivity, loss, sigmas[1], faces)
    findings += doubts(permittivity, loss, *sigmas)
    aside = outliers(network.frequencies, residuals, findings)
    return MaterialFit(
        permittivity,
        sigmas[0],
        loss,
        sigmas[1],
        good_fit=not any(f.code in DISQUALIFYING for f in findings),
        fixture=fixture.name,
        thickness_mm=fixture.thickness,
        points=len(residuals),
        frequency_ghz=(tidy(network.frequencies[0]), tidy(network.frequencies[-1])),
        transmission_misfit=through,
        reflection_misfit=back,
        uncertainty=tuple({"cause": cause, **_named(*shares)} for cause, shares in budget.items()),
        bands=tuple(
            {"frequency_ghz": tidy(network.frequencies[p].mean()), **_named(*_constants(found))}
            for p, found in zip(parts, by_band, strict=True)
        ),
        findings=tuple(findings),
        outliers_ghz=aside,
        plots=transmission_plots(network.frequencies, faces.transmission, slab.transmission(value)),
    )


def _checks(network: Network, fixture: Fixture) -> str:
    """What to check after a poor fit, which includes a reference that may not be the fixture's."""
    ohms = network.impedances
    if fixture.impedance is not None or ohms in (None, (conventions.COAX_OHMS,) * 2):
        return _CHECKS
    remedy = (
        "Give that with --impedance."
        if conventions.is_whole(network)
        else "Save all four S-parameters, so that they can be referred to it."
    )
    stated = " and ".join(f"{value:g}" for value in dict.fromkeys(ohms or ()))
    doubt = f"The file refers to {stated} Ω, which may not be the fixture's impedance."
    return f"{doubt} {remedy} {_CHECKS}"


def _constants(value: complex) -> tuple[float, float]:
    return value.real, -value.imag / value.real


def _named(permittivity: float, loss: float) -> dict[str, float]:
    return {"permittivity": permittivity, "loss_tangent": loss}


def _misses(through: float, back: float | None) -> str:
    reflection = "" if back is None else f", and the reflection by {back:.2g}"
    return f"The model misses S21 by {100 * through:.0f} %{reflection}."


def _best_branch(slab: Slab, faces: Faces, findings: list[Finding]) -> complex:
    cost = partial(faces.cost, slab)
    found = branches(slab, faces.transmission)
    physical = [value for value in found if value.real > 0.5 and value.imag < 0.2 * value.real]
    ranked = sorted(physical or found, key=lambda value: (rounded(cost(value), 2), value.real))
    best = ranked[0]
    rivals = [
        value.real
        for value in ranked[1:]
        if cost(value) < (2 + 20 / len(faces.transmission)) * cost(best)
        and abs(np.sqrt(value) - np.sqrt(best)) * slab.wavenumbers[-1] * slab.thickness > 1
    ]
    if rivals:
        message = (
            f"Permittivities of {', '.join(f'{value:.4g}' for value in rivals[:3])} fit about as "
            f"well as {best.real:.4g}, on other phase branches. Measure a wider band, both "
            "reflections, or a thinner sample."
        )
        findings.append(Finding("branch-ambiguous", "warning", message))
    return best


def _budget(
    slab: Slab, faces: Faces, value: complex, network: Network, fixture: Fixture
) -> dict[str, tuple[float, float]]:
    """Each cause's share of the sigmas of permittivity and loss tangent."""
    model = slab.transmission(value)
    residuals, gradient = faces.transmission - model, slope(slab.transmission, value)
    influence = weights(residuals) * gradient.conj()
    influence /= influence @ gradient + 1e-300

    def shares(*shifts: complex) -> tuple[float, float]:
        moves = [np.subtract(_constants(value + shift), _constants(value)) for shift in shifts]
        first, second = np.sqrt(np.sum(np.square(moves), axis=0))
        return float(first), float(second)

    # A fixture's errors vary slowly, so whole sub-bands, not points, count as independent.
    pulls, count = influence * residuals, min(SUB_BANDS, len(residuals))
    blocks = [
        part.sum() * math.sqrt(count / max(count - 1, 1)) for part in np.array_split(pulls, count)
    ]
    white = rms(pulls) * math.sqrt(len(pulls) / 2)
    scatter = np.maximum(shares(*blocks), shares(white, 1j * white))
    thicker = replace(slab, thickness=slab.thickness * (1 + 1e-6)).transmission(value)
    per_mm = complex(influence @ (model - thicker)) / (slab.thickness * 1e-6)
    budget = {
        "scatter over the band": (float(scatter[0]), float(scatter[1])),
        "thickness": shares(per_mm * fixture.thickness_sigma),
    }
    if faces.reflection is not None:
        determinant = faces.transmission**2 - faces.reflection**2
        budget["disagreement with reflections"] = shares(
            refine(slab.determinant, determinant, value) - value
        )
    if network.transmission_sigma is not None:
        magnitude, phase = network.transmission_sigma
        along = np.exp(1j * np.angle(model))
        budget["analyzer"] = shares(
            complex(influence @ (along * magnitude)), complex(influence @ (1j * model * phase))
        )
    return budget
