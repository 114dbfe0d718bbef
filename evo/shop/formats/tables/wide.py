"""The wide shape: a row per job and a column of times per machine."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from evo import limits
from evo.errors import InputError
from evo.files.text import quoted
from evo.shop.formats.dates import find_date
from evo.shop.formats.draft import JobDraft, OperationDraft, OptionDraft
from evo.shop.formats.numbers import Number
from evo.shop.formats.tables import headings
from evo.shop.formats.tables.context import column_advice
from evo.shop.formats.tables.header_rows import counts_up
from evo.shop.formats.tables.headings import Fit
from evo.shop.formats.tables.jobs import Names, Step, make_job, one_row_per_job
from evo.shop.formats.tables.other_readings import doubt_machines, refuse_other_shape
from evo.shop.formats.tables.sheets import Row
from evo.shop.formats.tables.table import Table, most

# A wide table has no place for these, and none of them is a machine.
_MISPLACED = (
    *("duration", "duration-per-piece", "setup", "removal", "step", "count"),
    *("start", "end", "available", "unavailable"),
)
_CANNOT_RUN = ("x", "inf", "\u221e", "-1", "0", "0.0")
_SETUP_WORDS = re.compile(r"set ?up(?: times?)?(?: on| for| at)?")
_TIME_WORDS = re.compile(r"\b(?:processing|process|proc|run|times?|duration|on|at)\b")
# With fewer jobs or machines, the values of a column stand out by chance.
_ENOUGH_TO_COMPARE = 3


class MachineColumn(NamedTuple):
    machine: int
    duration: int
    setup: int | None


def claim_machine_columns(table: Table, machines: Names) -> list[MachineColumn]:
    """Every free column of times is a machine. Columns of words, dates and details are skipped."""
    table.refuse_typos(("weight", "release", "due", "deadline"))
    setups = _setup_columns(table)
    if not (setups or "route" in table.columns):
        refuse_other_shape(table)
    seen: dict[str, int] = {}
    claimed = []
    for column in table.free_columns():
        heading = table.heading(column)
        if column in setups.values() or not _is_machine(table, column):
            continue
        if (first := seen.setdefault(headings.folded(heading), column)) != column:
            earlier = table.cell(table.header, first)
            message = f"{quoted(heading)} repeats the column in {earlier}; rename one"
            raise table.fault(table.header, column, message)
        table.use(column, "times on this machine")
        if column in setups:
            table.use(setups[column], f"setup on {heading}")
        claimed.append(
            MachineColumn(machines.number(table.header, column), column, setups.get(column))
        )
    if not claimed and "route" in table.columns:
        message = "found no times in or beside the routes; write them as in saw(30) > press(45)"
        raise table.fault(table.header, "route", message)
    if not claimed:
        message = "the header names no machine; add a column for each, or machine and duration"
        for column in table.free_columns()[:1]:
            advice = column_advice(table.heading(column), "route")
            message += f", or use {advice} for cells such as saw(30) > press(45)"
        raise table.row_fault(table.header, message)
    size = len(table.rows) * len(claimed)
    limits.require_at_most(size, limits.FILE_VALUES, "cells", "use a row per operation")
    return claimed


def options_in(table: Table, row: Row, columns: Sequence[MachineColumn]) -> list[OptionDraft]:
    """An option for each machine that has a time in this row."""
    options = []
    for machine, column, setup_column in columns:
        if (duration := table.number(row, column)) is not None:
            setup = None if setup_column is None else table.number(row, setup_column)
            options.append(OptionDraft(machine, duration, setup or 0))
    return options


def alternatives_in(table: Table, row: Row, columns: Sequence[MachineColumn]) -> list[OptionDraft]:
    """Where a row is one operation, a zero or a cross marks a machine that cannot do it."""
    able = [each for each in columns if row.at(each.duration).lower() not in _CANNOT_RUN]
    if not (options := options_in(table, row, able)):
        raise table.fault(row, "step", "the operation has no options; give it a time on a machine")
    return options


def read_wide(table: Table, machines: Names) -> list[JobDraft]:
    columns = claim_machine_columns(table, machines)
    jobs, times = [], []
    operation_count = 0
    for row in one_row_per_job(table):
        if not (options := options_in(table, row, columns)):
            message = (
                "the row has no times; write 0 for a job without work, or '# ' before a remark"
            )
            raise table.fault(row, "job", message)
        operation_count += sum(1 for option in options if option.duration)
        limits.require_at_most(
            operation_count, limits.OPERATIONS, "or more operations", "split the shop"
        )
        given = {option.machine: option.duration for option in options}
        times.append([given.get(each.machine, 0) for each in columns])
        jobs.append(make_job(table, [row], [[Step(OperationDraft([o]), [row]) for o in options]]))
    _refuse_unnamed_totals(table, columns[-1].duration, times)
    doubt_machines(table, [each.duration for each in columns])
    _doubt_routes(table, [each.duration for each in columns], times)
    return jobs


def _is_machine(table: Table, column: int) -> bool:
    heading, found, values = table.heading(column), table.guesses[column], table.values(column)
    if Fit.SAID in found.values():
        return "machine" in found
    has_times = not values or any(value[0].isdigit() or value[0] in "+-.,=" for value in values)
    if not has_times or (values and all(map(_is_date, values))):
        return False
    misplaced = [key for key in _MISPLACED if found.get(key, Fit.WEAK) < Fit.WEAK]
    if headings.is_total(heading):
        cause = "is a column of totals; head it 'notes'"
    elif misplaced or found.get("machine") is Fit.PLAIN:
        meaning = misplaced[0] if misplaced else "machine"
        cause = (
            f"is out of place, as a table with a column per machine has no {meaning!r}; rename it"
        )
    elif headings.is_doubtful_detail(heading) or re.match("due|release", headings.keyword(heading)):
        cause = "does not look like a machine; name it weight, release, due or deadline"
    else:
        is_second_name = "job" in found and (found["job"] < Fit.WEAK or counts_up(values))
        return not (is_second_name or headings.is_detail(heading))
    advice = f"{column_advice(heading, 'ignore')} or {column_advice(heading, 'machine')}"
    raise table.fault(table.header, column, f"{quoted(heading)} {cause}, or use {advice}")


def _is_date(text: str) -> bool:
    try:
        return not text.isdigit() and find_date(text) is not None
    except InputError:
        return True


def _setup_columns(table: Table) -> dict[int, int]:
    """For a machine's column, such as `saw`, the column of its setups, such as `saw setup`."""

    def machine_in(column: int) -> str:
        spaced = _SETUP_WORDS.sub("", " ".join(headings.words(table.heading(column))))
        return "".join(_TIME_WORDS.sub("", spaced).split())

    setups = [
        column
        for column in table.free_columns()
        if _SETUP_WORDS.search(" ".join(headings.words(table.heading(column))))
        and Fit.SAID not in table.guesses[column].values()
    ]
    plain = {machine_in(c): c for c in table.free_columns() if setups and c not in setups}
    return {plain[name]: c for c in setups if (name := machine_in(c)) and name in plain}


