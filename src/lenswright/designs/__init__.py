"""The register of kinds. Each is a folder with a schema, sizing, parts, a model and a recipe."""

import importlib.util
from typing import Any

from lenswright.errors import InputError, suggest

KINDS = {
    "plate-lens": "PlateLens",
    "graded-lens": "GradedLens",
    "elliptical-lens": "EllipticalLens",
    "ferroelectric-lens": "FerroelectricLens",
    "shaped-lens": "ShapedLens",
}
"""The name of each kind's subclass of `Design`, in the schema of the kind's folder."""


def room(kind: object, name: str) -> Any:
    """A kind's module of this name, such as "schema", loaded when it is first asked for."""
    if not isinstance(kind, str) or kind not in KINDS:
        problem = "is missing." if kind is None else f"{kind!r} is not a kind of antenna."
        raise InputError(f"kind: {problem} {suggest(str(kind), KINDS)}")
    return importlib.import_module(f"{__name__}.{kind.replace('-', '_')}.{name}")


def has_room(kind: str, name: str) -> bool:
    """Whether a kind has a module that it may do without."""
    return importlib.util.find_spec(f"{__name__}.{kind.replace('-', '_')}.{name}") is not None


def design_class(kind: object) -> Any:
    """The subclass of `Design` that holds a kind's keys."""
    return getattr(room(kind, "schema"), KINDS[str(kind)])


def advisor(design: Any) -> Any:
    """The kind's `Advice` for this design, or the plain `Advisor` if the kind has none."""
    if has_room(design.kind, "advice"):
        return room(design.kind, "advice").Advice(design)
    return importlib.import_module(f"{__name__}.advice").Advisor(design)
