"""Names as people write them in measurement files. `listed` is public under this path too."""

from collections.abc import Sequence

from lenswright.errors import InputError, suggest
from lenswright.errors import listed as listed
from lenswright.geometry.part import Part


def spelled(name: str) -> str:
    """A name without its letter case and punctuation."""
    return "".join(filter(str.isalnum, name)).lower()


def find_part(parts: Sequence[Part], name: str, where: str) -> Part:
    """The part that a user or a file calls `name`."""
    for part in parts:
        if spelled(part.name) == spelled(name):
            return part
    names = [part.name for part in parts]
    raise InputError(f"{where}: '{name}' is not a part of this build. {suggest(name, names)}")
