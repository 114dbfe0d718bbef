"""A sandbox as its owner sees it, and the executor that has several."""

import mmap
import os
import pickle
import time
import warnings
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe, wait
from typing import IO, Any, Self
from weakref import WeakSet

from evo.cluster.executor import HALT_SECONDS, Outcome, Task
from evo.cluster.sandbox.forking import flush, open_files, release_openmp
from evo.cluster.sandbox.keeper import keep
from evo.cluster.sandbox.messages import Answer, Order, Post, Printed, Terms
from evo.cluster.sandbox.runner import Setup
from evo.errors import EvoError

_POLL_SECONDS = 0.05
_CLOSE_SECONDS = 3.0

# A keeper knows by its socket that its owner has died, so no other process may hold the socket.
_OWNERS_ENDS: WeakSet[Connection] = WeakSet()


def _close_owners_ends() -> None:
    for end in list(_OWNERS_ENDS):
        end.close()


os.register_at_fork(after_in_child=_close_owners_ends)


class Sandbox:
    """Takes one order at a time. `receive` then gives posts and output, and last an answer."""

    def __init__(self, make_context: Callable[[], Any], files: Sequence[IO[Any]] = ()) -> None:
        self._halt = halt = mmap.mmap(-1, 1)
        self._setup = Setup(make_context, lambda: bool(halt[0]), files)
        self._start_keeper()

    def fileno(self) -> int:
        return self._keeper.fileno()

    def send(self, order: Order) -> None:
        # `receive` reports a keeper that has died.
        with suppress(OSError):
            self._keeper.send_bytes(pickle.dumps(order))

    def receive(self) -> Post | Printed | Answer:
        try:
            message: Post | Printed | Answer = self._keeper.recv()
        except (EOFError, OSError):
            self._keeper.close()
            self._start_keeper()
            return Answer(None, "the process of your function was killed (SIGKILL)", "died")
        return message

    def halt(self) -> None:
        self._halt[0] = 1

    def hang_up(self) -> None:
        """The keeper then kills whatever still runs."""
        with suppress(OSError):
            self._keeper.send(None)

    def close(self) -> None:
        """Wait until nothing is left running."""
        self.hang_up()
        deadline = time.monotonic() + _CLOSE_SECONDS
        with suppress(EOFError, OSError), self._keeper:
            while self._keeper.poll(max(0.0, deadline - time.monotonic())):
                self._keeper.recv_bytes()

    def _start_keeper(self) -> None:
        """It is forked twice, so that a Ray worker which ends does not kill it before its work."""
        self._keeper, its_end = Pipe()
        _OWNERS_ENDS.add(self._keeper)
        flush(self._setup.files)
        release_openmp()
        with its_end, warnings.catch_warnings():
            # Python warns of the locks of other threads, which the keeper does not use.
            warnings.simplefilter("ignore", DeprecationWarning)
            try:
                child = os.fork()
            except OSError as error:
                raise EvoError(f"cannot start a process ({error}); use fewer workers") from None
            if child == 0:
                try:
                    if os.fork() == 0:
                        keep(its_end, self._setup)
                finally:
                    os._exit(0)
        with suppress(ChildProcessError):
            os.waitpid(child, 0)


class SandboxExecutor:
    """Runs tasks in sandboxes on this machine. Leaving the `with` block kills what still runs."""

    def __init__(self, context: Any, workers: int) -> None:
        self.workers = workers
        files = open_files()
        self._sandboxes = [Sandbox(lambda: context, files) for _ in range(workers)]
        self._idle = deque(self._sandboxes)
        self._waiting: deque[Task] = deque()
        # With what each has printed.
        self._running: dict[Sandbox, tuple[Task, str]] = {}
        self._alarm, self._bell = Pipe(duplex=False)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for sandbox in self._sandboxes:
            sandbox.hang_up()
        for sandbox in self._sandboxes:
            sandbox.close()
        self._alarm.close()
        self._bell.close()

    @property
    def pending(self) -> int:
        return len(self._waiting) + len(self._running)

    def submit(self, task: Task) -> None:
        self._waiting.append(task)
        self._dispatch()

    def wake(self) -> None:
        self._bell.send_bytes(b"")

    def collect(self) -> list[Outcome]:
        outcomes = []
        sources: list[Any] = [self._alarm, *self._running]
        for source in wait(sources, _POLL_SECONDS):
            if isinstance(source, Sandbox):
                outcomes += self._hear(source)
            else:
                self._alarm.recv_bytes()
        self._dispatch()
        return outcomes

    def halt(self, seconds: float = HALT_SECONDS) -> list[Outcome]:
        self._waiting.clear()
        for sandbox in self._running:
            sandbox.halt()
        outcomes: list[Outcome] = []
        deadline = time.monotonic() + seconds
        while self._running and time.monotonic() < deadline:
            outcomes += self.collect()
        return outcomes

    def _dispatch(self) -> None:
        while self._waiting and self._idle:
            task, sandbox = self._waiting.popleft(), self._idle.popleft()
            sandbox.send(Order(pickle.dumps((task.work, task.argument)), Terms(task.timeout)))
            self._running[sandbox] = task, ""

    def _hear(self, sandbox: Sandbox) -> list[Outcome]:
        (task, printed), message = self._running[sandbox], sandbox.receive()
        if isinstance(message, Answer):
            del self._running[sandbox]
            self._idle.append(sandbox)
            return [outcome_of(task, message, printed)]
        if isinstance(message, Printed):
            self._running[sandbox] = task, message.shown_after(printed)
        elif task.listener is not None:
            task.listener(pickle.loads(message.message))
        return []


def outcome_of(task: Task, answer: Answer, printed: str) -> Outcome:
    value = None if answer.value is None else pickle.loads(answer.value)
    return Outcome(task, value, answer.failure, answer.ending, printed, answer.seconds)
