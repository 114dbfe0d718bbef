"""Writing files so that a crash or a full disk never damages what is already there."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from filelock import FileLock, Timeout

from evo.errors import EvoError, InputError


@contextmanager
def writing_to(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise EvoError(
            f"cannot write {path}: {error.strerror or error}; what was saved before is intact, "
            "so make room or fix the permissions and continue from there"
        ) from None


@contextmanager
def replacing(path: Path, backup: Path | None = None) -> Iterator[BinaryIO]:
    """A file that takes the place of `path` once it is whole. The old one becomes `backup`."""
    partial = path.with_name(f".{path.name}.partial")
    with writing_to(path):
        try:
            with partial.open("wb") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if backup is not None and path.exists():
                path.replace(backup)
            partial.replace(path)
        finally:
            if partial.exists():
                partial.unlink()


def write_text(path: Path, text: str) -> None:
    with replacing(path) as file:
        file.write(text.encode())


@contextmanager
def exclusive_folder(folder: Path) -> Iterator[None]:
    """Create a folder and hold it. The system frees the lock when its process dies."""
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise InputError(f"{folder} is in use by another process; wait for it to end") from None
    except OSError as error:
        raise InputError(
            f"cannot write to {folder}: {error.strerror or error}; choose another folder"
        ) from None
    try:
        yield
    finally:
        lock.release()
