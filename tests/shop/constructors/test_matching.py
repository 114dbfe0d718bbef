from itertools import permutations

import numpy as np
import pytest

from evo import Unsuitable
from evo.shop.constructors.matching import VARIANTS, Matching
from evo.shop.encodings.rank_matrix import RankMatrix
from tests.searches import EXAMPLE_TIMES, first_schedule, from_times, sampled

EXAMPLE = from_times(EXAMPLE_TIMES)
# The rank matrices R1 to R6 of the paper's Example 1, row by row, and their makespans.
PRINTED = {
    "summin": ("4123 2314 1432 3241", 311),
    "summax": ("1432 3241 4123 2314", 311),
    "botmin": ("3124 4312 2431 1243", 304),
    "botmax": ("1432 2341 4123 3214", 312),
    "mbotmin": ("4231 2413 1342 3124", 294),
    "mbotmax": ("1432 2143 3214 4321", 304),
}


def printed_ranks(variant):
    return np.array([int(digit) for digit in PRINTED[variant][0].replace(" ", "")], np.int32)


def ranks_by(variant, problem, **more):
    return RankMatrix().encode(first_schedule(Matching(variant=variant, **more), problem), problem)


def merit(variant, times, ranks, rank, columns):
    """What a variant minimises, for a matching that would follow the lower ranks."""
    job_ready, machine_ready = np.zeros((2, len(times)))
    for lower in range(1, rank if variant.startswith("m") else 1):
        for job, machine in np.argwhere(ranks == lower):
            end = max(job_ready[job], machine_ready[machine]) + times[job][machine]
            job_ready[job] = machine_ready[machine] = end
    sign = -1 if variant.endswith("max") else 1
    ends = [max(job_ready[j], machine_ready[k]) + times[j][k] for j, k in enumerate(columns)]
    return (max if "bot" in variant else sum)(sign * end for end in ends)


def suboptimal_ranks(variant, times, ranks):
    ranks, size, found = ranks.reshape(len(times), -1), len(times), []
    for rank in range(1, size + 1):
        free = [c for c in permutations(range(size)) if (ranks[range(size), c] >= rank).all()]
        best = min(merit(variant, times, ranks, rank, columns) for columns in free)
        if merit(variant, times, ranks, rank, (ranks == rank).argmax(axis=1)) > best:
            found.append(rank)
    return found


@pytest.mark.parametrize("variant", PRINTED)
def test_the_matrices_of_example_1_have_the_printed_makespans(variant):
    schedule = RankMatrix().decode(printed_ranks(variant), EXAMPLE)
    assert EXAMPLE.cost(schedule) == PRINTED[variant][1]


@pytest.mark.parametrize("variant", ["summax", "mbotmin", "mbotmax"])
def test_the_matrix_of_example_1_is_found(variant):
    assert (ranks_by(variant, EXAMPLE, heads="work-done") == printed_ranks(variant)).all()


def test_summin_opens_with_the_sum_of_example_1_on_which_two_matchings_tie():
    for ranks in (ranks_by("summin", EXAMPLE), printed_ranks("summin")):
        assert EXAMPLE.shop.length[ranks == 1].sum() == 157


@pytest.mark.parametrize(("variant", "rank"), [("botmin", 1), ("botmax", 1), ("mbotmin", 2)])
def test_three_printed_matrices_miss_their_own_bottleneck(variant, rank):
    assert suboptimal_ranks(variant, EXAMPLE_TIMES, printed_ranks(variant))[0] == rank


@pytest.mark.parametrize("variant", PRINTED)
def test_each_rank_is_the_best_matching_left(variant):
    for times in (EXAMPLE_TIMES, *np.random.default_rng(0).integers(1, 100, (4, 5, 5))):
        assert suboptimal_ranks(variant, times, ranks_by(variant, from_times(times))) == []


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("size", [(3, 7), (7, 3), (6, 6)])
def test_the_highest_rank_is_the_longest_row_or_column(variant, size):
    for seed in range(4):
        problem = sampled("open", *size, seed, missing=seed > 0)
        longest = max(np.bincount(problem.shop.job).max(), np.bincount(problem.shop.machine).max())
        assert ranks_by(variant, problem).max() == longest


def test_best_is_no_worse_than_any_variant():
    problem = sampled("open", 6, 6)
    costs = [problem.cost(first_schedule(Matching(variant=v), problem)) for v in VARIANTS]
    assert problem.cost(first_schedule(Matching(), problem)) == min(costs)


def test_routes_are_refused():
    with pytest.raises(Unsuitable, match="needs shop open"):
        Matching().check(sampled("job", 3, 3))
