"""Turns Ctrl-C and SIGTERM into a request that the search can honour in good order."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class Interrupted(KeyboardInterrupt):
    """Ctrl-C or SIGTERM ended a run. `result` is the best that it had found."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result


@contextmanager
def _handled_by(handler: Callable[[int, Any], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = [signal.signal(number, handler) for number in _SIGNALS]
    try:
        yield
    finally:
        for number, previous in zip(_SIGNALS, before, strict=True):
            signal.signal(number, previous or signal.SIG_DFL)


@contextmanager
def interrupts_raised() -> Iterator[None]:
    """SIGTERM unwinds the stack as Ctrl-C does, so that nothing is left running."""
    with _handled_by(signal.default_int_handler):
        yield


@contextmanager
def interrupts_deferred() -> Iterator[Callable[[], bool]]:
    """Yields a function that tells whether a signal came. A third signal does not wait."""
    received: list[int] = []

    def note(number: int, _: Any) -> None:
        # A wrapper such as `timeout` or `uv run` can deliver one Ctrl-C twice.
        if len(received) >= 2:
            raise KeyboardInterrupt
        received.append(number)

    with _handled_by(note):
        yield lambda: bool(received)
