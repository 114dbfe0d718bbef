"""The table of machines, with counts of identical ones, and how side tables name machines."""

import re
from collections.abc import Mapping, Sequence

from evo import limits
from evo.errors import unknown
from evo.files.text import quoted
from evo.shop.formats.draft import Draft, MachineDraft
from evo.shop.formats.tables.cells import split_list
from evo.shop.formats.tables.context import column_advice
from evo.shop.formats.tables.headings import Fit, folded, time_unit
from evo.shop.formats.tables.sheets import Row
from evo.shop.formats.tables.table import MISSING_NAME, Column, Table

_EVERY = ("*", "all", "allmachines", "any")


class Lookup:
    """Finds what a side table names, in any letter case and spacing."""

    def __init__(self, what: str, names: Sequence[str]) -> None:
        self._what, self.names = what, names
        self._numbers = {folded(name): [number] for number, name in enumerate(names)}
        # A spreadsheet may show the number 7 as 007 in one sheet and not in another.
        for key, numbers in list(self._numbers.items()):
            self._numbers.setdefault(key.lstrip("0") if key.isdigit() else key, numbers)
        # A heading such as "saw (min)" names its machine in full, but "saw" finds it too.
        for number, name in enumerate(names):
            if time_unit(name):
                self._numbers.setdefault(folded(re.split(r"[(\[]", name)[0]), [number])

    def add_group(self, name: str, numbers: list[int]) -> None:
        self._numbers[folded(name)] = numbers

    def knows(self, name: str) -> bool:
        return folded(name) in self._numbers

    def is_every(self, name: str) -> bool:
        """Whether a cell is empty or says `all`, and so holds for everything."""
        return not name or (folded(name) in _EVERY and not self.knows(name))

    def numbers(self, table: Table, row: Row, column: Column) -> list[int]:
        """Of all that a cell names: one, a list such as `saw;mill`, or identical machines."""
        if not (cell := table.text(row, column)):
            raise table.fault(row, column, MISSING_NAME)
        names = [cell] if self.knows(cell) else split_list(cell) or [cell]
        for name in names:
            if not self.knows(name):
                raise table.fault(row, column, str(unknown(self._what, name[:80], self.names)))
        return list(dict.fromkeys(k for name in names for k in self._numbers[folded(name)]))


def order_machines(draft: Draft, table: Table) -> None:
    """A table that lists every machine also sets their order, and may add idle ones."""
    listed: dict[str, str] = {}
    for row in table.rows:
        name = table.name(row, "machine")
        listed.setdefault(folded(name), name)
    limits.require_at_most(len(listed), limits.MACHINES, "machines", "split the shop")
    known = {folded(machine.name): machine for machine in draft.machines}
    if known.keys() <= listed.keys():
        places = {key: place for place, key in enumerate(listed)}
        draft.machines = [known.get(key) or MachineDraft(name) for key, name in listed.items()]
        _renumber(draft, [[places[key]] for key in known])


def read_counts(draft: Draft, table: Table, is_main: bool) -> dict[int, int]:
    """The number of identical machines that each machine's name stands for."""
    offered = [*table.offers("count"), *([] if is_main else table.offers("quantity"))]
    if not offered or "machine" not in table.columns:
        return {}
    column, heading = offered[0], table.heading(offered[0])
    is_doubtful = is_main and table.guesses[column]["count"] is Fit.WEAK
    advice = f"{column_advice(heading, 'multiplier')} or {column_advice(heading, 'ignore')}"
    machines = Lookup("machine", [machine.name for machine in draft.machines])
    table.assign(column, "count")
    counts: dict[int, int] = {}
    for row in table.rows:
        if (count := table.number(row, column)) is None:
            continue
        if not isinstance(count, int) or not 1 <= count <= limits.MACHINES:
            message = f"{count} is no number of machines; write a whole one from 1"
            raise table.fault(row, column, message + (f", or use {advice}" if is_doubtful else ""))
        for machine in machines.numbers(table, row, "machine"):
            if counts.setdefault(machine, count) != count:
                message = f"the machine has the count {counts[machine]} in an earlier row; give one"
                raise table.fault(
                    row, column, message + (f", or use {advice}" if is_doubtful else "")
                )
    if is_doubtful and max(counts.values(), default=1) > 1:
        table.warn(
            f"{quoted(heading)} is read as the number of identical machines; "
            f"if it counts pieces, use {advice}"
        )
    return counts


def multiply_machines(draft: Draft, counts: Mapping[int, int]) -> Lookup:
    """Turn a `saw` with a count of 2 into `saw-1` and `saw-2`, each an option where it was."""
    total = sum(counts.get(number, 1) for number in range(len(draft.machines)))
    limits.require_at_most(total, limits.MACHINES, "machines", "split the shop")
    machines: list[MachineDraft] = []
    groups: dict[str, list[int]] = {}
    for number, machine in enumerate(draft.machines):
        count = counts.get(number, 1)
        groups[machine.name] = list(range(len(machines), len(machines) + count))
        copies = [MachineDraft(f"{machine.name}-{copy}") for copy in range(1, count + 1)]
        machines += copies if count > 1 else [machine]
    if total > len(draft.machines):
        draft.machines = machines
        _renumber(draft, list(groups.values()))
    lookup = Lookup("machine", [machine.name for machine in machines])
    for name, numbers in groups.items():
        lookup.add_group(name, numbers)
    return lookup


def _renumber(draft: Draft, new_numbers: Sequence[Sequence[int]]) -> None:
    operations = [operation for job in draft.jobs for operation in job.operations()]
    count = sum(len(new_numbers[option.machine]) for each in operations for option in each.options)
    limits.require_at_most(count, limits.OPTIONS, "options", "split the shop")
    for operation in operations:
        operation.options = [
            option._replace(machine=number)
            for option in operation.options
            for number in new_numbers[option.machine]
        ]
