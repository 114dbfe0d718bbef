"""Turns a draft into an instance: dates become times, and every time a whole number of ticks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction

from evo.errors import InputError
from evo.shop.formats.choices import Choices
from evo.shop.formats.date_doubts import review_dates
from evo.shop.formats.dates import WrittenDate, settle
from evo.shop.formats.draft import Draft, Instant, JobDraft, MachineDraft, OperationDraft, PastDraft
from evo.shop.formats.numbers import Number, scale_for, scale_for_fractions, to_ticks
from evo.shop.model.instance import (
    Changeover,
    Instance,
    Job,
    Machine,
    Operation,
    Option,
    Past,
    Planned,
    ShopKind,
)
from evo.shop.model.real_time import Clock

_START_ADVICE = "give both, such as --start 2027-01-04T08:00 --unit minutes"


def build(draft: Draft, default_name: str, choices: Choices) -> Instance:
    """The checked instance. What is doubtful about its dates is added to the draft's account."""
    draft.under_way |= choices.under_way
    if due_time := choices.due_time or choices.earlier.due_time:
        for job in draft.jobs:
            job.due, job.deadline = _at(due_time, job.due), _at(due_time, job.deadline)
    instants = list(_instants(draft))
    dates = [each for each in instants if isinstance(each, WrittenDate)]
    moments = settle([*dates, draft.start] if draft.start else dates)
    clock = _clock(draft, choices, moments)
    numbers = [each for each in instants if not isinstance(each, WrittenDate)]
    scale = scale_for([*numbers, *_durations(draft)])
    elapsed: dict[WrittenDate, Fraction] = {}
    if clock:
        elapsed = {each: clock.to_units(moments[each]) * draft.time_scale for each in dates}
        shifts = {shift for machine in draft.machines for shift in machine.shifts}
        shift_step = Fraction(draft.time_scale, clock.scale_for(shifts))
        later = (time for time in elapsed.values() if time > 0)
        scale = math.lcm(scale, scale_for_fractions([shift_step, *later]))
        review_dates(draft, clock, moments)
    elif draft.clock_fault and (dates or any(machine.shifts for machine in draft.machines)):
        raise draft.clock_fault
    elif dates:
        raise dates[0].fault(
            f"the date {dates[0].text!r} needs a start and a unit; {_START_ADVICE}"
        )
    elif any(machine.shifts for machine in draft.machines):
        raise InputError(f"shifts need a start and a unit; {_START_ADVICE}")
    is_order_open = any(plan[1:] for job in draft.jobs for plan in job.plans)
    if draft.assumption and choices.shop is None and is_order_open:
        draft.account.assumed_shop = draft.assumption
    weight_scale = scale_for(job.weight for job in draft.jobs)
    builder = _Builder(choices.shop or draft.shop, scale, weight_scale, elapsed)
    return Instance(
        default_name if draft.name is None else draft.name,
        builder.shop,
        tuple(map(builder.job, draft.jobs)),
        tuple(map(builder.machine, draft.machines)),
        draft.time_scale * scale,
        draft.weight_scale * weight_scale,
        start=clock.start if clock else None,
        unit=clock.unit if clock else choices.unit or draft.unit,
        due_time=due_time,
        under_way=draft.under_way,
        past=builder.past(draft.past),
    )


def _at(time_of_day: str, limit: Instant | None) -> Instant | None:
    return limit.at(time_of_day) if isinstance(limit, WrittenDate) else limit


def _instants(draft: Draft) -> Iterator[Instant]:
    for machine in draft.machines:
        yield machine.ready
        for period in machine.breaks:
            yield from period
    for job in draft.jobs:
        yield from (job.release, job.due or 0, job.deadline or 0, job.located_since)
        yield from (each.planned[1] for each in job.operations() if each.planned)


