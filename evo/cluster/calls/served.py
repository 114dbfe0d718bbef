"""Algorithms as a dispatcher serves them: with a cache, and in the steady state."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from evo.cluster.calls.dispatcher import Dispatcher, Ticket
from evo.cluster.island import IslandModel
from evo.core.archive import Member
from evo.core.boxes import key_of
from evo.core.metering import Meter
from evo.core.problem import Problem, Solution
from evo.core.protocols import Algorithm, State
from evo.core.search import Search
from evo.core.steady_state import Child, SteadyState
from evo.errors import PartFailure
from evo.kernels.arrays import Array

# With a cache, a search that only repeats itself would never spend its budget. It then gets random
# points: so many after a generation of repeats, or one after so many children that are repeats.
_RANDOM_POINTS, _MOST_REPEATS = 16, 20
# A few children wait ready, so that workers which end together need not wait for the breeding.
_WORKERS_PER_SPARE = 8
_DRAWS_AT_ONCE, _MOST_DRAWS = 256, 100


@dataclass
class Flight:
    """An island's children that have not come back. No checkpoint holds them."""

    # Solutions that go before any child is bred: first members, migrants and recorded calls.
    newcomers: deque[Solution]
    inbox: deque[Ticket] = field(default_factory=deque)
    open: int = 0
    # A child of a population that has since been given up finds no place in the new one.
    restarts: int = 0


def served(model: IslandModel, dispatcher: Dispatcher, flights: dict[int, Flight]) -> IslandModel:
    """A copy of the model for one thread, whose calls go through the dispatcher."""
    model = model.for_another_thread()
    meter, algorithms = _meter_of(model.problem), model.algorithms
    meter.scorer = partial(dispatcher.score, meter)
    if dispatcher.rules.asynchronous:
        steady = (each for each in algorithms if isinstance(each, SteadyState))
        algorithms = tuple(
            Asynchronous(algorithm=each, dispatcher=dispatcher, flights=flights) for each in steady
        )
    elif dispatcher.rules.cache:
        algorithms = tuple(Cached(algorithm=each, dispatcher=dispatcher) for each in algorithms)
    return replace(model, algorithms=algorithms)


class Cached(Algorithm):
    """The algorithm itself, but for what it does when it repeats itself."""

    algorithm: Algorithm
    dispatcher: Dispatcher

    def start(self, search: Search) -> State:
        return self.algorithm.start(search)

    def start_from(self, solution: Solution, search: Search) -> State:
        return self.algorithm.start_from(solution, search)

    def step(self, state: State, search: Search) -> State:
        before = search.evaluations
        state = self.algorithm.step(state, search)
        only_repeats = search.evaluations == before
        if only_repeats and search.problem.takes_random_points and not search.should_stop():
            search.evaluate(self._unseen(_RANDOM_POINTS, search))
        return state

    def is_finished(self, state: State) -> bool:
        return self.dispatcher.has_used_up_space or self.algorithm.is_finished(state)

    def solution_at(self, state: State, member: int, problem: Problem) -> Solution:
        return self.algorithm.solution_at(state, member, problem)

    def with_member(self, state: State, member: int, solution: Solution, search: Search) -> State:
        return self.algorithm.with_member(state, member, solution, search)

    def with_rivals(self, state: State, rivals: Sequence[Member], search: Search) -> State:
        return self.algorithm.with_rivals(state, rivals, search)

    def diversity_on(self, state: State, problem: Problem) -> float:
        return self.algorithm.diversity_on(state, problem)

    def _unseen(self, count: int, search: Search) -> Array:
        """Up to `count` random points that this island has not been charged for."""
        unclaimed = self.dispatcher.book.unclaimed[search.island]
        points = search.problem.random_solutions(0, search.rng)
        for _ in range(_MOST_DRAWS):
            if len(points) or self.dispatcher.has_used_up_space:
                break
            drawn = search.problem.random_solutions(_DRAWS_AT_ONCE, search.rng)
            points = drawn[
                [key_of(x) in unclaimed or not self.dispatcher.has_seen(x) for x in drawn]
            ]
        return np.asarray(points[:count])


