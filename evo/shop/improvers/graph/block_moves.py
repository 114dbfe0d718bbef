"""The moves within the blocks of a critical path, each with an estimate of the makespan.

A block is a run of critical operations on one machine. Without changeovers, only a move to or
from an end of a block can shorten the path: the neighbourhood N7 of Zhang et al. (2007).
An estimate is the longest path through the operations that change places, with all other heads
and tails as they are (Balas and Vazacopoulos 1998).
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Array, Times
from evo.kernels.jit import inline, routine
from evo.kernels.widening import wide
from evo.shop.improvers.graph.graph import Graph, Record, changeover, job_head, job_tail

# A `Move` with its estimate.
CANDIDATE = np.dtype(
    [("estimate", np.int64), ("node", np.uint32), ("option", np.uint32), ("previous", np.uint32)],
    align=True,
)
# With changeovers, operations also move inside a block, by up to this many places.
INNER_REACH = 6


class Run(NamedTuple):
    """Operations that follow each other on a machine, summed up so that runs join in one step.

    A path comes into a run by the machine or by a job, and leaves it in either way.
    """

    # The longest path from machine to machine, from a job to the machine, from the machine
    # to a job, and from a job to a job. A job's side includes its head or its tail.
    span: int
    head: int
    tail: int
    longest: int
    # For changeovers: the column of the first operation and the row of the last.
    column: int
    row: int


@inline
def _alone(nodes: Array, number: int) -> Run:
    node = nodes[number]
    length, ready, rest = wide(node.length), job_head(nodes, node), job_tail(nodes, node)
    return Run(length, ready + length, length + rest, ready + length + rest, node.column, node.row)


@inline
def _joined(changeovers: Times, one: Run, other: Run) -> Run:
    gap = changeover(changeovers, one, other)
    return Run(
        one.span + gap + other.span,
        max(one.head + gap + other.span, other.head),
        max(one.tail, one.span + gap + other.tail),
        max(one.longest, other.longest, one.head + gap + other.tail),
        one.column,
        other.row,
    )


@inline
def _longest_path(changeovers: Times, left: Record, run: Run, right: Record) -> int:
    head = left.head + changeover(changeovers, left, run)
    tail = right.tail + changeover(changeovers, run, right)
    return int(max(run.longest, head + run.tail, run.head + tail, head + run.span + tail))


@inline
def write_candidate(
    candidate: Record, node: int, option: int, previous: int, estimate: int
) -> None:
    candidate.node, candidate.option, candidate.previous = node, option, previous
    candidate.estimate = estimate


@routine
def list_block_moves(graph: Graph, path: Array, candidates: Array) -> int:
    """Write the moves within the path's blocks, and return their number."""
    nodes, changeovers = graph.nodes, graph.changeovers
    count = stop = 0
    while stop < len(path):
        first, stop = stop, stop + 1
        while stop < len(path) and nodes[path[stop - 1]].machine_after == path[stop]:
            stop += 1
        block = path[first:stop]
        if len(block) < 2 or block[0] >= graph.first_link:
            continue
        # At the two ends of the path, most moves only reorder work that stays critical.
        at_front = len(changeovers) > 0 or first > 0 or _could_start_sooner(nodes, block)
        at_back = len(changeovers) > 0 or stop < len(path)
        if at_front:
            count += _first_goes_later(nodes, changeovers, block, candidates[count:])
        if at_front and len(block) > 3:
            count += _inner_go_first(nodes, changeovers, block, candidates[count:])
        if at_back and (len(block) > 2 or not at_front):
            count += _last_goes_earlier(nodes, changeovers, block, candidates[count:])
        if at_back and len(block) > 3:
            count += _inner_go_last(nodes, changeovers, block, candidates[count:])
        for inner in range(1, len(block) - 2 if len(changeovers) else 0):
            part = block[inner : min(inner + 1 + INNER_REACH, len(block) - 1)]
            count += _first_goes_later(nodes, changeovers, part, candidates[count:])
            part = block[max(1, inner + 1 - INNER_REACH) : inner + 2]
            count += _last_goes_earlier(nodes, changeovers, part, candidates[count:])
    return count


@inline
def _could_start_sooner(nodes: Array, block: Array) -> bool:
    start = nodes[block[0]].head - nodes[block[0]].length
    earliest = start
    for number in block:
        earliest = min(earliest, job_head(nodes, nodes[number]))
    return bool(earliest < start)


@routine
def _first_goes_later(nodes: Array, changeovers: Times, block: Array, candidates: Array) -> int:
    """The first operation goes after each of the others."""
    node, moved, passed = nodes[block[0]], _alone(nodes, block[0]), _alone(nodes, block[1])
    for place in range(1, len(block)):
        if place > 1:
            passed = _joined(changeovers, passed, _alone(nodes, block[place]))
        left, right = nodes[node.machine_before], nodes[nodes[block[place]].machine_after]
        estimate = _longest_path(changeovers, left, _joined(changeovers, passed, moved), right)
        write_candidate(candidates[place - 1], block[0], node.option, block[place], estimate)
    return len(block) - 1


@routine
def _last_goes_earlier(nodes: Array, changeovers: Times, block: Array, candidates: Array) -> int:
    """The last operation goes before each of the others."""
    node, moved, passed = nodes[block[-1]], _alone(nodes, block[-1]), _alone(nodes, block[-2])
    for place in range(len(block) - 2, -1, -1):
        if place < len(block) - 2:
            passed = _joined(changeovers, _alone(nodes, block[place]), passed)
        previous, run = nodes[block[place]].machine_before, _joined(changeovers, moved, passed)
        estimate = _longest_path(changeovers, nodes[previous], run, nodes[node.machine_after])
        write_candidate(candidates[place], block[-1], node.option, previous, estimate)
    return len(block) - 1


@routine
def _inner_go_first(nodes: Array, changeovers: Times, block: Array, candidates: Array) -> int:
    """Each inner operation but the second goes before the first."""
    previous, passed = nodes[block[0]].machine_before, _alone(nodes, block[0])
    for place in range(2, len(block) - 1):
        node = nodes[block[place]]
        passed = _joined(changeovers, passed, _alone(nodes, block[place - 1]))
        run = _joined(changeovers, _alone(nodes, block[place]), passed)
        estimate = _longest_path(changeovers, nodes[previous], run, nodes[node.machine_after])
        write_candidate(candidates[place - 2], block[place], node.option, previous, estimate)
    return len(block) - 3


@routine
def _inner_go_last(nodes: Array, changeovers: Times, block: Array, candidates: Array) -> int:
    """Each inner operation but the last but one goes after the last."""
    right, passed = nodes[nodes[block[-1]].machine_after], _alone(nodes, block[-1])
    for place in range(len(block) - 3, 0, -1):
        node = nodes[block[place]]
        passed = _joined(changeovers, _alone(nodes, block[place + 1]), passed)
        run = _joined(changeovers, passed, _alone(nodes, block[place]))
        estimate = _longest_path(changeovers, nodes[node.machine_before], run, right)
        write_candidate(candidates[place - 1], block[place], node.option, block[-1], estimate)
    return len(block) - 3
