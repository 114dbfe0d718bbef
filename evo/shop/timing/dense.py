"""The non-delay builder's fast path, for open shops without breaks, transport or release dates.

Time jumps from one completion to the next. Only the job and the machine just freed can start
something new, so only their row and column are scanned, as bit sets.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Indices, Times, fill
from evo.kernels.bits import add_bit, has_bit, lowest_bit, remove_bit, words_for
from evo.kernels.jit import inline, kernel, routine
from evo.shop.model.arrays import Shop
from evo.shop.timing.rules import cost_of

# An event is one number, its time above its machine, so the next event is a plain minimum.
MACHINE_BITS = 10
NO_RANK = 2**31 - 1


class Floor(NamedTuple):
    rank: Indices
    machines_to_visit: Times
    jobs_to_serve: Times
    idle_machines: Times
    idle_jobs: Times
    event: Times
    running_job: Indices
    freed_machines: Indices
    freed_jobs: Indices
    completions: Times
    # The operations in the order in which they were started.
    sequence: Indices


def is_dense(shop: Shop) -> bool:
    """Whether the fast path applies and pays: many waiting jobs make its scans slow."""
    jobs, machines = len(shop.release), len(shop.period)
    constrained = shop.routed or shop.has_breaks or shop.has_transport or shop.release.any()
    return not constrained and jobs < 3 * machines and jobs * machines <= 16 * len(shop.job)


def new_floor(shop: Shop) -> Floor:
    jobs, machines = len(shop.release), len(shop.period)
    return Floor(
        rank=np.zeros((jobs, machines), np.int32),
        machines_to_visit=np.zeros((jobs, words_for(machines)), np.int64),
        jobs_to_serve=np.zeros((machines, words_for(jobs)), np.int64),
        idle_machines=np.zeros(words_for(machines), np.int64),
        idle_jobs=np.zeros(words_for(jobs), np.int64),
        event=np.zeros(machines, np.int64),
        running_job=np.zeros(machines, np.int32),
        freed_machines=np.zeros(machines, np.int32),
        freed_jobs=np.zeros(machines, np.int32),
        completions=np.zeros(jobs, np.int64),
        sequence=np.zeros(len(shop.job), np.int32),
    )


@routine
def build_dense(shop: Shop, floor: Floor, order: Indices, starts: Times, kept: int) -> int:
    """Build by priority. The first `kept` operations, in order of start, keep their times."""
    now = starts[order[kept - 1]] if kept else 0
    _open_floor(shop, floor, order, starts, kept, now)
    placed = kept
    for position in range(kept, len(order)):
        operation = order[position]
        if floor.event[shop.machine[operation]] == NEVER and has_bit(
            floor.idle_jobs, shop.job[operation]
        ):
            _start(shop, floor, operation, now, placed, starts)
            placed += 1
    while placed < len(order):
        now, freed = _finish_next(floor)
        for _ in range(2 * freed):
            rank = _most_urgent(floor, freed)
            if rank == NO_RANK:
                break
            _start(shop, floor, order[rank], now, placed, starts)
            placed += 1
    return cost_of(shop, floor.completions)


@inline
def _open_floor(
    shop: Shop, floor: Floor, order: Indices, starts: Times, kept: int, now: int
) -> None:
    fill(floor.idle_machines, -1)
    fill(floor.idle_jobs, -1)
    fill(floor.event, NEVER)
    for position in range(kept):
        operation = floor.sequence[position] = order[position]
        end = floor.completions[shop.job[operation]] = starts[operation] + shop.length[operation]
        if end > now:
            _hold(floor, shop.job[operation], shop.machine[operation], end)
    # Every build empties these sets, so they need no clearing.
    for position in range(kept, len(order)):
        job, machine = shop.job[order[position]], shop.machine[order[position]]
        floor.rank[job, machine] = position
        add_bit(floor.machines_to_visit[job], machine)
        add_bit(floor.jobs_to_serve[machine], job)


@inline
def _hold(floor: Floor, job: int, machine: int, end: int) -> None:
    remove_bit(floor.idle_jobs, job)
    remove_bit(floor.idle_machines, machine)
    floor.event[machine] = (end << MACHINE_BITS) | machine
    floor.running_job[machine] = job


@inline
def _start(shop: Shop, floor: Floor, operation: int, now: int, placed: int, starts: Times) -> None:
    job, machine = shop.job[operation], shop.machine[operation]
    starts[operation] = now
    floor.sequence[placed] = operation
    floor.completions[job] = now + shop.length[operation]
    _hold(floor, job, machine, now + shop.length[operation])
    remove_bit(floor.machines_to_visit[job], machine)
    remove_bit(floor.jobs_to_serve[machine], job)


@inline
def _next_event(events: Times) -> int:
    first = NEVER
    for machine in range(len(events)):
        first = min(first, events[machine])
    return first


@inline
def _finish_next(floor: Floor) -> tuple[int, int]:
    """Free all that ends at the next completion time. Returns that time and how many ended."""
    event = _next_event(floor.event)
    now, freed = event >> MACHINE_BITS, 0
    while event >> MACHINE_BITS == now:
        machine = event & ((1 << MACHINE_BITS) - 1)
        floor.event[machine] = NEVER
        floor.freed_machines[freed], floor.freed_jobs[freed] = machine, floor.running_job[machine]
        add_bit(floor.idle_machines, machine)
        add_bit(floor.idle_jobs, floor.running_job[machine])
        freed += 1
        event = _next_event(floor.event)
    return now, freed


@inline
def _most_urgent(floor: Floor, freed: int) -> int:
    """The best rank among the operations that a freed job or machine can start now."""
    best = NO_RANK
    for index in range(freed):
        job, machine = floor.freed_jobs[index], floor.freed_machines[index]
        if has_bit(floor.idle_jobs, job):
            for word in range(len(floor.idle_machines)):
                choices = floor.machines_to_visit[job, word] & floor.idle_machines[word]
                while choices:
                    best = min(best, floor.rank[job, 64 * word + lowest_bit(choices)])
                    choices &= choices - 1
        if floor.event[machine] == NEVER:
            for word in range(len(floor.idle_jobs)):
                choices = floor.jobs_to_serve[machine, word] & floor.idle_jobs[word]
                while choices:
                    best = min(best, floor.rank[64 * word + lowest_bit(choices), machine])
                    choices &= choices - 1
    return best


@kernel
def dense_each(shop: Shop, floor: Floor, orders: Indices, starts: Times, costs: Times) -> None:
    for row in range(len(orders)):
        costs[row] = build_dense(shop, floor, orders[row], starts, 0)
