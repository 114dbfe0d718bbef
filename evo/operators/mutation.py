"""Compiled mutations."""

from typing import ClassVar

import numpy as np

from evo.core.part import ANY_FEATURE, parameter
from evo.core.protocols import Genome, Genomes, Mutation
from evo.core.search import Search
from evo.kernels.arrays import move, swap
from evo.kernels.jit import kernel
from evo.kernels.random import Stream, below, two_below


class Swap(Mutation):
    """Two random genes change places."""

    features = ANY_FEATURE
    count: int = parameter(1, "Swaps in each mutation.", low=1, high=10_000)

    def mutate(self, genomes: Genomes, search: Search) -> Genomes:
        return _swap_genes(search.stream(), genomes, self.count)


class Shift(Mutation):
    """A random gene moves to a random place."""

    features = ANY_FEATURE
    count: int = parameter(1, "Shifts in each mutation.", low=1, high=10_000)

    def mutate(self, genomes: Genomes, search: Search) -> Genomes:
        return _shift_genes(search.stream(), genomes, self.count)


class Redraw(Mutation):
    """A random key gets a new value."""

    features = ANY_FEATURE
    genomes: ClassVar[tuple[Genome, ...]] = ("keys",)

    def mutate(self, genomes: Genomes, search: Search) -> Genomes:
        mutants, (count, size) = genomes.copy(), genomes.shape
        mutants[np.arange(count), search.rng.integers(size, size=count)] = search.rng.random(count)
        return mutants


@kernel
def _swap_genes(stream: Stream, genomes: Genomes, count: int) -> Genomes:
    mutants = genomes.copy()
    for mutant in mutants:
        for _ in range(count):
            first, second = two_below(stream, len(mutant))
            swap(mutant, first, second)
    return mutants


@kernel
def _shift_genes(stream: Stream, genomes: Genomes, count: int) -> Genomes:
    mutants = genomes.copy()
    for mutant in mutants:
        for _ in range(count):
            move(mutant, below(stream, len(mutant)), below(stream, len(mutant)))
    return mutants
