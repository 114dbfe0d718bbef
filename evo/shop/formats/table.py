"""A sheet under its header. Every complaint about a value names its cell."""

from collections.abc import Collection, Iterable

from evo import limits
from evo.errors import InputError, unknown
from evo.files.text import quoted
from evo.shop.formats import headers
from evo.shop.formats.numbers import Number, decimal_mark, parse_number
from evo.shop.formats.sheets import Row, Sheet, cell_name, is_digits

MISSING_NAME = "the name is missing; fill it in, or remove the row if it holds totals or units"

_WORD_COLUMNS = ("job", "machine", "from", "to", "shop", "instance", "notes")
_DASHES = ("-", "\u2013", "\u2014")
_LONGEST_HINTED_NAME = 80


class Table:
    """`columns` maps a meaning to its column, and `others` lists the columns with none."""

    def __init__(self, sheet: Sheet, key: str) -> None:
        self.sheet = sheet
        self.columns: dict[str, int] = {}
        self.others: list[int] = []
        self.header = self._find_header(key)
        self.rows = [row for row in sheet.rows if row.number > self.header.number]
        self._sort_columns()
        self._check_titles()
        self._check_cells()
        numeric = [*self.others, *(c for k, c in self.columns.items() if k not in _WORD_COLUMNS)]
        shown = decimal_mark(row.at(column) for row in self.rows for column in numeric)
        self._decimal_mark = shown or ("." if sheet.delimiter == "," else "")

    def allow_only(self, meanings: Collection[str], *, others: bool = False) -> None:
        surplus = [column for key, column in self.columns.items() if key not in meanings]
        for column in surplus if others else surplus + self.others:
            heading = self.header.at(column)
            hint = unknown("column", heading.lower()[:_LONGEST_HINTED_NAME], meanings)
            raise self.fault(self.header, column, str(hint))

    def require(self, *meanings: str) -> None:
        for key in meanings:
            if key not in self.columns:
                raise self.row_fault(self.header, f"the header has no {key!r} column; add one")

    def text(self, row: Row, key: str) -> str:
        return row.at(self.columns[key]) if key in self.columns else ""

    def name(self, row: Row, key: str) -> str:
        if not (name := self.text(row, key)):
            raise self.fault(row, key, MISSING_NAME)
        if row.filled == self.header.filled:
            raise self.fault(row, key, "the row repeats the header; remove it")
        if self.sheet.delimiter and name.startswith("# "):
            message = f"{quoted(name)} may mark a row to leave out; remove the row or the '#'"
            raise self.fault(row, key, message)
        if headers.is_total(name):
            raise self.fault(row, key, f"{quoted(name)} marks a row of totals; remove or rename it")
        return name

    def number(self, row: Row, column: int | str) -> Number | None:
        text = self.text(row, column) if isinstance(column, str) else row.at(column)
        if not text or text in _DASHES:
            return None
        try:
            return parse_number(text, self._decimal_mark)
        except InputError as error:
            raise self.fault(row, column, str(error)) from None

    def required_number(self, row: Row, key: str) -> Number:
        if (number := self.number(row, key)) is None:
            raise self.fault(row, key, "the number is missing; fill it in")
        return number

    def cell(self, row: Row, column: int | str) -> str:
        return cell_name(row.number, self.columns[column] if isinstance(column, str) else column)

    def fault(self, row: Row, column: int | str, message: str) -> InputError:
        heading = self.header.at(self.columns[column] if isinstance(column, str) else column)
        under = f", column {quoted(heading)}" if heading and row is not self.header else ""
        place = f"cell {self.cell(row, column)} (row {row.number}{under})"
        return InputError(f"{self.sheet.place(place)}: {message}")

    def row_fault(self, row: Row, message: str) -> InputError:
        return InputError(f"{self.sheet.place(f'row {row.number}')}: {message}")

    def _find_header(self, key: str) -> Row:
        if header := headers.find_header(self.sheet.rows, key):
            return header
        if open_corner := headers.find_open_corner(self.sheet.rows):
            header, self.columns[key] = open_corner
            return header
        raise missing_header(self.sheet.place("top rows"), key)

    def _sort_columns(self) -> None:
        seen: dict[str, int] = {}
        for column, heading in enumerate(self.header.cells):
            key = headers.meaning(heading)
            if not heading or key == "notes":
                continue
            if (first := seen.setdefault(key or headers.folded(heading), column)) != column:
                earlier = self.cell(self.header, first)
                message = f"{quoted(heading)} repeats the column in {earlier}; remove or rename one"
                raise self.fault(self.header, column, message)
            if key:
                self.columns[key] = column
            else:
                self.others.append(column)
                limits.require_at_most(
                    len(self.others), limits.MACHINES, "machines or more", "split the shop"
                )

    def _check_titles(self) -> None:
        for row in self.sheet.rows[: -len(self.rows) - 1]:
            full = len(row.filled) >= max(3, len(self.header.filled) - 1)
            if full and any(map(is_digits, row.filled)):
                raise self.row_fault(
                    row,
                    f"this looks like data, but stands above the header in row "
                    f"{self.header.number}; move it below the header or remove it",
                )

    def _check_cells(self) -> None:
        used = {*self.columns.values(), *self.others}
        if self.sheet.delimiter:
            self._check_widths()
        for row in self.header, *self.rows:
            for column, text in enumerate(row.cells):
                if column in used:
                    if fault := self.sheet.faults.get((row.number, column)):
                        raise self.fault(row, column, fault)
                elif text and not self.header.at(column):
                    message = f"{quoted(text)} has no heading; name its column or clear it"
                    raise self.fault(row, column, message)

    def _check_widths(self) -> None:
        """A delimiter too few or too many moves every value after it to another column."""
        needed = max(column for column, heading in enumerate(self.header.cells, 1) if heading)
        usual = max(len(self.header.cells), min((len(r.cells) for r in self.rows), default=0))
        for row in self.rows:
            if len(row.cells) < needed:
                message = (
                    f"the row ends after {len(row.cells)} of {needed} cells, so it may be cut "
                    f"short; complete it, with a {self.sheet.delimiter!r} for each empty cell"
                )
                raise self.fault(row, len(row.cells), message)
            if len(row.cells) > usual:
                message = (
                    f"the row has {len(row.cells)} cells, not {usual}; remove the extra "
                    f"{self.sheet.delimiter!r}, and write numbers as 1234 or 2.5"
                )
                raise self.fault(row, usual, message)


def missing_header(place: str, key: str) -> InputError:
    return InputError(
        f"{place}: found no header; put a row above the data that names each column, "
        f"one of them {key!r}"
    )


def require_one_unit(tables: Iterable[Table]) -> None:
    units = [
        (unit, table, column)
        for table in tables
        for column, heading in enumerate(table.header.cells)
        if (unit := headers.time_unit(heading))
    ]
    for unit, table, column in units:
        if unit != units[0][0]:
            message = f"this column is in {unit} and an earlier one in {units[0][0]}; use one unit"
            raise table.fault(table.header, column, message)
