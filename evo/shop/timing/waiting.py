"""The operations that a partial schedule still lacks, and which of them may come next."""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Indices, Times, swap
from evo.kernels.jit import inline, routine
from evo.shop.model.arrays import Shop
from evo.shop.timing.append import Front, earliest_start


class Waiting(NamedTuple):
    """Group i holds the operations queue[first[i] : stop[i]].

    Operations are grouped by job or by machine, whichever are fewer. Those are the busy ones, and
    a search for the earliest start can skip the whole group of one that is busy.
    """

    queue: Indices
    first: Indices
    stop: Indices


class Candidates(NamedTuple):
    """Operations that may come next. Of two priorities, the lower goes first."""

    operation: Indices
    start: Times
    priority: Times


def new_waiting(shop: Shop) -> Waiting:
    if _is_grouped_by_job(shop):
        queue, bounds = np.arange(len(shop.job), dtype=np.int32), shop.job_first
    else:
        queue, bounds = shop.machine_operations.copy(), shop.machine_first
    return Waiting(queue, bounds[:-1].copy(), bounds[1:].copy())


def new_candidates(shop: Shop) -> Candidates:
    size = len(shop.job)
    return Candidates(np.zeros(size, np.int32), np.zeros(size, np.int64), np.zeros(size, np.int64))


@inline
def _is_grouped_by_job(shop: Shop) -> bool:
    return shop.routed or len(shop.release) < len(shop.period)


@routine
def gather(shop: Shop, front: Front, waiting: Waiting, active: bool, found: Candidates) -> int:
    """List the operations that keep the schedule non-delay, or active, and return their number.

    The former start at the earliest head, the latter before the earliest completion.
    """
    ready = front.job_ready if _is_grouped_by_job(shop) else front.machine_ready
    group, soonest = 0, NEVER
    for each in range(len(ready)):
        if ready[each] < soonest and waiting.first[each] < waiting.stop[each]:
            group, soonest = each, ready[each]
    horizon, count = NEVER, 0
    for _ in range(len(ready)):
        if ready[group] < horizon:
            first, stop = waiting.first[group], waiting.stop[group]
            for slot in range(first, min(stop, first + 1) if shop.routed else stop):
                operation = waiting.queue[slot]
                start = earliest_start(shop, front, operation)
                if start < horizon:
                    horizon = min(horizon, start + max(1, active * shop.length[operation]))
                    found.operation[count], found.start[count] = operation, start
                    count += 1
        group = group + 1 if group + 1 < len(ready) else 0
    kept = 0
    for index in range(count):
        if found.start[index] < horizon:
            found.operation[kept], found.start[kept] = found.operation[index], found.start[index]
            kept += 1
    return kept


@inline
def most_urgent(found: Candidates, count: int) -> int:
    """The index of the candidate with the lowest priority. Ties go to the lowest operation."""
    best = 0
    for index in range(1, count):
        bid = (found.priority[index], found.operation[index])
        if bid < (found.priority[best], found.operation[best]):
            best = index
    return best


@inline
def withdraw(shop: Shop, waiting: Waiting, operation: int) -> None:
    group = shop.job[operation] if _is_grouped_by_job(shop) else shop.machine[operation]
    slot = int(waiting.first[group])
    while waiting.queue[slot] != operation:
        slot += 1
    swap(waiting.queue, slot, waiting.first[group])
    waiting.first[group] += 1
