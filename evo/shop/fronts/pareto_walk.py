"""Pareto local search: short walks from the members of a front, which keep every new point.

Pareto local search (Paquete, Chiarandini and Stützle 2004) adds each neighbour of a member that no
member dominates. Some points of a front are no neighbour of any other, so these walks also pass
through dominated schedules. Each aims at a *gap* beside its member: the points below a corner c,
none of which the front covers. A point y misses the gap by

    miss(y) = sum over the objectives i of max(0, y_i - c_i) / (the front's range in i).

As in annealing, a move that raises the miss by r is taken with the chance exp(-r / T). Each walk
draws its own gap, length and T, so that some are plain local search and others roam.
"""

import math
from typing import NamedTuple

import numpy as np

from evo.core.search import Search
from evo.kernels.arrays import Floats, Times, copy
from evo.kernels.jit import inline, kernel, routine
from evo.kernels.random import Stream, below, uniform
from evo.shop.fronts.judging import Judge, judge_of, measure
from evo.shop.fronts.moves import Arrangement, adopt, change, copy_arrangement, new_arrangement
from evo.shop.fronts.problem import ShopFront
from evo.shop.timing.general.append import append_each

# A walk's length, and its T as a share of the mean rise, are drawn evenly on a logarithmic scale.
_SHORTEST, _LONGEST = 20.0, 5000.0
_COLDEST, _HOTTEST = 0.02, 0.25
# The weight of the latest rise in that mean.
_SMOOTHING = 0.02
# A narrow front is taken to have at least this range, as a share of its values.
_LEAST_RANGE = 0.02
# A call returns early with so many new points.
_MOST_FINDS = 32


class _Known(NamedTuple):
    """The front's values in the first `size` rows of `points`, with room for finds behind them."""

    points: Floats
    size: int
    # The row of the member that the walks set out from.
    start: int
    overrun: int
    ranges: Floats
    # The ticks of overrun that count as one whole range.
    overrun_range: float


def walk_from(member: int, moves: int, search: Search[ShopFront]) -> None:
    """Try so many moves near a member of the search's front, and offer all that is new."""
    problem, timing, members = search.problem, search.problem.plain_sum, search.archive.members
    judge, costs = judge_of(problem), np.array([each.cost for each in members])
    values = costs[:, :-1]
    least_ranges = np.maximum(_LEAST_RANGE * np.abs(values[0]), 1 / judge.divisors)
    known = _Known(
        points=np.concatenate((values, np.empty((_MOST_FINDS, problem.objective_count)))),
        size=len(values),
        start=member,
        overrun=int(costs[0, -1]),
        ranges=np.maximum(np.ptp(values, axis=0), least_ranges),
        overrun_range=max(1.0, float(np.median(timing.shop.length))),
    )
    base = new_arrangement(timing, members[member].solution)
    finds = np.empty((_MOST_FINDS, timing.solution_size), np.int64)
    found, tried = _walk(judge, search.stream(), known, base, moves, finds)
    search.evaluations += tried
    search.keep(finds[:found], problem.cost_each(finds[:found]))


@kernel
def _walk(
    judge: Judge, stream: Stream, known: _Known, base: Arrangement, moves: int, finds: Times
) -> tuple[int, int]:
    """Returns the number of finds and of moves. After a find, the walks set out from there."""
    plant, work = judge.plant, judge.work
    current = Arrangement(base.order.copy(), base.choices.copy())
    # The builder takes rows of orders and of choices. The trial is the only row.
    orders = np.empty((1, len(base.order)), np.int32)
    choices, unused_costs = np.empty_like(orders), np.empty(1, np.int64)
    trial, corner = Arrangement(orders[0], choices[0]), np.empty(len(known.ranges))
    # Points before `first` have more than the least overrun, and no longer count.
    first, start, found, least_overrun = 0, known.start, 0, known.overrun
    steps_left, miss, heat, mean_rise = 0, 0.0, 0.0, 0.0
    for tried in range(moves):
        points = known.points[first : known.size + found]
        if steps_left:
            copy_arrangement(current, trial)
            change(plant, stream, trial)
        else:
            copy_arrangement(base, trial)
            _draw_gap(stream, points, known.points[start], judge.divisors, corner)
            steps_left, miss = int(_between(stream, _SHORTEST, _LONGEST)), math.inf
            heat = _between(stream, _COLDEST, _HOTTEST)
        steps_left -= 1
        append_each(plant, work, orders, choices, finds[found], unused_costs)
        overrun = measure(judge)
        new_miss = _miss(judge, corner, known.ranges) + overrun / known.overrun_range
        if new_miss > miss:
            mean_rise += (_SMOOTHING if mean_rise else 1) * (new_miss - miss - mean_rise)
        if new_miss - miss <= -heat * mean_rise * math.log(1 - uniform(stream)):
            adopt(plant, work.progress.jobs, work.operations, trial, current)
            miss = new_miss
        if overrun < least_overrun:
            first, least_overrun = known.size + found, overrun
        elif overrun > least_overrun or _is_covered(points, judge.values):
            continue
        adopt(plant, work.progress.jobs, work.operations, trial, base)
        start, found, steps_left = known.size + found, found + 1, 0
        copy(judge.values, known.points[start])
        if found == len(finds):
            return found, tried + 1
    return found, moves


@routine
def _draw_gap(
    stream: Stream, points: Floats, member: Floats, divisors: Floats, corner: Floats
) -> None:
    """A corner that is one step better than a member in one objective, and as lax as can be else.

    Values are whole multiples of 1 / divisor, so a corner halfway between two ties with none.
    """
    count, better = len(corner), below(stream, len(corner))
    for number in range(count):
        corner[number] = member[number] + (-0.5 if number == better else 0.5) / divisors[number]
    turn = below(stream, count)
    for step in range(count):
        relaxed = (turn + step) % count
        if relaxed == better:
            continue
        corner[relaxed] = limit = math.inf
        for row in range(len(points)):
            if _is_at_most(points[row], corner):
                limit = min(limit, points[row, relaxed])
        corner[relaxed] = limit - 0.5 / divisors[relaxed]


@inline
def _miss(judge: Judge, corner: Floats, ranges: Floats) -> float:
    miss = 0.0
    for number in range(len(corner)):
        if judge.values[number] > corner[number]:
            miss += (judge.fine_values[number] - corner[number]) / ranges[number]
    return miss


@inline
def _is_covered(points: Floats, values: Floats) -> bool:
    is_covered = False
    for row in range(len(points)):
        is_covered |= _is_at_most(points[row], values)
    return is_covered


@inline
def _is_at_most(point: Floats, other: Floats) -> bool:
    holds = True
    for number in range(len(point)):
        holds &= point[number] <= other[number]
    return holds


@inline
def _between(stream: Stream, low: float, high: float) -> float:
    return float(low * (high / low) ** uniform(stream))
