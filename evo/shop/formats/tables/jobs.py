"""What all shapes of the main table share: names, and the columns that describe a whole job."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from evo import limits
from evo.files.text import quoted
from evo.shop.formats.draft import JobDraft, OperationDraft
from evo.shop.formats.numbers import Number, checked
from evo.shop.formats.tables import headings
from evo.shop.formats.tables.cells import split_list
from evo.shop.formats.tables.context import column_advice
from evo.shop.formats.tables.headings import Fit
from evo.shop.formats.tables.sheets import Row
from evo.shop.formats.tables.table import Column, Table, is_nothing

JOB_MEANINGS = ("weight", "release", "due", "deadline", "family", "after")

_YES = ("yes", "y", "true", "1", "x", "ja", "oui", "si", "wahr", "\u2713")
_NO = ("no", "n", "false", "0", "nein", "non", "falsch")
_Value = TypeVar("_Value")


class Step(NamedTuple):
    """An operation, and the rows that give it."""

    operation: OperationDraft
    rows: Sequence[Row]


class Names:
    """Numbers the names of jobs or machines as they first appear."""

    def __init__(self, table: Table, what: str, limit: int) -> None:
        self.numbers: dict[str, int] = {}
        self._table, self._what, self._limit = table, what, limit
        self._first_cells: dict[str, str] = {}
        self._spellings: dict[str, str] = {}

    def number(self, row: Row, column: Column, name: str | None = None) -> int:
        """The number of the name in a cell, or of the `name` that is a part of the cell."""
        table = self._table
        name = table.text(row, column) if name is None else name
        if name not in self.numbers and self._what == "machine":
            name = self._spellings.setdefault(headings.without_float_zeros(name), name)
        if name not in self.numbers:
            if row is not table.header:
                table.name(row, column)
            if first := self._first_cells.get(headings.folded(name)):
                message = (
                    f"{quoted(name)} differs from the name in {first} only in case, spacing or a "
                    "full stop; spell both alike, or rename one"
                )
                raise table.fault(row, column, message)
            self._first_cells[headings.folded(name)] = table.cell(row, column)
            self.numbers[name] = len(self.numbers)
            limits.require_at_most(
                len(self.numbers), self._limit, f"or more {self._what}s", "split the shop"
            )
        return self.numbers[name]


def rows_by_job(table: Table) -> list[list[Row]]:
    names = Names(table, "job", limits.JOBS)
    grouped: dict[int, list[Row]] = {}
    for row in table.rows:
        grouped.setdefault(names.number(row, "job"), []).append(row)
    return list(grouped.values())


def one_row_per_job(table: Table) -> list[Row]:
    for first, *others in rows_by_job(table):
        for row in others:
            earlier = table.sheet.row_name(first.number)
            remedy = "give each its own name, or add a 'step' column if the rows are its operations"
            raise table.fault(row, "job", f"the job is repeated from {earlier}; {remedy}")
    return table.rows


def claim_job_columns(table: Table, worst: Fit) -> None:
    """Claim what describes a job, and refuse a quantity or priority that could mean two things."""
    table.claim(*JOB_MEANINGS, "operation-family", "pausable", "multiplier", worst=worst)
    if "duration-per-piece" in table.columns and "multiplier" not in table.columns:
        for column in table.offers("quantity")[:1]:
            table.assign(column, "multiplier")
    timed = table.heading("duration") if "duration" in table.columns else ""
    is_total = headings.is_total(timed) or headings.is_per_lot(timed)
    for column in table.offers("quantity"):
        heading = table.heading(column)
        is_settled = is_total or "multiplier" in table.columns
        if table.holds_numbers(column) and set(table.values(column)) != {"1"} and not is_settled:
            message = (
                f"it is unknown whether a time is for one piece or for the whole "
                f"{quoted(heading)}; if for one piece, head it 'time per piece' or use "
                f"{column_advice(heading, 'multiplier')}, and else use "
                f"{column_advice(heading, 'ignore')}"
            )
            raise table.fault(table.header, column, message)
        table.skip(column)
    for column in table.offers("priority"):
        heading = table.heading(column)
        differs = table.holds_numbers(column) and len(set(table.values(column))) > 1
        if differs and "weight" not in table.columns:
            message = (
                f"it is unknown which way {quoted(heading)} runs; if a larger number matters "
                f"more, head it 'weight' or use {column_advice(heading, 'weight')}, and else use "
                f"{column_advice(heading, 'ignore')}"
            )
            raise table.fault(table.header, column, message)
        table.skip(column)


def make_job(table: Table, rows: Sequence[Row], plans: Iterable[Sequence[Step]]) -> JobDraft:
    listed = list(plans)
    job = JobDraft(table.text(rows[0], "job"), [[step.operation for step in p] for p in listed])
    describe_job(job, table, rows, [step for plan in listed for step in plan])
    return job


def describe_job(job: JobDraft, table: Table, rows: Sequence[Row], steps: Sequence[Step]) -> None:
    """A job's own values may stand in any of its rows, or in all."""
    for key in "weight", "release", "due", "deadline":
        read = table.number if key == "weight" else table.instant
        if (value := _one_value(table, rows, key, read)) is not None:
            setattr(job, key, value)
    if "after" in table.columns:
        job.after = [*job.after, *dict.fromkeys(_words(table, rows, "after"))]
    families = set(_words(table, rows, "family"))
    if len(families) == 1:
        # One family is the job's. Several belong to its operations.
        job.family = families.pop()

    def word(row: Row, key: str) -> str | None:
        return next(iter(_words(table, [row], key)), None)

    def flag(row: Row, key: str) -> bool | None:
        return _flag(table, row, key)

    if not (families or table.columns.keys() & {"pausable", "operation-family", "multiplier"}):
        return
    for operation, own_rows in steps:
        operation.pausable |= bool(_one_value(table, own_rows, "pausable", flag))
        own_family = _one_value(table, own_rows, "operation-family", word)
        if own_family is None and families:
            own_family = _one_value(table, own_rows, "family", word)
        operation.family = operation.family if own_family is None else own_family
        if "multiplier" in table.columns:
            _multiply(table, operation, own_rows if _words(table, own_rows, "multiplier") else rows)


