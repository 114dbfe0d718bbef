"""Tabu search: section 4a of Bräsel et al. (2006)."""

from evo.shop.improvers.local_search.base import LocalSearch
from evo.shop.improvers.local_search.tabu_list import DRAWS_PER_NEIGHBOUR, new_tabu_list
from evo.shop.parts import Search, Walker, parameter
from evo.shop.problem import Schedule


class Tabu(LocalSearch, Walker):
    """Move to the best of a sample of neighbours, and never straight back (Bräsel 2006).

    The list holds the pairs last interchanged, or the operations last moved, and starts
    empty in each call. A tabu move is allowed if it beats the best schedule of the call.
    """

    length: int = parameter(10, "Moves on the tabu list.", low=1, high=10_000)
    sample: int = parameter(20, "Neighbours that are not tabu in each step.", low=1, high=10_000)

    def walk(
        self, schedule: Schedule, search: Search, begin: float, end: float
    ) -> tuple[Schedule, Schedule]:
        problem, trajectory = search.problem, self._trajectory(schedule, search)
        tabu = new_tabu_list(self.length, self.sample, search.stream())
        moves = self.moves or max(self._move_count(problem), DRAWS_PER_NEIGHBOUR * self.sample)
        for batch in search.batches(moves, self._steps_per_move(problem) + self.length):
            trajectory.tabu_search(tabu, len(batch))
            if trajectory.best_cost <= search.goal:
                break
        return trajectory.best_and_last()
