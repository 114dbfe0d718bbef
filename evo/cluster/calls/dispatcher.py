"""Sends each call of a user's function to a worker, and applies the rules to how it ends.

Islands may share it from threads of their own. Whichever of them is waiting drives the executor
for all, so a lone island needs no thread.
"""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from evo.cluster.calls.book import CallBook
from evo.cluster.calls.endings import Hopelessness, calls_in
from evo.cluster.calls.spreading import score_points
from evo.cluster.executor import Executor, Outcome, Task
from evo.core.boxes import key_of
from evo.core.calls import Call
from evo.core.metering import Meter, Scores
from evo.core.problem import Cost
from evo.core.watchdog import GRACE_SECONDS
from evo.errors import EvoError
from evo.kernels.arrays import Array

_POLL_SECONDS = 0.05
# How long running calls get when the search is over, unless none has returned a value yet.
_LAST_SECONDS = 0.1


@dataclass(eq=False)
class Ticket:
    """An island's request for the cost of a point. It is put in `inbox` once that is known."""

    x: Array
    island: int
    inbox: deque["Ticket"]
    # For the island's own use.
    note: Any = None
    cost: Cost = None
    # Whether it counts against the budget.
    is_charged: bool = True
    # Its place among the calls of this process, and how often it has failed.
    number: int = 0
    failures: int = 0
    # Requests for the same point that came while it was being scored.
    repeats: list["Ticket"] = field(default_factory=list)

    def answer(self, cost: Cost) -> None:
        for ticket in self, *self.repeats:
            ticket.cost = cost
            ticket.inbox.append(ticket)


