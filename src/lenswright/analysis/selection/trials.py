"""Gives one option the diameter that the requirement takes, by rays and then by its field."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

from lenswright.analysis.selection.options import Option
from lenswright.analysis.selection.wanted import Wanted, has_high_lobes
from lenswright.antenna import Build, WaveModel
from lenswright.antenna.performance import frequencies_of
from lenswright.design_files.diameter_search import AREA_SLOPE, Point, nearest, search_diameter
from lenswright.design_files.loading import load
from lenswright.design_files.solving import solve
from lenswright.designs.base import Design
from lenswright.errors import CannotMakeError, InputError
from lenswright.geometry.mesh import assembly_size
from lenswright.units import rounded, wavelength

T = TypeVar("T")

RAY_ERROR_DB = 2.0
_RAY_SPARE_DB, _LARGE_FOR_RAYS = 1.0, 10.0
"""Rays improve with size. This is kept in hand for a lens of so many wavelengths or more."""
_LARGEST = 3.5
"""In usual diameters. A lens that has to be larger wastes over nine tenths of its aperture."""
_RAY_STEPS, _FIELD_STEPS, _FIT_STEPS = 3, 4, 7
_GROWTH = (1.03, 1.07, 1.15, 1.3)
"""Larger lenses to try, for one that ripple leaves just short or that has no room for its feed."""
_NEARLY_DB = 1.5
_UNSOLVED = (InputError, CannotMakeError)


@dataclass(frozen=True, eq=False)
class Sized:
    """An option at one diameter, with all of its checks."""

    option: Option
    diameter: float
    data: dict[str, Any]
    """What its design file says."""
    build: Build
    achieved: float
    margin: float
    """In dB. It is negative where the gain or the beamwidth is missed."""
    doubt: float
    """In dB, by which its prediction may be wrong."""
    box: tuple[float, ...]

    @property
    def spare(self) -> float:
        """What is left of the margin if the prediction is as wrong as that."""
        return self.margin - self.doubt

    @property
    def size(self) -> float:
        """The longest side of the assembled antenna."""
        return max(self.box)

    @property
    def mounted(self) -> bool:
        return "mount" not in self.data

    @property
    def by_field(self) -> bool:
        return isinstance(self.build.unadapted, WaveModel)

    @property
    def warnings(self) -> list[str]:
        found = self.build.findings
        return list(dict.fromkeys(one.code for one in found if one.severity == "warning"))

    @property
    def cautions(self) -> int:
        """Its warnings, high side lobes, and the limits that an ordinary shop does not hold."""
        limits = {need.limit for need in self.build.requirements}
        return len(self.warnings) + has_high_lobes(self.build.results) + len(limits)


@dataclass(frozen=True)
class Guess:
    """What one solution by rays lets one expect of an option, if its efficiency stays the same."""

    option: Option
    diameter: float
    size: float
    """Without a mount, whose size is the same for every small antenna."""
    shortfall: float
    """In dB, at the largest diameter that is offered."""
    warned: bool
    printed: bool


@dataclass(eq=False)
class Trials:
    """Solutions of one option. They raise `CannotMakeError` or `InputError` if none can be made."""

    wanted: Wanted
    option: Option
    mounted: bool = False
    by_rays: bool = False
    """Whether they are rough ones: by rays, and at the design frequency alone."""
    _edges_db: float = field(default=0.0, init=False)
    """What the band's worst frequency lost against the design frequency, when last solved."""

    def guess(self) -> Guess:
        """From a lens of the usual diameter, or from a larger one if that has no room."""
        rough, (least, most) = replace(self, by_rays=True), self._bounds
        first = rounded(min(max(self.wanted.usual_diameter, least), most))
        point = rough._or_larger(rough._sound_point, first)
        needed = point.diameter * 10 ** (-point.gain / AREA_SLOPE)
        diameter = min(max(needed, least), most)
        return Guess(
            self.option,
            diameter,
            max(_box(point.build)) * diameter / point.diameter,
            max(AREA_SLOPE * math.log10(needed / most), 0.0),
            any(finding.severity == "warning" for finding in point.build.findings),
            point.build.process.printed,
        )

    def rough(self, start: float) -> Point:
        """The nearest that rays come to the requirement."""
        rough = replace(self, by_rays=True)
        return nearest(search_diameter(rough._point, 0.0, start, self._bounds, _RAY_STEPS), 0.0)

    def meeting(self, rough: Point) -> Sized:
        """The smallest lens found that meets the requirement beyond doubt, or else the nearest."""
        steps = _FIELD_STEPS if rough.gain > -RAY_ERROR_DB else 1
        best = nearest(search_diameter(self._point, 0.0, rough.diameter, self._bounds, steps), 0.0)
        for diameter in self._larger(best.diameter) if -_NEARLY_DB < best.gain < 0 else ():
            if (point := self._point(diameter)).gain > best.gain:
                best = point
            if best.gain >= 0:
                break
        sized = self._or_larger(self._checked, best.diameter)
        # A kind may sample its band more finely than the steps did, and find a dip.
        for _ in range(2 if best.gain >= 0 else 0):
            larger = rounded(1.02 * sized.diameter * 10 ** (-sized.spare / AREA_SLOPE))
            if sized.spare < 0 and larger <= self._bounds[1]:
                sized = max(sized, self._checked(larger), key=lambda one: one.spare)
        return sized

    def size_at(self, diameter: float) -> float:
        """The longest side of the assembled antenna."""
        return max(_box(replace(self, by_rays=True)._design(diameter, band=False).solve()))

    def fitting(self, size: float) -> Sized | None:
        """The largest lens with which the antenna stays within `size`, if there is one."""
        low, high = self._bounds[0], min(size, self.option.offer.wavelengths[1] * self._wavelength)
        found = None
        for _ in range(_FIT_STEPS if low < high else 0):
            diameter = rounded(math.sqrt(low * high))
            try:
                fits = self.size_at(diameter) <= size
            except _UNSOLVED:
                low = diameter
                continue
            low, high, found = (diameter, high, diameter) if fits else (low, diameter, found)
        return self._checked(found) if found else None

    @property
    def _wavelength(self) -> float:
        return wavelength(self.wanted.frequency)

    @property
    def _bounds(self) -> tuple[float, float]:
        least, most = (count * self._wavelength for count in self.option.offer.wavelengths)
        # Diameters are rounded to three digits, which must not take one under the least.
        return 1.01 * least, min(most, _LARGEST * max(self.wanted.usual_diameter, least))

    def _or_larger(self, solved: Callable[[float], T], diameter: float) -> T:
        try:
            return solved(diameter)
        except _UNSOLVED:
            if not (larger := self._larger(diameter)):
                raise
            return solved(larger[-1])

    def _larger(self, diameter: float) -> list[float]:
        sizes = (rounded(factor * diameter) for factor in _GROWTH)
        return [size for size in sizes if size <= self._bounds[1]]

    def _design(self, diameter: float, *, band: bool) -> Design:
        data = self.option.data(self.wanted, diameter, mounted=self.mounted)
        design = load(data, {"prediction": "asymptotic"} if self.by_rays else {})
        whole = frequencies_of(self.wanted.frequency, self.wanted.band)
        return design.sampled_at(whole if band else [self.wanted.frequency])

    def _doubt(self, build: Build, diameter: float) -> float:
        doubts = [finding.doubt_db for finding in build.findings]
        if not self.by_rays and not isinstance(build.unadapted, WaveModel):
            large = diameter >= _LARGE_FOR_RAYS * self._wavelength
            doubts.append(_RAY_SPARE_DB if large else RAY_ERROR_DB)
        return max(doubts, default=0.0)

    def _spare(self, build: Build, diameter: float) -> float:
        return self.wanted.margin(self.wanted.achieved(build)) - self._doubt(build, diameter)

    def _point(self, diameter: float) -> Point:
        """The band is solved only for a lens that may pass."""
        build = (design := self._design(diameter, band=False)).solve()
        center = self._spare(build, diameter)
        if not self.by_rays and center >= self._edges_db:
            build = (design := self._design(diameter, band=True)).solve()
            self._edges_db = center - self._spare(build, diameter)
        return Point(diameter, center - self._edges_db, design, build)

    def _sound_point(self, diameter: float) -> Point:
        _refuse_errors((point := self._point(diameter)).build)
        return point

    def _checked(self, diameter: float) -> Sized:
        """As `solve` finds the design file."""
        data = self.option.data(self.wanted, diameter, mounted=self.mounted)
        _refuse_errors(build := solve(data, advise=False))
        achieved, doubt = self.wanted.achieved(build), self._doubt(build, diameter)
        margin = self.wanted.margin(achieved)
        return Sized(self.option, diameter, data, build, achieved, margin, doubt, _box(build))


def _refuse_errors(build: Build) -> None:
    for finding in build.findings:
        if finding.severity == "error":
            raise CannotMakeError(finding.code, finding.message)


def _box(build: Build) -> tuple[float, ...]:
    return tuple(round(float(side), 1) for side in assembly_size(build.parts, build.assembly))
