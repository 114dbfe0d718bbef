from itertools import permutations

import numpy as np
import pytest

import evo
from evo.algorithms.differential import make_trials
from evo.runs.plan import make_plan
from tests.searches import search_on

GENOMES = np.random.default_rng(0).random((5, 400))


def trials(base, rate):
    return make_trials(search_on(None).stream(), GENOMES, base, 0.5, rate)


def test_a_mutant_adds_a_scaled_difference_to_a_third_member():
    for target, trial in enumerate(trials(-1, 1.0)):
        others = permutations(np.delete(GENOMES, target, axis=0), 3)
        assert any(np.allclose(trial, base + 0.5 * (plus - minus)) for base, plus, minus in others)


def test_the_base_can_be_one_given_member():
    for trial in trials(2, 1.0):
        pairs = permutations(GENOMES, 2)
        assert any(np.allclose(trial, GENOMES[2] + 0.5 * (plus - minus)) for plus, minus in pairs)


def test_a_trial_takes_genes_at_the_crossover_rate_and_always_one():
    assert (trials(-1, 0.0) != GENOMES).sum(axis=1).tolist() == [1] * 5
    assert (trials(-1, 0.3) != GENOMES).mean() == pytest.approx(0.3, abs=0.03)


def test_shojaeis_variant_keeps_its_rate_holds_ranks_and_changes_only_for_the_better():
    settings = {"preset": "shojaei-de", "objective": "weighted-mean-completion"}
    model = make_plan(evo.read("shojaei-5x3-1"), settings).model
    [algorithm], search = model.algorithms, search_on(model.problem)
    first = state = algorithm.start(search)
    for _ in range(10):
        before, state = state, algorithm.step(state, search)
        changed = (state["genomes"] != before["genomes"]).any(axis=1)
        assert (changed == (state["costs"] < before["costs"])).all()
    assert state["costs"].sum() < first["costs"].sum()
    assert 0.8 <= state["crossover_rate"] == first["crossover_rate"] <= 1
    assert np.allclose(np.sort(state["genomes"]) * 15, np.arange(15))


def test_genomes_other_than_keys_are_refused():
    with pytest.raises(evo.Unsuitable, match="real keys"):
        make_plan(evo.read("tai-os-4x4-1"), {"preset": "de", "encoding": "permutation"})
