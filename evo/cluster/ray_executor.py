"""Runs tasks on long-lived Ray actors, and runs them again elsewhere when an actor dies."""

import logging
import sys
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib.metadata import version
from typing import Any, Literal

from evo.cluster.connection import connected
from evo.cluster.executor import Outcome, Task
from evo.cluster.worker import Worker
from evo.errors import EvoError, PartFailure

log = logging.getLogger(__name__)

_POLL_SECONDS = 0.05
_HALT_SECONDS = 0.4
_NEWS_SECONDS = 0.6
_LATECOMER_SECONDS = 5.0
_CENSUS_SECONDS = 10.0
# A task that has taken this many workers with it is the cause, not the victim.
_MOST_DEATHS = 4


@dataclass
class _Slot:
    actor: Any
    stage: Literal["placing", "preparing", "idle", "running"]
    task: Task | None = None
    deaths: int = 0
    # The open call for the task's news, and when the next is due.
    question: Any = None
    ask_at: float = 0.0


@contextmanager
def ray_executor(
    make_context: Callable[[], Any], most_workers: int, address: str | None, patience: float
) -> Iterator["RayExecutor"]:
    with connected(address):
        executor = RayExecutor(make_context, most_workers, patience)
        try:
            yield executor
        finally:
            executor.close()


