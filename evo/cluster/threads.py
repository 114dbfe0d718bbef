"""Runs tasks on threads of this process. Kernels release the GIL, so these use several CPUs."""

import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple, Self

from evo.cluster.executor import HALT_SECONDS, Channel, Executor, Outcome, Task, attempt

_POLL_SECONDS = 0.05


class _Post(NamedTuple):
    task: Task
    message: Any


class ThreadExecutor:
    """Each thread has a context of its own. Leaving the `with` block ends the threads."""

    def __init__(self, make_context: Callable[[], Any], workers: int) -> None:
        self.workers = workers
        self._waiting: queue.SimpleQueue[Task | None] = queue.SimpleQueue()
        self._answers: queue.SimpleQueue[Outcome | _Post | None] = queue.SimpleQueue()
        self._halt = threading.Event()
        # Tasks submitted whose outcome has not been collected.
        self.pending = 0
        self._threads = [
            threading.Thread(target=self._work, args=(make_context(),), daemon=True)
            for _ in range(workers)
        ]
        for thread in self._threads:
            thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._halt.set()
        for _thread in self._threads:
            self._waiting.put(None)
        deadline = time.monotonic() + HALT_SECONDS
        for thread in self._threads:
            thread.join(max(0.0, deadline - time.monotonic()))

    def submit(self, task: Task) -> None:
        self.pending += 1
        self._waiting.put(task)

    def collect(self) -> list[Outcome]:
        outcomes = []
        try:
            answer = self._answers.get(timeout=_POLL_SECONDS)
            while True:
                if isinstance(answer, Outcome):
                    self.pending -= 1
                    outcomes.append(answer)
                elif answer is not None and answer.task.listener is not None:
                    answer.task.listener(answer.message)
                answer = self._answers.get_nowait()
        except queue.Empty:
            return outcomes

    def wake(self) -> None:
        self._answers.put(None)

    def halt(self, seconds: float = HALT_SECONDS) -> list[Outcome]:
        self._halt.set()
        with suppress(queue.Empty):
            while self._waiting.get_nowait():
                self.pending -= 1
        outcomes: list[Outcome] = []
        deadline = time.monotonic() + seconds
        while self.pending and time.monotonic() < deadline:
            outcomes += self.collect()
        return outcomes

    def _work(self, context: Any) -> None:
        while (task := self._waiting.get()) is not None:
            post = partial(self._post, task)
            channel = Channel(self._halt.is_set, post, post)
            self._answers.put(Outcome(task, *attempt(task, context, channel)))

    def _post(self, task: Task, message: Any) -> None:
        self._answers.put(_Post(task, message))


class Handover:
    """Runs tasks on threads until a better executor is ready, and from then on there."""

    def __init__(self, threads: ThreadExecutor, successor: Callable[[], Executor | None]) -> None:
        self._threads = threads
        self._look_for_successor = successor
        self._successor: Executor | None = None

    @property
    def workers(self) -> int:
        return max(self._threads.workers, self._successor.workers if self._successor else 0)

    @property
    def pending(self) -> int:
        return self._threads.pending + (self._successor.pending if self._successor else 0)

    def submit(self, task: Task) -> None:
        (self._successor or self._threads).submit(task)

    def collect(self) -> list[Outcome]:
        self._successor = self._successor or self._look_for_successor()
        if self._successor is None:
            return self._threads.collect()
        return (
            self._threads.collect() if self._threads.pending else []
        ) + self._successor.collect()

    def wake(self) -> None:
        (self._successor or self._threads).wake()

    def halt(self, seconds: float = HALT_SECONDS) -> list[Outcome]:
        outcomes = self._threads.halt(seconds)
        return outcomes + (self._successor.halt(seconds) if self._successor else [])
