"""What the bridge hands to an operator in DEAP's style."""

import numpy as np
import pytest
from deap import tools
from deap.tools import emo

from evo.core.individuals import Individuals
from evo.operators.deap_bridge import BRIDGES, DeapMutation, DeapSelection, find_in_deap
from tests.points import Numbers, spy_on
from tests.searches import search_on


@pytest.mark.parametrize(
    ("genes", "bounds"), [([0.2, 2.5], (0, 1)), ([3, 7], (0, 7)), ([0, 0], (0, 1))]
)
def test_without_bounds_keys_range_to_one_and_integers_to_the_largest(genes, bounds):
    seen = []
    mutation = DeapMutation(
        function=lambda _, low, up: seen.append((low, up)), arguments={"low": None, "up": None}
    )
    mutation.mutate(np.array([genes]), search_on(Numbers()))
    assert seen == [bounds]


@pytest.mark.parametrize(("objectives", "value"), [(1, 0.3), (2, 3)])
def test_a_fitness_is_the_value_to_be_minimised_or_on_a_front_the_standing(objectives, value):
    seen, problem = [], Numbers()
    problem.value, problem.objective_count = lambda cost: cost / 10, objectives
    mutation = DeapMutation(function=lambda each: seen.append(each.fitness), arguments={})
    mutation.mutate_individuals(Individuals(np.ones((1, 2)), np.array([3])), search_on(problem))
    assert [(each.values, each.weights) for each in seen] == [((value,), (-1,))]


@pytest.mark.parametrize(
    ("function", "arguments", "genes", "child"),
    [
        (tools.cxOnePoint, {}, 1, [0]),
        (tools.cxOnePoint, {}, 2, [0, 1]),
        (tools.cxUniform, {"indpb": 1}, 1, [1]),
    ],
)
def test_only_a_crossover_that_cuts_needs_two_genes(function, arguments, genes, child):
    crossover = BRIDGES["crossover"](function=function, arguments=arguments)
    parents = np.zeros((1, genes), int), np.ones((1, genes), int)
    assert crossover.cross(*parents, search_on(Numbers()))[0].tolist() == [child]


@pytest.mark.parametrize(("share", "breeders"), [(0.01, 2), (0.25, 3), (1, 10)])
def test_the_share_that_breeds_is_rounded_up_to_two_or_more(share, breeders):
    selection = DeapSelection(function=tools.selBest, arguments={"share": share})
    assert set(selection.select(np.arange(10), 10, search_on(Numbers()))) == set(range(breeders))


@pytest.mark.parametrize("given", [None, [[0.25, 0.75], [1.0, 0.0]]])
def test_nsga3_gets_the_users_reference_points_or_else_finite_ones(monkeypatch, given):
    calls = spy_on(monkeypatch, emo, "associate_to_niche")
    selection = DeapSelection(
        function=tools.selNSGA3, arguments={"share": 0.5, "ref_points": given}
    )
    selection.select(np.arange(10), 10, search_on(Numbers()))
    [((_, points, *_), _)] = calls
    assert points.tolist() == (given or [[0.5, 0.5]])


def test_an_operator_is_found_under_its_own_kind_alone():
    assert find_in_deap("crossover", "deap.cxOnePoint") is tools.cxOnePoint
    assert find_in_deap("mutation", "deap.cxOnePoint") is None


def test_numpys_global_generator_follows_the_seed_of_the_search():
    mutation = DeapMutation(function=lambda _: np.random.random(2), arguments={})
    draws = [mutation.mutate(np.zeros((1, 2)), search_on(Numbers(), seed)) for seed in (1, 1, 2)]
    assert draws[0].tolist() == draws[1].tolist() != draws[2].tolist()
