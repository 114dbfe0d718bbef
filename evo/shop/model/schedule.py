"""A schedule as users see it: names, and times in their own units."""

from collections.abc import Sequence
from typing import NamedTuple

from evo.shop.model.instance import Instance


class ScheduledOperation(NamedTuple):
    """`start` and `end` span the whole block of setup, processing and removal."""

    job: str
    machine: str
    start: int | float
    end: int | float


def name_operations(instance: Instance, starts: Sequence[int]) -> tuple[ScheduledOperation, ...]:
    """Pair start ticks, listed job by job, with the operations that they belong to."""
    operations = ((job, operation) for job in instance.jobs for operation in job.operations)
    return tuple(
        ScheduledOperation(
            job.name,
            instance.machines[operation.machine].name,
            instance.in_units(start),
            instance.in_units(start + operation.length),
        )
        for (job, operation), start in zip(operations, starts, strict=True)
    )
