"""The chromosome of section III A of Shojaei et al."""

import numpy as np

from evo.kernels.arrays import Array, Times
from evo.shop.encodings.orders import OperationPermutation
from evo.shop.parts import Genomes
from evo.shop.problem import Problem, Schedule


class Positions(OperationPermutation):
    """Each operation has a gene, which is its position in the order (Shojaei et al.)."""

    def decode(self, genome: Array, problem: Problem) -> Schedule:
        return super().decode(_inverse(genome), problem)

    def encode(self, schedule: Schedule, problem: Problem) -> Array:
        return _inverse(super().encode(schedule, problem))

    def costs(self, genomes: Genomes, problem: Problem) -> Times:
        return super().costs(_inverse(genomes), problem)


def _inverse(permutations: Array) -> Array:
    # A repeated gene leaves a -1 behind, which the builder refuses.
    inverse = np.full(permutations.shape, -1, np.int32)
    np.put_along_axis(inverse, permutations, np.arange(permutations.shape[-1]), axis=-1)
    return inverse
