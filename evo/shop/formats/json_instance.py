"""The JSON format, which holds everything that an instance can."""

import json
from collections.abc import Iterable, Sequence
from datetime import datetime
from pathlib import PurePath

from evo.files.text import naming
from evo.shop.formats.building import build
from evo.shop.formats.choices import Choices
from evo.shop.formats.dates import spell_moment
from evo.shop.formats.json_reading import FORMAT, parse_shop_json, read_json
from evo.shop.formats.spelling import Speller, spell_shifts
from evo.shop.model.instance import Instance, Job, Machine, Operation, Option, Past

# A shop that needs no other keys is written as format 1, which every release reads.
_KEYS_OF_FORMAT_1 = {
    *("name", "shop", "time_scale", "weight_scale", "available", "unavailable", "breaks"),
    *("weight", "release", "due", "transport", "operations"),
    *("machine", "duration", "setup", "removal"),
}
_INDENT = "  "


def from_json(text: str, source: str) -> Instance:
    """The instance in `text`. Messages name `source`."""
    with naming(source):
        return build(read_json(parse_shop_json(text)), PurePath(source).stem, Choices())


def to_json(instance: Instance) -> str:
    """Text that `from_json` turns into an equal instance, with a line per operation."""
    return _Writer(instance).document()


class _Writer:
    """Spells numbers itself, since `json` would round them through a float."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._speller = Speller.exact(instance)
        self._keys_used: set[str] = set()

    def document(self) -> str:
        instance, speller = self._instance, self._speller
        machines = _lines(list(map(self._machine, instance.machines)), depth=1)
        jobs = _lines(list(map(self._job, instance.jobs)), depth=1)
        top = self._members(
            name=_string(instance.name),
            shop=_string(instance.shop),
            start=instance.start and _string(spell_moment(instance.start)),
            unit=_string(instance.unit),
            time_scale=None if speller.time_scale == instance.time_scale else instance.time_scale,
            weight_scale=(
                None if speller.weight_scale == instance.weight_scale else instance.weight_scale
            ),
            under_way="true" if instance.under_way else None,
            past=None if instance.past == Past() else self._past(instance.past),
        )
        version = 1 if self._keys_used <= _KEYS_OF_FORMAT_1 else FORMAT
        return (
            f'{{\n  "format": {version}, {top},\n  "machines": {machines},\n  "jobs": {jobs}\n}}\n'
        )

    def _past(self, past: Past) -> str:
        duration = self._speller.duration
        return self._object(
            makespan=duration(past.makespan),
            flow_time=duration(past.flow_time),
            changeover=duration(past.changeover),
            workloads=_list(map(duration, past.workloads)),
        )

    def _machine(self, machine: Machine) -> str:
        duration = self._speller.duration
        breaks = [_list(map(self._instant, period)) for period in machine.breaks]
        changeovers = [
            f'{{"from": {_string(before) or "null"}, "to": {_string(after)}, '
            f'"duration": {duration(ticks)}}}'
            for before, after, ticks in machine.changeovers
        ]
        return self._object(
            name=_string(machine.name),
            available=duration(machine.available),
            unavailable=duration(machine.unavailable or None),
            breaks=_list(breaks) if breaks else None,
            shifts=json.dumps(list(spell_shifts(machine.shifts))) if machine.shifts else None,
            ready=self._instant(machine.ready or None),
            family=_string(machine.family),
            changeovers=_lines(changeovers, depth=2) if changeovers else None,
        )

    def _job(self, job: Job) -> str:
        weight = self._speller.weight(job.weight)
        transport = [_list(map(self._speller.duration, row)) for row in job.transport or ()]
        plans = [self._plan(plan, depth=3) for plan in job.plans] if job.alternative_plans else []
        return self._object(
            name=_string(job.name),
            family=_string(job.family),
            weight=None if weight == 1 else weight,
            release=self._instant(job.release or None),
            due=self._instant(job.due),
            deadline=self._instant(job.deadline),
            after=_list(map(_string, job.after)) if job.after else None,
            location=None if job.location is None else self._machine_name(job.location),
            located_since=self._instant(job.located_since or None),
            transport=_list(transport) if transport else None,
            operations=None if plans else self._plan(job.operations, depth=2),
            plans=_lines(plans, depth=2) if plans else None,
        )

    def _plan(self, operations: Sequence[Operation], depth: int) -> str:
        return _lines(list(map(self._operation, operations)), depth)

    def _operation(self, operation: Operation) -> str:
        choice = self._option(operation)
        if operation.alternatives:
            options = (self._object(**self._option(option)) for option in operation.options)
            choice = {"options": _list(options)}
        planned = operation.planned and self._object(
            machine=self._machine_name(operation.planned.machine),
            start=self._instant(operation.planned.start),
        )
        return self._object(
            **choice,
            pausable="true" if operation.pausable else None,
            family=_string(operation.family),
            planned=planned,
        )

    def _option(self, option: Operation | Option) -> dict[str, object]:
        return {
            "machine": self._machine_name(option.machine),
            "duration": self._speller.duration(option.duration),
            "setup": self._speller.duration(option.setup or None),
            "removal": self._speller.duration(option.removal or None),
        }

    def _machine_name(self, number: int) -> str | None:
        return _string(self._instance.machines[number].name)

    def _instant(self, ticks: int | None) -> object:
        value = self._speller.instant(ticks)
        return _string(spell_moment(value)) if isinstance(value, datetime) else value

    def _object(self, **members: object) -> str:
        return f"{{{self._members(**members)}}}"

    def _members(self, **members: object) -> str:
        """The members whose values are not None. The values are spelled already."""
        present = {key: value for key, value in members.items() if value is not None}
        self._keys_used.update(present)
        return ", ".join(f'"{key}": {value}' for key, value in present.items())


def _string(text: str | None) -> str | None:
    return None if text is None else json.dumps(text, ensure_ascii=False)


def _list(items: Iterable[object]) -> str:
    return f"[{', '.join(map(str, items))}]"


def _lines(items: list[str], depth: int) -> str:
    """A list with an item on each line."""
    lines = ",\n".join(f"{_INDENT * (depth + 1)}{item}" for item in items)
    return f"[\n{lines}\n{_INDENT * depth}]" if items else "[]"
