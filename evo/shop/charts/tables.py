"""The tables of a plan, for the page and the workbook. A table's first row holds its headings."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime

from evo.shop.charts.timeline import Bar, Timeline
from evo.shop.model.instance import Instance
from evo.shop.model.schedule import ScheduledOperation
from evo.shop.replanning.changes import Changes

Cell = str | int | float | datetime | None
Table = list[tuple[Cell, ...]]


def plan_tables(
    instance: Instance, operations: Iterable[ScheduledOperation], changes: Changes | None = None
) -> dict[str, Table]:
    """Each job's completion and lateness, each machine's load, and the machines' work lists."""
    timeline = Timeline(instance, operations, changes)
    return {
        "jobs": job_table(timeline),
        "machines": machine_table(timeline),
        "work lists": work_table(timeline),
    }


def job_table(timeline: Timeline) -> Table:
    instance, starts = timeline.instance, dict[int, int]()
    for bar in timeline.bars:
        starts[bar.job] = min(bar.start, starts.get(bar.job, bar.start))

    def moment(ticks: int | None) -> Cell:
        return None if ticks is None else timeline.moment(ticks)

    def row(number: int) -> dict[str, Cell]:
        job, lateness = instance.jobs[number], timeline.lateness(number)
        return {
            "job": job.name,
            "start": moment(starts.get(number)),
            "completion": moment(timeline.completions[number]),
            "due": moment(job.due),
            "deadline": moment(job.deadline),
            _with_unit("lateness", instance): (
                None if lateness is None else instance.in_units(lateness)
            ),
            "status": job_status(timeline, number),
        }

    return _table([row(number) for number in range(len(instance.jobs))])


def job_status(timeline: Timeline, job: int) -> str | None:
    if timeline.lateness(job) is None:
        return None
    if timeline.misses_deadline(job):
        return "deadline missed"
    return "late" if timeline.is_late(job) else "on time"


def machine_table(timeline: Timeline) -> Table:
    """The load is work and changeovers, as a share of the open time until the whole plan ends."""
    instance = timeline.instance
    has_changeovers = any(bar.changeover for bar in timeline.bars)

    def row(number: int, bars: list[Bar]) -> dict[str, Cell]:
        work = sum(bar.option.length for bar in bars)
        changeovers = sum(bar.changeover for bar in bars)
        open_time = int(instance.calendars[number].open_time(0, timeline.end))
        return {
            "machine": instance.machines[number].name,
            "operations": len(bars),
            _with_unit("work", instance): instance.in_units(work),
            _with_unit("changeovers", instance): (
                instance.in_units(changeovers) if has_changeovers else None
            ),
            _with_unit("idle", instance): instance.in_units(open_time - work - changeovers),
            "load (%)": round(100 * (work + changeovers) / open_time, 1) if open_time else 0.0,
            "last end": timeline.moment(bars[-1].end) if bars else None,
        }

    return _table([row(number, bars) for number, bars in enumerate(timeline.by_machine)])


def work_table(timeline: Timeline) -> Table:
    """All operations, machine by machine and in order of time."""
    instance = timeline.instance

    def row(bar: Bar) -> dict[str, Cell]:
        job = instance.jobs[bar.job]
        return {
            "machine": instance.machines[bar.machine].name,
            "job": job.name,
            "step": bar.step,
            "family": None if bar.family == job.name else bar.family,
            _with_unit("changeover", instance): instance.in_units(bar.changeover) or None,
            "start": timeline.moment(bar.start),
            "end": timeline.moment(bar.end),
            _with_unit("work", instance): instance.in_units(bar.option.length),
            "change": describe_change(timeline, bar),
        }

    return _table([row(bar) for bars in timeline.by_machine for bar in bars])


def describe_change(timeline: Timeline, bar: Bar) -> str | None:
    """What replanning did to an operation, such as "moved: was on saw, 40 to 55"."""
    change = bar.change
    if change is None:
        return "frozen" if timeline.now is not None and bar.start < timeline.now else None
    if change.start is None or change.end is None:
        return change.kind
    start, end = (written(timeline.moment(timeline.ticks(t))) for t in (change.start, change.end))
    return f"{change.kind}: was on {change.machine}, {start} to {end}"


def written(cell: Cell) -> str:
    if isinstance(cell, datetime):
        return cell.isoformat(" ", "seconds" if cell.second else "minutes")
    if isinstance(cell, float):
        return f"{cell:.4f}".rstrip("0").rstrip(".") if abs(cell) >= 1 else f"{cell:.4g}"
    return "" if cell is None else str(cell)


def _with_unit(heading: str, instance: Instance) -> str:
    return f"{heading} ({instance.unit})" if instance.unit else heading


def _table(rows: Sequence[Mapping[str, Cell]]) -> Table:
    """Columns that are empty throughout are left out."""
    headings = tuple(key for key in rows[0] if any(row[key] is not None for row in rows))
    return [headings, *(tuple(row[key] for key in headings) for row in rows)]
