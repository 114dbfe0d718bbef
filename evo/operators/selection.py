"""Choosing parents."""

import numpy as np

from evo.kernels.arrays import Indices, Times
from evo.parts.part import parameter
from evo.parts.protocols import Selection
from evo.parts.search import Search


class Tournament(Selection):
    """The best of a few members drawn at random, as DEAP's selTournament."""

    size: int = parameter(3, "Members in each tournament; 1 selects at random.", low=1, high=1000)

    def select(self, costs: Times, count: int, search: Search) -> Indices:
        entrants = search.rng.integers(len(costs), size=(count, self.size), dtype=np.int32)
        return np.asarray(entrants[np.arange(count), costs[entrants].argmin(axis=1)])
