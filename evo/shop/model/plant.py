"""Any shop and any objective, as the tables that the placement rule reads.

`arrays.Shop` is the smaller record for classic shops, which have one way to do each job.
Operations are numbered job by job and plan by plan, and options operation by operation.
"""

from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from evo import limits
from evo.kernels.arrays import NEVER, Times
from evo.shop.model.arrays import Shop
from evo.shop.model.calendar_arrays import Calendars
from evo.shop.model.instance import Changeover, Instance, Job, Operation
from evo.shop.model.objectives import Objective
from evo.shop.model.records import NONE, Table, ranges_of, record, table_of
from evo.shop.model.scales import delay_cost, typical

OPTION = record(
    "operation",
    "job",
    "machine",
    "length",
    "family",
    "pausable",
    # Its index among the options that the instance lists for the operation.
    "listed",
    # Under `plan-distance` each option has a twin that waits for the operation's planned start.
    "not_before",
    # The planned start or NONE, and what a change of machine adds to the distance.
    "planned_start",
    "displacement",
)
OPERATION = record("job", "plan", "first_option", "stop_option")
PLAN = record("first_operation", "stop_operation", "least_work")
JOB = record(
    "first_plan",
    "stop_plan",
    "has_operations",
    "release",
    # Where a job under way stands, or NONE, and from when it can leave.
    "location",
    "located_since",
    "transport_table",
    # NEVER where the job has none.
    "due",
    "deadline",
    # As in `JobWeights`.
    "completion_weight",
    "tardiness_weight",
    "tardy_weight",
    # The ranges of `Plant.links` that hold the jobs it waits for, and the jobs that wait for it.
    "first_earlier",
    "stop_earlier",
    "first_later",
    "stop_later",
)
MACHINE = record(
    "ready",
    "family",
    "past_workload",
    # NONE for a machine without changeovers.
    "changeover_table",
    # In a list with room for every option, machine by machine, where this machine's part begins.
    "first_slot",
)
# The family of a machine that has done nothing yet, and the one for all that no changeover names.
NO_FAMILY, OTHER_FAMILY = range(2)


class Weights(NamedTuple):
    """The multipliers of the measures of the whole shop, and how an overrun is folded in."""

    makespan: int
    lateness: int
    changeover: int
    workload: int
    largest_workload: int
    distance: int
    past_makespan: int
    past_changeover: int
    # As in `Objective`.
    ceiling: int
    overrun_price: int
    priced_overrun: int


class Rates(NamedTuple):
    """For greedy choices: the ticks of delay that are as bad as one tick of each of these."""

    length: float
    changeover: float
    distance: float


class Plant(NamedTuple):
    options: Table  # OPTION
    operations: Table  # OPERATION
    plans: Table  # PLAN
    jobs: Table  # JOB
    machines: Table  # MACHINE
    # Numbers of jobs. None is without operations: the jobs that it waits for stand in for it.
    links: Times
    # transport[job's table, from machine, to machine]
    transport: Times
    # changeovers[machine's table, from family, to family]
    changeovers: Times
    calendars: Calendars
    weights: Weights
    rates: Rates
    # Whether jobs keep the order of their operations, and whether machines keep one order of jobs.
    routed: bool
    permutation: bool
    has_transport: bool
    has_breaks: bool


def plant_arrays(instance: Instance, objective: Objective, shop: Shop) -> Plant:
    families, changeovers, changeover_tables = _changeovers(instance)
    options = _options(instance, families, "plan-distance" in objective.multipliers)
    operations, plans = _operations_and_plans(instance, options)
    jobs, links = _jobs(instance, objective, shop)
    machines = table_of(
        MACHINE,
        len(instance.machines),
        ready=[machine.ready for machine in instance.machines],
        family=[families.get(machine.family, OTHER_FAMILY) for machine in instance.machines],
        past_workload=instance.past.workloads or 0,
        changeover_table=changeover_tables,
        first_slot=ranges_of(np.bincount(options["machine"], minlength=len(instance.machines)))[0],
    )
    weights = _weights(instance, objective)
    return Plant(
        options=options,
        operations=operations,
        plans=plans,
        jobs=jobs,
        machines=machines,
        links=links,
        transport=shop.transport,
        changeovers=changeovers,
        calendars=shop.calendars,
        weights=weights,
        rates=_rates(weights, delay_cost(jobs, weights, typical(options["length"]))),
        routed=shop.routed,
        permutation=shop.permutation,
        has_transport=shop.has_transport,
        has_breaks=shop.has_breaks,
    )


# A machine's time is also taken from later operations, so greedy choices count it at this rate.
_MACHINE_TIME_RATE = 0.5
# An objective that time does not enter still lets delays break ties, at this share of its weights.
_LEAST_DELAY_SHARE = 1e-3


def _rates(weights: Weights, delay: float) -> Rates:
    work = weights.workload + weights.largest_workload
    delay = max(delay, _LEAST_DELAY_SHARE * (work + weights.changeover + weights.distance)) or 1.0
    return Rates(
        length=_MACHINE_TIME_RATE + work / delay,
        changeover=_MACHINE_TIME_RATE + weights.changeover / delay,
        distance=weights.distance / delay,
    )


