"""A depth-first search over the order of pairs of operations, under a deadline and a budget.

It follows Grimes, Hebrard and Malapert (CP 2009): bounds propagation on pairs alone, failures
weighted so that the search turns to what is hard, and a guide schedule for the first choice.
"""

import numpy as np

from evo.kernels.arrays import Times, copy
from evo.kernels.bits import lowest_bit
from evo.kernels.jit import inline, routine
from evo.shop.improvers.propagation.network import (
    FIELDS,
    HEAD,
    TAIL,
    UNDECIDED,
    Network,
    decide,
    enqueue,
)
from evo.shop.improvers.propagation.pruning import MOST_PUSHES, propagate, share_budget
from evo.shop.model.arrays import Shop

FOUND, EXHAUSTED, GAVE_UP = range(3)


@routine
def solve_network(
    shop: Shop, network: Network, nodes: int, deadline: int, budget: int, limit: int
) -> tuple[int, int]:
    """Returns the outcome and the work done. If FOUND, `guide` holds the new start times.

    Under a sum, the jobs that end in the network may cost `budget` in all.
    """
    size = FIELDS * nodes
    level = network.levels[:size]
    for node in range(nodes):
        network.queue[node], network.queue[2 * nodes - 1 - node] = 2 * node, 2 * node + 1
        network.queued[2 * node] = network.queued[2 * node + 1] = True
    pending, depth, failures, work = 2 * nodes, 0, 0, 0
    while True:
        consistent, pushes = propagate(shop, network, level, deadline, pending)
        work += pushes + nodes // 4
        if pushes >= MOST_PUSHES:
            return GAVE_UP, work
        if consistent and not shop.is_makespan:
            consistent, pending = share_budget(shop, network, level, deadline, budget)
            if pending:
                continue
        if consistent:
            node, slot = _most_constrained_pair(network, level, nodes, deadline)
            if node < 0:
                for node in range(nodes):
                    network.guide[node] = level[FIELDS * node + HEAD]
                return FOUND, work
            if (depth + 2) * size > len(network.levels) or work > 40 * MOST_PUSHES:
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
        decide(network, level, node, slot, side)
        pending = enqueue(network, 0, 2 * node + side)
        pending = enqueue(network, pending, 2 * network.neighbour[node, slot] + 1 - side)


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