class Asynchronous(Cached):
    """Keeps an island's share of the workers busy, from one generation into the next."""

    algorithm: SteadyState
    flights: dict[int, Flight]

    def start(self, search: Search) -> State:
        return self.step(self._with_founders(self.algorithm.unscored_state(search), search), search)

    def start_from(self, solution: Solution, search: Search) -> State:
        if not self.dispatcher.has_seen(solution):
            self._flight(search).newcomers.append(solution)
        return self.start(search)

    def with_member(self, state: State, member: int, solution: Solution, search: Search) -> State:
        self._flight(search).newcomers.append(solution)
        return state

    def with_rivals(self, state: State, rivals: Sequence[Member], search: Search) -> State:
        for cost, solution in rivals:
            state = self.algorithm.settle(state, Child(solution), cost, search)
        return state

    def step(self, state: State, search: Search) -> State:
        flight, meter = self._flight(search), _meter_of(search.problem)
        for _ in range(self.algorithm.children_per_generation(state)):
            while not flight.inbox:
                self._fill_workers(state, flight, search)
                if not flight.open:
                    return state
                self._await_child(flight, search)
                if search.cut_short or self.dispatcher.failure is not None:
                    break
            if flight.inbox:
                state = self._with_child(state, flight, search)
            if self.dispatcher.failure is not None:
                raise PartFailure(self.dispatcher.failure)
            if search.archive.score <= search.goal or meter.is_out_of_time():
                return state
        following = self.algorithm.after_generation(state, search) or self._restarted(search)
        self._fill_workers(following, flight, search)
        return following

    def _flight(self, search: Search) -> Flight:
        if search.island not in self.flights:
            recorded = self.dispatcher.book.unclaimed_points(search.island)
            self.flights[search.island] = Flight(deque(recorded))
        return self.flights[search.island]

    def _with_founders(self, state: State, search: Search) -> State:
        members = (self.solution_at(state, m, search.problem) for m in range(len(state["costs"])))
        self._flight(search).newcomers += (x for x in members if not self.dispatcher.has_seen(x))
        return state

    def _restarted(self, search: Search) -> State:
        self._flight(search).restarts += 1
        state = self.algorithm.unscored_state(search)
        return self._with_founders(self.algorithm.after_generation(state, search) or state, search)

    def _share_of_workers(self, search: Search) -> int:
        workers = self.dispatcher.workers
        return math.ceil((workers + workers // _WORKERS_PER_SPARE) / search.islands)

    def _await_child(self, flight: Flight, search: Search) -> None:
        """Or a worker that has joined."""
        workers = self.dispatcher.workers
        self.dispatcher.wait(
            lambda: bool(flight.inbox) or self.dispatcher.workers > workers,
            _meter_of(search.problem).is_out_of_time,
        )

    def _fill_workers(self, state: State, flight: Flight, search: Search) -> None:
        meter = _meter_of(search.problem)
        while flight.open < self._share_of_workers(search):
            budget = search.allowance - search.evaluations - flight.open
            if budget <= 0 or (child := self._next_child(state, flight, search)) is None:
                return
            x = np.array(child.solution, search.problem.dtype)
            ticket = Ticket(x, search.island, flight.inbox, (child, flight.restarts))
            flight.open += 1
            if meter.strays(x[np.newaxis]) is None:
                self.dispatcher.request([ticket], budget)
            else:
                ticket.answer(meter.worst_costs(1)[0])

    def _next_child(self, state: State, flight: Flight, search: Search) -> Child | None:
        """None if no point is left that is new."""
        if flight.newcomers:
            return Child(flight.newcomers.popleft())
        for repeats in range(_MOST_REPEATS):
            turn = search.evaluations + flight.open + repeats
            child = self.algorithm.conceive(state, turn, search)
            if not self.dispatcher.has_seen(child.solution):
                return child
        if not self.dispatcher.rules.cache:
            return child
        return next(map(Child, self._unseen(1, search)), None)

    def _with_child(self, state: State, flight: Flight, search: Search) -> State:
        ticket = flight.inbox.popleft()
        flight.open -= 1
        _meter_of(search.problem).calls += ticket.is_charged
        search.keep(ticket.x[np.newaxis], np.array([ticket.cost]))
        child, restarts = ticket.note
        if restarts != flight.restarts:
            return state
        return self.algorithm.settle(state, child, ticket.cost, search)


def _meter_of(problem: Problem) -> Meter:
    assert problem.meter is not None
    return problem.meter
