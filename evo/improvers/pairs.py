"""A depth-first search over the order of pairs of operations, under a deadline.

It follows Grimes, Hebrard and Malapert (CP 2009): bounds propagation on pairs alone, failures
weighted so that the search turns to what is hard, and a guide schedule for the first choice.

Heads (time before an operation) and tails (time after it) mirror each other, so one routine
serves both sides. An operation's neighbours fill up to 64 slots, and sets of them are one word.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Flags, Floats, Indices, Times, copy
from evo.kernels.bits import lowest_bit
from evo.kernels.jit import inline, routine

SLOTS = 64
MOST_NODES = 1024
# A level has five numbers for each node: its head and tail; the neighbours that its head pushes
# (successors) and that its tail pushes (predecessors); and those whose order is undecided.
HEAD, TAIL, PUSHES, UNDECIDED, FIELDS = 0, 1, 2, 4, 5
FOUND, EXHAUSTED, GAVE_UP = range(3)

_CELLS = 1 << 22
_QUEUE = 4 * MOST_NODES
# A cycle of short operations under a far deadline would take ages to push its way to a failure.
_MOST_PUSHES = 200_000


class Network(NamedTuple):
    length: Times
    guide: Times
    weight: Floats
    degree: Indices
    neighbour: Indices
    # The slot that a node has in its neighbour's list.
    mirror: Indices
    # The slots of a node's neighbours with higher numbers, so that each pair is seen once.
    higher: Times
    # The levels of the search, one after another, and the choice made at each.
    levels: Times
    choices: Indices
    queue: Indices
    queued: Flags
    width: Floats


def new_network() -> Network:
    return Network(
        length=np.zeros(MOST_NODES, np.int64),
        guide=np.zeros(MOST_NODES, np.int64),
        weight=np.zeros(MOST_NODES),
        degree=np.zeros(MOST_NODES, np.int32),
        neighbour=np.zeros((MOST_NODES, SLOTS), np.int32),
        mirror=np.zeros((MOST_NODES, SLOTS), np.int32),
        higher=np.zeros(MOST_NODES, np.int64),
        levels=np.zeros(_CELLS, np.int64),
        choices=np.zeros((MOST_NODES * SLOTS // 2, 3), np.int32),
        queue=np.zeros(_QUEUE, np.int32),
        queued=np.zeros(_QUEUE, np.bool_),
        width=np.zeros(MOST_NODES),
    )


@inline
def add_node(network: Network, node: int, length: int, head: int, tail: int) -> None:
    network.length[node] = length
    network.degree[node] = network.higher[node] = 0
    for field in range(FIELDS):
        network.levels[FIELDS * node + field] = 0
    network.levels[FIELDS * node + HEAD], network.levels[FIELDS * node + TAIL] = head, tail


@inline
def add_pair(network: Network, first: int, second: int, is_open: bool) -> None:
    """Join two nodes, the lower number first. Unless open, they stay in that order."""
    slot, mirror = network.degree[first], network.degree[second]
    network.degree[first] += 1
    network.degree[second] += 1
    network.neighbour[first, slot], network.mirror[first, slot] = second, mirror
    network.neighbour[second, mirror], network.mirror[second, mirror] = first, slot
    network.higher[first] |= 1 << slot
    network.levels[FIELDS * first + (UNDECIDED if is_open else PUSHES + HEAD)] |= 1 << slot
    network.levels[FIELDS * second + (UNDECIDED if is_open else PUSHES + TAIL)] |= 1 << mirror


@routine
def solve_network(network: Network, nodes: int, deadline: int, limit: int) -> tuple[int, int]:
    """Returns the outcome and the work done. If FOUND, `guide` holds the new start times."""
    size = FIELDS * nodes
    level = network.levels[:size]
    for node in range(nodes):
        network.queue[node], network.queue[2 * nodes - 1 - node] = 2 * node, 2 * node + 1
        network.queued[2 * node] = network.queued[2 * node + 1] = True
    pending, depth, failures, work = 2 * nodes, 0, 0, 0
    while True:
        consistent, pushes = _propagate(network, level, deadline, pending)
        work += pushes + nodes // 4
        if pushes >= _MOST_PUSHES:
            return GAVE_UP, work
        if consistent:
            node, slot = _most_constrained_pair(network, level, nodes, deadline)
            if node < 0:
                for node in range(nodes):
                    network.guide[node] = level[FIELDS * node + HEAD]
                return FOUND, work
            if (depth + 2) * size > _CELLS or work > 40 * _MOST_PUSHES:
                return GAVE_UP, work
            goes_first = network.guide[node] <= network.guide[network.neighbour[node, slot]]
            side = HEAD if goes_first else TAIL
            choice = network.choices[depth]
            choice[0], choice[1], choice[2] = node, slot, side
            depth += 1
            copy(level, network.levels[depth * size :])
        else:
            failures += 1
            if depth == 0 or failures > limit:
                return (GAVE_UP if depth else EXHAUSTED), work
            depth -= 1
            choice = network.choices[depth]
            node, slot, side = choice[0], choice[1], 1 - choice[2]
        level = network.levels[depth * size : (depth + 1) * size]
        _decide(network, level, node, slot, side)
        pending = _enqueue(network, 0, 2 * node + side)
        pending = _enqueue(network, pending, 2 * network.neighbour[node, slot] + 1 - side)


@inline
def _decide(network: Network, level: Times, node: int, slot: int, side: int) -> None:
    """From now on, the node's bound on `side` pushes the neighbour in `slot`."""
    other, mirror = network.neighbour[node, slot], network.mirror[node, slot]
    level[FIELDS * node + UNDECIDED] &= ~(1 << slot)
    level[FIELDS * node + PUSHES + side] |= 1 << slot
    level[FIELDS * other + UNDECIDED] &= ~(1 << mirror)
    level[FIELDS * other + PUSHES + 1 - side] |= 1 << mirror


