import pytest
from hypothesis import assume, given, settings

from evo.shop.model.bounds import preemptive_bound, trivial_bound, unit_time_estimate
from evo.shop.model.instance import Instance, Job, Machine, Operation
from evo.shop.problem import Problem
from tests.shops import brute_force_cost, problems


@settings(max_examples=600)
@given(problems(most=4))
def test_no_bound_exceeds_the_optimum(problem):
    assume(problem.operations <= 7)
    assert problem.lower_bound <= brute_force_cost(problem)


def test_trivial_bound_of_the_1993_example():
    times = [[85, 23, 39, 55], [85, 74, 56, 78], [3, 96, 92, 11], [67, 45, 70, 75]]
    assert trivial_bound(Problem(Instance.from_times(times)).shop) == 293


def test_preemptive_bound_counts_unavoidable_waiting():
    problem = Problem(Instance.from_times([[4, 1], [4, 1]]), "total-completion")
    assert preemptive_bound(problem.shop) == brute_force_cost(problem) == 13


def test_the_papers_bound_is_left_out_because_it_can_exceed_the_optimum():
    times = [[0, 0, 0, 1], [4, 0, 0, 0], [0, 5, 0, 0], [3, 1, 3, 1]]
    problem = Problem(Instance.from_times(times), "total-completion")
    assert problem.lower_bound <= brute_force_cost(problem) < preemptive_bound(problem.shop)


def test_a_far_due_date_and_a_large_weight_do_not_overflow():
    job = Job("A", (Operation(0, 5),), weight=15_000_000, due=10**12)
    shop = Instance("far", "open", (job,), (Machine("M"),))
    assert Problem(shop, "total-weighted-tardiness").lower_bound == 0


@pytest.mark.parametrize("size", [(2, 2), (3, 2), (4, 2), (2, 3)])
def test_the_estimate_is_exact_for_unit_times(size):
    problem = Problem(Instance.from_times([[1] * size[1]] * size[0]), "total-completion")
    assert unit_time_estimate(problem.shop) == brute_force_cost(problem)
