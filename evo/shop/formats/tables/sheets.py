"""A grid of text, which is what CSV files and worksheets have in common."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, time, timedelta
from decimal import Decimal
from string import ascii_uppercase
from typing import NamedTuple

from evo import limits
from evo.files.text import require_few_values
from evo.shop.formats.numbers import spell

ROWS_SEARCHED_FOR_HEADER = 50
# A row per option, a row per job without any, and the titles.
MAIN_TABLE_ROWS = limits.OPTIONS + limits.JOBS + ROWS_SEARCHED_FOR_HEADER

_PADDING = " \t\n\r\xa0\u202f\u3000\u200b\ufeff"


class Row(NamedTuple):
    number: int
    cells: list[str]

    def at(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    @property
    def filled(self) -> list[str]:
        return [cell for cell in self.cells if cell]


@dataclass(frozen=True)
class Sheet:
    """Rows that hold something, and the reason why any cell of theirs cannot be trusted."""

    title: str
    rows: list[Row]
    delimiter: str | None = None
    faults: dict[tuple[int, int], str] = field(default_factory=dict)
    has_hidden_cells: bool = False
    # For a sheet that was turned, the number of the row from which each column came.
    source_rows: Sequence[int] = ()

    def with_rows(self, rows: list[Row]) -> "Sheet":
        return replace(self, rows=rows)

    def turned(self, rows: Sequence[Row], first_column: int) -> "Sheet":
        """These rows as columns. Messages still name the cells as the user sees them."""
        width = max(len(row.cells) for row in rows)
        require_few_values(width * len(rows))
        lines = (Row(c + 1, [row.at(c) for row in rows]) for c in range(first_column, width))
        places = {row.number: place for place, row in enumerate(rows)}
        return replace(
            self,
            rows=[line for line in lines if line.filled],
            faults={(c + 1, places[r]): why for (r, c), why in self.faults.items() if r in places},
            source_rows=list(places),
        )

    def cell_name(self, row: int, column: int) -> str:
        """Such as `B7`, for the row numbered 7 and the column at index 1."""
        if self.source_rows:
            return f"{_letters(row - 1)}{self.source_rows[column]}"
        return f"{_letters(column)}{row}"

    def row_name(self, row: int) -> str:
        return f"column {_letters(row - 1)}" if self.source_rows else f"row {row}"

    def place(self, within: str) -> str:
        return f"{self.title}, {within}" if self.title else within


def trim(cell: str) -> str:
    """Without padding, and with accents in one form, as a Mac and a PC type them differently."""
    return unicodedata.normalize("NFC", cell.strip(_PADDING))


def is_digits(cell: str) -> bool:
    """Whether a cell looks like a number, for telling data from titles."""
    return cell.replace(".", "").replace(",", "").isdigit()


def as_cell(value: object) -> str:
    """The text of a value from a workbook or a DataFrame."""
    if isinstance(value, float):
        # A spreadsheet shows 15 digits; the rest is noise from binary arithmetic.
        return spell(Decimal(f"{value:.15g}"))
    if isinstance(value, timedelta):
        minutes = round(value / timedelta(minutes=1))
        return f"{minutes // 60}:{minutes % 60:02}"
    if isinstance(value, datetime):
        # A date is stored as a fraction of days, which may miss the second by a little.
        moment = value.replace(microsecond=0) + timedelta(seconds=round(value.microsecond / 1e6))
        is_date = moment.time() == time() and moment.tzinfo is None
        return (moment.date() if is_date else moment).isoformat()
    if isinstance(value, list | tuple):
        return ";".join(map(as_cell, value))
    if getattr(getattr(value, "dtype", None), "kind", "") == "f":
        return as_cell(float(str(value)))  # NumPy's shorter floats, by their own shortest text.
    return "" if value is None else trim(str(value))


def _letters(column: int) -> str:
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters = ascii_uppercase[letter] + letters
        column -= 1
    return letters


def require_few_rows(count: int, most: int) -> None:
    remedy = f"split the shop into ones of at most {limits.OPERATIONS:,} operations"
    limits.require_at_most(count, most, "or more rows", remedy)
