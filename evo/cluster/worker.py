"""The Ray actor. It holds a context and no state of any island, so losing it loses nothing."""

import os
import pickle
import threading
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

from evo.cluster.connection import REAL_HOME
from evo.cluster.executor import Task, attempt


class Worker:
    def __init__(self) -> None:
        if REAL_HOME in os.environ:
            os.environ["HOME"] = os.environ[REAL_HOME]
        self._context: Any = None
        self._halt = threading.Event()

    def version(self) -> str:
        return version("evoshop")

    def prepare(self, recipe: bytes) -> tuple[None, str | None]:
        """Unpickled here, so that a missing import comes back as a failure with its traceback."""
        self._context, failure = attempt(Task(_follow, recipe), None, bool)
        return None, failure

    def run(self, task: Task) -> tuple[Any, str | None]:
        return attempt(task, self._context, self._halt.is_set)

    def halt(self) -> None:
        self._halt.set()


def _follow(_: None, halted: Callable[[], bool], recipe: bytes) -> Any:
    # The bytes come from the driver of this run, never from a file.
    return pickle.loads(recipe)()
