"""A sheet under its header. Every complaint about a value names its cell."""

import re
from collections.abc import Collection, Iterable
from difflib import get_close_matches
from functools import cached_property

from evo import limits
from evo.errors import InputError
from evo.files.text import quoted
from evo.shop.formats.dates import find_date
from evo.shop.formats.draft import Instant
from evo.shop.formats.numbers import Number, decimal_mark, looks_like_number, parse_number
from evo.shop.formats.tables import headings
from evo.shop.formats.tables.context import Context, column_advice
from evo.shop.formats.tables.header_rows import Header
from evo.shop.formats.tables.headings import Fit
from evo.shop.formats.tables.sheets import Row, Sheet, is_digits

MISSING_NAME = (
    "the name is missing; fill it in, or move the row out of the table if it holds totals or units"
)

# What people and programs write in a cell that holds nothing.
_NOTHING = {"", "-", "--", "\u2013", "\u2014", "n/a", "na", "nan", "none", "null", "[]"}
_WORD_MEANINGS = {"job", "machine", "options", "from", "to", "shop", "instance", "notes", "ignore"}
_LIKENESS_OF_A_TYPO = 0.8
_MOST_PROPOSED = 4
# Days since 1900, from the 1980s to the 2060s, with a time of day that no decimal holds.
_DAY_NUMBER = re.compile(r"[3-5]\d{4}[.,]\d{6}0*[1-9]\d*")
# A column is named by its meaning, or by its place from 0.
Column = int | str


def is_nothing(text: str) -> bool:
    return len(text) <= 4 and text.lower() in _NOTHING


