"""Propagation search: look for a better schedule near a given one, or prove that there is none."""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Floats, Indices, Times
from evo.kernels.jit import inline, kernel
from evo.kernels.random import Stream, uniform
from evo.shop.improvers.propagation.pairs import EXHAUSTED, FOUND, solve_network
from evo.shop.improvers.propagation.windows import (
    Workspace,
    add_nodes,
    add_pairs,
    choose_free,
    choose_window,
    is_exact,
    new_workspace,
)
from evo.shop.model.arrays import Shop
from evo.shop.parts import Improver, Search, parameter, require_free_machine_orders
from evo.shop.problem import Problem, Schedule
from evo.shop.timing.append import build_appending
from evo.shop.timing.orders import sort_by_start

FREE, FRUITLESS, LEAP = range(3)

_WORK_PER_CALL = 30_000
_SMALL_SHOP = 120
_FIRST_FREE, _FEWEST_FREE = 50, 10
_WEIGHT_KEPT = 0.85
# After a success, the next deadline skips this share of the way to the bound. The bound of a sum
# is too far off for that, so there the next round asks for the same gain again.
_LEAP = 0.3
_LONGEST_STRETCH = 16


class Mix(NamedTuple):
    """The shares of the kinds of round."""

    # In a small shop, those that open every pair.
    whole: float
    # Of the others, those that free a subset instead of a window; of these, those of whole jobs.
    subsets: float
    of_jobs: float
    # How soon all but the first kind give up.
    failures: float


_FOR_MAKESPAN, _FOR_SUMS = Mix(0.25, 0.85, 0.0, 0.15), Mix(0.03, 0.25, 0.7, 0.3)


class Propagation(Improver):
    """Reorders operations under a limit just below the current cost; can prove optimality.

    A round frees all operations, a random subset or a window of time. What it frees grows when
    it holds nothing better, and shrinks when it is too hard.
    """

    patience: int = parameter(40, "Fruitless rounds after which a call returns.", low=1)
    failures: int = parameter(600, "Failures after which a round restarts.", low=1, high=10_000)

    def check(self, problem: Problem) -> None:
        require_free_machine_orders(problem)

    def improve(self, schedule: Schedule, search: Search) -> Schedule:
        return self.reorder(schedule, search, np.empty((0, 0), np.int64))

    def reorder(self, schedule: Schedule, search: Search, rivals: Times) -> Schedule:
        """With two rows of positions in `rivals`, only the pairs that they disagree on are open."""
        problem = search.problem
        order = problem.order_of(schedule)
        counters = np.array([min(problem.operations, _FIRST_FREE), 0, 0], np.int64)
        mix = _FOR_MAKESPAN if problem.shop.is_makespan else _FOR_SUMS
        walk = Walk(order, problem.build(order), np.ones(problem.operations), counters, mix)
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
                problem.instance.horizon,
                self.failures,
                stretch,
                self.patience,
            )
            search.evaluations += rounds
            cost = search.offer(walk.starts)
            if proven and problem.derived(is_exact):
                search.prove(cost)
            if counters[FRUITLESS] >= self.patience or search.should_stop():
                return walk.starts


class Walk(NamedTuple):
    order: Indices
    starts: Times
    # How often each operation has been part of a failure.
    weight: Floats
    counters: Times
    mix: Mix


@kernel
def _search_rounds(
    shop: Shop,
    space: Workspace,
    stream: Stream,
    walk: Walk,
    rivals: Times,
    bound: int,
    horizon: int,
    failures: int,
    stretch: int,
    patience: int,
) -> tuple[int, bool]:
    """Search for some milliseconds. Returns the rounds made, and whether optimality is proven."""
    order, starts, counters, size = walk.order, walk.starts, walk.counters, len(walk.order)
    cost = build_appending(shop, space.front, order, starts)
    rounds = work = 0
    while work < _WORK_PER_CALL and cost > bound and counters[FRUITLESS] < patience:
        is_whole = len(rivals) > 0 or (size <= _SMALL_SHOP and uniform(stream) < walk.mix.whole)
        free, leap = size if is_whole else counters[FREE], counters[LEAP]
        deadline = cost - 1 - leap if shop.is_makespan else horizon
        first, stop, stake = _set_up_round(shop, space, stream, walk, rivals, free, deadline)
        window = order[first:stop]
        limit = failures * (0.5 + uniform(stream)) * (stretch if is_whole else walk.mix.failures)
        outcome, spent = solve_network(
            shop, space.network, len(window), deadline, stake - 1 - leap, int(limit)
        )
        rounds, work = rounds + 1, work + spent + size
        counters[FRUITLESS], counters[LEAP] = counters[FRUITLESS] + 1, 0
        for node, operation in enumerate(window):
            walk.weight[operation] = space.network.weight[node]
        if outcome == FOUND:
            for node, operation in enumerate(window):
                starts[operation] = space.network.guide[node]
            sort_by_start(shop, window, starts)
            found = build_appending(shop, space.front, order, starts)
            sort_by_start(shop, order, starts)
            if found < cost:
                towards_bound = int(_LEAP * (found - 1 - bound))
                counters[LEAP] = towards_bound if shop.is_makespan else cost - found
                cost, counters[FRUITLESS] = found, 0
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
    shop: Shop,
    space: Workspace,
    stream: Stream,
    walk: Walk,
    rivals: Times,
    free: int,
    deadline: int,
) -> tuple[int, int, int]:
    """Returns where the window lies, whose operations are the nodes, and what its jobs cost."""
    wanted = len(walk.order) if uniform(stream) < walk.mix.subsets else free
    first, stop = choose_window(shop, space, stream, walk.order, wanted)
    window = walk.order[first:stop]
    of_jobs = walk.mix.of_jobs > 0 and uniform(stream) < walk.mix.of_jobs
    choose_free(shop, space, stream, window, free, of_jobs)
    for node, operation in enumerate(window):
        space.network.weight[node] = 1 + _WEIGHT_KEPT * walk.weight[operation] + uniform(stream)
        space.network.guide[node] = walk.starts[operation]
    stake = add_nodes(shop, space, walk.order, walk.starts, first, stop, deadline)
    add_pairs(shop, space, window, rivals)
    return first, stop, stake
