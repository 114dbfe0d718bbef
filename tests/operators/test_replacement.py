from itertools import product

import numpy as np
import pytest

from evo.operators.replacement import BestOfBoth, Generational
from evo.operators.roulette import Proportional
from tests.searches import from_times, search_on

PARENTS = [5, 1, 3]


def survivors(replacement, offspring, seed=0):
    costs, search = np.array(PARENTS + offspring), search_on(from_times([[1]]), seed)
    return sorted(replacement.survivors(costs[:, np.newaxis], costs, 3, search))


@pytest.mark.parametrize(
    ("elite", "offspring", "rows"),
    [
        (0, [9, 7, 8], [3, 4, 5]),
        (1, [9, 7, 8], [1, 4, 5]),
        (0, [9], [1, 2, 3]),
        (9, [0], [0, 1, 2]),
    ],
)
def test_offspring_replace_all_but_the_elite_as_far_as_they_go(elite, offspring, rows):
    assert survivors(Generational(elite=elite), offspring) == rows


def test_the_best_of_both_live_on_and_offspring_win_ties():
    assert survivors(BestOfBoth(), [3, 2, 9]) == [1, 3, 4]


def test_proportional_survival_draws_from_both_and_keeps_the_best():
    draws = [survivors(Proportional(), [3, 2, 6], seed) for seed in range(60)]
    assert all(1 in rows for rows in draws)
    assert set(np.ravel(draws)) == set(range(6))


def test_the_best_of_both_are_those_that_sorting_gives():
    for offspring in product(range(7), repeat=2):
        costs = PARENTS + list(offspring)
        by_merit = sorted(range(5), key=lambda row: (costs[row], -row))
        assert survivors(BestOfBoth(), list(offspring)) == sorted(by_merit[:3])
