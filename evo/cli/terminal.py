"""Messages and progress on standard error. Users' text is never read as markup or escapes."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_PLAIN_LINE_SECONDS = 5.0


def printable(text: str) -> str:
    encoding = sys.stdout.encoding or "utf-8"
    safe = "".join(c if c.isprintable() or c == "\n" else ascii(c)[1:-1] for c in text)
    return safe.encode(encoding, "backslashreplace").decode(encoding)


def say(text: str) -> None:
    print(printable(text))


def note(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def complain(text: str) -> None:
    note(f"error: {text.rstrip()}")


class TerminalLog(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        note(("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())


@contextmanager
def progress_bar() -> Iterator[Callable[[float | None, str], None]]:
    """Yields `show(fraction, text)`: a live bar on a terminal, else a line now and then."""
    if not sys.stderr.isatty():
        yield _plain_lines()
        return
    from rich import progress
    from rich.console import Console

    columns = (
        progress.SpinnerColumn(),
        progress.BarColumn(20),
        progress.TextColumn("{task.description}", markup=False),
    )
    console = Console(stderr=True)
    with progress.Progress(
        *columns, console=console, refresh_per_second=4, transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task("starting", total=None)

        def show(fraction: float | None, text: str) -> None:
            total = None if fraction is None else 1.0
            bar.update(task, total=total, completed=fraction, description=printable(text))

        yield show


def _plain_lines() -> Callable[[float | None, str], None]:
    due = 0.0

    def show(fraction: float | None, text: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _PLAIN_LINE_SECONDS
            note(text if fraction is None else f"{fraction:4.0%}  {text}")

    return show
