"""The non-delay builder for classic shops: of the operations that can start first, the most urgent.

An operation's price is one number that orders by start and then by urgency. Each machine remembers
the lowest price in its queue, as its bid. The lowest bid wins if its price is still the same, and
otherwise that machine alone bids again.

A `patience` above 1 lets a machine wait for a more urgent operation: a lead of k places in the
priority order is worth k * patience / (number of operations) ticks of delay.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Indices, Times, copy, fill
from evo.kernels.jit import inline, kernel, routine
from evo.shop.model.arrays import Shop
from evo.shop.timing.append import Front, clear_front, earliest_start, new_front, place
from evo.shop.timing.rules import cost_of

DONE = -1


class Queues(NamedTuple):
    front: Front
    # Each operation's place in the priority order times the patience, or DONE.
    rank: Times
    # Machine k's waiting operations, most urgent first, are queue[queue_first[k] : queue_stop[k]].
    queue: Indices
    queue_first: Indices
    queue_stop: Indices
    # For each machine, its lowest price and the operation that has it.
    bid: Times
    bid_operation: Indices
    next_on_route: Indices
    # The operations in the order in which they were started.
    sequence: Indices


def new_queues(shop: Shop) -> Queues:
    operations, machines = len(shop.job), len(shop.period)
    return Queues(
        front=new_front(shop),
        rank=np.zeros(operations, np.int64),
        queue=np.zeros(operations, np.int32),
        queue_first=np.zeros(machines, np.int32),
        queue_stop=np.zeros(machines, np.int32),
        bid=np.zeros(machines, np.int64),
        bid_operation=np.zeros(machines, np.int32),
        next_on_route=np.zeros(len(shop.release), np.int32),
        sequence=np.zeros(operations, np.int32),
    )


@routine
def build_non_delay(
    shop: Shop, queues: Queues, order: Indices, starts: Times, kept: int, patience: int
) -> int:
    """Build by priority. The first `kept` operations keep the start times that they have."""
    _open_queues(shop, queues, order, starts, kept, patience)
    placed = kept
    while placed < len(order):
        machine = _lowest_bidder(queues.bid)
        operation = queues.bid_operation[machine]
        start = earliest_start(shop, queues.front, operation)
        if _price(queues, operation, start) == queues.bid[machine]:
            place(shop, queues.front, operation, start)
            starts[operation] = start
            queues.sequence[placed] = operation
            placed += 1
            _withdraw(queues, machine, operation)
            _offer_job(shop, queues, operation)
        _bid_again(shop, queues, machine)
    return cost_of(shop, queues.front.job_ready)


@inline
def _open_queues(
    shop: Shop, queues: Queues, order: Indices, starts: Times, kept: int, patience: int
) -> None:
    clear_front(shop, queues.front)
    copy(shop.job_first[:-1], queues.next_on_route)
    for position in range(kept):
        operation = queues.sequence[position] = order[position]
        place(shop, queues.front, operation, starts[operation])
        queues.rank[operation] = DONE
        queues.next_on_route[shop.job[operation]] += 1
    copy(shop.machine_first[:-1], queues.queue_first)
    copy(shop.machine_first[:-1], queues.queue_stop)
    for position in range(kept, len(order)):
        operation = order[position]
        queues.rank[operation] = position * patience
        queues.queue[queues.queue_stop[shop.machine[operation]]] = operation
        queues.queue_stop[shop.machine[operation]] += 1
    fill(queues.bid, NEVER)
    for machine in range(len(queues.bid)):
        _bid_again(shop, queues, machine)


@inline
def _price(queues: Queues, operation: int, start: int) -> int:
    return int(start * len(queues.rank) + queues.rank[operation])


@inline
def _lowest_bidder(bids: Times) -> int:
    winner, lowest = 0, bids[0]
    for machine in range(1, len(bids)):
        if bids[machine] < lowest:
            winner, lowest = machine, bids[machine]
    return winner


@inline
def _bid_again(shop: Shop, queues: Queues, machine: int) -> None:
    bid, machine_ready = NEVER, queues.front.machine_ready[machine]
    for slot in range(queues.queue_first[machine], queues.queue_stop[machine]):
        operation = queues.queue[slot]
        if _price(queues, operation, machine_ready) >= bid:
            break
        job = shop.job[operation]
        if _price(queues, operation, queues.front.job_ready[job]) >= bid:
            continue
        if shop.routed and operation != queues.next_on_route[job]:
            continue
        price = _price(queues, operation, earliest_start(shop, queues.front, operation))
        if price < bid:
            bid = price
            queues.bid_operation[machine] = operation
    queues.bid[machine] = bid


@inline
def _withdraw(queues: Queues, machine: int, operation: int) -> None:
    """Take an operation out of its queue by closing up the more urgent ones."""
    queues.rank[operation] = DONE
    slot = queues.queue_first[machine]
    carried = queues.queue[slot]
    while carried != operation:
        slot += 1
        carried, queues.queue[slot] = queues.queue[slot], carried
    queues.queue_first[machine] += 1


@inline
def _offer_job(shop: Shop, queues: Queues, started: int) -> None:
    """Lower the bids that a job's move makes cheaper: on a route, or by a transport shortcut."""
    job = shop.job[started]
    first, stop = shop.job_first[job], shop.job_first[job + 1]
    if shop.routed:
        first = queues.next_on_route[job] = started + 1
        stop = min(stop, started + 2)
    elif not shop.has_transport:
        return
    for operation in range(first, stop):
        machine = shop.machine[operation]
        soonest = _price(queues, operation, queues.front.job_ready[job])
        if queues.rank[operation] != DONE and soonest < queues.bid[machine]:
            price = _price(queues, operation, earliest_start(shop, queues.front, operation))
            if price < queues.bid[machine]:
                queues.bid[machine], queues.bid_operation[machine] = price, operation


@kernel
def non_delay_each(
    shop: Shop, queues: Queues, orders: Indices, starts: Times, costs: Times
) -> None:
    for row in range(len(orders)):
        costs[row] = build_non_delay(shop, queues, orders[row], starts, 0, 1)
