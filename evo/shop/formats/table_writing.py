"""An instance as tables in the long shape, which holds every feature."""

from collections.abc import Iterator

from evo.shop.formats.numbers import Number, from_ticks
from evo.shop.formats.sheet_writing import Rows, Value
from evo.shop.model.instance import Instance

MAIN_TABLE = "operations"

_Record = dict[str, Value]


def to_tables(instance: Instance, default_name: str) -> dict[str, Rows]:
    """The main table, and those side tables that the instance needs."""
    operations = list(_operations(instance))
    operations[0]["instance"] = None if instance.name == default_name else instance.name
    tables = {
        MAIN_TABLE: operations,
        "machines": list(_machines(instance)) if _needs_machine_table(instance) else [],
        "breaks": list(_breaks(instance)),
        "transport": list(_transport(instance)),
    }
    return {title: _rows(records) for title, records in tables.items() if records}


def _rows(records: list[_Record]) -> Rows:
    """A header and a row per record, without the columns that nothing fills."""
    columns = [key for key in records[0] if any(r.get(key) is not None for r in records)]
    return [columns, *([record.get(key) for key in columns] for record in records)]


def _time(instance: Instance, ticks: int | None) -> Number | None:
    return None if ticks is None else from_ticks(ticks, instance.time_scale)


def _operations(instance: Instance) -> Iterator[_Record]:
    weighted = any(job.weight != instance.weight_scale for job in instance.jobs)
    for job in instance.jobs:
        visits: list[tuple[str | None, int, int, int]] = [
            (instance.machines[o.machine].name, o.duration, o.setup, o.removal)
            for o in job.operations
        ]
        for machine, duration, setup, removal in visits or [(None, 0, 0, 0)]:
            yield {
                "job": job.name,
                "machine": machine,
                "duration": _time(instance, duration),
                "setup": _time(instance, setup or None),
                "removal": _time(instance, removal or None),
                "weight": from_ticks(job.weight, instance.weight_scale) if weighted else None,
                "release": _time(instance, job.release or None),
                "due": _time(instance, job.due),
                "shop": None if instance.shop == "open" else instance.shop,
            }


def _needs_machine_table(instance: Instance) -> bool:
    """Without one, the machines are those that the operations name, in that order."""
    named = dict.fromkeys(o.machine for job in instance.jobs for o in job.operations)
    in_order = list(named) == list(range(len(instance.machines)))
    return not in_order or any(machine.available for machine in instance.machines)


def _machines(instance: Instance) -> Iterator[_Record]:
    for machine in instance.machines:
        yield {
            "machine": machine.name,
            "available": _time(instance, machine.available),
            "unavailable": _time(instance, machine.unavailable) if machine.available else None,
        }


def _breaks(instance: Instance) -> Iterator[_Record]:
    for machine in instance.machines:
        for start, end in machine.breaks:
            yield {
                "machine": machine.name,
                "start": _time(instance, start),
                "end": _time(instance, end),
            }


def _transport(instance: Instance) -> Iterator[_Record]:
    names = [machine.name for machine in instance.machines]
    shared = len({job.transport for job in instance.jobs}) == 1
    for job in instance.jobs[:1] if shared else instance.jobs:
        if job.transport is None:
            continue
        trips = [(a, b, t) for a, row in enumerate(job.transport) for b, t in enumerate(row) if t]
        for origin, destination, time in trips or [(0, 0, 0)]:
            yield {
                "job": None if shared else job.name,
                "from": names[origin],
                "to": names[destination],
                "duration": _time(instance, time),
            }
