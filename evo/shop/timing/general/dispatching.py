"""Dispatching: of the options that may come next, place the one with the lowest price.

The price is the start, plus whatever a `Policy` adds to it. With nothing added, and ties broken
by an order, this is the non-delay builder.

Each machine remembers the cheapest option in its queue, as its bid. Placing an operation seldom
makes another machine's options cheaper, so a bid is only worked out again when it wins.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Flags, Floats, Indices, Times, fill
from evo.kernels.jit import inline, kernel, routine
from evo.kernels.widening import flag, wide
from evo.shop.model.plant import Plant
from evo.shop.model.records import NONE, Table
from evo.shop.timing.costs import cost_of_state
from evo.shop.timing.general.append import Workspace, feasible_order, new_workspace
from evo.shop.timing.placement import changeover, clear_state, commit, distance, place
from evo.shop.timing.precedence import advance, allowed_options, begin_jobs
from evo.shop.timing.solutions import clear_solution, write_option

# A machine's queue ends before slot `stop`. Its bid is an `option` with its `price` and `rank`.
BID = np.dtype([("price", float), ("rank", int), ("option", int), ("stop", int)], align=True)


class Policy(NamedTuple):
    """An option's price is start + handicap + the rates times its span, changeover and distance."""

    choices: Indices
    # For each option, and never negative.
    handicaps: Floats
    # For each operation. Of equal prices, the lower rank wins.
    ranks: Times
    span_rate: float = 0.0
    changeover_rate: float = 0.0
    distance_rate: float = 0.0
    # Rank by how long the job has waited instead.
    first_come: bool = False
    # Take the best rank of all that could start on the winner's machine before the winner ends.
    active: bool = False


class Dispatcher(NamedTuple):
    work: Workspace
    bids: Table  # BID
    # The options whose job is free to go on, machine by machine. Placed ones leave when next seen.
    queues: Times
    is_placed: Flags
    # For the non-delay builder's policy.
    no_handicaps: Floats
    ranks: Times


def new_dispatcher(plant: Plant) -> Dispatcher:
    return Dispatcher(
        work=new_workspace(plant),
        bids=np.zeros(len(plant.machines), BID),
        queues=np.zeros(len(plant.options), np.int64),
        is_placed=np.zeros(len(plant.operations), np.bool_),
        no_handicaps=np.zeros(len(plant.options)),
        ranks=np.zeros(len(plant.operations), np.int64),
    )


@kernel
def dispatch(
    plant: Plant, dispatcher: Dispatcher, policy: Policy, solution: Times, placed: int, wanted: int
) -> tuple[int, int]:
    """Go on from `placed` operations to at least `wanted`, or to all.

    Returns their number, and the cost if they ran out before `wanted`, or else NEVER. They are
    listed in `dispatcher.work.operations`.
    """
    work, bids = dispatcher.work, dispatcher.bids
    if not placed:
        clear_solution(plant, solution)
        _open(plant, dispatcher, policy)
    while True:
        machine = _lowest_bidder(bids)
        option = bids[machine].option
        if option == NONE:
            return placed, cost_of_state(plant, work.state, work.completions)
        if placed >= wanted:
            return placed, NEVER
        if _still_stands(plant, dispatcher, policy, machine):
            if policy.active:
                option = _most_urgent_rival(plant, dispatcher, policy, option)
            operation = plant.options[option].operation
            # A permutation shop takes the whole job, whose operations have one option each.
            stop = work.progress.jobs[plant.options[option].job].stop
            for each in range(operation, stop if plant.permutation else operation + 1):
                option = option if each == operation else plant.operations[each].first_option
                write_option(plant, solution, option, _start(plant, dispatcher, policy, option))
                work.operations[placed] = each
                placed += 1
        _bid_again(plant, dispatcher, policy, machine)


@routine
def _open(plant: Plant, dispatcher: Dispatcher, policy: Policy) -> None:
    clear_state(plant, dispatcher.work.state)
    begin_jobs(plant, dispatcher.work.progress, policy.choices)
    fill(dispatcher.is_placed, False)
    for machine in range(len(plant.machines)):
        bid = dispatcher.bids[machine]
        bid.price, bid.option, bid.stop = np.inf, NONE, plant.machines[machine].first_slot
    for job in range(len(plant.jobs)):
        if not dispatcher.work.progress.jobs[job].waits:
            _offer_job(plant, dispatcher, policy, job, flag(True))


@inline
def _start(plant: Plant, dispatcher: Dispatcher, policy: Policy, option: int) -> int:
    """Place an option, offer what that frees, and return its start."""
    work, job = dispatcher.work, plant.options[option].job
    start, end = place(plant, work.state, option)
    commit(plant, work.state, option, start, end)
    dispatcher.is_placed[plant.options[option].operation] = True
    for slot in range(advance(plant, work.progress, job, wide(0))):
        _offer_job(plant, dispatcher, policy, work.progress.freed[slot], flag(True))
    # In an open shop the job's options are all queued, but transport may make one cheaper now.
    if plant.routed or plant.has_transport:
        _offer_job(plant, dispatcher, policy, job, plant.routed)
    return start


