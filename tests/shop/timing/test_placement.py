"""The placement rule against the oracle, and every builder against the rule or the verifier."""

from datetime import datetime, time

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evo.shop.model.instance import Instance, Job, Machine, Operation
from evo.shop.model.matching import solution_of
from evo.shop.model.real_time import Shift
from evo.shop.model.schedule import name_operations
from evo.shop.problem import Problem
from evo.shop.timing.general.append import feasible_order, new_workspace
from tests.oracle import Oracle
from tests.shops import general_problems, problems, verified_value

BUILDERS = ("append", "gap-filling", "non-delay")
FREE_ORDER = ("open", "job", "flow")
seeds = st.integers(0, 1000)


def order_and_choices(problem, seed):
    """Random plans, and random options or, for odd seeds, the builder's."""
    rng = np.random.default_rng(seed)
    choices = problem.choices_for(rng.random(len(problem.plant.plans)))
    if seed % 2 == 0:
        choices[choices != -1] = rng.integers(6, size=(choices != -1).sum())
    return rng.permutation(problem.operations).astype(np.int32), choices


@settings(max_examples=250)
@given(general_problems(objectives=("total-workload",)), seeds)
def test_the_rule_gives_the_times_that_counting_ticks_gives(problem, seed):
    order, choices = order_and_choices(problem, seed)
    schedule, oracle = problem.build(order, choices=choices), Oracle(problem.instance)
    operations, chosen = list(problem.instance.all_operations()), problem.choices_of(schedule)
    placed = []
    for number in feasible_order(problem.plant, new_workspace(problem.plant), order, choices):
        job, operation = operations[number]
        new = oracle.place(placed, job, operation, operation.options[chosen[number]])
        if new.start == new.end != schedule[number] and "changeovers" in problem.features:
            # It waits rather than share an instant with a later-listed operation without length.
            assert (new.option.machine, new.start, new.end) in [
                (each.option.machine, each.start, each.end) for each in placed
            ]
            new = new._replace(start=schedule[number], end=schedule[number])
        assert new.start == schedule[number]
        placed.append(new)
    assert sorted(oracle.rows(placed)) == sorted(
        name_operations(problem.instance, schedule.tolist())
    )


@pytest.mark.parametrize("builder", BUILDERS)
@settings(max_examples=150)
@given(data=st.data(), seed=seeds)
def test_any_order_and_choices_build_a_verified_schedule(builder, data, seed):
    problem = data.draw(general_problems() if builder == "append" else general_problems(FREE_ORDER))
    order, choices = order_and_choices(problem, seed)
    schedule = problem.build(order, builder, choices)
    verified_value(problem, schedule)
    cost = problem.cost(schedule)
    assert problem.lower_bound <= cost == problem.costs(order[None], builder, choices)[0]
    assert (problem.rebuilt(schedule) == schedule).all() or builder != "append"
    named = name_operations(problem.instance, schedule.tolist())
    assert solution_of(problem.instance, named) == schedule.tolist()


@pytest.mark.parametrize("builder", BUILDERS)
@settings(max_examples=150)
@given(data=st.data(), seed=seeds)
def test_the_builders_of_classic_shops_agree_with_the_rule(builder, data, seed):
    classic = data.draw(problems() if builder == "append" else problems(FREE_ORDER))
    general = Problem(classic.instance, f"1*{classic.objective.name}")
    assert (classic.is_classic, general.is_classic) == (True, False)
    order, _ = order_and_choices(general, seed)
    schedule = classic.build(order, builder)
    assert (general.build(order, builder) == schedule).all()
    assert general.cost(schedule) == classic.cost(schedule)


def test_a_long_pause_takes_no_step_for_each_cycle():
    oven = Machine("oven", 2, 1, breaks=((10**9, 10**9 + 30),))
    shop = Instance("long", "job", (Job("A", (Operation(0, 10**11, pausable=True),)),), (oven,))
    problem = Problem(shop)
    assert verified_value(problem, problem.build(np.arange(1))) == 15 * 10**10 + 29


def test_shifts_hold_beyond_the_rests_that_are_listed():
    nights = tuple(Shift(day, time(22), time(6)) for day in range(7))
    jobs = (Job("A", (Operation(0, 5), Operation(0, 5)), release=24 * 9000),)
    start = datetime.fromisoformat("2027-01-04T00:00")
    shop = Instance("late", "job", jobs, (Machine("M", shifts=nights),), start=start, unit="hours")
    assert (Problem(shop).build(np.arange(2)) - 24 * 9000).tolist() == [0, 22]
