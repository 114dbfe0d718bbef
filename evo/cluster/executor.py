"""Where work runs: the interface, and the executor that needs no cluster."""

import traceback
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from evo.errors import OUT_OF_MEMORY, PartFailure

# Called with the executor's context, a function that says whether to halt, and the argument.
Work = Callable[[Any, Callable[[], bool], Any], Any]


class Task(NamedTuple):
    """Work must depend on its argument alone, so that it can be run again after a fault."""

    work: Work
    argument: Any


class Outcome(NamedTuple):
    task: Task
    value: Any
    failure: str | None

    def unwrap(self) -> Any:
        if self.failure is not None:
            raise PartFailure(self.failure)
        return self.value


class Executor(Protocol):
    @property
    def workers(self) -> int:
        """How many tasks can run at once."""

    def submit(self, task: Task) -> None: ...

    def collect(self) -> list[Outcome]:
        """The tasks that have ended. It soon returns, with or without any."""

    def halt(self) -> list[Outcome]:
        """Drop waiting tasks, tell running ones to end, and return those that promptly do."""


def attempt(task: Task, context: Any, halted: Callable[[], bool]) -> tuple[Any, str | None]:
    try:
        return task.work(context, halted, task.argument), None
    except PartFailure as failure:
        return None, str(failure)
    except MemoryError:
        return None, OUT_OF_MEMORY
    except Exception:
        return None, traceback.format_exc()


class LocalExecutor:
    """Runs one task at a time in this process."""

    workers = 1

    def __init__(self, context: Any, halted: Callable[[], bool] = bool) -> None:
        self._context = context
        self._halted = halted
        self._waiting: deque[Task] = deque()

    def submit(self, task: Task) -> None:
        self._waiting.append(task)

    def collect(self) -> list[Outcome]:
        if not self._waiting:
            return []
        task = self._waiting.popleft()
        return [Outcome(task, *attempt(task, self._context, self._halted))]

    def halt(self) -> list[Outcome]:
        self._waiting.clear()
        return []
