"""What a solver or a check has to tell the user about a design."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, is_dataclass
from typing import Any, Literal, TypeAlias

Severity = Literal["error", "warning", "note"]
SEVERITIES: tuple[Severity, ...] = ("error", "warning", "note")

Settings: TypeAlias = Mapping[str, Any]
"""Values by dotted design key, in the units of a design file. None removes a key."""
UNRECORDED = {"recorded": False}
"""The metadata of a field that `as_record` leaves out."""


@dataclass(frozen=True)
class Finding:
    """One remark. Scripts match on `code`; `message` says what is wrong and what fixes it."""

    code: str
    severity: Severity
    message: str
    part: str | None = None
    remedy: Settings | None = field(default=None, hash=False)
    """Settings that were tried, and that remove the finding and raise no new error."""
    tries: Sequence[Settings] = field(default=(), compare=False, repr=False, metadata=UNRECORDED)
    """What the check expects to help, best first. `solve` tries these to find the `remedy`, and
    they are never shown or stored themselves."""
    doubt_db: float = field(default=0.0, compare=False, repr=False, metadata=UNRECORDED)
    """How far the predicted gain of such a design has been off. `design` keeps that in hand."""


def ranked(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Errors first and notes last, and otherwise in their order."""
    return tuple(sorted(findings, key=lambda finding: SEVERITIES.index(finding.severity)))


def as_record(value: Any) -> dict[str, Any]:
    """A finding, or a dataclass that holds some, as plain data. A remedy is given if it has one."""
    names = (one.name for one in fields(value) if one.metadata != UNRECORDED)
    return {
        name: _plain(getattr(value, name)) for name in names if name != "remedy" or value.remedy
    }


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return as_record(value) if is_dataclass(value) else value
