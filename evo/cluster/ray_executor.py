"""Runs tasks on long-lived Ray actors, and runs them again elsewhere when an actor dies."""

import logging
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

from evo.cluster.connection import checked_address, connecting
from evo.cluster.executor import Outcome, Task
from evo.cluster.worker import in_pieces, pickled
from evo.cluster.worker_pool import Actor, Demand, WorkerPool

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.05
_HALT_SECONDS = 0.4
# The caller looks over all its islands after each `collect`. So with more than a pair of workers,
# `collect` waits this long for further outcomes, which bounds the share of time spent on that.
GATHER_SECONDS_PER_WORKER = 1e-4
# A running task is asked for its posts this often, which is less often than a usual epoch ends.
_SECONDS_BETWEEN_QUESTIONS = 0.6
# With many workers they take turns, so that the questions cannot occupy the driver.
_MOST_QUESTIONS_PER_SECOND = 50
# A task that takes this many workers with it, and gets no further, is the cause, not the victim.
_MOST_DEATHS = 4


@contextmanager
def ray_executor(
    make_context: Callable[[], Any],
    most_workers: int,
    address: str | None,
    patience: float,
    cpus_per_worker: int = 1,
) -> Iterator["RayExecutor"]:
    """Waits for the cluster, but not for its workers. Their number follows that of the tasks."""
    with _start(make_context, Demand(most_workers, patience, cpus_per_worker), address) as start:
        yield start.connected()


@contextmanager
def starting_ray(
    make_context: Callable[[], Any], workers: int, address: str | None, patience: float
) -> Iterator["RayStart"]:
    """Waits for nothing. It asks for all `workers` at once, as each will have work."""
    with _start(make_context, Demand(workers, patience, known_tasks=workers), address) as start:
        yield start


@contextmanager
def _start(
    make_context: Callable[[], Any], demand: Demand, address: str | None
) -> Iterator["RayStart"]:
    demand = demand._replace(may_grow=checked_address(address) != "local")
    make_executor = partial(RayExecutor, make_context, demand)
    with connecting(address) as connection, closing(RayStart(connection, make_executor)) as start:
        yield start


class RayStart:
    """An executor that is coming up. Its methods raise whatever keeps it from doing so."""

    def __init__(self, connection: "Future[None]", make: Callable[[], "RayExecutor"]) -> None:
        self._connection, self._make = connection, make
        self._executor: RayExecutor | None = None

    def executor(self) -> "RayExecutor | None":
        """The executor if its workers are ready, and else None. It has to be asked regularly."""
        if not self._connection.done():
            return None
        executor = self.connected()
        return executor if executor.is_ready() else None

    def wait(self) -> "RayExecutor":
        executor = self.connected()
        executor.wait_until_ready()
        return executor

    def connected(self) -> "RayExecutor":
        self._connection.result()
        self._executor = self._executor or self._make()
        return self._executor

    def close(self) -> None:
        if self._executor is not None:
            self._executor.close()


@dataclass(eq=False)
class _Attempt:
    """One try at a task."""

    task: Task
    # How many workers have died on the task, and a hash of it as the last of them got it.
    deaths: int = 0
    digest: int = 0
    actor: Actor = None


