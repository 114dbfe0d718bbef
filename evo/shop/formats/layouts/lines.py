"""The lines of a text file, to be looked at and then taken one by one."""

import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice, takewhile
from typing import NamedTuple

from evo import limits
from evo.errors import InputError
from evo.files.text import naming, require_few_values
from evo.shop.formats.numbers import Number, decimal_mark, looks_like_number, parse_number

_STARTS_WITH_NUMBER = re.compile(r"[+-]?[.,]?\d")
# Some collections end each route with a pair that names no machine.
_END_OF_ROUTE = re.compile(r"\s+-1\s+-1$")
_ROW_NAME = re.compile(r"(?:j|job ?)?(\d{1,9}):?\s+", re.IGNORECASE)
_MOST_LABELS = 3
_MOST_REMARKS = 10


class Line(NamedTuple):
    number: int
    text: str
    # The comments that stand on lines of their own above it.
    remark: str = ""

    @property
    def width(self) -> int:
        return len(self.text.split())

    @property
    def starts_with_number(self) -> bool:
        return bool(_STARTS_WITH_NUMBER.match(self.text))

    @property
    def is_mostly_numbers(self) -> bool:
        words = self.text.split()
        return 2 * sum(map(looks_like_number, words)) > len(words)

    @property
    def is_data(self) -> bool:
        """A title may begin with a digit too, as `10x10 instance` does."""
        return self.starts_with_number and self.is_mostly_numbers

    @property
    def is_label(self) -> bool:
        return not (self.starts_with_number or self.is_mostly_numbers)

    def fault(self, message: str) -> InputError:
        return InputError(f"line {self.number}: {message}")


class Row(NamedTuple):
    line: Line
    values: list[Number]


class Size(NamedTuple):
    jobs: int
    machines: int


