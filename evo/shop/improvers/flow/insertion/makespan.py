"""Insertion under the makespan of a regular flow shop, after Taillard (1990).

The head of a prefix on a machine is when the prefix ends there. The tail of a suffix is its head
with time running backward. A prefix followed by a suffix has the makespan

    max over machines of  head + changeover + tail.

With all heads and tails at hand, one position for a job costs one pass over the machines. Tails
mirror heads, so each routine here serves both directions of time.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Array, Indices, move, narrowest
from evo.kernels.bits import lowest_bit
from evo.kernels.jit import inline, routine
from evo.kernels.lanes import (
    LaneRows,
    Lanes,
    lane_count,
    lane_rows,
    lanes_below,
    load,
    maximum,
    spread,
    store,
    where,
)
from evo.kernels.random import Stream, below
from evo.kernels.widening import wide
from evo.shop.improvers.flow.flow_table import NO_JOB, FlowTable
from evo.shop.improvers.flow.insertion.single_jobs import position_of

_FORWARD, _BACKWARD = 0, 1


class HeadsAndTails(NamedTuple):
    """A first axis `side` is the direction of time. Backward, the route is reversed."""

    # [side, job, machine]. A last column holds the job's delivery, the time that must pass after
    # it. That is its release, as seen from the end.
    times: Array
    # [side, job]
    release: Array
    # [side, family before, family after, machine]
    changeovers: Array
    # The same three for lanes, where job j is lane j % lanes of block j // lanes: [side, block,
    # machine, lane], [side, block, lane] and [side, block, family before, machine, lane].
    block_times: LaneRows
    block_release: LaneRows
    block_changeovers: LaneRows
    family: Indices
    has_changeovers: bool
    # [side, position]: the sequence last seen, closed by NO_JOB.
    jobs: Indices
    # [side, k, machine]: the heads of its first k jobs. A last column holds their own makespan.
    heads: Array
    # In each lane, one such row for the sequence without that lane's job.
    lane_heads: LaneRows
    lane_makespans: LaneRows


class Move(NamedTuple):
    makespan: int
    # How many moves with that makespan this one was drawn from.
    ties: int
    job: int
    position: int


def new_heads_and_tails(table: FlowTable) -> HeadsAndTails:
    dtype = narrowest(table.horizon, np.uint16, np.int32, np.int64)
    (jobs, machines), none = table.times.shape, np.zeros_like(table.release)

    def both(forward: Array, backward: Array) -> Array:
        return np.array([forward, backward], dtype)

    backward_times = np.column_stack((table.times[:, ::-1], table.release))
    times = both(np.column_stack((table.times, none)), backward_times)
    release = both(table.release, none)
    changeovers = both(table.changeovers, table.changeovers.swapaxes(0, 1)[..., ::-1])
    return HeadsAndTails(
        times=times,
        release=release,
        changeovers=changeovers,
        block_times=_in_blocks(times),
        block_release=_in_blocks(release),
        block_changeovers=_in_blocks(changeovers.swapaxes(1, 2)[:, table.family[:-1]]),
        family=table.family,
        has_changeovers=table.has_changeovers,
        jobs=np.full((2, jobs + 1), NO_JOB, np.int32),
        heads=np.zeros((2, jobs + 1, machines + 1), dtype),
        lane_heads=lane_rows(dtype, machines + 1),
        lane_makespans=lane_rows(dtype, 1),
    )


def _in_blocks(by_job: Array) -> LaneRows:
    """[side, job, ...] as [side, block, ..., lane]."""
    lanes, (sides, jobs, *others) = lane_count(by_job.dtype), by_job.shape
    blocks = lane_rows(by_job.dtype, sides, -(-jobs // lanes), *others)
    for block, first in enumerate(range(0, jobs, lanes)):
        part = np.moveaxis(by_job[:, first : first + lanes], 1, -1)
        blocks[:, block, ..., : part.shape[-1]] = part
    return blocks


def best_insertion(space: HeadsAndTails, sequence: Indices) -> tuple[int, int]:
    jobs, family, changeovers = space.jobs[_FORWARD], space.family, space.changeovers[_FORWARD]
    count, job, machines = len(sequence) - 1, sequence[-1], len(space.lane_heads) - 1
    _catch_up(space, sequence[:count])
    times, best_position, best = space.times[_FORWARD, job], 0, wide(NEVER)
    for position in range(count + 1):
        heads, tails = space.heads[_FORWARD, position], space.heads[_BACKWARD, count - position]
        before = changeovers[family[jobs[position - 1]], family[job]]
        after = changeovers[family[job], family[jobs[position]]]
        end, makespan = wide(space.release[_FORWARD, job]), wide(tails[machines])
        for machine in range(machines):
            free, tail = wide(heads[machine]), wide(tails[_mirrored(machine, machines)])
            if space.has_changeovers:
                free, tail = free + before[machine], tail + after[machine]
            end = max(end, free) + times[machine]
            makespan = max(makespan, end + tail)
        if makespan < best:
            best_position, best = position, makespan
    return best_position, best


def move_best_of_block(
    space: HeadsAndTails, stream: Stream, sequence: Indices, block: int, _: int
) -> tuple[int, bool]:
    """Of all moves of a block's jobs, make the best, unless it is worse than none.

    Ties are drawn at random, so that the search drifts over the makespan's wide plateaus.
    """
    _catch_up(space, sequence)
    count = len(sequence)
    makespan = wide(space.heads[_FORWARD, count, -1])
    best = Move(makespan, wide(0), wide(NO_JOB), wide(0))
    for side in range(len(space.heads)):
        best = _try_later_positions(space, side, stream, count, block, best)
    if best.job != NO_JOB:
        move(sequence, position_of(sequence, best.job), best.position)
    return best.makespan, best.makespan < makespan


@inline
def _mirrored(machine: int, machines: int) -> np.uint64:
    # An unsigned index spares the inner loops Numba's test for negative ones.
    return np.uint64(machines - 1 - machine)


@routine
def _catch_up(space: HeadsAndTails, sequence: Indices) -> None:
    """Renew the heads and tails from the first job that differs from the sequence last seen."""
    count, machines, family = len(sequence), len(space.lane_heads) - 1, space.family
    for side in range(len(space.heads)):
        jobs, is_stale = space.jobs[side], False
        for position in range(count):
            job = sequence[count - 1 - position if side == _BACKWARD else position]
            is_stale |= job != jobs[position]
            if not is_stale:
                continue
            jobs[position], times = job, space.times[side, job]
            before, heads = space.heads[side, position], space.heads[side, position + 1]
            changeovers = space.changeovers[side, family[jobs[position - 1]], family[job]]
            end = wide(space.release[side, job])
            for machine in range(machines):
                free = wide(before[machine])
                if space.has_changeovers:
                    free += changeovers[machine]
                end = heads[machine] = max(end, free) + times[machine]
            heads[machines] = max(wide(before[machines]), end + times[machines])
        jobs[count] = NO_JOB


@inline
def _try_later_positions(
    space: HeadsAndTails, side: int, stream: Stream, count: int, block: int, best: Move
) -> Move:
    """The better of `best` and the moves of a block's jobs to later places in the side's time."""
    lanes, moving = space.lane_heads.shape[1], wide(0)
    for position in range(count):
        if moving:
            makespans = _makespans_behind(space, side, count, block, position)
            good = moving & ~lanes_below(best.makespan, makespans)
            if good:
                target = count - 1 - position if side == _BACKWARD else position
                store(space.lane_makespans, 0, makespans)
                best = _draw_best(space, stream, good, block, target, best)
        lane = space.jobs[side, position] - block * lanes
        if 0 <= lane < lanes:
            _take_out(space, side, position, lane)
            moving |= 1 << lane
    return best


@inline
def _take_out(space: HeadsAndTails, side: int, position: int, lane: int) -> None:
    """Give a lane the heads of the jobs before `position`, where its own job stands."""
    rows, heads, jobs = space.lane_heads, space.heads[side, position], space.jobs[side]
    machines, following = len(rows) - 1, space.family[jobs[position + 1]]
    # All lanes will add the changeover from this job to the next, and this lane needs another.
    added = space.changeovers[side, space.family[jobs[position]], following]
    needed = space.changeovers[side, space.family[jobs[position - 1]], following]
    for column in range(machines + 1):
        head = wide(heads[column])
        if space.has_changeovers and column < machines:
            head += wide(needed[column]) - wide(added[column])
        store(rows, column, where(1 << lane, head, load(rows, column)))


@inline
def _makespans_behind(
    space: HeadsAndTails, side: int, count: int, block: int, position: int
) -> Lanes:
    """Append the job at `position` to the lanes' heads, and try each lane's job behind it."""
    rows, jobs, family = space.lane_heads, space.jobs[side], space.family
    job, machines = jobs[position], len(rows) - 1
    times, lane_times = space.times[side, job], space.block_times[side, block]
    tails = space.heads[1 - side, count - 1 - position]
    into_job = space.changeovers[side, family[jobs[position - 1]], family[job]]
    into_lanes = space.block_changeovers[side, block, family[job]]
    out_of_lanes = space.block_changeovers[1 - side, block, family[jobs[position + 1]]]

    head, end = spread(space.release[side, job]), load(space.block_release[side], block)
    makespans = spread(tails[machines])
    for machine in range(machines):
        mirrored, free = _mirrored(machine, machines), load(rows, machine)
        if space.has_changeovers:
            head = maximum(head, free + into_job[machine]) + times[machine]
            end = maximum(end, head + load(into_lanes, machine)) + load(lane_times, machine)
            path = end + load(out_of_lanes, mirrored) + tails[mirrored]
        else:
            head = maximum(head, free) + times[machine]
            end = maximum(end, head) + load(lane_times, machine)
            path = end + tails[mirrored]
        store(rows, machine, head)
        makespans = maximum(makespans, path)
    delivered = maximum(load(rows, machines), head + times[machines])
    store(rows, machines, delivered)
    return maximum(makespans, maximum(delivered, end + load(lane_times, machines)))


@inline
def _draw_best(
    space: HeadsAndTails, stream: Stream, lanes: int, block: int, position: int, best: Move
) -> Move:
    """The best of a move and those of some lanes. Each of several ties is equally likely."""
    makespans = space.lane_makespans[0]
    while lanes:
        lane = lowest_bit(lanes)
        lanes &= lanes - 1
        makespan, job = wide(makespans[lane]), wide(block * len(makespans) + lane)
        if makespan <= best.makespan:
            ties = best.ties + 1 if makespan == best.makespan else 1
            if below(stream, ties):
                best = Move(makespan, ties, best.job, best.position)
            else:
                best = Move(makespan, ties, job, position)
    return best
