"""The constraint network: operations as nodes, joined in pairs that must not overlap.

Two operations form a pair if they share a job or a machine. A node's head is the least time before
it starts, and its tail is the least time between its end and the deadline, so that

    head + length + tail <= deadline.

Tails are heads with time running backward. One routine therefore serves both, and takes the side,
HEAD or TAIL, as an argument. A node lists its neighbours in up to 64 slots, so that a set of
neighbours fits in the bits of one number.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evo.kernels.arrays import Flags, Times
from evo.kernels.jit import inline
from evo.shop.model.records import Table

HEAD, TAIL = 0, 1
SLOTS = 64
MOST_NODES = 1024
# No bound is in the queue twice, so a ring of this size cannot overflow.
QUEUE_SIZE = 4 * MOST_NODES
# The states of all nodes at all depths take at most 32 MB. A deeper search gives up.
_MOST_STATES = 800_000

# What is known of a node throughout a round.
NODE = np.dtype(
    [
        ("operation", np.int64),
        ("length", np.int64),
        # Its start in the schedule at hand, whose order each decision tries first.
        ("start", np.int64),
        # How many slots are in use, and the set of those whose neighbour has a higher number.
        ("degree", np.int64),
        ("higher", np.int64),
        # Grows with every failure that the node takes part in.
        ("weight", np.float64),
        # Scratch: the number of start times that are left to it.
        ("room", np.float64),
        # Whether it may be its job's last operation, and so sets that job's share of a sum.
        ("may_end_job", np.int64),
    ]
)
# What the decisions so far imply for a node. A level is an array with the state of every node.
STATE = np.dtype(
    [
        # Its head and its tail.
        ("bound", np.int64, (2,)),
        # The sets of slots that each bound pushes: its successors, and its predecessors.
        ("pushes", np.int64, (2,)),
        # The set of slots whose neighbour may still come before it or after it.
        ("undecided", np.int64),
    ]
)
# The decision that the node's bound on this side pushes the neighbour in this slot.
DECISION = np.dtype([("node", np.uint32), ("slot", np.uint32), ("side", np.uint32)])
BOUND = np.dtype([("node", np.uint32), ("side", np.uint32)])


class Network(NamedTuple):
    nodes: Table  # NODE
    # [node, slot]: the neighbour, and the slot that the node has in that neighbour's list.
    neighbour: NDArray[np.uint32]
    mirror: NDArray[np.uint32]
    # [node, slot, side]: the transport time that the bound adds when it pushes the neighbour.
    lag: Times
    # The level of each depth of the search, one after another, and the decision taken there.
    states: Table  # STATE
    decisions: Table  # DECISION
    # A ring of the bounds that have risen and are yet to be passed on.
    queue: Table  # BOUND
    # [node, side]
    is_queued: Flags
    # For each job, a time before which it cannot end in any order, and in the order so far.
    job_floor: Times
    job_end: Times


def new_network(jobs: int) -> Network:
    return Network(
        nodes=np.zeros(MOST_NODES, NODE),
        neighbour=np.zeros((MOST_NODES, SLOTS), np.uint32),
        mirror=np.zeros((MOST_NODES, SLOTS), np.uint32),
        lag=np.zeros((MOST_NODES, SLOTS, 2), np.int64),
        states=np.zeros(_MOST_STATES, STATE),
        decisions=np.zeros(MOST_NODES * SLOTS // 2, DECISION),
        queue=np.zeros(QUEUE_SIZE, BOUND),
        is_queued=np.zeros((MOST_NODES, 2), np.bool_),
        job_floor=np.zeros(jobs, np.int64),
        job_end=np.zeros(jobs, np.int64),
    )


@inline
def reset_node(network: Network, node: int, head: int, tail: int) -> None:
    """Give a node these bounds and no neighbours, in the level from which the search starts."""
    state = network.states[node]
    state.bound[HEAD], state.bound[TAIL] = head, tail
    state.pushes[HEAD] = state.pushes[TAIL] = state.undecided = 0
    network.nodes[node].degree = network.nodes[node].higher = 0


@inline
def add_pair(
    network: Network, first: int, second: int, is_open: bool, lags: tuple[int, int]
) -> None:
    """Join two nodes, the lower number first. Unless the pair is open, they stay in that order.

    `lags` are the least gaps between them, in that order and in the other.
    """
    slot, mirror = network.nodes[first].degree, network.nodes[second].degree
    network.nodes[first].degree += 1
    network.nodes[second].degree += 1
    network.nodes[first].higher |= 1 << slot
    network.neighbour[first, slot], network.mirror[first, slot] = second, mirror
    network.neighbour[second, mirror], network.mirror[second, mirror] = first, slot
    network.lag[first, slot, HEAD] = network.lag[second, mirror, TAIL] = lags[0]
    network.lag[first, slot, TAIL] = network.lag[second, mirror, HEAD] = lags[1]
    if is_open:
        network.states[first].undecided |= 1 << slot
        network.states[second].undecided |= 1 << mirror
    else:
        network.states[first].pushes[HEAD] |= 1 << slot
        network.states[second].pushes[TAIL] |= 1 << mirror


@inline
def opposite(side: int) -> int:
    return side ^ 1


@inline
def decide(network: Network, level: Table, node: int, slot: int, side: int) -> None:
    """From now on, the node's bound on `side` pushes the neighbour in `slot`."""
    other, mirror = network.neighbour[node, slot], np.int64(network.mirror[node, slot])
    level[node].undecided &= ~(1 << slot)
    level[node].pushes[side] |= 1 << slot
    level[other].undecided &= ~(1 << mirror)
    level[other].pushes[opposite(side)] |= 1 << mirror


@inline
def queue_entry(network: Network, count: int) -> Any:
    """The place in the ring of the bound that was queued after `count` others."""
    return network.queue[count & (QUEUE_SIZE - 1)]


@inline
def enqueue(network: Network, queued: int, node: int, side: int) -> int:
    """Note that a bound has risen. Takes and returns the count of bounds that have been queued."""
    # Writing in any case, and counting only a new bound, spares a branch that is hard to predict.
    entry = queue_entry(network, queued)
    entry.node, entry.side = node, side
    queued += not network.is_queued[node, side]
    network.is_queued[node, side] = True
    return queued
