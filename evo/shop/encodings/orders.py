"""Encodings whose genome is, or sorts into, an order for one of the schedule builders."""

from typing import ClassVar

import numpy as np

from evo.kernels.arrays import Array, Indices, Times
from evo.shop.parts import Encoding, Genome, Genomes, Search, Unsuitable, parameter, require_shop
from evo.shop.problem import Builder, Problem, Schedule


def _random_permutations(count: int, size: int, search: Search) -> Indices:
    return search.rng.permuted(np.tile(np.arange(size, dtype=np.int32), (count, 1)), axis=1)


class OperationPermutation(Encoding):
    """An order of all operations. On a route, a gene stands for its job's next operation."""

    genome: ClassVar[Genome] = "permutation"
    builder: Builder = parameter("append", "How an order becomes a schedule.")

    def check(self, problem: Problem) -> None:
        if problem.shop.permutation and self.builder != "append":
            raise Unsuitable("keeps one job order on all machines only with builder 'append'")

    def random(self, count: int, search: Search) -> Genomes:
        return _random_permutations(count, search.problem.operations, search)

    def decode(self, genome: Array, problem: Problem) -> Schedule:
        return problem.build(genome, self.builder)

    def encode(self, schedule: Schedule, problem: Problem) -> Array:
        return problem.order_of(schedule)

    def costs(self, genomes: Genomes, problem: Problem) -> Times:
        return problem.costs(genomes, self.builder)


class RandomKeys(OperationPermutation):
    """A real key for each operation; the smallest key goes first.

    The integer order repair (IOR) of Shojaei et al. replaces keys by their ranks, here divided
    by their number so that keys stay between 0 and 1.
    """

    genome: ClassVar[Genome] = "keys"
    ior: bool = parameter(True, "Replace keys by their ranks after every variation.")

    def random(self, count: int, search: Search) -> Genomes:
        return self.repair(search.rng.random((count, search.problem.operations)), search.problem)

    def decode(self, genome: Array, problem: Problem) -> Schedule:
        return super().decode(np.argsort(genome), problem)

    def encode(self, schedule: Schedule, problem: Problem) -> Array:
        return _keys_for(problem.order_of(schedule))

    def costs(self, genomes: Genomes, problem: Problem) -> Times:
        return super().costs(np.argsort(genomes), problem)

    def repair(self, genomes: Genomes, problem: Problem) -> Genomes:
        return _keys_for(np.argsort(genomes)) if self.ior else genomes


def _keys_for(orders: Array) -> Genomes:
    size = orders.shape[-1]
    keys = np.empty(orders.shape)
    np.put_along_axis(keys, orders, np.arange(size) / size, axis=-1)
    return keys


class JobSequence(Encoding):
    """One order of the jobs, kept on every machine of a flow shop."""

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
