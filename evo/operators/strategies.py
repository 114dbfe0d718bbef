"""The step sizes that the individuals of an evolution strategy carry beside their genes."""

import numpy as np

from evo.core.problem import Problem
from evo.core.protocols import Genomes
from evo.kernels.arrays import Floats
from evo.operators.perturbation import gene_bounds

_FIRST_SHARE_OF_RANGE = 0.1


def first_strategies(genomes: Genomes, problem: Problem) -> Floats:
    low, high = gene_bounds(problem, genomes.shape[1])
    return np.tile(_FIRST_SHARE_OF_RANGE * (high - low), (len(genomes), 1))
