"""The side tables that say when machines are closed: breaks, holidays and shifts."""

from collections.abc import Callable
from typing import TypeVar

from evo import limits
from evo.errors import InputError
from evo.files.text import quoted
from evo.shop.formats.dates import WrittenDate, parse_time_of_day, parse_weekdays
from evo.shop.formats.draft import Draft, Instant
from evo.shop.formats.tables.machines import Lookup
from evo.shop.formats.tables.sheets import Row
from evo.shop.formats.tables.table import MISSING_NAME, Table
from evo.shop.model.real_time import Shift

_HOURS_IN_A_DAY = 24
_Value = TypeVar("_Value")


def add_machine_hours(draft: Draft, table: Table, machines: Lookup) -> None:
    """In the table of machines, a start and an end are a break, though they look like hours."""
    add_breaks(draft, table, machines)
    if "start" in table.columns and table.values("start"):
        table.warn(
            f"{quoted(table.heading('start'))} and {quoted(table.heading('end'))} are read as a "
            "break, in which the machine is closed; for working hours, use a table named 'shifts' "
            "with the columns machine, days, from and to"
        )


def add_breaks(draft: Draft, table: Table, machines: Lookup) -> None:
    """Each row gives a cycle of work and rest, one closed period, or both."""
    _add_closed_times(draft, table, machines, includes_last_day=False)


def add_holidays(draft: Draft, table: Table, machines: Lookup) -> None:
    """Like breaks, but from the 24th to the 26th is three days."""
    _add_closed_times(draft, table, machines, includes_last_day=True)


def add_shifts(draft: Draft, table: Table, machines: Lookup) -> None:
    """Rows without a machine hold for every machine that has none of its own."""
    table.claim("machine")
    table.require("days")
    _claim_period(table)
    table.require("start", "end")
    common: list[Shift] = []
    for row in table.rows:
        opens, closes = (_parsed(table, row, key, parse_time_of_day) for key in ("start", "end"))
        shifts = [Shift(day, opens, closes) for day in _parsed(table, row, "days", parse_weekdays)]
        if machines.is_every(table.text(row, "machine")):
            common += shifts
        else:
            for number in machines.numbers(table, row, "machine"):
                draft.machines[number].shifts += shifts
    for machine in draft.machines:
        machine.shifts = list(dict.fromkeys(machine.shifts or common))


def _add_closed_times(
    draft: Draft, table: Table, machines: Lookup, includes_last_day: bool
) -> None:
    table.claim("machine", "available", "unavailable")
    _claim_period(table)
    table.refuse_typos(("available", "unavailable", "start"))
    count = 0
    for row in table.rows:
        is_for_all = machines.is_every(table.text(row, "machine"))
        if (
            is_for_all
            and not any(map(str.isdigit, "".join(row.cells)))
            and "machine" in table.columns
        ):
            raise table.fault(row, "machine", MISSING_NAME)
        numbers = (
            range(len(draft.machines)) if is_for_all else machines.numbers(table, row, "machine")
        )
        period = _period(table, row, includes_last_day)
        count += len(numbers)
        limits.require_at_most(count, limits.FILE_VALUES, "breaks", "use shifts")
        for number in numbers:
            _add_cycle(draft, number, table, row)
            draft.machines[number].breaks += [period] if period else []


def _claim_period(table: Table) -> None:
    for heading, meaning in ("from", "start"), ("to", "end"):
        for column in (table.offers(heading) or table.offers(meaning))[:1]:
            table.assign(column, meaning)


def _add_cycle(draft: Draft, number: int, table: Table, row: Row) -> None:
    keys, machine = ("available", "unavailable"), draft.machines[number]
    if any(table.number(row, key) is not None for key in keys):
        table.require(*keys)
        available, unavailable = (table.required_number(row, key) for key in keys)
        earlier = machine.available, machine.unavailable
        if machine.available is not None and earlier != (available, unavailable):
            message = f"machine {quoted(machine.name)} has another cycle; make them agree"
            raise table.fault(row, "available", message)
        machine.available, machine.unavailable = available, unavailable


def _period(table: Table, row: Row, includes_last_day: bool) -> tuple[Instant, Instant] | None:
    for key in "start", "end":
        hour, colon, _ = table.text(row, key).partition(":")
        if colon and hour.isdecimal() and len(hour) <= 2 and int(hour) <= _HOURS_IN_A_DAY:
            message = (
                "a break needs a date with its time of day; for weekly hours, use a table named "
                "'shifts' with the columns machine, days, from and to"
            )
            raise table.fault(row, key, message)
    start, end = table.instant(row, "start"), table.instant(row, "end")
    if start is None and end is None:
        return None
    if isinstance(start, WrittenDate) and not start.has_time and end in (None, start):
        return start, start.next_day()
    table.require("start", "end")
    if start is None or end is None:
        raise table.fault(
            row, "start" if start is None else "end", "the time is missing; fill it in"
        )
    if isinstance(end, WrittenDate) and not end.has_time:
        if includes_last_day:
            return start, end.next_day()
        table.account.hints.append(
            "a break that ends on a date without a time ends as that day begins; "
            "a table named 'holidays' includes the last day"
        )
    if not isinstance(start, WrittenDate) and not isinstance(end, WrittenDate) and start >= end:
        raise table.fault(row, "end", f"the break starts at {start}; end it later")
    return start, end


def _parsed(table: Table, row: Row, key: str, parse: Callable[[str], _Value]) -> _Value:
    try:
        return parse(table.text(row, key))
    except InputError as error:
        raise table.fault(row, key, str(error)) from None
