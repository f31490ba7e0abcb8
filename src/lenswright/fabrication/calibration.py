"""The calibration file: what fits have learned about a process and a material."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import Field, ValidationError, field_validator, model_validator

from lenswright.errors import InputError
from lenswright.geometry.features import FeatureKind
from lenswright.reading.explain import explain
from lenswright.reading.text import read_toml
from lenswright.schema import (
    Frequency,
    LengthOrZero,
    Offset,
    Permittivity,
    Table,
    Text,
    known_format,
    number,
)

CALIBRATION_FORMAT = 1
MAX_SCALE_ERROR = 0.5

ScaleError = Annotated[float, number(-MAX_SCALE_ERROR, MAX_SCALE_ERROR)]
Spread = Annotated[float, number(0, 1e6)]

V = TypeVar("V")
S = TypeVar("S")


class Fitted(Table, Generic[V, S]):
    """A value, its standard uncertainty, and the file that it came from. A bare value will do."""

    value: V
    """The best estimate."""
    sigma: S | None = None
    """One standard deviation of the estimate."""
    source: Text | None = None
    """The measurement file."""

    @model_validator(mode="before")
    @classmethod
    def _bare_value(cls, given: Any) -> Any:
        if isinstance(given, Fitted):
            return given.model_dump(exclude_unset=True)
        return given if isinstance(given, dict) else {"value": given}


# These are classes and not aliases, since pickle finds a class by its name.
class FittedOffset(Fitted[Offset, LengthOrZero]):
    """A length of either sign."""


class FittedLength(Fitted[LengthOrZero, LengthOrZero]):
    """A length that is not negative."""


class FittedAngle(Fitted[Annotated[float, number(-90, 90)], Spread]):
    """An angle in degrees."""


class FittedScale(Fitted[ScaleError, Spread]):
    """A relative error of length."""


class FittedPermittivity(Fitted[Permittivity, Spread]):
    """A relative permittivity."""


class FittedLoss(Fitted[Annotated[float, number(-1, 1)], Spread]):
    """A loss tangent."""


class FittedIndexError(Fitted[Annotated[float, number(-10, 10)], Spread]):
    """A relative error of n - 1."""


class ProcessErrors(Table):
    """What a process does to the sizes in the CAD files. An error is the made size minus the drawn
    one."""

    name: Text | None = None
    """The process that made the measured part."""
    material: Text | None = None
    """The material of the measured part."""
    feature: FeatureKind | None = None
    """What was measured. Other kinds of feature are left as they are."""
    size_bias: FittedOffset | None = None
    """Error of the size of a feature, at `reference_size`."""
    size_scale: FittedScale | None = None
    """Growth of that error for each mm of size."""
    reference_size: LengthOrZero = 0.0
    """The size at which the error is `size_bias`."""
    height_bias: FittedOffset | None = None
    """Error of the height or depth of a feature, at `reference_height`."""
    height_scale: FittedScale | None = None
    """Growth of that error for each mm of height."""
    reference_height: LengthOrZero = 0.0
    """The height at which the error is `height_bias`."""
    scale: FittedScale | None = None
    """Relative error of distances in x and y. Shrinkage is negative."""
    depth_scale: dict[str, FittedScale] | None = None
    """By part, the relative error of distances along z, from a trace or a scan of a lens's face."""
    size_scatter: FittedLength | None = None
    """Standard deviation of the size between features."""
    height_scatter: FittedLength | None = None
    """Standard deviation of the height between features."""
    position_scatter: FittedLength | None = None
    """Standard deviation of x and of y between features."""
    tilt_x: FittedAngle | None = None
    """Slope of the height error along x, in degrees. It belongs to one setup, and is only kept."""
    tilt_y: FittedAngle | None = None
    """The same along y."""

    @field_validator("depth_scale", mode="before")
    @classmethod
    def _names_its_part(cls, given: Any) -> Any:
        """Written like the keys beside it, "value" and "sigma" would pass for parts."""
        if isinstance(given, int | float) or (isinstance(given, dict) and "value" in given):
            raise InputError("does not name its part. Write it as depth_scale.lens = 0.03.")
        return given


class MaterialValues(Table):
    """A measured dielectric."""

    name: Text | None = None
    """The material of the sample."""
    band: tuple[Frequency, Frequency] | None = None
    """The lowest and highest frequency of the measurement."""
    permittivity: FittedPermittivity | None = None
    """Relative permittivity."""
    loss_tangent: FittedLoss | None = None
    """Loss tangent. A fit that noise has made negative counts as zero."""


class PatternErrors(Table):
    """What explains a measured beam. It belongs to one assembled antenna, and is only kept."""

    design: Text | None = None
    """The name of the design that was measured."""
    index_error: FittedIndexError | None = None
    """Relative error of n - 1."""
    defocus: FittedOffset | None = None
    """Distance of the feed from its place, away from the lens."""
    feed_offset: FittedOffset | None = None
    """Distance of the feed from its place, sideways."""


class MeasuredDimension(FittedOffset):
    """A named dimension as it was measured."""

    nominal: Offset
    """What it was meant to be. The value is shown only on a design that asks for the same."""


class Calibration(Table):
    """A calibration file. A calibrated design holds the same tables under `[calibration]`."""

    format: Annotated[Literal[1], known_format(CALIBRATION_FORMAT)] = 1
    """The version of the calibration format."""
    process: ProcessErrors | None = None
    """From `fit dimensions`."""
    material: MaterialValues | None = None
    """From `fit material`."""
    pattern: PatternErrors | None = None
    """From `fit pattern`."""
    dimensions: dict[str, dict[str, MeasuredDimension]] = Field(default_factory=dict)
    """From `fit dimensions`: by part, then by name."""


def check_calibration(data: Mapping[str, Any], name: str) -> Calibration:
    """Plain data as a calibration. `name` is the file that messages speak of."""
    if "kind" in data:
        raise InputError(
            f"{name} is a design, not a calibration. Name the file that a fit wrote with -o."
        )
    # A newer file may hold keys that are unknown here, which would bury the real cause.
    for piece in ({"format": data.get("format", CALIBRATION_FORMAT)}, data):
        try:
            calibration = Calibration.model_validate(piece)
        except ValidationError as error:
            raise InputError(f"{name}: {explain(error, Calibration)}") from None
    return calibration


def is_calibration(path: Path) -> bool:
    """Whether a TOML file has only the tables of a calibration, whatever their values are."""
    return read_toml(path).keys() <= Calibration.model_fields.keys()


def read_calibration(path: Path) -> Calibration:
    """A calibration file, in any encoding."""
    return check_calibration(read_toml(path), str(path))


def same_name(measured: str | None, name: str) -> bool:
    """Whether a calibration's name, which may be left out, agrees with the design's."""
    return measured is None or measured.lower() == name.lower()
