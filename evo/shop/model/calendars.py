"""When a machine is open, in ticks and in plain Python. Kernels have `timing.open_time`."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from evo.shop.model.instance import Instance, Machine

Span = tuple[int, int]
# A time that users give may fall between two ticks.
Ticks = int | Fraction
# Later than any time that a float can hold.
_NO_CLOSURE = (2**2048, 2**2048)


@dataclass(frozen=True)
class Calendar:
    """A machine is open in the `windows` of a cycle that repeats, but for its listed `breaks`."""

    # The length of the cycle, or 0 for a machine that only listed breaks close.
    period: int
    # The windows that open from 0 to `period` - 1, in order. The last may close in the next cycle.
    windows: tuple[Span, ...]
    # In order, and without overlaps.
    breaks: tuple[Span, ...]

    @cached_property
    def longest_window(self) -> int:
        return max(closes - opens for opens, closes in self.windows)

    @cached_property
    def open_per_period(self) -> int:
        return sum(closes - opens for opens, closes in self.windows)

    def longest_span(self, work: int) -> int:
        """The most time that can pass until this much work is done, after the last listed break."""
        if not self.period:
            return work
        return work + self.period * max(1, -(-work // self.open_per_period))

    def rests(self, start: int) -> Iterator[Span]:
        """The rests of the cycle that end after `start`, in order and without end."""
        if not self.period:
            return
        openings = [opens for opens, _ in self.windows[1:]] + [self.windows[0][0] + self.period]
        for cycle in count((start // self.period - 1) * self.period, self.period):
            for (_, closes), opens in zip(self.windows, openings, strict=True):
                if cycle + opens > start:
                    yield cycle + closes, cycle + opens

    def closed_spans(self, start: int, end: int) -> list[Span]:
        """The breaks and rests between two times, in order, merged, and cut to those times."""
        spans = [span for span in self.breaks if span[1] > start and span[0] < end]
        for rest in self.rests(start):
            if rest[0] >= end:
                break
            spans.append(rest)
        return [
            (max(start, first), min(end, last))
            for first, last in merged_spans(spans, join_touching=True)
        ]

    def open_time(self, start: Ticks, end: Ticks) -> Ticks:
        """How long the machine is open between two times."""
        total = self._cycle_time(end) - self._cycle_time(start)
        for index in range(self._first_break_after(start), len(self.breaks)):
            first, last = self.breaks[index]
            if first >= end:
                break
            total -= self._cycle_time(min(last, end)) - self._cycle_time(max(first, start))
        return total

    def earliest_end(self, ready: int, length: int, pausable: bool) -> int:
        """When work of this length can end at the earliest, if it may start at `ready`."""
        while True:
            closes, reopens = min(self.next_break(ready), self.next_rest(ready))
            if ready + length <= closes:
                return ready + length
            if pausable:
                length -= max(0, closes - ready)
            ready = reopens
            if pausable and self.period and length > self.open_per_period:
                # Whole cycles pass at once, up to the next listed break.
                free = max(0, self.next_break(ready)[0] - ready)
                cycles = min((length - 1) // self.open_per_period, free // self.period)
                ready += cycles * self.period
                length -= cycles * self.open_per_period

    def next_break(self, time: int) -> Span:
        """The first listed break that ends after a time."""
        index = self._first_break_after(time)
        return self.breaks[index] if index < len(self.breaks) else _NO_CLOSURE

    def next_rest(self, time: int) -> Span:
        """The first rest of the cycle that ends after a time."""
        return next(self.rests(time), _NO_CLOSURE)

    def _first_break_after(self, time: Ticks) -> int:
        """The index of the first listed break that ends after a time."""
        return bisect_right(self.breaks, time, key=lambda span: span[1])

    def _cycle_time(self, time: Ticks) -> Ticks:
        """The open time from the first window's opening to `time`, if no break were listed."""
        if not self.period:
            return time
        cycles, offset = divmod(time - self.windows[0][0], self.period)
        offset += self.windows[0][0]
        begun = sum(min(offset, closes) - opens for opens, closes in self.windows if opens < offset)
        return cycles * self.open_per_period + begun


def calendar_of(instance: "Instance", machine: "Machine") -> Calendar:
    # Breaks that only touch stay apart, as an operation without length fits between them.
    breaks = tuple(merged_spans(machine.breaks))
    if machine.period and machine.available:
        return Calendar(machine.period, ((0, machine.available),), breaks)
    if not machine.shifts:
        return Calendar(0, (), breaks)
    clock = instance.clock
    week, spans = clock.week, []
    for shift in machine.shifts:
        opens, closes = map(clock.to_ticks, shift.in_week_of(clock.start))
        first = opens % week
        # With the weeks before and after, shifts also merge across the ends of the week.
        spans += [(first + lag, first + lag + closes - opens) for lag in (-week, 0, week)]
    windows = tuple(span for span in merged_spans(spans, join_touching=True) if 0 <= span[0] < week)
    return Calendar(week if windows else 0, windows, breaks)


def merged_spans(spans: Iterable[Span], *, join_touching: bool = False) -> list[Span]:
    merged: list[Span] = []
    for start, end in sorted(spans):
        if merged and start < merged[-1][1] + join_touching:
            merged[-1] = (merged[-1][0], max(end, merged[-1][1]))
        else:
            merged.append((start, end))
    return merged
