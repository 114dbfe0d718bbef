import numpy as np

from evo.shop.encodings.rank_matrix import RankMatrix
from evo.shop.operators.ranks import RankCrossover, RankMutation, impose
from tests.searches import ranks_of, sampled, search_on, sequences

PROBLEM = sampled("open", 4, 4)
MOTHERS, FATHERS = (RankMatrix().random(20, search_on(PROBLEM, seed)) for seed in range(2))


def graph_without(ranks, left_out):
    return sequences(PROBLEM, [o for o in np.argsort(ranks) if o not in left_out])


def is_rank_matrix(ranks):
    return dict(enumerate(ranks)) == ranks_of(PROBLEM, np.argsort(ranks))


def test_mutation_keeps_the_order_of_all_operations_but_one():
    mutants = RankMutation().mutate(MOTHERS, search_on(PROBLEM))
    assert (mutants != MOTHERS).any(axis=1).mean() > 0.5
    for parent, mutant in zip(MOTHERS, mutants, strict=True):
        assert is_rank_matrix(mutant)
        assert any(graph_without(parent, [o]) == graph_without(mutant, [o]) for o in range(16))


def test_crossover_keeps_each_parents_order_on_its_own_operations():
    chosen = np.random.default_rng(0).random(MOTHERS.shape) < 0.4
    children = impose(PROBLEM.shop, MOTHERS, chosen, FATHERS)
    for mother, father, child, mask in zip(MOTHERS, FATHERS, children, chosen, strict=True):
        assert is_rank_matrix(child)
        for parent, others in ((mother, np.flatnonzero(mask)), (father, np.flatnonzero(~mask))):
            assert graph_without(child, others) == graph_without(parent, others)


def test_exchanging_every_rank_exchanges_the_parents():
    daughters, sons = RankCrossover(share=1.0).cross(MOTHERS, FATHERS, search_on(PROBLEM))
    assert (daughters == FATHERS).all() and (sons == MOTHERS).all()
