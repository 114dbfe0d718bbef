"""Every way to insert one operation into a partial sequence graph, and what each would cost.

The new operation takes a slot in its job's order and one in its machine's. One pass forward gives
the heads, which are the earliest starts. One pass backward gives the tails, which are the longest
paths to the end. Each pair of slots is then scored without building the schedule again. The tails
leave out waiting for breaks, so with breaks or transport a score is an estimate.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Indices, Times, copy, fill, move
from evo.kernels.jit import inline, routine
from evo.shop.model.arrays import Shop
from evo.shop.timing.append import Front, clear_front, extend, new_front
from evo.shop.timing.beam import STEP, Sons, consider
from evo.shop.timing.graph import (
    Followers,
    mark_followers,
    overtake,
    rank_operations,
    resource_count,
    resources_of,
)
from evo.shop.timing.rules import NOWHERE, fit_window, job_cost, travel

JOB, MACHINE = range(2)
# Under a sum objective, an insertion reads a table of about operations by jobs.
MOST_CELLS = 25_000_000


class Slots(NamedTuple):
    """Indexed by JOB or MACHINE, then by slot: the operation that the new one would precede.

    A tail is the longest path to the end of the schedule, or one to the end of each job.
    """

    # How many operations the job and the machine hold, and each one's position in the order.
    taken: Times
    position: Times
    tails: Times
    # The earliest position in the other resource to which a path leads.
    reach: Times


class Paths(NamedTuple):
    """What the two passes find out about a partial schedule."""

    slots: Slots
    front: Front
    starts: Times
    ranks: Indices
    # What the passes carry along each resource.
    resource_rank: Indices
    resource_tails: Times
    resource_reach: Times
    next_machine: Indices


class Insertion(NamedTuple):
    operation: int
    # Allow only the cases c1 and c2 of Bräsel et al. (1993), in which ranks still rise.
    by_rank: bool
    # The slot, in a beam, of the partial schedule that receives the operation.
    father: int


def tail_count(shop: Shop) -> int:
    return 1 if shop.is_makespan else len(shop.release)


def insertion_cells(shop: Shop) -> int:
    return max(len(shop.job), len(shop.release)) * tail_count(shop)


def new_paths(shop: Shop) -> Paths:
    slots = 1 + max(np.diff(shop.job_first).max(), np.diff(shop.machine_first).max())
    return Paths(
        slots=Slots(
            taken=np.zeros(2, np.int64),
            position=np.zeros((2, slots), np.int64),
            tails=np.zeros((2, slots, tail_count(shop)), np.int64),
            reach=np.zeros((2, slots), np.int64),
        ),
        front=new_front(shop),
        starts=np.zeros_like(shop.length),
        ranks=np.zeros_like(shop.job),
        resource_rank=np.zeros(resource_count(shop), np.int32),
        resource_tails=np.zeros((resource_count(shop), tail_count(shop)), np.int64),
        resource_reach=np.zeros((resource_count(shop), 2), np.int64),
        next_machine=np.zeros(len(shop.release), np.int32),
    )


@routine
def offer_insertions(
    shop: Shop, paths: Paths, order: Indices, insertion: Insertion, sons: Sons
) -> None:
    """Offer each way to insert the operation that closes no cycle."""
    new, by_rank, father = insertion
    clear_front(shop, paths.front)
    extend(shop, paths.front, order, paths.starts)
    if by_rank:
        rank_operations(shop, order, paths.resource_rank, paths.ranks)
    _find_slots(shop, paths.slots, order, new)
    _trace_tails(shop, paths, order, new)
    slots = paths.slots
    for job_slot in range(slots.taken[JOB] + 1):
        job_before, job_after = _neighbours(slots, JOB, job_slot)
        if shop.routed and not _is_on_route(order, job_before, job_after, new):
            continue
        for machine_slot in range(slots.taken[MACHINE] + 1):
            machine_before, machine_after = _neighbours(slots, MACHINE, machine_slot)
            if slots.reach[JOB, job_slot] <= machine_before:
                break
            if slots.reach[MACHINE, machine_slot] <= job_before:
                continue
            if by_rank and not (
                _ranks_rise(paths.ranks, order, job_before, machine_after)
                and _ranks_rise(paths.ranks, order, machine_before, job_after)
            ):
                continue
            end = _end(shop, paths.starts, order, new, job_before, machine_before)
            score, tie = _score(shop, paths, order, new, end, (job_slot, machine_slot))
            step = (max(job_before, machine_before), job_after, machine_after)
            consider(sons, score, tie, father, step)


@routine
def insert(shop: Shop, order: Indices, new: int, son: Times, followers: Followers) -> None:
    """Make the insertion that a son describes. The last entry of `order` is room for it."""
    last_before, job_after, machine_after = son[STEP], son[STEP + 1], son[STEP + 2]
    order[-1] = new
    move(order, len(order) - 1, last_before + 1)
    first, second = min(job_after, machine_after), max(job_after, machine_after)
    if first <= last_before:
        mark_followers(shop, order, first, second, last_before + 1, followers)
        overtake(order, first, last_before + 1, followers)


@inline
def _find_slots(shop: Shop, slots: Slots, order: Indices, new: int) -> None:
    fill(slots.taken, 0)
    new_resources = resources_of(shop, new)
    for position in range(len(order)):
        resources = resources_of(shop, order[position])
        for side in range(2):
            if resources[side] == new_resources[side]:
                slots.position[side, slots.taken[side]] = position
                slots.taken[side] += 1
    for side in range(2):
        last = slots.taken[side]
        slots.position[side, last] = slots.reach[side, last] = len(order)
        fill(slots.tails[side, last], -NEVER)
    slots.tails[JOB, slots.taken[JOB], 0 if shop.is_makespan else shop.job[new]] = 0


@inline
def _trace_tails(shop: Shop, paths: Paths, order: Indices, new: int) -> None:
    slots, tails, reach = paths.slots, paths.resource_tails, paths.resource_reach
    for resource in range(len(tails)):
        fill(tails[resource], -NEVER)
        fill(reach[resource], len(order))
    fill(paths.next_machine, NOWHERE)
    new_job, new_machine = resources_of(shop, new)
    job_slot, machine_slot = slots.taken[JOB], slots.taken[MACHINE]
    for position in range(len(order) - 1, -1, -1):
        operation = order[position]
        job, machine = resources_of(shop, operation)
        lag = 0
        if paths.next_machine[job] == NOWHERE:
            tails[job, 0 if shop.is_makespan else job] = 0
        else:
            lag = travel(shop, job, shop.machine[operation], paths.next_machine[job])
        paths.next_machine[job] = shop.machine[operation]
        _join(tails[job], tails[machine], lag, shop.length[operation])
        in_job = position if job == new_job else min(reach[job, JOB], reach[machine, JOB])
        on_machine = min(reach[job, MACHINE], reach[machine, MACHINE])
        on_machine = position if machine == new_machine else on_machine
        reach[job, JOB] = reach[machine, JOB] = in_job
        reach[job, MACHINE] = reach[machine, MACHINE] = on_machine
        if job == new_job:
            job_slot -= 1
            copy(tails[job], slots.tails[JOB, job_slot])
            slots.reach[JOB, job_slot] = on_machine
        if machine == new_machine:
            machine_slot -= 1
            copy(tails[job], slots.tails[MACHINE, machine_slot])
            slots.reach[MACHINE, machine_slot] = in_job


@inline
def _join(job_tails: Times, machine_tails: Times, lag: int, length: int) -> None:
    for end in range(len(job_tails)):
        job_tails[end] = machine_tails[end] = length + max(lag + job_tails[end], machine_tails[end])


@inline
def _neighbours(slots: Slots, side: int, slot: int) -> tuple[int, int]:
    """The positions before and after a slot. Beyond the resource, they lie outside the order."""
    return slots.position[side, slot - 1] if slot else -1, slots.position[side, slot]


@inline
def _is_on_route(order: Indices, before: int, after: int, new: int) -> bool:
    return bool((before < 0 or order[before] < new) and (after == len(order) or new < order[after]))


@inline
def _ranks_rise(ranks: Indices, order: Indices, before: int, after: int) -> bool:
    return bool(before < 0 or after == len(order) or ranks[order[before]] < ranks[order[after]])


@inline
def _end(
    shop: Shop, starts: Times, order: Indices, new: int, job_before: int, machine_before: int
) -> int:
    job, machine = shop.job[new], shop.machine[new]
    head = shop.release[job]
    if job_before >= 0:
        before = order[job_before]
        head = (
            starts[before] + shop.length[before] + travel(shop, job, shop.machine[before], machine)
        )
    if machine_before >= 0:
        head = max(head, starts[order[machine_before]] + shop.length[order[machine_before]])
    return int(fit_window(shop, machine, head, shop.length[new]) + shop.length[new])


@inline
def _score(
    shop: Shop, paths: Paths, order: Indices, new: int, end: int, pair: tuple[int, int]
) -> tuple[int, int]:
    """The longest path through the new operation, or else the partial schedule's cost (LBP)."""
    slots, (job_slot, machine_slot) = paths.slots, pair
    job_tails, machine_tails = slots.tails[JOB, job_slot], slots.tails[MACHINE, machine_slot]
    arrival = end
    if job_slot < slots.taken[JOB]:
        destination = shop.machine[order[slots.position[JOB, job_slot]]]
        arrival += travel(shop, shop.job[new], shop.machine[new], destination)
    if shop.is_makespan:
        return max(arrival + job_tails[0], end + machine_tails[0]), 0
    cost = total = 0
    for job in range(len(job_tails)):
        through = max(arrival + job_tails[job], end + machine_tails[job])
        completion = max(paths.front.job_ready[job], through)
        cost += job_cost(shop, job, completion)
        total += completion
    return cost, total
