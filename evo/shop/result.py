"""What `solve` returns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import TYPE_CHECKING, Any, ClassVar

from evo.core.result import UNSTORED, FrontMember, RunResult
from evo.errors import InputError
from evo.shop.model.instance import Instance, Job, Machine, Operation
from evo.shop.model.schedule import ScheduledOperation
from evo.shop.replanning.changes import Changes

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

_MOST_LATE_JOBS_SHOWN = 10
_DATES = ("starts_at", "ends_at")


@dataclass(frozen=True)
class FrontSchedule(FrontMember):
    """A verified schedule on a Pareto front."""

    operations: tuple[ScheduledOperation, ...] = field(repr=False)
    late_jobs: tuple[str, ...] = field(repr=False)
    # For its Gantt chart.
    title: str = field(repr=False)
    subject: Instance | None = field(repr=False, compare=False)

    def document(self) -> dict[str, Any]:
        late = {"late_jobs": self.late_jobs} if self.late_jobs else {}
        return super().document() | late | {"operations": records_of(self.operations)}


def title_of_member(shop: str, number: int, names: Sequence[str], values: Sequence[Any]) -> str:
    pairs = (f"{name} {value:.10g}" for name, value in zip(names, values, strict=True))
    return f"{shop}, member {number}: {', '.join(pairs)}"


@dataclass(frozen=True, kw_only=True)
class Result(RunResult):
    """A verified schedule, and how it was found."""

    domain: ClassVar[str] = "shop"

    shop: str
    operations: tuple[ScheduledOperation, ...] = field(repr=False)
    # The jobs that miss their deadlines, if `status` is `deadline-missed`.
    late_jobs: tuple[str, ...] = ()
    # What a replanning has moved.
    changes: Changes | None = None
    # The time of day that the shop's due dates without one were given.
    due_time: str | None = field(default=None, repr=False, metadata=UNSTORED)
    # The shop itself. It is unknown for a result that was loaded without its checkpoint.
    subject: Instance | None = field(default=None, repr=False, compare=False, metadata=UNSTORED)

    @property
    def title(self) -> str:
        return f"{self.instance}: {self.objective} {self.value:.10g}"

    def document(self) -> dict[str, Any]:
        """In version 1 of the format, unless the result holds something that came later."""
        document = super().document()
        del document["domain"], document["late_jobs"], document["changes"]
        document["operations"] = records_of(document.pop("operations"))
        document["trace"] = document.pop("trace")
        later = self.later_entries()
        is_plain = not any(map(vars, self.operations))
        if not later and is_plain and self.lower_bound is not None:
            document["format"] = 1
        return document | later

    def later_entries(self) -> dict[str, Any]:
        entries: dict[str, Any] = {"late_jobs": self.late_jobs} if self.late_jobs else {}
        entries |= {"due_time": self.due_time} if self.due_time else {}
        return entries | ({"changes": self.changes.to_document()} if self.changes else {})

    def to_dataframe(self) -> "pandas.DataFrame":
        """The schedule: job, machine, start and end, and where they apply the plan and dates."""
        import pandas

        return pandas.DataFrame(each.to_dict() for each in self.operations)

    def summary(self) -> dict[str, str]:
        jobs = {each.job for each in self.operations}
        machines = {each.machine for each in self.operations}
        rows = super().summary() | {
            "instance": f"{self.instance}, {self.shop} shop: {len(jobs)} jobs, "
            f"{len(machines)} machines, {len(self.operations)} operations",
            "value": f"{self.value:.15g} ({self.objective}, {self.status}, verified)",
        }
        if self.late_jobs:
            more = len(self.late_jobs) - _MOST_LATE_JOBS_SHOWN
            rows["late"] = ", ".join(self.late_jobs[:_MOST_LATE_JOBS_SHOWN])
            rows["late"] += f" and {more} more" if more > 0 else ""
        return rows | ({"changes": self.changes.summary()} if self.changes else {})

    def picture(self) -> str:
        from evo.reports.front import front_image
        from evo.reports.inline import inline_image

        if self.front:
            return front_image(self)
        return inline_image(lambda path: gantt(self).savefig(path), "Gantt chart")


def records_of(operations: Iterable[ScheduledOperation]) -> list[dict[str, Any]]:
    """The operations as a result's JSON has them."""
    return [
        {k: v.isoformat() if isinstance(v, datetime) else v for k, v in each.to_dict().items()}
        for each in operations
    ]


def operations_in(records: Iterable[dict[str, Any]]) -> tuple[ScheduledOperation, ...]:
    operations = []
    for record in records:
        dates: dict[str, Any] = {
            k: datetime.fromisoformat(record[k]) for k in _DATES if k in record
        }
        row = (record[name] for name in ScheduledOperation._fields)
        operations.append(ScheduledOperation(*row, plan=record.get("plan"), **dates))
    return tuple(operations)


def gantt(result: Result | FrontSchedule, member: int | None = None) -> "Figure":
    """The Gantt chart of a result, or of a member of its front, as a Matplotlib figure.

    `member` counts from 1, as the front's table does.
    """
    from evo.shop.charts.gantt import gantt_figure

    if not isinstance(result, Result | FrontSchedule):
        raise InputError("only a shop's result has a Gantt chart; give one from solve or load")
    if member is not None:
        front = getattr(result, "front", ())
        if member not in range(1, len(front) + 1):
            choice = f"use one from 1 to {len(front)}" if front else "this is no front"
            raise InputError(f"there is no member {member!r}; {choice}")
        result = front[int(member) - 1]
    instance = result.subject or _shop_as_scheduled(result)
    return gantt_figure(instance, result.operations, result.title, getattr(result, "changes", None))


def _shop_as_scheduled(result: Result | FrontSchedule) -> Instance:
    """A stand-in for a shop that is not at hand: what the schedule itself shows of it."""
    machines = list(dict.fromkeys(sorted(each.machine for each in result.operations)))
    times = [time for each in result.operations for time in (each.start, each.end)]
    scale = 1 if all(isinstance(time, int) for time in times) else 10**6
    steps: Mapping[str, list[Operation]] = {each.job: [] for each in result.operations}
    for job, machine, start, end in sorted(result.operations, key=lambda each: each.start):
        steps[job].append(Operation(machines.index(machine), round((end - start) * scale)))
    jobs = tuple(Job(name, tuple(operations)) for name, operations in steps.items())
    return Instance(result.title, "job", jobs, tuple(map(Machine, machines)), scale)
