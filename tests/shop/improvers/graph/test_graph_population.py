"""Crossovers, distance, Johnson's order, and how `auto` puts them together."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evo.core.stop import Budget
from evo.shop.benchmarks.families import generate
from evo.shop.improvers.graph.crossovers import Blend, Splice
from evo.shop.improvers.graph.johnson import Johnson, flows_one_way
from evo.shop.model.instance import Instance
from evo.shop.presets import preset_settings
from evo.shop.problem import Problem
from tests.searches import first_schedule, from_times, search_on
from tests.shops import brute_force_cost, general_problems, verified_value


def family(problem, seed, crossover):
    search = search_on(problem, seed)
    mother, father = problem.random_solutions(2, search.rng)
    return mother, father, crossover.child(mother, father, search)


def test_a_child_keeps_the_common_orders_and_lies_between_its_parents():
    problem = Problem(generate("job", 12, 6, 1))
    mother, father, child = family(problem, 1, Blend())
    for pair in combinations(range(problem.operations), 2):
        if len(set(problem.shop.machine[list(pair)])) == 1:
            orders = [each[pair[0]] < each[pair[1]] for each in (mother, father, child)]
            assert orders[2] in orders[:2]
    apart = problem.distances(np.array([mother, father, child]))
    assert 0 < max(apart[0, 2], apart[1, 2]) < 0.85 * apart[0, 1]


@pytest.mark.parametrize("seed", range(5))
def test_a_spliced_child_begins_as_one_parent_and_ends_as_the_other(seed):
    problem = from_times([[1]] * 40, shop="job")
    straight = np.arange(40)
    in_pairs = straight ^ 1
    parents = problem.build(straight), problem.build(in_pairs)
    order = problem.order_of(Splice().child(*parents, search_on(problem, seed))).tolist()
    cuts = [cut for cut in range(40) if order == [*straight[:cut], *in_pairs[cut:]]]
    assert len(cuts) == 1 and 8 <= cuts[0] <= 32


@given(general_problems(shops=("job",)), st.integers(0, 99), st.sampled_from([Blend(), Splice()]))
def test_a_child_is_feasible_and_takes_each_choice_from_a_parent(problem, seed, crossover):
    *parents, child = family(problem, seed, crossover)
    verified_value(problem, child)
    choices = np.array(parents)[:, problem.operations :]
    assert (choices == child[problem.operations :]).any(axis=0).all()


def test_distance_counts_places_on_machines():
    problem = from_times([[1], [2], [3]], shop="job")
    schedules = np.array(
        [problem.build(np.array(each)) for each in ([0, 1, 2], [2, 1, 0], [1, 0, 2])]
    )
    assert problem.distances(schedules).tolist() == [[0, 4, 2], [4, 0, 4], [2, 4, 0]]


def test_johnsons_order_is_optimal_on_two_machines():
    problem = Problem(Instance.from_times([[7, 3], [2, 6], [5, 8], [9, 4]], "flow"))
    assert problem.cost(first_schedule(Johnson(noise=0), problem)) == 26
    small = Problem(Instance.from_times([[7, 3], [2, 6], [5, 8]], "flow"))
    assert small.cost(first_schedule(Johnson(noise=0), small)) == brute_force_cost(small)


def test_only_a_shop_in_stages_flows_one_way():
    assert flows_one_way(Problem(generate("staged", 20, 10, 1)))
    assert not flows_one_way(Problem(generate("job", 20, 10, 1)))


def test_auto_sizes_the_population_from_the_budget():
    problem = Problem(generate("job", 30, 20, 1))
    short, medium, long = (
        preset_settings("auto", problem, Budget(seconds=seconds, islands=2))
        for seconds in (0.1, 10, 600)
    )
    assert short["population"] < medium["population"] < long["population"]
    assert short["improver.moves"] < medium["improver.moves"] < long["improver.moves"]
    assert long["migration.count"] == long["population"]
