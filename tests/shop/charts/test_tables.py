from datetime import datetime

import pytest

import evo
from evo.shop.charts.tables import plan_tables
from evo.shop.charts.timeline import Timeline
from evo.shop.model.schedule import ScheduledOperation


def january(day, hour):
    return datetime(2027, 1, day, hour)


def test_jobs_have_their_completion_and_lateness(workshop):
    assert plan_tables(*workshop)["jobs"] == [
        ("job", "start", "completion", "due", "deadline", "lateness (hours)", "status"),
        ("shaft", january(4, 8), january(4, 14), january(4, 16), None, -2, "on time"),
        ("bell", january(5, 9), january(6, 9), january(6, 0), january(6, 20), 9, "late"),
    ]


def test_the_load_counts_work_and_changeovers_in_open_time(workshop):
    assert plan_tables(*workshop)["machines"][1:] == [
        ("saw", 2, 7, 2, 0, 100.0, january(6, 9)),
        ("drill", 1, 3, 0, 46, 6.1, january(4, 14)),
        ("spare", 0, 0, 0, 49, 0.0, None),
    ]


def test_work_lists_go_machine_by_machine(workshop):
    assert plan_tables(*workshop)["work lists"][1:] == [
        ("saw", "shaft", 1, "steel", None, january(4, 8), january(4, 11), 3),
        ("saw", "bell", 1, "brass", 2, january(5, 9), january(6, 9), 4),
        ("drill", "shaft", 2, "steel", None, january(4, 11), january(4, 14), 3),
    ]


def test_a_night_cuts_a_changeover_and_pauses_an_operation(workshop):
    _, drilling, bell = Timeline(*workshop).bars
    assert (bell.changeover_spans, bell.pauses) == ([(3, 4), (24, 25)], [(28, 48)])
    assert drilling.setup_and_removal == [(3, 4)]


def test_an_open_shop_job_is_complete_after_its_latest_operation():
    instance = evo.Instance.from_times([[2, 3]])
    schedule = [ScheduledOperation("J1", "M1", 3, 5), ScheduledOperation("J1", "M2", 0, 3)]
    assert plan_tables(instance, schedule)["jobs"] == [("job", "start", "completion"), ("J1", 0, 5)]


def test_a_schedule_of_another_shop_is_refused(workshop):
    with pytest.raises(evo.InputError, match="no schedule for 'shop'"):
        plan_tables(evo.Instance.from_times([[2, 3]]), workshop[1])
