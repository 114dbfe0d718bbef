"""Propagation search: look for a shorter schedule near a given one, or prove that there is none."""

from typing import NamedTuple

import numpy as np

from evo.improvers.pairs import EXHAUSTED, FOUND, solve_network
from evo.improvers.windows import Workspace, add_nodes, add_pairs, choose_window, new_workspace
from evo.kernels.arrays import Floats, Indices, Times
from evo.kernels.jit import inline, kernel
from evo.kernels.random import Stream, below, uniform
from evo.parts.part import parameter, require_free_machine_orders, require_makespan, require_plain
from evo.parts.protocols import Improver
from evo.parts.search import Search
from evo.shop.arrays import Shop
from evo.shop.builders.append import build_appending
from evo.shop.builders.orders import sort_by_start
from evo.shop.problem import Problem, Schedule

FREE, FRUITLESS, LEAP = range(3)

_WORK_PER_CALL = 30_000
# Up to this many operations, a share of the rounds opens every pair.
_SMALL_SHOP, _WHOLE_SHARE = 120, 0.25
# The other rounds free a subset or else a window of time, and give up sooner.
_FIRST_FREE, _FEWEST_FREE, _SUBSET_SHARE, _PARTIAL_FAILURES = 50, 10, 0.85, 0.15
_WEIGHT_KEPT = 0.85
# After a success, the next deadline skips this share of the way to the bound.
_LEAP = 0.3
_LONGEST_STRETCH = 16


class Propagation(Improver):
    """Reorders operations under a deadline just below the makespan; can prove optimality.

    A round frees all operations, a random subset or a window of time. What it frees grows when
    it holds nothing better, and shrinks when it is too hard.
    """

    patience: int = parameter(40, "Fruitless rounds after which a call returns.", low=1)
    failures: int = parameter(600, "Failures after which a round restarts.", low=1, high=10_000)

    def check(self, problem: Problem) -> None:
        require_makespan(problem)
        require_free_machine_orders(problem)
        require_plain(problem)

    def improve(self, schedule: Schedule, search: Search) -> Schedule:
        return self.reorder(schedule, search, np.empty((0, 0), np.int64))

    def reorder(self, schedule: Schedule, search: Search, rivals: Times) -> Schedule:
        """With two rows of positions in `rivals`, only the pairs that they disagree on are open."""
        problem = search.problem
        order = problem.order_of(schedule)
        counters = np.array([min(problem.operations, _FIRST_FREE), 0, 0], np.int64)
        walk = Walk(order, problem.build(order), np.ones(problem.operations), counters)
        # A proof needs one long round, so every 16th, 32nd ... generation tries longer.
        stretch = min(_LONGEST_STRETCH, max(1, (search.generation & -search.generation) // 8))
        stream, space = search.stream(), problem.derived(new_workspace)
        while True:
            rounds, proven = _search_rounds(
                problem.shop,
                space,
                stream,
                walk,
                rivals,
                search.bound,
                self.failures,
                stretch,
                self.patience,
            )
            search.evaluations += rounds
            cost = search.offer(walk.starts)
            if proven:
                search.prove(cost)
            if counters[FRUITLESS] >= self.patience or search.should_stop():
                return walk.starts


class Walk(NamedTuple):
    order: Indices
    starts: Times
    # How often each operation has been part of a failure.
    weight: Floats
    counters: Times


@kernel
def _search_rounds(
    shop: Shop,
    space: Workspace,
    stream: Stream,
    walk: Walk,
    rivals: Times,
    bound: int,
    failures: int,
    stretch: int,
    patience: int,
) -> tuple[int, bool]:
    """Search for some milliseconds. Returns the rounds made, and whether optimality is proven."""
    order, starts, counters, size = walk.order, walk.starts, walk.counters, len(walk.order)
    cost = build_appending(shop, space.front, order, starts)
    rounds = work = 0
    while work < _WORK_PER_CALL and cost > bound and counters[FRUITLESS] < patience:
        is_whole = len(rivals) > 0 or (size <= _SMALL_SHOP and uniform(stream) < _WHOLE_SHARE)
        free, leap = size if is_whole else counters[FREE], counters[LEAP]
        first, stop = _set_up_round(shop, space, stream, walk, rivals, free)
        window = order[first:stop]
        limit = failures * (0.5 + uniform(stream)) * (stretch if is_whole else _PARTIAL_FAILURES)
        outcome, spent = solve_network(space.network, len(window), cost - 1 - leap, int(limit))
        rounds, work = rounds + 1, work + spent + size
        counters[FRUITLESS], counters[LEAP] = counters[FRUITLESS] + 1, 0
        for node, operation in enumerate(window):
            walk.weight[operation] = space.network.weight[node]
        if outcome == FOUND:
            for node, operation in enumerate(window):
                starts[operation] = space.network.guide[node]
            sort_by_start(shop, window, starts)
            shorter = build_appending(shop, space.front, order, starts)
            sort_by_start(shop, order, starts)
            if shorter < cost:
                cost, counters[FRUITLESS] = shorter, 0
                counters[LEAP] = int(_LEAP * (cost - 1 - bound))
        elif leap:
            continue
        elif outcome == EXHAUSTED and (len(rivals) or len(window) == size <= free):
            counters[FRUITLESS] = patience
            return rounds, not len(rivals)
        elif not is_whole:
            step = (1 + free // 16) * (1 if outcome == EXHAUSTED else -1)
            counters[FREE] = min(size, max(_FEWEST_FREE, free + step))
    return rounds, False


@inline
def _set_up_round(
    shop: Shop, space: Workspace, stream: Stream, walk: Walk, rivals: Times, free: int
) -> tuple[int, int]:
    """Returns where in the order the window lies. Its operations are the network's nodes."""
    wanted = len(walk.order) if uniform(stream) < _SUBSET_SHARE else free
    first, stop = choose_window(shop, space, stream, walk.order, wanted)
    window = walk.order[first:stop]
    for node, operation in enumerate(window):
        # An operation of a subset has about three times the open pairs of one in a window.
        space.is_free[node] = len(window) <= free or 3 * below(stream, len(window)) < free
        space.network.weight[node] = 1 + _WEIGHT_KEPT * walk.weight[operation] + uniform(stream)
        space.network.guide[node] = walk.starts[operation]
    add_nodes(shop, space, walk.order, walk.starts, first, stop)
    add_pairs(shop, space, window, rivals)
    return first, stop
