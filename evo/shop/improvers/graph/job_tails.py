"""Estimates of a move's cost under a sum over the jobs, from a tail to the end of each job.

The tail q[v][j] is the longest path from the start of node v to the end of job j (Mati,
Dauzère-Pérès and Lahlou 2011). Let L be the longest path to job j through the operations that
change places, with all other heads and tails as they are. If a critical path of j uses the arc that
the move breaks, j is taken to end at L; if not, at L or when it ends now, whichever is later.
Sixteen jobs share each step, one in each lane.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Array, Flags, narrowest
from evo.kernels.jit import inline, routine
from evo.kernels.lanes import (
    LANES,
    LaneRows,
    Lanes,
    lane_rows,
    lanes_below,
    load,
    maximum,
    store,
    where,
)
from evo.shop.improvers.graph.block_moves import write_candidate
from evo.shop.improvers.graph.graph import OFF_PATH, Graph, Record, job_head, machine_head
from evo.shop.problem import Problem

# After the rows of the nodes comes one for the end of each job, and then these.
_LAST_ROWS = range(-4, 0)
_COMPLETION, _DUE, _WEIGHT, _SCRATCH = _LAST_ROWS


class JobTails(NamedTuple):
    # rows[group of sixteen jobs, node]. A tail is far below zero where there is no path.
    rows: LaneRows
    # For each node, the row of what follows it in its job.
    job_row: Array
    # Whether the node lies on a critical path of a job that would cost less if it ended sooner,
    # and whether such a path leaves it by its job.
    is_critical: Flags
    is_exit: Flags


def new_job_tails(problem: Problem, graph: Graph) -> JobTails:
    nodes, jobs, horizon = len(graph.nodes), np.arange(problem.jobs), problem.instance.horizon
    group, lane = np.divmod(jobs, LANES)
    # An estimate adds a head, the reordered operations and a tail, each within the horizon.
    unreachable = 3 * horizon + 1
    dtype = narrowest(unreachable * (2 + int(problem.shop.weight.max())), np.int32, np.int64)
    rows = lane_rows(dtype, group[-1] + 1, nodes + len(jobs) + len(_LAST_ROWS))
    rows[:, :_COMPLETION] = -unreachable
    rows[group, nodes + jobs, lane] = 0
    rows[group, _DUE, lane] = np.minimum(problem.shop.due, unreachable)
    rows[group, _WEIGHT, lane] = problem.shop.weight
    job_row = graph.nodes["job_after"].copy()
    job_row[graph.last_of_job] = nodes + jobs
    return JobTails(rows, job_row, np.zeros(nodes, np.bool_), np.zeros(nodes, np.bool_))


@routine
def update_job_tails(graph: Graph, tails: JobTails, order: Array) -> None:
    """Redo the tails of a part of the order."""
    for rows in tails.rows:
        for place in range(len(order) - 1, -1, -1):
            number = order[np.uint64(place)]
            node = graph.nodes[number]
            by_job = load(rows, tails.job_row[number]) + node.job_gap_after
            store(rows, number, maximum(by_job, load(rows, node.machine_after)) + node.length)


@routine
def note_completions(graph: Graph, tails: JobTails) -> int:
    """Note when each job ends and whether that costs anything, and return the sum."""
    cost = 0
    for job, last in enumerate(graph.last_of_job):
        rows, lane, end = tails.rows[job // LANES], job % LANES, graph.nodes[last].head
        share = rows[_WEIGHT, lane] * max(0, end - rows[_DUE, lane])
        rows[_COMPLETION, lane], tails.is_exit[last] = end, share > 0
        cost += share
    return cost


@routine
def list_critical_arcs(graph: Graph, tails: JobTails, arcs: Array) -> int:
    """Write the later node of each machine arc on a critical path, and return their number."""
    nodes, count = graph.nodes, 0
    for place in range(len(graph.order) - 1, -1, -1):
        number = graph.order[np.uint64(place)]
        node = nodes[number]
        by_job, by_machine = nodes[node.job_after], nodes[node.machine_after]
        is_exit = tails.is_critical[node.job_after] & (
            node.head + node.job_gap_after == by_job.head - by_job.length
        )
        # For a job's last operation, `note_completions` has decided.
        is_exit |= tails.is_exit[number] & (by_job.rank == OFF_PATH)
        goes_on = tails.is_critical[node.machine_after] & _waits_for(by_machine, node)
        tails.is_exit[number], tails.is_critical[number] = is_exit, is_exit | goes_on
        arcs[count] = node.machine_after
        count += goes_on
    return count


@inline
def _waits_for(later: Record, earlier: Record) -> bool:
    return bool(earlier.head == later.head - later.length)


@inline
def _begins_block(nodes: Array, node: Record) -> bool:
    return bool(job_head(nodes, node) == node.head - node.length)


@routine
def list_sum_moves(
    graph: Graph, tails: JobTails, arcs: Array, reach: int, candidates: Array
) -> int:
    """Write the moves that break one of the arcs, and return their number.

    A move is listed only if a critical path enters the operations that it reorders by the job of
    the first, or leaves them by the job of the last.
    """
    for candidate in candidates[: 2 * reach * len(arcs)]:
        candidate.estimate = 0
    count = 0
    # Each group of jobs lists the same moves, and adds its share to their estimates.
    for rows in tails.rows:
        count = 0
        for later in arcs:
            count += _earlier_goes_later(graph, tails, rows, later, reach, candidates[count:])
            count += _later_goes_earlier(graph, tails, rows, later, reach, candidates[count:])
    return count


@inline
def _earlier_goes_later(
    graph: Graph, tails: JobTails, rows: LaneRows, later: int, reach: int, candidates: Array
) -> int:
    nodes, count = graph.nodes, 0
    number = nodes[later].machine_before
    moved, end = nodes[number], machine_head(nodes, nodes[number])
    is_first, ready = _begins_block(nodes, moved), job_head(nodes, moved)
    floor, rest = _floor(rows, moved, later), _job_tail(nodes, tails, rows, number)
    passed = later
    for _ in range(reach):
        node = nodes[passed]
        end = max(end, job_head(nodes, node)) + node.length
        floor = maximum(floor, _job_tail(nodes, tails, rows, passed) + end)
        if is_first or tails.is_exit[passed]:
            tail = maximum(rest, load(rows, node.machine_after))
            ends = maximum(floor, tail + (max(end, ready) + moved.length))
            estimate = _cost(rows, ends) + candidates[count].estimate
            write_candidate(candidates[count], number, moved.option, passed, estimate)
            count += 1
        passed = node.machine_after
        if not (tails.is_critical[passed] and _waits_for(nodes[passed], node)):
            break
    return count


@inline
def _later_goes_earlier(
    graph: Graph, tails: JobTails, rows: LaneRows, later: int, reach: int, candidates: Array
) -> int:
    nodes, count = graph.nodes, 0
    moved = nodes[later]
    floor = _floor(rows, nodes[moved.machine_before], later)
    tail, rest = load(rows, moved.machine_after), _job_tail(nodes, tails, rows, later)
    passed = moved.machine_before
    for step in range(reach):
        node = nodes[passed]
        tail = maximum(tail, _job_tail(nodes, tails, rows, passed)) + node.length
        floor = maximum(floor, tail + job_head(nodes, node))
        is_first = _begins_block(nodes, node)
        # Passing one operation is the same move as that one going later.
        if step and (is_first or tails.is_exit[later]):
            end = max(job_head(nodes, moved), machine_head(nodes, node)) + moved.length
            ends = maximum(floor, maximum(rest, tail) + end)
            estimate = _cost(rows, ends) + candidates[count].estimate
            write_candidate(candidates[count], later, moved.option, node.machine_before, estimate)
            count += 1
        passed = node.machine_before
        if is_first or nodes[passed].rank == OFF_PATH:
            break
    return count


@inline
def _job_tail(nodes: Array, tails: JobTails, rows: LaneRows, number: int) -> Lanes:
    return load(rows, tails.job_row[number]) + nodes[number].job_gap_after


@inline
def _floor(rows: LaneRows, earlier: Record, later: int) -> Lanes:
    """When each job ends now, or 0 if a critical path of it uses the arc between these two."""
    completions = load(rows, len(rows) + _COMPLETION)
    return where(lanes_below(load(rows, later) + earlier.head, completions), completions, 0)


@inline
def _cost(rows: LaneRows, ends: Lanes) -> int:
    late = maximum(ends - load(rows, len(rows) + _DUE), 0)
    store(rows, len(rows) + _SCRATCH, late * load(rows, len(rows) + _WEIGHT))
    cost = 0
    for lane in range(LANES):
        cost += rows[len(rows) + _SCRATCH, lane]
    return cost
