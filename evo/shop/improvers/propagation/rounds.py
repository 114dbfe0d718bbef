"""Rounds of large neighbourhood search: each frees some operations, and asks for a lower cost."""

from typing import Any, NamedTuple

import numpy as np

from evo.kernels.arrays import Floats, Indices, Times
from evo.kernels.jit import inline, kernel
from evo.kernels.random import Stream, uniform
from evo.shop.improvers.propagation.pairs import EXHAUSTED, FOUND, Limits, solve_network
from evo.shop.improvers.propagation.windows import (
    Window,
    Workspace,
    add_nodes,
    add_pairs,
    choose_free,
    choose_window,
)
from evo.shop.model.arrays import Shop
from evo.shop.model.records import record
from evo.shop.timing.append import build_appending
from evo.shop.timing.orders import sort_by_start

# The constants come from trials on generated shops.
# A kernel call returns after this many pushes, or a few milliseconds.
_WORK_PER_CALL = 30_000
# Only shops of up to this many operations get whole rounds, which free every operation.
_SMALL_SHOP = 120
# How many operations a round frees at first and at least. The number moves by one part in this
# many.
_FIRST_FREE, _FEWEST_FREE, _FREE_STEP = 50, 10, 16
# The share of its weight that an operation takes into the next round.
_WEIGHT_KEPT = 0.85
# After a success, the next deadline skips this share of the way to the bound. The bound of a sum
# is too far off for that, so there the next round asks for the same gain again.
_LEAP_SHARE = 0.3


class Shares(NamedTuple):
    """How often each kind of round is taken."""

    # Of all rounds in a small shop, the whole ones.
    whole: float
    # Of the others, those that free a random subset instead of a window of time.
    subsets: float
    # Of these, those whose subset consists of whole jobs.
    of_jobs: float


class Rules(NamedTuple):
    shares: Shares
    # About how many failures a whole round, and any other, may meet.
    whole_failures: float
    partial_failures: float
    # Fruitless rounds after which the search ends.
    patience: int
    # No schedule costs less than `bound`, and some best one ends by `horizon`.
    bound: int
    horizon: int
    # Empty, or a row for each of two parents with the positions of its operations. Then just the
    # pairs that they disagree on are open.
    parents: Times


# The next round frees `free` operations, and asks to gain `leap` more than one tick. `fruitless`
# counts the rounds since the last gain.
_PROGRESS = record("free", "leap", "fruitless")


class Incumbent(NamedTuple):
    """The schedule at hand, and what the search has learnt about it."""

    # The operations in order of their starts.
    order: Indices
    starts: Times
    # How often each operation has been part of a failure.
    weight: Floats
    progress: Any  # _PROGRESS


def new_incumbent(order: Indices, starts: Times) -> Incumbent:
    progress = np.zeros(1, _PROGRESS)[0]
    progress["free"] = min(len(order), _FIRST_FREE)
    return Incumbent(order, starts, np.ones(len(order)), progress)


@kernel
def search_rounds(
    shop: Shop, space: Workspace, stream: Stream, rules: Rules, incumbent: Incumbent
) -> tuple[int, bool]:
    """Search for some milliseconds. Returns the rounds made, and whether nothing can be better.

    That is known when a round that left every pair open, and asked to gain just one tick, has tried
    everything.
    """
    order, starts, progress = incumbent.order, incumbent.starts, incumbent.progress
    size, has_parents = len(order), len(rules.parents) > 0
    cost = build_appending(shop, space.front, order, starts)
    rounds = work = 0
    while work < _WORK_PER_CALL and cost > rules.bound and progress.fruitless < rules.patience:
        is_whole = has_parents or (size <= _SMALL_SHOP and uniform(stream) < rules.shares.whole)
        free, leap = size if is_whole else progress.free, progress.leap
        first, stop = _choose_operations(shop, space, stream, rules.shares, incumbent, free)
        window, operations = Window(order, starts, first, stop), order[first:stop]
        deadline = cost - 1 - leap if shop.is_makespan else rules.horizon
        budget = add_nodes(shop, space, window, deadline) - 1 - leap
        add_pairs(shop, space, operations, rules.parents)
        failures = rules.whole_failures if is_whole else rules.partial_failures
        limits = Limits(deadline, budget, int(failures * (0.5 + uniform(stream))))
        outcome, spent = solve_network(shop, space.network, len(operations), limits)

        rounds, work = rounds + 1, work + spent + size
        progress.fruitless, progress.leap = progress.fruitless + 1, 0
        for node, operation in enumerate(operations):
            incumbent.weight[operation] = space.network.nodes[node].weight
        if outcome == FOUND:
            found = _take_schedule(shop, space, window)
            if found < cost:
                towards_bound = int(_LEAP_SHARE * (found - 1 - rules.bound))
                progress.leap = towards_bound if shop.is_makespan else cost - found
                cost, progress.fruitless = found, 0
        elif leap:
            continue
        elif outcome == EXHAUSTED and (has_parents or len(operations) == size <= free):
            progress.fruitless = rules.patience
            return rounds, not has_parents
        elif not is_whole:
            step = (1 + free // _FREE_STEP) * (1 if outcome == EXHAUSTED else -1)
            progress.free = min(size, max(_FEWEST_FREE, free + step))
    return rounds, False


@inline
def _choose_operations(
    shop: Shop, space: Workspace, stream: Stream, shares: Shares, incumbent: Incumbent, free: int
) -> tuple[int, int]:
    """Choose a round's window and its free operations, and give the nodes their weights."""
    wanted = len(incumbent.order) if uniform(stream) < shares.subsets else free
    first, stop = choose_window(shop, space, stream, incumbent.order, wanted)
    operations = incumbent.order[first:stop]
    of_jobs = shares.of_jobs > 0 and uniform(stream) < shares.of_jobs
    choose_free(shop, space, stream, operations, free, of_jobs)
    for node, operation in enumerate(operations):
        remembered = _WEIGHT_KEPT * incumbent.weight[operation]
        space.network.nodes[node].weight = 1 + remembered + uniform(stream)
    return first, stop


@inline
def _take_schedule(shop: Shop, space: Workspace, window: Window) -> int:
    """Put the window's operations in the order that was found, and return the new cost."""
    operations = window.order[window.first : window.stop]
    for node, operation in enumerate(operations):
        window.starts[operation] = space.network.nodes[node].start
    sort_by_start(shop, operations, window.starts)
    cost = build_appending(shop, space.front, window.order, window.starts)
    sort_by_start(shop, window.order, window.starts)
    return cost
