"""What a forked process must not share with its parent, and what it would otherwise lose."""

import ctypes
import gc
import io
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import numpy as np

_OMP_PAUSE_HARD = 2
_FILES = (io.TextIOWrapper, io.BufferedWriter, io.BufferedRandom)
_C_LIBRARY = ctypes.CDLL(None)


def open_files() -> list[IO[Any]]:
    """Those that this process may write to, such as a log that a user's function keeps."""
    found = []
    for each in gc.get_objects():
        if type(each) in _FILES:
            with suppress(OSError, ValueError):
                found += [each] if each.writable() else []
    return found


def flush(files: Iterable[IO[Any]]) -> None:
    """With the standard streams, and all the files of compiled code."""
    for file in filter(None, (sys.stdout, sys.stderr, *files)):
        with suppress(OSError, ValueError, RuntimeError):
            file.flush()
    _C_LIBRARY.fflush(None)


def release_openmp() -> None:
    """GNU OpenMP, as in scikit-learn and PyTorch, would make a child wait for lost threads."""
    with suppress(OSError):
        mapped = Path("/proc/self/maps").read_text().splitlines()
        for library in {line.split(maxsplit=5)[-1] for line in mapped if "/libgomp" in line}:
            with suppress(OSError, AttributeError):
                ctypes.CDLL(library).omp_pause_resource_all(_OMP_PAUSE_HARD)


def start_afresh() -> None:
    """In the child: noise of its own, and no pool of joblib's whose threads stayed behind."""
    np.random.seed()
    for name in ("joblib.externals.loky.reusable_executor", "loky.reusable_executor"):
        if name in sys.modules:
            vars(sys.modules[name]).update(_executor=None, _executor_kwargs=None)


def set_process_option(option: int, value: int) -> None:
    """Only Linux has `prctl`."""
    with suppress(AttributeError):
        _C_LIBRARY.prctl(option, ctypes.c_ulong(value), 0, 0, 0)
