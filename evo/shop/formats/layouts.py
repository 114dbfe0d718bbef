"""The plain-text layouts of the benchmark collections.

Rows are read by line and never as one stream of numbers: half a file of machine-time pairs has
as many numbers as a whole matrix.
"""

import re
from collections import deque
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from evo import limits
from evo.errors import InputError
from evo.files.text import naming, quoted, require_few_values
from evo.shop.formats.draft import Draft, JobDraft, MachineDraft, OperationDraft
from evo.shop.formats.numbers import Number, decimal_mark, parse_number, spell
from evo.shop.model.instance import ShopKind

_STARTS_WITH_NUMBER = re.compile(r"[+-]?[.,]?\d")
_TAILLARD_FLOW_HEADER = 5
_TAILLARD_OPEN_HEADER = 6

Visits = Sequence[tuple[int, Number]]


class _Line(NamedTuple):
    number: int
    text: str

    @property
    def is_label(self) -> bool:
        return not _STARTS_WITH_NUMBER.match(self.text)

    def fault(self, message: str) -> InputError:
        return InputError(f"line {self.number}: {message}")


class _Row(NamedTuple):
    line: _Line
    values: list[Number]


def read_layouts(text: str) -> list[Draft]:
    """Every instance in the text. Titles may stand before and between instances."""
    reader = _Reader(text)
    drafts = []
    while reader.skip_titles():
        drafts.append(reader.instance())
    if not drafts:
        raise InputError(
            "found no instance; begin with the numbers of jobs and machines, "
            "or with a header row that has a 'job' column"
        )
    return drafts


def write_layout(shop: ShopKind, jobs: Sequence[Visits], machines: int) -> str:
    """The layout that is read as `shop`. An operation that a job lacks is written as zero."""
    size = f"{len(jobs)} {machines}"
    matrix = [[times.get(k, 0) for k in range(machines)] for times in map(dict, jobs)]
    if shop == "open":
        return f"{size}\n{_spell_rows(matrix)}"
    if shop == "permutation-flow" and all(list(job) == sorted(job) for job in jobs):
        return (
            "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"
            f"{size} 0 0 0\nprocessing times :\n{_spell_rows(zip(*matrix, strict=True))}"
        )
    pairs = ([value for visit in _padded(job, machines) for value in visit] for job in jobs)
    return f"{size}\n{_spell_rows(pairs)}"


