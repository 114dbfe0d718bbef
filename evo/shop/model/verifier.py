"""Checks a schedule against an instance in plain Python, sharing nothing with the builders."""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate, groupby, pairwise
from typing import NamedTuple

from evo.errors import InputError, unknown
from evo.shop.model.instance import Instance, Job, Machine
from evo.shop.model.objectives import OBJECTIVES
from evo.shop.model.schedule import ScheduledOperation

Ticks = int | Fraction


@dataclass(frozen=True)
class Verdict:
    """What is wrong with a schedule, and its objective value if nothing is."""

    violations: tuple[str, ...]
    value: int | float | None

    @property
    def feasible(self) -> bool:
        return not self.violations


class Block(NamedTuple):
    start: Ticks
    end: Ticks
    job: int
    machine: int


def verify(
    instance: Instance, operations: Iterable[ScheduledOperation], objective: str = "makespan"
) -> Verdict:
    """Check every constraint, and work the objective out from scratch."""
    if objective not in OBJECTIVES:
        raise unknown("objective", objective, OBJECTIVES)
    by_job, violations = match_operations(instance, operations)
    if not violations:
        by_machine: list[list[Block]] = [[] for _ in instance.machines]
        for job, blocks in zip(instance.jobs, by_job, strict=True):
            violations += _check_job(instance, job, blocks)
            for block in blocks:
                by_machine[block.machine].append(block)
        for machine, blocks in zip(instance.machines, by_machine, strict=True):
            blocks.sort()
            violations += _check_overlaps(instance, blocks)
            violations += _check_breaks(instance, machine, blocks)
        if instance.shop == "permutation-flow" and not _has_one_job_order(by_machine):
            violations.append("the machines do not all take the jobs in one order")
    if violations:
        return Verdict(tuple(violations), None)
    value = _value(instance, by_job, objective)
    return Verdict((), int(value) if value.denominator == 1 else float(value))


def match_operations(
    instance: Instance, operations: Iterable[ScheduledOperation]
) -> tuple[list[list[Block]], list[str]]:
    """Each job's blocks in the order of its operations, and what is missing or left over."""
    given: dict[tuple[str, str], list[tuple[Ticks, Ticks]]] = defaultdict(list)
    for job_name, machine_name, start, end in operations:
        given[job_name, machine_name].append((_ticks(instance, start), _ticks(instance, end)))
    for visits in given.values():
        visits.sort(reverse=True)
    by_job: list[list[Block]] = [[] for _ in instance.jobs]
    violations = []
    for number, job in enumerate(instance.jobs):
        for operation in job.operations:
            name = instance.machines[operation.machine].name
            if visits := given[job.name, name]:
                by_job[number].append(Block(*visits.pop(), number, operation.machine))
            else:
                violations.append(f"job {job.name!r} on machine {name!r} is not scheduled")
    violations += [
        f"job {job_name!r} has no further operation on machine {machine_name!r}"
        for (job_name, machine_name), visits in given.items()
        if visits
    ]
    return by_job, violations


def _ticks(instance: Instance, time: float) -> Ticks:
    if isinstance(time, int):
        return time * instance.time_scale
    if not math.isfinite(time):
        raise InputError(f"the schedule has the time {time}; give finite starts and ends")
    exact = Fraction(str(time)) * instance.time_scale
    # No float is exactly a sixtieth, so the nearest one stands for it.
    return round(exact) if round(exact) / instance.time_scale == time else exact


def _describe(instance: Instance, block: Block) -> str:
    start, end = (float(time / instance.time_scale) for time in (block.start, block.end))
    job, machine = instance.jobs[block.job], instance.machines[block.machine]
    return f"job {job.name!r} on machine {machine.name!r} ({start:.15g} to {end:.15g})"


def _check_job(instance: Instance, job: Job, blocks: list[Block]) -> Iterator[str]:
    for operation, block in zip(job.operations, blocks, strict=True):
        length = operation.setup + operation.duration + operation.removal
        if block.end - block.start != length:
            yield f"{_describe(instance, block)} should take {instance.in_units(length)}"
        if block.start < job.release:
            release = instance.in_units(job.release)
            yield f"{_describe(instance, block)} starts before the job's release at {release}"
    for before, after in pairwise(sorted(blocks) if instance.shop == "open" else blocks):
        travel = job.transport[before.machine][after.machine] if job.transport else 0
        if after.start < before.end:
            yield f"{_describe(instance, after)} starts before {_describe(instance, before)} ends"
        elif after.start < before.end + travel:
            yield (
                f"{_describe(instance, after)} leaves less than the transport time "
                f"{instance.in_units(travel)} after {_describe(instance, before)}"
            )


def _check_overlaps(instance: Instance, blocks: list[Block]) -> Iterator[str]:
    for before, after in pairwise(blocks):
        if after.start < before.end:
            yield f"{_describe(instance, after)} overlaps {_describe(instance, before)}"


def _check_breaks(instance: Instance, machine: Machine, blocks: list[Block]) -> Iterator[str]:
    breaks = sorted(machine.breaks)
    starts = [start for start, _ in breaks]
    closed_until = list(accumulate((end for _, end in breaks), max))
    for block in blocks:
        begun = bisect_left(starts, block.end)
        if begun and closed_until[begun - 1] > block.start:
            yield f"{_describe(instance, block)} runs into a break"
        elif machine.available and machine.unavailable:
            offset = block.start % (machine.available + machine.unavailable)
            if offset + block.end - block.start > machine.available:
                yield f"{_describe(instance, block)} runs into a periodic break"


def _has_one_job_order(by_machine: list[list[Block]]) -> bool:
    order: TopologicalSorter[object] = TopologicalSorter()
    for machine, blocks in enumerate(by_machine):
        # Zero-time operations at one instant may come in any order, so they form one group.
        for place, (_, group) in enumerate(groupby(blocks, key=lambda block: block[:2])):
            for block in group:
                order.add(block.job, (machine, place))
                order.add((machine, place + 1), block.job)
    try:
        order.prepare()
    except CycleError:
        return False
    return True


def _value(instance: Instance, by_job: list[list[Block]], objective: str) -> Fraction:
    unit = Fraction(1, instance.time_scale)
    if objective == "makespan":
        return max(block.end for blocks in by_job for block in blocks) * unit
    finished = [
        (job, max((block.end for block in blocks), default=job.release))
        for job, blocks in zip(instance.jobs, by_job, strict=True)
    ]
    if objective == "total-completion":
        return sum(end for _, end in finished) * unit
    if objective == "mean-flow-time":
        return sum(end - job.release for job, end in finished) * unit / len(finished)
    if objective == "weighted-mean-completion":
        total_weight = sum(job.weight for job in instance.jobs) or 1
        return sum(job.weight * end for job, end in finished) * unit / total_weight
    late = (job.weight * max(0, end - job.due) for job, end in finished if job.due is not None)
    return sum(late) * unit / instance.weight_scale
