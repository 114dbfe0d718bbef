"""Where work runs: the interface, and the executor that needs no cluster."""

import traceback
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from evo.errors import OUT_OF_MEMORY, PartFailure


class Line(NamedTuple):
    """A running task's contact with the driver. Later news may replace what is not yet heard."""

    halted: Callable[[], bool] = bool
    post: Callable[[Any], None] = lambda news: None


# Called with the executor's context, the line and the argument.
Work = Callable[[Any, Line, Any], Any]


class Task(NamedTuple):
    """Work must depend on its argument alone, so that it can be run again after a fault."""

    work: Work
    argument: Any
    # Called in the driver, from `collect`, with what the task posts.
    listener: Callable[[Any], None] | None = None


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


def attempt(task: Task, context: Any, line: Line) -> tuple[Any, str | None]:
    try:
        return task.work(context, line, task.argument), None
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
        # An error of the listener's is not the task's failure, so it is raised outside the task.
        errors: list[Exception] = []

        def post(news: Any) -> None:
            try:
                if task.listener is not None:
                    task.listener(news)
            except Exception as error:
                errors.append(error)

        line = Line(lambda: bool(errors) or self._halted(), post)
        outcome = Outcome(task, *attempt(task, self._context, line))
        if errors:
            raise errors[0]
        return [outcome]

    def halt(self) -> list[Outcome]:
        self._waiting.clear()
        return []
