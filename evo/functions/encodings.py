"""Genomes for a function: the point itself, or reals that differential evolution can work on."""

from typing import ClassVar

import numpy as np

from evo.core.part import ANY_FEATURE, Unsuitable
from evo.core.problem import Solution
from evo.core.protocols import Encoding, Genome, Genomes
from evo.core.search import Search
from evo.functions.problem import FunctionProblem
from evo.kernels.arrays import Array


class _SpaceEncoding(Encoding[FunctionProblem]):
    """Unless a subclass says otherwise, a genome is the point itself."""

    features = ANY_FEATURE
    space_kind: ClassVar[str]

    def check(self, problem: FunctionProblem) -> None:
        if problem.space.kind != self.space_kind:
            raise Unsuitable(f"is for {self.space_kind}, and this space has {problem.space.kind}")

    def random(self, count: int, search: Search[FunctionProblem]) -> Genomes:
        return self.encode(search.problem.space.random(count, search.rng), search.problem)

    def encode(self, solution: Solution, problem: FunctionProblem, /) -> Array:
        return np.array(solution, np.float64 if self.genome == "keys" else np.int64)

    def decode(self, genome: Array, problem: FunctionProblem) -> Solution:
        return np.array(self.decode_each(genome, problem))

    def decode_each(self, genomes: Genomes, problem: FunctionProblem) -> Array:
        return genomes

    def repair(self, genomes: Genomes, problem: FunctionProblem) -> Genomes:
        if problem.bounds is None:
            return genomes
        low, high = problem.bounds
        # Unlike `clip`, these also bring back a gene that an operator has made NaN.
        return np.asarray(np.fmin(np.fmax(genomes, low), high))


class RealGenes(_SpaceEncoding):
    """For a function of reals: the point itself."""

    genome: ClassVar[Genome] = "keys"
    space_kind = "reals"


class IntegerGenes(_SpaceEncoding):
    """For a function of integers: the point itself."""

    genome: ClassVar[Genome] = "integers"
    space_kind = "integers"


class RoundedReals(_SpaceEncoding):
    """For a function of integers: reals, which are rounded."""

    genome: ClassVar[Genome] = "keys"
    space_kind = "integers"

    def random(self, count: int, search: Search[FunctionProblem]) -> Genomes:
        whole = super().random(count, search)
        return self.repair(whole + search.rng.uniform(-0.5, 0.5, whole.shape), search.problem)

    def decode_each(self, genomes: Genomes, problem: FunctionProblem) -> Array:
        return np.asarray(np.rint(genomes), np.int64)


class MixedGenes(_SpaceEncoding):
    """For a mixed space: a real gene for each variable, which is rounded or ranked as it needs."""

    genome: ClassVar[Genome] = "keys"
    space_kind = "mixed"

    def random(self, count: int, search: Search[FunctionProblem]) -> Genomes:
        space = search.problem.space
        return search.rng.uniform(*space.gene_bounds, (count, space.size))

    def decode_each(self, genomes: Genomes, problem: FunctionProblem) -> Array:
        return problem.space.snapped(genomes)


class Items(_SpaceEncoding):
    """For a function of permutations: the order itself."""

    genome: ClassVar[Genome] = "permutation"
    space_kind = "permutations"


class ItemKeys(_SpaceEncoding):
    """For a function of permutations: a real key for each item; the smallest goes first."""

    genome: ClassVar[Genome] = "keys"
    space_kind = "permutations"

    def encode(self, solution: Solution, problem: FunctionProblem, /) -> Array:
        return np.asarray(np.argsort(solution) / problem.size)

    def decode_each(self, genomes: Genomes, problem: FunctionProblem) -> Array:
        return np.argsort(genomes, kind="stable")

    def repair(self, genomes: Genomes, problem: FunctionProblem) -> Genomes:
        """Keys become their ranks, so that they cannot drift apart without end."""
        return self.encode(self.decode_each(genomes, problem), problem)
