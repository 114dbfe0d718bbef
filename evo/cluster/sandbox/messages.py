"""What passes between a sandbox and its owner. All of it comes from the processes of one run."""

import sys
from typing import NamedTuple

from evo.core.calls import Ending

# A call's record keeps the end of what it printed.
_MOST_CHARACTERS_KEPT = 20_000


class Terms(NamedTuple):
    timeout: float | None = None
    # Whether to name each point before it is scored, which slows a cheap function down.
    is_traced: bool = False
    # A point at which the function has killed its process, and how. It is not called there again.
    fatal: tuple[str, str] | None = None


class Order(NamedTuple):
    # The work and its argument, pickled.
    task: bytes
    terms: Terms


class Post(NamedTuple):
    message: bytes
    # Whether it must arrive even if a later one is sent before it is read.
    is_lasting: bool


class Printed(NamedTuple):
    stream: str
    text: str

    def shown_after(self, earlier: str) -> str:
        """Print it in this process. Returns what to keep of the task's output so far."""
        if (stream := getattr(sys, self.stream)) is not None:
            stream.write(self.text)
            stream.flush()
        return (earlier + self.text)[-_MOST_CHARACTERS_KEPT:]


class Answer(NamedTuple):
    # Pickled, and None after a failure.
    value: bytes | None
    failure: str | None
    ending: Ending
    seconds: float = 0.0
    # In a traced task, the point that was being scored.
    point: str | None = None
