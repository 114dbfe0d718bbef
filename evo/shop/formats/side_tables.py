"""Adds the tables of machines, breaks and transport to a shop."""

from collections.abc import Iterator, Sequence

from evo import limits
from evo.errors import unknown
from evo.files.text import quoted
from evo.shop.formats.draft import Draft, MachineDraft
from evo.shop.formats.headers import folded
from evo.shop.formats.numbers import Number
from evo.shop.formats.sheets import Row
from evo.shop.formats.table import MISSING_NAME, Table

_CALENDAR_COLUMNS = ("machine", "available", "unavailable", "start", "end")

_Trips = dict[tuple[int, int], Number]


class _Lookup:
    """Finds what a side table names, in any letter case and spacing."""

    def __init__(self, table: Table, what: str, names: Sequence[str]) -> None:
        self._table, self._what, self._names = table, what, names
        self._numbers = {folded(name): number for number, name in enumerate(names)}

    def number(self, row: Row, column: int) -> int:
        if not (name := row.at(column)):
            raise self._table.fault(row, column, MISSING_NAME)
        if (number := self._numbers.get(folded(name))) is None:
            raise self._table.fault(row, column, str(unknown(self._what, name[:80], self._names)))
        return number


def add_machines(draft: Draft, table: Table) -> None:
    """A table that lists every machine also sets their order, and may add idle ones."""
    listed: dict[str, str] = {}
    for row in table.rows:
        name = table.name(row, "machine")
        listed.setdefault(folded(name), name)
    limits.require_at_most(len(listed), limits.MACHINES, "machines", "split the shop")
    known = {folded(machine.name): machine for machine in draft.machines}
    if known.keys() <= listed.keys():
        places = {key: place for place, key in enumerate(listed)}
        moved = [places[key] for key in known]
        draft.machines = [known.get(key) or MachineDraft(name) for key, name in listed.items()]
        for job in draft.jobs:
            for each in job.operations():
                each.options = [o._replace(machine=moved[o.machine]) for o in each.options]
    add_breaks(draft, table)


def add_breaks(draft: Draft, table: Table) -> None:
    """Each row gives a cycle of work and rest, one closed period, or both."""
    for heading, key in ("from", "start"), ("to", "end"):
        if heading in table.columns and key not in table.columns:
            table.columns[key] = table.columns.pop(heading)
    table.allow_only(_CALENDAR_COLUMNS)
    machines = _Lookup(table, "machine", [machine.name for machine in draft.machines])
    for row in table.rows:
        machine = draft.machines[machines.number(row, table.columns["machine"])]
        if cycle := _pair(table, row, "available", "unavailable"):
            if machine.available is not None and cycle != (machine.available, machine.unavailable):
                message = f"machine {quoted(machine.name)} has another cycle already; keep one"
                raise table.fault(row, "available", message)
            machine.available, machine.unavailable = cycle
        if period := _pair(table, row, "start", "end"):
            if period[0] >= period[1]:
                raise table.fault(row, "end", f"the break starts at {period[0]}; end it later")
            machine.breaks.append(period)


def add_transport(draft: Draft, table: Table) -> None:
    """A trip without a job holds for every job that does not give its own."""
    jobs = _Lookup(table, "job", [job.name for job in draft.jobs])
    trips: dict[int | None, _Trips] = {}
    for row, column, trip in _trips(draft, table):
        job = jobs.number(row, table.columns["job"]) if table.text(row, "job") else None
        if trip in trips.setdefault(job, {}):
            raise table.fault(row, column, "an earlier row gives this trip too; keep one")
        trips[job][trip] = table.number(row, column) or 0
    travellers = range(len(draft.jobs)) if None in trips else [j for j in trips if j is not None]
    machines = range(len(draft.machines))
    size = len(travellers) * len(machines) ** 2
    limits.require_at_most(size, limits.TRANSPORT_TIMES, "transport times", "split the shop")
    for job in travellers:
        times = trips.get(None, {}) | trips.get(job, {})
        draft.jobs[job].transport = [[times.get((a, b), 0) for b in machines] for a in machines]


def _pair(table: Table, row: Row, first: str, second: str) -> tuple[Number, Number] | None:
    if table.number(row, first) is None and table.number(row, second) is None:
        return None
    table.require(first, second)
    return table.required_number(row, first), table.required_number(row, second)


def _trips(draft: Draft, table: Table) -> Iterator[tuple[Row, int, tuple[int, int]]]:
    """Each cell with a time, and its two machines, from a list of trips or from a matrix."""
    machines = _Lookup(table, "machine", [machine.name for machine in draft.machines])
    if "to" in table.columns:
        table.allow_only(("job", "from", "to", "duration"))
        table.require("duration")
        for row in table.rows:
            table.required_number(row, "duration")
            origin, destination = (machines.number(row, table.columns[k]) for k in ("from", "to"))
            yield row, table.columns["duration"], (origin, destination)
        return
    table.allow_only(("job", "from"), others=True)
    if not table.others:
        table.require("to")
    destinations = {column: machines.number(table.header, column) for column in table.others}
    for row in table.rows:
        origin = machines.number(row, table.columns["from"])
        for column, destination in destinations.items():
            if row.at(column):
                yield row, column, (origin, destination)
