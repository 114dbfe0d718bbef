"""Tabu search: section 4a of Bräsel et al. (2006)."""

import numpy as np

from evo.kernels.arrays import NEVER, Times, move
from evo.kernels.jit import inline, kernel
from evo.kernels.random import Stream
from evo.kernels.widening import flag
from evo.shop.improvers.local_search.base import LocalSearch
from evo.shop.improvers.local_search.neighbourhoods import NONE, Neighbourhood, Reinsertion, propose
from evo.shop.improvers.local_search.tour import BEST, Tour, accept, evaluate, reject, start_tour
from evo.shop.model.arrays import Shop
from evo.shop.parts import Search, Walker, parameter
from evo.shop.problem import Schedule

# A sample ends short after this many draws for each neighbour wanted.
_DRAWS = 2


class Tabu(LocalSearch, Walker):
    """Move to the best of a sample of neighbours, and never straight back (Bräsel 2006).

    The list holds the pairs last interchanged, or the operations last reinserted, and starts
    empty in each call. A tabu move is allowed if it beats the best schedule of the call.
    """

    length: int = parameter(10, "Moves on the tabu list.", low=1, high=10_000)
    sample: int = parameter(20, "Neighbours that are not tabu in each step.", low=1, high=10_000)

    def walk(
        self, schedule: Schedule, search: Search, begin: float, end: float
    ) -> tuple[Schedule, Schedule]:
        problem = search.problem
        tour, tools = start_tour(schedule, problem), self._tools(problem)
        tabu, stream = np.full(self.length, NONE, np.int64), search.stream()
        step = np.array([0, 0, NEVER, 0], np.int64)
        moves = self.moves or max(self._move_count(problem), _DRAWS * self.sample)
        for batch in search.batches(moves, self._steps_per_move(problem) + self.length):
            search.evaluations += _search(
                problem.shop, tour, *tools, tabu, step, self.sample, len(batch), search.goal, stream
            )
            if tour.costs[BEST] <= search.goal:
                break
        return tour.best_starts, tour.starts


# A step in progress: neighbours drawn and allowed, and the best one's cost and random state.
DRAWN, ALLOWED, COST, SEED = range(4)


@kernel
def _search(
    shop: Shop,
    tour: Tour,
    hood: Neighbourhood,
    reinsertion: Reinsertion | None,
    tabu: Times,
    step: Times,
    sample: int,
    draws: int,
    goal: int,
    stream: Stream,
) -> int:
    evaluations = 0
    for _ in range(draws):
        seed = stream[0]
        first, last, number = propose(shop, tour, hood, reinsertion, stream)
        step[DRAWN] += 1
        if number != NONE:
            evaluations += 1
            cost = evaluate(shop, tour, first, last, flag(False))
            reject(tour, first, last)
            if cost < tour.costs[BEST] or not _is_listed(tabu, number):
                step[ALLOWED] += 1
                if cost < step[COST]:
                    step[COST], step[SEED] = cost, seed
        if step[ALLOWED] < sample and step[DRAWN] < _DRAWS * sample:
            continue
        move(tabu, 0, len(tabu) - 1)
        tabu[-1] = NONE
        if step[ALLOWED]:
            # The same random state gives the same neighbour, so it need not be stored.
            seed, stream[0] = stream[0], step[SEED]
            first, last, tabu[-1] = propose(shop, tour, hood, reinsertion, stream)
            stream[0] = seed
            accept(shop, tour, first, last)
        step[DRAWN], step[ALLOWED], step[COST] = 0, 0, NEVER
        if tour.costs[BEST] <= goal:
            break
    return evaluations


@inline
def _is_listed(tabu: Times, number: int) -> bool:
    listed = False
    for entry in tabu:
        listed |= entry == number
    return listed
