"""The OR-Library's layout: a row per job, with a machine and a time for each step of its route."""

from collections import Counter
from collections.abc import Sequence

from evo.files.text import quoted
from evo.shop.formats.draft import Draft, fixed_route, numbered_draft
from evo.shop.formats.layouts.lines import (
    Lines,
    Row,
    Size,
    first_machine,
    machine_index,
    visits_each_once,
)
from evo.shop.formats.numbers import Number


def are_pairs(rows: Sequence[Row], machines: int) -> bool:
    """Whether the rows could be machine-time pairs."""
    return all(
        len(row.values) % 2 == 0 and all(value <= machines for value in row.values[::2])
        for row in _without_counts(rows)
    )


def read_pairs(lines: Lines, size: Size) -> Draft:
    jobs, machines = size
    given = [lines.take_row(f"the row of job {job} of {jobs}") for job in range(1, jobs + 1)]
    rows = _without_counts(given)
    for job, row in enumerate(rows, 1):
        _check_length(row, job, machines)
    first = first_machine((value for row in rows for value in row.values[::2]), machines)
    routes = [
        [machine_index(row.line, value, first, machines) for value in row.values[::2]]
        for row in rows
    ]
    is_flow = visits_each_once(routes[0], machines) and routes.count(routes[0]) == jobs
    draft = numbered_draft(
        "flow" if is_flow else "job",
        (
            fixed_route(zip(route, row.values[1::2], strict=True))
            for route, row in zip(routes, rows, strict=True)
        ),
        machines,
        f"a row of machine-time pairs per job, with machines from {first}",
    )
    if rows is given:
        _doubt_lengths(lines, rows, draft)
    return draft


def _without_counts(rows: Sequence[Row]) -> Sequence[Row]:
    """Some files begin each row with the number of its pairs."""
    if all(0 < 2 * row.values[0] == len(row.values) - 1 for row in rows):
        return [Row(row.line, row.values[1:]) for row in rows]
    return rows


def _check_length(row: Row, job: int, machines: int) -> None:
    route, rest = row.values[: 2 * machines : 2], row.values[2 * machines :]
    if rest and visits_each_once(route, machines) and not _goes_on(route, rest):
        raise row.line.fault(
            f"the numbers {quoted(' '.join(map(str, rest)))} are left over after the {machines} "
            f"machine-time pairs of job {job}; this layout cannot state a due date or a weight, "
            "so for those give the shop as a table"
        )
    if len(row.values) % 2:
        raise row.line.fault(
            f"the row of job {job} has {len(row.values)} numbers, which are neither {machines} "
            "times nor machine-time pairs; correct it, or copy the file again if it is cut short"
        )


def _goes_on(route: Sequence[Number], rest: Sequence[Number]) -> bool:
    """Whether what follows a full route is further pairs, which return to its machines."""
    return len(rest) % 2 == 0 and set(rest[::2]) <= set(route)


def _doubt_lengths(lines: Lines, rows: Sequence[Row], draft: Draft) -> None:
    """Routes may differ in length, but so do a row cut short and one with further numbers."""
    machines = len(draft.machines)
    lengths = [len(row.values) // 2 for row in rows]
    counts = Counter(lengths)
    usual = machines if machines in counts or len(rows) == 1 else counts.most_common(1)[0][0]
    odd = [(row, length) for row, length in zip(rows, lengths, strict=True) if length != usual]
    if len(odd) == 1:
        row, length = odd[0]
        if row is rows[-1] and length < usual and lines.stopped_mid_line:
            raise row.line.fault(
                f"the last row has {length} pairs, not {usual}, so the file may be cut short; "
                "copy it again, or end the line if the route is complete"
            )
        draft.account.warn(
            f"line {row.line.number} alone has {length} machine-time pairs, not {usual}; "
            "it is read as a route of that length"
        )
    elif usual > machines and all(
        visits_each_once(row.values[: 2 * machines : 2], machines) for row in rows
    ):
        draft.account.warn(
            f"each row goes on after its {machines} pairs, and is read as a route that returns to "
            "machines; if they are due dates or weights, give the shop as a table"
        )
