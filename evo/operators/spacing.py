"""A replacement that keeps the survivors apart, by less and less as the budget is spent."""

import numpy as np

from evo.core.individuals import Pool
from evo.core.part import ANY_FEATURE, parameter
from evo.core.protocols import Genomes, Replacement
from evo.core.search import Search
from evo.kernels.arrays import Array, Floats, Indices


class Spaced(Replacement):
    """Keep the best, then again and again the best that is far enough from all that are kept.

    If none is far enough, the farthest is kept. Far enough is more than D * (1 - progress), where
    D is `spacing` times the first population's mean distance to the nearest neighbour. So the
    population explores at first, and gathers around the best as the run ends (Constantino and
    Segura 2022). The problem says how far apart two solutions are. Offspring win ties.
    """

    features = ANY_FEATURE
    spacing: float = parameter(
        0.5, "The first least distance, as a share of that between neighbours.", low=0, high=100
    )

    def survivors(self, genomes: Genomes, costs: Array, size: int, search: Search) -> Indices:
        """Without a pool there is no memory, and the genomes stand for the solutions."""
        apart = np.array([np.abs(genomes - each).sum(axis=1) for each in genomes], np.float64)
        return self._spaced(apart, costs, size, _to_nearest(apart[:size, :size]), search.progress)

    def survivors_of(self, pool: Pool, size: int, search: Search) -> Indices:
        apart = search.problem.distances(pool.solutions())
        first = pool.memory.setdefault("distance", np.array(_to_nearest(apart[:size, :size])))
        return self._spaced(apart, pool.costs, size, float(first), search.progress)

    def _spaced(
        self, apart: Floats, costs: Array, size: int, first_distance: float, progress: float
    ) -> Indices:
        least = self.spacing * first_distance * (1 - progress)
        by_merit = len(costs) - 1 - np.argsort(costs[::-1], kind="stable")
        # Each row's distance to the nearest survivor, in order of merit.
        room = np.full(len(costs), np.inf)
        kept = np.empty(size, np.int32)
        for number in range(size):
            place = (room > least).argmax() if room.max() > least else room.argmax()
            kept[number] = by_merit[place]
            room = np.minimum(room, apart[kept[number], by_merit])
            room[place] = -1
        return kept


def _to_nearest(apart: Floats) -> float:
    """The mean distance to the nearest neighbour."""
    return float(np.sort(apart, axis=1)[:, min(1, len(apart) - 1)].mean())
