"""Pareto local search: short walks from the members of a front, which keep every new point.

Pareto local search (Paquete, Chiarandini and Stützle 2004) adds each neighbour of a member that no
member dominates. Some points of a front are no neighbour of any other, so these walks also pass
through dominated schedules. How far a point y lies behind the front is

    lag(y) = max over members m of (min over objectives i of d_i) + 0.05 (mean over i of d_i),

where d_i = (y_i - m_i) / (the front's range in i). As in annealing, a move that raises the lag by r
is taken with the chance exp(-r / T). Each walk draws its own length and its own T, so that some are
plain local search and others roam.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from evo.kernels.arrays import Floats, Times, copy
from evo.kernels.jit import inline, kernel, routine
from evo.kernels.random import Stream, uniform
from evo.shop.fronts.moves import Arrangement, adopt, change, copy_arrangement, new_arrangement
from evo.shop.fronts.problem import ShopFront
from evo.shop.model.plant import Plant, Weights
from evo.shop.model.records import Table
from evo.shop.parts import Search
from evo.shop.problem import Schedule
from evo.shop.timing.costs import Totals, score
from evo.shop.timing.general.append import Workspace, append_each, new_workspace

# Without the mean, a point that ties with a member in one objective could drift off in the others.
_MEAN_WEIGHT = 0.05
# A walk's length, and its T as a share of the mean rise, are drawn evenly on a logarithmic scale.
_LONGEST_WALK = 2000.0
_COLDEST, _HOTTEST = 0.01, 0.5
# The weight of the latest rise in that mean.
_SMOOTHING = 0.02
# A narrow front is taken to have at least this range, as a share of its values.
_LEAST_RANGE = 0.02
# A call returns early with so many new points.
_MOST_FINDS = 32


class _Scoring(NamedTuple):
    """What `costs.score` reads of one objective's plant, and how its cost becomes a value."""

    jobs: Table
    weights: Weights
    offset: int
    divisor: int


class _Known(NamedTuple):
    """The front's values in the first rows of `points`, with room for the finds behind them."""

    points: Floats
    count: int
    overrun: int
    ranges: Floats
    # The ticks of overrun that count as one whole range.
    overrun_range: float


def walk_from(schedule: Schedule, moves: int, search: Search) -> None:
    """Try so many moves near a member of the search's front, and offer all that is new."""
    problem: Any = search.problem
    timing, costs = problem.plain_sum, np.array([each.cost for each in search.archive.members])
    values, scorings = costs[:, :-1], _scorings(problem)
    ticks = [1 / each.divisor for each in scorings]
    known = _Known(
        points=np.concatenate((values, np.empty((_MOST_FINDS, len(scorings))))),
        count=len(values),
        overrun=int(costs[0, -1]),
        ranges=np.max([np.ptp(values, axis=0), _LEAST_RANGE * np.abs(values[0]), ticks], axis=0),
        overrun_range=max(1.0, float(np.median(timing.shop.length))),
    )
    start = new_arrangement(timing, schedule)
    finds = np.empty((_MOST_FINDS, timing.solution_size), np.int64)
    work = timing.derived_from_plant(new_workspace)
    found, tried = _walk(
        (timing.plant, work, scorings), search.stream(), known, start, moves, finds
    )
    search.evaluations += tried
    search.keep(finds[:found], problem.cost_each(finds[:found]))


def _scorings(problem: ShopFront) -> tuple[_Scoring, ...]:
    return tuple(
        _Scoring(each.plant.jobs, each.plant.weights, each.objective.offset, each.objective.divisor)
        for each in problem.singles
    )


@kernel
def _walk(
    judge: tuple[Plant, Workspace, tuple[_Scoring, ...]],
    stream: Stream,
    known: _Known,
    base: Arrangement,
    moves: int,
    finds: Times,
) -> tuple[int, int]:
    """Returns the number of finds and of moves. Each walk sets out from the latest find."""
    plant, work, scorings = judge
    current = Arrangement(base.order.copy(), base.choices.copy())
    orders, choices = (
        np.empty((1, len(base.order)), np.int32),
        np.empty((1, len(base.order)), np.int32),
    )
    trial, unused_costs = Arrangement(orders[0], choices[0]), np.empty(1, np.int64)
    point = np.empty(len(scorings))
    first, found, least_overrun = 0, 0, known.overrun
    steps_left, lag, coolness, mean_rise = 0, 0.0, 0.0, 0.0
    for tried in range(moves):
        if not steps_left:
            copy_arrangement(base, current)
            steps_left, lag = int(_LONGEST_WALK ** uniform(stream)), 0.0
            coolness = _COLDEST * (_HOTTEST / _COLDEST) ** uniform(stream)
        steps_left -= 1
        copy_arrangement(current, trial)
        change(plant, stream, trial)
        append_each(plant, work, orders, choices, finds[found], unused_costs)
        overrun = _measure(work, scorings, point)
        if overrun < least_overrun:
            first, least_overrun = known.count + found, overrun
        new_lag, is_covered = _lag(known.points[first : known.count + found], known.ranges, point)
        is_new = overrun == least_overrun and not is_covered
        if overrun > least_overrun:
            new_lag = max(0.0, new_lag) + (overrun - least_overrun) / known.overrun_range
        rise = new_lag - lag
        if rise > 0:
            mean_rise += (_SMOOTHING if mean_rise else 1) * (rise - mean_rise)
        if is_new or rise <= -coolness * mean_rise * math.log(1 - uniform(stream)):
            adopt(plant, work.progress.jobs, work.operations, trial, current)
            lag = 0.0 if is_new else new_lag
        if is_new:
            copy_arrangement(current, base)
            copy(point, known.points[known.count + found])
            found += 1
            if found == len(finds):
                return found, tried + 1
    return found, moves


@routine
def _measure(work: Workspace, scorings: Any, point: Floats) -> int:
    """Put the values of the schedule just built into `point`, and return its overrun."""
    changeover = workload = largest = distance = overrun = 0
    for machine in work.state.machines:
        changeover += machine.changeover
        workload += machine.workload
        largest = max(largest, machine.workload)
        distance += machine.distance
    totals = Totals(changeover, workload, largest, distance)
    for number in range(len(scorings)):
        cost, overrun = score(scorings[number], work.completions, totals)
        point[number] = (cost - scorings[number].offset) / scorings[number].divisor
    return overrun


@inline
def _lag(members: Floats, ranges: Floats, point: Floats) -> tuple[float, bool]:
    """The point's lag, and whether some member is at least as good in every objective."""
    lag, is_covered = -math.inf, False
    for member in range(len(members)):
        least, total = math.inf, 0.0
        for number in range(len(point)):
            behind = (point[number] - members[member, number]) / ranges[number]
            least, total = min(least, behind), total + behind
        is_covered |= least >= 0
        lag = max(lag, least + _MEAN_WEIGHT * total / len(point))
    return lag, is_covered
