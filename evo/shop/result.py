"""What `solve` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from pydantic import StrictFloat, StrictInt, TypeAdapter, ValidationError
from typing_extensions import TypedDict

from evo.core.result import FORMAT, UNSTORED, RunResult
from evo.core.result import RESULT as RESULT
from evo.errors import InputError
from evo.files.documents import load_json
from evo.shop.model.instance import Instance, Job, Machine, Operation
from evo.shop.model.schedule import ScheduledOperation
from evo.shop.replanning.changes import Changes

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

_MOST_LATE_JOBS_SHOWN = 10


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
    # The shop itself. It is unknown for a result that was loaded without its checkpoint.
    subject: Instance | None = field(default=None, repr=False, compare=False, metadata=UNSTORED)

    @property
    def title(self) -> str:
        return f"{self.instance}: {self.objective} {self.value:.10g}"

    def document(self) -> dict[str, Any]:
        """In version 1 of the format, unless the result holds something that came later."""
        document = super().document()
        del document["domain"], document["late_jobs"], document["changes"]
        document["operations"] = self.records(document.pop("operations"))
        document["trace"] = document.pop("trace")
        later = self.later_entries()
        if not later and self.lower_bound is not None and not self._has_dates:
            document["format"] = 1
        return document | later

    def later_entries(self) -> dict[str, Any]:
        entries: dict[str, Any] = {"late_jobs": self.late_jobs} if self.late_jobs else {}
        return entries | ({"changes": self.changes.to_document()} if self.changes else {})

    @property
    def _has_dates(self) -> bool:
        return self.subject is not None and self.subject.start is not None

    def records(self, operations: tuple[ScheduledOperation, ...]) -> list[dict[str, Any]]:
        records = [each._asdict() for each in operations]
        if self.subject is not None and self._has_dates:
            clock, scale = self.subject.clock, self.subject.time_scale
            for record in records:
                for time, date in ("start", "starts_at"), ("end", "ends_at"):
                    record[date] = clock.to_datetime(round(record[time] * scale)).isoformat()
        return records

    def to_dataframe(self) -> "pandas.DataFrame":
        """The schedule: job, machine, start and end, and with dates starts_at and ends_at."""
        import pandas

        frame = pandas.DataFrame(self.records(self.operations))
        for column in {"starts_at", "ends_at"} & set(frame.columns):
            frame[column] = pandas.to_datetime(frame[column], format="ISO8601")
        return frame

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
        from evo.reports.inline import inline_image

        return inline_image(lambda path: gantt(self).savefig(path), "Gantt chart")


def gantt(result: Result) -> "Figure":
    """A result's Gantt chart, as a Matplotlib figure."""
    from evo.shop.charts.gantt import gantt_figure

    if not isinstance(result, Result):
        raise InputError("only a shop's result has a Gantt chart; give one from solve or load")
    instance = result.subject or _shop_as_scheduled(result)
    return gantt_figure(instance, result.operations, result.title, result.changes)


def _shop_as_scheduled(result: Result) -> Instance:
    """A stand-in for a shop that is not at hand: what the schedule itself shows of it."""
    machines = list(dict.fromkeys(sorted(each.machine for each in result.operations)))
    times = [time for each in result.operations for time in (each.start, each.end)]
    scale = 1 if all(isinstance(time, int) for time in times) else 10**6
    steps: Mapping[str, list[Operation]] = {each.job: [] for each in result.operations}
    for job, machine, start, end in sorted(result.operations, key=lambda each: each.start):
        steps[job].append(Operation(machines.index(machine), round((end - start) * scale)))
    jobs = tuple(Job(name, tuple(operations)) for name, operations in steps.items())
    return Instance(result.instance, "job", jobs, tuple(map(Machine, machines)), scale)


class _Operation(TypedDict):
    job: str
    machine: str
    start: StrictInt | StrictFloat
    end: StrictInt | StrictFloat


def read_schedule(path: Path) -> tuple[list[ScheduledOperation], dict[str, Any]]:
    """The operations in a result file or run folder, and the whole document."""
    path = path / RESULT if path.is_dir() else path
    document = load_json(path)
    if not isinstance(document, dict) or "operations" not in document:
        raise InputError(f"{path}: there is no 'operations' list; give the result.json of a run")
    if document.get("format", 1) not in (1, FORMAT):
        raise InputError(f"{path}: result format {document['format']!r} needs a newer evoshop")
    try:
        listed = TypeAdapter(list[_Operation]).validate_python(document["operations"])
    except ValidationError as error:
        first = error.errors()[0]
        place = "".join(f"[{step!r}]" for step in first["loc"][:2])
        raise InputError(f"{path}: operations{place}: {first['msg'].lower()}") from None
    return [ScheduledOperation(**operation) for operation in listed], document
