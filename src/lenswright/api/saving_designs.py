"""Writes the design file that a long search ends with."""

import os
from pathlib import Path

from lenswright.errors import OutputError
from lenswright.locks import locked, replace_text

_LOCK_SECONDS = 30


def check_target(target: Path, force: bool) -> None:
    """Refuse now what would otherwise be refused after the whole run."""
    try:
        if target.is_dir():
            raise OutputError(f"{target} is a folder. Name a file with -o, such as better.toml.")
        if target.exists() and not force:
            raise OutputError(f"{target} exists. Name another file with -o, or add --force.")
        folder = next(parent for parent in target.absolute().parents if parent.exists())
    except OSError as error:
        raise _unwritten(target, error.strerror) from None
    if not (folder.is_dir() and os.access(folder, os.W_OK)):
        raise _unwritten(target, f"{folder} is no folder that you can write to")


def write_design(target: Path, text: str) -> None:
    """The file is whole, or as it was."""
    try:
        with locked(target.resolve(), _LOCK_SECONDS):
            replace_text(target, text, newline="\n")
    except OSError as error:
        raise _unwritten(target, error.strerror) from None


def _unwritten(target: Path, reason: str | None) -> OutputError:
    return OutputError(f"Could not write {target}: {reason}. Name another file with -o.")
