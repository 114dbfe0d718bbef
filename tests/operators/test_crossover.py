import random
from collections import Counter
from itertools import combinations, product

import numpy as np
import pytest
from deap import tools

from evo.operators.crossover import (
    LinearOrderCrossover,
    OrderCrossover,
    TwoPointCrossover,
    UniformCrossover,
    cross_in_order,
)
from tests.searches import sampled, search_on

DRAWS = 4000
MOTHER, FATHER = [0, 1, 2, 3, 4, 5], [3, 5, 1, 0, 2, 4]


def families(crossover, mother=MOTHER, father=FATHER):
    parents = (np.tile(np.array(each, np.int32), (DRAWS, 1)) for each in (mother, father))
    daughters, sons = crossover.cross(*parents, search_on(sampled("open", 2, 2)))
    return Counter(zip(map(tuple, daughters.tolist()), map(tuple, sons.tolist()), strict=True))


@pytest.mark.parametrize(
    ("twin", "original", "arguments"),
    [
        (OrderCrossover(), tools.cxOrdered, ()),
        (TwoPointCrossover(), tools.cxTwoPoint, ()),
        (UniformCrossover(share=0.4), tools.cxUniform, (0.4,)),
    ],
)
def test_a_twin_has_the_children_of_deaps_operator_about_as_often(twin, original, arguments):
    random.seed(0)
    pairs = (original(list(MOTHER), list(FATHER), *arguments) for _ in range(DRAWS))
    theirs, ours = Counter(tuple(map(tuple, pair)) for pair in pairs), families(twin)
    assert ours.keys() == theirs.keys()
    assert max(abs(ours[pair] - theirs[pair]) for pair in ours) < 0.025 * DRAWS


def test_linear_order_keeps_a_segment_and_fills_from_the_left():
    fillers, donors, cuts = (np.array([row], np.int32) for row in (FATHER, MOTHER, [2, 3]))
    assert cross_in_order(fillers, donors, cuts, False).tolist() == [[5, 1, 2, 3, 0, 4]]


def test_linear_order_draws_a_segment_for_each_child():
    assert len(families(LinearOrderCrossover())) > 6 * 5 / 2


def test_both_children_of_linear_order_are_filled_from_the_left():
    def children(filler, donor):
        for first, last in combinations(range(6), 2):
            rest = [gene for gene in filler if gene not in donor[first : last + 1]]
            yield (*rest[:first], *donor[first : last + 1], *rest[first:])

    wanted = product(children(FATHER, MOTHER), children(MOTHER, FATHER))
    assert families(LinearOrderCrossover()).keys() == set(wanted)


def test_an_order_of_one_gene_stays_as_it_is():
    assert families(OrderCrossover(), [0], [0]).keys() == {((0,), (0,))}
