"""The matrices that may follow a shop, changeovers and transport. Each runs from row to column."""

import re
from collections.abc import Sequence

from evo import limits
from evo.shop.formats.draft import ChangeoverDraft, Draft, OperationDraft
from evo.shop.formats.layouts.lines import Line, Lines

# Ruiz, Maroto and Alcaraz (2005) write "SSD" above their matrices, and "M0", "M1", ... above each.
CHANGEOVER_WORDS = re.compile(r"\b(ssd|sdst|set.?ups?|changeovers?)\b", re.IGNORECASE)
TRANSPORT_WORDS = re.compile(r"\b(transport|travel|transfer)", re.IGNORECASE)
_ONLY_CHANGEOVERS = re.compile(
    r"(ssd|sdst|(sequence.dependent )?set.?ups?|changeovers?)( times)? ?:?", re.IGNORECASE
)


def read_transitions(lines: Lines, draft: Draft) -> None:
    """Changeovers and transport may come in either order."""
    has_changeovers = _read_changeovers(lines, draft)
    if _read_transport(lines, draft) and not has_changeovers:
        _read_changeovers(lines, draft)


def has_empty_diagonal(lines: Lines, rows: Sequence[Line]) -> bool:
    """Of one square matrix, or of several below each other."""
    return not any(row.values[k % len(row.values)] for k, row in enumerate(map(lines.parse, rows)))


def _read_changeovers(lines: Lines, draft: Draft) -> bool:
    """A matrix for each machine, with a row for each job or for each operation."""
    jobs, operations = len(draft.jobs), sum(len(job.plans[0]) for job in draft.jobs)
    label, skip = lines.label_ahead()
    first = lines.peek()
    if first is None or (TRANSPORT_WORDS.search(label) and not CHANGEOVER_WORDS.search(label)):
        return False
    width = row.width if (row := lines.peek(skip)) and row.starts_with_number else 0
    # In an open shop, the file does not show how the operations are numbered.
    by_operation = width == operations > jobs and draft.shop != "open"
    size = operations if by_operation else jobs
    if not _ONLY_CHANGEOVERS.fullmatch(first.text):
        is_labelled = bool(CHANGEOVER_WORDS.search(label))
        if size < 2 or (skip and not is_labelled):
            return False
        rows = size if skip else size * len(draft.machines)
        if not lines.has_block(rows, size, skip):
            return False
        # Further instances have lines of two numbers too, but no zeros on a diagonal.
        if size == 2 and not has_empty_diagonal(lines, lines.ahead(rows, skip)):
            return False
    count = len(draft.machines) * size**2
    limits.require_at_most(count, limits.CHANGEOVERS, "changeovers", "split the shop")
    (_between_operations if by_operation else _between_jobs)(lines, draft)
    between = "operations" if by_operation else "jobs"
    draft.account.layout += f", then a matrix of changeovers between {between} for each machine"
    return True


def _between_jobs(lines: Lines, draft: Draft) -> None:
    """Each job is a family of its own."""
    names = [job.name for job in draft.jobs]
    for machine in draft.machines:
        lines.take_labels()
        rows = lines.take_block(len(names), len(names), f"{machine.name}'s changeovers from job")
        machine.changeovers = [
            ChangeoverDraft(before, after, duration)
            for before, row in zip(names, rows, strict=True)
            for after, duration in zip(names, row.values, strict=True)
            if duration
        ]
    # Such files are published for flow shops in which all machines take the jobs in one order.
    if draft.shop in ("open", "flow"):
        draft.shop = "permutation-flow"
        draft.assumption = (
            "times in one order with changeovers are taken for a permutation flow shop; "
            "--shop permutation-flow confirms it, and --shop flow or --shop open changes it"
        )


def _between_operations(lines: Lines, draft: Draft) -> None:
    """Each operation is a family of its own. Pairs that never meet may hold any filler."""
    operations: list[tuple[str, OperationDraft]] = []
    for job in draft.jobs:
        for step, operation in enumerate(job.operations(), 1):
            operation.family = f"{job.name}.{step}"
            operations.append((operation.family, operation))
    for number, machine in enumerate(draft.machines):
        lines.take_labels()
        per = f"{machine.name}'s changeovers from operation"
        rows = lines.take_block(len(operations), len(operations), per)
        able = [
            (place, family)
            for place, (family, operation) in enumerate(operations)
            if any(option.machine == number for option in operation.options)
        ]
        machine.changeovers = [
            ChangeoverDraft(before, after, rows[row].values[column])
            for row, before in able
            for column, after in able
            if row != column and rows[row].values[column]
        ]


def _read_transport(lines: Lines, draft: Draft) -> bool:
    """One matrix with a row for each machine, which holds for all jobs."""
    machines = len(draft.machines)
    label, skip = lines.label_ahead()
    if machines < 2 or not lines.has_block(machines, machines, skip):
        return False
    if not TRANSPORT_WORDS.search(label):
        is_alone = not lines.has_block(machines + 1, machines, skip)
        if label or not (is_alone and has_empty_diagonal(lines, lines.ahead(machines))):
            return False
        draft.account.warn(
            "the last matrix has a row for each machine, and is read as the times of transport "
            "from row to column; write 'transport' above it to confirm that"
        )
    count = len(draft.jobs) * machines**2
    limits.require_at_most(count, limits.TRANSPORT_TIMES, "transport times", "split the shop")
    lines.take_labels()
    times = [row.values for row in lines.take_block(machines, machines, "transport from machine")]
    for job in draft.jobs:
        job.transport = times
    draft.account.layout += ", then a matrix of transport times between machines"
    return True
