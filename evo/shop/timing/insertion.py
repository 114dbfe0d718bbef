"""Every way to insert one operation into a partial sequence graph, and what each would cost.

The new operation takes a seat in its job's line and one in its machine's. One pass forward gives
the heads and one backward the tails, after which a pair of seats is scored without rebuilding.
The tails leave out waiting for breaks, so with breaks or transport a score is an estimate.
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
    line_count,
    lines_of,
    mark_followers,
    overtake,
    rank_operations,
)
from evo.shop.timing.rules import NOWHERE, fit_window, job_cost, travel

JOB, MACHINE = range(2)
# Under a sum objective, an insertion reads a table of about operations by jobs.
MOST_CELLS = 25_000_000


class Seats(NamedTuple):
    """Indexed by JOB or MACHINE, then by seat: the operation that the new one would precede.

    A tail is the longest path to the end of the schedule, or one to the end of each job.
    """

    taken: Times
    position: Times
    tails: Times
    # The earliest position in the other line to which a path leads.
    reach: Times


class Survey(NamedTuple):
    seats: Seats
    front: Front
    starts: Times
    ranks: Indices
    # What the passes carry along each line.
    line_rank: Indices
    line_tails: Times
    line_reach: Times
    next_machine: Indices


def tail_count(shop: Shop) -> int:
    return 1 if shop.is_makespan else len(shop.release)


def insertion_cells(shop: Shop) -> int:
    return max(len(shop.job), len(shop.release)) * tail_count(shop)


def new_survey(shop: Shop) -> Survey:
    seats = 1 + max(np.diff(shop.job_first).max(), np.diff(shop.machine_first).max())
    return Survey(
        seats=Seats(
            taken=np.zeros(2, np.int64),
            position=np.zeros((2, seats), np.int64),
            tails=np.zeros((2, seats, tail_count(shop)), np.int64),
            reach=np.zeros((2, seats), np.int64),
        ),
        front=new_front(shop),
        starts=np.zeros_like(shop.length),
        ranks=np.zeros_like(shop.job),
        line_rank=np.zeros(line_count(shop), np.int32),
        line_tails=np.zeros((line_count(shop), tail_count(shop)), np.int64),
        line_reach=np.zeros((line_count(shop), 2), np.int64),
        next_machine=np.zeros(len(shop.release), np.int32),
    )


@routine
def offer_insertions(
    shop: Shop, survey: Survey, order: Indices, new: int, by_rank: bool, father: int, sons: Sons
) -> None:
    """Offer each insertion that closes no cycle, or `by_rank` only cases c1 and c2 of 1993."""
    clear_front(shop, survey.front)
    extend(shop, survey.front, order, survey.starts)
    if by_rank:
        rank_operations(shop, order, survey.line_rank, survey.ranks)
    _find_seats(shop, survey.seats, order, new)
    _trace_tails(shop, survey, order, new)
    seats = survey.seats
    for job_seat in range(seats.taken[JOB] + 1):
        job_before, job_after = _neighbours(seats, JOB, job_seat)
        if shop.routed and not _is_on_route(order, job_before, job_after, new):
            continue
        for machine_seat in range(seats.taken[MACHINE] + 1):
            machine_before, machine_after = _neighbours(seats, MACHINE, machine_seat)
            if seats.reach[JOB, job_seat] <= machine_before:
                break
            if seats.reach[MACHINE, machine_seat] <= job_before:
                continue
            if by_rank and not (
                _ranks_rise(survey.ranks, order, job_before, machine_after)
                and _ranks_rise(survey.ranks, order, machine_before, job_after)
            ):
                continue
            end = _end(shop, survey.starts, order, new, job_before, machine_before)
            score, tie = _score(shop, survey, order, new, end, job_seat, machine_seat)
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
def _find_seats(shop: Shop, seats: Seats, order: Indices, new: int) -> None:
    fill(seats.taken, 0)
    new_lines = lines_of(shop, new)
    for position in range(len(order)):
        lines = lines_of(shop, order[position])
        for side in range(2):
            if lines[side] == new_lines[side]:
                seats.position[side, seats.taken[side]] = position
                seats.taken[side] += 1
    for side in range(2):
        last = seats.taken[side]
        seats.position[side, last] = seats.reach[side, last] = len(order)
        fill(seats.tails[side, last], -NEVER)
    seats.tails[JOB, seats.taken[JOB], 0 if shop.is_makespan else shop.job[new]] = 0


@inline
def _trace_tails(shop: Shop, survey: Survey, order: Indices, new: int) -> None:
    seats, tails, reach = survey.seats, survey.line_tails, survey.line_reach
    for line in range(len(tails)):
        fill(tails[line], -NEVER)
        fill(reach[line], len(order))
    fill(survey.next_machine, NOWHERE)
    new_job, new_machine = lines_of(shop, new)
    job_seat, machine_seat = seats.taken[JOB], seats.taken[MACHINE]
    for position in range(len(order) - 1, -1, -1):
        operation = order[position]
        job, machine = lines_of(shop, operation)
        lag = 0
        if survey.next_machine[job] == NOWHERE:
            tails[job, 0 if shop.is_makespan else job] = 0
        else:
            lag = travel(shop, job, shop.machine[operation], survey.next_machine[job])
        survey.next_machine[job] = shop.machine[operation]
        _join(tails[job], tails[machine], lag, shop.length[operation])
        in_job = position if job == new_job else min(reach[job, JOB], reach[machine, JOB])
        on_machine = min(reach[job, MACHINE], reach[machine, MACHINE])
        on_machine = position if machine == new_machine else on_machine
        reach[job, JOB] = reach[machine, JOB] = in_job
        reach[job, MACHINE] = reach[machine, MACHINE] = on_machine
        if job == new_job:
            job_seat -= 1
            copy(tails[job], seats.tails[JOB, job_seat])
            seats.reach[JOB, job_seat] = on_machine
        if machine == new_machine:
            machine_seat -= 1
            copy(tails[job], seats.tails[MACHINE, machine_seat])
            seats.reach[MACHINE, machine_seat] = in_job


@inline
def _join(job_tails: Times, machine_tails: Times, lag: int, length: int) -> None:
    for end in range(len(job_tails)):
        job_tails[end] = machine_tails[end] = length + max(lag + job_tails[end], machine_tails[end])


@inline
def _neighbours(seats: Seats, side: int, seat: int) -> tuple[int, int]:
    """The positions before and after a seat. Beyond the line, they lie outside the order."""
    return seats.position[side, seat - 1] if seat else -1, seats.position[side, seat]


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
    shop: Shop, survey: Survey, order: Indices, new: int, end: int, job_seat: int, machine_seat: int
) -> tuple[int, int]:
    """The longest path through the new operation, or LBP with completion times to break ties."""
    seats = survey.seats
    job_tails, machine_tails = seats.tails[JOB, job_seat], seats.tails[MACHINE, machine_seat]
    arrival = end
    if job_seat < seats.taken[JOB]:
        destination = shop.machine[order[seats.position[JOB, job_seat]]]
        arrival += travel(shop, shop.job[new], shop.machine[new], destination)
    if shop.is_makespan:
        return max(arrival + job_tails[0], end + machine_tails[0]), 0
    cost = total = 0
    for job in range(len(job_tails)):
        through = max(arrival + job_tails[job], end + machine_tails[job])
        completion = max(survey.front.job_ready[job], through)
        cost += job_cost(shop, job, completion)
        total += completion
    return cost, total
