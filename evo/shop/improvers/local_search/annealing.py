"""Simulated annealing: section 4a of Bräsel et al. (2006)."""

from typing import Literal

import numpy as np

from evo.kernels.arrays import Floats
from evo.shop.improvers.local_search.base import LocalSearch
from evo.shop.parts import Search, Walker, parameter
from evo.shop.problem import Schedule


class Annealing(LocalSearch, Walker):
    """Accept a worse neighbour with a chance that falls as the search cools (Bräsel 2006).

    A rise in cost is accepted with the chance exp(-rise / temperature). Temperatures are in units
    of what it costs to delay a job by a typical operation's time.
    """

    cooling: Literal["geometric", "lundy-mees", "linear"] = parameter(
        "geometric", "What changes evenly: the temperature's logarithm, its inverse, or itself."
    )
    start_temperature: float = parameter(0.3, "The first temperature.", low=1e-9, high=1e9)
    end_temperature: float = parameter(0.02, "The last temperature.", low=1e-9, high=1e9)

    def walk(
        self, schedule: Schedule, search: Search, begin: float, end: float
    ) -> tuple[Schedule, Schedule]:
        problem = search.problem
        trajectory, moves = self._trajectory(schedule, search), self._move_count(problem)
        for batch in search.batches(moves, self._steps_per_move(problem)):
            progress = begin + (end - begin) * np.arange(batch.start, batch.stop) / moves
            trajectory.anneal(trajectory.typical_change * self.temperatures(progress.clip(0, 1)))
            if trajectory.best_cost <= search.goal:
                break
        return trajectory.best_and_last()

    def temperatures(self, progress: Floats) -> Floats:
        hot, cold = self.start_temperature, self.end_temperature
        if self.cooling == "geometric":
            return hot * np.power(cold / hot, progress)
        if self.cooling == "lundy-mees":
            return 1 / ((1 - progress) / hot + progress / cold)
        return (1 - progress) * hot + progress * cold
