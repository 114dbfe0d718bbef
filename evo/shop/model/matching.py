"""Works out which plan, operation and option each row of a schedule stands for."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from evo.errors import InputError
from evo.shop.model.calendars import Ticks
from evo.shop.model.instance import Instance, Operation, Option
from evo.shop.model.schedule import ScheduledOperation


class Block(NamedTuple):
    """A row of a schedule with what it stands for. Blocks sort in the order in which they run."""

    start: Ticks
    end: Ticks
    job: int
    machine: int
    # The operation's number in the instance, and the index of the option among its options.
    number: int
    choice: int
    operation: Operation

    @property
    def option(self) -> Operation | Option:
        return self.operation.ways[self.choice]


class Reading(NamedTuple):
    """A job's rows as one of its plans: blocks in the plan's order, and what does not match."""

    blocks: list[Block]
    violations: list[str]


class _Visit(NamedTuple):
    start: Ticks
    end: Ticks
    machine: int


def match_operations(
    instance: Instance, operations: Iterable[ScheduledOperation]
) -> tuple[list[list[Block]], list[str]]:
    """Each job's blocks in the order of its operations, and what is missing or left over."""
    by_job, violations = readings(instance, operations)
    closest = [each[0] for each in by_job]
    violations = [text for reading in closest for text in reading.violations] + violations
    return [reading.blocks for reading in closest], violations


def readings(
    instance: Instance, operations: Iterable[ScheduledOperation]
) -> tuple[list[list[Reading]], list[str]]:
    """For each job the plans that fit its rows best, and the rows of unknown jobs or machines."""
    machines = {machine.name: number for number, machine in enumerate(instance.machines)}
    visits: dict[str, list[_Visit]] = {job.name: [] for job in instance.jobs}
    stated_plans: dict[str, int | None] = {}
    strangers = []
    for row in operations:
        job_name, machine_name, start, end = row
        span = _ticks(instance, start), _ticks(instance, end)
        if job_name in visits and machine_name in machines:
            visits[job_name].append(_Visit(*span, machines[machine_name]))
            stated_plans[job_name] = getattr(row, "plan", None)
        else:
            strangers.append(_left_over(job_name, machine_name))
    by_job, first = [], 0
    for number, job in enumerate(instance.jobs):
        found = []
        for plan in job.plans:
            found.append(_read(instance, number, plan, first, visits[job.name]))
            first += len(plan)
        by_job.append(_closest(instance, found, stated_plans.get(job.name)))
    return by_job, list(dict.fromkeys(strangers))


def solution_of(instance: Instance, operations: Iterable[ScheduledOperation]) -> list[int]:
    """The way back from `name_operations`, for rows that match. Starts are cut to ticks."""
    count = instance.operation_count
    starts, choices = [0] * count, [-1] * count
    for blocks in match_operations(instance, operations)[0]:
        for block in blocks:
            starts[block.number], choices[block.number] = math.floor(block.start), block.choice
    return starts + choices if instance.has_choices else starts


def takes_its_time(instance: Instance, block: Block) -> bool:
    return _has_length(instance, block.operation, block.option, block.start, block.end)


def _closest(instance: Instance, found: list[Reading], stated: int | None) -> list[Reading]:
    if len(found) == 1:
        return found
    faults = [
        len(violations) + sum(not takes_its_time(instance, block) for block in blocks)
        for blocks, violations in found
    ]
    closest = {plan: each for plan, each in enumerate(found, 1) if faults[plan - 1] == min(faults)}
    return [closest[stated]] if stated in closest else list(closest.values())


def _read(
    instance: Instance, job: int, plan: Sequence[Operation], first: int, visits: list[_Visit]
) -> Reading:
    taken = None
    if instance.shop == "open" and any(operation.alternatives for operation in plan):
        taken = _match_in_any_order(instance, plan, visits)
    if taken is None:
        taken = _match_earliest_first(plan, visits)
    name, machines = instance.jobs[job].name, instance.machines
    blocks, violations = [], []
    for number, (operation, index) in enumerate(zip(plan, taken, strict=True), first):
        if index is None:
            places = " or ".join(repr(machines[each.machine].name) for each in operation.options)
            violations.append(f"job {name!r} on machine {places} is not scheduled")
            continue
        start, end, machine = visit = visits[index]
        choice = _choice(instance, operation, visit) if operation.alternatives else 0
        blocks.append(Block(start, end, job, machine, number, choice, operation))
    unused = sorted({visits[index].machine for index in set(range(len(visits))) - set(taken)})
    return Reading(blocks, violations + [_left_over(name, machines[k].name) for k in unused])


def _match_earliest_first(plan: Sequence[Operation], visits: list[_Visit]) -> list[int | None]:
    """Each operation in turn takes the earliest visit that is left on any of its machines."""
    left: dict[int, list[tuple[Ticks, Ticks, int]]] = defaultdict(list)
    for index, (start, end, machine) in enumerate(visits):
        left[machine].append((start, end, index))
    for each in left.values():
        each.sort(reverse=True)
    taken: list[int | None] = []
    for operation in plan:
        machines = operation.machine, *(option.machine for option in operation.alternatives)
        heads = [(left[machine][-1], machine) for machine in machines if left[machine]]
        taken.append(left[min(heads)[1]].pop()[2] if heads else None)
    return taken


def _match_in_any_order(
    instance: Instance, plan: Sequence[Operation], visits: list[_Visit]
) -> Sequence[int | None] | None:
    """A visit of the right machine and length for each operation: as listed, if that fits."""
    from scipy.optimize import linear_sum_assignment

    def fits(operation: Operation, visit: _Visit) -> bool:
        return any(_is_option(instance, operation, each, visit) for each in operation.options)

    if len(plan) != len(visits):
        return None
    if all(map(fits, plan, visits)):
        return range(len(plan))
    misfits = [[not fits(operation, visit) for visit in visits] for operation in plan]
    taken: list[int] = linear_sum_assignment(misfits)[1].tolist()
    return None if any(row[index] for row, index in zip(misfits, taken, strict=True)) else taken


def _choice(instance: Instance, operation: Operation, visit: _Visit) -> int:
    """The first option on the visit's machine, and of its length if there is such a one."""
    options = operation.options
    on_machine = [index for index, each in enumerate(options) if each.machine == visit.machine]
    fitting = (i for i in on_machine if _is_option(instance, operation, options[i], visit))
    return next(fitting, on_machine[0])


def _is_option(instance: Instance, operation: Operation, option: Option, visit: _Visit) -> bool:
    start, end, machine = visit
    return machine == option.machine and _has_length(instance, operation, option, start, end)


def _has_length(
    instance: Instance, operation: Operation, option: Operation | Option, start: Ticks, end: Ticks
) -> bool:
    if operation.pausable and option.length:
        return instance.calendars[option.machine].open_time(start, end) == option.length
    return end - start == option.length


def _left_over(job: str, machine: str) -> str:
    return f"job {job!r} has no further operation on machine {machine!r}"


def _ticks(instance: Instance, time: float) -> Ticks:
    if isinstance(time, int):
        return time * instance.time_scale
    if not math.isfinite(time):
        raise InputError(f"the schedule has the time {time}; give finite starts and ends")
    exact = Fraction(str(time)) * instance.time_scale
    # No float is exactly a sixtieth, so the nearest one stands for it.
    return round(exact) if round(exact) / instance.time_scale == time else exact
