import numpy as np
import pytest

from evo.shop.improvers.local_search.classic.tour import (
    BEST,
    CURRENT,
    accept,
    evaluate,
    reject,
    start_tour,
)
from tests.searches import random_schedule, sampled


@pytest.mark.parametrize("objective", ["makespan", "total-weighted-tardiness"])
@pytest.mark.parametrize("constrained", [False, True])
def test_evaluating_only_the_change_agrees_with_a_full_build(objective, constrained):
    problem = sampled("open", 12, 10, 0, objective, breaks=constrained, transport=constrained)
    tour, rng = start_tour(random_schedule(problem), problem), np.random.default_rng(0)
    visited = [tour.costs[CURRENT]]
    for _ in range(60):
        first = int(rng.integers(problem.operations - 5))
        last = first + int(rng.integers(1, 6))
        rng.shuffle(tour.trial[first : last + 1])
        schedule = problem.build(tour.trial)
        assert evaluate(problem.shop, tour, first, last, False) == problem.cost(schedule)
        if rng.random() < 0.5:
            accept(problem.shop, tour, first, last)
            assert (tour.starts == schedule).all()
            visited.append(problem.cost(schedule))
        else:
            reject(tour, first, last)
        assert (tour.trial == tour.order).all()
    assert tour.costs[BEST] == problem.cost(tour.best_starts) == min(visited)
