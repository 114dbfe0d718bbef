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
from evo.shop.timing.graph import line_count
from evo.shop.timing.rules import cost_of

CURRENT, BEST = range(2)


class Tour(NamedTuple):
    """Row i of `marks` is the current schedule's front after i * stride operations."""

    order: Indices
    starts: Times
    trial: Indices
    trial_starts: Times
    front: Front
    marks: Front
    stride: int
    best_starts: Times
    costs: Times


def start_tour(schedule: Schedule, problem: Problem) -> Tour:
    shop, order = problem.shop, problem.order_of(schedule)
    # Comparing two fronts then costs less than the operations between two marks.
    stride = max(32, line_count(shop))
    marks = new_fronts(shop, 1 + -(-len(order) // stride))
    starts, trial_starts = np.empty_like(shop.length), np.empty_like(shop.length)
    costs = np.zeros(2, np.int64)
    tour = Tour(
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
    _lay_marks(shop, tour)
    return tour


@routine
def evaluate(shop: Shop, tour: Tour, first: int, last: int, keep: bool) -> int:
    """The cost of a trial that differs from position `first` to `last`. `keep` moves the marks.

    Building starts at the last mark before the change, and ends at the first that it agrees with.
    """
    starts = tour.starts if keep else tour.trial_starts
    mark = first // tour.stride
    copy_front(front_at(tour.marks, mark), tour.front)
    for position in range(mark * tour.stride, len(tour.trial), tour.stride):
        extend(shop, tour.front, tour.trial[position : position + tour.stride], starts)
        mark += 1
        if position + tour.stride > last and are_alike(tour.front, front_at(tour.marks, mark)):
            return int(tour.costs[CURRENT])
        if keep:
            _set_mark(tour, mark)
    return cost_of(shop, tour.front.job_ready)


@inline
def accept(shop: Shop, tour: Tour, first: int, last: int) -> None:
    copy(tour.trial[first : last + 1], tour.order[first:])
    tour.costs[CURRENT] = evaluate(shop, tour, first, last, flag(True))
    if tour.costs[CURRENT] < tour.costs[BEST]:
        tour.costs[BEST] = tour.costs[CURRENT]
        copy(tour.starts, tour.best_starts)


@inline
def reject(tour: Tour, first: int, last: int) -> None:
    copy(tour.order[first : last + 1], tour.trial[first:])


@inline
def _set_mark(tour: Tour, mark: int) -> None:
    copy_front(tour.front, front_at(tour.marks, mark))


@kernel
def _lay_marks(shop: Shop, tour: Tour) -> None:
    for mark, position in enumerate(range(0, len(tour.order), tour.stride)):
        extend(shop, tour.front, tour.order[position : position + tour.stride], tour.starts)
        _set_mark(tour, mark + 1)
    tour.costs[CURRENT] = tour.costs[BEST] = cost_of(shop, tour.front.job_ready)
    copy(tour.starts, tour.best_starts)
