"""Mutation and crossover of rank matrices: section 4b of Bräsel et al. (2006).

Both give some operations new ranks, keep the relative order of the others, and rank afresh.
"""

from typing import ClassVar

import numpy as np

from evo.kernels.arrays import Flags
from evo.shop.model.arrays import Shop
from evo.shop.parts import Crossover, Genome, Genomes, Mutation, Search, parameter
from evo.shop.problem import CLASSIC_FEATURES
from evo.shop.timing.graph import orders_by, rank_matrices


class RankCrossover(Crossover):
    """Exchange the ranks of a random set of operations between two matrices (Bräsel 2006)."""

    features = CLASSIC_FEATURES
    genomes: ClassVar[tuple[Genome, ...]] = ("ranks",)
    share: float = parameter(0.1, "The chance that an operation is in the set.", low=0, high=1)

    def cross(self, mothers: Genomes, fathers: Genomes, search: Search) -> tuple[Genomes, Genomes]:
        shop, chosen = search.problem.shop, search.rng.random(mothers.shape) < self.share
        return impose(shop, mothers, chosen, fathers), impose(shop, fathers, chosen, mothers)


class RankMutation(Mutation):
    """Give one operation another rank (Bräsel 2006)."""

    features = CLASSIC_FEATURES
    genomes: ClassVar[tuple[Genome, ...]] = ("ranks",)

    def mutate(self, genomes: Genomes, search: Search) -> Genomes:
        count, size = genomes.shape
        chosen = np.arange(size) == search.rng.integers(size, size=(count, 1))
        # Any rank but its own, up to one past the highest.
        ranks = search.rng.integers(1, genomes.max(axis=1, keepdims=True) + 1)
        return impose(search.problem.shop, genomes, chosen, ranks + (ranks >= genomes))


def impose(shop: Shop, matrices: Genomes, chosen: Flags, ranks: Genomes) -> Genomes:
    """Move the chosen operations to the given ranks, ahead of the others of the same rank."""
    return rank_matrices(shop, orders_by(np.where(chosen, 2 * ranks, 2 * matrices + 1)))
