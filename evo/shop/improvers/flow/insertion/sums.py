"""Insertion in a regular flow shop, under any objective but the makespan alone.

Every job behind the inserted one may end later, so each position costs a pass over the rest of the
sequence. Sixteen neighbouring positions share that pass, one in each lane.
"""

from typing import Any, NamedTuple, TypeVar

import numpy as np

from evo.kernels.arrays import NEVER, Array, Indices, fill, narrowest
from evo.kernels.jit import inline
from evo.kernels.lanes import (
    LANES,
    LaneRows,
    Lanes,
    lane_rows,
    lanes_below,
    load,
    maximum,
    spread,
    store,
    where,
)
from evo.kernels.widening import wide
from evo.shop.improvers.flow.flow_table import NO_JOB, FlowTable
from evo.shop.improvers.flow.insertion.cost_terms import CostTerms

# Behind a row for each machine, with the time at which it is free, come these two.
_COST, _LATENESS = 0, 1
_ALL_LANES = (1 << LANES) - 1

Numbers = TypeVar("Numbers", FlowTable, CostTerms)


class InLanes(NamedTuple):
    table: FlowTable
    terms: CostTerms
    # Where each lane's sequence stands.
    rows: LaneRows
    # Where the sequence stands, without the inserted job, at the last position tried.
    prefix: Array


def new_in_lanes(table: FlowTable, terms: CostTerms, highest_cost: int) -> InLanes:
    dtype, rows = narrowest(highest_cost, np.int32, np.int64), table.times.shape[1] + 2
    table = _narrowed(table, dtype)._replace(family=table.family)
    return InLanes(table, _narrowed(terms, dtype), lane_rows(dtype, rows), np.zeros(rows, dtype))


def _narrowed(record: Numbers, dtype: type) -> Numbers:
    fields: list[Any] = [f.astype(dtype, "C") if isinstance(f, np.ndarray) else f for f in record]
    return type(record)(*fields)


def best_insertion(space: InLanes, sequence: Indices) -> tuple[int, int]:
    rows, last, machines = space.rows, len(sequence) - 1, len(space.rows) - 2
    fill(space.prefix, 0)
    best_position, best = 0, wide(NEVER)
    for first in range(0, last + 1, LANES):
        count = min(LANES, last + 1 - first)
        _append_jobs_before(space, sequence, first, count)
        for lane in range(count):
            _change_over(space, 1 << lane, _job_before(sequence, first + lane), sequence[last])
        _append(space, wide(_ALL_LANES), sequence[last])
        for position in range(first, last):
            # A lane waits, unchanged, until the sequence reaches its position.
            own = 1 << min(position - first, LANES)
            _change_over(space, own, wide(sequence[last]), sequence[position])
            _change_over(space, own - 1, _job_before(sequence, position), sequence[position])
            _append(space, 2 * own - 1, sequence[position])
        for lane in range(count):
            cost = wide(rows[machines + _COST, lane])
            if space.terms.has_more:
                cost += space.terms.makespan_weight * rows[machines - 1, lane]
                cost += space.terms.lateness_weight * rows[machines + _LATENESS, lane]
            if cost < best:
                best_position, best = first + lane, cost
    return best_position, best


@inline
def _job_before(sequence: Indices, position: int) -> int:
    return wide(sequence[position - 1] if position else NO_JOB)


@inline
def _append_jobs_before(space: InLanes, sequence: Indices, first: int, count: int) -> None:
    """Give each lane the jobs before its position, going on from where the last lane stood."""
    for row in range(len(space.rows)):
        store(space.rows, row, space.prefix[row])
    for position in range(max(0, first - 1), first + count - 1):
        later = _ALL_LANES << (position + 1 - first)
        _change_over(space, later, _job_before(sequence, position), sequence[position])
        _append(space, later, sequence[position])
    for row in range(len(space.rows)):
        space.prefix[row] = space.rows[row, LANES - 1]


@inline
def _change_over(space: InLanes, lanes: int, before: int, after: int) -> None:
    table, rows = space.table, space.rows
    if table.has_changeovers and lanes & _ALL_LANES:
        families = table.family[before], table.family[after]
        for machine, time in enumerate(table.changeovers[families]):
            _add(rows, machine, lanes, spread(time))
        _add(rows, len(rows) - 2 + _COST, lanes, spread(space.terms.changeover_cost[families]))


@inline
def _add(rows: LaneRows, row: int, lanes: int, amounts: Lanes) -> None:
    store(rows, row, load(rows, row) + where(lanes, amounts, 0))


@inline
def _append(space: InLanes, lanes: int, job: int) -> None:
    terms, rows, times = space.terms, space.rows, space.table.times[job]
    end = spread(space.table.release[job])
    for machine in range(len(times)):
        end = maximum(end, load(rows, machine)) + times[machine]
        store(rows, machine, where(lanes, end, load(rows, machine)))
    cost = maximum(end - terms.due[job], 0) * terms.tardiness_weight[job]
    if terms.has_more:
        cost = cost + end * terms.completion_weight[job]
        cost = where(lanes_below(terms.due[job], end), cost + terms.tardy_weight[job], cost)
        cost = cost + maximum(end - terms.deadline[job], 0) * terms.overrun_weight
        lateness = where(lanes, end - terms.relative_due[job], 0)
        store(rows, len(times) + _LATENESS, maximum(load(rows, len(times) + _LATENESS), lateness))
    _add(rows, len(times) + _COST, lanes, cost)
