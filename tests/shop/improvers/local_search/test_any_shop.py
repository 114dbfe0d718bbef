"""Dispatching, the genes of choices and local search on shops with any features."""

from itertools import islice

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import evo
from evo.shop.constructors.dispatch import Dispatch
from evo.shop.constructors.priorities import NoisyPriorities
from evo.shop.encodings.orders import OperationPermutation, RandomKeys
from evo.shop.encodings.positions import Positions
from evo.shop.improvers.local_search.annealing import Annealing
from evo.shop.improvers.local_search.descent import Descent
from evo.shop.improvers.local_search.priority_search import PrioritySearch
from evo.shop.improvers.local_search.tabu import Tabu
from evo.shop.model.objectives import OBJECTIVES
from evo.shop.operators.common_order import CommonOrder
from evo.shop.problem import Problem
from tests.searches import first_schedule, random_schedule, sampled, search_on
from tests.shops import brute_force, brute_force_cost, general_problems, verified_value

# Under plan-distance it can pay to wait for a later operation's sake, which the oracle never does.
REGULAR = tuple(name for name in OBJECTIVES if name != "plan-distance")


@settings(max_examples=60)
@given(general_problems(), st.sampled_from(["non-delay", "active"]))
def test_every_rule_dispatches_a_verified_schedule(problem, generation):
    for schedule in islice(Dispatch(generation=generation).construct(search_on(problem)), 7):
        verified_value(problem, schedule)


@given(general_problems(), st.sampled_from([OperationPermutation(), RandomKeys(), Positions()]))
def test_genes_keep_the_order_and_the_choices(problem, encoding):
    schedule = problem.random_solutions(1, np.random.default_rng(0))[0]
    genome = encoding.encode(schedule, problem)
    assert (encoding.decode(genome, problem) == schedule).all()
    shuffled = np.random.default_rng(0).permutation(genome)
    verified_value(problem, encoding.decode(shuffled, problem))


@given(general_problems(), st.sampled_from([Annealing(moves=200), Tabu(moves=200, sample=3)]))
def test_a_walk_passes_through_verified_schedules_only(problem, walker):
    start = random_schedule(problem)
    best, last = walker.walk(start, search_on(problem, bound=-(2**62)), 0, 0)
    verified_value(problem, best)
    verified_value(problem, last)
    assert problem.cost(best) <= min(problem.cost(start), problem.cost(last))


@settings(max_examples=80)
@given(general_problems(objectives=REGULAR, most=3))
def test_annealing_reaches_the_optimum_and_no_bound_exceeds_it(problem):
    assume(problem.operations <= 6 and len(problem.plant.options) <= 9)
    overrun, value = brute_force(problem)
    search, annealing = search_on(problem), Annealing(moves=500, start_temperature=20.0)
    for start in problem.random_solutions(10, search.rng):
        search.offer(annealing.improve(start, search))
    assert problem.instance.in_units(problem.objective.overrun(search.best_cost)) == overrun
    assert verified_value(problem, search.best) == value
    assert problem.lower_bound <= search.best_cost


@pytest.mark.parametrize("improver", [Annealing(moves=4000), Tabu(moves=4000), Descent()])
def test_local_search_improves_on_a_dispatched_plant(improver):
    problem = Problem(evo.read("plant-10x5-1"), "total-completion")
    start = first_schedule(Dispatch(), problem)
    assert problem.cost(improver.improve(start, search_on(problem))) < problem.cost(start)


def test_tuned_rules_beat_the_papers_on_due_dates():
    problem = Problem(evo.read("plant-40x10-1"), "total-weighted-tardiness")
    papers = [first_schedule(Dispatch(rule=rule), problem) for rule in ("spt", "fcfs", "ect")]
    tuned = first_schedule(NoisyPriorities(), problem)
    assert problem.cost(tuned) < min(map(problem.cost, papers))


def test_dispatching_finishes_a_schedule_when_time_has_run_out():
    problem = Problem(evo.read("assembly-700x10-1"))
    schedule = next(Dispatch().construct(search_on(problem, deadline=0.0)))
    assert (problem.rebuilt(schedule) == schedule).all()


@pytest.mark.parametrize("shop", ["open", "job"])
def test_priority_search_goes_from_a_poor_schedule_to_the_optimum(shop):
    problem = sampled(shop, 3, 2, 1, "total-completion", releases=True)
    start = max((random_schedule(problem, seed) for seed in range(9)), key=problem.cost)
    search = search_on(problem)
    for _ in range(10):
        search.offer(PrioritySearch(delay=1.0).improve(start, search))
    assert search.best_cost == brute_force_cost(problem) < problem.cost(start)


def test_priority_search_improves_on_the_best_of_many_dispatched_schedules():
    problem = Problem(evo.read("brasel-15x10-1"), "total-completion")
    start = first_schedule(NoisyPriorities(), problem)
    improved = PrioritySearch(moves=2000).improve(start, search_on(problem))
    assert verified_value(problem, improved) < problem.cost(start)


def test_common_order_refuses_genes_that_are_places():
    with pytest.raises(evo.Unsuitable, match="positions"):
        CommonOrder().check_encoding(Positions(), sampled("open", 3, 3))


def test_the_papers_neighbourhoods_refuse_further_features():
    with pytest.raises(evo.Unsuitable, match="options only with the neighbourhood 'auto'"):
        Annealing(neighbourhood="api").check(Problem(evo.read("flexible-4x3-1")))