def _durations(draft: Draft) -> Iterator[Number]:
    past = draft.past
    yield from (past.makespan, past.flow_time, past.changeover, *past.workloads)
    for machine in draft.machines:
        yield from (machine.available or 0, machine.unavailable)
        yield from (changeover.duration for changeover in machine.changeovers)
    for job in draft.jobs:
        for operation in job.operations():
            for option in operation.options:
                yield from (option.duration, option.setup, option.removal)
        for row in job.transport or ():
            yield from row


def _clock(draft: Draft, choices: Choices, moments: dict[WrittenDate, datetime]) -> Clock | None:
    start = choices.start or (moments[draft.start] if draft.start else choices.earlier.start)
    stated = draft.unit or draft.unit_in_headings
    unit = choices.unit or stated
    if stated and unit != stated:
        draft.account.warn(f"the file's times are in {stated}, but are read as {unit}, as asked")
    if start is None:
        return None
    if (unit := unit or choices.earlier.unit) is None:
        raise draft.clock_fault or InputError(
            "a start needs the unit of the times; give one, such as --unit minutes"
        )
    return Clock(start, unit)


@dataclass(frozen=True)
class _Builder:
    shop: ShopKind
    # What the draft's times and weights are multiplied by.
    scale: int
    weight_scale: int
    # The time from the start to each date, in the terms of the draft's numbers.
    elapsed: dict[WrittenDate, Fraction]

    def job(self, job: JobDraft) -> Job:
        transport = None
        if job.transport is not None:
            transport = tuple(tuple(map(self._ticks, row)) for row in job.transport)
        return Job.from_plans(
            job.name,
            ([self._operation(each) for each in plan if self._exists(each)] for plan in job.plans),
            weight=to_ticks(job.weight, self.weight_scale),
            release=self._tick_of(job.release),
            due=None if job.due is None else self._tick_of(job.due),
            deadline=None if job.deadline is None else self._tick_of(job.deadline),
            transport=transport,
            family=job.family,
            after=tuple(job.after),
            location=job.location,
            located_since=self._tick_of(job.located_since),
        )

    def machine(self, machine: MachineDraft) -> Machine:
        return Machine(
            machine.name,
            None if machine.available is None else self._ticks(machine.available),
            self._ticks(machine.unavailable),
            tuple(
                (self._tick_of(start), self._tick_of(end))
                for start, end in machine.breaks
                if not self._is_past(start, end)
            ),
            changeovers=tuple(
                Changeover(before, after, self._ticks(duration))
                for before, after, duration in machine.changeovers
            ),
            shifts=tuple(machine.shifts),
            ready=self._tick_of(machine.ready),
            family=machine.family,
        )

    def past(self, past: PastDraft) -> Past:
        makespan, flow_time, changeover, *workloads = map(self._ticks, (*past[:3], *past.workloads))
        return Past(makespan, flow_time, changeover, tuple(workloads))

    def _exists(self, operation: OperationDraft) -> bool:
        """In an open shop, a time of zero says that the job skips the machine."""
        return self.shop != "open" or any(any(times) for _, *times in operation.options)

    def _operation(self, operation: OperationDraft) -> Operation:
        planned = operation.planned
        return Operation.from_options(
            (Option(machine, *map(self._ticks, times)) for machine, *times in operation.options),
            pausable=operation.pausable,
            family=operation.family,
            planned=Planned(planned[0], self._tick_of(planned[1])) if planned else None,
        )

    def _is_past(self, start: Instant, end: Instant) -> bool:
        if isinstance(start, WrittenDate) and isinstance(end, WrittenDate):
            if self.elapsed[start] >= self.elapsed[end]:
                raise end.fault(f"the break starts at {start}; end it later")
            return self.elapsed[end] <= 0
        return False

    def _ticks(self, duration: Number) -> int:
        return to_ticks(duration, self.scale)

    def _tick_of(self, instant: Instant) -> int:
        """A date before the start counts as the start."""
        if isinstance(instant, WrittenDate):
            return max(0, int(self.elapsed[instant] * self.scale))
        return self._ticks(instant)
