"""Checks a schedule against an instance in plain Python, sharing nothing with the builders."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter
from itertools import groupby, islice, pairwise, product

from evo.shop.model.calendars import Ticks
from evo.shop.model.instance import Instance, Job
from evo.shop.model.matching import Block, match_operations, readings, takes_its_time
from evo.shop.model.measures import by_machine, changeovers, completions, measure
from evo.shop.model.objectives import terms_of
from evo.shop.model.schedule import ScheduledOperation

__all__ = ["Block", "Verdict", "match_operations", "verify"]

# Where rows fit several plans, their combinations are tried until this many blocks are checked.
_MOST_BLOCKS_CHECKED = 50_000


@dataclass(frozen=True)
class Verdict:
    """What is wrong with a schedule. It has a value if nothing is but missed deadlines."""

    violations: tuple[str, ...]
    value: int | float | None
    # The jobs that miss their deadlines, and by how much in all.
    late_jobs: tuple[str, ...] = ()
    overrun: int | float = 0

    @property
    def feasible(self) -> bool:
        return not self.violations and not self.late_jobs


def verify(
    instance: Instance, operations: Iterable[ScheduledOperation], objective: str = "makespan"
) -> Verdict:
    """Check every constraint, and work the objective out from scratch."""
    terms = terms_of(objective)
    by_job, strangers = readings(instance, operations)
    if unmatched := [text for each in by_job for text in each[0].violations] + strangers:
        return Verdict(tuple(unmatched), None)
    # Plans that have the same rows can still differ in their families or their planned starts.
    can_differ = "changeovers" in instance.features or "plan-distance" in terms
    most = 1 + can_differ * _MOST_BLOCKS_CHECKED // instance.operation_count
    verdicts = (
        _judge(instance, [reading.blocks for reading in chosen], terms)
        for chosen in islice(product(*by_job), most)
    )
    return min(verdicts, key=lambda verdict: (len(verdict.violations), verdict.value or 0))


def _judge(instance: Instance, by_job: list[list[Block]], terms: dict[str, Fraction]) -> Verdict:
    ends, machines = completions(instance, by_job), by_machine(instance, by_job)
    violations: list[str] = []
    for job, blocks in zip(instance.jobs, by_job, strict=True):
        in_turn = sorted(blocks) if instance.shop == "open" else blocks
        violations += _check_lengths(instance, blocks)
        violations += _check_beginning(instance, job, in_turn, ends)
        violations += _check_moves(instance, job, in_turn)
    for blocks in machines:
        violations += _check_machine_sequence(instance, blocks)
        violations += _check_breaks(instance, blocks)
    if instance.shop == "permutation-flow" and not _has_one_job_order(machines):
        violations.append("the machines do not all take the jobs in one order")
    if violations:
        return Verdict(tuple(violations), None)
    value = sum(factor * measure(instance, by_job, name) for name, factor in terms.items())
    overruns = {
        job.name: ends[job.name] - job.deadline
        for job in instance.jobs
        if job.deadline is not None and ends[job.name] > job.deadline
    }
    overrun = Fraction(sum(overruns.values()), instance.time_scale)
    return Verdict((), _plain(value), tuple(overruns), _plain(overrun))


def _plain(number: Ticks) -> int | float:
    return int(number) if number.denominator == 1 else float(number)


def _units(instance: Instance, ticks: Ticks) -> str:
    return f"{float(ticks / instance.time_scale):.15g}"


def _describe(instance: Instance, block: Block) -> str:
    job, machine = instance.jobs[block.job], instance.machines[block.machine]
    span = f"{_units(instance, block.start)} to {_units(instance, block.end)}"
    return f"job {job.name!r} on machine {machine.name!r} ({span})"


def _check_lengths(instance: Instance, blocks: list[Block]) -> Iterator[str]:
    for block in blocks:
        if not takes_its_time(instance, block):
            length = _units(instance, block.option.length)
            kind = " of the machine's open time" if block.operation.pausable else ""
            yield f"{_describe(instance, block)} should take {length}{kind}"


def _check_beginning(
    instance: Instance, job: Job, blocks: list[Block], ends: dict[str, Ticks]
) -> Iterator[str]:
    for block in blocks:
        if block.start < job.release:
            release = _units(instance, job.release)
            yield f"{_describe(instance, block)} starts before the job's release at {release}"
    for first in blocks[:1]:
        for name in job.after:
            if first.start < ends[name]:
                yield (
                    f"{_describe(instance, first)} starts before job {name!r} is complete, "
                    f"at {_units(instance, ends[name])}"
                )
        arrival = job.located_since
        if job.transport and job.location is not None:
            arrival += job.transport[job.location][first.machine]
        if arrival and first.start < arrival:
            time = _units(instance, arrival)
            yield f"{_describe(instance, first)} starts before the job can be there, at {time}"


def _check_moves(instance: Instance, job: Job, blocks: list[Block]) -> Iterator[str]:
    for before, after in pairwise(blocks):
        travel = job.transport[before.machine][after.machine] if job.transport else 0
        if after.start < before.end:
            yield f"{_describe(instance, after)} starts before {_describe(instance, before)} ends"
        elif after.start < before.end + travel:
            yield (
                f"{_describe(instance, after)} leaves less than the transport time "
                f"{_units(instance, travel)} after {_describe(instance, before)}"
            )


def _check_machine_sequence(instance: Instance, blocks: list[Block]) -> Iterator[str]:
    before = None
    for block, changeover in zip(blocks, changeovers(instance, blocks), strict=True):
        ready, calendar = instance.machines[block.machine].ready, instance.calendars[block.machine]
        free = before.end if before else ready
        if before and block.start < free:
            yield f"{_describe(instance, block)} overlaps {_describe(instance, before)}"
        elif ready and block.start < ready:
            time = _units(instance, ready)
            yield f"{_describe(instance, block)} starts before the machine is free, at {time}"
        elif changeover and calendar.open_time(free, block.start) < changeover:
            yield (
                f"{_describe(instance, block)} leaves the machine less open time than the "
                f"changeover of {_units(instance, changeover)} before it"
            )
        before = block


def _check_breaks(instance: Instance, blocks: list[Block]) -> Iterator[str]:
    for block in blocks if instance.has_breaks else ():
        calendar = instance.calendars[block.machine]
        if block.operation.pausable and block.start < block.end:
            ticks = math.floor(block.start), math.ceil(block.end) - 1
            if not all(calendar.open_time(tick, tick + 1) for tick in ticks):
                yield f"{_describe(instance, block)} starts or ends while the machine is closed"
        elif calendar.next_break(math.floor(block.start))[0] < block.end:
            yield f"{_describe(instance, block)} runs into a break"
        elif calendar.next_rest(math.floor(block.start))[0] < block.end:
            has_shifts = instance.machines[block.machine].shifts
            rest = "the time between two shifts" if has_shifts else "a periodic break"
            yield f"{_describe(instance, block)} runs into {rest}"


def _has_one_job_order(machines: list[list[Block]]) -> bool:
    order: TopologicalSorter[object] = TopologicalSorter()
    for machine, blocks in enumerate(machines):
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
