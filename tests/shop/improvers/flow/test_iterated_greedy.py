import numpy as np
import pytest
from hypothesis import given, settings

import evo
from evo.kernels.random import new_stream
from evo.shop.improvers.flow import iterated_greedy
from evo.shop.improvers.flow.insertion.inserters import new_inserter
from evo.shop.improvers.flow.iterated_greedy import IteratedGreedy
from evo.shop.improvers.flow.neh import Neh
from tests.flow_shops import all_but_one_later, cost_by_hand, later, optimum_by_hand, with_jobs
from tests.searches import first_schedule, random_schedule, sampled, search_on
from tests.shops import brute_force, general_problems, verified_value


def improved(problem, start, **parameters):
    return IteratedGreedy(**parameters).improve(start, search_on(problem))


@pytest.mark.parametrize("features", [[], ["changeovers"]])
@pytest.mark.parametrize("objective", ["makespan", "total-completion", "total-weighted-tardiness"])
def test_it_improves_a_poor_sequence_to_the_best_of_all(objective, features):
    problem = sampled("permutation-flow", 7, 4, 5, objective, releases=True, features=features)
    start = random_schedule(problem)
    found = problem.job_order_of(improved(problem, start))
    assert cost_by_hand(problem, found) == optimum_by_hand(problem) < problem.cost(start)


@pytest.mark.parametrize("partial_search", [False, True])
def test_it_improves_neh_to_a_published_optimum(partial_search):
    problem = evo.Problem(evo.read("tai-fs-20x10-1"))
    start = first_schedule(Neh(), problem)
    found = improved(problem, start, passes=3000, removed=4, partial_search=partial_search)
    assert (problem.cost(start), verified_value(problem, found)) == (1680, 1582)


@settings(max_examples=40)
@given(general_problems(["permutation-flow"], most=4))
def test_it_finds_the_optimum_with_any_features(problem):
    found = improved(problem, random_schedule(problem), passes=100)
    if "plan-distance" not in problem.features:
        assert verified_value(problem, found) == brute_force(problem)[1]
    verified_value(problem, found)


@pytest.mark.parametrize("features", [[], ["changeovers"]])
@pytest.mark.parametrize("jobs", [1, 2, 9, 36])
def test_a_step_in_lanes_makes_the_best_move_of_its_block(jobs, features):
    problem = sampled("permutation-flow", jobs, 3, jobs, releases=True, features=features)
    inserter, rng = new_inserter(problem), np.random.default_rng(1)
    lanes = inserter.lane_heads.shape[1]
    state = iterated_greedy._new_state(rng.permutation(jobs).astype(np.int32), lanes)
    rules, origin = iterated_greedy._Rules(2, 0.0, False), problem.shop.release.min()
    for _ in range(8):
        before, state.now["failures"] = state.trial.copy(), 0
        iterated_greedy._take_steps(inserter, new_stream(rng), rules, state, 1)
        places = np.flatnonzero(before // lanes == state.groups[state.now["turn"]])
        moves = [np.insert(np.delete(before, a), b, before[a]) for a in places for b in range(jobs)]
        least = problem.costs(problem.operations_of(np.array(moves))).min()
        assert cost_by_hand(problem, state.trial) == least == state.now["trial_cost"] + origin


@pytest.mark.parametrize("objective", ["makespan", "mean-flow-time", "total-weighted-tardiness"])
def test_auto_finds_the_same_sequence_in_unix_seconds(objective):
    problem = sampled("permutation-flow", 30, 10, 1, objective, releases=True)

    def sequence(instance):
        result = evo.solve(instance, objective=objective, generations=2, seed=1, tracking=False)
        return [each.job for each in sorted(result.operations, key=lambda each: each.start)]

    assert sequence(with_jobs(problem, later).instance) == sequence(problem.instance)


def test_a_far_release_does_not_hide_the_other_jobs():
    problem = sampled("permutation-flow", 7, 4, 2, "total-completion", releases=True)
    problem = with_jobs(problem, all_but_one_later)
    assert problem.cost(improved(problem, random_schedule(problem))) == optimum_by_hand(problem)
