"""Reads a table of a schedule: a job, a machine, a start and an end in each row."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from fractions import Fraction
from pathlib import Path

from evo import limits
from evo.errors import InputError
from evo.files.text import decode, read_bytes
from evo.shop.formats.choices import Choices
from evo.shop.formats.dates import WrittenDate, settle
from evo.shop.formats.numbers import looks_like_number
from evo.shop.formats.tables.context import Context
from evo.shop.formats.tables.delimited import find_delimiter, read_delimited
from evo.shop.formats.tables.header_rows import find_header
from evo.shop.formats.tables.headings import Fit, folded
from evo.shop.formats.tables.sheets import Row, Sheet
from evo.shop.formats.tables.table import Table
from evo.shop.formats.tables.workbooks import is_workbook, read_workbook
from evo.shop.model.instance import Instance
from evo.shop.model.schedule import ScheduledOperation

_COLUMNS = ("job", "machine", "start", "end")
# A spreadsheet keeps 15 digits, so a time this near a tick stands for that tick.
_SPREADSHEET_PRECISION = 1e-13
# A workbook's dates are read to the nearest second.
_HALF_A_SECOND = timedelta(seconds=0.5)


def read_schedule_table(path: Path, instance: Instance | None) -> list[ScheduledOperation]:
    table = _find_table(path)
    table.claim("job", "machine")
    table.claim("plan", worst=Fit.USUAL)
    jobs = _spellings(job.name for job in (instance.jobs if instance else ()))
    machines = _spellings(each.name for each in (instance.machines if instance else ()))

    def name(row: Row, key: str, known: dict[str, str]) -> str:
        text = table.text(row, key)
        return known.get(text) or known.get(folded(text), text)

    times = _Times(table, instance)
    return [
        ScheduledOperation(
            name(row, "job", jobs),
            name(row, "machine", machines),
            times.read(row, "start"),
            times.read(row, "end"),
            plan=plan if isinstance(plan := table.number(row, "plan"), int) else None,
        )
        for row in table.rows
    ]


def _spellings(names: Iterable[str]) -> dict[str, str]:
    """Each name, under itself and under its folded form."""
    exact = {name: name for name in names}
    return {folded(name): name for name in exact} | exact


def _find_table(path: Path) -> Table:
    """The first sheet that has the four columns."""
    data, context = read_bytes(path), Context(Choices())
    sheets: list[Sheet]
    if is_workbook(data):
        sheets = list(read_workbook(data).values())
    else:
        delimiter = find_delimiter(text := decode(data), ["job"], context) or ","
        sheets = [read_delimited(text, delimiter, limits.FILE_LINES)]
    for sheet in sheets:
        if header := find_header(sheet.rows, ["job"], context):
            found = {meaning for cell in header.row.filled for meaning in context.guesses(cell)}
            if found.issuperset(_COLUMNS):
                return Table(sheet, header, context)
    raise InputError(
        "found no schedule; give a run's folder, or a table with the columns job, machine, "
        "start and end"
    )


class _Times:
    """A time may stand as a number, as a date, or as both, which must then agree."""

    def __init__(self, table: Table, instance: Instance | None) -> None:
        self._table, self._instance = table, instance
        self._columns = {key: table.offers(key)[:2] for key in ("start", "end")}
        self._dates: dict[tuple[int, int], WrittenDate] = {}
        for column in (*self._columns["start"], *self._columns["end"]):
            table.use(column, "time")
            for row in table.rows:
                if not looks_like_number(row.at(column)):
                    value = table.instant(row, column)
                    if isinstance(value, WrittenDate):
                        self._dates[row.number, column] = value
        self._moments: dict[WrittenDate, datetime] = {}
        self._date_precision = Fraction(0)
        if instance is not None and instance.start is not None:
            self._moments = settle(list(self._dates.values()))
            self._date_precision = instance.clock.to_units(instance.start + _HALF_A_SECOND)

    def read(self, row: Row, key: str) -> int | float:
        table, columns = self._table, self._columns[key]
        given = {c: time for c in columns if (time := self._time(row, c)) is not None}
        if not given:
            has_date = any((row.number, column) in self._dates for column in columns)
            cause = "a date needs the shop's start; give --start and --unit"
            raise table.fault(row, columns[0], cause if has_date else "the time is missing; add it")
        (first, time), *others = given.items()
        for column, other in others:
            if abs(time - other) > 2 * self._date_precision:
                message = (
                    f"this is the time {other}, but {table.cell(row, first)} says {time}; "
                    "make them agree, and check the shop's start and unit"
                )
                raise table.fault(row, column, message)
        return time

    def _time(self, row: Row, column: int) -> int | float | None:
        text = row.at(column)
        if date := self._dates.get((row.number, column)):
            return self._since_start(self._moments[date]) if self._moments else None
        if not looks_like_number(text):
            return None
        try:
            # A schedule's times may have more decimal places than a shop's, as a third has.
            number = float(text.replace(",", "."))
        except ValueError:
            number = float(self._table.required_number(row, column))
        if not abs(number) <= limits.HORIZON:
            raise self._table.fault(row, column, "the time is out of range; correct it")
        return self._on_a_tick(Fraction(number), Fraction(abs(number) * _SPREADSHEET_PRECISION))

    def _since_start(self, moment: datetime) -> int | float:
        assert self._instance is not None
        return self._on_a_tick(self._instance.clock.to_units(moment), self._date_precision)

    def _on_a_tick(self, time: Fraction, tolerance: Fraction) -> int | float:
        scale = self._instance.time_scale if self._instance else 1
        nearest = Fraction(round(time * scale), scale)
        exact = nearest if abs(nearest - time) <= tolerance else time
        return int(exact) if exact.denominator == 1 else float(exact)
