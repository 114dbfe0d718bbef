"""How soon a job could be complete if it had the shop to itself."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from evo.shop.model.instance import Instance, Job, Operation, Option


def earliest_completion(instance: Instance, job: Job, not_before: int = 0) -> int:
    """A time before which no schedule completes the job, if it cannot start before `not_before`.

    It takes the best plan and options, and honours breaks. Changeovers are left out, because
    another job's operation can make them shorter.
    """
    ready = max(job.release, not_before)
    complete = _in_any_order if instance.shop == "open" else _along_route
    return min(complete(instance, job, plan, ready) for plan in job.plans)


def _along_route(instance: Instance, job: Job, plan: Sequence[Operation], ready: int) -> int:
    # For each machine at which the job can stand by now, the earliest time that it can leave.
    leaves = {job.location: job.located_since}
    for operation in plan:
        ends: dict[int | None, int] = {}
        for option in operation.options:
            arrival = min(time + _travel(job, at, option.machine) for at, time in leaves.items())
            end = _earliest_end(instance, operation, option, max(ready, arrival))
            ends[option.machine] = min(end, ends.get(option.machine, end))
        leaves = ends
    return min(leaves.values()) if plan else ready


def _in_any_order(instance: Instance, job: Job, plan: Sequence[Operation], ready: int) -> int:
    """The operations follow each other, and each must also fit its machine's calendar."""
    work = sum(min(option.length for option in operation.options) for operation in plan)
    if job.transport and len(plan) > 1:
        # Every operation but the first is reached from the machine of another.
        places = [{option.machine for option in operation.options} for operation in plan]
        work += sum(sorted(_shortest_way_in(job, places, step) for step in range(len(plan)))[:-1])
    ends = (
        min(_earliest_end(instance, operation, option, ready) for option in operation.options)
        for operation in plan
    )
    return max(ready + work, max(ends, default=ready))


def _shortest_way_in(job: Job, places: list[set[int]], step: int) -> int:
    origins = set().union(*places[:step], *places[step + 1 :])
    return min(_travel(job, origin, machine) for origin in origins for machine in places[step])


def _travel(job: Job, origin: int | None, destination: int) -> int:
    return job.transport[origin][destination] if job.transport and origin is not None else 0


def _earliest_end(instance: Instance, operation: Operation, option: Option, ready: int) -> int:
    ready = max(ready, instance.machines[option.machine].ready)
    if not instance.has_breaks:
        return ready + option.length
    return instance.calendars[option.machine].earliest_end(ready, option.length, operation.pausable)
