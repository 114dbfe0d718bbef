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

from evo.core.search import Search
from evo.kernels.arrays import Floats, Times, copy
from evo.kernels.jit import inline, kernel, routine
from evo.kernels.random import Stream, uniform
from evo.shop.fronts.moves import Arrangement, adopt, change, copy_arrangement, new_arrangement
from evo.shop.fronts.problem import ShopFront
from evo.shop.model.plant import Plant, Weights
from evo.shop.model.records import Table, record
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
_WEIGHTS = record(*Weights._fields)


class _Scoring(NamedTuple):
    """What `costs.score` reads of a plant."""

    jobs: Any
    weights: Any


class _Judge(NamedTuple):
    """Builds a schedule once, and scores it under every objective."""

    plant: Plant
    work: Workspace
    # These have an entry for each objective: its plant's jobs and weights, and how a cost becomes
    # a value.
    jobs: Table
    weights: Table
    offsets: Times
    divisors: Floats


class _Known(NamedTuple):
    """The front's values in the first `count` rows of `points`, with room for finds behind them."""

    points: Floats
    count: int
    overrun: int
    ranges: Floats
    # The ticks of overrun that count as one whole range.
    overrun_range: float


def walk_from(schedule: Schedule, moves: int, search: Search[ShopFront]) -> None:
    """Try so many moves near a member of the search's front, and offer all that is new."""
    problem, timing = search.problem, search.problem.plain_sum
    judge, costs = _judge_of(problem), np.array([each.cost for each in search.archive.members])
    values = costs[:, :-1]
    least_ranges = np.maximum(_LEAST_RANGE * np.abs(values[0]), 1 / judge.divisors)
    known = _Known(
        points=np.concatenate((values, np.empty((_MOST_FINDS, problem.objective_count)))),
        count=len(values),
        overrun=int(costs[0, -1]),
        ranges=np.maximum(np.ptp(values, axis=0), least_ranges),
        overrun_range=max(1.0, float(np.median(timing.shop.length))),
    )
    start = new_arrangement(timing, schedule)
    finds = np.empty((_MOST_FINDS, timing.solution_size), np.int64)
    found, tried = _walk(judge, search.stream(), known, start, moves, finds)
    search.evaluations += tried
    search.keep(finds[:found], problem.cost_each(finds[:found]))


def _judge_of(problem: ShopFront) -> _Judge:
    timing, singles = problem.plain_sum, problem.singles
    return _Judge(
        plant=timing.plant,
        work=timing.derived_from_plant(new_workspace),
        jobs=np.array([each.plant.jobs for each in singles]),
        weights=np.array([tuple(each.plant.weights) for each in singles], _WEIGHTS),
        offsets=np.array([each.objective.offset for each in singles], np.int64),
        divisors=np.array([each.objective.divisor for each in singles], np.float64),
    )


@kernel
def _walk(
    judge: _Judge, stream: Stream, known: _Known, base: Arrangement, moves: int, finds: Times
) -> tuple[int, int]:
    """Returns the number of finds and of moves. Each walk sets out from the latest find."""
    plant, work = judge.plant, judge.work
    current = Arrangement(base.order.copy(), base.choices.copy())
    # The builder takes rows of orders and of choices. The trial is the only row.
    orders = np.empty((1, len(base.order)), np.int32)
    choices, unused_costs = np.empty_like(orders), np.empty(1, np.int64)
    trial, point = Arrangement(orders[0], choices[0]), np.empty(len(known.ranges))
    # Points before `first` have more than the least overrun, and no longer count.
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
        overrun = _measure(judge, point)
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
def _measure(judge: _Judge, point: Floats) -> int:
    """Put the values of the schedule just built into `point`, and return its overrun."""
    changeover = workload = largest = distance = overrun = 0
    for machine in judge.work.state.machines:
        changeover += machine.changeover
        workload += machine.workload
        largest = max(largest, machine.workload)
        distance += machine.distance
    totals = Totals(changeover, workload, largest, distance)
    for number in range(len(point)):
        scoring: Any = _Scoring(judge.jobs[number], judge.weights[number])
        cost, overrun = score(scoring, judge.work.completions, totals)
        point[number] = (cost - judge.offsets[number]) / judge.divisors[number]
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
