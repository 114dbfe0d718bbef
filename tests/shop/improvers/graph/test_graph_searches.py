"""The searches on the graph, against brute force, CP-SAT and the placement rule."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evo.shop.benchmarks.families import generate
from evo.shop.improvers.graph import building
from evo.shop.improvers.graph.block_tabu import BlockTabu
from evo.shop.improvers.graph.frame import frame_of
from evo.shop.improvers.graph.path_annealing import PathAnnealing
from evo.shop.improvers.graph.path_tabu import PathTabu
from evo.shop.model.instance import Instance, Job, Machine, Operation
from evo.shop.parts import suits
from evo.shop.problem import Problem
from evo.testing import sample_instance
from experiments.comparison.peer import solve_with_cp_sat
from tests.searches import search_on
from tests.shops import brute_force_cost, general_problems, verified_value

GRAPH_FEATURES = ("options", "plans", "changeovers", "after", "starting-state")


def improved(improver, problem, seed=0):
    search = search_on(problem, seed)
    [first] = problem.random_solutions(1, search.rng)
    return first, improver.improve(first, search)


def reckoned_and_true_costs(improver, problem, seed):
    """Each record of a kernel, beside the cost that the placement rule gives its schedule."""
    pairs, consider = [], building.BestSchedule.consider

    def watch(best, record, sequence):
        pairs.append((record, problem.cost(building.schedule_of(problem, sequence))))
        consider(best, record, sequence)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(building.BestSchedule, "consider", watch)
        first, best = improved(improver, problem, seed)
    verified_value(problem, best)
    assert problem.cost(best) <= problem.cost(first)
    return pairs


@settings(max_examples=150)
@given(general_problems(shops=("job", "flow"), most=6), st.integers(0, 99))
def test_annealing_reckons_costs_as_the_placement_rule_does(problem, seed):
    [(reckoned, true)] = reckoned_and_true_costs(PathAnnealing(moves=300), problem, seed)
    assert reckoned == true


def test_annealing_reckons_costs_exactly_over_weeks_of_shifts():
    problem = Problem(generate("plant", 30, 6, 1), "total-completion+total-changeover")
    pairs = reckoned_and_true_costs(PathAnnealing(moves=3000), problem, 0)
    assert all(reckoned == true for reckoned, true in pairs)


@settings(max_examples=100)
@given(st.sets(st.sampled_from(GRAPH_FEATURES)), st.booleans(), st.integers(0, 10**6))
def test_tabu_search_reckons_makespans_as_the_placement_rule_does(features, transport, seed):
    shop = sample_instance(
        "job", 6, 4, seed, missing=True, releases=True, transport=transport, features=features
    )
    problem = Problem(shop)
    [(reckoned, true)] = reckoned_and_true_costs(BlockTabu(moves=200), problem, seed)
    # An operation without length may wait one tick for a changeover, which the graph leaves out.
    slack = (problem.plant.options["length"] == 0).sum() if "changeovers" in features else 0
    assert reckoned <= true <= max(reckoned + slack, shop.past.makespan)


@settings(max_examples=60)
@given(
    st.sampled_from(["job", "flow"]),
    st.sampled_from(["total-completion", "mean-flow-time", "total-weighted-tardiness"]),
    st.sampled_from([3, 20]),
    st.integers(0, 10**6),
)
def test_tabu_search_reckons_sums_as_the_placement_rule_does(kind, objective, jobs, seed):
    shop = sample_instance(kind, jobs, 4, seed, missing=True, releases=True, transport=True)
    [(reckoned, true)] = reckoned_and_true_costs(
        PathTabu(moves=100), Problem(shop, objective), seed
    )
    assert reckoned == true


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "improver", [BlockTabu(moves=300), PathAnnealing(moves=2000, acceptance=0.6)], ids=type
)
def test_a_search_reaches_the_optimum_of_brute_force(improver, seed):
    problem = Problem(generate("flexible", 3, 2, seed))
    costs = [problem.cost(improved(improver, problem, start)[1]) for start in range(5)]
    assert min(costs) == brute_force_cost(problem)


@pytest.mark.parametrize(
    ("improver", "family", "jobs", "objective"),
    [
        (BlockTabu(moves=2000), "job", 8, "makespan"),
        (BlockTabu(moves=2000), "staged", 7, "makespan"),
        (BlockTabu(moves=2000), "flexible", 5, "makespan"),
        (BlockTabu(moves=2000), "changeovers", 3, "makespan"),
        (BlockTabu(moves=2000), "assembly", 6, "makespan"),
        (PathAnnealing(moves=6000), "job", 6, "total-completion"),
        (PathTabu(moves=6000, tenure=4), "job", 6, "total-completion"),
        (PathAnnealing(moves=6000), "changeovers", 2, "makespan+total-changeover"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_search_reaches_the_optimum_that_cp_sat_proves(improver, family, jobs, objective):
    problem = Problem(generate(family, jobs, 5, 1), objective)
    optimum = solve_with_cp_sat(problem.instance, objective, 60, workers=1)
    runs = [improved(improver, problem, start) for start in range(15)]
    first, best = min(runs, key=lambda run: problem.cost(run[1]))
    assert optimum.proven
    assert problem.value(first) > verified_value(problem, best) == optimum.value


def test_tabu_search_puts_an_earlier_release_at_the_front_of_the_path():
    jobs = (Job("late", (Operation(0, 5),), release=4), Job("early", (Operation(0, 3),)))
    problem = Problem(Instance("one machine", "job", jobs, (Machine("M"),)))
    best = BlockTabu(moves=5).improve(problem.build(np.arange(2)), search_on(problem))
    assert problem.cost(best) == 9


def test_times_beyond_32_bits_get_wider_nodes():
    jobs = (Job("far", (Operation(0, 5),), release=2**31),)
    problem = Problem(Instance("far", "job", jobs, (Machine("M"),)))
    graph = building.graph_of(problem, problem.build(np.arange(1)))
    assert graph.nodes["job_gap_before"][0] == 2**31
    assert frame_of(Problem(generate("job", 2, 2, 1))).graph.nodes.itemsize == 64


def test_tabu_search_refuses_what_its_estimates_cannot_see():
    assert not suits(BlockTabu(), Problem(sample_instance("job", 3, 3, 1, breaks=True)))
    assert not suits(BlockTabu(), Problem(generate("job", 3, 3, 1), "total-completion"))
    with_breaks = sample_instance("job", 3, 3, 1, breaks=True)
    assert not suits(PathTabu(), Problem(with_breaks, "total-completion"))
    for objective in "makespan", "makespan+total-completion":
        assert not suits(PathTabu(), Problem(generate("job", 3, 3, 1), objective))
