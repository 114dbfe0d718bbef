"""The Ray actor. It holds a context and no state of any island, so losing it loses nothing."""

import os
import pickle
import threading
from collections import deque
from importlib.metadata import version
from typing import Any

from evo.cluster.connection import REAL_HOME
from evo.cluster.executor import Channel, Task, attempt


class Worker:
    def __init__(self) -> None:
        if REAL_HOME in os.environ:
            os.environ["HOME"] = os.environ[REAL_HOME]
        self._context: Any = None
        self._halt = threading.Event()
        self._news: deque[Any] = deque(maxlen=1)

    def version(self) -> str:
        return version("evoshop")

    def prepare(self, recipe: bytes) -> tuple[None, str | None]:
        self._halt.clear()
        self._context, failure = attempt(Task(_make_context, recipe), None, Channel())
        return None, failure

    def run(self, task: bytes) -> tuple[Any, str | None]:
        self._news.clear()
        channel = Channel(self._halt.is_set, self._news.append)
        return attempt(Task(_do_task, task), self._context, channel)

    def news(self) -> list[Any]:
        """What the running task has posted since the last call: one item or none."""
        try:
            return [self._news.pop()]
        except IndexError:
            return []

    def halt(self) -> None:
        self._halt.set()


# These bytes come from the driver of this run, never from a file. They are unpickled here and
# not by Ray, so that a missing import comes back as a failure with its traceback.
def _make_context(_: None, channel: Channel, recipe: bytes) -> Any:
    return pickle.loads(recipe)()


def _do_task(context: Any, channel: Channel, pickled: bytes) -> Any:
    task: Task = pickle.loads(pickled)
    return task.work(context, channel, task.argument)
