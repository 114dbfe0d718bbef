"""A current schedule and a trial one, which is evaluated only where the two differ."""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Indices, Times, copy
from evo.kernels.jit import inline, kernel, routine
from evo.kernels.widening import flag
from evo.shop.model.arrays import Shop
from evo.shop.problem import Problem, Schedule
from evo.shop.timing.append import Front, copy_front, extend, new_front
from evo.shop.timing.fronts import are_alike, front_at, new_fronts
from evo.shop.timing.graph import resource_count
from evo.shop.timing.rules import cost_of

CURRENT, BEST = range(2)
_LEAST_STRIDE = 32


class TimedOrder(NamedTuple):
    """Row i of `marks` is the current schedule's front after i * stride operations.

    `front` is scratch space, and `costs` has an entry for CURRENT and one for BEST.
    """

    order: Indices
    starts: Times
    trial: Indices
    trial_starts: Times
    front: Front
    marks: Front
    stride: int
    best_starts: Times
    costs: Times


def new_timed_order(schedule: Schedule, problem: Problem) -> TimedOrder:
    shop, order = problem.shop, problem.order_of(schedule)
    # Comparing two fronts then costs less than the operations between two marks.
    stride = max(_LEAST_STRIDE, resource_count(shop))
    marks = new_fronts(shop, 1 + -(-len(order) // stride))
    starts, trial_starts = np.empty_like(shop.length), np.empty_like(shop.length)
    costs = np.zeros(2, np.int64)
    timed = TimedOrder(
        order,
        starts,
        order.copy(),
        trial_starts,
        new_front(shop),
        marks,
        stride,
        starts.copy(),
        costs,
    )
    _lay_marks(shop, timed)
    return timed


@routine
def evaluate(shop: Shop, timed: TimedOrder, first: int, last: int, keep: bool) -> int:
    """The cost of a trial that differs from position `first` to `last`. `keep` moves the marks.

    Building starts at the last mark before the change, and ends at the first that it agrees with.
    """
    starts = timed.starts if keep else timed.trial_starts
    mark = first // timed.stride
    copy_front(front_at(timed.marks, mark), timed.front)
    for position in range(mark * timed.stride, len(timed.trial), timed.stride):
        extend(shop, timed.front, timed.trial[position : position + timed.stride], starts)
        mark += 1
        if position + timed.stride > last and are_alike(timed.front, front_at(timed.marks, mark)):
            return int(timed.costs[CURRENT])
        if keep:
            _set_mark(timed, mark)
    return cost_of(shop, timed.front.job_ready)


@inline
def accept(shop: Shop, timed: TimedOrder, first: int, last: int) -> None:
    copy(timed.trial[first : last + 1], timed.order[first:])
    timed.costs[CURRENT] = evaluate(shop, timed, first, last, flag(True))
    if timed.costs[CURRENT] < timed.costs[BEST]:
        timed.costs[BEST] = timed.costs[CURRENT]
        copy(timed.starts, timed.best_starts)


@inline
def reject(timed: TimedOrder, first: int, last: int) -> None:
    copy(timed.order[first : last + 1], timed.trial[first:])


@inline
def _set_mark(timed: TimedOrder, mark: int) -> None:
    copy_front(timed.front, front_at(timed.marks, mark))


@kernel
def _lay_marks(shop: Shop, timed: TimedOrder) -> None:
    for mark, position in enumerate(range(0, len(timed.order), timed.stride)):
        extend(shop, timed.front, timed.order[position : position + timed.stride], timed.starts)
        _set_mark(timed, mark + 1)
    timed.costs[CURRENT] = timed.costs[BEST] = cost_of(shop, timed.front.job_ready)
    copy(timed.starts, timed.best_starts)
