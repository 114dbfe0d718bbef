import numpy as np
import pytest

from evo.shop.improvers.local_search.classic.timed_order import (
    BEST,
    CURRENT,
    accept,
    evaluate,
    new_timed_order,
    reject,
)
from tests.searches import random_schedule, sampled


@pytest.mark.parametrize("objective", ["makespan", "total-weighted-tardiness"])
@pytest.mark.parametrize("constrained", [False, True])
def test_evaluating_only_the_change_agrees_with_a_full_build(objective, constrained):
    problem = sampled("open", 12, 10, 0, objective, breaks=constrained, transport=constrained)
    # The routines run here as plain Python, where only a record array has fields as attributes.
    tables = problem.shop.calendars
    tables = type(tables)(
        *(each.view(np.recarray) if each.dtype.names else each for each in tables)
    )
    shop = problem.shop._replace(calendars=tables)
    timed, rng = new_timed_order(random_schedule(problem), problem), np.random.default_rng(0)
    visited = [timed.costs[CURRENT]]
    for _ in range(60):
        first = int(rng.integers(problem.operations - 5))
        last = first + int(rng.integers(1, 6))
        rng.shuffle(timed.trial[first : last + 1])
        schedule = problem.build(timed.trial)
        assert evaluate(shop, timed, first, last, False) == problem.cost(schedule)
        if rng.random() < 0.5:
            accept(shop, timed, first, last)
            assert (timed.starts == schedule).all()
            visited.append(problem.cost(schedule))
        else:
            reject(timed, first, last)
        assert (timed.trial == timed.order).all()
    assert timed.costs[BEST] == problem.cost(timed.best_starts) == min(visited)