class Lines:
    """Without empty lines, and with `#` comments set aside."""

    def __init__(self, text: str) -> None:
        require_few_values(re.subn(r"\S+", "", text, count=limits.FILE_VALUES + 1)[1])
        self._lines = deque(_filled_lines(text))
        self._last = Line(1, "")
        self._ends_mid_line = not text.endswith("\n")
        words = (word for line in self._lines if "," in line.text for word in line.text.split())
        self._decimal_mark = "," if decimal_mark(words) == "," else "."

    def __len__(self) -> int:
        return len(self._lines)

    @property
    def stopped_mid_line(self) -> bool:
        """Whether the line just taken is the last and has no line end, as if it were cut short."""
        return self._ends_mid_line and not self._lines

    def peek(self, skip: int = 0) -> Line | None:
        return self._lines[skip] if skip < len(self._lines) else None

    def ahead(self, count: int, skip: int = 0) -> list[Line]:
        """Up to `count` of the coming lines, as far as they begin with numbers."""
        coming = islice(self._lines, skip, skip + count)
        return list(takewhile(lambda line: line.starts_with_number, coming))

    def has_block(self, count: int, width: int, skip: int = 0) -> bool:
        """Whether `count` lines of `width` numbers come next."""
        fitting = takewhile(
            lambda line: line.starts_with_number and line.width == width,
            islice(self._lines, skip, skip + count),
        )
        return sum(1 for _ in fitting) == count

    def take_titles(self) -> list[Line]:
        """All up to the next line of data."""
        titles = []
        while self._lines and not self._lines[0].is_data:
            titles.append(self._take("a title"))
        return titles

    def take_labels(self) -> str:
        """The headings of the next block, in lower case."""
        labels = []
        while (line := self.peek()) and line.is_label:
            labels.append(self._take("a heading").text.lower())
        return " ".join(labels)

    def label_ahead(self) -> tuple[str, int]:
        """The headings and comments above the next block, and how many lines the headings take."""
        coming = list(islice(self._lines, _MOST_LABELS + 1))
        labels = list(takewhile(lambda line: line.is_label, coming[:_MOST_LABELS]))
        texts = [line.remark for line in coming[: len(labels) + 1]] + [line.text for line in labels]
        return " ".join(filter(None, texts)).lower(), len(labels)

    def unnumbered(self, count: int) -> list[Line]:
        """The coming rows without their first words, if those number them from 0 or from 1."""
        rows: list[Line] = []
        first = None
        for place, line in enumerate(islice(self._lines, count)):
            if not (name := _ROW_NAME.match(line.text)):
                return []
            first = int(name[1]) if first is None else first
            if first > 1 or int(name[1]) != first + place:
                return []
            rows.append(line._replace(text=line.text[name.end() :]))
        return rows if len(rows) == count else []

    def replace_ahead(self, rows: list[Line]) -> None:
        for _ in rows:
            self._lines.popleft()
        self._lines.extendleft(reversed(rows))

    def parse(self, line: Line) -> Row:
        with naming(f"line {line.number}"):
            return Row(line, [parse_number(word, self._decimal_mark) for word in line.text.split()])

    def take_row(self, wanted: str) -> Row:
        return self.parse(self._take(wanted))

    def take_header(self) -> tuple[Row, list[str]]:
        """The numbers that may be counts, and the words after the first two as they stand."""
        line = self._take("the numbers of jobs and machines")
        words = line.text.split()
        # Seeds and means are not used, so they need not be fit to be times.
        counts = words if len(words) <= 3 and all(map(str.isdigit, words)) else words[:2]
        return Row(line, self.parse(Line(line.number, " ".join(counts))).values), words[2:]

    def take_block(self, count: int, width: int, per: str) -> list[Row]:
        rows = []
        for number in range(1, count + 1):
            row = self.take_row(f"the row of {per} {number} of {count}")
            if len(row.values) != width:
                raise row.line.fault(
                    f"the row of {per} {number} has {len(row.values)} numbers and needs {width}; "
                    "correct it, or copy the file again if it is cut short"
                )
            rows.append(row)
        return rows

    def refuse_further_row(self, count: int, per: str) -> None:
        """A line as long as the last is one row too many, unless it is the next instance's size."""
        extra = self.peek()
        if extra and extra.is_data and extra.width == self._last.width:
            may_be_a_size = extra.width <= 2 and extra.number > self._last.number + 1
            if not (may_be_a_size or extra.remark):
                raise extra.fault(
                    f"there are more than the {count} rows announced, so the numbers from here on "
                    f"are left over; correct the number of {per}s, or if a row holds machines per "
                    "stage, due dates or the like, give the shop as a table"
                )

    def _take(self, wanted: str) -> Line:
        if not self._lines:
            raise self._last.fault(
                f"the file ends before {wanted}; add the rest, or copy it again if it is cut short"
            )
        self._last = self._lines.popleft()
        return self._last


def _filled_lines(text: str) -> Iterator[Line]:
    remarks: deque[str] = deque(maxlen=_MOST_REMARKS)
    for number, whole in enumerate(text.split("\n"), 1):
        before, _, comment = whole.partition("#")
        if line := before.strip():
            line = _END_OF_ROUTE.sub("", line) if line.endswith("-1") else line
            yield Line(number, line, "; ".join(remarks))
            remarks.clear()
        elif any(map(str.isalpha, comment)):
            remarks.append(comment.strip("# \t"))


def first_machine(used: Iterable[Number], machines: int, usual: int = 0) -> int:
    """Whether machines are counted from 0 or from 1. `usual` holds if neither end shows."""
    numbers = set(used)
    return 0 if 0 in numbers else 1 if machines in numbers else usual


def machine_index(line: Line, value: Number, first: int, machines: int) -> int:
    if not isinstance(value, int) or not 0 <= value - first < machines:
        raise line.fault(
            f"there is no machine {value}; number them {first} to {machines - 1 + first}"
        )
    return value - first


def visits_each_once(values: Iterable[Number], machines: int) -> bool:
    """Whether these are the numbers of all machines, in any order."""
    return sorted(values) in (list(range(machines)), list(range(1, machines + 1)))
