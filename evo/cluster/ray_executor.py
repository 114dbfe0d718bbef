"""Runs tasks on long-lived Ray actors, and runs them again elsewhere when an actor dies."""

import logging
import pickle
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from evo.cluster.connection import checked_address, connecting
from evo.cluster.executor import HALT_SECONDS, Outcome, Task
from evo.cluster.parcels import pickled
from evo.cluster.sandbox.messages import Answer, Printed, Terms
from evo.cluster.sandbox.owner import outcome_of
from evo.cluster.worker import News, in_pieces
from evo.cluster.worker_pool import Actor, Demand, WorkerPool

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.05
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
    make_context: Callable[[], Any], demand: Demand, address: str | None
) -> Iterator["RayExecutor"]:
    """Waits for the cluster, but not for its workers."""
    with starting_ray(make_context, demand, address) as start:
        yield start.connected()


@contextmanager
def starting_ray(
    make_context: Callable[[], Any], demand: Demand, address: str | None
) -> Iterator["RayStart"]:
    """Waits for nothing."""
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
    # Once its function has killed a process: the point, where that is known, and the failure.
    crash: tuple[str | None, str] | None = None
    actor: Actor = None
    # The number of the latest news from the worker, and what of it was printed.
    heard: int = field(default=0, init=False)
    printed: str = field(default="", init=False)

    def terms(self) -> Terms:
        """The last try leaves the fatal call out, so as to bring back what it finds before it."""
        point, failure = self.crash or (None, "")
        is_last = point is not None and self.deaths + 1 == _MOST_DEATHS
        fatal = (str(point), failure) if is_last else None
        return Terms(self.task.timeout, is_traced=self.crash is not None, fatal=fatal)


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
        self._pool.review(self.pending)
        return self._pool.is_ready

    def wait_until_ready(self) -> None:
        """Wait for the workers. Those that a busy cluster cannot place may join later."""
        while not self.is_ready(_POLL_SECONDS):
            pass

    def tell_of_missing_room(self) -> None:
        self._pool.tell_of_missing_room()

    def change_context(self, make_context: Callable[[], Any]) -> None:
        """Reuse the workers, which saves starting new ones. Whatever still runs is discarded."""
        while self._running:
            self.halt()
        self._pool.change_context(make_context)
        self.wait_until_ready()

    @property
    def pending(self) -> int:
        return len(self._waiting) + len(self._running)

    def submit(self, task: Task) -> None:
        self._waiting.append(_Attempt(task))
        self._dispatch()

    def collect(self) -> list[Outcome]:
        self._pool.receive(_POLL_SECONDS)
        self._dispatch()
        # A task without a listener is a call of a function, whose worker waits for the next.
        gathers = bool(self._outcomes) and self._outcomes[0].task.listener is not None
        gather_until = time.monotonic() + GATHER_SECONDS_PER_WORKER * (self.workers - 2)
        while gathers and self._running and (left := gather_until - time.monotonic()) > 0:
            self._pool.receive(left)
            self._dispatch()
        self._ask_for_posts()
        self._pool.review(self.pending)
        return self._take_outcomes()

    def wake(self) -> None:
        self._pool.wake()

    def halt(self, seconds: float = HALT_SECONDS) -> list[Outcome]:
        for attempt in self._running:
            attempt.actor.halt.remote()
        deadline = time.monotonic() + seconds
        while self._running and time.monotonic() < deadline:
            self._pool.receive(_POLL_SECONDS)
            self._ask_for_posts()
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
            task = _pickled(attempt.task)
            if hash(task) != attempt.digest:
                attempt.deaths, attempt.digest = 0, hash(task)
            attempt.actor = self._pool.idle.popleft()
            self._running.add(attempt)
            ended, lost = partial(self._on_end, attempt), partial(self._on_death, attempt)
            call = attempt.actor.run.remote(pickle.dumps(attempt.terms()), *in_pieces(task))
            self._pool.expect(call, ended, lost)
            if attempt.task.listener is not None or self._pool.is_sandboxed:
                self._ask_later(attempt)

    def _on_end(self, attempt: _Attempt, reply: tuple[Answer, News]) -> None:
        answer, news = reply
        self._running.remove(attempt)
        self._pool.idle.append(attempt.actor)
        self._hear(attempt, news)
        if answer.ending == "died" and attempt.task.outlives_crashes:
            attempt.crash = answer.point, str(answer.failure)
            place = f", at {answer.point}" if answer.point else ""
            self._repeat(attempt, f"{answer.failure}{place}")
        else:
            self._outcomes.append(outcome_of(attempt.task, answer, attempt.printed))

    def _on_death(self, attempt: _Attempt, error: Exception) -> None:
        self._running.remove(attempt)
        self._pool.discard(attempt.actor)
        self._repeat(attempt, f"{_MOST_DEATHS} workers died on one task: {error}")

    def _repeat(self, attempt: _Attempt, last_failure: str) -> None:
        if attempt.deaths + 1 >= _MOST_DEATHS:
            self._outcomes.append(Outcome(attempt.task, None, last_failure, "died"))
            return
        if attempt.crash is None or not attempt.deaths:
            log.warning("A worker was lost; its work is being repeated on another.")
        again = _Attempt(attempt.task, attempt.deaths + 1, attempt.digest, attempt.crash)
        self._waiting.appendleft(again)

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
                question = attempt.actor.news.remote(attempt.heard)
                self._pool.expect(question, partial(self._on_posts, attempt), lambda _: None)

    def _on_posts(self, attempt: _Attempt, news: News) -> None:
        if attempt in self._running:
            self._ask_later(attempt)
            self._hear(attempt, news)

    def _hear(self, attempt: _Attempt, news: News) -> None:
        for number, item in news:
            if number <= attempt.heard:
                continue
            attempt.heard = number
            if isinstance(item, Printed):
                attempt.printed = item.shown_after(attempt.printed)
            elif attempt.task.listener is not None:
                attempt.task.listener(pickle.loads(item.message))


def _pickled(task: Task) -> bytes:
    """An array of numbers holds no code, and the plain pickler takes a tenth of the time."""
    is_numbers = isinstance(task.argument, np.ndarray) and not task.argument.dtype.hasobject
    is_ours = task.work.__module__.startswith("evo.")
    return (pickle.dumps if is_numbers and is_ours else pickled)((task.work, task.argument))
