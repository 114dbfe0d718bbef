"""Choosing who lives on."""

import numpy as np

from evo.core.part import ANY_FEATURE, parameter
from evo.core.protocols import Genomes, Replacement
from evo.core.search import Search
from evo.kernels.arrays import Array, Indices


class Generational(Replacement):
    """The offspring replace their parents, but for an elite."""

    features = ANY_FEATURE
    elite: int = parameter(1, "How many of the best parents always live on.", low=0)

    def survivors(self, genomes: Genomes, costs: Array, size: int, search: Search) -> Indices:
        kept = min(size, max(self.elite, 2 * size - len(costs)))
        parents = np.argsort(costs[:size], kind="stable")[:kept]
        offspring = size + np.argsort(costs[size:], kind="stable")[: size - kept]
        return np.concatenate((parents, offspring)).astype(np.int32)


class BestOfBoth(Replacement):
    """The best of old and new, as in Shojaei et al. Offspring win ties."""

    features = ANY_FEATURE

    def survivors(self, genomes: Genomes, costs: Array, size: int, search: Search) -> Indices:
        newest_first = np.argsort(costs[::-1], kind="stable")[:size]
        return (len(costs) - 1 - newest_first).astype(np.int32)
