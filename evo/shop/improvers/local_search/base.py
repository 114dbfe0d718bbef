"""What annealing, tabu search and descent share: a neighbourhood, a budget and one kernel."""

import math
from typing import Literal

from evo.kernels.arrays import Floats
from evo.kernels.jit import kernel
from evo.kernels.random import Stream, uniform
from evo.kernels.widening import flag
from evo.shop.improvers.local_search.neighbourhoods import (
    NEIGHBOURHOODS,
    NONE,
    Neighbourhood,
    Reinsertion,
    propose,
)
from evo.shop.improvers.local_search.tour import BEST, CURRENT, Tour, accept, evaluate, reject
from evo.shop.model.arrays import Shop
from evo.shop.parts import Improver, Search, Unsuitable, parameter
from evo.shop.problem import Problem
from evo.shop.timing.beam import new_sons
from evo.shop.timing.graph import new_followers
from evo.shop.timing.insertion import MOST_CELLS, insertion_cells, new_survey

# About this many steps of an inner loop fill 10 ms.
_STEPS_PER_CALL = 4_000_000
# Under a sum, reinsertion beats interchanges in open shops, but its price grows with its table.
_CHEAP_CELLS = 50 * 50 * 50


class LocalSearch(Improver):
    """In a permutation shop the neighbourhoods move whole jobs, and crit-API is API."""

    neighbourhood: Literal["api", "crit-api", "k-api", "h-reinsertion", "auto"] = parameter(
        "auto", "How a neighbour is made; 'auto' suits the shop and the objective."
    )
    depth: int = parameter(3, "The k of k-API, or the h of h-reinsertion.", low=1, high=100)
    moves: int | None = parameter(
        None, "Neighbours tried in one call; about 10 ms of them if unset.", low=1
    )

    def check(self, problem: Problem) -> None:
        if self._reinserts_operations(problem) and insertion_cells(problem.shop) > MOST_CELLS:
            raise Unsuitable(
                f"needs a table of jobs by operations for h-reinsertion, and this one has over "
                f"{MOST_CELLS:,} cells; choose another neighbourhood"
            )

    def _kind(self, problem: Problem) -> str:
        if self.neighbourhood != "auto":
            return self.neighbourhood
        if problem.shop.permutation:
            return "h-reinsertion"
        if problem.shop.is_makespan:
            return "crit-api"
        is_cheap = insertion_cells(problem.shop) <= _CHEAP_CELLS
        return "h-reinsertion" if is_cheap and not problem.shop.routed else "api"

    def _reinserts_operations(self, problem: Problem) -> bool:
        return self._kind(problem) == "h-reinsertion" and not problem.shop.permutation

    def _tools(self, problem: Problem) -> tuple[Neighbourhood, Reinsertion | None]:
        kind = NEIGHBOURHOODS.index(self._kind(problem))
        hood = Neighbourhood(kind, self.depth, problem.derived(new_followers))
        if self._reinserts_operations(problem):
            return hood, Reinsertion(problem.derived(new_survey), new_sons(1, False))
        return hood, None

    def _steps_per_move(self, problem: Problem) -> int:
        steps = 100 + problem.jobs + problem.operations * (1 if problem.is_plain else 3)
        if self._reinserts_operations(problem):
            return self.depth * (4 * steps + insertion_cells(problem.shop) // 2)
        return steps * (2 if self._kind(problem) == "crit-api" else 1)

    def _move_count(self, problem: Problem) -> int:
        return self.moves or max(1, _STEPS_PER_CALL // self._steps_per_move(problem))

    def _wander(self, tour: Tour, temperatures: Floats, search: Search) -> None:
        """Try one neighbour at each temperature."""
        problem = search.problem
        search.evaluations += _metropolis(
            problem.shop, tour, *self._tools(problem), temperatures, search.goal, search.stream()
        )


@kernel
def _metropolis(
    shop: Shop,
    tour: Tour,
    hood: Neighbourhood,
    reinsertion: Reinsertion | None,
    temperatures: Floats,
    goal: int,
    stream: Stream,
) -> int:
    evaluations = 0
    for temperature in temperatures:
        first, last, number = propose(shop, tour, hood, reinsertion, stream)
        if number == NONE:
            continue
        evaluations += 1
        rise = evaluate(shop, tour, first, last, flag(False)) - tour.costs[CURRENT]
        if rise <= 0 or uniform(stream) < math.exp(-rise / temperature):
            accept(shop, tour, first, last)
            if tour.costs[BEST] <= goal:
                break
        else:
            reject(tour, first, last)
    return evaluations
