"""Puts the previous plan and the shop as it is now on one scale of ticks."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction
from typing import TypeVar

from evo import limits
from evo.errors import InputError
from evo.shop.model.instance import Instance, Job, Machine, Operation, Option
from evo.shop.model.schedule import ScheduledOperation
from evo.shop.replanning.pairing import Row

Time = TypeVar("Time", int, int | None)

# A float stands for the nearest fraction with at most this denominator, such as a sixtieth.
_FINEST = 10**6
# A result's dates are rounded to seconds.
_DATE_TOLERANCE = timedelta(seconds=1)


def exact(time: float) -> Fraction:
    return Fraction(time).limit_denominator(_FINEST)


def fitted(shop: Instance, previous: Sequence[ScheduledOperation]) -> Instance:
    """The shop in ticks fine enough for the previous starts, which times now gone may have set."""
    if not {operation.job for operation in previous} & {job.name for job in shop.jobs}:
        raise InputError(
            f"the previous plan has none of the jobs of {shop.name!r}; "
            "give a result for this shop, or plan it afresh with `evo solve`"
        )
    for operation in previous:
        if not 0 <= operation.start <= operation.end <= limits.HORIZON:
            raise InputError(
                f"the previous plan has job {operation.job!r} from {operation.start} to "
                f"{operation.end}; give the result of a run"
            )
    starts = {operation.start for operation in previous}
    factor = math.lcm(*((exact(start) * shop.time_scale).denominator for start in starts))
    if factor * shop.time_scale > _FINEST and factor > 1:
        raise InputError("the previous plan's times have too many decimal places; round them")
    shop = shop if factor == 1 else _finer(shop, factor)
    _check_dates(shop, previous[0])
    return shop


def rows_by_job(shop: Instance, previous: Sequence[ScheduledOperation]) -> dict[str, list[Row]]:
    machines = {machine.name: number for number, machine in enumerate(shop.machines)}
    rows: dict[str, list[Row]] = {}
    for job, machine, start, end in previous:
        span = (round(exact(time) * shop.time_scale) for time in (start, end))
        rows.setdefault(job, []).append(Row(machines.get(machine), machine, *span))
    return rows


def _check_dates(shop: Instance, operation: ScheduledOperation) -> None:
    if shop.start is None or operation.ends_at is None:
        return
    expected = shop.clock.to_datetime(round(operation.end * shop.time_scale))
    tick = shop.clock.to_datetime(1) - shop.start
    if abs(operation.ends_at - expected) > max(tick / 2, _DATE_TOLERANCE):
        raise InputError(
            f"time {operation.end} is {operation.ends_at} in the previous plan, but {expected} "
            "in the shop; give the shop the same start and unit as before"
        )


def _finer(shop: Instance, factor: int) -> Instance:
    def finer(time: Time) -> Time:
        return time if time is None else time * factor

    def operation(old: Operation) -> Operation:
        options = (
            Option(each.machine, *map(finer, (each.duration, each.setup, each.removal)))
            for each in old.options
        )
        return Operation.from_options(options, pausable=old.pausable, family=old.family)

    def job(old: Job) -> Job:
        first, *others = (tuple(map(operation, plan)) for plan in old.plans)
        return replace(
            old,
            operations=first,
            alternative_plans=tuple(others),
            release=finer(old.release),
            due=finer(old.due),
            deadline=finer(old.deadline),
            located_since=finer(old.located_since),
            transport=old.transport and tuple(tuple(map(finer, row)) for row in old.transport),
        )

    def machine(old: Machine) -> Machine:
        return replace(
            old,
            available=finer(old.available),
            unavailable=finer(old.unavailable),
            breaks=tuple((finer(start), finer(end)) for start, end in old.breaks),
            changeovers=tuple(c._replace(duration=finer(c.duration)) for c in old.changeovers),
            ready=finer(old.ready),
        )

    jobs, machines = tuple(map(job, shop.jobs)), tuple(map(machine, shop.machines))
    return replace(shop, jobs=jobs, machines=machines, time_scale=finer(shop.time_scale))
