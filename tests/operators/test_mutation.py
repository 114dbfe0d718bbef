import numpy as np

from evo.operators.mutation import Redraw, Shift, Swap
from tests.searches import search_on

GENOMES = np.tile(np.arange(5, dtype=np.int32), (500, 1))


def test_swap_exchanges_any_two_different_genes():
    mutants = np.unique(Swap().mutate(GENOMES, search_on(None)), axis=0)
    assert (mutants != np.arange(5)).sum(axis=1).tolist() == [2] * 10


def test_shift_moves_any_gene_to_any_place():
    wanted = {
        tuple(np.insert(np.delete(np.arange(5), gene), place, gene))
        for gene in range(5)
        for place in range(5)
    }
    assert set(map(tuple, Shift().mutate(GENOMES, search_on(None)))) == wanted


def test_redraw_changes_one_key():
    keys = GENOMES / 5
    assert ((Redraw().mutate(keys, search_on(None)) != keys).sum(axis=1) == 1).all()
