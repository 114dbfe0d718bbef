"""Where work runs: the interface, and the executor that needs no cluster."""

import time
import traceback
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from evo.core.calls import Ending
from evo.core.watchdog import RESCUE_SECONDS
from evo.errors import OUT_OF_MEMORY, PartFailure

HALT_SECONDS, _RESCUE_POLL_SECONDS = 0.4, 0.2


class Channel(NamedTuple):
    """A running task's contact with the driver."""

    halted: Callable[[], bool] = bool
    # A post may replace one not yet read. What is logged always arrives, and in its order.
    post: Callable[[Any], None] = lambda message: None
    log: Callable[[Any], None] = lambda message: None


# Called with the executor's context, the channel and the argument.
Work = Callable[[Any, Channel, Any], Any]


class Task(NamedTuple):
    """Work must depend on its argument alone, so that it can be run again after a fault."""

    work: Work
    argument: Any
    # Called in the driver, from `collect`, with what the task posts or logs.
    listener: Callable[[Any], None] | None = None
    # The rest holds only in a sandbox.
    timeout: float | None = None
    # Whether to run it again if it kills its process. Otherwise that is its outcome.
    outlives_crashes: bool = True


class Outcome(NamedTuple):
    task: Task
    value: Any
    failure: str | None
    # Only a sandbox tells these.
    ending: Ending = "ok"
    printed: str = ""
    seconds: float = 0.0

    def unwrap(self) -> Any:
        if self.failure is not None:
            raise PartFailure(self.failure)
        return self.value


class Executor(Protocol):
    @property
    def workers(self) -> int:
        """How many tasks can run at once."""

    @property
    def pending(self) -> int:
        """How many tasks have been submitted, and have neither been collected nor dropped."""

    def submit(self, task: Task) -> None: ...

    def collect(self) -> list[Outcome]:
        """The tasks that have ended. It soon returns, with or without any."""

    def wake(self) -> None:
        """Make `collect` return now. This alone may be called from another thread."""

    def halt(self, seconds: float = HALT_SECONDS) -> list[Outcome]:
        """Drop waiting tasks, tell running ones to end, and return those that do so in time."""


def halt_with_rescue(executor: Executor, stuck: Callable[[], int]) -> list[Outcome]:
    """Halt tasks that call a user's function. `stuck` counts those that have said they are."""
    deadline, outcomes = time.monotonic() + RESCUE_SECONDS, executor.halt(_RESCUE_POLL_SECONDS)
    while executor.pending > stuck() and time.monotonic() < deadline:
        outcomes += executor.halt(_RESCUE_POLL_SECONDS)
    return outcomes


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

    @property
    def pending(self) -> int:
        return len(self._waiting)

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

        channel = Channel(lambda: bool(errors) or self._halted(), post, post)
        outcome = Outcome(task, *attempt(task, self._context, channel))
        if errors:
            raise errors[0]
        return [outcome]

    def wake(self) -> None:
        pass

    def halt(self, seconds: float = HALT_SECONDS) -> list[Outcome]:
        self._waiting.clear()
        return []
