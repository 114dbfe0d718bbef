"""A clock that stands still while Numba compiles or loads a kernel."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import event


class _Clock(event.Listener):  # type: ignore[misc]
    """Numba tells it whenever a thread asks for the compiler's lock, and when it lets go."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        # The seconds spent standing still, and the time shown if it stands still now. They are one
        # value, so that `read` needs no lock.
        self._state: tuple[float, float | None] = 0.0, None

    def read(self) -> float:
        paused, stopped_at = self._state
        return time.perf_counter() - paused if stopped_at is None else stopped_at

    def on_start(self, _: Any) -> None:
        with self._lock:
            self._holders += 1
            self._state = self._state[0], self.read()

    def on_end(self, _: Any) -> None:
        with self._lock:
            # A thread may have held the lock since before this module was imported.
            self._holders = max(0, self._holders - 1)
            if not self._holders:
                self._state = time.perf_counter() - self.read(), None


class _FirstCompilation(event.Listener):  # type: ignore[misc]
    def __init__(self, announce: Callable[[], None]) -> None:
        self._pending = [announce]

    def on_start(self, _: Any) -> None:
        if self._pending:
            self._pending.pop()()

    def on_end(self, _: Any) -> None:
        pass


_CLOCK = _Clock()
event.register("numba:compiler_lock", _CLOCK)


def now() -> float:
    return _CLOCK.read()


@contextmanager
def on_first_compilation(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` once if a kernel has to be compiled instead of loaded from the cache."""
    with event.install_listener("numba:compile", _FirstCompilation(announce)):
        yield