@routine
def _offer_job(
    plant: Plant, dispatcher: Dispatcher, policy: Policy, job: int, is_new: bool
) -> None:
    """Let the options that a job can go on with bid, and queue them if they are new."""
    progress = dispatcher.work.progress.jobs[job]
    first = progress.next if plant.routed else progress.first
    for operation in range(first, min(first + 1, progress.stop) if plant.routed else progress.stop):
        if dispatcher.is_placed[operation]:
            continue
        first_option, stop_option = allowed_options(plant, operation, policy.choices[operation])
        for option in range(first_option, stop_option):
            bid = dispatcher.bids[plant.options[option].machine]
            if is_new:
                dispatcher.queues[bid.stop] = option
                bid.stop += 1
            _consider(plant, dispatcher, policy, option)


@routine
def _bid_again(plant: Plant, dispatcher: Dispatcher, policy: Policy, machine: int) -> None:
    bid, kept = dispatcher.bids[machine], plant.machines[machine].first_slot
    bid.price, bid.option = np.inf, NONE
    for slot in range(kept, bid.stop):
        option = dispatcher.queues[slot]
        if not dispatcher.is_placed[plant.options[option].operation]:
            dispatcher.queues[kept] = option
            kept += 1
            _consider(plant, dispatcher, policy, option)
    bid.stop = kept


@inline
def _consider(plant: Plant, dispatcher: Dispatcher, policy: Policy, option: int) -> None:
    """Make an option its machine's bid if it is cheaper."""
    given, state = plant.options[option], dispatcher.work.state
    bid = dispatcher.bids[given.machine]
    soonest = max(state.jobs[given.job].end, state.machines[given.machine].end)
    if soonest + policy.handicaps[option] > bid.price:
        return
    price, rank = (
        _price(plant, dispatcher, policy, option),
        _rank(plant, dispatcher, policy, option),
    )
    if price < bid.price or (price == bid.price and rank < bid.rank):
        bid.price, bid.rank, bid.option = price, rank, option


@inline
def _price(plant: Plant, dispatcher: Dispatcher, policy: Policy, option: int) -> float:
    state = dispatcher.work.state
    start, end = place(plant, state, option)
    previous = state.machines[plant.options[option].machine].last
    price = start + policy.handicaps[option] + policy.span_rate * (end - start)
    price += policy.changeover_rate * changeover(plant, previous, option)
    return float(price + policy.distance_rate * distance(plant, option, start))


@inline
def _rank(plant: Plant, dispatcher: Dispatcher, policy: Policy, option: int) -> int:
    given = plant.options[option]
    if policy.first_come:
        return int(max(plant.jobs[given.job].release, dispatcher.work.state.jobs[given.job].end))
    return int(policy.ranks[given.operation])


@inline
def _lowest_bidder(bids: Table) -> int:
    winner = 0
    for machine in range(1, len(bids)):
        bid, best = bids[machine], bids[winner]
        if bid.price < best.price or (bid.price == best.price and bid.rank < best.rank):
            winner = machine
    return winner


@routine
def _still_stands(plant: Plant, dispatcher: Dispatcher, policy: Policy, machine: int) -> bool:
    bid = dispatcher.bids[machine]
    return bool(
        not dispatcher.is_placed[plant.options[bid.option].operation]
        and _price(plant, dispatcher, policy, bid.option) == bid.price
        and _rank(plant, dispatcher, policy, bid.option) == bid.rank
    )


@routine
def _most_urgent_rival(plant: Plant, dispatcher: Dispatcher, policy: Policy, winner: int) -> int:
    """The choice from the conflict set of Giffler and Thompson (1960)."""
    machine, state = plant.options[winner].machine, dispatcher.work.state
    _, end = place(plant, state, winner)
    for slot in range(plant.machines[machine].first_slot, dispatcher.bids[machine].stop):
        option = dispatcher.queues[slot]
        if dispatcher.is_placed[plant.options[option].operation]:
            continue
        rank = _rank(plant, dispatcher, policy, option)
        if rank < _rank(plant, dispatcher, policy, winner) and place(plant, state, option)[0] < end:
            winner = option
    return winner


def non_delay_each(
    plant: Plant,
    dispatcher: Dispatcher,
    orders: Indices,
    choices: Indices,
    solution: Times,
    costs: Times,
) -> None:
    """Of the options that can start first, place the one whose operation is first in the order."""
    for row, order in enumerate(orders):
        feasible = feasible_order(plant, dispatcher.work, order, choices[row])
        dispatcher.ranks[feasible] = np.arange(len(feasible))
        policy = Policy(choices[row], dispatcher.no_handicaps, dispatcher.ranks)
        costs[row] = dispatch(plant, dispatcher, policy, solution, 0, NEVER)[1]
