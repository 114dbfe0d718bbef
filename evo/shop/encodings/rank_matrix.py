"""The rank matrix as a genome: section 4b of Bräsel et al. (2006)."""

from typing import ClassVar

import numpy as np

from evo.kernels.arrays import Array, Times
from evo.shop.parts import Encoding, Genome, Genomes, Search, require_free_machine_orders
from evo.shop.problem import CLASSIC_FEATURES, Problem, Schedule
from evo.shop.timing.graph import orders_by, rank_matrices


class RankMatrix(Encoding):
    """The rank of each operation in the sequence graph: one genome per graph (Bräsel 2006)."""

    features = CLASSIC_FEATURES
    genome: ClassVar[Genome] = "ranks"

    def check(self, problem: Problem) -> None:
        require_free_machine_orders(problem)

    def random(self, count: int, search: Search) -> Genomes:
        orders = np.tile(np.arange(search.problem.operations, dtype=np.int32), (count, 1))
        return rank_matrices(search.problem.shop, search.rng.permuted(orders, axis=1, out=orders))

    def decode(self, genome: Array, problem: Problem) -> Schedule:
        return problem.build(orders_by(genome))

    def encode(self, schedule: Schedule, problem: Problem) -> Array:
        return np.asarray(rank_matrices(problem.shop, problem.order_of(schedule)[np.newaxis])[0])

    def costs(self, genomes: Genomes, problem: Problem) -> Times:
        return problem.costs(orders_by(genomes))

    def repair(self, genomes: Genomes, problem: Problem) -> Genomes:
        return rank_matrices(problem.shop, orders_by(genomes))