def _refuse_unnamed_totals(table: Table, last_column: int, times: list[list[Number]]) -> None:
    """Totals under a name in any language give themselves away by adding up."""
    if _last_is_sum(table.text(table.rows[-1], "job"), times):
        message = (
            "the row holds the totals above it; move it out of the table, or up if it is a job"
        )
        raise table.fault(table.rows[-1], "job", message)
    is_said = table.guesses[last_column].get("machine") is Fit.SAID
    if not is_said and _last_is_sum(table.heading(last_column), list(zip(*times, strict=True))):
        ignore, confirm = (
            column_advice(table.heading(last_column), m) for m in ("ignore", "machine")
        )
        message = f"the column holds the row totals; use {ignore}, or {confirm} if it is a machine"
        raise table.fault(table.header, last_column, message)


def _last_is_sum(name: str, lines: Sequence[Sequence[Number]]) -> bool:
    *parts, last = lines
    # Small times add up by chance, so a name such as J3 or C gets the benefit of the doubt.
    is_word = len(name) > 1 and not any(map(str.isdigit, name))
    enough = len(parts) > 1 and len(last) > 1
    return is_word and enough and list(last) == [sum(line) for line in zip(*parts, strict=True)]


def _doubt_routes(table: Table, columns: list[int], times: list[list[Number]]) -> None:
    """Point out signs that the columns are steps."""
    names = [table.heading(column) for column in columns]
    is_large = min(len(times), len(columns)) >= _ENOUGH_TO_COMPARE
    if is_large and all(counts_up([str(time) for time in sorted(row)]) for row in times):
        table.warn(
            "each row holds every machine's number once, but is read as times; if these are "
            "routes, put them in a sheet or side file named 'routes' beside the times"
        )
    elif most(map(headings.looks_like_step, names)) and not most(map(str.isdigit, names)):
        table.account.hints.append(f"columns such as {quoted(names[0])} are read as machines")
