"""A schedule as users see it: names, and times in their own units."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any, NamedTuple, Self

from evo.shop.model.instance import Instance, Job, Operation


class _Row(NamedTuple):
    job: str
    machine: str
    start: int | float
    end: int | float


class ScheduledOperation(_Row):
    """`start` and `end` span the whole block of setup, processing and removal, with any rests.

    It unpacks to job, machine, start and end. Its other attributes are None unless they apply.
    """

    # Which of its plans the job follows, counted from 1, if it has several.
    plan: int | None = None
    # The start and the end as dates, if the shop has a start date.
    starts_at: datetime | None = None
    ends_at: datetime | None = None

    def __new__(
        cls,
        job: str,
        machine: str,
        start: float,
        end: float,
        *,
        plan: int | None = None,
        starts_at: datetime | None = None,
        ends_at: datetime | None = None,
    ) -> Self:
        self = super().__new__(cls, job, machine, start, end)
        for name, value in ("plan", plan), ("starts_at", starts_at), ("ends_at", ends_at):
            if value is not None:
                setattr(self, name, value)
        return self

    def to_dict(self) -> dict[str, Any]:
        """Every attribute that applies."""
        return self._asdict() | vars(self)


def name_operations(instance: Instance, solution: Sequence[int]) -> tuple[ScheduledOperation, ...]:
    """The operations that a solution uses, job by job."""
    count = instance.operation_count
    choices = solution[count:] if instance.has_choices else [0] * len(solution)
    clock = instance.clock if instance.start else None
    named = []
    for (job, plan, operation), start, choice in zip(
        _with_plans(instance), solution[: len(choices)], choices, strict=True
    ):
        if choice < 0:
            continue
        option = operation.ways[choice]
        end = start + option.length
        if operation.pausable and option.length:
            end = instance.calendars[option.machine].earliest_end(start, option.length, True)
        named.append(
            ScheduledOperation(
                job.name,
                instance.machines[option.machine].name,
                instance.in_units(start),
                instance.in_units(end),
                plan=plan if job.alternative_plans else None,
                starts_at=clock.to_datetime(start) if clock else None,
                ends_at=clock.to_datetime(end) if clock else None,
            )
        )
    return tuple(named)


def _with_plans(instance: Instance) -> Iterator[tuple[Job, int, Operation]]:
    for job in instance.jobs:
        for number, plan in enumerate(job.plans, 1):
            yield from ((job, number, operation) for operation in plan)
