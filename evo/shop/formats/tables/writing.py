"""An instance as tables in the long shape, with the side tables that it needs."""

import re
from collections.abc import Iterator

from evo.shop.formats.spelling import Speller, spell_shifts
from evo.shop.formats.tables.sheet_writing import Rows, Value
from evo.shop.model.instance import Instance, Job

MAIN_TABLE = "operations"

# A name with one of these could be read as a list of machines, unless a table lists it whole.
_LIST_MARKS = re.compile(r"[;,|/+&\n]| (?:or|and|with) ")

_Record = dict[str, Value]


def to_tables(instance: Instance, default_name: str) -> dict[str, Rows]:
    writer = _Writer(instance)
    operations = list(writer.operations())
    operations[0] |= {
        "instance": None if instance.name == default_name else instance.name,
        "start": instance.start,
        "unit": instance.unit,
    }
    tables = {
        MAIN_TABLE: operations,
        "machines": list(writer.machines()) if _needs_machine_table(instance) else [],
        "breaks": list(writer.breaks()),
        "shifts": list(writer.shifts()),
        "transport": list(writer.transport()),
        "changeovers": list(writer.changeovers()),
    }
    return {title: as_rows(records) for title, records in tables.items() if records}


def as_rows(records: list[_Record]) -> Rows:
    """A header and a row per record, without the columns that nothing fills."""
    columns = [key for key in records[0] if any(r.get(key) is not None for r in records)]
    return [columns, *([record.get(key) for key in columns] for record in records)]


def _needs_machine_table(instance: Instance) -> bool:
    """Without one, the machines are those that the operations name, in that order."""
    options = (option for _, each in instance.all_operations() for option in each.options)
    in_order = list(dict.fromkeys(o.machine for o in options)) == list(
        range(len(instance.machines))
    )
    return not in_order or any(m.available or _LIST_MARKS.search(m.name) for m in instance.machines)


class _Writer:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._speller = Speller.in_units(instance)
        self._names = [machine.name for machine in instance.machines]
        self._is_weighted = any(job.weight != instance.weight_scale for job in instance.jobs)

    def operations(self) -> Iterator[_Record]:
        """A row for each option. Those of one operation have the same step."""
        duration = self._speller.duration
        blank: _Record = dict.fromkeys(
            ("job", "plan", "step", "machine", "duration", "setup", "removal", "pausable")
        )
        has_steps = self._instance.has_choices
        for job in self._instance.jobs:
            whole_job = blank | {"duration": 0, "operation family": None} | self._job(job)
            if not job.operations:
                yield whole_job
            for plan_number, plan in enumerate(job.plans, 1):
                for step, operation in enumerate(plan, 1):
                    for option in operation.options:
                        yield whole_job | {
                            "plan": plan_number if job.alternative_plans else None,
                            "step": step if has_steps else None,
                            "machine": self._names[option.machine],
                            "duration": duration(option.duration),
                            "setup": duration(option.setup or None),
                            "removal": duration(option.removal or None),
                            "pausable": "yes" if operation.pausable else None,
                            "operation family": operation.family,
                        }

    def _job(self, job: Job) -> _Record:
        instant = self._speller.instant
        return {
            "job": job.name,
            "family": job.family,
            "weight": self._speller.weight(job.weight) if self._is_weighted else None,
            "release": instant(job.release or None),
            "due": instant(job.due),
            "deadline": instant(job.deadline),
            "after": ";".join(job.after) or None,
            "shop": self._instance.shop,
        }

    def machines(self) -> Iterator[_Record]:
        duration = self._speller.duration
        for machine in self._instance.machines:
            yield {
                "machine": machine.name,
                "count": 1,
                "available": duration(machine.available),
                "unavailable": duration(machine.unavailable) if machine.available else None,
            }

    def breaks(self) -> Iterator[_Record]:
        instant = self._speller.instant
        for machine in self._instance.machines:
            for start, end in machine.breaks:
                yield {"machine": machine.name, "start": instant(start), "end": instant(end)}

    def shifts(self) -> Iterator[_Record]:
        for machine in self._instance.machines:
            for hours in spell_shifts(machine.shifts):
                yield {"machine": machine.name, **hours}

    def transport(self) -> Iterator[_Record]:
        jobs = self._instance.jobs
        is_shared = len({job.transport for job in jobs}) == 1
        for job in jobs[:1] if is_shared else jobs:
            if job.transport is None:
                continue
            times = job.transport
            trips = [
                (a, b, time) for a, row in enumerate(times) for b, time in enumerate(row) if time
            ]
            for origin, destination, time in trips or [(0, 0, 0)]:
                yield {
                    "job": None if is_shared else job.name,
                    "from": self._names[origin],
                    "to": self._names[destination],
                    "duration": self._speller.duration(time),
                }

    def changeovers(self) -> Iterator[_Record]:
        for machine in self._instance.machines:
            for before, after, ticks in machine.changeovers:
                yield {
                    "machine": machine.name,
                    "from": "" if before is None else before,
                    "to": after,
                    "duration": self._speller.duration(ticks),
                }
