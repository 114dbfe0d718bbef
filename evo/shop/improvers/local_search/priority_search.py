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
from evo.shop.model.scales import typical
from evo.shop.parts import Improver, Search, parameter, require_free_machine_orders
from evo.shop.problem import CLASSIC_FEATURES, Problem, Schedule
from evo.shop.timing.dense import BitSets, build_dense, is_dense, new_bit_sets
from evo.shop.timing.non_delay import Queues, build_non_delay, new_queues
from evo.shop.timing.orders import sort_by_start
from evo.shop.timing.rules import follow_routes

TRIAL, CURRENT, BEST = range(3)

# The share of the moves that shift a whole job.
_JOB_MOVE_SHARE = 0.4
# On average an operation passes this many rivals, and a job this many rounds of operations.
_REACH = 5
# A call ends at this share of its first temperature.
_COOLING = 0.1
# Calls that follow the priorities strictly make every schedule reachable, whatever it waits for.
_STRICT_SHARE = 0.1
# The spread of the logarithm of the delay, which each call draws anew.
_DELAY_SPREAD = 0.7
# What the non-delay builder takes for an operation, in steps of an inner loop.
_STEPS_PER_OPERATION = 100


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
        schedules = _Schedules(
            orders=np.tile(order, (2, 1)),
            starts=np.tile(schedule, (3, 1)),
            costs=np.full(3, problem.cost(schedule)),
            unrouted=order,
            cursor=np.zeros(problem.jobs, np.int32),
        )
        fast_path = not self.delay and problem.derived(is_dense)
        workspace = problem.derived(new_bit_sets) if fast_path else problem.derived(new_queues)
        stream, patience = search.stream(), self._draw_patience(search)
        affected = 1 if shop.is_makespan else shop.weight.sum()
        hot = self.temperature * search.rng.lognormal() * float(typical(shop.length) * affected)
        cooling = _COOLING ** (1 / self.moves)
        for batch in search.batches(self.moves, _STEPS_PER_OPERATION * problem.operations):
            stretch = _Stretch(len(batch), patience, hot * cooling**batch.start, cooling)
            _anneal(shop, workspace, stream, schedules, stretch)
            search.evaluations += len(batch)
            if schedules.costs[BEST] < search.best_cost:
                search.offer(schedules.starts[BEST])
        return np.array(schedules.starts[BEST])

    def _draw_patience(self, search: Search) -> int:
        problem, strict = search.problem, NEVER // 4 // search.problem.operations
        if self.delay and search.rng.random() < _STRICT_SHARE:
            return strict
        delay = (
            self.delay * search.rng.lognormal(sigma=_DELAY_SPREAD) * typical(problem.shop.length)
        )
        rounds = problem.operations / min(problem.jobs, problem.machines)
        return min(strict, 1 + int(delay * rounds))


class _Schedules(NamedTuple):
    # A row each for the trial, the current and, but for its order, the best schedule.
    orders: Indices
    starts: Times
    costs: Times
    # Scratch space for putting routes right.
    unrouted: Indices
    cursor: Indices


class _Stretch(NamedTuple):
    """The moves of one kernel call. The temperature is multiplied by `cooling` after each."""

    moves: int
    # As `timing.non_delay` defines it.
    patience: int
    temperature: float
    cooling: float


def _by_queues(
    queues: Queues, shop: Shop, order: Indices, starts: Times, kept: int, patience: int
) -> int:
    return build_non_delay(shop, queues, order, starts, kept, patience)


def _by_bit_sets(
    sets: BitSets, shop: Shop, order: Indices, starts: Times, kept: int, _: int
) -> int:
    return build_dense(shop, sets, order, starts, kept)


_rebuild = by_workspace({Queues: _by_queues, BitSets: _by_bit_sets})


@kernel
def _anneal(
    shop: Shop,
    workspace: Queues | BitSets,
    stream: Stream,
    schedules: _Schedules,
    stretch: _Stretch,
) -> None:
    moves, patience, temperature, cooling = stretch
    orders, starts, costs, trial = (
        schedules.orders,
        schedules.starts,
        schedules.costs,
        schedules.orders[TRIAL],
    )
    for _ in range(moves):
        copy(orders[CURRENT], trial)
        first = below(stream, len(trial))
        if uniform(stream) < _JOB_MOVE_SHARE:
            first = _shift_job(shop, stream, trial, first)
        else:
            _pass_rivals(shop, stream, trial, first)
        if shop.routed:
            copy(trial, schedules.unrouted)
            follow_routes(shop, schedules.unrouted, trial, schedules.cursor)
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
