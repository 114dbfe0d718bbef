"""Each inserter against the placement rule, which `Problem.costs` applies."""

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from evo.shop.improvers.flow.insertion.by_rule import ByRule
from evo.shop.improvers.flow.insertion.classic import OneByOne
from evo.shop.improvers.flow.insertion.inserters import new_inserter, place_last
from evo.shop.improvers.flow.insertion.makespan import HeadsAndTails
from evo.shop.improvers.flow.insertion.sums import InLanes
from evo.shop.model.objectives import OBJECTIVES
from tests.flow_shops import LARGE_NUMBERS, later, with_jobs
from tests.searches import sampled
from tests.shops import general_problems

SEEDS = st.integers(0, 10**6)
IN_LANES = [name for name in OBJECTIVES if name != "plan-distance"]


def assert_finds_the_first_best_position(problem, seed):
    inserter, rng = new_inserter(problem), np.random.default_rng(seed)
    # The second sequence meets what the first has left in the inserter.
    for _ in range(2):
        sequence = rng.permutation(problem.jobs).astype(np.int32)
        trials = [np.insert(sequence[:-1], place, sequence[-1]) for place in range(problem.jobs)]
        costs = problem.costs(problem.operations_of(np.array(trials)))
        assert place_last(inserter, sequence)[0] == costs.argmin()
    return inserter


@st.composite
def regular_problems(draw, objectives, features):
    problem = sampled(
        "permutation-flow",
        draw(st.sampled_from((1, 2, 5, 16, 17, 33, 40))),
        draw(st.integers(1, 4)),
        draw(SEEDS),
        draw(objectives),
        releases=draw(st.booleans()),
        features=[name for name in features if draw(st.booleans())],
    )
    is_moved = "deadline" not in problem.features and draw(st.booleans())
    return with_jobs(problem, later) if is_moved else problem


@settings(max_examples=60)
@given(regular_problems(st.just("makespan"), ["changeovers"]), SEEDS)
def test_heads_and_tails_agree_with_the_rule(problem, seed):
    assert isinstance(assert_finds_the_first_best_position(problem, seed), HeadsAndTails)


SUMS = st.lists(st.sampled_from(IN_LANES), min_size=1, max_size=3).map("+3*".join)


@settings(max_examples=150)
@given(regular_problems(SUMS, ["changeovers", "deadline"]), SEEDS)
def test_lanes_agree_with_the_rule_under_every_objective(problem, seed):
    assume(problem.objective.name != "makespan" or "deadline" in problem.features)
    assert isinstance(assert_finds_the_first_best_position(problem, seed), InLanes)


@settings(max_examples=60)
@given(general_problems(["permutation-flow"]), SEEDS)
def test_any_flow_shop_agrees_with_the_rule(problem, seed):
    assume("after" not in problem.features)
    assert_finds_the_first_best_position(problem, seed)


@pytest.mark.parametrize("objective", ["makespan", "weighted-mean-completion"])
@pytest.mark.parametrize("features", [{"missing": True, "breaks": True}, {"transport": True}])
def test_a_classic_shop_that_is_not_regular_agrees_with_the_rule(objective, features):
    problem = sampled("permutation-flow", 17, 4, 1, objective, **features)
    assert isinstance(assert_finds_the_first_best_position(problem, 1), OneByOne)


@pytest.mark.parametrize("change", LARGE_NUMBERS)
@pytest.mark.parametrize(
    "objective", ["makespan", "weighted-mean-completion", "total-weighted-tardiness"]
)
def test_large_numbers_change_no_answer(objective, change):
    problem = with_jobs(sampled("permutation-flow", 20, 4, 3, objective, releases=True), change)
    for seed in range(5):
        assert_finds_the_first_best_position(problem, seed)


@pytest.mark.parametrize("seed", range(5))
def test_a_job_goes_to_the_best_position_that_precedence_allows(seed):
    problem = sampled("permutation-flow", 8, 3, seed, "total-completion", features=["after"])
    inserter, jobs = new_inserter(problem), problem.instance.jobs
    assert isinstance(inserter, ByRule)

    def is_allowed(sequence):
        names = [jobs[job].name for job in sequence]
        return all(set(jobs[job].after) <= set(names[:k]) for k, job in enumerate(sequence))

    feasible = problem.job_order_of(problem.build(np.arange(problem.operations)))
    for place, job in enumerate(feasible):
        others = np.delete(feasible, place)
        trials = [np.insert(others, k, job) for k in range(problem.jobs)]
        costs = problem.costs(problem.operations_of(np.array(list(filter(is_allowed, trials)))))
        position, cost = place_last(inserter, np.append(others, job))
        assert is_allowed(trials[position])
        assert cost == costs.min()
