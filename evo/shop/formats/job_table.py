"""The table of jobs: wide, with a column per machine, or long, with a row per operation."""

from collections.abc import Sequence
from difflib import get_close_matches

from evo import limits
from evo.files.text import naming, quoted
from evo.shop.formats import headers
from evo.shop.formats.choices import shop_kind
from evo.shop.formats.draft import Draft, JobDraft, MachineDraft, OperationDraft, OptionDraft
from evo.shop.formats.numbers import Number
from evo.shop.formats.sheets import Row
from evo.shop.formats.table import Table
from evo.shop.model.instance import ShopKind

_JOB_FIELDS = ("weight", "release", "due")
_WIDE_COLUMNS = ("job", *_JOB_FIELDS, "shop", "instance")
_LONG_COLUMNS = (*_WIDE_COLUMNS, "machine", "duration", "setup", "removal", "step")


def read_jobs(table: Table, shop: ShopKind | None) -> Draft:
    if not table.rows:
        raise table.row_fault(table.header, "nothing follows the header; add a row per job")
    shop = shop or _stated_shop(table)
    is_long = "machine" in table.columns or "duration" in table.columns
    jobs, machines = _read_long(table, shop) if is_long else _read_wide(table)
    name = table.text(row, "instance") if (row := _stated_once(table, "instance")) else None
    return Draft(shop, jobs, [MachineDraft(machine) for machine in machines], name=name)


class _Names:
    """Numbers the names in a column as they first appear."""

    def __init__(self, table: Table, key: str, limit: int) -> None:
        self.numbers: dict[str, int] = {}
        self._table, self._key, self._limit = table, key, limit
        self._first_rows: dict[str, Row] = {}

    def number(self, row: Row) -> int:
        table, key = self._table, self._key
        if (name := table.text(row, key)) not in self.numbers:
            first = self._first_rows.setdefault(headers.folded(table.name(row, key)), row)
            if first is not row:
                message = (
                    f"{quoted(name)} differs from the name in {table.cell(first, key)} only in "
                    "case, spacing or a full stop; spell both alike, or rename one"
                )
                raise table.fault(row, key, message)
            self.numbers[name] = len(self.numbers)
            limits.require_at_most(
                len(self.numbers), self._limit, f"or more {key}s", "split the shop"
            )
        return self.numbers[name]


def _stated_once(table: Table, key: str) -> Row | None:
    """The first row to fill a column that holds one value for the whole table."""
    rows = [row for row in table.rows if table.text(row, key)]
    for row in rows:
        if headers.folded(table.text(row, key)) != headers.folded(table.text(rows[0], key)):
            message = f"this differs from {table.cell(rows[0], key)}; keep one shop to a table"
            raise table.fault(row, key, message)
    return rows[0] if rows else None


def _stated_shop(table: Table) -> ShopKind:
    if row := _stated_once(table, "shop"):
        with naming(table.sheet.place(f"cell {table.cell(row, 'shop')}")):
            words = table.text(row, "shop").lower().split()
            return shop_kind("-".join(words).removesuffix("-shop"))
    return "job" if "step" in table.columns else "open"


def _job(table: Table, rows: Sequence[Row], operations: list[OptionDraft]) -> JobDraft:
    """A job's own values may stand in any of its rows, or in all."""
    job = JobDraft(table.text(rows[0], "job"), [[OperationDraft([o]) for o in operations]])
    for key in _JOB_FIELDS:
        given = [(row, value) for row in rows if (value := table.number(row, key)) is not None]
        for row, value in given:
            if value != given[0][1]:
                earlier = f"{given[0][1]} in {table.cell(given[0][0], key)}"
                message = f"job {quoted(job.name)} has {value} here and {earlier}; give one value"
                raise table.fault(row, key, message)
            setattr(job, key, value)
    return job


def _read_wide(table: Table) -> tuple[list[JobDraft], list[str]]:
    _check_wide_header(table)
    size = len(table.rows) * len(table.others)
    limits.require_at_most(size, limits.FILE_VALUES, "cells", "use a row per operation")
    names = _Names(table, "job", limits.JOBS)
    jobs: list[JobDraft] = []
    operation_count = 0
    for row in table.rows:
        if (number := names.number(row)) < len(jobs):
            message = f"the job is repeated from row {table.rows[number].number}; keep one row"
            raise table.fault(row, "job", message)
        times = enumerate(table.number(row, column) for column in table.others)
        operations = [OptionDraft(k, time) for k, time in times if time is not None]
        if not operations:
            message = "the row has no times; remove it, or write 0 for a job without work"
            raise table.fault(row, "job", message)
        operation_count += sum(1 for operation in operations if operation.duration)
        limits.require_at_most(
            operation_count, limits.OPERATIONS, "or more operations", "split the shop"
        )
        jobs.append(_job(table, [row], operations))
    _refuse_unnamed_totals(table, jobs)
    return jobs, [table.header.at(column) for column in table.others]


