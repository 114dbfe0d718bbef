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
# The fast path pays below this many jobs for each machine, and this many cells for each operation.
_MOST_JOBS_PER_MACHINE = 3
_MOST_CELLS_PER_OPERATION = 16


class BitSets(NamedTuple):
    # rank[job, machine] is the operation's place in the priority order.
    rank: Indices
    # Sets of bits: what each job and each machine has left, and who is idle now.
    machines_to_visit: Times
    jobs_to_serve: Times
    idle_machines: Times
    idle_jobs: Times
    # For each machine, the event that ends its operation or NEVER, and that operation's job.
    event: Times
    running_job: Indices
    # Those whose operations have just ended.
    freed_machines: Indices
    freed_jobs: Indices
    completions: Times
    # The operations in the order in which they were started.
    sequence: Indices


def is_dense(shop: Shop) -> bool:
    """Whether the fast path applies and pays: many waiting jobs make its scans slow."""
    jobs, machines = len(shop.release), len(shop.period)
    constrained = shop.routed or shop.has_breaks or shop.has_transport or shop.release.any()
    is_full = jobs * machines <= _MOST_CELLS_PER_OPERATION * len(shop.job)
    return not constrained and is_full and jobs < _MOST_JOBS_PER_MACHINE * machines


def new_bit_sets(shop: Shop) -> BitSets:
    jobs, machines = len(shop.release), len(shop.period)
    return BitSets(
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
def build_dense(shop: Shop, sets: BitSets, order: Indices, starts: Times, kept: int) -> int:
    """Build by priority. The first `kept` operations, in order of start, keep their times."""
    now = starts[order[kept - 1]] if kept else 0
    _open_sets(shop, sets, order, starts, kept, now)
    placed = kept
    for position in range(kept, len(order)):
        operation = order[position]
        if sets.event[shop.machine[operation]] == NEVER and has_bit(
            sets.idle_jobs, shop.job[operation]
        ):
            _start(shop, sets, operation, now, placed, starts)
            placed += 1
    while placed < len(order):
        now, freed = _finish_next(sets)
        for _ in range(2 * freed):
            rank = _most_urgent(sets, freed)
            if rank == NO_RANK:
                break
            _start(shop, sets, order[rank], now, placed, starts)
            placed += 1
    return cost_of(shop, sets.completions)


@inline
def _open_sets(
    shop: Shop, sets: BitSets, order: Indices, starts: Times, kept: int, now: int
) -> None:
    fill(sets.idle_machines, -1)
    fill(sets.idle_jobs, -1)
    fill(sets.event, NEVER)
    for position in range(kept):
        operation = sets.sequence[position] = order[position]
        end = sets.completions[shop.job[operation]] = starts[operation] + shop.length[operation]
        if end > now:
            _hold(sets, shop.job[operation], shop.machine[operation], end)
    # Every build empties these sets, so they need no clearing.
    for position in range(kept, len(order)):
        job, machine = shop.job[order[position]], shop.machine[order[position]]
        sets.rank[job, machine] = position
        add_bit(sets.machines_to_visit[job], machine)
        add_bit(sets.jobs_to_serve[machine], job)


@inline
def _hold(sets: BitSets, job: int, machine: int, end: int) -> None:
    remove_bit(sets.idle_jobs, job)
    remove_bit(sets.idle_machines, machine)
    sets.event[machine] = (end << MACHINE_BITS) | machine
    sets.running_job[machine] = job


@inline
def _start(shop: Shop, sets: BitSets, operation: int, now: int, placed: int, starts: Times) -> None:
    job, machine = shop.job[operation], shop.machine[operation]
    starts[operation] = now
    sets.sequence[placed] = operation
    sets.completions[job] = now + shop.length[operation]
    _hold(sets, job, machine, now + shop.length[operation])
    remove_bit(sets.machines_to_visit[job], machine)
    remove_bit(sets.jobs_to_serve[machine], job)


@inline
def _next_event(events: Times) -> int:
    first = NEVER
    for machine in range(len(events)):
        first = min(first, events[machine])
    return first


@inline
def _finish_next(sets: BitSets) -> tuple[int, int]:
    """Free all that ends at the next completion time. Returns that time and how many ended."""
    event = _next_event(sets.event)
    now, freed = event >> MACHINE_BITS, 0
    while event >> MACHINE_BITS == now:
        machine = event & ((1 << MACHINE_BITS) - 1)
        sets.event[machine] = NEVER
        sets.freed_machines[freed], sets.freed_jobs[freed] = machine, sets.running_job[machine]
        add_bit(sets.idle_machines, machine)
        add_bit(sets.idle_jobs, sets.running_job[machine])
        freed += 1
        event = _next_event(sets.event)
    return now, freed


@inline
def _most_urgent(sets: BitSets, freed: int) -> int:
    """The best rank among the operations that a freed job or machine can start now."""
    best = NO_RANK
    for index in range(freed):
        job, machine = sets.freed_jobs[index], sets.freed_machines[index]
        if has_bit(sets.idle_jobs, job):
            for word in range(len(sets.idle_machines)):
                choices = sets.machines_to_visit[job, word] & sets.idle_machines[word]
                while choices:
                    best = min(best, sets.rank[job, 64 * word + lowest_bit(choices)])
                    choices &= choices - 1
        if sets.event[machine] == NEVER:
            for word in range(len(sets.idle_jobs)):
                choices = sets.jobs_to_serve[machine, word] & sets.idle_jobs[word]
                while choices:
                    best = min(best, sets.rank[64 * word + lowest_bit(choices), machine])
                    choices &= choices - 1
    return best


@kernel
def dense_each(shop: Shop, sets: BitSets, orders: Indices, starts: Times, costs: Times) -> None:
    for row in range(len(orders)):
        costs[row] = build_dense(shop, sets, orders[row], starts, 0)
