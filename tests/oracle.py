"""Timing by counting ticks, and optima by trying everything. It shares no code with the product."""

from collections import namedtuple
from datetime import timedelta
from functools import cache
from itertools import count

Placed = namedtuple("Placed", "job operation option start end")


class Oracle:
    def __init__(self, instance):
        self.instance = instance
        self.is_open = cache(self._is_open)

    def _is_open(self, machine, tick):
        """Whether the machine works from `tick` to the next."""
        machine = self.instance.machines[machine]
        if any(start <= tick < end for start, end in machine.breaks):
            return False
        if machine.shifts:
            unit = timedelta(**{self.instance.unit: 1})
            moment = self.instance.start + unit * tick / self.instance.time_scale
            return any(_is_in_shift(moment, *shift) for shift in machine.shifts)
        cycle = (machine.available or 0) + machine.unavailable
        return not machine.unavailable or tick % cycle < machine.available

    def _has_instant(self, machine, tick):
        """An operation without length may stand anywhere but strictly inside a closure."""
        given = self.instance.machines[machine]
        if any(start < tick < end for start, end in given.breaks):
            return False
        if given.shifts:
            unit = timedelta(**{self.instance.unit: 1}) / self.instance.time_scale
            moments = [self.instance.start + unit * each for each in (tick - 1, tick)]
            return any(_is_in_shift(each, *shift) for each in moments for shift in given.shifts)
        return (
            not given.unavailable or tick % (given.available + given.unavailable) <= given.available
        )

    def _after_work(self, machine, tick, work):
        while work:
            work -= self.is_open(machine, tick)
            tick += 1
        return tick

    def completion(self, job, placed):
        ends = [each.end for each in placed if each.job is job]
        return max(ends) if ends else self._may_begin(job, placed)

    def _may_begin(self, job, placed):
        earlier = [other for other in self.instance.jobs if other.name in job.after]
        return max([job.release, *(self.completion(other, placed) for other in earlier)])

    def place(self, placed, job, operation, option):
        """An option as early as it can be after all that is placed."""
        k, machine = option.machine, self.instance.machines[option.machine]
        length = option.setup + option.duration + option.removal
        origin, leaves = job.location, job.located_since
        family, free = machine.family, machine.ready
        for each in placed:
            if each.job is job:
                origin, leaves = each.option.machine, each.end
            if each.option.machine == k:
                family, free = _family(each.job, each.operation), each.end
        changeovers = {(a, b): duration for a, b, duration in machine.changeovers}
        ready = max(
            self._may_begin(job, placed),
            leaves + (job.transport[origin][k] if job.transport and origin is not None else 0),
            self._after_work(k, free, changeovers.get((family, _family(job, operation)), 0)),
        )
        unbroken = 1 if operation.pausable else length
        for start in count(ready):
            if not length and self._has_instant(k, start):
                break
            if length and all(self.is_open(k, start + tick) for tick in range(unbroken)):
                break
        return Placed(job, operation, option, start, self._after_work(k, start, length))

    def schedules(self):
        """Every schedule in which no operation can start sooner without changing an order."""
        jobs = self.instance.jobs
        yield from self._extend([], {job.name: None for job in jobs if job.operations})

    def _extend(self, placed, left):
        """`left` holds what each unfinished job still has to do, or None before it picks a plan."""
        if not left:
            yield placed
        jobs = [job for job in self.instance.jobs if job.name in left and self._is_free(job, left)]
        if self.instance.shop == "permutation-flow":
            jobs = [job for job in jobs if left[job.name]] or jobs
        for job in jobs:
            for plan in [left[job.name]] if left[job.name] else job.plans:
                for step in range(len(plan) if self.instance.shop == "open" else 1):
                    rest = left | {job.name: plan[:step] + plan[step + 1 :]}
                    rest = {name: each for name, each in rest.items() if each != ()}
                    for option in plan[step].options:
                        new = self.place(placed, job, plan[step], option)
                        yield from self._extend([*placed, new], rest)

    def _is_free(self, job, left):
        earlier = [other for other in self.instance.jobs if other.name in job.after]
        return all(other.name not in left and self._is_free(other, left) for other in earlier)

    def rows(self, placed):
        """A schedule as the verifier takes it."""
        units, machines = self.instance.in_units, self.instance.machines
        return [
            (each.job.name, machines[each.option.machine].name, units(each.start), units(each.end))
            for each in placed
        ]


def _family(job, operation):
    return operation.family or job.family or job.name


def _is_in_shift(moment, day, opens, closes):
    if opens < closes:
        return moment.weekday() == day and opens <= moment.time() < closes
    is_evening = moment.weekday() == day and moment.time() >= opens
    return is_evening or (moment.weekday() == (day + 1) % 7 and moment.time() < closes)
