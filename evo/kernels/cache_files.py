"""The cache's folder and files. A kernel's file is machine code, so loading one runs it.

A file is read only if nobody else could have written it, and only if it still matches the checksum
at its start. Any other counts as missing, so its kernel is compiled again and takes its place.
"""

import hashlib
import logging
import os
import stat
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

import numba

log = logging.getLogger(__name__)

_CHECKSUM_BYTES = hashlib.sha256().digest_size
# None on Windows, where files have neither such an owner nor such modes.
_USER = os.geteuid() if hasattr(os, "geteuid") else None
# A link or a pipe in a file's place is neither followed nor waited for.
_PLAIN_FILES_ONLY = getattr(os, "O_NOFOLLOW", 0) | getattr(os, "O_NONBLOCK", 0)


@cache
def cache_root() -> Path | None:
    """The first cache folder that this user, and nobody else, can write."""
    users_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for folder in (
        Path(numba.config.CACHE_DIR or users_cache) / "evoshop",
        Path(tempfile.gettempdir()) / f"evoshop-cache-{_USER or 0}",
    ):
        with suppress(OSError):
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            # Whoever owns a link can point it elsewhere.
            if _is_owned(folder.lstat()) and _is_private(folder.stat()):
                tempfile.TemporaryFile(dir=folder).close()
                return folder
            log.warning(
                "Kernels are not kept in %s, since another user owns it or can write to it. "
                "Make it yours alone (chmod go-w), or set XDG_CACHE_HOME to another folder.",
                folder,
            )
    return None


def read(path: Path) -> bytes | None:
    """What `write` put there, or None if the file is missing, damaged or not this user's alone."""
    try:
        with open(path, "rb", opener=_open_plain_file) as file:
            # The open file is asked, since its name might meanwhile be given to another.
            if not _is_private(os.fstat(file.fileno())):
                return None
            checksum, content = file.read(_CHECKSUM_BYTES), file.read()
    except OSError:
        return None
    return content if content and checksum == _checksum(path, content) else None


def write(path: Path, content: bytes) -> None:
    """A file that cannot be written only means compiling again."""
    with suppress(OSError):
        # This makes a file for its owner alone, whatever the umask is.
        descriptor, name = tempfile.mkstemp(".partial", f"{path.stem}.", path.parent)
        partial = Path(name)
        try:
            with os.fdopen(descriptor, "wb") as file:
                file.write(_checksum(path, content) + content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)


def _checksum(path: Path, content: bytes) -> bytes:
    """It covers the name too, so that one kernel's file cannot pass for another's."""
    return hashlib.sha256(os.fsencode(path.name) + content).digest()


def _open_plain_file(path: str, flags: int) -> int:
    return os.open(path, flags | _PLAIN_FILES_ONLY)


def _is_owned(status: os.stat_result) -> bool:
    return _USER is None or status.st_uid == _USER


def _is_private(status: os.stat_result) -> bool:
    others_can_write = _USER is not None and status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    return _is_owned(status) and not others_can_write
