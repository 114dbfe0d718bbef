"""A depth-first search over the order of pairs of operations.

It follows Grimes, Hebrard and Malapert (CP 2009). Bounds are propagated on pairs alone. The next
pair to be ordered is the one with the least

    (room of both operations) / (weight of both * size of both),

where an operation's room is the number of start times left to it, and its weight counts the
failures that it took part in. So the search turns to what is hard. The size is ours: for the
makespan of an open shop it is the operation's length, since the short ones fit in wherever the long
ones leave room, and else it is 1. The search first tries the order that the pair has in the
schedule at hand.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import copy
from evo.kernels.bits import lowest_bit
from evo.kernels.jit import inline, routine
from evo.kernels.widening import wide
from evo.shop.improvers.propagation.network import (
    HEAD,
    TAIL,
    Network,
    decide,
    enqueue,
    opposite,
)
from evo.shop.improvers.propagation.pruning import MOST_PUSHES, propagate, share_budget
from evo.shop.model.arrays import Shop
from evo.shop.model.records import Table

# A schedule within the limits was found; there is none; or the search stopped before it knew.
FOUND, EXHAUSTED, GAVE_UP = range(3)

# Work is counted in pushes. Choosing a pair costs about one push for this many nodes.
_NODES_PER_PUSH = 4
# This much work takes a few tenths of a second.
_MOST_WORK = 8_000_000


class Limits(NamedTuple):
    # When every operation must have ended.
    deadline: int
    # Under a sum, what the jobs that end in the network may cost in all.
    budget: int
    # The search gives up after this many.
    failures: int


@routine
def solve_network(shop: Shop, network: Network, size: int, limits: Limits) -> tuple[int, int]:
    """Order the first `size` nodes. Returns the outcome and the work; if FOUND, `start` is new."""
    nodes, level, deadline = network.nodes, network.states[:size], limits.deadline
    by_length = shop.is_makespan and not shop.routed
    queued = depth = failures = work = 0
    for node in range(size):
        queued = enqueue(network, queued, node, wide(HEAD))
    for node in range(size - 1, -1, -1):
        queued = enqueue(network, queued, node, wide(TAIL))
    while True:
        fits, pushes = propagate(shop, network, level, deadline, queued)
        work += pushes + size // _NODES_PER_PUSH
        if pushes >= MOST_PUSHES:
            return GAVE_UP, work
        if fits and not shop.is_makespan:
            fits, queued = share_budget(shop, network, level, deadline, limits.budget)
            if queued:
                continue
        if fits:
            node, slot = _most_constrained_pair(network, level, deadline, by_length)
            if node < 0:
                for node in range(size):
                    nodes[node].start = level[node].bound[HEAD]
                return FOUND, work
            if (depth + 2) * size > len(network.states) or work > _MOST_WORK:
                return GAVE_UP, work
            goes_first = nodes[node].start <= nodes[network.neighbour[node, slot]].start
            side = HEAD if goes_first else TAIL
            decision = network.decisions[depth]
            decision.node, decision.slot, decision.side = node, slot, side
            depth += 1
            copy(level, network.states[depth * size :])
        else:
            failures += 1
            if depth == 0 or failures > limits.failures:
                return (GAVE_UP if depth else EXHAUSTED), work
            # The last decision has failed, so its opposite holds in the level that took it.
            depth -= 1
            decision = network.decisions[depth]
            node, slot = wide(decision.node), wide(decision.slot)
            side = opposite(wide(decision.side))
        level = network.states[depth * size : (depth + 1) * size]
        decide(network, level, node, slot, side)
        queued = enqueue(network, wide(0), node, side)
        queued = enqueue(network, queued, wide(network.neighbour[node, slot]), opposite(side))


@inline
def _most_constrained_pair(
    network: Network, level: Table, deadline: int, by_length: bool
) -> tuple[int, int]:
    """The undecided pair with the least room for its weight, or (-1, -1) if none is left."""
    nodes = network.nodes
    for node in range(len(level)):
        taken = level[node].bound[HEAD] + nodes[node].length + level[node].bound[TAIL]
        nodes[node].room = deadline - taken + 1
    best_node, best_slot, least = -1, -1, np.inf
    for node in range(len(level)):
        slots = level[node].undecided & nodes[node].higher
        while slots:
            slot = lowest_bit(slots)
            slots &= slots - 1
            other = nodes[network.neighbour[node, slot]]
            room, weight = nodes[node].room + other.room, nodes[node].weight + other.weight
            if by_length:
                weight *= nodes[node].length + other.length + 1
            if room < least * weight:
                best_node, best_slot, least = node, slot, room / weight
    return best_node, best_slot
