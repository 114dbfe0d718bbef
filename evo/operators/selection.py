"""Choosing parents."""

import numpy as np

from evo.core.part import ANY_FEATURE, parameter
from evo.core.protocols import Selection
from evo.core.search import Search
from evo.kernels.arrays import Array, Indices


class Tournament(Selection):
    """The best of a few members drawn at random, as DEAP's selTournament."""

    features = ANY_FEATURE
    size: int = parameter(3, "Members in each tournament; 1 selects at random.", low=1, high=1000)

    def select(self, costs: Array, count: int, search: Search) -> Indices:
        entrants = search.rng.integers(len(costs), size=(count, self.size), dtype=np.int32)
        return np.asarray(entrants[np.arange(count), costs[entrants].argmin(axis=1)])
