"""Simulated annealing: section 4a of Bräsel et al. (2006)."""

from typing import Literal

import numpy as np

from evo.kernels.arrays import Floats
from evo.shop.improvers.local_search.base import LocalSearch
from evo.shop.improvers.local_search.tour import BEST, start_tour
from evo.shop.parts import Search, Walker, parameter
from evo.shop.problem import Schedule


class Annealing(LocalSearch, Walker):
    """Accept a worse neighbour with a chance that falls as the search cools (Bräsel 2006).

    Temperatures are in units of the mean operation's time, weighted by the mean job weight.
    """

    cooling: Literal["geometric", "lundy-mees", "linear"] = parameter(
        "geometric", "What changes evenly: the temperature's logarithm, its inverse, or itself."
    )
    start_temperature: float = parameter(0.3, "The first temperature.", low=1e-9, high=1e9)
    end_temperature: float = parameter(0.02, "The last temperature.", low=1e-9, high=1e9)

    def walk(
        self, schedule: Schedule, search: Search, begin: float, end: float
    ) -> tuple[Schedule, Schedule]:
        problem, shop = search.problem, search.problem.shop
        tour, moves = start_tour(schedule, problem), self._move_count(problem)
        unit = shop.length.mean() * shop.weight.mean()
        for batch in search.batches(moves, self._steps_per_move(problem)):
            progress = begin + (end - begin) * np.arange(batch.start, batch.stop) / moves
            self._wander(tour, unit * self.temperatures(progress.clip(0, 1)), search)
            if tour.costs[BEST] <= search.goal:
                break
        return tour.best_starts, tour.starts

    def temperatures(self, progress: Floats) -> Floats:
        hot, cold = self.start_temperature, self.end_temperature
        if self.cooling == "geometric":
            return hot * np.power(cold / hot, progress)
        if self.cooling == "lundy-mees":
            return 1 / ((1 - progress) / hot + progress / cold)
        return (1 - progress) * hot + progress * cold
