"""Annealing on the priorities that the non-delay builder follows.

The priorities are the current order of start, so a rebuilt schedule stays close to the old one.
All that starts before the first change stays as it is, and is not built again.
"""

import math
from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Indices, Times, copy, move
from evo.kernels.dispatch import by_workspace
from evo.kernels.jit import inline, kernel
from evo.kernels.random import Stream, below, uniform
from evo.shop.model.arrays import Shop
from evo.shop.parts import Improver, Search, parameter, require_free_machine_orders
from evo.shop.problem import CLASSIC_FEATURES, Problem, Schedule
from evo.shop.timing.dense import Floor, build_dense, is_dense, new_floor
from evo.shop.timing.non_delay import Auction, build_non_delay, new_auction
from evo.shop.timing.orders import sort_by_start
from evo.shop.timing.rules import follow_routes

TRIAL, CURRENT, BEST = range(3)

_JOB_MOVE_SHARE = 0.4
# On average an operation passes this many rivals, and a job this many rounds of operations.
_REACH = 5
_COOLING = 0.1
# Calls that follow the priorities strictly make every schedule reachable, whatever it waits for.
_STRICT_SHARE = 0.1


class PrioritySearch(Improver):
    """Move an operation or a whole job in the priority order, and build the rest again."""

    features = CLASSIC_FEATURES
    moves: int = parameter(500, "Moves in a call.", low=1)
    delay: float = parameter(
        0.1, "How long a machine may wait for a more urgent job, in mean times.", low=0, high=1000
    )
    temperature: float = parameter(
        0.003, "A typical worsening accepted at first, in mean times for each job.", low=0
    )

    def check(self, problem: Problem) -> None:
        require_free_machine_orders(problem)

    def improve(self, schedule: Schedule, search: Search) -> Schedule:
        problem, shop = search.problem, search.problem.shop
        order = problem.order_of(schedule)
        walk = Walk(
            orders=np.tile(order, (2, 1)),
            starts=np.tile(schedule, (3, 1)),
            costs=np.full(3, problem.cost(schedule)),
            unrouted=order,
            cursor=np.zeros(problem.jobs, np.int32),
        )
        fast_path = not self.delay and problem.derived(is_dense)
        workspace = problem.derived(new_floor) if fast_path else problem.derived(new_auction)
        stream, patience = search.stream(), self._draw_patience(search)
        affected = 1 if shop.is_makespan else shop.weight.sum()
        hot = self.temperature * search.rng.lognormal() * float(shop.length.mean() * affected)
        cooling = _COOLING ** (1 / self.moves)
        for batch in search.batches(self.moves, 100 * problem.operations):
            temperature = hot * cooling**batch.start
            _anneal(shop, workspace, stream, walk, len(batch), patience, temperature, cooling)
            search.evaluations += len(batch)
            if walk.costs[BEST] < search.best_cost:
                search.offer(walk.starts[BEST])
        return np.array(walk.starts[BEST])

    def _draw_patience(self, search: Search) -> int:
        problem, strict = search.problem, NEVER // 4 // search.problem.operations
        if self.delay and search.rng.random() < _STRICT_SHARE:
            return strict
        delay = self.delay * search.rng.lognormal(sigma=0.7) * problem.shop.length.mean()
        rounds = problem.operations / min(problem.jobs, problem.machines)
        return min(strict, 1 + int(delay * rounds))


class Walk(NamedTuple):
    # A row each for the trial, the current and, but for its order, the best schedule.
    orders: Indices
    starts: Times
    costs: Times
    unrouted: Indices
    cursor: Indices


def _by_auction(
    auction: Auction, shop: Shop, order: Indices, starts: Times, kept: int, patience: int
) -> int:
    return build_non_delay(shop, auction, order, starts, kept, patience)


def _on_floor(floor: Floor, shop: Shop, order: Indices, starts: Times, kept: int, _: int) -> int:
    return build_dense(shop, floor, order, starts, kept)


_rebuild = by_workspace({Auction: _by_auction, Floor: _on_floor})


@kernel
def _anneal(
    shop: Shop,
    workspace: Auction | Floor,
    stream: Stream,
    walk: Walk,
    moves: int,
    patience: int,
    temperature: float,
    cooling: float,
) -> None:
    orders, starts, costs, trial = walk.orders, walk.starts, walk.costs, walk.orders[TRIAL]
    for _ in range(moves):
        copy(orders[CURRENT], trial)
        first = below(stream, len(trial))
        if uniform(stream) < _JOB_MOVE_SHARE:
            first = _shift_job(shop, stream, trial, first)
        else:
            _pass_rivals(shop, stream, trial, first)
        if shop.routed:
            copy(trial, walk.unrouted)
            follow_routes(shop, walk.unrouted, trial, walk.cursor)
        copy(starts[CURRENT], starts[TRIAL])
        cost = _rebuild(workspace, shop, trial, starts[TRIAL], first, patience)
        if cost - costs[CURRENT] <= -temperature * math.log(1 - uniform(stream)):
            costs[CURRENT] = cost
            copy(starts[TRIAL], starts[CURRENT])
            copy(workspace.sequence, orders[CURRENT])
            sort_by_start(shop, orders[CURRENT], starts[CURRENT])
            if cost < costs[BEST]:
                costs[BEST] = cost
                copy(starts[TRIAL], starts[BEST])
        temperature *= cooling


@inline
def _pass_rivals(shop: Shop, stream: Stream, order: Indices, first: int) -> None:
    """Reverse the order of the operation at `first` and a later one of its job or machine."""
    resource = shop.job if not shop.routed and below(stream, 2) else shop.machine
    rival = first
    for position in range(first + 1, len(order)):
        if resource[order[position]] == resource[order[first]]:
            rival = position
            if not below(stream, _REACH):
                break
    source, target = (rival, first) if below(stream, 2) else (first, rival)
    move(order, source, target)


@inline
def _shift_job(shop: Shop, stream: Stream, order: Indices, first: int) -> int:
    """Move what is left of a job earlier or later. Returns the first position that changes."""
    job, abreast = shop.job[order[first]], min(len(shop.release), len(shop.period))
    distance = 1 + int(-math.log(1 - uniform(stream)) * _REACH * abreast)
    if below(stream, 2):
        latest = len(order) - 1
        for position in range(len(order) - 1, first - 1, -1):
            if shop.job[order[position]] == job:
                move(order, position, min(latest, position + distance))
                latest = min(latest, position + distance) - 1
        return first
    earliest = 0
    for position in range(first, len(order)):
        if shop.job[order[position]] == job:
            move(order, position, max(earliest, position - distance))
            earliest = max(earliest, position - distance) + 1
    return max(0, first - distance)