def resolve_predecessors(jobs: Sequence[JobDraft]) -> None:
    """Split the cells of `after`, now that the names of all jobs are known."""
    names = {headings.folded(job.name): job.name for job in jobs}
    for job in jobs:
        listed = (
            part
            for cell in job.after
            for part in ([cell] if headings.folded(cell) in names else split_list(cell))
        )
        found = (
            names.get(headings.folded(part)) or headings.without_float_zeros(part)
            for part in listed
        )
        # Where jobs count from 1, a 0 says that there is no predecessor.
        job.after = [name for name in dict.fromkeys(found) if name != "0" or name in names]


def _words(table: Table, rows: Sequence[Row], key: str) -> list[str]:
    if key not in table.columns:
        return []
    return [text for row in rows if not is_nothing(text := table.text(row, key))]


def _one_value(
    table: Table, rows: Sequence[Row], key: str, read: Callable[[Row, str], _Value | None]
) -> _Value | None:
    if key not in table.columns:
        return None
    given = [(row, value) for row in rows if (value := read(row, key)) is not None]
    for row, value in given:
        if value != given[0][1]:
            earlier = f"{given[0][1]} in {table.cell(given[0][0], key)}"
            job = quoted(table.text(row, "job"))
            raise table.fault(row, key, f"job {job} has {value} here and {earlier}; give one value")
    return given[0][1] if given else None


def _flag(table: Table, row: Row, key: str) -> bool | None:
    if is_nothing(text := table.text(row, key)):
        return None
    if text.lower() not in _YES + _NO:
        raise table.fault(row, key, f"{quoted(text)} is neither yes nor no; write one of them")
    return text.lower() in _YES


def _multiply(table: Table, operation: OperationDraft, rows: Sequence[Row]) -> None:
    """Setup and removal are for the whole lot."""
    pieces: Number | None = _one_value(table, rows, "multiplier", table.number)
    if pieces is None:
        raise table.fault(rows[0], "multiplier", "the number is missing; fill it in")
    operation.options = [
        option._replace(duration=checked(option.duration * pieces)) for option in operation.options
    ]
