"""Operations as nodes with time bounds, joined in pairs that cannot overlap.

Heads (time before an operation) and tails (time after it, up to a deadline) mirror each other, so
one routine serves both sides. A node's neighbours fill up to 64 slots, and a set of them is a word.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Flags, Floats, Indices, Times
from evo.kernels.jit import inline

SLOTS = 64
MOST_NODES = 1024
# A level has five numbers for each node: its head and tail; the neighbours that its head pushes
# (successors) and that its tail pushes (predecessors); and those whose order is undecided.
HEAD, TAIL, PUSHES, UNDECIDED, FIELDS = 0, 1, 2, 4, 5
QUEUE = 4 * MOST_NODES
_CELLS = 1 << 22


class Network(NamedTuple):
    operation: Indices
    length: Times
    guide: Times
    weight: Floats
    # Whether a node may be its job's last, and so sets that job's share of a sum.
    may_end_job: Flags
    degree: Indices
    neighbour: Indices
    # The slot that a node has in its neighbour's list.
    mirror: Indices
    # The transport time that a node's head, or its tail, adds when it pushes a neighbour.
    lag: Times
    # The slots of a node's neighbours with higher numbers, so that each pair is seen once.
    higher: Times
    # The levels of the search, one after another, and the choice made at each.
    levels: Times
    choices: Indices
    queue: Indices
    queued: Flags
    width: Floats
    # For each job, a time before which it cannot end in any order, and in the order so far.
    job_floor: Times
    job_end: Times


def new_network(jobs: int) -> Network:
    return Network(
        operation=np.zeros(MOST_NODES, np.int32),
        length=np.zeros(MOST_NODES, np.int64),
        guide=np.zeros(MOST_NODES, np.int64),
        weight=np.zeros(MOST_NODES),
        may_end_job=np.zeros(MOST_NODES, np.bool_),
        degree=np.zeros(MOST_NODES, np.int32),
        neighbour=np.zeros((MOST_NODES, SLOTS), np.int32),
        mirror=np.zeros((MOST_NODES, SLOTS), np.int32),
        lag=np.zeros((MOST_NODES, SLOTS, 2), np.int64),
        higher=np.zeros(MOST_NODES, np.int64),
        levels=np.zeros(_CELLS, np.int64),
        choices=np.zeros((MOST_NODES * SLOTS // 2, 3), np.int32),
        queue=np.zeros(QUEUE, np.int32),
        queued=np.zeros(QUEUE, np.bool_),
        width=np.zeros(MOST_NODES),
        job_floor=np.zeros(jobs, np.int64),
        job_end=np.zeros(jobs, np.int64),
    )


@inline
def add_node(
    network: Network, node: int, operation: int, length: int, head: int, tail: int
) -> None:
    network.operation[node], network.length[node] = operation, length
    network.degree[node] = network.higher[node] = 0
    for field in range(FIELDS):
        network.levels[FIELDS * node + field] = 0
    network.levels[FIELDS * node + HEAD], network.levels[FIELDS * node + TAIL] = head, tail


@inline
def add_pair(
    network: Network, first: int, second: int, is_open: bool, there: int, back: int
) -> None:
    """Join two nodes, the lower number first. Unless open, they stay in that order.

    `there` is the least gap between them in that order, and `back` in the other.
    """
    slot, mirror = network.degree[first], network.degree[second]
    network.degree[first] += 1
    network.degree[second] += 1
    network.neighbour[first, slot], network.mirror[first, slot] = second, mirror
    network.neighbour[second, mirror], network.mirror[second, mirror] = first, slot
    network.lag[first, slot, HEAD] = network.lag[second, mirror, TAIL] = there
    network.lag[first, slot, TAIL] = network.lag[second, mirror, HEAD] = back
    network.higher[first] |= 1 << slot
    network.levels[FIELDS * first + (UNDECIDED if is_open else PUSHES + HEAD)] |= 1 << slot
    network.levels[FIELDS * second + (UNDECIDED if is_open else PUSHES + TAIL)] |= 1 << mirror


@inline
def decide(network: Network, level: Times, node: int, slot: int, side: int) -> None:
    """From now on, the node's bound on `side` pushes the neighbour in `slot`."""
    other, mirror = network.neighbour[node, slot], network.mirror[node, slot]
    level[FIELDS * node + UNDECIDED] &= ~(1 << slot)
    level[FIELDS * node + PUSHES + side] |= 1 << slot
    level[FIELDS * other + UNDECIDED] &= ~(1 << mirror)
    level[FIELDS * other + PUSHES + 1 - side] |= 1 << mirror


@inline
def enqueue(network: Network, end: int, bound: int) -> int:
    """Note that a bound, which is twice a node plus a side, has risen. Returns the queue's end."""
    network.queue[end & (QUEUE - 1)] = bound
    end += not network.queued[bound]
    network.queued[bound] = True
    return end
