"""Mutations that move genes to other places."""

from typing import ClassVar

from evo.core.part import ANY_FEATURE, parameter
from evo.core.protocols import Genome, Genomes, Mutation
from evo.core.search import Search
from evo.kernels.arrays import Array, move, swap
from evo.kernels.jit import inline, kernel
from evo.kernels.random import Stream, below, two_below, uniform


class Swap(Mutation):
    """Two random genes change places."""

    features = ANY_FEATURE
    count: int = parameter(1, "Swaps in each mutation.", low=1, high=10_000)

    def mutate(self, genomes: Genomes, search: Search) -> Genomes:
        return _swap_genes(search.stream(), genomes, self.count)


class Shift(Mutation):
    """A random gene moves to a random place. This is also called insertion."""

    features = ANY_FEATURE
    count: int = parameter(1, "Shifts in each mutation.", low=1, high=10_000)

    def mutate(self, genomes: Genomes, search: Search) -> Genomes:
        return _shift_genes(search.stream(), genomes, self.count)


class Reorder(Mutation):
    """One of the usual moves on an order, drawn at random: a reversal, an insertion or a swap.

    Reversing a segment is the 2-opt move of a tour. An insertion moves a segment of up to
    `segment` genes to another place, which for a tour is Or's move. The rest are swaps.
    """

    features = ANY_FEATURE
    genomes: ClassVar[tuple[Genome, ...]] = ("permutation", "integers", "keys")
    reversals: float = parameter(0.5, "The share of moves that reverse a segment.", low=0, high=1)
    insertions: float = parameter(0.35, "The share that move a segment.", low=0, high=1)
    segment: int = parameter(3, "The most genes that an insertion moves.", low=1)

    def mutate(self, genomes: Genomes, search: Search) -> Genomes:
        shares = float(self.reversals), float(self.insertions)
        return _reorder_genes(search.stream(), genomes, *shares, self.segment)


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


@kernel
def _reorder_genes(
    stream: Stream, genomes: Genomes, reversals: float, insertions: float, segment: int
) -> Genomes:
    mutants = genomes.copy()
    for mutant in mutants:
        first, last = two_below(stream, len(mutant))
        draw = uniform(stream)
        if draw < reversals:
            _reverse(mutant, first, last)
        elif draw < reversals + insertions:
            source, target = (first, last) if below(stream, 2) else (last, first)
            for _ in range(1 + below(stream, min(segment, last - first))):
                move(mutant, source, target)
        else:
            swap(mutant, first, last)
    return mutants


@inline
def _reverse(genes: Array, first: int, last: int) -> None:
    for step in range((last - first + 1) // 2):
        swap(genes, first + step, last - step)