class RayExecutor:
    def __init__(self, make_context: Callable[[], Any], demand: Demand) -> None:
        self._pool = WorkerPool(make_context, demand)
        self._waiting: deque[_Attempt] = deque()
        self._running: set[_Attempt] = set()
        self._outcomes: list[Outcome] = []
        # When to ask each attempt for its posts, earliest first.
        self._questions: deque[tuple[float, _Attempt]] = deque()
        self._next_question = 0.0

    @property
    def workers(self) -> int:
        return max(1, len(self._pool.prepared))

    def is_ready(self, seconds: float = 0.0) -> bool:
        self._pool.receive(seconds)
        self._pool.review(len(self._waiting) + len(self._running))
        return self._pool.is_ready

    def wait_until_ready(self) -> None:
        """Wait for the workers. Those that a busy cluster cannot place may join later."""
        while not self.is_ready(_POLL_SECONDS):
            pass

    def change_context(self, make_context: Callable[[], Any]) -> None:
        """Reuse the workers, which saves starting new ones. Whatever still runs is discarded."""
        while self._running:
            self.halt()
        self._pool.change_context(make_context)
        self.wait_until_ready()

    def submit(self, task: Task) -> None:
        self._waiting.append(_Attempt(task))
        self._dispatch()

    def collect(self) -> list[Outcome]:
        self._pool.receive(_POLL_SECONDS)
        self._dispatch()
        gather_until = time.monotonic() + GATHER_SECONDS_PER_WORKER * (self.workers - 2)
        while self._outcomes and self._running and (left := gather_until - time.monotonic()) > 0:
            self._pool.receive(left)
            self._dispatch()
        self._ask_for_posts()
        self._pool.review(len(self._waiting) + len(self._running))
        return self._take_outcomes()

    def halt(self) -> list[Outcome]:
        for attempt in self._running:
            attempt.actor.halt.remote()
        deadline = time.monotonic() + _HALT_SECONDS
        while self._running and time.monotonic() < deadline:
            self._pool.receive(_POLL_SECONDS)
        self._waiting.clear()
        return self._take_outcomes()

    def close(self) -> None:
        self._pool.close()

    def _take_outcomes(self) -> list[Outcome]:
        outcomes, self._outcomes = self._outcomes, []
        return outcomes

    def _dispatch(self) -> None:
        while self._waiting and self._pool.idle:
            attempt = self._waiting.popleft()
            # Pickled for each attempt, as a listener may have put progress into the argument.
            task = pickled((attempt.task.work, attempt.task.argument))
            if hash(task) != attempt.digest:
                attempt.deaths, attempt.digest = 0, hash(task)
            attempt.actor = self._pool.idle.popleft()
            self._running.add(attempt)
            ended, lost = partial(self._on_end, attempt), partial(self._on_death, attempt)
            self._pool.expect(attempt.actor.run.remote(*in_pieces(task)), ended, lost)
            if attempt.task.listener is not None:
                self._ask_later(attempt)

    def _on_end(self, attempt: _Attempt, answer: tuple[Any, str | None]) -> None:
        self._running.remove(attempt)
        self._pool.idle.append(attempt.actor)
        self._outcomes.append(Outcome(attempt.task, *answer))

    def _on_death(self, attempt: _Attempt, error: Exception) -> None:
        self._running.remove(attempt)
        self._pool.discard(attempt.actor)
        if attempt.deaths + 1 >= _MOST_DEATHS:
            failure = f"{_MOST_DEATHS} workers died on one task: {error}"
            self._outcomes.append(Outcome(attempt.task, None, failure))
        else:
            log.warning("A worker was lost; its work is being repeated on another.")
            self._waiting.appendleft(_Attempt(attempt.task, attempt.deaths + 1, attempt.digest))

    def _ask_later(self, attempt: _Attempt) -> None:
        self._questions.append((time.monotonic() + _SECONDS_BETWEEN_QUESTIONS, attempt))

    def _ask_for_posts(self) -> None:
        now = time.monotonic()
        self._next_question = max(self._next_question, now - _SECONDS_BETWEEN_QUESTIONS)
        while self._questions and max(self._questions[0][0], self._next_question) <= now:
            _, attempt = self._questions.popleft()
            if attempt in self._running:
                self._next_question += 1 / _MOST_QUESTIONS_PER_SECOND
                # The task's own call reports a worker's death.
                question = attempt.actor.latest_post.remote()
                self._pool.expect(question, partial(self._on_posts, attempt), lambda _: None)

    def _on_posts(self, attempt: _Attempt, posts: list[Any]) -> None:
        if attempt in self._running and attempt.task.listener is not None:
            self._ask_later(attempt)
            for post in posts:
                attempt.task.listener(post)
