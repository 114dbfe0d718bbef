"""The errors that reach users, each as one message."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any

OUT_OF_MEMORY = "out of memory; use a smaller population or fewer islands"
_MOST_CHOICES_LISTED = 24


class EvoError(Exception):
    """A failure whose message says all that the user needs. The command exits with status 1."""


class InputError(EvoError, ValueError):
    """Bad input, found before the search starts. The command exits with status 2."""


class PartFailure(EvoError):
    """A part raised an exception, here or on a worker. The message holds its traceback."""

    # The best that the run had found by then, if anything.
    result: Any = None


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one as the remedy."""
    choices = sorted(known)
    nearest = get_close_matches(str(name), choices, n=1, cutoff=0.55)
    if nearest:
        return InputError(f"unknown {what} {name!r}; did you mean {nearest[0]!r}?")
    if not choices:
        return InputError(f"unknown {what} {name!r}; there is none to choose, so remove it")
    more = ", ..." if len(choices) > _MOST_CHOICES_LISTED else ""
    listed = ", ".join(choices[:_MOST_CHOICES_LISTED])
    return InputError(f"unknown {what} {name!r}; choose from {listed}{more}")
