"""Crossovers that suit any problem."""

from typing import ClassVar

import numpy as np

from evo.core.part import ANY_FEATURE, parameter
from evo.core.protocols import Crossover, Genome, Genomes
from evo.core.search import Search
from evo.kernels.arrays import Indices, fill
from evo.kernels.jit import inline, kernel, routine
from evo.kernels.random import Stream, two_below


class OrderCrossover(Crossover):
    """Order crossover (OX), the compiled twin of DEAP's cxOrdered.

    A child takes a segment from one parent, and the other genes in the other parent's order,
    going round from the end of the segment.
    """

    features = ANY_FEATURE
    genomes: ClassVar[tuple[Genome, ...]] = ("permutation",)

    def cross(self, mothers: Genomes, fathers: Genomes, search: Search) -> tuple[Genomes, Genomes]:
        cuts = draw_cuts(search.stream(), len(mothers), mothers.shape[1])
        return (
            cross_in_order(mothers, fathers, cuts, circular=True),
            cross_in_order(fathers, mothers, cuts, circular=True),
        )


class LinearOrderCrossover(Crossover):
    """The two-point crossover of Shojaei et al.

    As OX, but each child has a segment of its own and is filled from left to right.
    """

    features = ANY_FEATURE
    genomes: ClassVar[tuple[Genome, ...]] = ("permutation",)

    def cross(self, mothers: Genomes, fathers: Genomes, search: Search) -> tuple[Genomes, Genomes]:
        cuts = draw_cuts(search.stream(), 2 * len(mothers), mothers.shape[1])
        return (
            cross_in_order(fathers, mothers, cuts[: len(mothers)], circular=False),
            cross_in_order(mothers, fathers, cuts[len(mothers) :], circular=False),
        )


class TwoPointCrossover(Crossover):
    """The parents exchange one segment, as in DEAP's cxTwoPoint."""

    features = ANY_FEATURE
    genomes: ClassVar[tuple[Genome, ...]] = ("integers", "keys")

    def cross(self, mothers: Genomes, fathers: Genomes, search: Search) -> tuple[Genomes, Genomes]:
        cuts = draw_cuts(search.stream(), len(mothers), mothers.shape[1])
        genes = np.arange(mothers.shape[1])
        inside = (cuts[:, :1] < genes) & (genes <= cuts[:, 1:])
        return np.where(inside, fathers, mothers), np.where(inside, mothers, fathers)


class UniformCrossover(Crossover):
    """The parents exchange each gene by chance, as in DEAP's cxUniform."""

    features = ANY_FEATURE
    genomes: ClassVar[tuple[Genome, ...]] = ("integers", "keys")
    share: float = parameter(0.5, "The chance that a gene is exchanged.", low=0, high=1)

    def cross(self, mothers: Genomes, fathers: Genomes, search: Search) -> tuple[Genomes, Genomes]:
        exchanged = search.rng.random(mothers.shape, np.float32) < self.share
        return np.where(exchanged, fathers, mothers), np.where(exchanged, mothers, fathers)


class SimulatedBinary(Crossover):
    """Simulated binary crossover (SBX) of Deb and Agrawal (1995), for real genes.

    Half of the genes are crossed. For u drawn from [0, 1), the children lie b times as far apart
    as their parents, about the same mean: b = (2u)^(1/(eta+1)) if u <= 0.5, and otherwise
    b = (1/(2 - 2u))^(1/(eta+1)). Either child may get either of the two values.
    """

    features = ANY_FEATURE
    genomes: ClassVar[tuple[Genome, ...]] = ("keys",)
    eta: float = parameter(15.0, "The larger, the nearer children lie to their parents.", low=0)

    def cross(self, mothers: Genomes, fathers: Genomes, search: Search) -> tuple[Genomes, Genomes]:
        draw, choice = search.rng.random((2, *mothers.shape))
        spread = np.where(draw <= 0.5, 2 * draw, 1 / (2 - 2 * draw)) ** (1 / (self.eta + 1))
        offset = np.where(choice < 0.25, spread, -spread) * (mothers - fathers) / 2
        mean, crossed = (mothers + fathers) / 2, choice < 0.5
        return np.where(crossed, mean + offset, mothers), np.where(crossed, mean - offset, fathers)


@kernel
def draw_cuts(stream: Stream, count: int, size: int) -> Indices:
    """The first and last position of a random segment, for each of `count` genomes."""
    cuts = np.empty((count, 2), np.int32)
    for row in range(count):
        cuts[row, 0], cuts[row, 1] = two_below(stream, size)
    return cuts


@kernel
def cross_in_order(fillers: Indices, donors: Indices, cuts: Indices, circular: bool) -> Indices:
    children = np.empty_like(fillers)
    size = fillers.shape[1]
    wanted, rest = np.empty(size, np.uint8), np.empty(size + 1, fillers.dtype)
    for row in range(len(fillers)):
        filler, donor, child = fillers[row], donors[row], children[row]
        first, stop = cuts[row, 0], cuts[row, 1] + 1
        fill(wanted, 1)
        for gene in donor[first:stop]:
            wanted[np.uint32(gene)] = 0
        turn = stop if circular else 0
        count = _gather(filler[turn:], wanted, rest, 0)
        _gather(filler[:turn], wanted, rest, count)
        _put(donor[first:], child[first:stop])
        _put(rest[size - stop if circular else 0 :], child[:first])
        _put(rest[0 if circular else first :], child[stop:])
    return children


@inline
def _gather(genes: Indices, wanted: Genomes, rest: Indices, count: int) -> int:
    # Writing always and advancing by 0 or 1 avoids a branch that cannot be predicted.
    for gene in genes:
        rest[np.uint32(count)] = gene
        count += wanted[np.uint32(gene)]
    return count


@routine
def _put(source: Indices, target: Indices) -> None:
    for index in range(len(target)):
        target[index] = source[index]
