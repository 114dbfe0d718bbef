"""The decorators that compile code, and where the compiled code is kept."""

import hashlib
import os
import re
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE_PARENT = Path(__file__).parents[2]
_OWN_IMPORT = re.compile(rb"^from (evo\.[\w.]+) import", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    root = cache_root()
    if root is None:
        return cast(Function, numba.njit(function, nogil=True, error_model="numpy"))
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(root / _fingerprint(Path(function.__code__.co_filename)))
    try:
        return cast(Function, numba.njit(function, nogil=True, error_model="numpy", cache=True))
    finally:
        numba.config.CACHE_DIR = users_folder


def routine(function: Function) -> Function:
    """Compile a function that kernels call. It may not allocate or assign to a slice.

    In return it counts no references, which would otherwise cost more than its work.
    """
    return cast(Function, register_jitable(_nrt=False, error_model="numpy")(function))


def inline(function: Function) -> Function:
    """A routine so short that a call would cost more than its body."""
    options = {"_nrt": False, "error_model": "numpy", "forceinline": True}
    return cast(Function, register_jitable(**options)(function))


@cache
def cache_root() -> Path | None:
    """The first cache folder that belongs to this user and can be written."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    users_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for folder in (
        Path(numba.config.CACHE_DIR or users_cache) / "evoshop",
        Path(tempfile.gettempdir()) / f"evoshop-cache-{user}",
    ):
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            if folder.stat().st_uid == user:
                tempfile.TemporaryFile(dir=folder).close()
                return folder
        except OSError:
            continue
    return None


@cache
def _fingerprint(source: Path) -> str:
    """A hash of a file and the kernels it imports. Numba alone misses a change in a callee."""
    text = source.read_bytes()
    digest = hashlib.sha256(f"{numba.__version__} {numba.config.BOUNDSCHECK}".encode() + text)
    for module in _OWN_IMPORT.findall(text):
        imported = _PACKAGE_PARENT / f"{module.decode().replace('.', '/')}.py"
        if imported.is_file() and b"evo.kernels" in module + imported.read_bytes():
            digest.update(_fingerprint(imported).encode())
    return digest.hexdigest()[:16]
