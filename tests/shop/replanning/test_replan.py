import json
from dataclasses import replace
from datetime import datetime

import pytest

import evo
from evo.shop.model.instance import Changeover, Instance, Job, Machine, Operation, Option
from evo.shop.model.schedule import ScheduledOperation

SAW, DRILL = Machine("saw"), Machine("drill")
SHAFT = Job("shaft", (Operation(0, 10), Operation(1, 10)))
PLATE = Job("plate", (Operation(0, 10), Operation(1, 5)))


def rows(*listed):
    return [ScheduledOperation(*row) for row in listed]


PREVIOUS = rows(
    *(("shaft", "saw", 0, 10), ("shaft", "drill", 10, 20)),
    *(("plate", "saw", 10, 20), ("plate", "drill", 20, 25)),
)


def shop(*jobs, machines=(SAW, DRILL), kind="job", **fields):
    return Instance("works", kind, jobs, machines, **fields)


def replan(instance, now, previous=PREVIOUS, **arguments):
    arguments = {"generations": 3, "seed": 1, "tracking": False} | arguments
    result = evo.replan(instance, previous, now=now, **arguments)
    assert not evo.verify(evo.read(instance), result.operations).violations
    return result


def kinds(result):
    return [(change.job, change.step, change.kind) for change in result.changes.operations]


@pytest.mark.parametrize("kind", ["job", "flow", "permutation-flow"])
def test_a_rush_order_goes_ahead_of_all_that_has_not_started(kind):
    rush = Job("rush", (Operation(0, 2), Operation(1, 1)), due=0)
    result = replan(shop(SHAFT, PLATE, rush, kind=kind), 5, objective="total-weighted-tardiness")
    assert result.operations[0] == PREVIOUS[0] and result.operations[4] == ("rush", "saw", 10, 12)
    # In one order of the jobs, it cannot pass the shaft on the drill.
    assert result.value == (21 if kind == "permutation-flow" else 13)
    assert (result.changes.frozen, result.changes.new) == (1, 2)
    assert result.changes.moved == sum(
        a != b for a, b in zip(PREVIOUS, result.operations, strict=False)
    )


def test_a_cancelled_job_frees_its_machine_from_now_on():
    result = replan(shop(PLATE), 4)
    assert result.operations == (("plate", "saw", 4, 14), ("plate", "drill", 14, 19))
    assert (result.changes.dropped, result.changes.moved, result.status) == (2, 2, "optimal")


def test_stability_keeps_operations_where_they_were_unless_moving_pays():
    steady, quick = (replan(shop(PLATE), 4, stability=factor) for factor in (1, 0.1))
    assert list(steady.operations) == PREVIOUS[2:] and steady.value == 25
    assert (quick.objective, quick.value) == ("makespan+0.1*plan-distance", 19 + 0.1 * 12)


def test_an_operation_under_way_that_takes_longer_keeps_its_start():
    result = replan(shop(replace(SHAFT, operations=(Operation(0, 13), Operation(1, 10))), PLATE), 5)
    assert result.operations[0] == ("shaft", "saw", 0, 13) and result.value == 28
    assert kinds(result)[0] == ("shaft", 1, "retimed")


@pytest.mark.parametrize(
    ("pausable", "expected", "kind"), [(True, (0, 13), "retimed"), (False, (8, 18), "restarted")]
)
def test_a_breakdown_pauses_an_operation_or_has_it_done_again(pausable, expected, kind, caplog):
    job = replace(SHAFT, operations=(Operation(0, 10, pausable=pausable), Operation(1, 10)))
    result = replan(shop(job, PLATE, machines=(Machine("saw", breaks=((5, 8),)), DRILL)), 5)
    assert (result.operations[0][2:], kinds(result)[0]) == (expected, ("shaft", 1, kind))
    assert "rules out" not in caplog.text


def test_finished_work_that_the_shop_rules_out_is_planned_again_with_a_warning(caplog):
    result = replan(shop(SHAFT, PLATE, machines=(Machine("saw", breaks=((5, 8),)), DRILL)), 12)
    assert [row.start < 12 for row in result.operations] == [False, False, True, False]
    assert "rules out 1 of the operations" in caplog.text


def test_a_changeover_and_a_trip_that_are_under_way_go_on():
    saw = Machine("saw", changeovers=(Changeover("shaft", "plate", 4),))
    drilling = Operation.from_options([Option(1, 10), Option(0, 50)])
    shaft = Job("shaft", (Operation(0, 10), drilling), transport=((0, 3), (3, 0)))
    previous = rows(PREVIOUS[0], ("shaft", "drill", 13, 23), ("plate", "saw", 14, 24))
    instance = shop(shaft, Job("plate", (Operation(0, 10),)), machines=(saw, DRILL))
    assert list(replan(instance, 12, previous).operations) == previous


