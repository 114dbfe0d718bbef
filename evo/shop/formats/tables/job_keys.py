"""Finds the jobs of a table whose rows are operations, where no heading plainly names them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from evo.files.text import quoted
from evo.shop.formats.tables import headings
from evo.shop.formats.tables.context import JOB_STEP, column_advice
from evo.shop.formats.tables.header_rows import Header, counts_up
from evo.shop.formats.tables.headings import Fit
from evo.shop.formats.tables.sheets import Row
from evo.shop.formats.tables.table import Table

# A job and a step, as in J1-O2 or O(1,2), and as in O12 or j0102 with steps of so many digits.
_NAMED_STEP = re.compile(r"(.{1,80}?)[-_ .]{1,3}(?:o|op|step|task)[-_ ]?(\d{1,9})", re.I | re.ASCII)
_LABELS = [
    _NAMED_STEP,
    re.compile(r"(\D*+\d{1,9})\D++(\d{1,9})\)?", re.ASCII),
    *(re.compile(rf"(\D*+\d{{1,6}})(\d{{{digits}}})", re.ASCII) for digits in (2, 1, 3)),
]


def with_columns(table: Table, added: Mapping[str, Sequence[str]]) -> Table:
    """The table with further columns at its right."""
    lines = [table.header, *table.rows]
    width = max(len(row.cells) for row in lines)
    further = [tuple(added), *zip(*added.values(), strict=True)]
    rows = [
        Row(row.number, [*map(row.at, range(width)), *cells])
        for row, cells in zip(lines, further, strict=True)
    ]
    sheet = table.sheet.with_rows(rows)
    if sheet.source_rows:
        sheet = replace(
            sheet, source_rows=[*sheet.source_rows, *[sheet.source_rows[0]] * len(added)]
        )
    return Table(sheet, Header(rows[0]), table.context)


def split_labels(table: Table) -> Table | None:
    """The table with a job and a step for each row, if its labels stand for both."""
    if (column := _label_column(table)) is None:
        return None
    labels, heading = [row.at(column) for row in table.rows], table.heading(column)
    found, parts = table.guesses.get(column, {}), _jobs_and_steps(list(dict.fromkeys(labels)))
    if JOB_STEP not in found:
        may_be_job_shop = table.context.choices.shop in (None, "job") and not table.offers("shop")
        has_steps = set(table.offers("step")) - {column}
        if parts is None or has_steps or found.get("job") is Fit.SAID or not may_be_job_shop:
            return None
        seem = f"labels such as {quoted(labels[0])} seem to be a job and its step"
        if found.get("job", Fit.WEAK) < Fit.WEAK and not _speaks_of_steps(heading):
            advice = f"use {column_advice(heading, JOB_STEP)} if so, and else"
            table.warn(f"{seem}, but are read as jobs; {advice} {column_advice(heading, 'job')}")
            return None
        undo = column_advice(heading, "job") if heading else "--shop open or --shop flow"
        table.warn(f"{seem}, and are read so; if each is a job of its own, use {undo}")
    pairs = [parts[label] if parts else (label, "1") for label in labels]
    jobs, steps = zip(*pairs, strict=True)
    split = with_columns(table, {"job": jobs, "step": steps})
    split.assign(column, JOB_STEP)
    split.assign(len(split.header.cells) - 2, "job")
    return split


def _label_column(table: Table) -> int | None:
    if "job" in table.columns:
        return table.columns["job"]
    corner = [] if table.corner is None else [table.corner]
    return next(iter([*table.offers("job"), *corner]), None)


def _speaks_of_steps(heading: str) -> bool:
    found = map(headings.guesses, headings.words(heading))
    return any("step" in each and "job" not in each for each in found)


def _jobs_and_steps(labels: list[str]) -> dict[str, tuple[str, str]] | None:
    """The parts of each label, if the jobs count up and each one's steps do."""
    for pattern in _LABELS:
        matches = [match for label in labels if (match := pattern.fullmatch(label))]
        if len(matches) < len(labels):
            continue
        steps: dict[str, list[int]] = {}
        for match in matches:
            steps.setdefault(match[1], []).append(int(match[2]))
        begin_alike = len({each[0] for each in steps.values()}) == 1
        are_routes = begin_alike and all(map(steps_count_up, steps.values()))
        is_plain = pattern is _NAMED_STEP or _count_jobs_apart(labels, list(steps))
        if 1 < len(steps) < len(labels) and are_routes and is_plain:
            return {match[0]: (match[1].replace("(", ""), match[2]) for match in matches}
    return None