@inline
def _enqueue(network: Network, end: int, bound: int) -> int:
    network.queue[end & (_QUEUE - 1)] = bound
    end += not network.queued[bound]
    network.queued[bound] = True
    return end


@inline
def _propagate(network: Network, level: Times, deadline: int, end: int) -> tuple[bool, int]:
    """Work off the queue of raised bounds. Returns whether all still fits, and the work done."""
    done, culprit = 0, -1
    while done < end and culprit < 0 and done < _MOST_PUSHES:
        bound = network.queue[done & (_QUEUE - 1)]
        network.queued[bound] = False
        done += 1
        node, side = bound >> 1, bound & 1
        reach = level[FIELDS * node + side] + network.length[node]
        room = deadline - reach
        if level[FIELDS * node + 1 - side] > room:
            culprit = node

        slots = level[FIELDS * node + PUSHES + side]
        while slots and culprit < 0:
            other = network.neighbour[node, lowest_bit(slots)]
            slots &= slots - 1
            if level[FIELDS * other + side] < reach:
                level[FIELDS * other + side] = reach
                end = _enqueue(network, end, 2 * other + side)
                if network.length[other] + level[FIELDS * other + 1 - side] > room:
                    culprit = other

        slots = level[FIELDS * node + UNDECIDED]
        while slots and culprit < 0:
            slot = lowest_bit(slots)
            slots &= slots - 1
            other = network.neighbour[node, slot]
            if network.length[other] + level[FIELDS * other + 1 - side] > room:
                _decide(network, level, node, slot, 1 - side)
                if (
                    level[FIELDS * other + side] + network.length[other]
                    > level[FIELDS * node + side]
                ):
                    end = _enqueue(network, end, 2 * other + side)
                if (
                    level[FIELDS * node + 1 - side] + network.length[node]
                    > level[FIELDS * other + 1 - side]
                ):
                    end = _enqueue(network, end, 2 * node + 1 - side)
        if culprit >= 0:
            network.weight[node] += 1.0
            network.weight[culprit] += 1.0
    for left in range(done, end):
        network.queued[network.queue[left & (_QUEUE - 1)]] = False
    return culprit < 0, done


@inline
def _most_constrained_pair(
    network: Network, level: Times, nodes: int, deadline: int
) -> tuple[int, int]:
    """The undecided pair with the least room for its weight, or (-1, -1) if none is left."""
    width, weight = network.width, network.weight
    for node in range(nodes):
        taken = level[FIELDS * node + HEAD] + network.length[node] + level[FIELDS * node + TAIL]
        width[node] = deadline - taken + 1
    best_node, best_slot, least = -1, -1, np.inf
    for node in range(nodes):
        slots = level[FIELDS * node + UNDECIDED] & network.higher[node]
        while slots:
            slot = lowest_bit(slots)
            slots &= slots - 1
            other = network.neighbour[node, slot]
            if width[node] + width[other] < least * (weight[node] + weight[other]):
                least = (width[node] + width[other]) / (weight[node] + weight[other])
                best_node, best_slot = node, slot
    return best_node, best_slot