def _check_wide_header(table: Table) -> None:
    remedy = "or if it is a machine, use the columns job, machine and duration"
    for key, column in table.columns.items():
        if key not in _WIDE_COLUMNS:
            message = f"a table with a column per machine has no {key!r}; remove it, {remedy}"
            raise table.fault(table.header, column, message)
    if not table.others:
        message = "the header names no machine; add a column for each, or machine and duration"
        raise table.row_fault(table.header, message)
    for column in table.others:
        heading = table.header.at(column)
        if headers.is_total(heading):
            cause = "is a column of totals; remove it"
        elif headers.is_job_detail(heading):
            cause = "does not look like a machine; remove it or name it weight, release or due"
        elif near := _resembled_field(headers.keyword(heading)):
            cause = f"may be meant as {near!r}; name it so"
        else:
            continue
        raise table.fault(table.header, column, f"{quoted(heading)} {cause}, {remedy}")


def _resembled_field(word: str) -> str | None:
    if word.startswith(("due", "release")):
        return "due" if word.startswith("due") else "release"
    return next(iter(get_close_matches(word, _JOB_FIELDS, n=1, cutoff=0.8)), None)


def _refuse_unnamed_totals(table: Table, jobs: list[JobDraft]) -> None:
    """Totals under a name in any language give themselves away by adding up."""
    machines = range(len(table.others))
    by_machine = ({o.machine: o.duration for s in job.plans[0] for o in s.options} for job in jobs)
    times = [[given.get(k, 0) for k in machines] for given in by_machine]
    if _last_is_sum(jobs[-1].name, times):
        message = "the row holds the totals of those above; remove it, or move it up if it is a job"
        raise table.fault(table.rows[-1], "job", message)
    if _last_is_sum(table.header.at(table.others[-1]), list(zip(*times, strict=True))):
        message = "the column holds the row totals; remove it, or move it left if it is a machine"
        raise table.fault(table.header, table.others[-1], message)


def _last_is_sum(name: str, lines: Sequence[Sequence[Number]]) -> bool:
    *parts, last = lines
    # Small times add up by chance, so a name such as J3 or C gets the benefit of the doubt.
    is_word = len(name) > 1 and not any(map(str.isdigit, name))
    enough = len(parts) > 1 and len(last) > 1
    return is_word and enough and list(last) == [sum(line) for line in zip(*parts, strict=True)]


def _read_long(table: Table, shop: ShopKind) -> tuple[list[JobDraft], list[str]]:
    table.allow_only(_LONG_COLUMNS)
    table.require("machine", "duration")
    names = _Names(table, "job", limits.JOBS)
    machines = _Names(table, "machine", limits.MACHINES)
    if len(table.rows) > limits.OPERATIONS:
        worked = sum(table.text(row, "duration") not in ("", "0") for row in table.rows)
        limits.require_at_most(worked, limits.OPERATIONS, "operations", "split the shop")
    by_job: dict[int, list[tuple[Row, OptionDraft | None]]] = {}
    for row in table.rows:
        visits = by_job.setdefault(names.number(row), [])
        visits.append((row, _operation(table, row, machines, shop)))
    jobs = [
        _job(
            table, [row for row, _ in visits], _route(table, [(r, o) for r, o in visits if o], shop)
        )
        for visits in by_job.values()
    ]
    return jobs, list(machines.numbers)


def _operation(table: Table, row: Row, machines: _Names, shop: ShopKind) -> OptionDraft | None:
    duration, setup, removal = (table.number(row, key) for key in ("duration", "setup", "removal"))
    if duration == 0 and not (table.text(row, "machine") or setup or removal):
        return None
    machine = machines.number(row)
    if shop != "open" or setup or removal:
        duration = table.required_number(row, "duration")
    return OptionDraft(machine, duration or 0, setup or 0, removal or 0)


def _route(
    table: Table, visits: list[tuple[Row, OptionDraft]], shop: ShopKind
) -> list[OptionDraft]:
    if shop != "job":
        remedy = "keep one row, or use --shop job if the job comes back to the machine"
        _require_distinct(table, "machine", [(row, o.machine) for row, o in visits], remedy)
    if "step" in table.columns:
        steps = [(row, table.required_number(row, "step")) for row, _ in visits]
        _require_distinct(table, "step", steps, "give each of its operations another step")
        visits = sorted(visits, key=lambda visit: table.required_number(visit[0], "step"))
    return [operation for _, operation in visits]


def _require_distinct(
    table: Table, key: str, values: Sequence[tuple[Row, Number]], remedy: str
) -> None:
    first_rows: dict[Number, Row] = {}
    for row, value in values:
        if (first := first_rows.setdefault(value, row)) is not row:
            job, repeated = quoted(table.text(row, "job")), quoted(table.text(row, key))
            message = f"job {job} repeats {key} {repeated} from row {first.number}; {remedy}"
            raise table.fault(row, key, message)
