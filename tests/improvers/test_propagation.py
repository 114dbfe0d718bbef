import numpy as np
import pytest
from hypothesis import given, settings

import evo
from evo.improvers.propagation import Propagation
from evo.operators.common_order import CommonOrder
from evo.shop.problem import Problem
from experiments.comparison.peer import solve_with_cp_sat
from tests.searches import random_schedule, search_on
from tests.shops import brute_force_cost, problems, verified_value

FREE_ORDERS = ("open", "job", "flow")


@settings(max_examples=60)
@given(problems(FREE_ORDERS, ("makespan",), most=3, plain=True).filter(lambda p: p.operations < 9))
def test_a_proof_is_the_brute_force_optimum(problem):
    search = search_on(problem)
    schedule = Propagation(patience=200).improve(random_schedule(problem), search)
    verified_value(problem, schedule)
    assert problem.cost(schedule) == search.bound == brute_force_cost(problem)


@pytest.mark.parametrize("name", ["tight-5x5-1", "tight-5x5-2", "job-7x6-1", "krone-6x4-3"])
def test_a_proof_agrees_with_cp_sat(name):
    problem = Problem(evo.read(name))
    search = search_on(problem)
    Propagation(patience=200, failures=5000).improve(random_schedule(problem), search)
    answer = solve_with_cp_sat(problem.instance, "makespan", 60, workers=1)
    assert answer.proven
    assert search.best_cost == search.bound == answer.value


@pytest.mark.parametrize("name", ["brasel-80x3-1", "brasel-3x80-1", "brasel-40x40-1", "job-70x4-1"])
def test_a_shop_too_large_for_one_network_is_searched_in_windows(name):
    problem = Problem(evo.read(name))
    search, start = search_on(problem, bound=problem.lower_bound), random_schedule(problem)
    search.target = problem.cost(start) * 99 // 100
    schedule = Propagation().improve(start, search)
    assert (
        problem.lower_bound
        == search.bound
        <= verified_value(problem, schedule)
        < problem.cost(start)
    )


def test_children_keep_every_order_that_their_parents_share():
    problem = Problem(evo.read("tight-5x5-1"))
    search = search_on(problem)
    mothers, fathers = search.rng.permuted(np.tile(np.arange(25), (2, 10, 1)), axis=2)

    def precedes(genomes):
        positions = np.argsort(genomes)
        return positions[:, :, None] < positions[:, None, :]

    for children in CommonOrder().cross(mothers, fathers, search):
        assert precedes(children)[precedes(mothers) & precedes(fathers)].all()
        assert (children != mothers).any(axis=1).all()
