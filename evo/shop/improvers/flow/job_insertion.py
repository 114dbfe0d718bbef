"""Finds the best place for one job in a flow shop's sequence, as fast as the shop allows."""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Indices, Times, copy, fill
from evo.kernels.dispatch import by_workspace
from evo.kernels.jit import inline, kernel
from evo.kernels.lanes import LANES, LaneRows, Lanes, lane_rows, load, maximum, spread, store
from evo.kernels.widening import wide
from evo.shop.improvers.flow.flow_table import FlowTable, Singles, flow_table, is_regular_flow
from evo.shop.improvers.flow.job_orders import append_jobs
from evo.shop.model.arrays import Shop
from evo.shop.timing.append import Front, new_front

_REACHED = np.tri(LANES, dtype=np.float32)


class OneByOne(NamedTuple):
    """For any shop: the builder tries each position."""

    front: Front
    ready_before: Times


class HeadsAndTails(NamedTuple):
    """For the makespan of a regular shop: all positions in one pass (Taillard 1990)."""

    heads: Times
    # A row for each position, with one more column for paths that begin at a later release.
    tails: Times


class InLanes(NamedTuple):
    """For the sums of a regular shop: sixteen positions at a time."""

    table: FlowTable
    # For each position, when the machines are free and then the cost, before the job there.
    prefixes: Singles
    rows: LaneRows


Inserter = OneByOne | HeadsAndTails | InLanes


def new_inserter(shop: Shop) -> Inserter:
    jobs, machines = len(shop.release), len(shop.period)
    if not is_regular_flow(shop):
        return OneByOne(new_front(shop), np.zeros(machines, np.int64))
    if shop.is_makespan:
        return HeadsAndTails(np.zeros(machines, np.int64), np.zeros((jobs, machines + 1), np.int64))
    prefixes = np.zeros((jobs, machines + 1), np.float32)
    return InLanes(flow_table(shop), prefixes, lane_rows(machines + 1))


def insertion_steps(inserter: Inserter, shop: Shop) -> float:
    """About how many steps of an inner loop one insertion takes."""
    passes = {OneByOne: len(shop.release), InLanes: 2 + len(shop.release) / 40}
    return len(shop.job) * passes.get(type(inserter), 2)


def _one_by_one(space: OneByOne, shop: Shop, sequence: Indices) -> tuple[int, float]:
    front, last = space.front, len(sequence) - 1
    fill(space.ready_before, 0)
    best_position, best, before = 0, wide(NEVER), wide(0)
    for position in range(last + 1):
        copy(space.ready_before, front.machine_ready)
        cost = append_jobs(shop, front, sequence[last:], before, best)
        cost = append_jobs(shop, front, sequence[position:last], cost, best)
        if cost < best:
            best_position, best = position, cost
        copy(space.ready_before, front.machine_ready)
        before = append_jobs(shop, front, sequence[position : position + 1], before, best)
        copy(front.machine_ready, space.ready_before)
    return best_position, float(best)


def _by_heads_and_tails(space: HeadsAndTails, shop: Shop, sequence: Indices) -> tuple[int, float]:
    heads, tails, last, machines = space.heads, space.tails, len(sequence) - 1, len(space.heads)
    fill(tails[last], 0)
    for position in range(last - 1, -1, -1):
        job, tail = sequence[position], 0
        for machine in range(machines - 1, -1, -1):
            tail = max(tail, tails[position + 1, machine]) + shop.length[job * machines + machine]
            tails[position, machine] = tail
        tails[position, machines] = max(tails[position + 1, machines], shop.release[job] + tail)
    fill(heads, 0)
    best_position, best, inserted = 0, NEVER, sequence[last]
    for position, job in enumerate(sequence):
        end, head, makespan = shop.release[inserted], shop.release[job], tails[position, machines]
        for machine in range(machines):
            end = max(end, heads[machine]) + shop.length[inserted * machines + machine]
            makespan = max(makespan, end + tails[position, machine])
            head = heads[machine] = (
                max(head, heads[machine]) + shop.length[job * machines + machine]
            )
        if makespan < best:
            best_position, best = position, makespan
    return best_position, float(best)


def _in_lanes(space: InLanes, shop: Shop, sequence: Indices) -> tuple[int, float]:
    table, rows, last = space.table, space.rows, len(sequence) - 1
    machines = table.times.shape[1]
    _fill_prefixes(table, space.prefixes, sequence[:last])
    best_position, best = 0, np.inf
    for first in range(0, last + 1, LANES):
        count = min(LANES, last + 1 - first)
        for column in range(machines + 1):
            for lane in range(count):
                rows[column, lane] = space.prefixes[first + lane, column]
        _append_in_lanes(table, rows, sequence[last], spread(1))
        # A lane waits, unchanged, until the sequence reaches its position.
        for position in range(first, last):
            active = load(_REACHED, min(position - first, LANES - 1))
            _append_in_lanes(table, rows, sequence[position], active)
        for lane in range(count):
            if rows[machines, lane] < best:
                best_position, best = first + lane, rows[machines, lane]
    return best_position, best


@inline
def _fill_prefixes(table: FlowTable, prefixes: Singles, sequence: Indices) -> None:
    machines = table.times.shape[1]
    for position, job in enumerate(sequence):
        end = table.release[job]
        for machine in range(machines):
            end = max(end, prefixes[position, machine]) + table.times[job, machine]
            prefixes[position + 1, machine] = end
        cost = table.weight[job] * max(np.float32(0), end - table.due[job])
        prefixes[position + 1, machines] = prefixes[position, machines] + cost


@inline
def _append_in_lanes(table: FlowTable, rows: LaneRows, job: int, active: Lanes) -> None:
    """Where `active` is 0, the job takes no time and costs nothing."""
    machines = table.times.shape[1]
    end = active * table.release[job]
    for machine in range(machines):
        end = maximum(end, load(rows, machine)) + active * table.times[job, machine]
        store(rows, machine, end)
    cost = maximum(end - table.due[job], 0) * (active * table.weight[job])
    store(rows, machines, load(rows, machines) + cost)


# (inserter, shop, sequence): where the last job costs least, and that cost. Of ties, the first.
best_insertion = by_workspace(
    {OneByOne: _one_by_one, HeadsAndTails: _by_heads_and_tails, InLanes: _in_lanes}
)


@kernel
def place_last(inserter: Inserter, shop: Shop, sequence: Indices) -> tuple[int, float]:
    """`best_insertion` for callers in Python."""
    position, cost = best_insertion(inserter, shop, sequence)
    return position, cost
