"""An instance's ticks as the numbers and dates that a file shows."""

import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from fractions import Fraction
from itertools import groupby

from evo.errors import InputError
from evo.shop.formats.dates import spell_moment, spell_weekdays
from evo.shop.formats.numbers import Number, from_ticks, scale_for, scale_for_fractions, to_ticks
from evo.shop.model.instance import Instance
from evo.shop.model.real_time import Shift


@dataclass(frozen=True)
class Speller:
    instance: Instance
    # Ticks are divided by these.
    time_scale: int
    weight_scale: int

    @classmethod
    def in_units(cls, instance: Instance) -> "Speller":
        return cls(instance, instance.time_scale, instance.weight_scale)

    @classmethod
    def exact(cls, instance: Instance) -> "Speller":
        """In the user's units if a reader would find the same scales again, and else in ticks."""
        weights = (job.weight for job in instance.jobs)
        keeps_weights = _decimal_scale(weights, instance.weight_scale) == instance.weight_scale
        keeps_times = instance.time_scale == 1 or _time_scale_read(instance) == instance.time_scale
        return cls(
            instance,
            instance.time_scale if keeps_times else 1,
            instance.weight_scale if keeps_weights else 1,
        )

    def weight(self, weight: int) -> Number:
        return from_ticks(weight, self.weight_scale)

    def duration(self, ticks: int | None) -> Number | None:
        return None if ticks is None else from_ticks(ticks, self.time_scale)

    def instant(self, ticks: int | None) -> Number | datetime | None:
        """A date if the shop has a start, and else a number."""
        return None if ticks is None else _date_of(self.instance, ticks) or self.duration(ticks)


def spell_shifts(shifts: Iterable[Shift]) -> Iterator[dict[str, str]]:
    """A record for each run of shifts with the same hours."""
    for (opens, closes), run in groupby(shifts, key=lambda shift: (shift.opens, shift.closes)):
        days = spell_weekdays(shift.day for shift in run)
        yield {"days": days, "from": spell_moment(opens), "to": spell_moment(closes)}


def _date_of(instance: Instance, ticks: int) -> datetime | None:
    """The date of a tick, if it has one in whole seconds."""
    if instance.start is not None:
        with suppress(InputError):
            moment = instance.clock.to_datetime(ticks)
            is_exact = not moment.microsecond and instance.clock.to_ticks(moment) == ticks
            return moment if is_exact and moment.year < datetime.max.year else None
    return None


def _time_scale_read(instance: Instance) -> int | None:
    """The scale that `building.build` would derive from decimals, dates and shifts."""
    instants = set(_instants(instance))
    dated = {ticks for ticks in instants if _date_of(instance, ticks)}
    scale = _decimal_scale([*_durations(instance), *(instants - dated)], instance.time_scale)
    if scale is None or instance.start is None:
        return scale
    shifts = (shift for machine in instance.machines for shift in machine.shifts)
    fractions = [Fraction(ticks, instance.time_scale) for ticks in dated]
    fractions.append(Fraction(1, instance.clock.scale_for(shifts)))
    return math.lcm(scale, scale_for_fractions(fractions))


def _decimal_scale(ticks: Iterable[int], scale: int) -> int | None:
    """The scale that these would show as decimals, or None if decimals cannot hold them."""
    numbers = {tick: from_ticks(int(tick), scale) for tick in set(ticks)}
    is_exact = all(
        Fraction(number) * scale == to_ticks(number, scale) == tick
        for tick, number in numbers.items()
    )
    return scale_for(numbers.values()) if is_exact else None


def _instants(instance: Instance) -> Iterator[int]:
    for machine in instance.machines:
        yield machine.ready
        for period in machine.breaks:
            yield from period
    for job in instance.jobs:
        yield from (job.release, job.due or 0, job.deadline or 0, job.located_since)
    yield from (each.planned.start for _, each in instance.all_operations() if each.planned)


def _durations(instance: Instance) -> Iterator[int]:
    past = instance.past
    yield from (past.makespan, past.flow_time, past.changeover, *past.workloads)
    for machine in instance.machines:
        yield from (machine.available or 0, machine.unavailable)
        yield from (changeover.duration for changeover in machine.changeovers)
    for job in instance.jobs:
        for row in job.transport or ():
            yield from row
    for _, operation in instance.all_operations():
        for option in operation.options:
            yield from (option.duration, option.setup, option.removal)