def _count_jobs_apart(labels: list[str], jobs: list[str]) -> bool:
    """Whether the jobs count up, and the labels are not just one count, as J10 to J29 are."""
    numbers = [int(re.sub(r"\D", "", label, flags=re.ASCII)) for label in labels]
    is_one_count = numbers == list(range(numbers[0], numbers[0] + len(numbers)))
    job_numbers = [str(int(re.sub(r"\D", "", job, flags=re.ASCII))) for job in jobs]
    return counts_up(job_numbers) and not is_one_count


def steps_count_up(steps: Sequence[int]) -> bool:
    """Whether they are 1, 2, 3, ... or 10, 20, 30, ..., from 0 or not."""
    unit = 10 if all(step % 10 == 0 for step in steps) else 1
    return counts_up([str(step // unit) for step in steps])


def claim_job_key(table: Table) -> bool:
    """Take the column with which the steps begin anew, unless a heading has named the jobs."""
    named = table.offers("job")
    numeric = (c for c in table.offers("step") if c not in named and table.holds_numbers(c))
    numbered = [c for c in table.free_columns() if headings.looks_like_machine(table.heading(c))]
    is_long = any(table.offers(key, Fit.USUAL) for key in ("machine", "options", "duration"))
    if (steps := next(numeric, None)) is None or not (is_long or (numbered and not named)):
        return False
    if any(table.guesses[c]["job"] <= Fit.PLAIN or _repeats(table, c) for c in named):
        return False
    candidates = [
        column
        for column in table.free_columns()
        if column not in (steps, *numbered) and table.guesses[column].keys() <= {"route", "plan"}
    ]
    corner = table.corner
    is_label = corner is not None and (corner in candidates or corner not in table.guesses)
    if corner is not None and is_label and _repeats(table, corner):
        candidates = [column for column in candidates if column == corner]
    for column in candidates:
        if _count_routes(table, column, steps) >= (2 if named else 1):
            _take_as_job(table, column, "the steps begin anew with each")
            return True
    return False


def _repeats(table: Table, column: int) -> bool:
    return len(set(table.values(column))) < len(table.rows)


def claim_repeated_key(table: Table) -> bool:
    """Where rows have machines and times, a first column or a routing that repeats is the job."""
    if not (table.offers("machine", Fit.USUAL) and table.offers("duration", Fit.USUAL)):
        return False
    for column in table.free_columns():
        found, keys = table.guesses[column].keys(), [row.at(column) for row in table.rows]
        is_open = found <= {"route", "plan"} and (column == table.corner or bool(found))
        if is_open and all(keys) and len(set(keys)) < len(keys):
            _take_as_job(table, column, "several rows have the same")
            return True
    return False


def _take_as_job(table: Table, column: int, evidence: str) -> None:
    table.assign(column, "job")
    heading = table.heading(column)
    table.warn(
        f"{evidence} {quoted(heading)}, so that is read as the job; "
        f"confirm with {column_advice(heading, 'job')}"
    )


def _count_routes(table: Table, key: int, step: int) -> int:
    """Into how many jobs a column parts the rows, or 0 if their steps would make no routes."""
    routes: dict[str, list[int]] = {}
    for row in table.rows:
        if not (row.at(key) and row.at(step).isdecimal() and len(row.at(step)) < 9):
            return 0
        routes.setdefault(row.at(key), []).append(int(row.at(step)))
    begin_alike = len({route[0] for route in routes.values()}) == 1
    rise = all(route == sorted(route) for route in routes.values())
    has_second_step = any(route[0] != route[-1] for route in routes.values())
    return len(routes) if begin_alike and rise and has_second_step else 0


def refuse_steps_without_jobs(table: Table) -> None:
    """Operations that repeat are either the steps of several jobs or the options of one."""
    for column in table.offers("step")[:1]:
        values, heading = table.values(column), table.heading(column)
        if len(set(values)) < len(values) and table.offers("machine", Fit.USUAL):
            message = (
                f"{quoted(heading)} repeats, and no column names the jobs; add one, or use "
                f"{column_advice(heading, JOB_STEP)} if its rows are the options of one "
                f"operation, or {column_advice(heading, 'job')} if it is the job"
            )
            raise table.fault(table.header, column, message)
