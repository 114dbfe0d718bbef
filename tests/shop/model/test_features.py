"""The features beyond format 1, on examples small enough to work out by hand."""

from dataclasses import replace
from datetime import datetime, time

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from evo.errors import InputError
from evo.shop.benchmarks.sample_features import SAMPLE_FEATURES
from evo.shop.benchmarks.samples import sample_instance
from evo.shop.model.instance import Changeover, Instance, Job, Machine, Operation, Option, Planned
from evo.shop.model.real_time import Clock, Shift
from evo.shop.model.schedule import name_operations
from evo.shop.model.verifier import verify
from evo.shop.problem import Problem

TURNING = Operation.from_options([Option(0, 40), Option(1, 55)])
WHEEL = Job(
    "wheel", (TURNING, Operation(2, 90, pausable=True)), due=200, family="steel", deadline=170
)
GEARBOX = Job.from_plans(
    "gearbox",
    [[Operation(0, 30)], [Operation(1, 10), Operation(2, 10)]],
    weight=3,
    due=185,
    family="brass",
    after=("wheel",),
)
CHANGEOVERS = Changeover("steel", "brass", 15), Changeover(None, "steel", 2)
MACHINES = (
    Machine("lathe-1", breaks=((50, 160),), changeovers=CHANGEOVERS),
    Machine("lathe-2"),
    Machine("oven", breaks=((100, 130),)),
)
GEARS = Instance("gears", "job", (WHEEL, GEARBOX), MACHINES)
ROWS = [("wheel", "lathe-1", 2, 42), ("wheel", "oven", 42, 162), ("gearbox", "lathe-1", 167, 197)]
MONDAY = datetime.fromisoformat("2027-01-04T08:00")


def test_the_rule_combines_changeovers_pauses_and_precedence():
    problem = Problem(GEARS)
    schedule = problem.build(np.arange(5)[::-1], choices=np.array([0, 0, 0, -1, -1]))
    assert list(name_operations(GEARS, schedule.tolist())) == ROWS
    assert problem.completions(schedule).tolist() == [162, 197]


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("maximum-lateness", 12),
        ("weighted-tardy-jobs", 3),
        ("total-changeover", 17),
        ("total-workload", 160),
        ("largest-workload", 90),
        ("makespan+2*total-completion", 915),
        ("0.5*makespan + total-changeover*1e+1 + 0*total-workload", 268.5),
    ],
)
def test_each_objective_has_its_value(objective, value):
    assert verify(GEARS, reversed(ROWS), objective).value == value


@pytest.mark.parametrize(
    ("index", "row", "cause"),
    [
        (0, ("wheel", "lathe-1", 1, 41), "changeover of 2"),
        (0, ("wheel", "lathe-2", 2, 42), "should take 55"),
        (1, ("wheel", "oven", 42, 132), "should take 90 of the machine's open time"),
        (2, ("gearbox", "lathe-1", 166, 196), "changeover of 15"),
        (2, ("gearbox", "lathe-2", 170, 180), "is not scheduled"),
    ],
)
def test_the_verifier_names_what_is_broken(index, row, cause):
    rows = [*ROWS[:index], row, *ROWS[index + 1 :]]
    assert cause in " ".join(verify(GEARS, rows).violations)


def test_a_job_waits_for_those_it_comes_after():
    rows = [*ROWS[:2], ("gearbox", "lathe-2", 161, 171), ("gearbox", "oven", 171, 181)]
    [violation] = verify(GEARS, rows).violations
    assert "before job 'wheel' is complete, at 162" in violation


def test_a_pause_cannot_come_first():
    shop = Instance(
        "s",
        "job",
        (Job("A", (Operation(0, 5, pausable=True),)),),
        (Machine("x", breaks=((0, 9),)),),
    )
    assert verify(shop, [("A", "x", 9, 14)]).feasible
    assert "is closed" in verify(shop, [("A", "x", 8, 14)]).violations[0]


