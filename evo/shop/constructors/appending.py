"""A beam of partial schedules that grow at their ends, for Beam-Append and the ant colony."""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Flags, Indices, Times, copy
from evo.kernels.jit import inline, routine
from evo.kernels.widening import wide
from evo.shop.model.arrays import Shop
from evo.shop.model.bounds import job_totals, machine_loads
from evo.shop.timing.append import Front, copy_front, place
from evo.shop.timing.beam import FATHER, STEP, Sons, consider, forget_sons, house_sons, new_sons
from evo.shop.timing.fronts import front_at, new_fronts
from evo.shop.timing.graph import resources_of
from evo.shop.timing.rules import job_cost
from evo.shop.timing.waiting import (
    Candidates,
    Waiting,
    gather,
    most_urgent,
    new_candidates,
    new_waiting,
    withdraw,
)


class Beam(NamedTuple):
    """Each of these arrays has a row for each partial schedule."""

    fronts: Front
    waiting: Waiting
    orders: Indices
    is_placed: Flags
    # The processing time that each job, then each machine, still has before it.
    work_left: Times
    # Shared by all rows: the sons that are kept, and the operations that may come next.
    sons: Sons
    found: Candidates


class Branching(NamedTuple):
    """How a father's sons are made."""

    # From the candidates that share the most urgent one's machine, or else its job.
    by_machine: bool
    # Score a son by the cost with the work that is left (LBC), and not as he stands (LBP).
    look_ahead: bool
    # Only this many of the most urgent become sons.
    most: int


def new_beam(shop: Shop, width: int, one_per_father: bool) -> Beam:
    return Beam(
        fronts=new_fronts(shop, width),
        waiting=Waiting._make(np.tile(part, (width, 1)) for part in new_waiting(shop)),
        orders=np.zeros((width, len(shop.job)), np.int32),
        is_placed=np.zeros((width, len(shop.job)), np.bool_),
        work_left=np.tile(np.concatenate((job_totals(shop), machine_loads(shop))), (width, 1)),
        sons=new_sons(width, one_per_father),
        found=new_candidates(shop),
    )


@inline
def _waiting_at(beam: Beam, slot: int) -> Waiting:
    return Waiting(beam.waiting.queue[slot], beam.waiting.first[slot], beam.waiting.stop[slot])


@inline
def gather_for(shop: Shop, beam: Beam, father: int, active: bool) -> int:
    return gather(
        shop, front_at(beam.fronts, father), _waiting_at(beam, father), active, beam.found
    )


@routine
def branch(shop: Shop, beam: Beam, father: int, count: int, branching: Branching) -> None:
    """Offer the sons that a father's `count` candidates make."""
    (by_machine, look_ahead, most), found, sons = branching, beam.found, beam.sons
    front, work_left = front_at(beam.fronts, father), beam.work_left[father]
    resource = shop.machine if by_machine else shop.job
    contested = resource[found.operation[most_urgent(found, count)]]
    rivals, now = 0, NEVER
    for index in range(count):
        now = min(now, found.start[index])
        if resource[found.operation[index]] == contested:
            _overwrite(found, rivals, index)
            rivals += 1
    estimate = _estimate(shop, front, work_left, now, look_ahead)
    for _ in range(min(most, rivals)):
        index = most_urgent(found, rivals) if most < count else 0
        operation, start = int(found.operation[index]), found.start[index]
        job, machine = resources_of(shop, operation)
        before, after = front.job_ready[job], start + shop.length[operation]
        if look_ahead:
            before, after = before + work_left[job], start + work_left[job]
        if shop.is_makespan:
            score = max(estimate, after, start + look_ahead * work_left[machine])
        else:
            score = estimate - job_cost(shop, job, before) + job_cost(shop, job, after)
        consider(sons, score, found.priority[index], father, (wide(operation), start, 0))
        rivals -= 1
        _overwrite(found, index, rivals)


@routine
def adopt_sons(shop: Shop, beam: Beam, placed: int) -> None:
    """Replace the fathers, who hold `placed` operations, by the sons who were kept."""
    sons = beam.sons
    count = house_sons(sons)
    for son in range(count):
        father, slot = sons.rows[son, FATHER], sons.home[son]
        if slot != father:
            copy_front(front_at(beam.fronts, father), front_at(beam.fronts, slot))
            copy(beam.waiting.queue[father], beam.waiting.queue[slot])
            copy(beam.waiting.first[father], beam.waiting.first[slot])
            copy(beam.orders[father, :placed], beam.orders[slot])
            copy(beam.is_placed[father], beam.is_placed[slot])
            copy(beam.work_left[father], beam.work_left[slot])
    for son in range(count):
        slot, operation = sons.home[son], sons.rows[son, STEP]
        place(shop, front_at(beam.fronts, slot), operation, sons.rows[son, STEP + 1])
        withdraw(shop, _waiting_at(beam, slot), operation)
        beam.orders[slot, placed], beam.is_placed[slot, operation] = operation, True
        for resource in resources_of(shop, operation):
            beam.work_left[slot, resource] -= shop.length[operation]
    forget_sons(sons)


@inline
def _overwrite(found: Candidates, target: int, source: int) -> None:
    found.operation[target] = found.operation[source]
    found.start[target] = found.start[source]
    found.priority[target] = found.priority[source]


@inline
def _estimate(shop: Shop, front: Front, work_left: Times, now: int, look_ahead: bool) -> int:
    jobs, estimate = len(front.job_ready), 0
    if not shop.is_makespan:
        for job in range(jobs):
            estimate += job_cost(shop, job, front.job_ready[job] + look_ahead * work_left[job])
        return estimate
    for resource in range(len(work_left)):
        end = front.job_ready[resource] if resource < jobs else front.machine_ready[resource - jobs]
        if look_ahead and work_left[resource]:
            end = max(end, now) + work_left[resource]
        estimate = max(estimate, end)
    return estimate
