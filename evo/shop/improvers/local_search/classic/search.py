"""The loops of annealing and tabu search over an order of operations."""

import math
from typing import NamedTuple

from evo.kernels.arrays import NEVER, Floats
from evo.kernels.jit import kernel
from evo.kernels.random import Stream, uniform
from evo.kernels.widening import flag
from evo.shop.improvers.local_search.classic.neighbourhoods import (
    NEIGHBOURHOODS,
    NONE,
    Neighbourhood,
    Reinsertion,
    propose,
)
from evo.shop.improvers.local_search.classic.timed_order import (
    BEST,
    CURRENT,
    TimedOrder,
    accept,
    evaluate,
    new_timed_order,
    reject,
)
from evo.shop.improvers.local_search.tabu_list import TabuList, end_step, is_step_over, weigh
from evo.shop.model.arrays import Shop
from evo.shop.model.scales import typical
from evo.shop.parts import Search
from evo.shop.problem import Schedule
from evo.shop.timing.beam import new_sons
from evo.shop.timing.graph import new_followers
from evo.shop.timing.insertion import new_paths


class _Batch(NamedTuple):
    """A move is tried at each temperature, until the best cost is down to the goal."""

    temperatures: Floats
    goal: int
    stream: Stream


class _Limits(NamedTuple):
    draws: int
    goal: int


class ClassicTrajectory:
    """The schedules that one call of a local search passes through, in a classic shop."""

    def __init__(self, schedule: Schedule, search: Search, neighbourhood: str, depth: int) -> None:
        self._search, problem = search, search.problem
        self.typical_change = typical(problem.shop.length) * typical(problem.shop.weight)
        kind = NEIGHBOURHOODS.index(neighbourhood)
        hood = Neighbourhood(kind, depth, problem.derived(new_followers))
        reinsertion = None
        if neighbourhood == "h-reinsertion" and not problem.shop.permutation:
            reinsertion = Reinsertion(problem.derived(new_paths), new_sons(1, False))
        self._tour = new_timed_order(schedule, problem)
        self._arguments = problem.shop, self._tour, hood, reinsertion

    @property
    def best_cost(self) -> int:
        return int(self._tour.costs[BEST])

    def best_and_last(self) -> tuple[Schedule, Schedule]:
        return self._tour.best_starts, self._tour.starts

    def anneal(self, temperatures: Floats) -> None:
        search = self._search
        batch = _Batch(temperatures, search.goal, search.stream())
        search.evaluations += _anneal(*self._arguments, batch)

    def tabu_search(self, tabu: TabuList, draws: int) -> None:
        limits = _Limits(draws, self._search.goal)
        self._search.evaluations += _tabu_search(*self._arguments, tabu, limits)


@kernel
def _anneal(
    shop: Shop,
    timed: TimedOrder,
    hood: Neighbourhood,
    reinsertion: Reinsertion | None,
    batch: _Batch,
) -> int:
    evaluations, (temperatures, goal, stream) = 0, batch
    for temperature in temperatures:
        first, last, number = propose(shop, timed, hood, reinsertion, stream)
        if number == NONE:
            continue
        evaluations += 1
        rise = evaluate(shop, timed, first, last, flag(False)) - timed.costs[CURRENT]
        if rise <= 0 or uniform(stream) < math.exp(-rise / temperature):
            accept(shop, timed, first, last)
            if timed.costs[BEST] <= goal:
                break
        else:
            reject(timed, first, last)
    return evaluations


@kernel
def _tabu_search(
    shop: Shop,
    timed: TimedOrder,
    hood: Neighbourhood,
    reinsertion: Reinsertion | None,
    tabu: TabuList,
    limits: _Limits,
) -> int:
    evaluations, stream = 0, tabu.stream
    for _ in range(limits.draws):
        seed, cost = stream[0], NEVER
        first, last, number = propose(shop, timed, hood, reinsertion, stream)
        if number != NONE:
            evaluations += 1
            cost = evaluate(shop, timed, first, last, flag(False))
            reject(timed, first, last)
        weigh(tabu, number, float(cost - timed.costs[CURRENT]), cost < timed.costs[BEST], seed)
        if not is_step_over(tabu):
            continue
        if tabu.step[0].allowed:
            # The same random state gives the same neighbour, so it need not be stored.
            seed, stream[0] = stream[0], tabu.step[0].seed
            first, last, number = propose(shop, timed, hood, reinsertion, stream)
            stream[0] = seed
            accept(shop, timed, first, last)
        end_step(tabu, number)
        if timed.costs[BEST] <= limits.goal:
            break
    return evaluations
