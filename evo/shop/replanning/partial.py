"""A schedule under construction, in plain Python, for operations whose starts are dictated.

The compiled builders start every operation as early as they can, and cannot retrace a past.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Times
from evo.shop.model.instance import Instance, Operation, Option
from evo.shop.timing.precedence import UNUSED


class Task(NamedTuple):
    """An operation on one of its options. All four are indices."""

    job: int
    plan: int
    step: int
    option: int


class Placement(NamedTuple):
    task: Task
    start: int
    end: int


class PartialSchedule:
    """Each operation is added after all that its job and its machine already hold."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.by_job: list[list[Placement]] = [[] for _ in instance.jobs]
        self.free = [machine.ready for machine in instance.machines]
        self.families = [machine.family for machine in instance.machines]
        self.workloads = [0] * len(instance.machines)
        self.total_changeover = 0
        numbers = {job.name: number for number, job in enumerate(instance.jobs)}
        self.earlier_jobs = [[numbers[name] for name in job.after] for job in instance.jobs]
        self._changeovers = [
            {(before, after): duration for before, after, duration in machine.changeovers}
            for machine in instance.machines
        ]

    def operation(self, task: Task) -> Operation:
        return self.instance.jobs[task.job].plans[task.plan][task.step]

    def option(self, task: Task) -> Option:
        return self.operation(task).options[task.option]

    def family(self, task: Task) -> str:
        return self.instance.jobs[task.job].family_of(self.operation(task))

    def completion(self, job: int) -> int | None:
        """None until all the job's operations have been added."""
        placed, plans = self.by_job[job], self.instance.jobs[job].plans
        if len(placed) < len(plans[placed[0].task.plan if placed else 0]):
            return None
        return placed[-1].end if placed else self.instance.jobs[job].release

    def is_next(self, task: Task) -> bool:
        """Whether everything that must come before an operation has been added."""
        in_turn = self.instance.shop == "open" or task.step == len(self.by_job[task.job])
        return in_turn and None not in map(self.completion, self.earlier_jobs[task.job])

    def earliest(self, task: Task, not_before: int = 0) -> Placement:
        """Where an operation that `is_next` would go."""
        option, pausable = self.option(task), self.operation(task).pausable
        calendar, free = self.instance.calendars[option.machine], self.free[option.machine]
        if changeover := self._changeover(task):
            free = calendar.earliest_end(free, changeover, True)
        ready = max(not_before, free, self._arrival(task))
        end = calendar.earliest_end(ready, option.length, pausable)
        if pausable and option.length:
            return Placement(task, calendar.earliest_end(ready, 1, True) - 1, end)
        return Placement(task, end - option.length, end)

    def add(self, placement: Placement) -> None:
        task = placement.task
        option = self.option(task)
        self.total_changeover += self._changeover(task)
        self.workloads[option.machine] += option.length
        self.free[option.machine], self.families[option.machine] = placement.end, self.family(task)
        self.by_job[task.job].append(placement)

    def _changeover(self, task: Task) -> int:
        machine = self.option(task).machine
        return self._changeovers[machine].get((self.families[machine], self.family(task)), 0)

    def _arrival(self, task: Task) -> int:
        job, placed = self.instance.jobs[task.job], self.by_job[task.job]
        origin, leaves = job.location, job.located_since
        if placed:
            origin, leaves = self.option(placed[-1].task).machine, placed[-1].end
        if job.transport and origin is not None:
            leaves += job.transport[origin][self.option(task).machine]
        waits_for = (self.completion(earlier) or 0 for earlier in self.earlier_jobs[task.job])
        return max(job.release, leaves, *waits_for)


def solution_from(instance: Instance, starts: dict[Task, int]) -> Times:
    """The flat array that the search and `name_operations` take."""
    count, first_of_plan, number = instance.operation_count, {}, 0
    for index, job in enumerate(instance.jobs):
        for plan, operations in enumerate(job.plans):
            first_of_plan[index, plan], number = number, number + len(operations)
    solution = np.repeat(np.array([0, UNUSED], np.int64), count)
    for task, start in starts.items():
        number = first_of_plan[task.job, task.plan] + task.step
        solution[number], solution[count + number] = start, task.option
    return solution if instance.has_choices else solution[:count].copy()


def starts_in(instance: Instance, solution: Times) -> dict[Task, int]:
    """The inverse of `solution_from`."""
    count = instance.operation_count
    options = solution[count:].tolist() if instance.has_choices else [0] * count
    places = (
        (job, plan, step)
        for job, each in enumerate(instance.jobs)
        for plan, operations in enumerate(each.plans)
        for step in range(len(operations))
    )
    listed = zip(places, options, solution[:count].tolist(), strict=True)
    return {Task(*place, option): start for place, option, start in listed if option != UNUSED}
