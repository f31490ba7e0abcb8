"""Keeps two runs from writing the same file or folder at once, and writes a file whole."""

import hashlib
import os
import shutil
import sys
import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock


def lock_for(path: Path, timeout: float) -> BaseFileLock:
    """The lock of a resolved path."""
    name = str(path)
    if sys.platform in ("win32", "darwin"):
        # On their usual file systems, other spellings of a name are the same file.
        name = unicodedata.normalize("NFC", name).casefold()
    key = hashlib.sha256(os.fsencode(name)).hexdigest()[:24]
    return FileLock(Path(tempfile.gettempdir()) / f"lenswright-{key}.lock", timeout)


@contextmanager
def locked(path: Path, timeout: float) -> Iterator[None]:
    """Hold a resolved path's lock, or raise `filelock.Timeout`. No file is left behind.

    The file goes while it is still held, and a run that then gets hold of it tries a new one.
    Windows only lets it go afterward, and not at all if another run has opened it by then.
    """
    lock = lock_for(path, timeout)
    with ExitStack() as afterward, lock, ExitStack() as while_held:
        (afterward if sys.platform == "win32" else while_held).callback(_remove, lock.lock_file)
        yield


def replace_text(target: Path, text: str, newline: str | None = None) -> None:
    """Write beside a locked file, and rename over it once the bytes are on the disk."""
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f".{target.name}.lenswright-draft")
    try:
        draft.unlink(missing_ok=True)
        with draft.open("x", encoding="utf-8", newline=newline) as stream:
            stream.write(text)
            stream.flush()
            os.fsync(stream.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def _remove(file: str) -> None:
    with suppress(OSError):
        Path(file).unlink()
