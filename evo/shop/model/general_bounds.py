"""Lower bounds for any shop and objective, as the sum of a bound for each of its terms.

Each holds for every schedule, also for one that waits on purpose or misses a deadline.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Times
from evo.shop.model import bounds
from evo.shop.model.alone import earliest_completion
from evo.shop.model.arrays import Shop
from evo.shop.model.instance import Instance
from evo.shop.model.objectives import Objective
from evo.shop.model.plant import Plant
from evo.shop.model.records import NONE

# Bounds are worked out for each machine, for all, and for this many of the commonest sets.
_MOST_POOLS = 64


class _Pool(NamedTuple):
    """Some machines, the operations that can run nowhere else, and the least work that makes."""

    machines: list[int]
    operations: Times
    work: int


def lower_bound(instance: Instance, objective: Objective, shop: Shop, plant: Plant) -> int:
    begins, ends = _earliest_times(instance)
    pools, weights = _pools(plant), plant.weights
    jobs = list(zip(instance.jobs, objective.job_weights, ends, strict=True))
    lateness = [(rates, end - job.due) for job, rates, end in jobs if job.due is not None]
    cost = sum(rates.completion * end for _, rates, end in jobs)
    cost += sum(rates.tardiness * late + rates.tardy for rates, late in lateness if late > 0)
    if not instance.has_choices:
        cost = max(
            cost, _classic_completion_bound(shop, plant), _classic_tardiness_bound(shop, plant)
        )
    if weights.makespan or weights.lateness:
        last = max(end for job, _, end in jobs if job.operations)
        last = max(last, _last_end(instance, plant, pools, begins))
        if not instance.has_choices:
            releases = np.where(plant.jobs["has_operations"], shop.release, 0)
            last = max(last, bounds.lower_bound(shop._replace(release=releases, is_makespan=True)))
        cost += weights.makespan * max(last, weights.past_makespan)
        if weights.lateness:
            all_are_due = [last - int(plant.jobs["due"].max())] * (len(lateness) == len(jobs))
            cost += weights.lateness * max(*all_are_due, *(late for _, late in lateness), -NEVER)
    if weights.changeover:
        cost += weights.changeover * (weights.past_changeover + _least_changeover(plant))
    past = plant.machines["past_workload"]
    shares = [
        -(-(pool.work + int(past[pool.machines].sum())) // len(pool.machines)) for pool in pools
    ]
    cost += weights.largest_workload * max(shares, default=0)
    least_work = np.minimum.reduceat(plant.plans["least_work"], plant.jobs["first_plan"])
    cost += weights.workload * int(least_work.sum() + past.sum())
    overrun = sum(max(0, end - job.deadline) for job, _, end in jobs if job.deadline is not None)
    return int(objective.folded(cost, overrun))


def _earliest_times(instance: Instance) -> tuple[Times, list[int]]:
    """When each job can begin and be complete, if only the jobs that it waits for hold it up."""
    jobs = {job.name: job for job in instance.jobs}
    begins: dict[str, int] = {}
    ends: dict[str, int] = {}
    for name in TopologicalSorter({job.name: job.after for job in jobs.values()}).static_order():
        job = jobs[name]
        begins[name] = max([job.release, *(ends[other] for other in job.after)])
        ends[name] = earliest_completion(instance, job, begins[name])
    return np.array([begins[name] for name in jobs], np.int64), [ends[name] for name in jobs]


def _classic_completion_bound(shop: Shop, plant: Plant) -> int:
    """Without choices, the classic shop that leaves the other features out is a relaxation."""
    weights = np.ascontiguousarray(plant.jobs["completion_weight"])
    relaxed = shop._replace(weight=weights, due=np.zeros_like(weights), is_makespan=False)
    return bounds.lower_bound(relaxed) if weights.any() else 0


def _classic_tardiness_bound(shop: Shop, plant: Plant) -> int:
    weights = np.ascontiguousarray(plant.jobs["tardiness_weight"])
    dues = np.where(weights, plant.jobs["due"], 0)
    relaxed = shop._replace(weight=weights, due=dues, is_makespan=False)
    return bounds.lower_bound(relaxed) if weights.any() else 0


def least_lengths(plant: Plant) -> Times:
    """The length of each operation's shortest option."""
    return np.minimum.reduceat(plant.options["length"], plant.operations["first_option"])


def _pools(plant: Plant) -> list[_Pool]:
    machine, first_option = plant.options["machine"], plant.operations["first_option"]
    count, lengths = len(plant.machines), least_lengths(plant)
    common = Counter(frozenset(each.tolist()) for each in np.split(machine, first_option[1:]))
    sets: Iterable[Iterable[int]] = {
        *(frozenset([each]) for each in range(count)),
        *(machines for machines, _ in common.most_common(_MOST_POOLS)),
        frozenset(range(count)),
    }
    pools = []
    for machines in map(sorted, sets):
        is_inside = np.zeros(count, np.bool_)
        is_inside[machines] = True
        operations = np.flatnonzero(np.logical_and.reduceat(is_inside[machine], first_option))
        by_plan = np.zeros(len(plant.plans), np.int64)
        np.add.at(by_plan, plant.operations["plan"][operations], lengths[operations])
        work = int(np.minimum.reduceat(by_plan, plant.jobs["first_plan"]).sum())
        pools.append(_Pool(machines, operations, work))
    return pools


def _last_end(instance: Instance, plant: Plant, pools: list[_Pool], begins: Times) -> int:
    """A pool needs open time for all its work, after the least head and before the least tail."""
    lengths, plans = least_lengths(plant), plant.plans[plant.operations["plan"]]
    elapsed = lengths.cumsum() - lengths
    done = (elapsed - elapsed[plans["first_operation"]]) * plant.routed
    heads = begins[plant.operations["job"]] + done
    tails = (plans["least_work"] - done - lengths) * plant.routed
    ends = (
        _work_done(instance, pool, int(heads[pool.operations].min()))
        + int(tails[pool.operations].min())
        for pool in pools
        if pool.work
    )
    return max(ends, default=0)


def _work_done(instance: Instance, pool: _Pool, head: int) -> int:
    """The first time by which the pool's machines have been open for all its work since `head`."""
    machines = [
        (instance.calendars[k], max(head, instance.machines[k].ready)) for k in pool.machines
    ]

    def open_time(end: int) -> int:
        return sum(int(each.open_time(ready, end)) for each, ready in machines if ready < end)

    return bisect_left(range(instance.horizon), pool.work, key=open_time)


def _least_changeover(plant: Plant) -> int:
    """A machine changes over at least once into each family that it is bound to serve."""
    options, total = plant.options, 0
    operations = plant.operations[options["operation"]]
    jobs = plant.jobs[options["job"]]
    is_certain = (operations["stop_option"] - operations["first_option"] == 1) & (
        jobs["stop_plan"] - jobs["first_plan"] == 1
    )
    for number, machine in enumerate(plant.machines):
        if machine["changeover_table"] == NONE:
            continue
        times, is_here = (
            plant.changeovers[machine["changeover_table"]],
            options["machine"] == number,
        )
        possible = np.union1d(options["family"][is_here], machine["family"])
        for family in np.setdiff1d(options["family"][is_here & is_certain], machine["family"]):
            total += int(times[possible[possible != family], family].min())
    return total
