"""The non-delay builder for any shop: of the operations that can start first, the most urgent.

Each machine holds a bid for the operation that it would start next. The lowest bid wins if it
still stands, and otherwise that machine alone bids again.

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


class Auction(NamedTuple):
    front: Front
    rank: Times
    # Machine k's waiting operations, most urgent first, are queue[queue_first[k] : queue_stop[k]].
    queue: Indices
    queue_first: Indices
    queue_stop: Indices
    bid: Times
    bid_operation: Indices
    next_on_route: Indices
    # The operations in the order in which they were started.
    sequence: Indices


def new_auction(shop: Shop) -> Auction:
    operations, machines = len(shop.job), len(shop.period)
    return Auction(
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
    shop: Shop, auction: Auction, order: Indices, starts: Times, kept: int, patience: int
) -> int:
    """Build by priority. The first `kept` operations keep the start times that they have."""
    _open_auction(shop, auction, order, starts, kept, patience)
    placed = kept
    while placed < len(order):
        machine = _lowest_bidder(auction.bid)
        operation = auction.bid_operation[machine]
        start = earliest_start(shop, auction.front, operation)
        if _price(auction, operation, start) == auction.bid[machine]:
            place(shop, auction.front, operation, start)
            starts[operation] = start
            auction.sequence[placed] = operation
            placed += 1
            _withdraw(auction, machine, operation)
            _offer_job(shop, auction, operation)
        _bid_again(shop, auction, machine)
    return cost_of(shop, auction.front.job_ready)


@inline
def _open_auction(
    shop: Shop, auction: Auction, order: Indices, starts: Times, kept: int, patience: int
) -> None:
    clear_front(shop, auction.front)
    copy(shop.job_first[:-1], auction.next_on_route)
    for position in range(kept):
        operation = auction.sequence[position] = order[position]
        place(shop, auction.front, operation, starts[operation])
        auction.rank[operation] = DONE
        auction.next_on_route[shop.job[operation]] += 1
    copy(shop.machine_first[:-1], auction.queue_first)
    copy(shop.machine_first[:-1], auction.queue_stop)
    for position in range(kept, len(order)):
        operation = order[position]
        auction.rank[operation] = position * patience
        auction.queue[auction.queue_stop[shop.machine[operation]]] = operation
        auction.queue_stop[shop.machine[operation]] += 1
    fill(auction.bid, NEVER)
    for machine in range(len(auction.bid)):
        _bid_again(shop, auction, machine)


@inline
def _price(auction: Auction, operation: int, start: int) -> int:
    return int(start * len(auction.rank) + auction.rank[operation])


@inline
def _lowest_bidder(bids: Times) -> int:
    winner, lowest = 0, bids[0]
    for machine in range(1, len(bids)):
        if bids[machine] < lowest:
            winner, lowest = machine, bids[machine]
    return winner


@inline
def _bid_again(shop: Shop, auction: Auction, machine: int) -> None:
    bid, machine_ready = NEVER, auction.front.machine_ready[machine]
    for slot in range(auction.queue_first[machine], auction.queue_stop[machine]):
        operation = auction.queue[slot]
        if _price(auction, operation, machine_ready) >= bid:
            break
        job = shop.job[operation]
        if _price(auction, operation, auction.front.job_ready[job]) >= bid:
            continue
        if shop.routed and operation != auction.next_on_route[job]:
            continue
        price = _price(auction, operation, earliest_start(shop, auction.front, operation))
        if price < bid:
            bid = price
            auction.bid_operation[machine] = operation
    auction.bid[machine] = bid


@inline
def _withdraw(auction: Auction, machine: int, operation: int) -> None:
    """Take an operation out of its queue by closing up the more urgent ones."""
    auction.rank[operation] = DONE
    slot = auction.queue_first[machine]
    carried = auction.queue[slot]
    while carried != operation:
        slot += 1
        carried, auction.queue[slot] = auction.queue[slot], carried
    auction.queue_first[machine] += 1


@inline
def _offer_job(shop: Shop, auction: Auction, started: int) -> None:
    """Lower the bids that a job's move makes cheaper: on a route, or by a transport shortcut."""
    job = shop.job[started]
    first, stop = shop.job_first[job], shop.job_first[job + 1]
    if shop.routed:
        first = auction.next_on_route[job] = started + 1
        stop = min(stop, started + 2)
    elif not shop.has_transport:
        return
    for operation in range(first, stop):
        machine = shop.machine[operation]
        soonest = _price(auction, operation, auction.front.job_ready[job])
        if auction.rank[operation] != DONE and soonest < auction.bid[machine]:
            price = _price(auction, operation, earliest_start(shop, auction.front, operation))
            if price < auction.bid[machine]:
                auction.bid[machine], auction.bid_operation[machine] = price, operation


@kernel
def non_delay_each(
    shop: Shop, auction: Auction, orders: Indices, starts: Times, costs: Times
) -> None:
    for row in range(len(orders)):
        costs[row] = build_non_delay(shop, auction, orders[row], starts, 0, 1)