def test_a_job_may_change_to_a_plan_that_begins_as_it_has():
    plans = [SHAFT.operations, (Operation(1, 1),), (Operation(0, 10), Operation(0, 3))]
    result = replan(shop(Job.from_plans("shaft", plans)), 5)
    assert result.operations == (PREVIOUS[0], ("shaft", "saw", 10, 13))
    assert result.operations[0].plan == 3


def test_operations_that_a_route_gains_and_loses_are_told_from_those_it_keeps():
    route = Operation(1, 10), Operation(2, 1)
    instance = shop(Job("shaft", route), PLATE, machines=(SAW, DRILL, Machine("oven")))
    result = replan(instance, 15)
    assert result.operations[:2] == (PREVIOUS[1], ("shaft", "oven", 20, 21))
    assert (kinds(result), result.changes.dropped) == ([("shaft", 2, "new")], 1)


@pytest.mark.parametrize("objective", ["makespan", "mean-flow-time", "largest-workload"])
def test_when_all_has_started_the_plan_stays(objective):
    result = replan(shop(SHAFT, PLATE), 100, objective=objective)
    assert list(result.operations) == PREVIOUS and result.changes.frozen == 4
    assert result.value == evo.verify(shop(SHAFT, PLATE), PREVIOUS, objective).value


def test_starts_may_be_finer_than_any_time_of_the_shop():
    result = replan(shop(PLATE), 3, rows(("plate", "saw", 2.5, 12.5), ("plate", "drill", 20, 25)))
    assert result.operations == (("plate", "saw", 2.5, 12.5), ("plate", "drill", 12.5, 17.5))


def test_a_deadline_that_is_out_of_reach_by_now_is_reported():
    result = replan(shop(SHAFT, replace(PLATE, deadline=16)), 5)
    assert (result.status, result.late_jobs) == ("deadline-missed", ("plate",))


def test_an_objective_of_ones_own_sees_the_whole_schedule():
    result = replan(shop(SHAFT, PLATE), 15, objective=lambda starts, problem: int(starts.sum()))
    assert result.value == 0 + 10 + 10 + 20


def test_a_front_trades_the_makespan_for_the_distance():
    result = replan(shop(PLATE), 4, objective=["makespan", "plan-distance"])
    assert (result.front[0].values, result.front[-1].values) == ((19, 12), (25, 0))
    assert list(result.front[-1].operations) == PREVIOUS[2:]


def test_a_search_can_go_on_from_a_replanning_but_not_from_another_past():
    first = replan(shop(SHAFT, PLATE), 15)
    assert replan(shop(SHAFT, PLATE), 15, start_from=first).value == first.value
    with pytest.raises(evo.InputError, match="does not continue the previous plan"):
        replan(shop(SHAFT, PLATE), 21, start_from=replan(shop(PLATE), 4))


def test_no_proof_is_claimed_where_jobs_were_timed_in_advance():
    drilled = Job("drilled", (Operation(1, 5),))
    instance = shop(SHAFT, drilled, kind="permutation-flow")
    result = replan(instance, 1, PREVIOUS[:2])
    # The new job could have gone ahead of the shaft.
    assert result.lower_bound <= 20 and (result.status == "optimal") == (result.value == 20)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"now": -1}, "is negative"),
        ({"now": "soon"}, "neither a time nor a date"),
        ({"now": "2027-01-04T08:00"}, "'start' and 'unit'"),
        ({"stability": -1}, "the stability is -1"),
        ({"previous": rows(("gear", "saw", 0, 1))}, "none of the jobs"),
        ({"previous": rows(("shaft", "saw", -4, 6))}, "from -4 to 6"),
        ({"previous": 7}, "of the type int"),
    ],
)
def test_bad_input_gets_a_message(arguments, message):
    with pytest.raises(evo.InputError, match=message):
        replan(shop(SHAFT, PLATE), **{"now": 5} | arguments)


def test_a_dated_replanning_is_saved_resumed_loaded_and_replanned_again(tmp_path):
    dated = {"start": datetime(2027, 1, 4, 8), "unit": "minutes"}
    instance = replace(evo.read("job-8x5-1"), **dated)
    first = evo.solve(instance, generations=1, seed=1, tracking=False)
    changed = replace(instance, jobs=instance.jobs[1:])
    arguments = {"objective": "total-completion", "algorithm": "ga", "stability": 0.01}
    replan(changed, "2027-01-04T10:00", first, output=tmp_path, **arguments)
    resumed = evo.resume(tmp_path, generations=6)
    assert resumed.operations == replan(changed, 120, first, generations=6, **arguments).operations
    assert evo.load(tmp_path).changes == resumed.changes
    assert json.loads((tmp_path / "result.json").read_text())["changes"]["now"] == 120
    assert "replanning at 2027-01-04 10:00" in (tmp_path / "plan.html").read_text(encoding="utf-8")
    again = replan(changed, datetime(2027, 1, 4, 11), tmp_path)
    assert {row for row in resumed.operations if row.start < 180} <= set(again.operations)
    with pytest.raises(evo.InputError, match="same start and unit"):
        replan(replace(changed, unit="hours"), 5, first)