class RayExecutor:
    """One actor for each CPU, as more would wait for ever. `patience` bounds the wait for one."""

    def __init__(self, make_context: Callable[[], Any], most_workers: int, patience: float) -> None:
        import ray

        self._ray: Any = ray
        # Nodes share no files, so a plug-in's code travels with it.
        for module in list(sys.modules.values()):
            if getattr(module, "__dict__", {}).get("__evo_plugin__"):
                self._ray.cloudpickle.register_pickle_by_value(module)
        self._recipe = self._ray.cloudpickle.dumps(make_context)
        # The second thread lets `halt` and `news` through while a task runs.
        options = {"num_cpus": 1, "max_concurrency": 2, "scheduling_strategy": "SPREAD"}
        self._actor_class = self._ray.remote(**options)(Worker)
        self._patience = patience
        self._slots: list[_Slot] = []
        self._calls: dict[Any, _Slot] = {}
        self._waiting: deque[tuple[Task, int]] = deque()
        self._failed_starts = 0
        self._last_placed = time.monotonic()
        self._most_workers = most_workers
        self._next_census = 0.0
        self._fill_the_cluster()

    @property
    def workers(self) -> int:
        return max(1, self._count("idle", "running"))

    def wait_until_ready(self) -> None:
        """Wait for the workers. Those that a busy cluster cannot place may join later."""
        started = time.monotonic()
        while (
            self._count("preparing")
            or not self._count("idle")
            or (self._count("placing") and time.monotonic() < started + _LATECOMER_SECONDS)
        ):
            self.collect()

    def change_context(self, make_context: Callable[[], Any]) -> None:
        """Reuse the workers, which saves starting new ones. Whatever still runs is discarded."""
        while self._count("running"):
            self.halt()
        self._recipe = self._ray.cloudpickle.dumps(make_context)
        for slot in self._slots:
            if slot.stage == "idle":
                self._prepare(slot)
        self.wait_until_ready()

    def submit(self, task: Task) -> None:
        self._waiting.append((task, 0))
        self._dispatch()

    def collect(self) -> list[Outcome]:
        outcomes = self._receive()
        self._dispatch()
        for slot in self._slots:
            self._relay_news(slot)
        if time.monotonic() >= self._next_census:
            self._fill_the_cluster()
        if self._count("preparing", "idle", "running"):
            self._last_placed = time.monotonic()
        elif time.monotonic() > self._last_placed + self._patience:
            total = self._ray.cluster_resources().get("CPU", 0)
            raise EvoError(
                f"no CPU of the Ray cluster came free in {self._patience:g} s (it has {total:g}); "
                "add a node, end other jobs, or raise the setting 'resource_timeout'"
            )
        return outcomes

    def halt(self) -> list[Outcome]:
        self._waiting.clear()
        for slot in self._slots:
            if slot.stage == "running":
                slot.actor.halt.remote()
        outcomes: list[Outcome] = []
        deadline = time.monotonic() + _HALT_SECONDS
        while self._count("running") and time.monotonic() < deadline:
            outcomes += self._receive()
        return outcomes

    def close(self) -> None:
        for slot in self._slots:
            self._ray.kill(slot.actor)

    def _count(self, *stages: str) -> int:
        return sum(slot.stage in stages for slot in self._slots)

    def _fill_the_cluster(self) -> None:
        """Called now and then, since nodes may join at any time."""
        self._next_census = time.monotonic() + _CENSUS_SECONDS
        cpus = int(self._ray.cluster_resources().get("CPU", 0))
        while len(self._slots) < max(1, min(self._most_workers, cpus)):
            self._hire()

    def _hire(self) -> None:
        slot = _Slot(self._actor_class.remote(), "placing")
        self._slots.append(slot)
        self._calls[slot.actor.version.remote()] = slot

    def _prepare(self, slot: _Slot) -> None:
        slot.stage = "preparing"
        self._calls[slot.actor.prepare.remote(self._recipe)] = slot

    def _dispatch(self) -> None:
        for slot in self._slots:
            if self._waiting and slot.stage == "idle":
                slot.stage, (slot.task, slot.deaths) = "running", self._waiting.popleft()
                slot.question, slot.ask_at = None, time.monotonic() + _NEWS_SECONDS
                pickled = self._ray.cloudpickle.dumps(slot.task._replace(listener=None))
                self._calls[slot.actor.run.remote(pickled)] = slot

    def _relay_news(self, slot: _Slot) -> None:
        if slot.task is None or slot.task.listener is None or time.monotonic() < slot.ask_at:
            return
        if slot.question is None:
            slot.question = slot.actor.news.remote()
        elif self._ray.wait([slot.question], timeout=0)[0]:
            # The task's own call reports a worker's death.
            with suppress(self._ray.exceptions.RayError):
                for news in self._ray.get(slot.question):
                    slot.task.listener(news)
            slot.question, slot.ask_at = None, time.monotonic() + _NEWS_SECONDS

    def _receive(self) -> list[Outcome]:
        calls = list(self._calls)
        ready, _ = self._ray.wait(calls, timeout=_POLL_SECONDS)
        if ready and len(calls) > 2:
            ready, _ = self._ray.wait(calls, num_returns=len(calls), timeout=0)
        outcomes = []
        for call in ready:
            slot = self._calls.pop(call)
            try:
                outcome = self._advance(slot, self._ray.get(call))
            except self._ray.exceptions.RayError as error:
                outcome = self._replace(slot, error)
            if outcome:
                outcomes.append(outcome)
        return outcomes

    def _advance(self, slot: _Slot, answer: Any) -> Outcome | None:
        if slot.stage == "placing":
            if answer != version("evoshop"):
                raise EvoError(
                    f"a node has evoshop {answer} and the driver {version('evoshop')}; "
                    "install the same version on every node"
                )
            self._prepare(slot)
            return None
        task, slot.task, slot.stage = slot.task, None, "idle"
        if task is not None:
            return Outcome(task, *answer)
        if answer[1] is not None:
            raise PartFailure(answer[1])
        self._failed_starts = 0
        return None

    def _replace(self, slot: _Slot, error: Exception) -> Outcome | None:
        self._slots.remove(slot)
        self._ray.kill(slot.actor)
        if slot.task is None:
            self._failed_starts += 1
            if self._failed_starts >= _MOST_DEATHS + len(self._slots):
                raise EvoError(f"workers cannot start; is evoshop on every node? Ray says: {error}")
        self._hire()
        if slot.task is None:
            return None
        if slot.deaths + 1 >= _MOST_DEATHS:
            return Outcome(slot.task, None, f"{_MOST_DEATHS} workers died on one task: {error}")
        log.warning("A worker was lost; its work is being repeated on another.")
        self._waiting.appendleft((slot.task, slot.deaths + 1))
        return None
