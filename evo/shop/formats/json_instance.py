"""The JSON format, which holds everything that an instance can."""

import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePath

from evo.files.text import naming
from evo.shop.formats.draft import times_in
from evo.shop.formats.json_reading import FORMAT, read_json
from evo.shop.formats.numbers import Number, from_ticks, scale_for, to_ticks
from evo.shop.model.instance import Instance, Job, Machine, Operation


def from_json(text: str, source: str) -> Instance:
    """The instance in `text`. Messages name `source`."""
    with naming(source):
        return read_json(text).build(PurePath(source).stem)


def to_json(instance: Instance) -> str:
    """Text that `from_json` turns into an equal instance, with a line per operation."""
    time_scale = _decimal_scale(instance.time_scale, map(int, times_in(instance)))
    weight_scale = _decimal_scale(instance.weight_scale, (job.weight for job in instance.jobs))
    writer = _Writer(instance, time_scale, weight_scale)
    top = _members(
        format=FORMAT,
        name=_string(instance.name),
        shop=_string(instance.shop),
        time_scale=None if time_scale == instance.time_scale else instance.time_scale,
        weight_scale=None if weight_scale == instance.weight_scale else instance.weight_scale,
    )
    machines = _lines(list(map(writer.machine, instance.machines)), "  ")
    jobs = _lines(list(map(writer.job, instance.jobs)), "  ")
    return f'{{\n  {top},\n  "machines": {machines},\n  "jobs": {jobs}\n}}\n'


@dataclass(frozen=True)
class _Writer:
    """Spells numbers itself, since `json` would round them through a float."""

    instance: Instance
    time_scale: int
    weight_scale: int

    def machine(self, machine: Machine) -> str:
        members = _members(
            name=_string(machine.name),
            available=self._time(machine.available),
            unavailable=self._time(machine.unavailable or None),
            breaks=self._matrix(machine.breaks or None),
        )
        return f"{{{members}}}"

    def job(self, job: Job) -> str:
        weight = from_ticks(job.weight, self.weight_scale)
        members = _members(
            name=_string(job.name),
            weight=None if weight == 1 else weight,
            release=self._time(job.release or None),
            due=self._time(job.due),
            transport=self._matrix(job.transport),
            operations=_lines(list(map(self._operation, job.operations)), "    "),
        )
        return f"{{{members}}}"

    def _operation(self, operation: Operation) -> str:
        members = _members(
            machine=_string(self.instance.machines[operation.machine].name),
            duration=self._time(operation.duration),
            setup=self._time(operation.setup or None),
            removal=self._time(operation.removal or None),
        )
        return f"{{{members}}}"

    def _time(self, ticks: int | None) -> Number | None:
        return None if ticks is None else from_ticks(ticks, self.time_scale)

    def _matrix(self, rows: Iterable[Iterable[int]] | None) -> str | None:
        return None if rows is None else _list(_list(map(self._time, row)) for row in rows)


def _decimal_scale(scale: int, ticks: Iterable[int]) -> int:
    """`scale` if a reader would find it again from decimals; else 1, to write the ticks."""
    if scale == 1:
        return 1
    numbers = {tick: from_ticks(tick, scale) for tick in set(ticks)}
    exact = all(to_ticks(number, scale) == tick for tick, number in numbers.items())
    return scale if exact and scale_for(numbers.values()) == scale else 1


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _members(**members: object) -> str:
    return ", ".join(f'"{key}": {value}' for key, value in members.items() if value is not None)


def _list(items: Iterable[object]) -> str:
    return f"[{', '.join(map(str, items))}]"


def _lines(items: list[str], indent: str) -> str:
    lines = ",\n".join(f"{indent}  {item}" for item in items)
    return f"[\n{lines}\n{indent}]" if items else "[]"
