"""The operators on numbers, against DEAP's and against the distributions that they state."""

import random

import numpy as np
import pytest
from deap import tools
from scipy import stats

import evo
from evo.operators.crossover import SimulatedBinary
from evo.operators.mutation import Reorder
from evo.operators.perturbation import Polynomial, Redraw, Step
from evo.operators.roulette import Proportional, fitness
from tests.points import Numbers, model_of
from tests.searches import search_on

DRAWS = 6000
BOX = evo.Reals([2, -30, 0, 0], [6, 10, 1, 1])


def search_in(space):
    return search_on(model_of({}, space=space).problem)


def follows(sample, distribution):
    return stats.kstest(sample, distribution).pvalue > 0.001


def test_sbx_crosses_half_of_the_genes_and_spreads_them_as_deap_does():
    mothers, fathers = np.full((DRAWS, 1), 1.0), np.full((DRAWS, 1), 4.0)
    daughters, sons = SimulatedBinary(eta=2).cross(mothers, fathers, search_in(BOX))
    crossed = daughters != mothers
    assert daughters + sons == pytest.approx(mothers + fathers)
    assert [crossed.mean(), np.mean(daughters > sons)] == pytest.approx([0.5, 0.25], abs=0.02)
    random.seed(0)
    theirs = tools.cxSimulatedBinary([1.0] * DRAWS, [4.0] * DRAWS, eta=2)
    assert follows(np.abs(daughters - sons)[crossed], np.abs(np.subtract(*theirs)))


@pytest.mark.parametrize(
    ("mutation", "space", "share"),
    [
        (Polynomial(), BOX, 1 - (3 / 4) ** 2),
        (Redraw(), BOX, 1 / 4),
        (Step(), evo.Integers(0, 1, 4), 1 - (3 / 4) ** 2),
    ],
)
def test_one_gene_changes_for_certain_and_each_as_often(mutation, space, share):
    search = search_in(space)
    genomes = search.problem.random_solutions(DRAWS, search.rng)
    changed = mutation.mutate(genomes, search) != genomes
    assert changed.any(axis=1).all()
    assert changed.mean(axis=0) == pytest.approx([share] * 4, abs=0.025)


def test_polynomial_steps_have_debs_density_and_stay_in_the_box():
    middle = np.array([4, -10, 0.5, 0.5])
    mutants = Polynomial(eta=3).mutate(np.tile(middle, (DRAWS, 1)), search_in(BOX))
    steps = ((mutants - middle) / [4, 40, 1, 1])[mutants != middle]
    # The density is (eta + 1) / 2 * (1 - |d|) ** eta, which is a beta's on either side of 0.
    beta, sizes = stats.beta(1, 4), np.abs(steps)
    assert follows(sizes[sizes < 0.5], lambda size: beta.cdf(size) / beta.cdf(0.5))
    ends = [np.mean(steps == -0.5), np.mean(steps == 0.5), np.mean(steps > 0)]
    assert ends == pytest.approx([beta.sf(0.5) / 2] * 2 + [0.5], abs=0.012)


def test_a_redrawn_gene_is_uniform_over_its_own_range():
    mutants = Redraw().mutate(np.full((DRAWS, 4), 99.0), search_in(BOX))
    for genes, (low, width) in zip(mutants.T, [(2, 4), (-30, 40)], strict=False):
        assert follows(genes[genes != 99], stats.uniform(low, width).cdf)


def test_integer_steps_are_log_uniform_either_way_and_wrap_around():
    mutants = Step().mutate(np.full((DRAWS, 1), 4), search_in(evo.Integers(3, 9, 1)))
    wanted = np.zeros(7)
    for length in range(1, 7):
        for step in (length, -length):
            wanted[(1 + step) % 7] += np.log((length + 1) / length) / np.log(7) / 2
    assert np.bincount(mutants[:, 0] - 3, minlength=7) / DRAWS == pytest.approx(wanted, abs=0.02)


def test_reorder_draws_its_three_moves_in_their_shares():
    genomes = np.tile(np.arange(300, dtype=np.int32), (2000, 1))
    mutants = Reorder(reversals=0.2, insertions=0.5).mutate(genomes, search_in(BOX))
    reversals = (np.diff(mutants) == -1).sum(axis=1) > 1
    swaps = (mutants != genomes).sum(axis=1) == 2
    assert [reversals.mean(), swaps.mean()] == pytest.approx([0.2, 0.3], abs=0.035)


@pytest.mark.parametrize(
    ("costs", "scaling", "wanted"),
    [
        ([-3e-9, 1e-9, -2e-9, np.inf], "window", [5, 1, 4, 1]),
        ([10.0, 14.0, 11.0, 12.0], "ceiling", [9, 5, 8, 7]),
        ([10.0, 14.0, 11.0, 12.0], "inverse-gap", [1, 1 / 5, 1 / 2, 1 / 3]),
        ([2.0, np.inf, 2.0], "window", [4, 1, 4]),
        ([np.inf, np.inf], "window", [1, 1]),
        ([-5, -2], "ceiling", [4, 1]),
        ([-9, -6], "inverse-gap", [1, 1 / 2]),
    ],
)
def test_fitness_is_positive_and_knows_no_unit_of_real_costs(costs, scaling, wanted):
    assert fitness(np.array(costs), scaling, -7) == pytest.approx(wanted)


@pytest.mark.parametrize(("elite", "first"), [(2, [3, 1]), (9, [3, 1, 0])])
def test_proportional_survival_begins_with_the_elite_and_fills_the_population(elite, first):
    costs = np.array([5, 2, 8, 1, 9])
    rows = Proportional(elite=elite).survivors(costs[:, None], costs, 3, search_on(Numbers()))
    assert len(rows) == 3 and rows[: len(first)].tolist() == first


@pytest.mark.parametrize(
    ("space", "crossover", "mutation", "neighbour"),
    [
        (BOX, "SimulatedBinary", "Polynomial", "Polynomial"),
        (evo.Integers(0, 5, 3), "UniformCrossover", "Step", "Step"),
        (evo.Permutations(4), "OrderCrossover", "Swap", "Reorder"),
    ],
)
def test_each_space_has_its_usual_operators(space, crossover, mutation, neighbour):
    [ga], [walk] = (model_of({"preset": p}, space=space).algorithms for p in ("ga", "annealing"))
    parts = ga.crossover, ga.mutation, walk.mutation
    assert [type(part).__name__ for part in parts] == [crossover, mutation, neighbour]
