from itertools import pairwise

import numpy as np
import pytest

from evo.shop.timing.graph import new_followers, orders_by, rank_matrices, reverse_arc
from tests.searches import from_times, longest_paths, ranks_of, sampled, sequences


def test_the_rank_matrix_of_the_1993_figure_describes_its_graph():
    ranks = np.array([[5, 3, 2, 4, 4, 2, 1, 3, 2, 1, 3, 5]], np.int32)
    problem = from_times(np.ones((3, 4), int))
    lines = sequences(problem, orders_by(ranks)[0])
    assert [problem.shop.machine[o] + 1 for o in lines[1]] == [3, 2, 4, 1]
    assert [problem.shop.job[o] + 1 for o in lines[3 + 2]] == [2, 1, 3]
    assert (rank_matrices(problem.shop, orders_by(ranks)) == ranks).all()


@pytest.mark.parametrize("seed", range(5))
def test_a_rank_counts_the_longest_chain(seed):
    problem = sampled("open", 5, 4, seed, missing=True)
    order = np.random.default_rng(seed).permutation(problem.operations).astype(np.int32)
    ranks = rank_matrices(problem.shop, order[np.newaxis])[0]
    assert dict(enumerate(ranks)) == ranks_of(problem, order)


def test_keys_beyond_16_bits_keep_their_order():
    assert orders_by(np.array([2**16 + 1, 2, 2**16])).tolist() == [1, 2, 0]
    assert orders_by(np.array([1, -1, 0])).tolist() == [1, 2, 0]


@pytest.mark.parametrize("seed", range(5))
def test_an_arc_is_reversed_alone_and_only_if_no_cycle_arises(seed):
    problem = sampled("open", 4, 4, seed)
    order = np.random.default_rng(seed).permutation(16).astype(np.int32)
    lines, position, outcomes = sequences(problem, order), np.argsort(order), set()
    for index, line in enumerate(lines):
        for slot, (tail, head) in enumerate(pairwise(line)):
            swapped = (*line[:slot], head, tail, *line[slot + 2 :])
            wanted = (*lines[:index], swapped, *lines[index + 1 :])
            trial, followers = order.copy(), new_followers(problem.shop)
            done = reverse_arc(problem.shop, trial, position[tail], position[head], followers)
            assert done == (longest_paths(wanted, problem.shop.length) is not None)
            assert sequences(problem, trial) == (wanted if done else lines)
            outcomes.add(done)
    assert True in outcomes
