"""The verifier at the very edge of each rule, and against an oracle that counts ticks."""

from dataclasses import replace
from datetime import datetime, time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from evo.shop.model.instance import Changeover, Instance, Job, Machine, Operation, Planned
from evo.shop.model.real_time import Shift
from evo.shop.model.verifier import verify
from tests.oracle import Oracle

JOB = Job("A", (Operation(0, 5),))
MACHINES = Machine("x"), Machine("y")
TRANSPORT = (0, 9), (3, 0)


def shop_of(*jobs, machine=MACHINES[0], **fields):
    return Instance("s", "job", jobs, (machine, MACHINES[1]), **fields)


@pytest.mark.parametrize(("end", "overrun"), [(7, 0), (8, 0), (8.5, 0.5), (9, 1)])
@pytest.mark.parametrize("scale", [1, 10])
def test_a_job_may_end_on_its_deadline(end, overrun, scale):
    job = Job("A", (Operation(0, 5 * scale),), deadline=8 * scale)
    verdict = verify(shop_of(job, time_scale=scale), [("A", "x", end - 5, end)])
    assert (verdict.feasible, verdict.value) == (not overrun, end)
    assert (verdict.late_jobs, verdict.overrun) == (("A",) if overrun else (), overrun)
    assert type(verdict.value) is type(end)


@pytest.mark.parametrize(
    ("job", "machine", "cause"),
    [
        ({"release": 7}, {}, "release at 7"),
        ({"located_since": 7, "location": 0}, {}, "can be there, at 7"),
        ({"located_since": 4, "location": 1, "transport": TRANSPORT}, {}, "can be there, at 7"),
        ({}, {"ready": 7}, "the machine is free, at 7"),
        ({}, {"breaks": ((1, 7),)}, "into a break"),
        ({}, {"changeovers": (Changeover(None, "A", 7),)}, "changeover of 7"),
        ({}, {"changeovers": (Changeover(None, "A", 3),), "ready": 4}, "changeover of 3"),
        ({}, {"changeovers": (Changeover(None, "A", 3),), "breaks": ((1, 5),)}, "changeover of 3"),
    ],
)
def test_an_operation_may_start_at_its_earliest_time_and_no_sooner(job, machine, cause):
    shop = shop_of(replace(JOB, **job), machine=Machine("x", **machine))
    assert verify(shop, [("A", "x", 7, 12)]).feasible
    for start in (6, 6.5):
        [violation] = verify(shop, [("A", "x", start, start + 5)]).violations
        assert cause in violation


def test_a_job_may_start_as_the_one_that_it_comes_after_ends():
    shop = shop_of(JOB, Job("B", (Operation(1, 1), Operation(1, 1)), after=("A",)))

    def violations(start):
        rows = [("B", "y", start, start + 1), ("B", "y", start + 1, start + 2), ("A", "x", 0, 5)]
        return len(verify(shop, rows).violations)

    assert [violations(start) for start in (0, 4, 5)] == [1, 1, 0]


def test_messages_give_times_in_the_users_unit():
    shop = shop_of(replace(JOB, release=25), time_scale=10)
    [violation] = verify(shop, [("A", "x", 1, 1.5)]).violations
    assert "(1 to 1.5)" in violation and "release at 2.5" in violation


def test_the_time_between_shifts_is_named():
    machine = Machine("x", shifts=(Shift(0, time(8), time(16)),))
    monday = datetime.fromisoformat("2027-01-04T08:00")
    shop = shop_of(JOB, machine=machine, start=monday, unit="hours")
    assert verify(shop, [("A", "x", 3, 8)]).feasible
    assert "between two shifts" in verify(shop, [("A", "x", 4, 9)]).violations[0]


def test_of_plans_with_the_same_rows_the_one_with_the_best_value_counts():
    plans = [[Operation(0, 5, planned=Planned(0, start))] for start in (20, 3, 9)]
    shop = shop_of(Job.from_plans("A", plans))
    assert verify(shop, [("A", "x", 3, 8)], "plan-distance").value == 0


@given(
    st.sampled_from([(None, 0), (6, 2)]),
    st.sampled_from([(), ((3, 4),), ((2, 5), (9, 11))]),
    st.booleans(),
    st.integers(1, 3),
)
def test_an_operation_is_accepted_just_where_counting_ticks_accepts_it(cycle, breaks, pauses, work):
    job = Job("A", (Operation(0, work, pausable=pauses),))
    shop = shop_of(job, machine=Machine("x", *cycle, breaks))
    oracle = Oracle(shop)
    # Times are in halves of a tick here, since a user's may fall between two ticks.
    for start in range(24):
        for end in range(start + 1, start + 14):
            is_open = [oracle.is_open(0, half // 2) for half in range(start, end)]
            fits = is_open[0] and is_open[-1] if pauses else all(is_open)
            verdict = verify(shop, [("A", "x", start / 2, end / 2)])
            assert verdict.feasible == (fits and sum(is_open) == 2 * work)


@pytest.mark.parametrize(("start", "is_feasible"), [(2, True), (3, False), (5, True)])
def test_a_pausable_operation_without_length_may_only_touch_a_break(start, is_feasible):
    job = Job("A", (Operation(0, 0, pausable=True),))
    shop = shop_of(job, machine=Machine("x", breaks=((2, 5),)))
    assert verify(shop, [("A", "x", start, start)]).feasible == is_feasible


def test_operations_without_length_at_one_instant_count_in_either_order():
    shop = Instance.from_times([[0, 1], [0, 1]], "permutation-flow")
    last = [("J2", "M2", 1, 2), ("J1", "M2", 2, 3)]
    assert verify(shop, [("J1", "M1", 0, 0), ("J2", "M1", 0, 0), *last]).feasible
    assert not verify(shop, [("J1", "M1", 0, 0), ("J2", "M1", 1, 1), *last]).feasible
