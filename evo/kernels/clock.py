"""A clock that stands still while Numba compiles or loads a kernel."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


class _CompilerWatch(event.Listener):  # type: ignore[misc]
    def __init__(self) -> None:
        self.seconds = 0.0
        self._depth = 0
        self._entered = 0.0

    def on_start(self, _: Any) -> None:
        if not self._depth:
            self._entered = time.perf_counter()
        self._depth += 1

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if not self._depth:
            self.seconds += time.perf_counter() - self._entered


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None]) -> None:
        self._pending = [announce]

    def on_start(self, _: Any) -> None:
        if self._pending:
            self._pending.pop()()

    def on_end(self, _: Any) -> None:
        pass


_WATCH = _CompilerWatch()
event.register("numba:compiler_lock", _WATCH)


def now() -> float:
    return time.perf_counter() - _WATCH.seconds


@contextmanager
def on_first_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if a kernel has to be compiled instead of loaded from the cache."""
    with event.install_listener("numba:compile", _FirstCompilation(announce)):
        yield
