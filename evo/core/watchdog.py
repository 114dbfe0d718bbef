"""Gets a search out of a user's function that is still running when the search should have ended.

On the main thread a signal raises an exception inside the call. Other threads, and compiled code,
cannot be reached in that way. Their calls are left to run, and what came before them is salvaged.
"""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple

from evo.kernels.arrays import Array

# How long a call may go on once the search is over.
GRACE_SECONDS = 1.0
# By then a search has either ended or been salvaged.
RESCUE_SECONDS = GRACE_SECONDS + 1.0
_SECONDS_TO_OBEY, _POLL_SECONDS, _IDLE_POLLS = 0.2, 0.05, 20
# Hardly any program uses this signal, and it is harmless where nobody handles it.
_SIGNAL = signal.SIGURG


class Abandoned(KeyboardInterrupt):
    """Raised inside a call. As Ctrl-C does, it passes the function's own `except Exception`."""


class Batch(NamedTuple):
    """Solutions that are being scored."""

    solutions: Array
    # Those of the first solutions, as far as they are known.
    costs: list[Any]
    # The further numbers that the latest call returned.
    extras: dict[str, float]


# By thread.
under_way: dict[int, Batch] = {}


@dataclass
class _Watch:
    is_over: Callable[[], bool]
    salvage: Callable[[Batch], None] | None
    overdue: Batch | None = None
    since: float = 0.0

    def look_at(self, thread: int) -> None:
        batch = under_way.get(thread)
        if batch is None or not self.is_over():
            return
        if batch is not self.overdue:
            self.overdue, self.since = batch, time.monotonic()
        late = time.monotonic() - self.since - GRACE_SECONDS
        if late > _SECONDS_TO_OBEY and self.salvage is not None:
            salvage, self.salvage = self.salvage, None
            salvage(batch)
        if late > 0 and thread == threading.main_thread().ident:
            signal.pthread_kill(thread, _SIGNAL)


class _Watchdog:
    """One thread for the whole process, which ends when there has been nothing to watch."""

    def __init__(self) -> None:
        self.reset()
        os.register_at_fork(after_in_child=self.reset)

    def reset(self) -> None:
        self.watches: dict[int, _Watch] = {}
        self._lock, self._is_running = threading.Lock(), False

    def add(self, thread: int, watch: _Watch) -> None:
        with self._lock:
            self.watches[thread] = watch
            if not self._is_running:
                self._is_running = True
                threading.Thread(target=self._run, name="evo-watchdog", daemon=True).start()

    def _run(self) -> None:
        idle = 0
        while True:
            time.sleep(_POLL_SECONDS)
            with self._lock:
                watches = self.watches.copy()
                idle = 0 if watches else idle + 1
                if idle > _IDLE_POLLS:
                    self._is_running = False
                    return
            for thread, watch in watches.items():
                watch.look_at(thread)


_WATCHDOG = _Watchdog()


@contextmanager
def watched(is_over: Callable[[], bool], salvage: Callable[[Batch], None]) -> Iterator[None]:
    """Watch this thread's calls, unless they are watched already.

    Both functions are called from another thread, and `salvage` at most once.
    """
    thread = threading.get_ident()
    if thread in _WATCHDOG.watches:
        yield
        return
    is_main = thread == threading.main_thread().ident
    handler = signal.signal(_SIGNAL, _abandon) if is_main else None
    _WATCHDOG.add(thread, _Watch(is_over, salvage))
    try:
        yield
    finally:
        del _WATCHDOG.watches[thread]
        if is_main:
            signal.signal(_SIGNAL, handler or signal.SIG_DFL)


def _abandon(*_: object) -> None:
    thread = threading.get_ident()
    if thread in under_way and under_way[thread] is _WATCHDOG.watches[thread].overdue:
        raise Abandoned