class _Reader:
    def __init__(self, text: str) -> None:
        require_few_values(re.subn(r"\S+", "", text, count=limits.FILE_VALUES + 1)[1])
        stripped = (line.partition("#")[0].strip() for line in text.split("\n"))
        self._lines = deque(_Line(n, line) for n, line in enumerate(stripped, 1) if line)
        self._last = _Line(1, "")
        self._ends_mid_line = not text.endswith("\n")
        self._operations = 0
        words = (word for line in self._lines if "," in line.text for word in line.text.split())
        self._decimal_mark = "," if decimal_mark(words) == "," else "."

    def skip_titles(self) -> bool:
        """Move to the next line of numbers, and say whether there is one."""
        while self._lines and self._lines[0].is_label:
            title = self._lines.popleft()
            if not self._lines and title.text.lower().startswith(("number of", "nb of")):
                raise title.fault("the file is cut short after this heading; copy it again")
        return bool(self._lines)

    def instance(self) -> Draft:
        header = self._row("the numbers of jobs and machines")
        width = len(header.values)
        if width not in (2, _TAILLARD_FLOW_HEADER, _TAILLARD_OPEN_HEADER) or (
            width > 2 and self._lines and not self._lines[0].is_label
        ):
            raise header.line.fault(
                f"found {quoted(header.line.text)} where an instance should begin; "
                "write the number of jobs and the number of machines on a line above the times"
            )
        jobs, machines = self._size(header)
        if width == 2:
            return self._matrix_or_pairs(jobs, machines)
        label = self._label("times")
        if width == _TAILLARD_FLOW_HEADER:
            by_machine = [row.values for row in self._block(machines, jobs, "machine")]
            by_job = zip(*by_machine, strict=True)
            return _draft("permutation-flow", [list(enumerate(row)) for row in by_job], machines)
        # Taillard's job shops differ from his open shops only by this label.
        return self._times_then_machines("open" if "processing" in label else "job", jobs, machines)

    def _size(self, header: _Row) -> tuple[int, int]:
        jobs, machines = header.values[:2]
        if not (isinstance(jobs, int) and isinstance(machines, int) and jobs and machines):
            raise header.line.fault("write the numbers of jobs and machines, whole and above 0")
        self._operations += jobs * machines
        with naming(f"line {header.line.number}"):
            remedy = "check the numbers of jobs and machines, or split the file"
            limits.require_at_most(jobs, limits.JOBS, "jobs", remedy)
            limits.require_at_most(machines, limits.MACHINES, "machines", remedy)
            limits.require_at_most(self._operations, limits.OPERATIONS, "operations", remedy)
        return jobs, machines

    def _matrix_or_pairs(self, jobs: int, machines: int) -> Draft:
        if self._lines and len(self._lines[0].text.split()) == 2 * machines:
            rows = self._block(jobs, 2 * machines, "job")
            routes = _routes([_Row(row.line, row.values[::2]) for row in rows], machines)
            one_route = len(set(routes[0])) == machines and routes.count(routes[0]) == jobs
            visits = _visits(routes, [row.values[1::2] for row in rows])
            return _draft("flow" if one_route else "job", visits, machines)
        rows = self._block(jobs, machines, "job")
        may_be_machines = all(value <= machines for value in rows[0].values[::2])
        if jobs == 1 and may_be_machines and self._ends_mid_line and not self._lines:
            raise rows[0].line.fault(
                "this may be a row of machine-time pairs cut short; "
                "complete it, or end the line if it is a row of times"
            )
        return _draft("open", [list(enumerate(row.values)) for row in rows], machines)

    def _times_then_machines(self, shop: ShopKind, jobs: int, machines: int) -> Draft:
        times = [row.values for row in self._block(jobs, machines, "job")]
        self._label("machines")
        visits = _visits(_routes(self._block(jobs, machines, "job"), machines), times)
        return _draft(shop, [sorted(job) for job in visits] if shop == "open" else visits, machines)

    def _block(self, count: int, width: int, per: str) -> list[_Row]:
        rows = []
        for number in range(1, count + 1):
            row = self._row(f"the row of {per} {number} of {count}")
            if len(row.values) != width:
                raise row.line.fault(
                    f"the row of {per} {number} has {len(row.values)} numbers and needs {width}; "
                    "correct it, or copy the file again if it is cut short"
                )
            rows.append(row)
        if self._lines and not (extra := self._lines[0]).is_label:
            found = len(extra.text.split())
            if found != 2 or (width == 2 and extra.number == self._last.number + 1):
                raise extra.fault(
                    f"there are more than the {count} rows announced; "
                    f"remove this one or correct the number of {per}s"
                )
        return rows

    def _take(self, wanted: str) -> _Line:
        if not self._lines:
            raise self._last.fault(
                f"the file ends before {wanted}; add the rest, or copy it again if it is cut short"
            )
        self._last = self._lines.popleft()
        return self._last

    def _label(self, word: str) -> str:
        line = self._take(f"the heading of the {word}")
        if word not in line.text.lower():
            raise line.fault(f"found {quoted(line.text)}; write the heading '{word} :' here")
        return line.text.lower()

    def _row(self, wanted: str) -> _Row:
        line = self._take(wanted)
        with naming(f"line {line.number}"):
            return _Row(
                line, [parse_number(word, self._decimal_mark) for word in line.text.split()]
            )


def _routes(rows: list[_Row], machines: int) -> list[list[int]]:
    """Machine numbers counted from 0, whether the file counts from 0 or from 1."""
    used = {value for row in rows for value in row.values}
    first = 1 if machines in used and 0 not in used else 0
    for line, values in rows:
        for value in values:
            if not isinstance(value, int) or value - first >= machines:
                raise line.fault(
                    f"there is no machine {value}; number them {first} to {machines - 1 + first}"
                )
    return [[int(value) - first for value in row.values] for row in rows]


def _visits(routes: list[list[int]], times: list[list[Number]]) -> list[Visits]:
    return [list(zip(*job, strict=True)) for job in zip(routes, times, strict=True)]


def _draft(shop: ShopKind, jobs: Sequence[Visits], machines: int) -> Draft:
    return Draft(
        shop,
        [
            JobDraft(f"J{number}", [OperationDraft(*visit) for visit in visits])
            for number, visits in enumerate(jobs, 1)
        ],
        [MachineDraft(f"M{number + 1}") for number in range(machines)],
    )


def _padded(visits: Visits, machines: int) -> Visits:
    visited = dict(visits)
    return [*visits, *((k, 0) for k in range(machines) if k not in visited)][:machines]


def _spell_rows(rows: Iterable[Iterable[Number]]) -> str:
    return "".join(" ".join(map(spell, row)) + "\n" for row in rows)
