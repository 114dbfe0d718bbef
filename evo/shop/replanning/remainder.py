"""States what is left to plan as a shop of its own, which any algorithm can search.

It has the same jobs and machines as the whole shop, in the same order. A finished job stays in it
without operations, and `Instance.past` holds the rest of what has been done, so every objective
has the same value for a schedule of the remainder as for the whole schedule.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from evo.shop.model.instance import Instance, Job, Machine, Operation, Past
from evo.shop.replanning.pairing import Pairing, Row, option_for, pair_plan, takes
from evo.shop.replanning.partial import PartialSchedule, Placement, Task


class Continuation(NamedTuple):
    """One way for a job to go on: a plan, what is done of it, and the steps that are left."""

    plan: int
    done: dict[Task, int]
    steps: list[int]


def continuations(past: PartialSchedule, job: int, pairing: Pairing) -> list[Continuation]:
    """The plan that the job followed, and then each other one that begins with the same work."""
    placed, plans = past.by_job[job], past.instance.jobs[job].plans
    done = {pairing.plan: {each.task: each.start for each in placed}}
    for plan in range(len(plans)):
        if plan != pairing.plan and (same := _same_work(past, job, plan)) is not None:
            done[plan] = same
    ways = []
    for plan, starts in done.items():
        steps_done = {task.step for task in starts}
        steps = [step for step in range(len(plans[plan])) if step not in steps_done]
        ways.append(Continuation(plan, starts, steps))
    # If the work done is all that one plan asks for, the job is complete.
    return [way for way in ways if not way.steps][:1] or ways


def remainder(past: PartialSchedule, ways: Sequence[list[Continuation]], now: int) -> Instance:
    shop = past.instance
    jobs = [_job_left(past, number, each, now) for number, each in enumerate(ways)]
    totals = Past(
        makespan=max(past.free),
        flow_time=sum(new.release - old.release for new, old in zip(jobs, shop.jobs, strict=True)),
        changeover=past.total_changeover,
        workloads=tuple(past.workloads),
    )
    if not any(job.operations for job in jobs):
        return _nothing_left(past, jobs, totals)
    families = {job.family_of(each) for job in jobs for plan in job.plans for each in plan}
    machines = [_machine_left(past, number, families, now) for number in range(len(past.free))]
    return replace(shop, jobs=tuple(jobs), machines=tuple(machines), past=totals, under_way=True)


def _same_work(past: PartialSchedule, job: int, plan: int) -> dict[Task, int] | None:
    """What a job has done, read as operations of another of its plans, if it can be."""
    shop, placed = past.instance, past.by_job[job]
    operations = shop.jobs[job].plans[plan]
    by_row = {_row(past, each): each for each in placed}
    rows: Sequence[Row | None] = [_row(past, each) for each in placed]
    if shop.shop == "open":
        rows = pair_plan(shop, operations, list(by_row), max(past.free) + 1)[1]
    starts = {}
    for step, (operation, row) in enumerate(zip(operations, rows, strict=False)):
        if row is None or (option := option_for(shop, operation, row)) is None:
            continue
        task, original = Task(job, plan, step, option), by_row[row].task
        same_times = takes(shop, operation, past.option(task), row)
        same_length = past.option(task).length == past.option(original).length
        if same_times and same_length and past.family(task) == past.family(original):
            starts[task] = row.start
    return starts if len(starts) == len(placed) else None


def _row(past: PartialSchedule, placement: Placement) -> Row:
    machine = past.option(placement.task).machine
    return Row(machine, past.instance.machines[machine].name, placement.start, placement.end)


def _job_left(past: PartialSchedule, number: int, ways: list[Continuation], now: int) -> Job:
    job, placed = past.instance.jobs[number], past.by_job[number]
    first, *others = (tuple(job.plans[way.plan][step] for step in way.steps) for way in ways)
    job = replace(job, operations=first, alternative_plans=tuple(others))
    if not first:
        return replace(job, release=placed[-1].end, transport=None, after=()) if placed else job
    # Waiting for a job that is complete is only a later release.
    ends = dict(zip(job.after, map(past.completion, past.earlier_jobs[number]), strict=True))
    release = max(job.release, now, *(end for end in ends.values() if end is not None))
    job = replace(job, after=tuple(name for name, end in ends.items() if end is None))
    if not placed:
        return replace(job, release=release)
    location, since = past.option(placed[-1].task).machine, placed[-1].end
    could_be_next = [
        option.machine
        for plan in job.plans
        for operation in (plan if past.instance.shop == "open" else plan[:1])
        for option in operation.options
    ]
    trips = (job.transport[location][each] if job.transport else 0 for each in could_be_next)
    arrivals = {max(release, since + trip) for trip in trips}
    if len(arrivals) == 1:
        return replace(job, release=min(arrivals))
    return replace(job, release=min(arrivals), location=location, located_since=since)


def _machine_left(past: PartialSchedule, number: int, families: set[str], now: int) -> Machine:
    """Only what can still matter is kept, as the fastest parts take the plainest shops."""
    machine, free, family = past.instance.machines[number], past.free[number], past.families[number]
    changeovers = tuple(
        each
        for each in machine.changeovers
        if each.to_family in families
        and (each.from_family in families or each.from_family == family)
    )
    # A changeover may begin as soon as the machine is free, even if that was before now.
    matters_from = free if changeovers else max(free, now)
    return replace(
        machine,
        breaks=tuple(span for span in machine.breaks if span[1] > matters_from),
        changeovers=changeovers,
        ready=free if changeovers or free > now else 0,
        family=family if changeovers else None,
    )


def _nothing_left(past: PartialSchedule, jobs: list[Job], totals: Past) -> Instance:
    """A shop needs an operation, so a finished job gets one that takes no time."""
    number = next(number for number, placed in enumerate(past.by_job) if placed)
    jobs[number] = replace(jobs[number], operations=(Operation(0, 0),))
    machines = tuple(Machine(machine.name) for machine in past.instance.machines)
    return replace(
        past.instance, shop="job", jobs=tuple(jobs), machines=machines, past=totals, under_way=True
    )
