from itertools import permutations

import numpy as np
import pytest

from evo.shop.encodings.rank_matrix import RankMatrix
from tests.searches import from_times, random_schedule, sampled


def test_each_sequence_graph_has_one_genome():
    # Of the 16 ways to direct the four arcs of a 2x2 shop, two are cycles.
    genomes = np.array(list(permutations(range(4))), np.int32)
    assert len(np.unique(RankMatrix().repair(genomes, from_times([[1, 2], [3, 4]])), axis=0)) == 14


@pytest.mark.parametrize("shop", ["open", "job", "flow"])
def test_a_schedule_survives_the_round_trip(shop):
    problem = sampled(shop, 5, 4, releases=True, breaks=True, transport=True)
    given = random_schedule(problem)
    assert (RankMatrix().decode(RankMatrix().encode(given, problem), problem) == given).all()
