"""Encodings whose genome is, or sorts into, an order for one of the schedule builders."""

from typing import ClassVar

import numpy as np

from evo.kernels.arrays import Array, Indices, Times, inverted
from evo.shop.encodings.genes import gene_count, genes_of, orders_and_choices
from evo.shop.parts import (
    ANY_FEATURE,
    Encoding,
    Genome,
    Genomes,
    Search,
    Unsuitable,
    parameter,
    require_shop,
)
from evo.shop.problem import Builder, Problem, Schedule


def _random_permutations(count: int, size: int, search: Search) -> Indices:
    return search.rng.permuted(np.tile(np.arange(size, dtype=np.int32), (count, 1)), axis=1)


class OperationPermutation(Encoding):
    """An order of all operations. On a route, a gene stands for its job's next operation.

    With options or plans there is a gene for each option, and the earliest gene decides.
    """

    features = ANY_FEATURE
    genome: ClassVar[Genome] = "permutation"
    builder: Builder = parameter("append", "How an order becomes a schedule.")

    def check(self, problem: Problem) -> None:
        if problem.shop.permutation and self.builder != "append":
            raise Unsuitable("keeps one job order on all machines only with builder 'append'")

    def random(self, count: int, search: Search) -> Genomes:
        problem = search.problem
        if gene_count(problem) == problem.operations:
            return _random_permutations(count, problem.operations, search)
        # Options drawn blindly are far worse than those that the builder picks for a random order.
        schedules = problem.random_solutions(count, search.rng)
        genomes = np.array([self.encode(each, problem) for each in schedules], np.int32)
        return genomes.reshape(count, gene_count(problem))

    def decode(self, genome: Array, problem: Problem) -> Schedule:
        orders, choices = orders_and_choices(genome[np.newaxis], problem)
        return problem.build(orders[0], self.builder, choices)

    def encode(self, schedule: Schedule, problem: Problem) -> Array:
        return genes_of(schedule, problem)

    def costs(self, genomes: Genomes, problem: Problem) -> Times:
        orders, choices = orders_and_choices(genomes, problem)
        return problem.costs(orders, self.builder, choices)


class RandomKeys(OperationPermutation):
    """A real key for each operation, or for each option; the smallest key goes first.

    The integer order repair (IOR) of Shojaei et al. replaces keys by their ranks, here divided
    by their number so that keys stay between 0 and 1.
    """

    genome: ClassVar[Genome] = "keys"
    ior: bool = parameter(True, "Replace keys by their ranks after every variation.")

    def random(self, count: int, search: Search) -> Genomes:
        problem = search.problem
        if gene_count(problem) == problem.operations:
            return self.repair(search.rng.random((count, problem.operations)), problem)
        schedules = problem.random_solutions(count, search.rng)
        keys = np.array([self.encode(each, problem) for each in schedules])
        return keys.reshape(count, gene_count(problem))

    def decode(self, genome: Array, problem: Problem) -> Schedule:
        return super().decode(np.argsort(genome), problem)

    def encode(self, schedule: Schedule, problem: Problem) -> Array:
        return _keys_for(genes_of(schedule, problem))

    def costs(self, genomes: Genomes, problem: Problem) -> Times:
        return super().costs(np.argsort(genomes), problem)

    def repair(self, genomes: Genomes, problem: Problem) -> Genomes:
        return _keys_for(np.argsort(genomes)) if self.ior else genomes


def _keys_for(orders: Array) -> Genomes:
    return np.asarray(inverted(orders) / orders.shape[-1])


class JobSequence(Encoding):
    """One order of the jobs, kept on every machine of a flow shop."""

    features = ANY_FEATURE
    genome: ClassVar[Genome] = "permutation"

    def check(self, problem: Problem) -> None:
        require_shop(problem, "flow", "permutation-flow")

    def random(self, count: int, search: Search) -> Genomes:
        return _random_permutations(count, search.problem.jobs, search)

    def decode(self, genome: Array, problem: Problem) -> Schedule:
        return problem.build(problem.operations_of(genome))

    def encode(self, schedule: Schedule, problem: Problem) -> Array:
        return problem.job_order_of(schedule)

    def costs(self, genomes: Genomes, problem: Problem) -> Times:
        return problem.costs(problem.operations_of(genomes))
