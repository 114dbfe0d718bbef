"""The chromosome of section III A of Shojaei et al."""

from evo.kernels.arrays import Array, Times, inverted
from evo.shop.encodings.orders import OperationPermutation
from evo.shop.parts import Genomes
from evo.shop.problem import Problem, Schedule


class Positions(OperationPermutation):
    """Each operation has a gene, which is its position in the order (Shojaei et al.)."""

    def decode(self, genome: Array, problem: Problem) -> Schedule:
        return super().decode(inverted(genome), problem)

    def encode(self, schedule: Schedule, problem: Problem) -> Array:
        return inverted(super().encode(schedule, problem))

    def costs(self, genomes: Genomes, problem: Problem) -> Times:
        return super().costs(inverted(genomes), problem)
