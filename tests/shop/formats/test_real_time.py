from datetime import date, datetime, time

import pytest

from evo.errors import InputError
from evo.shop.formats.dates import parse_moment, parse_time_of_day, parse_weekdays
from evo.shop.formats.reading import read_file
from evo.shop.instances import read, tick_of
from evo.shop.model.real_time import Shift

MONDAY = {"start": "2027-01-04T08:00", "unit": "minutes"}
DAY = 24 * 60


@pytest.mark.parametrize(
    "text",
    [
        *("2027-01-25T16:30", "2027-01-25 16:30:00.000", "2027/1/25 16:30", "25.01.2027 16:30"),
        *("25/01/2027 16:30", "1/25/27 4:30 PM", "25-Jan-27 16:30", "25 January 2027, 4.30pm"),
        *("Monday, January 25th, 2027 at 16:30", "Mon 25 Jan 2027 16h30"),
    ],
)
def test_dates_as_people_type_them(text):
    assert parse_moment(text) == datetime(2027, 1, 25, 16, 30)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("04/01/2027", "write 2027-01-04 or 2027-04-01"),
        ("2027-02-30", "no day of the calendar"),
        ("2027-01-04T08:00+01:00", "time zone"),
        ("2027-01-04 25:00", "no time of day"),
        ("soon", "not a date"),
    ],
)
def test_a_doubtful_date_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        parse_moment(text)


def test_days_and_hours():
    assert parse_weekdays("Mon - Wed, saturday") == [0, 1, 2, 5]
    assert parse_weekdays("Friday to Monday") == [4, 5, 6, 0]
    assert parse_weekdays("weekdays") == [0, 1, 2, 3, 4]
    hours = [parse_time_of_day(text) for text in ("8", "0800", "12am", "24:00", "4:30 p.m.")]
    assert hours == [time(8), time(8), time(0), time(0), time(16, 30)]


def test_one_clear_date_settles_day_and_month_for_the_whole_shop(save, refusal):
    path = save("job,saw,due\nA,5,05/01/2027 08:00\n")
    assert refusal(path, **MONDAY).startswith(
        "cell C2 (row 2, column 'due'): '05/01/2027 08:00' is"
    )
    save("date\n25/01/2027\n", "shop.holidays.csv")
    assert read_file(path, **MONDAY).jobs[0].due == DAY
    save("job,saw,due\nA,5,01/26/2027\n")
    assert "has the month first" in refusal(path, **MONDAY)


def test_a_workbooks_dates_and_hours(save):
    jobs = [
        ["job", "saw (min)", "release", "due"],
        ["A", 5, datetime(2027, 1, 4, 8, 20), date(2027, 1, 5)],
    ]
    shifts = [["machine", "days", "from", "to"], ["saw", "Fri", time(22), time(6)]]
    instance = read_file(save({"Plan": jobs, "Shifts": shifts}, "a.xlsx"), start=MONDAY["start"])
    assert (instance.unit, instance.jobs[0].release, instance.jobs[0].due) == (
        "minutes",
        20,
        16 * 60,
    )
    assert instance.machines[0].shifts == (Shift(4, time(22), time(6)),)


def test_the_start_and_unit_may_stand_in_the_table(save):
    instance = read_file(save("job,saw,due,start,unit\nA,1.5,2027-01-04 08:20,4 Jan 2027 8:00,h\n"))
    assert (instance.start, instance.unit) == (datetime(2027, 1, 4, 8), "hours")
    job = instance.jobs[0]
    assert (3 * job.due, 2 * job.operations[0].duration) == (
        instance.time_scale,
        3 * instance.time_scale,
    )


def test_shifts_without_a_machine_hold_where_none_are_given(save):
    save("machine,days,from,to\nall,Sat-Sun,6,14\nmill,Mon,8:15,12:00\n", "shop.shifts.csv")
    instance = read_file(save("job,saw,mill\nA,1,1\n"), start=MONDAY["start"], unit="hours")
    saw, mill = instance.machines
    assert [shift.day for shift in saw.shifts] == [5, 6]
    assert mill.shifts == (Shift(0, time(8, 15), time(12)),)
    assert (
        instance.in_units(instance.calendars[1].earliest_end(0, instance.time_scale, False)) == 1.25
    )


@pytest.mark.parametrize(
    ("table", "text", "days"),
    [
        ("holidays", "date,name\n2027-01-06,Epiphany\n", (2, 3)),
        ("holidays", "from,to\n2027-01-06,2027-01-07\n", (2, 4)),
        ("breaks", "machine,start,end\nsaw,2027-01-06,2027-01-06\n", (2, 3)),
        ("breaks", "machine,start,end\n,2027-01-06,2027-01-07\nsaw,2026-12-24,\n", (2, 3)),
        ("breaks", "machine,start,end\nsaw,2027-01-01 00:00,2027-01-05 00:00\n", (0, 1)),
    ],
)
def test_holidays_are_breaks(save, table, text, days):
    save(text, f"shop.{table}.csv")
    instance = read_file(save("job,saw\nA,1\n"), start=date(2027, 1, 4), unit="days")
    assert instance.machines[0].breaks == (days,)


