from itertools import permutations

import numpy as np
import pytest

from evo.shop.improvers.flow.beam import FlowBeam
from tests.searches import sampled, search_on
from tests.shops import verified_value


@pytest.mark.parametrize("objective", ["total-completion", "weighted-mean-completion"])
@pytest.mark.parametrize("seed", range(3))
def test_a_beam_that_holds_every_sequence_finds_the_optimum(objective, seed):
    problem = sampled("permutation-flow", 6, 4, seed, objective, releases=True)
    schedule = next(FlowBeam().construct(search_on(problem, generation=10)))
    every_order = problem.operations_of(np.array(list(permutations(range(6)))))
    assert problem.cost(schedule) == problem.costs(every_order).min()


def test_a_wider_beam_does_better_and_a_late_one_still_ends():
    problem = sampled("permutation-flow", 60, 8, 1, "total-completion")
    late, narrow, wide = (
        verified_value(problem, next(FlowBeam().construct(search_on(problem, **fields))))
        for fields in ({"generation": 6, "deadline": 0}, {"generation": 0}, {"generation": 6})
    )
    assert late > narrow > wide