class Dispatcher:
    def __init__(
        self, executor: Executor, book: CallBook, interrupted: Callable[[], bool], vectorized: bool
    ) -> None:
        self.book, self.rules = book, book.rules
        # What ends the run, if a call does.
        self.failure: str | None = None
        self._executor, self._interrupted, self._vectorized = executor, interrupted, vectorized
        self._changed = threading.Condition()
        self._is_driven = self._is_over = self._is_halted = False
        # Tasks wait here while another thread drives the executor.
        self._outbox: deque[Task] = deque()
        self._tickets_of: dict[int, list[Ticket]] = {}
        # With a cache, the points that are being scored.
        self._open: dict[bytes, Ticket] = {}
        self._hopelessness = Hopelessness(book)

    @property
    def workers(self) -> int:
        return self._executor.workers

    @property
    def has_used_up_space(self) -> bool:
        return self.rules.cache and len(self.book.known) >= self.book.problem.solution_count

    def has_seen(self, x: Array) -> bool:
        return (key := key_of(x)) in self.book.known or key in self._open

    def score(self, meter: Meter, solutions: Array, should_stop: Callable[[], bool]) -> Scores:
        """With its first argument bound, a `Scorer` that waits for all the solutions."""
        inbox: deque[Ticket] = deque()
        tickets = [Ticket(x, meter.island, inbox) for x in solutions.copy()]
        self.request(tickets, meter.allowance - meter.calls)
        self.wait(lambda: len(inbox) == len(tickets), should_stop)
        costs, calls = meter.worst_costs(len(tickets)), 0
        for row, ticket in enumerate(tickets):
            if ticket.cost is not None:
                costs[row], calls = ticket.cost, calls + ticket.is_charged
        return Scores(costs, calls, self.failure)

    def request(self, tickets: list[Ticket], budget: float) -> None:
        """The tickets are of one island, which may still be charged for `budget` calls."""
        with self._changed:
            unanswered = []
            budget -= self.book.unclaimed[tickets[0].island].total()
            for ticket in tickets:
                if not self._answers_without_call(ticket, budget):
                    ticket.number = self._hopelessness.begin()
                    unanswered.append(ticket)
                    budget -= 1
            tasks = min(len(unanswered), self.workers) if self._vectorized else len(unanswered)
            for first in range(tasks):
                self._send(unanswered[first::tasks])
            if not self._is_driven:
                self._empty_outbox()
            elif tasks:
                self._executor.wake()

    def wait(self, is_ready: Callable[[], bool], should_stop: Callable[[], bool]) -> None:
        """Return when the island is ready to go on, must stop, or has a `failure` to raise."""
        while not self._is_halted:
            with self._changed:
                if is_ready():
                    return
                if must_drive := not self._is_driven:
                    self._is_driven = True
                else:
                    self._changed.wait(_POLL_SECONDS)
            if must_drive:
                self._drive()
            if not is_ready() and should_stop():
                self._is_over = True
        # Another island has seen the end first, by a moment.
        while not (is_ready() or self.failure or should_stop()):
            time.sleep(_POLL_SECONDS)

    def _answers_without_call(self, ticket: Ticket, budget: float) -> bool:
        book, key = self.book, key_of(ticket.x)
        if key in book.known:
            ticket.is_charged = book.claim(ticket.island, key) or not self.rules.cache
            ticket.answer(book.known[key])
        elif key in self._open:
            ticket.is_charged = False
            self._open[key].repeats.append(ticket)
        elif budget <= 0 and book.claim(ticket.island):
            # Before a resume, the rest of the budget went on points that have not come up again.
            assert book.problem.meter is not None
            ticket.answer(book.problem.meter.worst_costs(1)[0])
        else:
            if self.rules.cache:
                self._open[key] = ticket
            return False
        return True

    def _send(self, tickets: list[Ticket]) -> None:
        points = np.array([ticket.x for ticket in tickets])
        task = Task(score_points, points, timeout=self.rules.timeout, outlives_crashes=False)
        self._tickets_of[id(task)] = tickets
        self._outbox.append(task)

    def _empty_outbox(self) -> None:
        while self._outbox and not self._is_over:
            self._executor.submit(self._outbox.popleft())

    def _drive(self) -> None:
        is_over = self._is_over
        try:
            seconds = GRACE_SECONDS if self.book.best is None else _LAST_SECONDS
            outcomes = self._executor.halt(seconds) if is_over else self._executor.collect()
            with self._changed:
                for outcome in outcomes:
                    self._take(outcome)
        except EvoError as error:
            self._fail(str(error))
        finally:
            with self._changed:
                self._is_driven, self._is_halted = False, is_over
                self._changed.notify_all()
                self._empty_outbox()

    def _take(self, outcome: Outcome) -> None:
        tickets = self._tickets_of.pop(id(outcome.task))
        calls = calls_in(outcome, self.book.problem, tickets[0].island)
        has_failed = bool(calls) and calls[0].outcome != "ok"
        if not calls or (has_failed and self._interrupted()):
            # It was cut short. Ctrl-C also reaches the programs that a function has started.
            self._is_over = True
        elif has_failed and len(tickets) > 1:
            for ticket in tickets:
                self._send([ticket])
        else:
            for ticket, call in zip(tickets, calls, strict=True):
                self._settle(ticket, call)

    def _settle(self, ticket: Ticket, call: Call) -> None:
        rules, has_broken = self.rules, call.outcome in ("error", "died")
        ticket.failures += has_broken
        is_retried = has_broken and ticket.failures <= rules.retries
        is_fatal = has_broken and not is_retried and rules.on_failure == "stop"
        self.book.add(call._replace(is_final=not (is_retried or is_fatal)))
        if is_fatal:
            self._fail(call.error)
            return
        if call.outcome != "ok":
            self.book.warn_of(call)
        if is_retried:
            self._send([ticket])
            return
        self._open.pop(key_of(ticket.x), None)
        ticket.answer(call.cost)
        if (verdict := self._hopelessness.end(ticket.number, call)) is not None:
            self._fail(verdict)

    def _fail(self, failure: str) -> None:
        self.failure, self._is_over = self.failure or failure, True