def test_a_missed_deadline_stands_apart_and_leaves_the_value():
    rows = [
        ("wheel", "lathe-2", 0, 55),
        ("wheel", "oven", 55, 175),
        ("gearbox", "lathe-1", 175, 205),
    ]
    verdict = verify(GEARS, rows)
    assert (verdict.violations, verdict.value) == ((), 205)
    assert (verdict.feasible, verdict.late_jobs, verdict.overrun) == (False, ("wheel",), 5)


def test_plans_with_the_same_rows_are_told_apart():
    plans = [[Operation(0, 5, family=family)] for family in ("steel", "brass")]
    shop = Instance("s", "job", (Job.from_plans("A", plans),), (replace(MACHINES[0], breaks=()),))
    assert verify(shop, [("A", "lathe-1", 0, 5)]).feasible
    named = name_operations(shop, [2, 0, 0, -1])
    assert verify(shop, named, "total-changeover").value == 2


def test_lateness_can_be_negative():
    problem = Problem(replace(GEARS, jobs=(WHEEL, Job("brass", ()))), "maximum-lateness")
    cost = problem.cost(problem.build(np.arange(2)))
    assert problem.objective.value(problem.lower_bound) <= problem.objective.value(cost) == -38


def test_an_operation_can_wait_to_stay_as_planned():
    job = Job("A", (Operation(0, 5, planned=Planned(0, 20)),))
    problem = Problem(Instance("s", "job", (job,), (Machine("M"),)), "makespan+2*plan-distance")
    assert problem.build(np.arange(1)).tolist() == [20]
    assert problem.cost(np.array([0])) == 45


@given(st.lists(st.tuples(st.integers(0, 10**13), st.integers(0, 10**12)), min_size=2, max_size=2))
def test_the_least_overrun_always_costs_least(pairs):
    jobs = tuple(Job(name, (Operation(0, 10**12),), deadline=10**12) for name in "ABCD")
    objective = Problem(
        Instance("vast", "job", jobs, (Machine("M"),)), "total-completion"
    ).objective
    (low, cost), (high, other) = sorted(pairs)
    assert objective.overrun(objective.folded(cost, low)) == low
    assert low == high or objective.folded(cost, low) < objective.folded(other, high) < 2**62


def test_ticks_and_dates_convert_both_ways():
    clock = Clock(MONDAY, "hours", 4)
    assert clock.to_datetime(9).isoformat() == "2027-01-04T10:15:00"
    assert clock.to_ticks(clock.to_datetime(9)) == 9
    assert clock.scale_for([Shift(0, time(8, 20), time(12))]) == 3


def with_wheel(**fields):
    return replace(GEARS, jobs=(replace(WHEEL, **fields), GEARBOX))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: with_wheel(after=("gearbox",)), "in a cycle"),
        (lambda: with_wheel(after=("gearbx",)), "did you mean 'gearbox'"),
        (lambda: with_wheel(family="stele"), "unknown family 'steel'"),
        (lambda: with_wheel(deadline=159), "even alone, as it cannot be complete before 160"),
        (lambda: Operation.from_options([]), "no options"),
        (lambda: replace(GEARS, shop="flow"), "make the shop 'job'"),
        (lambda: replace(GEARS, start=MONDAY), "needs a 'unit'"),
        (lambda: Problem(GEARS, "makespan-2*total-completion"), "cannot read the objective"),
        (lambda: Problem(GEARS, "makespan+total-changover"), "did you mean 'total-changeover'"),
        (lambda: Problem(GEARS, "0*makespan"), "every factor"),
        (lambda: Problem(GEARS, "1e-30*makespan+total-workload"), "fewer digits"),
        (lambda: Problem(GEARS, "plan-distance"), "needs an earlier plan"),
    ],
)
def test_bad_input_gets_one_message(make, cause):
    with pytest.raises(InputError, match=cause):
        make()


def test_every_feature_changes_the_digest():
    sets = [(), *((name,) for name in SAMPLE_FEATURES)]
    digests = {sample_instance("job", 5, 3, 1, features=each).digest for each in sets}
    assert len(digests) == len(sets)
