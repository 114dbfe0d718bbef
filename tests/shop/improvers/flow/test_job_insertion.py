import numpy as np
import pytest

from evo.shop.improvers.flow.job_insertion import (
    HeadsAndTails,
    InLanes,
    OneByOne,
    new_inserter,
    place_last,
)
from tests.searches import sampled


@pytest.mark.parametrize(
    ("kind", "objective", "features"),
    [
        (HeadsAndTails, "makespan", {"releases": True}),
        (InLanes, "total-completion", {}),
        (InLanes, "total-weighted-tardiness", {"releases": True}),
        (OneByOne, "makespan", {"missing": True, "breaks": True}),
        (OneByOne, "weighted-mean-completion", {"transport": True}),
    ],
)
@pytest.mark.parametrize("jobs", [1, 2, 16, 17, 40])
def test_the_best_position_is_the_builders(kind, objective, features, jobs):
    problem = sampled("permutation-flow", jobs, 4, jobs, objective, **features)
    inserter = new_inserter(problem.shop)
    assert isinstance(inserter, kind)
    for seed in range(5):
        sequence = np.random.default_rng(seed).permutation(jobs).astype(np.int32)
        trials = np.array([np.insert(sequence[:-1], place, sequence[-1]) for place in range(jobs)])
        costs = problem.costs(problem.operations_of(trials))
        assert place_last(inserter, problem.shop, sequence) == (costs.argmin(), costs.min())
