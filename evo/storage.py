"""Writing files so that a crash or a full disk never damages what is already there."""

import json
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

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


def append_line(path: Path, entry: dict[str, Any]) -> None:
    """Add one line of JSON to a file."""
    # The leading newline ends any line that a killed process left unfinished.
    with writing_to(path), path.open("ab") as file:
        file.write(f"\n{json.dumps(entry, default=str)}\n".encode())


def lines_from(path: Path, offset: int = 0) -> Iterator[tuple[dict[str, Any], int]]:
    """Each whole line of JSON after `offset`, with the offset that follows it."""
    if not path.is_file():
        return
    with path.open("rb") as file:
        file.seek(offset)
        for line in file:
            if not line.endswith(b"\n"):
                return
            offset += len(line)
            try:
                entry = json.loads(line)
            except ValueError:
                continue
            if isinstance(entry, dict):
                yield entry, offset


def slug(name: str) -> str:
    """A user's name as a harmless part of a file name."""
    return re.sub(r"[^\w.-]+", "-", name).strip(".-")[:40] or "unnamed"


class FolderInUse(InputError):
    pass


@contextmanager
def exclusive_folder(folder: Path) -> Iterator[None]:
    """Create a folder and hold it. The system frees the lock when its process dies."""
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire()
    except Timeout:
        raise FolderInUse(f"{folder} is in use by another process; wait for it to end") from None
    except OSError as error:
        raise InputError(
            f"cannot write to {folder}: {error.strerror or error}; choose another folder"
        ) from None
    try:
        yield
    finally:
        lock.release()
