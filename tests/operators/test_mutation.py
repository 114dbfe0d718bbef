import numpy as np

from evo.operators.mutation import Reorder, Shift, Swap
from evo.operators.perturbation import Redraw
from tests.searches import sampled, search_on

GENOMES = np.tile(np.arange(5, dtype=np.int32), (500, 1))


def test_swap_exchanges_any_two_different_genes():
    mutants = np.unique(Swap().mutate(GENOMES, search_on(sampled("open", 2, 2))), axis=0)
    assert (mutants != np.arange(5)).sum(axis=1).tolist() == [2] * 10


def test_shift_moves_any_gene_to_any_place():
    wanted = {
        tuple(np.insert(np.delete(np.arange(5), gene), place, gene))
        for gene in range(5)
        for place in range(5)
    }
    assert set(map(tuple, Shift().mutate(GENOMES, search_on(sampled("open", 2, 2))))) == wanted


def test_redraw_changes_one_key():
    keys = GENOMES / 5
    assert (
        (Redraw().mutate(keys, search_on(sampled("open", 2, 2))) != keys).sum(axis=1) == 1
    ).all()


def test_reorder_makes_every_reversal_and_every_short_insertion():
    order, search = list(range(5)), search_on(sampled("open", 2, 2))
    spans = [(first, stop) for first in range(5) for stop in range(first + 1, 6)]
    reversals = {(*order[:a], *order[a:b][::-1], *order[b:]) for a, b in spans if b > a + 1}
    insertions = {
        (*rest[:place], *order[a:b], *rest[place:])
        for a, b in spans
        if b - a <= 2 and (rest := order[:a] + order[b:])
        for place in range(len(rest) + 1)
        if place != a
    }
    for mutation, wanted in (
        (Reorder(reversals=1), reversals),
        (Reorder(reversals=0, insertions=1, segment=2), insertions),
    ):
        assert set(map(tuple, mutation.mutate(np.tile(order, (500, 1)), search))) == wanted
