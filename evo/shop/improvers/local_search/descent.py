"""The fast local search of the hybrid genetic algorithm and the ant colony of Bräsel (2006)."""

import numpy as np

from evo.shop.improvers.local_search.base import LocalSearch
from evo.shop.parts import Search
from evo.shop.problem import Problem, Schedule


class Descent(LocalSearch):
    """Take each random neighbour that is no worse, until progress ends (Bräsel 2006).

    It gives up after twice as many failures as the shop has operations: about its number of arcs.
    """

    def improve(self, schedule: Schedule, search: Search) -> Schedule:
        problem, trajectory = search.problem, self._trajectory(schedule, search)
        patience, failures = 2 * problem.operations, 0
        for batch in search.batches(self._move_count(problem), self._steps_per_move(problem)):
            for first in range(0, len(batch), patience):
                before, moves = trajectory.best_cost, min(patience, len(batch) - first)
                trajectory.anneal(np.zeros(moves))
                failures = failures + moves if trajectory.best_cost == before else 0
                if failures >= patience or trajectory.best_cost <= search.goal:
                    return _last_unless_worse(*trajectory.best_and_last(), problem)
        return _last_unless_worse(*trajectory.best_and_last(), problem)


def _last_unless_worse(best: Schedule, last: Schedule, problem: Problem) -> Schedule:
    """Of equal costs the later schedule, which has moved on across the plateau."""
    return last if problem.is_classic or problem.cost(last) <= problem.cost(best) else best
