from itertools import permutations

import numpy as np
import pytest

import evo
from evo.algorithms.trial_vectors import Donors, Rates, Strategy, leaders_for, make_trials
from evo.kernels.random import new_stream
from evo.runs.plan import make_plan
from tests.searches import search_on

GENOMES = np.random.default_rng(0).random((6, 400))
COSTS = np.array([5, 4, 0, 3, 1, 2])
BEST = GENOMES[2]


def trials(strategy, rate=1.0, retired=GENOMES[:0]):
    donors = Donors(GENOMES, leaders_for(strategy, COSTS, 0.1), retired)
    rates = Rates(np.full(6, 0.5), np.full(6, rate))
    stream = new_stream(np.random.default_rng(0))
    return make_trials(stream, Strategy.named(strategy), donors, rates)


@pytest.mark.parametrize(
    ("strategy", "mutants"),
    [
        ("rand/1", lambda x, a, b, c, d, e: [c + (a - b) / 2]),
        ("rand/2", lambda x, a, b, c, d, e: [c + (a - b + d - e) / 2]),
        ("best/1", lambda x, a, b, c, d, e: [BEST + (a - b) / 2]),
        ("best/2", lambda x, a, b, c, d, e: [BEST + (a - b + d - e) / 2]),
        ("current-to-rand/1", lambda x, a, b, c, d, e: [(x + c + a - b) / 2]),
        ("current-to-best/1", lambda x, a, b, c, d, e: [(x + BEST + a - b) / 2]),
        ("current-to-pbest/1", lambda x, a, b, c, d, e: (x + GENOMES[[2, 4]] + a - b) / 2),
    ],
)
def test_a_mutant_follows_its_strategys_formula(strategy, mutants):
    for target, trial in enumerate(trials(f"{strategy}/bin")):
        draws = permutations(np.delete(GENOMES, target, axis=0))
        possible = (each for draw in draws for each in mutants(GENOMES[target], *draw))
        assert any(np.allclose(trial, each) for each in possible)


def test_retired_members_lend_differences():
    assert trials("best/1/bin", retired=np.full((50, 400), 100.0)).mean() < -30


def test_a_trial_takes_genes_at_the_crossover_rate_and_always_one():
    assert (trials("rand/1/bin", 0.0) != GENOMES).sum(axis=1).tolist() == [1] * 6
    assert (trials("rand/1/bin", 0.3) != GENOMES).mean() == pytest.approx(0.3, abs=0.03)


def test_exponential_crossover_takes_one_run_of_genes():
    taken = trials("rand/1/exp", 0.9) != GENOMES
    assert (taken != np.roll(taken, 1, axis=1)).sum(axis=1).tolist() == [2] * 6
    assert taken.sum() > 12


def rotated_ellipsoid(x):
    return np.logspace(0, 4, 6) @ np.cumsum(x - 1) ** 2


@pytest.mark.parametrize("preset", ["jde", "l-shade"])
def test_adapting_the_rates_beats_a_poor_fixed_choice(preset):
    options = {"evaluations": 15_000, "seed": 1, "tracking": False}
    poor = {"crossover_low": 0.1, "crossover_high": 0.1}
    space = evo.Reals(-5, 5, 6)
    fixed = evo.minimize(rotated_ellipsoid, space, algorithm="de", settings=poor, **options)
    assert evo.minimize(rotated_ellipsoid, space, algorithm=preset, **options).value < (
        fixed.value / 100
    )


def test_l_shade_shrinks_evenly_with_the_budget():
    settings = {"preset": "l-shade", "population": 40, "restart": False}
    result = evo.minimize(
        rotated_ellipsoid, evo.Reals(-5, 5, 6), settings=settings, evaluations=2000, tracking=False
    )
    spent = result.history.evaluations.to_numpy()
    assert np.abs(np.diff(spent)[1:-1] - (40 - 36 * spent[:-3] / 2000)).max() <= 0.5
    assert len(result.population.values) == 4


@pytest.mark.parametrize("preset", ["jde", "l-shade"])
def test_they_improve_a_shops_random_keys(preset):
    result = evo.solve("tai-os-7x7-1", algorithm=preset, generations=150, seed=1, tracking=False)
    assert result.value < 0.93 * result.history.best[0]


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
