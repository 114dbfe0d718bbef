"""Dates and weekly shifts. Times are local wall-clock times, so every day has 24 hours."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from fractions import Fraction
from typing import Literal, NamedTuple

from evo.errors import InputError

Unit = Literal["seconds", "minutes", "hours", "days", "weeks"]
UNITS: dict[Unit, timedelta] = {
    "seconds": timedelta(seconds=1),
    "minutes": timedelta(minutes=1),
    "hours": timedelta(hours=1),
    "days": timedelta(days=1),
    "weeks": timedelta(weeks=1),
}


class Shift(NamedTuple):
    """Weekly opening hours. A shift that does not close after it opens runs into the next day."""

    # The day on which it opens: 0 is Monday and 6 is Sunday, as in `datetime.weekday`.
    day: int
    opens: time
    closes: time

    def in_week_of(self, moment: datetime) -> tuple[datetime, datetime]:
        """When the shift opens and closes in the week, from Monday, that holds this moment."""
        day = moment.date() + timedelta(days=self.day - moment.weekday())
        last_day = day if self.closes > self.opens else day + timedelta(days=1)
        return datetime.combine(day, self.opens), datetime.combine(last_day, self.closes)


@dataclass(frozen=True)
class Clock:
    """Tick 0 is at `start`, and `time_scale` ticks take one `unit`."""

    start: datetime
    unit: Unit
    time_scale: int = 1

    def to_datetime(self, ticks: int) -> datetime:
        try:
            return self.start + UNITS[self.unit] * ticks / self.time_scale
        except OverflowError:
            raise InputError(
                f"{ticks / self.time_scale:g} {self.unit} after {self.start} is past the year "
                "9999; check the unit"
            ) from None

    def to_ticks(self, moment: datetime) -> int:
        """The tick of a moment, which is negative before the start."""
        ticks = self.to_units(moment) * self.time_scale
        if ticks.denominator != 1:
            raise InputError(
                f"{moment} falls between two ticks, with {self.time_scale} to each of the "
                f"{self.unit} from {self.start}; use a smaller unit or a larger time_scale"
            )
        return int(ticks)

    def to_units(self, moment: datetime) -> Fraction:
        """The exact number of units from the start to a moment."""
        step = timedelta.resolution
        return Fraction((moment - self.start) // step, UNITS[self.unit] // step)

    def scale_for(self, shifts: Iterable[Shift]) -> int:
        """The least `time_scale` at which all these shifts open and close on a tick."""
        moments = (moment for shift in shifts for moment in shift.in_week_of(self.start))
        return math.lcm(*(self.to_units(moment).denominator for moment in moments))

    @property
    def week(self) -> int:
        """The number of ticks in a week."""
        return UNITS["weeks"] // UNITS[self.unit] * self.time_scale
