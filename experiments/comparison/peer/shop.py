"""The peer's view of an instance. A schedule is a list of placements, listed job by job."""

from typing import NamedTuple

from evo.shop.model.schedule import ScheduledOperation
from experiments.comparison.peer.hours import Hours


class Visit(NamedTuple):
    """One way to do one operation: which operation of which plan, and on which of its options."""

    job: int
    plan: int
    step: int
    option: int
    machine: int
    length: int
    pausable: bool
    family: str


class Placement(NamedTuple):
    visit: Visit
    start: int
    end: int


class Shop:
    def __init__(self, instance):
        self.instance, self.jobs = instance, instance.jobs
        self.hours = [Hours(instance, machine) for machine in instance.machines]
        # plans[job][plan][step] lists the visits that would do that operation.
        self.plans = [
            [_visits(number, job, plan) for plan in range(len(job.plans))]
            for number, job in enumerate(self.jobs)
        ]
        numbers = {job.name: number for number, job in enumerate(self.jobs)}
        self.after = [[numbers[name] for name in job.after] for job in self.jobs]
        self.changeovers = [
            {(before, after): duration for before, after, duration in machine.changeovers}
            for machine in instance.machines
        ]

    def operations(self):
        """The visits of each operation of every plan."""
        return [visits for plans in self.plans for plan in plans for visits in plan]

    def changeover(self, previous, visit):
        """The open time between two visits to a machine. `previous` is None before its first."""
        return self.changeovers[visit.machine].get((previous and previous.family, visit.family), 0)

    def travel(self, previous, visit):
        """The least time between two consecutive visits of a job."""
        transport = self.jobs[visit.job].transport
        return transport[previous.machine][visit.machine] if transport else 0

    def named(self, schedule):
        machines, in_units = self.instance.machines, self.instance.in_units
        return [
            ScheduledOperation(
                self.jobs[visit.job].name, machines[visit.machine].name, *map(in_units, span)
            )
            for visit, *span in schedule
        ]


def in_time_order(schedule):
    return sorted(schedule, key=lambda placement: (placement.start, placement.end))


def _visits(number, job, plan):
    def visit(step, operation, index, option):
        length = option.setup + option.duration + option.removal
        family = operation.family or job.family or job.name
        return Visit(number, plan, step, index, option.machine, length, operation.pausable, family)

    return [
        [visit(step, operation, *option) for option in enumerate(operation.options)]
        for step, operation in enumerate(job.plans[plan])
    ]
