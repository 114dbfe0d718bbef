"""When a machine is open, as a plain list of windows."""

from bisect import bisect_left
from datetime import datetime, timedelta
from typing import NamedTuple

_NEVER = 2**62


class Window(NamedTuple):
    opens: int
    closes: int
    # How long the machine has been closed, from time 0 until this window.
    closed_before: int


class Hours:
    """A cycle has no end, so the list grows as later times are asked for."""

    def __init__(self, instance, machine):
        self._instance, self._machine = instance, machine
        self._list_windows(1)

    def windows_until(self, horizon):
        """The windows that open by the horizon, cut to it."""
        self._index_at(horizon)
        begun = (window for window in self._windows if window.opens <= horizon)
        return [window._replace(closes=min(window.closes, horizon)) for window in begun]

    def place(self, ready, length, pausable):
        """The earliest start and end of work that may begin at `ready`."""
        if pausable and length:
            return self.after_work(ready, 1) - 1, self.after_work(ready, length)
        starts = ((max(ready, window.opens), window) for window in self._windows_from(ready))
        start = next(start for start, window in starts if start + length <= window.closes)
        return start, start + length

    def after_work(self, start, work):
        """The first time by which the machine has been open for this long since `start`."""
        time, windows = start, self._windows_from(start)
        while work:
            window = next(windows)
            time = max(time, window.opens)
            done = min(work, window.closes - time)
            time, work = time + done, work - done
        return time

    def _windows_from(self, time):
        index = self._index_at(time)
        while True:
            while index >= len(self._windows):
                self._list_windows(2 * self._until)
            yield self._windows[index]
            index += 1

    def _index_at(self, time):
        """The index of the first window that has not closed before this time."""
        while not self._closings or self._closings[-1] < time:
            self._list_windows(2 * max(time, self._until))
        return bisect_left(self._closings, time)

    def _list_windows(self, until):
        """List the windows that close by `until`. Breaks that touch leave one without length."""
        machine = self._machine
        rests = self._rests(until)
        if rests is None:
            rests, until = [(_NEVER, _NEVER)], _NEVER
        windows, opens, worked = [], 0, 0
        for start, end in sorted([*machine.breaks, *rests]):
            if opens <= start <= until:
                windows.append(Window(opens, start, opens - worked))
                worked += start - opens
            opens = max(opens, end)
        self._until, self._windows = until, windows
        self._closings = [window.closes for window in windows]

    def _rests(self, until):
        """The rests of the machine's cycle, or None if it has no cycle."""
        machine = self._machine
        if not machine.shifts:
            if not machine.unavailable:
                return None
            starts = range(machine.available, until + 1, machine.available + machine.unavailable)
            return [(start, start + machine.unavailable) for start in starts]
        shifts, rests = sorted(self._shifts(until)), []
        closes = shifts[0][1]
        for next_opens, next_closes in shifts:
            if next_opens > closes:
                rests.append((closes, next_opens))
            closes = max(closes, next_closes)
        # Shifts around the clock never rest.
        return rests or None

    def _shifts(self, until):
        """Each shift in ticks, from over a week before time 0 to over a week after `until`."""
        start, scale = self._instance.start, self._instance.time_scale
        unit = timedelta(**{self._instance.unit: 1})
        for number in range(-9, (unit * until / scale).days + 10):
            day = start.date() + timedelta(days=number)
            for weekday, opens, closes in self._machine.shifts:
                if weekday == day.weekday():
                    last_day = day + timedelta(days=1 if closes <= opens else 0)
                    span = datetime.combine(day, opens), datetime.combine(last_day, closes)
                    yield tuple((moment - start) * scale // unit for moment in span)