class Table:
    """A reader claims the columns that it understands, and `finish` accounts for the rest."""

    def __init__(self, sheet: Sheet, header: Header, context: Context) -> None:
        self.sheet, self.context, self.account = sheet, context, context.account
        self.header, self.corner = header.row, header.corner
        self.rows = [row for row in sheet.rows if row.number > self.header.number]
        limits.require_at_most(
            len(self.header.filled), 2 * limits.MACHINES, "machines or more", "split the shop"
        )
        self.guesses = {
            column: context.guesses(heading)
            for column, heading in enumerate(self.header.cells)
            if heading
        }
        # The column of each meaning, and what each column that is spoken for is read as.
        self.columns: dict[str, int] = {}
        self._roles = {
            column: "ignored"
            for column, found in self.guesses.items()
            if "ignore" in found or "notes" in found
        }
        # Whether the column of jobs was chosen or added without a heading that suggests it.
        self.is_job_guessed = False
        self._check_titles()
        if sheet.delimiter:
            self._check_widths()

    # Columns

    def free_columns(self) -> list[int]:
        return [column for column in self.guesses if column not in self._roles]

    def offers(self, meaning: str, worst: Fit = Fit.WEAK) -> list[int]:
        """The free columns whose headings could have this meaning, the likeliest first."""
        fits = {
            c: self.guesses[c][meaning] for c in self.free_columns() if meaning in self.guesses[c]
        }
        return sorted((column for column in fits if fits[column] <= worst), key=fits.__getitem__)

    def claim(self, *meanings: str, worst: Fit = Fit.WEAK) -> None:
        """Give each meaning its likeliest column. Two that fit alike must not disagree."""
        for meaning in meanings:
            if meaning in self.columns or not (offered := self.offers(meaning, worst)):
                continue
            best = self.guesses[offered[0]][meaning]
            first, *rivals = (c for c in offered if self.guesses[c][meaning] == best)
            for rival in rivals:
                if not self._say_the_same(first, rival, are_names=meaning in _WORD_MEANINGS):
                    message = (
                        f"{quoted(self.heading(rival))} repeats the column in "
                        f"{self.cell(self.header, first)}, as both could be {meaning!r}; rename "
                        f"one, or use {column_advice(self.heading(rival), 'ignore')}"
                    )
                    raise self.fault(self.header, rival, message)
            self.assign(first, meaning)

    def assign(self, column: int, meaning: str) -> None:
        self.columns[meaning] = column
        self.use(column, meaning)

    def use(self, column: int, role: str) -> None:
        """Mark a column as read. `role` says as what, for `evo show`."""
        self._roles[column] = role
        for row in (self.header, *self.rows) if self.sheet.faults else ():
            if fault := self.sheet.faults.get((row.number, column)):
                raise self.fault(row, column, fault)
        if unit := headings.time_unit(self.heading(column)):
            if self.context.unit not in (None, unit):
                message = (
                    f"this column is in {unit} and {quoted(self.context.unit_heading)} in "
                    f"{self.context.unit}, but a shop cannot state mixed units; use one unit, by "
                    "converting a column's numbers along with its heading"
                )
                raise self.fault(self.header, column, message)
            self.context.unit, self.context.unit_heading = unit, self.heading(column)

    def skip(self, column: int) -> None:
        self._roles[column] = "skipped"
        self.account.skip_column(self.heading(column), self.sheet.title)

    def require(self, *meanings: str) -> None:
        self.claim(*meanings)
        for meaning in meanings:
            if meaning not in self.columns:
                self.refuse_typos([meaning])
                flags = [column_advice(self.heading(c), meaning) for c in self._could_be(meaning)]
                advice = f", or name it with {' or '.join(flags[:_MOST_PROPOSED])}" if flags else ""
                message = f"the header has no {meaning!r} column; add one{advice}"
                raise self.row_fault(self.header, message)

    def _could_be(self, meaning: str) -> list[int]:
        """The free columns whose headings and values would do, those of no known meaning first."""
        fitting = (
            column
            for column in self.free_columns()
            if Fit.PLAIN not in self.guesses[column].values()
            and (meaning != "duration" or self.holds_numbers(column))
        )
        return sorted(fitting, key=lambda column: bool(self.guesses[column]))

    def refuse_typos(self, meanings: Collection[str]) -> None:
        """A misspelt heading must not lose its column."""
        wanted = [meaning for meaning in meanings if meaning not in self.columns]
        for column in self.free_columns():
            word = headings.keyword(heading := self.heading(column))
            if not self.guesses[column]:
                for near in get_close_matches(word, wanted, n=1, cutoff=_LIKENESS_OF_A_TYPO):
                    message = (
                        f"unknown column {quoted(heading)}; did you mean {near!r}? "
                        f"Rename it, or use {column_advice(heading, 'ignore')}"
                    )
                    raise self.fault(self.header, column, message)

    def finish(self) -> None:
        """Skip the columns that nothing has claimed, and record how each was read."""
        for column in self.free_columns():
            for meaning, fit in self.guesses[column].items():
                if fit is Fit.SAID:
                    message = f"a table of this shape has no use for {meaning!r}; correct --column"
                    raise self.fault(self.header, column, message)
            self.skip(column)
        self._check_unheaded()
        roles = sorted(self._roles.items())
        self.account.tables[self.sheet.title] = [(self.heading(c), role) for c, role in roles]

    def heading(self, column: Column) -> str:
        return self.header.at(self._place(column))

    def values(self, column: Column) -> list[str]:
        """The cells of a column that hold something."""
        place = self._place(column)
        return [text for row in self.rows if not is_nothing(text := row.at(place))]

    def holds_numbers(self, column: int) -> bool:
        values = self.values(column)
        return bool(values) and all(map(looks_like_number, values))

    # Cells

    def text(self, row: Row, column: Column) -> str:
        place = self.columns.get(column) if isinstance(column, str) else column
        return "" if place is None else row.at(place)

    def name(self, row: Row, column: Column) -> str:
        if not (name := self.text(row, column)):
            raise self.fault(row, column, MISSING_NAME)
        if row.filled == self.header.filled:
            raise self.fault(row, column, "the row repeats the header; a table has only one")
        if self.sheet.delimiter and name.startswith("# "):
            message = (
                f"{quoted(name)} may mark a row to leave out; "
                "move the row out of the table, or name it without the '#'"
            )
            raise self.fault(row, column, message)
        if headings.is_total(name):
            message = (
                f"{quoted(name)} marks a row of totals; move it out of the table, or rename it"
            )
            raise self.fault(row, column, message)
        return name

    def number(self, row: Row, column: Column) -> Number | None:
        text = self.text(row, column)
        return None if is_nothing(text) else self.parse(text, row, column)

    def required_number(self, row: Row, column: Column) -> Number:
        if (number := self.number(row, column)) is None:
            raise self.fault(row, column, "the number is missing; fill it in")
        return number

    def parse(self, text: str, row: Row, column: Column) -> Number:
        """The number in `text`, which is a cell or a part of one."""
        try:
            return parse_number(text, "" if text.isdigit() else self._decimal_mark)
        except InputError as error:
            raise self.fault(row, column, str(error)) from None

    def instant(self, row: Row, column: Column) -> Instant | None:
        """A number or a date."""
        if (text := self.text(row, column)) and not looks_like_number(text):
            try:
                if date := find_date(text, self.place(row, column)):
                    return date
            except InputError as error:
                raise self.fault(row, column, str(error)) from None
        if _DAY_NUMBER.fullmatch(text):
            message = (
                f"{text} looks like a spreadsheet's number for a date; "
                "format the cell as a date, or write one such as 2027-01-04 08:00"
            )
            raise self.fault(row, column, message)
        return self.number(row, column)

    # Messages

    def cell(self, row: Row, column: Column) -> str:
        return self.sheet.cell_name(row.number, self._place(column))

    def place(self, row: Row, column: Column) -> str:
        heading = self.heading(column) if row is not self.header else ""
        if self.sheet.source_rows:
            details = f" (row {quoted(heading)})" if heading else ""
        else:
            details = f" (row {row.number}{f', column {quoted(heading)}' if heading else ''})"
        return self.sheet.place(f"cell {self.cell(row, column)}{details}")

    def fault(self, row: Row, column: Column, message: str) -> InputError:
        return InputError(f"{self.place(row, column)}: {message}")

    def row_fault(self, row: Row, message: str) -> InputError:
        return InputError(f"{self.sheet.place(self.sheet.row_name(row.number))}: {message}")

    def warn(self, message: str) -> None:
        self.account.warn(f"{self.sheet.title}: {message}" if self.sheet.title else message)

    def _place(self, column: Column) -> int:
        return self.columns[column] if isinstance(column, str) else column

    @cached_property
    def _decimal_mark(self) -> str:
        names = {column for key, column in self.columns.items() if key in _WORD_MEANINGS}
        numeric = [c for c in self.guesses if c not in names and self._roles.get(c) != "ignored"]
        shown = decimal_mark(row.at(column) for row in self.rows for column in numeric)
        return shown or ("." if self.sheet.delimiter == "," else "")

    def _say_the_same(self, first: int, second: int, are_names: bool) -> bool:
        """Names say the same if they match one to one, as a machine's code and name do."""
        pairs = {(row.at(first), row.at(second)) for row in self.rows}
        if are_names:
            return all(len(set(side)) == len(pairs) for side in zip(*pairs, strict=True))
        return all(one == other for one, other in pairs)

    def _check_titles(self) -> None:
        for row in self.sheet.rows[: -len(self.rows) - 1]:
            full = len(row.filled) >= max(3, len(self.header.filled) - 1)
            if full and any(map(is_digits, row.filled)):
                raise self.row_fault(
                    row,
                    f"this looks like data, but stands above the header in row "
                    f"{self.header.number}; move it below the header, or out of the table",
                )

    def _check_unheaded(self) -> None:
        """Only row numbers, such as pandas writes before the first heading, may go without one."""
        first_heading = min(self.guesses)
        for row in self.rows:
            for column, text in enumerate(row.cells):
                if not text or column in self.guesses or column in self.columns.values():
                    continue
                if column > first_heading or not text.isdigit():
                    message = f"{quoted(text)} has no heading; name its column, say as 'notes'"
                    raise self.fault(row, column, message)
                self._roles[column] = "row numbers, skipped"

    def _check_widths(self) -> None:
        """A delimiter too few or too many moves every value after it to another column."""
        needed = max(self.guesses) + 1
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
                    f"the row has {len(row.cells)} cells, not {usual}; put quotes around text "
                    f"with a {self.sheet.delimiter!r} in it, and write numbers as 1234 or 2.5"
                )
                raise self.fault(row, usual, message)


def most(truths: Iterable[object]) -> bool:
    """Whether more than half are true."""
    listed = [bool(truth) for truth in truths]
    return 2 * sum(listed) > len(listed)
