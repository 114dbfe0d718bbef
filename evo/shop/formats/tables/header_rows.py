"""Finds the row of a sheet that names its columns."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from evo.errors import InputError
from evo.shop.formats.numbers import looks_like_number
from evo.shop.formats.tables.context import Context
from evo.shop.formats.tables.headings import Fit
from evo.shop.formats.tables.sheets import ROWS_SEARCHED_FOR_HEADER, Row


class Header(NamedTuple):
    row: Row
    # The column that names the rows, if no heading says so.
    corner: int | None = None
    is_sure: bool = True


def find_header(rows: Sequence[Row], keys: Sequence[str], context: Context) -> Header | None:
    """A row with a heading that means one of `keys`, or else the top row of a matrix."""
    top = rows[:ROWS_SEARCHED_FOR_HEADER]
    fits = [(row, _best_fit(row, keys, context)) for row in top]
    # The fullest is taken, since a title may have such a word too.
    named = max(
        (r for r, fit in fits if fit is not None and fit < Fit.WEAK), key=_fullness, default=None
    )
    if named and len(named.filled) > 1:
        return Header(named)
    if open_corner := _find_open_corner(top):
        return open_corner
    weak = (
        row for row, fit in fits if fit is not None and len(row.filled) > 1 and _may_be_header(row)
    )
    if row := max(weak, key=_fullness, default=None):
        return Header(row, is_sure=False)
    if any(len(row.filled) > 1 for row in top) and (matrix := _find_named_corner(top, context)):
        return matrix
    # A list, such as one of machines or of dates, has a single column.
    return next(
        (Header(row) for row, fit in fits if fit is not None and len(row.filled) == 1), None
    )


def missing_header(place: str, key: str) -> InputError:
    return InputError(
        f"{place}: found no header; put a row above the data that names each column, "
        f"one of them {key!r}"
    )


def counts_up(cells: Sequence[str]) -> bool:
    """Whether the cells are 0, 1, 2, ... or 1, 2, 3, ..."""
    return any(list(cells) == list(map(str, range(n, n + len(cells)))) for n in (0, 1))


def _best_fit(row: Row, keys: Sequence[str], context: Context) -> Fit | None:
    found = (context.guesses(cell) for cell in row.filled if not cell.isdigit())
    return min((each[key] for each in found for key in keys if key in each), default=None)


def _fullness(row: Row) -> int:
    # Numbers do not count, or a job named "Order" could pass for the header.
    return sum(not cell[0].isdigit() for cell in row.filled)


def _may_be_header(row: Row) -> bool:
    numbers = [cell for cell in row.filled if looks_like_number(cell)]
    return not numbers or counts_up(numbers)


def _find_open_corner(rows: Sequence[Row]) -> Header | None:
    """The header of a matrix that has nothing above the names of its rows."""
    for row, below in pairwise(rows):
        if len(row.filled) > 1:
            corner = row.cells.index(row.filled[0]) - 1
            is_header = _may_be_header(row) and corner >= 0 and below.at(corner)
            return Header(row, corner) if is_header else None
    return None


def _find_named_corner(rows: Sequence[Row], context: Context) -> Header | None:
    """The first of the widest rows, if it has words and the next has numbers."""
    width = max(len(row.filled) for row in rows)
    for row, below in pairwise(rows):
        if len(row.filled) == width:
            corner, *others = row.filled
            # "A,1,2" may be a row of data, but "machine,1,2" is not.
            has_words = not any(map(looks_like_number, others)) or (
                _may_be_header(row) and bool(context.guesses(corner))
            )
            has_data = any(cell[0].isdigit() or cell[0] in "[(" for cell in below.filled[1:])
            if has_words and has_data and not looks_like_number(corner):
                return Header(row, row.cells.index(corner), is_sure=False)
            return None
    return None
