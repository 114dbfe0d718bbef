"""What happens on each machine and when, as the charts and tables show it. Times are ticks."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction
from functools import cache

from evo.errors import InputError
from evo.shop.model.instance import Instance, Operation, Option
from evo.shop.model.matching import match_operations
from evo.shop.model.schedule import ScheduledOperation
from evo.shop.replanning.changes import Change, Changes

Span = tuple[int, int]

# More cycles of work and rest than this are too fine to see, and could take any time to list.
_MOST_CYCLES = 2000
# Matplotlib's "tab20" without the greys of breaks, and paled so that black labels can be read.
COLOURS = (
    *(
        "#5799c7",
        "#ff9f4a",
        "#61b861",
        "#e05d5e",
        "#af8dce",
        "#a98078",
        "#ea99d1",
    ),
    *("#cdce59", "#51cedb", "#c2d5ee", "#ffcc9a", "#b2e7a7", "#ffb2b0", "#d3c4df", "#d3b5af"),
    *("#f9c8dd", "#e4e4a9", "#b6e3eb"),
)


@dataclass
class Bar:
    """A scheduled operation. `job` and `machine` are indices, and `step` counts from 1."""

    job: int
    step: int
    machine: int
    start: int
    end: int
    operation: Operation
    option: Operation | Option
    family: str
    # What replanning did to it, if anything.
    change: Change | None
    # The open time that the machine needs before it.
    changeover: int = 0
    # These come in pieces where a break cuts them. A changeover is shown as late as it can be.
    changeover_spans: list[Span] = field(default_factory=list)
    setup_and_removal: list[Span] = field(default_factory=list)
    pauses: list[Span] = field(default_factory=list)


class Timeline:
    def __init__(
        self,
        instance: Instance,
        operations: Iterable[ScheduledOperation],
        changes: Changes | None = None,
    ) -> None:
        self.instance, self.changes = instance, changes
        self._date_of = cache(lambda ticks: instance.clock.to_datetime(ticks))
        self.bars = list(_bars(instance, operations, changes))
        self.now = None if changes is None else self.ticks(changes.now)
        self.end = max(bar.end for bar in self.bars)
        self.completions = [job.release for job in instance.jobs]
        self.by_machine: list[list[Bar]] = [[] for _ in instance.machines]
        for bar in sorted(self.bars, key=lambda bar: (bar.start, bar.end)):
            self.by_machine[bar.machine].append(bar)
            self.completions[bar.job] = bar.end
        # Charts begin at 0, unless nothing happens for long, as with times in Unix seconds.
        first = min(bar.start for bar in self.bars)
        self.start = first if first > self.end - first else 0
        self.closed = [self._closed(machine) for machine in range(len(instance.machines))]
        for machine in range(len(instance.machines)):
            self._add_details(machine)

    @property
    def is_dated(self) -> bool:
        return self.instance.start is not None

    def moment(self, ticks: int) -> int | float | datetime:
        """A time as the user reads it: a date if the shop has a start, and else a number."""
        if self.is_dated:
            return self._date_of(ticks)
        return self.instance.in_units(ticks)

    def ticks(self, units: float) -> int:
        return round(Fraction(units) * self.instance.time_scale)

    def lateness(self, job: int) -> int | None:
        """Completion minus due date, or minus the deadline of a job that has only that."""
        each = self.instance.jobs[job]
        limit = each.deadline if each.due is None else each.due
        return None if limit is None else self.completions[job] - limit

    def misses_deadline(self, job: int) -> bool:
        deadline = self.instance.jobs[job].deadline
        return deadline is not None and self.completions[job] > deadline

    def is_late(self, job: int) -> bool:
        return (self.lateness(job) or 0) > 0 or self.misses_deadline(job)

    def _closed(self, machine: int) -> list[Span]:
        calendar = self.instance.calendars[machine]
        last = self.start + _MOST_CYCLES * calendar.period if calendar.period else self.end
        return calendar.closed_spans(self.start, min(self.end, last))

    def _add_details(self, number: int) -> None:
        machine, closed = self.instance.machines[number], self.closed[number]
        changeovers = {(before, after): time for before, after, time in machine.changeovers}
        family, free = machine.family, machine.ready
        for bar in self.by_machine[number]:
            if changeover := changeovers.get((family, bar.family), 0):
                bar.changeover = changeover
                bar.changeover_spans = _last(_split(closed, free, bar.start)[0], changeover)
            if bar.operation.pausable or bar.option.setup or bar.option.removal:
                working, bar.pauses = _split(closed, bar.start, bar.end)
                setup, removal = bar.option.setup, bar.option.removal
                bar.setup_and_removal = _first(working, setup) + _last(working, removal)
            family, free = bar.family, bar.end


def _bars(
    instance: Instance, operations: Iterable[ScheduledOperation], changes: Changes | None
) -> Iterator[Bar]:
    by_job, faults = match_operations(instance, operations)
    if faults:
        raise InputError(f"this is no schedule for {instance.name!r}: {faults[0]}")
    changed = {(each.job, each.step): each for each in changes.operations} if changes else {}
    for job, blocks in zip(instance.jobs, by_job, strict=True):
        for step, block in enumerate(blocks, 1):
            yield Bar(
                job=block.job,
                step=step,
                machine=block.machine,
                start=round(block.start),
                end=round(block.end),
                operation=block.operation,
                option=block.option,
                family=job.family_of(block.operation),
                change=changed.get((job.name, step)),
            )


def _split(closed: list[Span], start: int, end: int) -> tuple[list[Span], list[Span]]:
    """The open pieces and the closed pieces of the time from start to end."""
    first = bisect_right(closed, start, key=lambda span: span[1])
    last = bisect_left(closed, end, key=lambda span: span[0])
    inside = [(max(a, start), min(b, end)) for a, b in closed[first:last] if start < end]
    edges = [start, *(time for span in inside for time in span), end]
    return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b], inside


def _first(pieces: list[Span], length: int) -> list[Span]:
    """The first so many ticks of some pieces of time."""
    taken = []
    for start, end in pieces:
        if length > 0:
            taken.append((start, min(end, start + length)))
        length -= end - start
    return taken


def _last(pieces: list[Span], length: int) -> list[Span]:
    return _mirrored(_first(_mirrored(pieces), length))


def _mirrored(pieces: list[Span]) -> list[Span]:
    return [(-end, -start) for start, end in reversed(pieces)]
