"""When a machine is open: the first room for some work, and when work that may rest is done."""

from evo.kernels.jit import inline
from evo.shop.model.calendar_arrays import Calendars


@inline
def first_room(calendars: Calendars, machine: int, start: int, length: int) -> int:
    """The first time from `start` on at which the machine is open for `length` without a rest."""
    while True:
        closes, reopens = next_closure(calendars, machine, start)
        if start + length <= closes:
            return start
        start = reopens


@inline
def last_room(calendars: Calendars, machine: int, start: int, length: int) -> int:
    """The last time up to `start` at which it is open for `length`, or else a negative time."""
    while start >= 0:
        closes, _ = next_closure(calendars, machine, start)
        if start + length <= closes:
            break
        start = closes - length
    return start


@inline
def after_open_time(calendars: Calendars, machine: int, time: int, work: int) -> int:
    """The first instant by which the machine has been open for `work` since `time`."""
    calendar = calendars.machines[machine]
    while work:
        closes, reopens = next_closure(calendars, machine, time)
        if time + work <= closes:
            break
        work -= max(0, closes - time)
        time = reopens
        if time > calendar.listed_until and work > calendar.open_per_period:
            # Whole cycles pass at once, up to the next listed break.
            free = max(0, _next_listed(calendars, machine, time)[0] - time)
            cycles = min((work - 1) // calendar.open_per_period, free // calendar.period)
            time += cycles * calendar.period
            work -= cycles * calendar.open_per_period
    return time + work


@inline
def next_closure(calendars: Calendars, machine: int, time: int) -> tuple[int, int]:
    """The start and the end of the first break or rest that ends after `time`."""
    calendar, closures = calendars.machines[machine], calendars.closures
    closes, reopens = _next_listed(calendars, machine, time)
    if closes > calendar.listed_until:
        offset, row = time % calendar.period, calendar.first_rest
        while closures[row].end <= offset:
            row += 1
        if time - offset + closures[row].start < closes:
            return time - offset + closures[row].start, time - offset + closures[row].end
    return closes, reopens


@inline
def _next_listed(calendars: Calendars, machine: int, time: int) -> tuple[int, int]:
    """A binary search within the time's bucket, which seldom takes a step."""
    calendar, closures = calendars.machines[machine], calendars.closures
    bucket = calendar.first_bucket + min(max(0, time) >> calendar.bucket_bits, calendar.last_bucket)
    low, high = calendars.buckets[bucket], calendars.buckets[bucket + 1]
    while closures[low].end <= time:
        low += 1
        middle = (low + high) >> 1
        if closures[middle].end <= time:
            low = middle
        else:
            high = middle
    return closures[low].start, closures[low].end