def test_dates_before_the_start(save, refusal, caplog):
    (job,) = read_file(save("job,saw,release,due\nA,5,2026-12-01,2026-12-24\n"), **MONDAY).jobs
    assert (job.release, job.due) == (0, 0)
    assert "fell due before the start" in caplog.text
    path = save("job,saw,deadline\nA,5,2026-12-24\n")
    assert "lies before the start" in refusal(path, **MONDAY)
    assert read(path, **MONDAY, under_way=True).jobs[0].deadline == 0


def test_what_real_time_needs_is_named(save, refusal):
    path = save("job,saw,due\nA,5,2027-01-05\n")
    assert "needs a start and a unit" in refusal(path)
    assert "needs the unit" in refusal(path, start=MONDAY["start"])
    save("machine,start,end\nsaw,08:00,17:00\n", "shop.breaks.csv")
    assert "use a table named 'shifts'" in refusal(path, **MONDAY)


def test_day_numbers_of_a_spreadsheet_are_pointed_out(save, caplog):
    read_file(save("job,saw,due\nA,5,46395\n"), **MONDAY)
    assert "format the cells as dates" in caplog.text


def test_now_is_a_number_or_a_date():
    instance = read([[3]], start=MONDAY["start"], unit="hours")
    moments = "2", 1.5, "2027-01-04 09:20", datetime(2027, 1, 4, 10)
    assert [tick_of(instance, moment) for moment in moments] == [2, 2, 2, 2]
    with pytest.raises(InputError, match="before the shop's start"):
        tick_of(instance, "2027-01-01")


def test_a_due_date_without_a_time_is_pointed_out(save, caplog):
    (job,) = read_file(save("job,saw,due\nA,5,2027-01-05\n"), **MONDAY).jobs
    assert job.due == 16 * 60
    assert "--due-time 24:00" in caplog.text


@pytest.mark.parametrize(("due_time", "hours"), [("24:00", 16), (time(16, 30), 8.5), ("5pm", 9)])
def test_a_due_time_holds_for_all_due_dates_and_deadlines_without_one(
    save, caplog, due_time, hours
):
    rows = "A,5,2027-01-04,2027-01-04,2027-01-05\nB,5,2027-01-05,2027-01-05 00:00,2000\n"
    path = save(f"job,saw,release,due,deadline\n{rows}")
    first, second = read_file(path, **MONDAY, due_time=due_time).jobs
    assert (first.release, first.due, first.deadline) == (0, hours * 60, hours * 60 + DAY)
    assert (second.release, second.due, second.deadline) == (16 * 60, 16 * 60, 2000)
    assert not caplog.text


def test_a_due_time_that_cannot_hold_is_refused(save, refusal):
    assert "due time: 'late' is no time of day" in refusal(save("job,a\nA,1\n"), due_time="late")
    with pytest.raises(InputError, match="where its file is read"):
        read(read([[3]]), due_time="24:00")


@pytest.mark.parametrize(
    ("days_off", "advice"),
    [
        ("2027-01-04,", "ends at 2027-01-05T05:30"),
        ("2027-01-09,2027-01-10", "begins at 2027-01-09T05:30"),
        ("2027-01-10,", None),
        ("2026-12-24,", None),
        ("2027-01-06 05:30,2027-01-07 05:30", None),
    ],
)
def test_a_holiday_that_cuts_a_night_shift_is_pointed_out(save, caplog, days_off, advice):
    save("days,from,to\nMon-Fri,21:00,05:30\n", "shop.shifts.csv")
    save(f"from,to\n{days_off}\n", "shop.holidays.csv")
    read_file(save("job,oven\nA,60\n"), **MONDAY)
    assert advice in caplog.text if advice else not caplog.text


@pytest.mark.parametrize(
    ("start", "unit", "place", "cause"),
    [
        ("2027-01-04 08:00", "minuets", "cell D2", "did you mean 'minutes'?"),
        ("2027-01-04 08:00", "", "cell C1", "--unit minutes"),
        ("7", "minutes", "cell C1", "write one date"),
    ],
)
def test_a_bad_start_or_unit_is_not_blamed_on_a_date(save, refusal, start, unit, place, cause):
    save("machine,start,end\nsaw,2027-01-05 08:00,2027-01-05 09:00\n", "shop.breaks.csv")
    message = refusal(save(f"job,machine,start,unit,time\nA,saw,{start},{unit},5\n"))
    assert message.startswith(place) and cause in message
