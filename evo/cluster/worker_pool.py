"""Keeps as many Ray actors as the work and the cluster call for, and passes on their answers.

Ray puts each answer into a queue when it arrives. So nothing here loops over the workers for a
call, and a call costs the driver the same with two workers as with a thousand.
"""

import logging
import pickle
import queue
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from importlib.metadata import version
from typing import Any, Literal, NamedTuple

from evo.cluster.capacity import WaitForWorker
from evo.cluster.parcels import parcel_of
from evo.cluster.reservations import ONE_CPU, Reservation, actor_options, require_room, room_for
from evo.cluster.worker import Worker
from evo.errors import EvoError, PartFailure

log = logging.getLogger(__name__)

# Ray's handle of a `Worker`.
Actor = Any

_REVIEW_SECONDS = 3.0
# How long to wait for one more worker. A busy cluster may never place the others.
_LATECOMER_SECONDS = 5.0
# So many workers may fail to start in a row, beyond one for each that the cluster has room for.
_SPARE_FAILED_STARTS = 4


class Demand(NamedTuple):
    most_workers: int
    # Seconds to wait for the first worker.
    patience: float
    reservation: Reservation = ONE_CPU
    # What the user has written of the work. A function runs in a sandbox, unless it speaks to Ray
    # and need not be killable.
    users_code: Literal["parts", "function", "killable function"] | None = None
    # Whether to ask for more workers than there is room for, which makes an autoscaler add nodes.
    may_grow: bool = True
    # How many workers are known to have work, before any task is submitted.
    known_tasks: int = 0


class WorkerPool:
    """A worker is first placed on a node, then prepares its context, and is then idle or busy."""

    def __init__(self, make_context: Callable[[], Any], demand: Demand) -> None:
        import ray

        self._ray: Any = ray
        self._demand = demand
        # The second thread lets `halt` and `news` through while a task runs.
        self._actor_class = self._ray.remote(
            **actor_options(demand.reservation),
            max_concurrency=2,
            scheduling_strategy="SPREAD",
            # Ray would keep a record of every call for its dashboard, which grows with a campaign.
            enable_task_events=False,
        )(Worker)
        self._version = version("evoshop")
        self._answers: queue.SimpleQueue[Callable[[], None]] = queue.SimpleQueue()
        self._placing: set[Actor] = set()
        self._preparing: set[Actor] = set()
        # The workers that are idle or busy. Whoever takes an idle one gives it back, or `discard`s.
        self.prepared: set[Actor] = set()
        self.idle: deque[Actor] = deque()
        self._room = self._failed_starts = 0
        self._next_review = self._last_prepared_at = 0.0
        self._wait: WaitForWorker | None = None
        if not demand.may_grow:
            require_room(demand.reservation)
        self.change_context(make_context)
        self.review(tasks=0)

    @property
    def is_ready(self) -> bool:
        """Whether the workers that there is room for are all prepared, or are taking too long."""
        if self._preparing or not self.prepared:
            return False
        is_full = len(self.prepared) >= self._room or not self._placing
        return is_full or time.monotonic() > self._last_prepared_at + _LATECOMER_SECONDS

    def change_context(self, make_context: Callable[[], Any]) -> None:
        code = self._demand.users_code
        parcel = parcel_of(make_context, has_users_code=code is not None)
        self.is_sandboxed = code == "killable function" or (
            code == "function" and not parcel.uses_ray
        )
        self._parcel = self._ray.put(parcel)
        while self.idle:
            self._prepare(self.idle.pop())

    def expect(
        self, call: Any, on_answer: Callable[[Any], None], on_loss: Callable[[Exception], None]
    ) -> None:
        """Have `receive` pass on a call's answer, or the error if its worker is lost."""

        def handle(future: "Future[bytes]") -> None:
            try:
                answer = future.result()
            except self._ray.exceptions.RayError as error:
                on_loss(error)
            else:
                on_answer(pickle.loads(answer))

        call.future().add_done_callback(lambda done: self._answers.put(partial(handle, done)))

    def wake(self) -> None:
        self._answers.put(lambda: None)

    def receive(self, seconds: float) -> None:
        """Wait this long for an answer, and then handle all that are there."""
        try:
            handle = self._answers.get(timeout=seconds)
        except queue.Empty:
            return
        handle()
        for _ in range(self._answers.qsize()):
            self._answers.get()()

    def review(self, tasks: int) -> None:
        """Ask for workers, or withdraw requests, for this many tasks. Raises if none comes."""
        if self.prepared or self._preparing:
            self._wait = None
        else:
            self._wait = self._wait or WaitForWorker(
                self._demand.patience, self._demand.reservation
            )
            self._wait.check()
        if time.monotonic() < self._next_review:
            return
        self._next_review, demand = time.monotonic() + _REVIEW_SECONDS, self._demand
        self._room = int(min(demand.most_workers, room_for(demand.reservation)))
        work = max(tasks, demand.known_tasks) if demand.may_grow else 0
        wanted = min(demand.most_workers, max(1, self._room, work))
        missing = wanted - len(self._placing) - len(self._preparing) - len(self.prepared)
        for _ in range(missing):
            self._request()
        for _ in range(min(-missing, len(self._placing))):
            self._ray.kill(self._placing.pop())

    def discard(self, actor: Actor) -> None:
        """Give up a worker that has died. The next review, which is now due, replaces it."""
        for stage in self._placing, self._preparing, self.prepared:
            stage.discard(actor)
        self._ray.kill(actor)
        self._next_review = 0.0

    def close(self) -> None:
        # Those that wait go first, or they would take the place of the others.
        for actor in (*self._placing, *self._preparing, *self.prepared):
            self._ray.kill(actor)

    def tell_of_missing_room(self) -> None:
        if self._room < self._demand.known_tasks:
            log.warning(
                "The cluster has room for %d of the %d workers, each of which reserves %s. Add "
                "nodes, or reserve less, as with resources={'CPU': 0.25}.",
                *(self._room, self._demand.known_tasks, dict(self._demand.reservation)),
            )

    def _request(self) -> None:
        actor = self._actor_class.remote()
        self._placing.add(actor)
        placed, failed = partial(self._on_placed, actor), partial(self._on_failed_start, actor)
        self.expect(actor.version.remote(), placed, failed)

    def _on_placed(self, actor: Actor, its_version: str) -> None:
        if its_version != self._version:
            raise EvoError(
                f"a node has evoshop {its_version} and the driver {self._version}; "
                "install the same version on every node"
            )
        if actor in self._placing:
            self._prepare(actor)

    def _prepare(self, actor: Actor) -> None:
        self._placing.discard(actor)
        self.prepared.discard(actor)
        self._preparing.add(actor)
        prepared, failed = partial(self._on_prepared, actor), partial(self._on_failed_start, actor)
        self.expect(actor.prepare.remote(self._parcel, self.is_sandboxed), prepared, failed)

    def _on_prepared(self, actor: Actor, failure: str | None) -> None:
        if failure is not None:
            raise PartFailure(failure)
        self._last_prepared_at = time.monotonic()
        self._failed_starts = 0
        self._preparing.remove(actor)
        self.prepared.add(actor)
        self.idle.append(actor)

    def _on_failed_start(self, actor: Actor, error: Exception) -> None:
        if actor not in self._placing and actor not in self._preparing:
            return  # Its request was withdrawn.
        self.discard(actor)
        if "its node has died" in str(error):
            return  # Every request that waited at a lost node fails with it.
        self._failed_starts += 1
        if self._failed_starts >= _SPARE_FAILED_STARTS + self._room:
            raise EvoError(f"workers cannot start; is evoshop on every node? Ray says: {error}")
