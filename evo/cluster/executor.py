"""Where work runs: the interface, and the executor that needs no cluster."""

import traceback
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from evo.errors import OUT_OF_MEMORY, PartFailure


class Channel(NamedTuple):
    """A running task's contact with the driver. A post may replace one not yet read."""

    halted: Callable[[], bool] = bool
    post: Callable[[Any], None] = lambda message: None


# Called with the executor's context, the channel and the argument.
Work = Callable[[Any, Channel, Any], Any]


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


def attempt(task: Task, context: Any, channel: Channel) -> tuple[Any, str | None]:
    try:
        return task.work(context, channel, task.argument), None
    except Exception as error:
        return None, failure_of(error)


def failure_of(error: Exception) -> str:
    """What a user should see of an exception, as text that can cross from a worker."""
    if isinstance(error, PartFailure):
        return str(error)
    if isinstance(error, MemoryError):
        return OUT_OF_MEMORY
    return "".join(traceback.format_exception(error))


class LocalExecutor:
    """Runs one task at a time, on the thread that calls `collect`."""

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

        def post(message: Any) -> None:
            try:
                if task.listener is not None:
                    task.listener(message)
            except Exception as error:
                errors.append(error)

        channel = Channel(lambda: bool(errors) or self._halted(), post)
        outcome = Outcome(task, *attempt(task, self._context, channel))
        if errors:
            raise errors[0]
        return [outcome]

    def halt(self) -> list[Outcome]:
        self._waiting.clear()
        return []
