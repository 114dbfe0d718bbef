"""Layouts whose operations have options: a count, then that many pairs of a machine and a time.

Brandimarte's (1993) has a row per job, which begins with the number of its operations. That of
Birgin et al. (2014) lists arcs between numbered operations, and then a row per operation.
"""

from collections import deque
from collections.abc import Callable, Sequence
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from evo.errors import InputError
from evo.files.text import quoted
from evo.shop.formats.draft import Draft, OperationDraft, OptionDraft, numbered_draft
from evo.shop.formats.layouts.lines import Line, Lines, Row, Size, first_machine, machine_index
from evo.shop.formats.numbers import Number


class _Listed(NamedTuple):
    """An operation's options, with the machines as the file numbers them."""

    line: Line
    pairs: list[tuple[Number, Number]]


def are_flexible_jobs(rows: Sequence[Row], machines: int) -> bool:
    """Whether each row is exactly one job in Brandimarte's layout."""
    try:
        jobs = [_Numbers(row, "a job").job() for row in rows]
    except InputError:
        return False
    return all(machine <= machines for job in jobs for each in job for machine, _ in each.pairs)


def read_flexible(lines: Lines, size: Size) -> Draft:
    jobs = []
    for number in range(1, size.jobs + 1):
        what = f"job {number} of {size.jobs}"
        row = lines.take_row(f"the row of {what}")
        jobs.append(_Numbers(row, what, lines.take_row).job())
    used = (machine for job in jobs for each in job for machine, _ in each.pairs)
    first = first_machine(used, size.machines, usual=1)
    routes = ([_operation(each, first, size.machines) for each in job] for job in jobs)
    layout = f"a flexible job shop with a row per job, and machines from {first}"
    return numbered_draft("job", routes, size.machines, layout)


def is_assembly(lines: Lines, header: Row) -> bool:
    """Whether the header counts operations, arcs and machines, and such lines follow."""
    if len(header.values) != 3 or not all(isinstance(value, int) for value in header.values):
        return False
    operations, arcs, _ = map(int, header.values)
    after_arcs = lines.ahead(1, skip=arcs) if operations and lines.has_block(arcs, 2) else []
    return any(line.width > 2 and line.width % 2 for line in after_arcs)


def read_assembly(lines: Lines, header: Row) -> Draft:
    count, arc_count, machines = map(int, header.values)
    arcs = lines.take_block(arc_count, 2, "arc")
    listed = []
    for number in range(count):
        numbers = _Numbers(lines.take_row(f"the row of operation {number}"), f"operation {number}")
        listed.append(numbers.operation())
        numbers.require_end()
    first = first_machine((machine for each in listed for machine, _ in each.pairs), machines)
    earlier = _predecessors(arcs, count)
    chains = _chains(earlier)
    routes = ([_operation(listed[each], first, machines) for each in chain] for chain in chains)
    layout = "operations and the arcs between them, cut into jobs where the graph forks or joins"
    draft = numbered_draft("job", routes, machines, layout)
    job_ending_in = {chain[-1]: job.name for chain, job in zip(chains, draft.jobs, strict=True)}
    for chain, job in zip(chains, draft.jobs, strict=True):
        job.after = [job_ending_in[before] for before in sorted(earlier[chain[0]])]
    return draft


class _Numbers:
    """Hands out the numbers of a row. With `next_row`, they may go on in the following rows."""

    def __init__(self, row: Row, what: str, next_row: Callable[[str], Row] | None = None) -> None:
        self._first_line, self._line, self._values = row.line, row.line, deque(row.values)
        self._what, self._next_row = what, next_row

    def job(self) -> list[_Listed]:
        operations = [self.operation() for _ in range(self._count("operations"))]
        self.require_end()
        return operations

    def operation(self) -> _Listed:
        pairs = [(self._next(), self._next()) for _ in range(self._count("options"))]
        return _Listed(self._line, pairs)

    def require_end(self) -> None:
        if self._values:
            raise self._line.fault(
                f"the numbers {quoted(' '.join(map(str, self._values)))} are left over after "
                f"{self._what}, which begins in line {self._first_line.number}; check its counts, "
                "as this layout cannot state workers, due dates or any other numbers"
            )

    def _count(self, things: str) -> int:
        if not isinstance(count := self._next(), int) or not count:
            raise self._line.fault(
                f"{self._what} has {count} as a number of {things}; write a whole number above 0"
            )
        return count

    def _next(self) -> Number:
        if not self._values:
            if self._next_row is None:
                raise self._line.fault(f"the row of {self._what} ends early; check its counts")
            self._line, values = self._next_row(f"the end of {self._what}")
            self._values.extend(values)
        return self._values.popleft()


def _operation(listed: _Listed, first: int, machines: int) -> OperationDraft:
    return OperationDraft(
        [
            OptionDraft(machine_index(listed.line, machine, first, machines), time)
            for machine, time in listed.pairs
        ]
    )


def _predecessors(arcs: list[Row], count: int) -> list[set[int]]:
    earlier: list[set[int]] = [set() for _ in range(count)]
    for line, (before, after) in arcs:
        if not (isinstance(before, int) and isinstance(after, int) and max(before, after) < count):
            raise line.fault(f"the arc names no operation; number them 0 to {count - 1}")
        earlier[after].add(before)
    try:
        TopologicalSorter(dict(enumerate(earlier))).prepare()
    except CycleError as error:
        cycle = " ".join(map(str, error.args[1]))
        raise InputError(
            f"the arcs form a cycle, {quoted(cycle)}; correct the one that runs the wrong way"
        ) from None
    return earlier


def _chains(earlier: list[set[int]]) -> list[list[int]]:
    """The longest runs of operations in which each follows only the last and alone follows it."""
    later: list[list[int]] = [[] for _ in earlier]
    for operation, predecessors in enumerate(earlier):
        for before in predecessors:
            later[before].append(operation)
    next_in_chain = {
        operation: successors[0]
        for operation, successors in enumerate(later)
        if len(successors) == 1 and len(earlier[successors[0]]) == 1
    }
    inner = set(next_in_chain.values())
    chains = [[operation] for operation in range(len(earlier)) if operation not in inner]
    for chain in chains:
        while chain[-1] in next_in_chain:
            chain.append(next_in_chain[chain[-1]])
    return chains
