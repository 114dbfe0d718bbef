"""A crossover on schedules that keeps what both parents agree on."""

from typing import ClassVar

import numpy as np

from evo.core.part import require_suitable
from evo.kernels.arrays import Array
from evo.shop.encodings.orders import OperationPermutation
from evo.shop.encodings.positions import Positions
from evo.shop.improvers.propagation.search import Propagation
from evo.shop.parts import (
    ANY_FEATURE,
    Crossover,
    Encoding,
    Genome,
    Genomes,
    Search,
    Unsuitable,
    parameter,
)
from evo.shop.problem import Problem

# A child's share of one parent is `balance` times a factor from this range.
_SHARE_SPREAD = (0.6, 1.4)


class CommonOrder(Crossover):
    """A gene that precedes another in both parents does so in the children.

    The remaining pairs are ordered by a random blend of the parents' positions, and then by
    propagation search where that applies.
    """

    features = ANY_FEATURE
    genomes: ClassVar[tuple[Genome, ...]] = ("permutation",)
    rounds: int = parameter(0, "Fruitless rounds of search among the open pairs.", low=0)
    balance: float = parameter(0.5, "The mean share of one parent in the blend.", low=0, high=0.5)

    def check_encoding(self, encoding: Encoding, problem: Problem) -> None:
        super().check_encoding(encoding, problem)
        if isinstance(encoding, Positions):
            raise Unsuitable(
                "blends orders, and the genes of 'positions' are places; "
                "use the encoding 'permutation'"
            )
        if self.rounds:
            require_suitable(Propagation(), problem)
            if not isinstance(encoding, OperationPermutation):
                raise Unsuitable("searches only on the encoding 'permutation'; set its rounds to 0")

    def cross(self, mothers: Genomes, fathers: Genomes, search: Search) -> tuple[Genomes, Genomes]:
        children = np.empty((2, *mothers.shape), mothers.dtype)
        for row, parents in enumerate(zip(mothers, fathers, strict=True)):
            positions = np.argsort(parents, axis=1)
            for sibling, sides in zip(children, ([0, 1], [1, 0]), strict=True):
                sibling[row] = self._child(positions[sides], search)
        return children[0], children[1]

    def _child(self, positions: Array, search: Search) -> Array:
        # Any two rising functions of position keep the common order; random ones vary the rest.
        stretched = search.rng.exponential(size=positions.shape).cumsum(axis=1)
        share = self.balance * search.rng.uniform(*_SHARE_SPREAD)
        child = np.argsort(
            share * stretched[0, positions[0]] + (1 - share) * stretched[1, positions[1]]
        )
        if not self.rounds or search.should_stop():
            return child
        problem = search.problem
        return problem.order_of(
            Propagation(patience=self.rounds).reorder(problem.build(child), search, positions)
        )
