from itertools import product

import numpy as np
import pytest

from evo.kernels.arrays import NEVER
from evo.shop.timing.beam import SCORE, new_sons
from evo.shop.timing.graph import new_followers
from evo.shop.timing.insertion import Insertion, insert, new_paths, offer_insertions
from tests.searches import longest_paths, ranks_of, sampled, sequences


def partial_order(problem, seed):
    """Most of the operations in a random order, and one more to insert."""
    order = np.random.default_rng(seed).permutation(problem.operations).astype(np.int32)
    return order[:-3], int(order[-1])


def offered(problem, order, new, by_rank):
    """The score of each graph that is on offer."""
    shop, sons, scores = problem.shop, new_sons(100, False), {}
    offer_insertions(shop, new_paths(shop), order, Insertion(new, by_rank, 0), sons)
    for son in sons.rows[sons.rows[:, SCORE] < NEVER]:
        grown = np.append(order, np.int32(0))
        insert(shop, grown, new, son, new_followers(shop))
        assert sequences(problem, grown) not in scores
        scores[sequences(problem, grown)] = son[SCORE]
    return scores


def every_acyclic_insertion(problem, order, new):
    lines = sequences(problem, order)
    job, machine = problem.shop.job[new], problem.jobs + problem.shop.machine[new]
    for slots in product(range(len(lines[job]) + 1), range(len(lines[machine]) + 1)):
        grown = list(lines)
        for line, slot in zip((job, machine), slots, strict=True):
            grown[line] = (*lines[line][:slot], new, *lines[line][slot:])
        if longest_paths(grown, problem.shop.length) is not None:
            yield tuple(grown)


@pytest.mark.parametrize("seed", range(10))
def test_the_makespan_score_is_the_longest_path_through_the_new_operation(seed):
    problem = sampled("open", 4, 5, seed, missing=seed % 2)
    (order, new), lengths = partial_order(problem, seed), problem.shop.length

    def through(lines):
        backward = [line[::-1] for line in lines]
        heads, tails = longest_paths(lines, lengths), longest_paths(backward, lengths)
        return heads[new] + tails[new] - lengths[new]

    wanted = {lines: through(lines) for lines in every_acyclic_insertion(problem, order, new)}
    assert offered(problem, order, new, by_rank=False) == wanted


@pytest.mark.parametrize("seed", range(10))
def test_lbp_sums_the_ends_of_each_jobs_last_operation(seed):
    problem = sampled("open", 5, 4, seed, "total-completion", missing=seed % 2)
    order, new = partial_order(problem, seed)

    def lbp(lines):
        ends = longest_paths(lines, problem.shop.length)
        return sum(ends[line[-1]] for line in lines[: problem.jobs] if line)

    wanted = {lines: lbp(lines) for lines in every_acyclic_insertion(problem, order, new)}
    assert offered(problem, order, new, by_rank=False) == wanted


@pytest.mark.parametrize("seed", range(10))
def test_by_rank_the_sons_are_cases_c1_and_c2(seed):
    problem = sampled("open", 5, 5, seed)
    (order, new), shop = partial_order(problem, seed), problem.shop
    ranks = ranks_of(problem, order)
    rivals = [
        o for o in ranks if shop.job[o] == shop.job[new] or shop.machine[o] == shop.machine[new]
    ]
    wanted = set()
    for followed in {0, *(ranks[o] for o in rivals)}:
        grown = ranks | {new: followed + 0.5}
        wanted.add(sequences(problem, sorted(grown, key=grown.get)))
    assert offered(problem, order, new, by_rank=True).keys() == wanted
