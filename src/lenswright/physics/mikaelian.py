"""The hyperbolic-secant (Mikaelian) lens with its feed on one face, by geometrical optics.

Equation numbers are those of the paper on flat graded-index lenses in docs/sources.md. The feed
radiates the power pattern cos^exponent into the material. Diffraction is left out, and so are the
spilled rays.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from lenswright.arrays import Floats
from lenswright.physics.fresnel import face_transmission
from lenswright.physics.quadrature import gauss_points
from lenswright.physics.roots import zoom_to_maximum


@dataclass(frozen=True)
class Efficiencies:
    """The three factors of the aperture efficiency (eq. 25)."""

    taper: float
    spillover: float
    transmission: float

    @property
    def total(self) -> float:
        return self.taper * self.spillover * self.transmission


@dataclass(frozen=True)
class Mikaelian:
    """A rod whose index falls from `center` on the axis, so that it focuses in `thickness`."""

    radius: float
    thickness: float
    center: float

    @classmethod
    def between(cls, radius: float, center: float, edge: float = 1.0) -> Self:
        """The lens with these indices on its axis and at its rim (eq. 15)."""
        return cls(radius, math.pi * radius / (2 * math.acosh(center / edge)), center)

    @classmethod
    def of_thickness(cls, radius: float, thickness: float, edge: float = 1.0) -> Self:
        """The lens of this thickness, with the index `edge` at its rim."""
        return cls(radius, thickness, edge * math.cosh(min(math.pi * radius / 2 / thickness, 50)))

    @property
    def gradient(self) -> float:
        """The profile's scale, in 1/mm."""
        return math.pi / (2 * self.thickness)

    @property
    def capture_angle(self) -> float:
        """The angle at the feed of the ray that ends on the rim (eq. 29)."""
        return math.atan(math.sinh(self.gradient * self.radius))

    def index(self, relative_radius: Floats) -> Floats:
        """The profile (eq. 14)."""
        return self.center / np.cosh(self.gradient * self.radius * relative_radius)

    def ray(self, angle: float, z: Floats) -> Floats:
        """The distance from the axis of the ray that leaves the feed at `angle` (eq. 17)."""
        return np.arcsinh(math.tan(angle) * np.sin(self.gradient * z)) / self.gradient

    def aperture_power(self, relative_radius: Floats, exponent: float) -> Floats:
        """The power density that reaches the aperture, over that on the axis (eq. 22)."""
        y = np.maximum(self.gradient * self.radius * relative_radius, 1e-9)
        return np.asarray(np.tanh(y) / y * np.cosh(y) ** -(exponent + 1))

    def gaussian_power(self, relative_radius: Floats, exponent: float) -> Floats:
        """The paper's fit to `aperture_power` (eq. 23), for exponents from 2 to 12."""
        return np.exp(-self._gaussian_rate(exponent) * relative_radius**2)

    def gaussian_taper(self, exponent: float) -> float:
        """The taper efficiency in closed form (eq. 30)."""
        quarter = self._gaussian_rate(exponent) / 4
        return math.tanh(quarter) / quarter

    def _gaussian_rate(self, exponent: float) -> float:
        return (0.5 * exponent + 0.65) * (self.gradient * self.radius) ** 2

    def mean_index(self, exponent: float) -> float:
        """The index of the aperture, weighted by the power that meets it."""
        radii, areas = _annuli()
        power = areas * self.aperture_power(radii, exponent)
        return float(power @ self.index(radii) / power.sum())

    def efficiencies(self, exponent: float, layer: float = 1.0) -> Efficiencies:
        """The integrals (eq. 24, 26 to 28), behind a quarter-wave layer of the index `layer`."""
        radii, areas = _annuli()
        field = np.sqrt(self.aperture_power(radii, exponent))
        passed = np.abs(face_transmission(self.index(radii), layer, math.pi / 2))
        return Efficiencies(
            taper=float((areas @ field) ** 2 / (areas @ field**2)),
            spillover=1 - math.cos(self.capture_angle) ** (exponent + 1),
            transmission=float((areas @ (passed * field) / (areas @ field)) ** 2),
        )


def best_lens(radius: float, exponent: float, edge: float, highest: float) -> Mikaelian:
    """The most efficient lens for a feed, among those with an index from `edge` to `highest`."""

    def efficiencies(centers: Floats) -> list[float]:
        lenses = (Mikaelian.between(radius, float(center), edge) for center in centers)
        return [lens.efficiencies(exponent).total for lens in lenses]

    best = zoom_to_maximum(efficiencies, edge * (1 + 1e-6), highest, samples=11, rounds=6)
    return Mikaelian.between(radius, best, edge)


def _annuli() -> tuple[Floats, Floats]:
    """Relative radii, and the share of the aperture's area that each stands for."""
    nodes, weights = gauss_points(64)
    return (nodes + 1) / 2, weights * (nodes + 1) / 2
