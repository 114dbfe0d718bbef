"""The fast local search of the hybrid genetic algorithm and the ant colony of Bräsel (2006)."""

import numpy as np

from evo.shop.improvers.local_search.base import LocalSearch
from evo.shop.improvers.local_search.tour import BEST, start_tour
from evo.shop.parts import Search
from evo.shop.problem import Schedule


class Descent(LocalSearch):
    """Take each random neighbour that is no worse, until progress ends (Bräsel 2006).

    It gives up after twice as many failures as the shop has operations: about its number of arcs.
    """

    def improve(self, schedule: Schedule, search: Search) -> Schedule:
        problem = search.problem
        tour, patience, failures = start_tour(schedule, problem), 2 * problem.operations, 0
        for batch in search.batches(self._move_count(problem), self._steps_per_move(problem)):
            for first in range(0, len(batch), patience):
                before, moves = tour.costs[BEST], min(patience, len(batch) - first)
                self._wander(tour, np.zeros(moves), search)
                failures = failures + moves if tour.costs[BEST] == before else 0
                if failures >= patience or tour.costs[BEST] <= search.goal:
                    return tour.starts
        return tour.starts
