"""Mutations that give genes new values, within the problem's bounds or else between 0 and 1."""

from typing import ClassVar

import numpy as np

from evo.core.part import ANY_FEATURE, Unsuitable, parameter
from evo.core.problem import Problem
from evo.core.protocols import Encoding, Genome, Genomes, Mutation
from evo.core.search import Search
from evo.kernels.arrays import Array, Flags


def gene_bounds(problem: Problem, size: int) -> tuple[Array, Array]:
    return problem.bounds or (np.zeros(size), np.ones(size))


def _chosen_genes(shape: tuple[int, ...], rng: np.random.Generator) -> Flags:
    """One gene of each genome for certain, and each other with the chance 1 / length."""
    count, size = shape
    chosen = rng.random(shape) < 1 / size
    chosen[np.arange(count), rng.integers(size, size=count)] = True
    return chosen


class Redraw(Mutation):
    """A random real gene gets a new value, drawn evenly from its range."""

    features = ANY_FEATURE
    genomes: ClassVar[tuple[Genome, ...]] = ("keys",)

    def mutate(self, genomes: Genomes, search: Search) -> Genomes:
        mutants, (count, size) = genomes.copy(), genomes.shape
        low, high = gene_bounds(search.problem, size)
        shares, genes = search.rng.random(count), search.rng.integers(size, size=count)
        mutants[np.arange(count), genes] = low[genes] + shares * (high - low)[genes]
        return mutants


class Polynomial(Mutation):
    """The polynomial mutation of Deb and Goyal (1996), on one or a few real genes.

    For u drawn from [0, 1), a gene moves by d times its range: d = (2u)^(1/(eta+1)) - 1 if
    u < 0.5, and otherwise d = 1 - (2 - 2u)^(1/(eta+1)).
    """

    features = ANY_FEATURE
    genomes: ClassVar[tuple[Genome, ...]] = ("keys",)
    eta: float = parameter(20.0, "The larger, the smaller the steps.", low=0)

    def mutate(self, genomes: Genomes, search: Search) -> Genomes:
        low, high = gene_bounds(search.problem, genomes.shape[1])
        rows, genes = _chosen_genes(genomes.shape, search.rng).nonzero()
        draw, power = search.rng.random(len(rows)), 1 / (self.eta + 1)
        steps = np.where(draw < 0.5, (2 * draw) ** power - 1, 1 - (2 - 2 * draw) ** power)
        mutants = genomes.copy()
        mutants[rows, genes] += steps * (high - low)[genes]
        return mutants.clip(low, high)


class Step(Mutation):
    """One or a few integer genes move up or down; bits are flipped.

    The logarithm of a step's length is drawn evenly, so that steps of every scale occur. A step
    past one bound comes back in from the other.
    """

    features = ANY_FEATURE
    genomes: ClassVar[tuple[Genome, ...]] = ("integers",)

    def check_encoding(self, encoding: Encoding, problem: Problem) -> None:
        super().check_encoding(encoding, problem)
        if problem.bounds is None:
            raise Unsuitable("needs genes that have bounds")

    def mutate(self, genomes: Genomes, search: Search) -> Genomes:
        rows, genes = _chosen_genes(genomes.shape, search.rng).nonzero()
        low, high = (bound[genes] for bound in search.problem.bounds)
        values = high - low + 1
        lengths = (values ** search.rng.random(len(rows))).astype(np.int64)
        steps = np.where(search.rng.random(len(rows)) < 0.5, lengths, -lengths)
        mutants = genomes.copy()
        mutants[rows, genes] = low + (genomes[rows, genes] - low + steps) % values
        return mutants
