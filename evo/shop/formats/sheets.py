"""A grid of text, which is what CSV files and worksheets have in common."""

import unicodedata
from dataclasses import dataclass, field
from string import ascii_uppercase
from typing import NamedTuple

from evo import limits

ROWS_SEARCHED_FOR_HEADER = 50
# A row per operation, a row per job without any, and the titles.
MAIN_TABLE_ROWS = limits.OPERATIONS + limits.JOBS + ROWS_SEARCHED_FOR_HEADER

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

    def place(self, within: str) -> str:
        return f"{self.title}, {within}" if self.title else within


def trim(cell: str) -> str:
    """Without padding, and with accents in one form, as a Mac and a PC type them differently."""
    return unicodedata.normalize("NFC", cell.strip(_PADDING))


def is_digits(cell: str) -> bool:
    """Whether a cell looks like a number, for telling data from titles."""
    return cell.replace(".", "").replace(",", "").isdigit()


def cell_name(row: int, column: int) -> str:
    """Such as `B7`, for the row numbered 7 and the column at index 1."""
    letters = ""
    while column >= 0:
        column, letter = divmod(column, 26)
        letters = ascii_uppercase[letter] + letters
        column -= 1
    return f"{letters}{row}"


def require_few_rows(count: int, most: int) -> None:
    remedy = f"split the shop into ones of at most {limits.OPERATIONS:,} operations"
    limits.require_at_most(count, most, "or more rows", remedy)
