"""What makes an instance valid. The first fault found raises an `InputError` with its remedy."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from datetime import datetime, time
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import TYPE_CHECKING

from evo import limits
from evo.errors import InputError, unknown
from evo.shop.model.alone import earliest_completion
from evo.shop.model.real_time import UNITS

if TYPE_CHECKING:
    from evo.shop.model.instance import Instance, Job, Machine, Operation


def check_instance(instance: Instance, kinds: Sequence[str]) -> None:
    if instance.shop not in kinds:
        raise unknown("shop", instance.shop, kinds)
    _check_scales(instance)
    _check_size(instance)
    if len(instance.past.workloads) not in (0, len(instance.machines)):
        raise InputError("the past needs one workload for each machine; give all or none")
    for machine in instance.machines:
        _check_machine(instance, machine)
        _check_shifts(instance, machine)
    for job in instance.jobs:
        _check_job(instance, job)
    if instance.shop in ("flow", "permutation-flow"):
        _check_common_route(instance)
    _check_changeovers(instance)
    _check_precedence(instance)
    _check_range(instance)
    if not instance.under_way:
        _check_deadlines(instance)


def _check_scales(instance: Instance) -> None:
    for scale in instance.time_scale, instance.weight_scale:
        if not isinstance(scale, int) or scale < 1:
            raise InputError(f"the scale {scale!r} is no whole number above 0; use one")
    if instance.unit is not None and instance.unit not in UNITS:
        raise unknown("unit", instance.unit, UNITS)
    if instance.start is not None:
        if not isinstance(instance.start, datetime) or instance.start.tzinfo is not None:
            raise InputError(
                f"the start {instance.start!r} is no local date and time; "
                "give a datetime without a time zone"
            )
        if instance.unit is None:
            raise InputError("a shop with a 'start' needs a 'unit'; give one, such as minutes")


def _check_size(instance: Instance) -> None:
    if not instance.operation_count:
        raise InputError("the shop has no operations; give at least one job a time")
    options = sum(1 + len(operation.alternatives) for _, operation in instance.all_operations())
    for count, limit, what in (
        (len(instance.jobs), limits.JOBS, "jobs"),
        (len(instance.machines), limits.MACHINES, "machines"),
        (instance.operation_count, limits.OPERATIONS, "operations"),
        (options, limits.OPTIONS, "options"),
        (sum(len(job.after) for job in instance.jobs), limits.PRECEDENCES, "entries of 'after'"),
        (sum(len(m.changeovers) for m in instance.machines), limits.CHANGEOVERS, "changeovers"),
    ):
        limits.require_at_most(count, limit, what, "split the shop into smaller ones")
    _require_distinct("job", [job.name for job in instance.jobs])
    _require_distinct("machine", [machine.name for machine in instance.machines])


def _check_machine(instance: Instance, machine: Machine) -> None:
    place = f"machine {machine.name!r}"
    _check_times(instance, place, available=machine.available, unavailable=machine.unavailable)
    _check_times(instance, place, ready=machine.ready)
    if machine.available == 0 or (machine.unavailable and machine.available is None):
        raise InputError(f"{place}: periodic breaks need an 'available' time above 0")
    for start, end in machine.breaks:
        _check_times(instance, f"{place}, break", start=start, end=end)
        if start >= end:
            raise InputError(
                f"{place}: the break from {instance.in_units(start)} to {instance.in_units(end)} "
                "must end after it starts"
            )


def _check_shifts(instance: Instance, machine: Machine) -> None:
    place = f"machine {machine.name!r}"
    if machine.shifts and machine.period:
        raise InputError(f"{place} has both shifts and periodic breaks; state all as shifts")
    for day, opens, closes in machine.shifts:
        if day not in range(7) or not (isinstance(opens, time) and isinstance(closes, time)):
            raise InputError(
                f"{place}: a shift needs a day from 0 (Monday) to 6 and two times of day, "
                f"not {day!r}, {opens!r} and {closes!r}"
            )


def _check_job(instance: Instance, job: Job) -> None:
    place = f"job {job.name!r}"
    _check_times(instance, place, release=job.release, due=job.due, deadline=job.deadline)
    _check_times(instance, place, located_since=job.located_since)
    _require_whole(place, "weight", job.weight, "weight_scale")
    if job.weight < 0:
        raise InputError(f"{place}: the weight is negative; use 0 or more")
    if job.location is not None:
        _require_machine(instance, place, job.location)
    if job.transport is not None:
        size = len(instance.machines)
        if len(job.transport) != size or any(len(row) != size for row in job.transport):
            raise InputError(f"{place}: transport needs {size} rows of {size} times")
        for travel in set().union(*job.transport):
            _check_times(instance, place, transport=travel)
    if job.alternative_plans and not all(job.plans):
        raise InputError(f"{place} has a plan without operations; give it one")
    has_choices = job.alternative_plans or any(each.alternatives for each in job.operations)
    if has_choices and instance.shop not in ("open", "job"):
        raise InputError(
            f"{place} has options or plans, which a {instance.shop} shop does not allow; "
            "make the shop 'job'"
        )
    for plan in job.plans:
        for operation in plan:
            _check_operation(instance, place, operation)
        if instance.shop != "job":
            _check_single_visits(instance, place, plan)


def _check_operation(instance: Instance, job_place: str, operation: Operation) -> None:
    if operation.planned is not None:
        _require_machine(instance, job_place, operation.planned.machine)
        _check_times(instance, job_place, planned=operation.planned.start)
    for option in operation.ways:
        _require_machine(instance, job_place, option.machine)
        place = f"{job_place} on machine {instance.machines[option.machine].name!r}"
        _check_times(
            instance, place, duration=option.duration, setup=option.setup, removal=option.removal
        )
        if instance.shop == "open" and not option.length:
            raise InputError(f"{place}: an open shop has no zero-time operations; give it a time")
        calendar = instance.calendars[option.machine]
        if calendar.period and not operation.pausable and option.length > calendar.longest_window:
            raise InputError(
                f"{place} takes {instance.in_units(option.length)} and fits no window, as the "
                f"machine is available for {instance.in_units(calendar.longest_window)} at a time; "
                "shorten the operation or lengthen the window, or make the operation pausable"
            )


def _check_single_visits(instance: Instance, place: str, plan: Sequence[Operation]) -> None:
    """Operations with several options are exempt: they may well end up on one machine."""
    visits = Counter(operation.machine for operation in plan if not operation.alternatives)
    for machine, count in visits.items():
        if count > 1:
            raise InputError(
                f"{place} visits machine {instance.machines[machine].name!r} twice, which only a "
                "job shop allows; merge the two operations or make the shop 'job'"
            )


def _check_common_route(instance: Instance) -> None:
    route: TopologicalSorter[int] = TopologicalSorter()
    for job in instance.jobs:
        for before, after in pairwise(job.operations):
            route.add(after.machine, before.machine)
    try:
        route.prepare()
    except CycleError as error:
        names = ", ".join(repr(instance.machines[k].name) for k in error.args[1][:-1])
        raise InputError(
            f"a {instance.shop} shop has one route, but jobs visit machines {names} in "
            "different orders; reorder the operations or make the shop 'job'"
        ) from None


def _check_changeovers(instance: Instance) -> None:
    tables = {tuple(machine.changeovers): machine for machine in reversed(instance.machines)}
    tables.pop((), None)
    known = {None, *instance.families} if tables else set()
    named: set[str | None] = {None}
    for changeovers, machine in reversed(tables.items()):
        place = f"machine {machine.name!r}"
        durations: dict[tuple[str | None, str], int] = {}
        for before, after, duration in changeovers:
            if before not in known or after not in known or after is None:
                stranger = after if before in known else before
                problem = unknown("family", str(stranger), instance.families)
                raise InputError(f"{place}, changeovers: {problem}")
            if durations.setdefault((before, after), duration) != duration:
                raise InputError(
                    f"{place} has two changeovers from {before!r} to {after!r}; make them agree"
                )
        for duration in set(durations.values()):
            _check_times(instance, place, changeover=duration)
        named.update(*durations)
    limits.require_at_most(
        len(tables) * len(named) ** 2,
        limits.CHANGEOVER_TIMES,
        "pairs of families on machines with changeovers",
        "group the jobs into fewer families",
    )


def _check_precedence(instance: Instance) -> None:
    earlier = {job.name: job.after for job in instance.jobs}
    for job in instance.jobs:
        if isinstance(job.after, str):
            raise InputError(f"job {job.name!r}: 'after' is a list of names; write [{job.after!r}]")
        for name in job.after:
            if name not in earlier:
                raise InputError(f"job {job.name!r}, after: {unknown('job', name, earlier)}")
    try:
        TopologicalSorter(earlier).prepare()
    except CycleError as error:
        cycle = " after ".join(map(repr, reversed(error.args[1])))
        raise InputError(
            f"the jobs wait for each other in a cycle, {cycle}; correct their 'after'"
        ) from None


def _check_deadlines(instance: Instance) -> None:
    def describe(ticks: int) -> object:
        return instance.clock.to_datetime(ticks) if instance.start else instance.in_units(ticks)

    for job in instance.jobs:
        if job.deadline is not None and (end := earliest_completion(instance, job)) > job.deadline:
            raise InputError(
                f"job {job.name!r} cannot meet its deadline of {describe(job.deadline)} even "
                f"alone, as it cannot be complete before {describe(end)}; "
                "move the deadline, or make it a 'due' date"
            )


def _check_range(instance: Instance) -> None:
    jobs, horizon = instance.jobs, instance.horizon
    multiplier = max(sum(job.weight for job in jobs), len(jobs), instance.operation_count)
    if horizon > limits.HORIZON or horizon * multiplier > limits.COST:
        raise InputError(
            "the times and weights are too large to add up exactly; "
            "use a larger unit of time, smaller weights or fewer decimal places"
        )


def _check_times(instance: Instance, place: str, **times: int | None) -> None:
    for what, ticks in times.items():
        if ticks is None:
            continue
        _require_whole(place, what, ticks, "time_scale")
        if ticks < 0:
            raise InputError(
                f"{place}: {what} {instance.in_units(ticks)} is negative; use 0 or more"
            )
        if ticks > limits.TIME:
            raise InputError(
                f"{place}: {what} exceeds the limit of {instance.in_units(limits.TIME):,}; "
                "use a larger unit of time or fewer decimal places"
            )


def _require_machine(instance: Instance, place: str, machine: int) -> None:
    if not 0 <= machine < len(instance.machines):
        raise InputError(f"{place}: there is no machine number {machine}")


def _require_whole(place: str, what: str, value: object, scale: str) -> None:
    """The builders keep integers, and would cut a fraction off unnoticed."""
    if not hasattr(value, "__index__"):
        raise InputError(
            f"{place}: {what} {value!r} is not an integer; count in smaller units and set {scale}"
        )


def _require_distinct(what: str, names: Sequence[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{count} {what}s are named {name!r}; give each its own name")
