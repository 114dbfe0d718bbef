"""The side tables of times from one thing to another: transport and changeovers.

Either is a list, with the columns from, to and duration, or a matrix with a row for each `from`.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from evo import limits
from evo.errors import unknown
from evo.shop.formats.draft import ChangeoverDraft, Draft
from evo.shop.formats.numbers import Number
from evo.shop.formats.tables.context import column_advice
from evo.shop.formats.tables.headings import Fit, folded
from evo.shop.formats.tables.machines import Lookup
from evo.shop.formats.tables.sheets import Row
from evo.shop.formats.tables.table import MISSING_NAME, Table, is_nothing

# What stands for a machine that has done nothing yet, unless a family is named so.
_NO_FAMILY = ("start", "(start)", "first", "(first)", "initial", "idle", "empty")


class _Entry(NamedTuple):
    row: Row
    # The cell that names where it leads: in the same row, or in the header of a matrix.
    target: tuple[Row, int]
    time_column: int


def add_transport(draft: Draft, table: Table, machines: Lookup) -> None:
    """A trip without a job holds for every job that does not give its own."""
    table.claim("job", worst=Fit.USUAL)
    jobs = Lookup("job", [job.name for job in draft.jobs])
    trips: dict[int | None, dict[tuple[int, int], Number]] = {}
    for row, target, column in _entries(table):
        origins, destinations = (
            machines.numbers(table, row, "from"),
            machines.numbers(table, *target),
        )
        owners = jobs.numbers(table, row, "job") if table.text(row, "job") else [None]
        for job, trip in product(owners, product(origins, destinations)):
            if trip in trips.setdefault(job, {}):
                raise table.fault(row, column, "an earlier row gives this trip too; merge them")
            trips[job][trip] = table.number(row, column) or 0
    travellers = range(len(draft.jobs)) if None in trips else [j for j in trips if j is not None]
    stops = range(len(draft.machines))
    size = len(travellers) * len(stops) ** 2
    limits.require_at_most(size, limits.TRANSPORT_TIMES, "transport times", "split the shop")
    for traveller in travellers:
        times = trips.get(None, {}) | trips.get(traveller, {})
        draft.jobs[traveller].transport = [[times.get((a, b), 0) for b in stops] for a in stops]


def add_changeovers(draft: Draft, table: Table, machines: Lookup) -> None:
    """A changeover without a machine holds on every machine that does not give its own."""
    table.claim("machine", worst=Fit.USUAL)
    names = [job.name if job.family is None else job.family for job in draft.jobs]
    names += [each.family for job in draft.jobs for each in job.operations() if each.family]
    families = {folded(name): name for name in names} | {name: name for name in names}

    def family(row: Row, column: int) -> str:
        if not (name := row.at(column)):
            raise table.fault(row, column, MISSING_NAME)
        if (found := families.get(name) or families.get(folded(name))) is None:
            advice = f"If a column gives the families, use {column_advice('Heading', 'family')}"
            problem = str(unknown("family", name[:80], set(names)))
            problem += "" if problem.endswith("?") else "."
            raise table.fault(row, column, f"{problem} {advice}")
        return found

    times: dict[int | None, dict[tuple[str | None, str], Number]] = {}
    for row, target, column in _entries(table):
        origin = table.text(row, "from")
        is_first = folded(origin) not in families and (
            is_nothing(origin) or folded(origin) in _NO_FAMILY
        )
        pair = None if is_first else family(row, table.columns["from"]), family(*target)
        is_for_all = machines.is_every(table.text(row, "machine"))
        for machine in [None] if is_for_all else machines.numbers(table, row, "machine"):
            if pair in times.setdefault(machine, {}):
                raise table.fault(row, column, "an earlier row has this changeover; merge them")
            times[machine][pair] = table.number(row, column) or 0
    size = len(times.get(None, ())) * len(draft.machines)
    limits.require_at_most(size, limits.CHANGEOVERS, "changeovers", "name their machines")
    for number, each in enumerate(draft.machines):
        own = times.get(None, {}) | times.get(number, {})
        each.changeovers = [ChangeoverDraft(*pair, time) for pair, time in own.items()]


def _entries(table: Table) -> Iterator[_Entry]:
    table.claim("from", "to", worst=Fit.USUAL)
    if "from" not in table.columns:
        # The corner of a matrix may say anything.
        corner = (
            table.corner if table.corner is not None else next(iter(table.free_columns()), None)
        )
        if corner is None or "to" in table.columns:
            table.require("from")
        else:
            table.assign(corner, "from")
    if "to" in table.columns:
        for column in (table.offers("duration") or table.offers("setup"))[:1]:
            table.assign(column, "duration")
        table.require("duration")
        for row in table.rows:
            table.required_number(row, "duration")
            yield _Entry(row, (row, table.columns["to"]), table.columns["duration"])
        return
    if not (targets := table.free_columns()):
        table.require("to")
    for column in targets:
        table.use(column, "times to this")
    for row, column in product(table.rows, targets):
        if row.at(column):
            yield _Entry(row, (table.header, column), column)
