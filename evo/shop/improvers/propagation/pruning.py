"""What the orders chosen so far imply for a network's bounds, and for its other pairs.

For the nodes a and b of a pair, and mirrored for the other side:

1. If a precedes b, then head(b) >= head(a) + length(a) + lag(a, b).
2. If head(a) + length(a) + lag(a, b) + length(b) + tail(b) > deadline, then b precedes a.
3. A head moves on to the first time at which the machine is open for the whole operation.

None of these rules out a schedule that meets the deadline, and a proof rests on nothing else.
"""

from evo.kernels.bits import lowest_bit
from evo.kernels.jit import inline
from evo.kernels.widening import wide
from evo.shop.improvers.propagation.network import (
    HEAD,
    TAIL,
    Network,
    decide,
    enqueue,
    opposite,
    queue_entry,
)
from evo.shop.model.arrays import Shop
from evo.shop.model.records import Table
from evo.shop.timing.rules import fit_window, fit_window_backward, job_cost

# A cycle of short operations under a far deadline would take ages to push its way to a failure.
MOST_PUSHES = 200_000
_NONE = -1


@inline
def propagate(
    shop: Shop, network: Network, level: Table, deadline: int, queued: int
) -> tuple[bool, int]:
    """Work off the queue of raised bounds. Returns whether all still fits, and the bounds done."""
    nodes, done, unfit = network.nodes, 0, _NONE
    while done < queued and unfit == _NONE and done < MOST_PUSHES:
        entry = queue_entry(network, done)
        node, side, done = wide(entry.node), wide(entry.side) & 1, done + 1
        network.is_queued[node, side] = False
        state, length, far_side = level[node], nodes[node].length, opposite(side)
        if shop.has_breaks:
            machine, last = shop.machine[nodes[node].operation], deadline - length
            if side == HEAD:
                state.bound[HEAD] = fit_window(shop, machine, state.bound[HEAD], length)
            else:
                latest = fit_window_backward(shop, machine, last - state.bound[TAIL], length)
                state.bound[TAIL] = last - latest
        reach = state.bound[side] + length
        room = deadline - reach
        if state.bound[far_side] > room:
            unfit = node

        # Rule 1.
        slots = state.pushes[side]
        while slots and unfit == _NONE:
            slot = lowest_bit(slots)
            slots &= slots - 1
            other = wide(network.neighbour[node, slot])
            lag = network.lag[node, slot, side] if shop.has_transport else 0
            if level[other].bound[side] < reach + lag:
                level[other].bound[side] = reach + lag
                queued = enqueue(network, queued, other, side)
                if lag + nodes[other].length + level[other].bound[far_side] > room:
                    unfit = other

        # Rule 2. The new order is passed on only where it will raise a bound.
        slots = state.undecided
        while slots and unfit == _NONE:
            slot = lowest_bit(slots)
            slots &= slots - 1
            other = wide(network.neighbour[node, slot])
            lag = network.lag[node, slot, side] if shop.has_transport else 0
            others_far_bound = level[other].bound[far_side]
            if lag + nodes[other].length + others_far_bound > room:
                decide(network, level, node, slot, far_side)
                lag = network.lag[node, slot, far_side] if shop.has_transport else 0
                if level[other].bound[side] + nodes[other].length + lag > state.bound[side]:
                    queued = enqueue(network, queued, other, side)
                if state.bound[far_side] + length + lag > others_far_bound:
                    queued = enqueue(network, queued, node, far_side)
        if unfit != _NONE:
            nodes[node].weight += 1.0
            nodes[unfit].weight += 1.0
    for left in range(done, queued):
        entry = queue_entry(network, left)
        network.is_queued[entry.node, entry.side] = False
    return unfit == _NONE, done


@inline
def share_budget(
    shop: Shop, network: Network, level: Table, deadline: int, budget: int
) -> tuple[bool, int]:
    """Under a sum, no job may end later than the budget allows if all others end at their earliest:

        end(job) <= max(its earliest end, its due date) + (budget - least cost of all) / its weight.

    Returns whether the budget holds, and the number of tails raised, which are in the queue.
    """
    nodes, job_end, queued = network.nodes, network.job_end, 0
    for node in range(len(level)):
        job_end[shop.job[nodes[node].operation]] = 0
    for node in range(len(level)):
        if nodes[node].may_end_job:
            job = shop.job[nodes[node].operation]
            end = level[node].bound[HEAD] + nodes[node].length
            end = max(end, job_end[job], network.job_floor[job])
            budget -= job_cost(shop, job, end) - job_cost(shop, job, job_end[job])
            job_end[job] = end
    if budget < 0:
        return False, 0
    for node in range(len(level)):
        job = shop.job[nodes[node].operation]
        if nodes[node].may_end_job and shop.weight[job]:
            tail = deadline - max(job_end[job], shop.due[job]) - budget // shop.weight[job]
            if tail > level[node].bound[TAIL]:
                level[node].bound[TAIL] = tail
                queued = enqueue(network, queued, node, wide(TAIL))
    return True, queued
