import numpy as np
import pytest
from hypothesis import assume, given, settings

import evo
from evo.shop.benchmarks.samples import sample_problems
from evo.shop.improvers.propagation.search import Propagation
from evo.shop.improvers.propagation.windows import is_exact
from evo.shop.operators.common_order import CommonOrder
from evo.shop.parts import suits
from evo.shop.problem import Problem
from evo.testing import sample_instance
from experiments.comparison.peer import solve_with_cp_sat
from tests.searches import random_schedule, sampled, search_on
from tests.shops import brute_force_cost, problems, verified_value

FREE_ORDERS = ("open", "job", "flow")


@settings(max_examples=300)
@given(problems(FREE_ORDERS, most=4).filter(lambda p: p.operations < 9))
def test_a_proof_is_the_brute_force_optimum(problem):
    assume(is_exact(problem.shop))
    search = search_on(problem)
    schedule = Propagation(patience=200).improve(random_schedule(problem), search)
    verified_value(problem, schedule)
    assert problem.cost(schedule) == search.bound == brute_force_cost(problem)


@pytest.mark.parametrize("objective", ["makespan", "total-weighted-tardiness"])
@pytest.mark.parametrize("shop", FREE_ORDERS)
def test_a_proof_holds_with_shifts(shop, objective):
    for seed in range(3):
        problem = sampled(shop, 2, 2, seed, objective, releases=True, features=["shifts"])
        search = search_on(problem)
        Propagation(patience=200).improve(random_schedule(problem), search)
        assert search.best_cost == search.bound == brute_force_cost(problem)


def test_it_refuses_all_that_its_model_leaves_out():
    for problem in sample_problems(features=True):
        assert problem.features <= {"shifts"} or not suits(Propagation(), problem)


def test_nothing_is_proven_where_a_detour_is_quicker_than_the_direct_trip():
    far = ((0, 0, 50), (50, 0, 0), (50, 50, 0))
    job = evo.Job("A", tuple(evo.Operation(machine, 1) for machine in range(3)), transport=far)
    problem = Problem(evo.Instance("detour", "open", (job,), tuple(map(evo.Machine, "XYZ"))))
    search = search_on(problem)
    Propagation().improve(problem.build(np.array([1, 2, 0])), search)
    assert search.bound <= brute_force_cost(problem) == 3


@pytest.mark.parametrize(
    "instance",
    [
        *map(evo.read, ["tight-5x5-1", "tight-5x5-2", "job-7x6-1", "krone-6x4-3", "shojaei-4x4-1"]),
        sample_instance("open", 5, 4, 1, releases=True, breaks=True),
        sample_instance("job", 7, 6, 2, missing=True, breaks=True, transport=True),
        sample_instance("flow", 6, 4, 3, releases=True, breaks=True, transport=True),
    ],
    ids=lambda instance: instance.name,
)
def test_a_proof_agrees_with_cp_sat(instance):
    problem = Problem(instance)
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


@pytest.mark.parametrize(("shop", "jobs"), [("open", 70), ("open", 12), ("job", 70), ("flow", 12)])
@pytest.mark.parametrize("objective", ["makespan", "total-weighted-tardiness"])
def test_no_window_makes_a_shop_with_breaks_and_transport_worse(shop, jobs, objective):
    instance = sample_instance(shop, jobs, 12, 1, missing=True, breaks=True, transport=True)
    problem = Problem(instance, objective)
    search, schedules = search_on(problem), [random_schedule(problem)]
    for _ in range(30):
        schedules.append(Propagation(patience=2, failures=5).improve(schedules[-1], search))
    values = [verified_value(problem, schedule) for schedule in schedules]
    assert values == sorted(values, reverse=True)
    assert values[-1] < values[0]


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