def _weights(instance: Instance, objective: Objective) -> Weights:
    times = objective.multipliers.get
    return Weights(
        makespan=times("makespan", 0),
        lateness=times("maximum-lateness", 0),
        changeover=times("total-changeover", 0),
        workload=times("total-workload", 0),
        largest_workload=times("largest-workload", 0),
        distance=times("plan-distance", 0),
        past_makespan=int(instance.past.makespan),
        past_changeover=int(instance.past.changeover),
        ceiling=int(objective.ceiling),
        overrun_price=int(objective.overrun_price),
        priced_overrun=int(objective.priced_overrun),
    )


def _changeovers(instance: Instance) -> tuple[dict[str | None, int], Times, list[int]]:
    """The families' numbers, the tables, and each machine's table. Equal tables are kept once."""
    tables: dict[tuple[Changeover, ...], int] = {}
    table_numbers = [
        tables.setdefault(tuple(machine.changeovers), len(tables))
        if any(each.duration for each in machine.changeovers)
        else NONE
        for machine in instance.machines
    ]
    named = dict.fromkeys(name for table in tables for each in table for name in each[:2])
    named.pop(None, None)
    families = {None: NO_FAMILY} | {name: k for k, name in enumerate(named, OTHER_FAMILY + 1)}
    times = np.zeros((len(tables), len(families) + 1, len(families) + 1), np.int64)
    for number, table in enumerate(tables):
        befores, afters, durations = zip(*table, strict=True)
        times[number, [families[f] for f in befores], [families[f] for f in afters]] = durations
    return families, times, table_numbers


def _options(instance: Instance, families: dict[str | None, int], may_wait: bool) -> Table:
    job_numbers = {job.name: number for number, job in enumerate(instance.jobs)}

    def rows(number: int, job: Job, operation: Operation) -> list[tuple[int, ...]]:
        """In the order of the fields of OPTION."""
        planned = operation.planned if may_wait else None
        family = families.get(job.family_of(operation), OTHER_FAMILY)
        return [
            (
                *(number, job_numbers[job.name], option.machine, option.length, family),
                *(operation.pausable and option.length > 0, listed, not_before),
                planned.start if planned else NONE,
                option.length if planned and option.machine != planned.machine else 0,
            )
            for not_before in ((0, planned.start) if planned else (0,))
            for listed, option in enumerate(operation.ways)
        ]

    numbered = enumerate(instance.all_operations())
    return np.array([row for number, pair in numbered for row in rows(number, *pair)], OPTION)


def _operations_and_plans(instance: Instance, options: Table) -> tuple[Table, Table]:
    sizes = [len(plan) for job in instance.jobs for plan in job.plans]
    first_option, stop_option = ranges_of(np.bincount(options["operation"]))
    operations = table_of(
        OPERATION,
        instance.operation_count,
        job=options["job"][first_option],
        plan=np.repeat(np.arange(len(sizes)), sizes),
        first_option=first_option,
        stop_option=stop_option,
    )
    first, stop = ranges_of(sizes)
    plans = table_of(PLAN, len(sizes), first_operation=first, stop_operation=stop)
    least_lengths = np.minimum.reduceat(options["length"], first_option)
    np.add.at(plans["least_work"], operations["plan"], least_lengths)
    return operations, plans


def _jobs(instance: Instance, objective: Objective, shop: Shop) -> tuple[Table, Times]:
    jobs = instance.jobs
    releases, earlier = _without_empty_jobs(instance)
    later: list[list[int]] = [[] for _ in jobs]
    for number, job in enumerate(jobs):
        for other in earlier[number] if job.operations else ():
            later[other].append(number)
    first_plan, stop_plan = ranges_of([len(job.plans) for job in jobs])
    first_link, stop_link = ranges_of([len(each) for each in (*earlier, *later)])
    table = table_of(
        JOB,
        len(jobs),
        first_plan=first_plan,
        stop_plan=stop_plan,
        has_operations=[bool(job.operations) for job in jobs],
        release=releases,
        location=[NONE if job.location is None else job.location for job in jobs],
        located_since=[job.located_since for job in jobs],
        transport_table=shop.transport_table,
        due=[NEVER if job.due is None else job.due for job in jobs],
        deadline=[NEVER if job.deadline is None else job.deadline for job in jobs],
        completion_weight=[each.completion for each in objective.job_weights],
        tardiness_weight=[each.tardiness for each in objective.job_weights],
        tardy_weight=[each.tardy for each in objective.job_weights],
        first_earlier=first_link[: len(jobs)],
        stop_earlier=stop_link[: len(jobs)],
        first_later=first_link[len(jobs) :],
        stop_later=stop_link[len(jobs) :],
    )
    return table, np.array([job for each in (*earlier, *later) for job in each], np.int64)


def _without_empty_jobs(instance: Instance) -> tuple[list[int], list[list[int]]]:
    """Each job's release and the jobs it waits for. An empty job passes both on to its waiters."""
    jobs = instance.jobs
    numbers = {job.name: number for number, job in enumerate(jobs)}
    graph = {numbers[job.name]: [numbers[name] for name in job.after] for job in jobs}
    releases, links = [job.release for job in jobs], 0
    earlier: list[list[int]] = [[] for _ in jobs]
    for number in TopologicalSorter(graph).static_order():
        empty = [other for other in graph[number] if not jobs[other].operations]
        releases[number] = max(releases[other] for other in (number, *empty))
        direct = set(graph[number]).difference(empty)
        earlier[number] = sorted(direct.union(*(earlier[other] for other in empty)))
        links += len(earlier[number])
        remedy = "let fewer jobs wait for jobs without operations"
        limits.require_at_most(links, limits.PRECEDENCES, "pairs of waiting jobs", remedy)
    return releases, earlier
