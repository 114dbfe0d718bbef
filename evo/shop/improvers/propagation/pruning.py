"""What the orders chosen so far imply for a network's bounds, and for its other pairs."""

from evo.kernels.arrays import Times
from evo.kernels.bits import lowest_bit
from evo.kernels.jit import inline
from evo.shop.improvers.propagation.network import (
    FIELDS,
    HEAD,
    PUSHES,
    QUEUE,
    TAIL,
    UNDECIDED,
    Network,
    decide,
    enqueue,
)
from evo.shop.model.arrays import Shop
from evo.shop.timing.rules import fit_window, fit_window_backward, job_cost

# A cycle of short operations under a far deadline would take ages to push its way to a failure.
MOST_PUSHES = 200_000


@inline
def propagate(
    shop: Shop, network: Network, level: Times, deadline: int, end: int
) -> tuple[bool, int]:
    """Work off the queue of raised bounds. Returns whether all still fits, and the work done."""
    done, culprit = 0, -1
    while done < end and culprit < 0 and done < MOST_PUSHES:
        bound = network.queue[done & (QUEUE - 1)]
        network.queued[bound] = False
        done += 1
        node, side = bound >> 1, bound & 1
        length, own = network.length[node], FIELDS * node + side
        if shop.has_breaks:
            machine, last = shop.machine[network.operation[node]], deadline - length
            if side == HEAD:
                level[own] = fit_window(shop, machine, level[own], length)
            else:
                level[own] = last - fit_window_backward(shop, machine, last - level[own], length)
        reach = level[own] + length
        room = deadline - reach
        if level[FIELDS * node + 1 - side] > room:
            culprit = node

        slots = level[FIELDS * node + PUSHES + side]
        while slots and culprit < 0:
            slot = lowest_bit(slots)
            slots &= slots - 1
            other = network.neighbour[node, slot]
            lag = network.lag[node, slot, side] if shop.has_transport else 0
            if level[FIELDS * other + side] < reach + lag:
                level[FIELDS * other + side] = reach + lag
                end = enqueue(network, end, 2 * other + side)
                if lag + network.length[other] + level[FIELDS * other + 1 - side] > room:
                    culprit = other

        slots = level[FIELDS * node + UNDECIDED]
        while slots and culprit < 0:
            slot = lowest_bit(slots)
            slots &= slots - 1
            other = network.neighbour[node, slot]
            lag = network.lag[node, slot, side] if shop.has_transport else 0
            opposite = level[FIELDS * other + 1 - side]
            if lag + network.length[other] + opposite > room:
                decide(network, level, node, slot, 1 - side)
                lag = network.lag[node, slot, 1 - side] if shop.has_transport else 0
                if level[FIELDS * other + side] + network.length[other] + lag > level[own]:
                    end = enqueue(network, end, 2 * other + side)
                if level[FIELDS * node + 1 - side] + length + lag > opposite:
                    end = enqueue(network, end, 2 * node + 1 - side)
        if culprit >= 0:
            network.weight[node] += 1.0
            network.weight[culprit] += 1.0
    for left in range(done, end):
        network.queued[network.queue[left & (QUEUE - 1)]] = False
    return culprit < 0, done


@inline
def share_budget(
    shop: Shop, network: Network, level: Times, deadline: int, budget: int
) -> tuple[bool, int]:
    """No job may end later than the budget allows if all others end as early as they can.

    Returns whether the budget holds, and the number of tails raised, which are in the queue.
    """
    nodes, job_end, raised = len(level) // FIELDS, network.job_end, 0
    for node in range(nodes):
        job_end[shop.job[network.operation[node]]] = 0
    for node in range(nodes):
        if network.may_end_job[node]:
            job = shop.job[network.operation[node]]
            end = level[FIELDS * node + HEAD] + network.length[node]
            end = max(end, job_end[job], network.job_floor[job])
            budget -= job_cost(shop, job, end) - job_cost(shop, job, job_end[job])
            job_end[job] = end
    if budget < 0:
        return False, 0
    for node in range(nodes):
        job = shop.job[network.operation[node]]
        if network.may_end_job[node] and shop.weight[job]:
            tail = deadline - max(job_end[job], shop.due[job]) - budget // shop.weight[job]
            if tail > level[FIELDS * node + TAIL]:
                level[FIELDS * node + TAIL] = tail
                raised = enqueue(network, raised, 2 * node + TAIL)
    return True, raised
