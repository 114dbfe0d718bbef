"""Compares solutions that have several objectives.

Such a cost is a row of floats: the value of each objective, and then the violation, which is how
far the solution breaks the hard limits. One row dominates another if its violation is smaller, or
if the violations are equal and it is better in one objective and worse in none (Deb et al. 2002).

`moocore` is imported where it is used, so that a run with one objective never waits for it.
"""

from collections.abc import Callable

import numpy as np

from evo.kernels.arrays import Array, Floats

# The time of an exact hypervolume grows exponentially with the objectives. Beyond this many it is
# estimated, always along the same directions.
_MOST_EXACT_OBJECTIVES, _DIRECTIONS = 5, 4096
# Infinite values are compared as this.
_LARGEST = 1e300
# Thinning drops this share of the excess at a time, or a few points, and then judges the rest anew.
_DROPPED_AT_ONCE, _FEWEST_DROPPED = 0.5, 3


def as_rows(costs: Array) -> Floats:
    """The costs of a problem with one objective become rows without a violation."""
    return costs if costs.ndim == 2 else np.column_stack((costs, np.zeros(len(costs))))


def non_dominated(costs: Floats) -> Array:
    """The rows that no other dominates, sorted by their values. Of equal rows, the first."""
    import moocore

    rows = np.flatnonzero(costs[:, -1] == costs[:, -1].min())
    values = np.minimum(costs[rows, :-1], _LARGEST)
    order = np.lexsort(values.T[::-1])
    order = order[~_repeats(values[order])]
    return np.asarray(rows[order[moocore.is_nondominated(values[order])]])


def dominates(costs: Floats, others: Floats) -> Array:
    """Row by row, whether the first is at least as good as the second in every respect."""
    is_no_worse = (costs[:, :-1] <= others[:, :-1]).all(axis=1)
    violations, theirs = costs[:, -1], others[:, -1]
    return np.asarray(np.where(violations == theirs, is_no_worse, violations < theirs))


def ranks(costs: Floats) -> Array:
    """0 for the rows that none dominates, 1 for those that only these dominate, and so on.

    A row that repeats an earlier one ranks behind all that differ, lest copies fill a population.
    """
    import moocore

    # An infeasible row must not push a feasible one back, however good its values are.
    values = np.where(costs[:, -1:] > 0, _LARGEST, np.minimum(costs[:, :-1], _LARGEST))
    order = np.lexsort(costs.T)
    levels = np.asarray(moocore.pareto_rank(values), np.int64)
    levels[order[_repeats(costs[order])]] += len(costs)
    if costs[:, -1].any():
        levels += 2 * len(costs) * np.unique(costs[:, -1], return_inverse=True)[1]
    return levels


def crowding(values: Floats, levels: Array | None = None) -> Floats:
    """The room around each point, among those of its level. It is infinite at the ends.

    For each objective, it adds the gap between the point's two neighbours, as a share of the range.
    """
    levels = np.zeros(len(values)) if levels is None else levels
    room = np.zeros(len(values))
    for column in values.clip(-_LARGEST, _LARGEST).T:
        order = np.lexsort((column, levels))
        ordered, level = column[order], levels[order]
        first, stop = level.searchsorted(level), level.searchsorted(level, "right")
        ranges = ordered[stop - 1] - ordered[first]
        gaps = np.full(len(values), np.inf)
        np.divide(
            ordered[2:] - ordered[:-2],
            np.where(ranges > 0, ranges, 1)[1:-1],
            out=gaps[1:-1],
            where=level[2:] == level[:-2],
        )
        room[order] += gaps
    return room


def best_first(costs: Floats) -> Array:
    """The rows by rank, and within a rank those with the most room first."""
    levels = ranks(costs)
    return np.lexsort((-crowding(costs[:, :-1], levels), levels))


def thinned(values: Floats, count: int, worth: Callable[[Floats], Floats] = crowding) -> Array:
    """The rows of `count` points, after those of the least worth have been dropped."""
    rows = np.arange(len(values))
    while len(rows) > count:
        excess = len(rows) - count
        dropped = max(int(_DROPPED_AT_ONCE * excess), min(excess, _FEWEST_DROPPED))
        rows = rows[np.sort(np.argsort(worth(values[rows]), kind="stable")[dropped:])]
    return rows


def hypervolume(values: Floats, reference: Floats) -> float:
    """The volume of all that some point dominates, up to the reference point."""
    import moocore

    inside = values[(values < reference).all(axis=1)]
    if not len(inside):
        return 0.0
    if len(reference) <= _MOST_EXACT_OBJECTIVES:
        return float(moocore.hypervolume(inside, reference))
    # The estimate is far better where all objectives have the same scale.
    sides = reference - inside.min(axis=0)
    scaled = (inside - reference) / sides
    share = moocore.hv_approx(scaled, np.zeros(len(sides)), nsamples=_DIRECTIONS)
    return float(share * sides.prod())


def contributions(values: Floats, reference: Floats) -> Floats:
    """The hypervolume that would be lost with each point."""
    import moocore

    return np.asarray(moocore.hv_contributions(values, reference))


def _repeats(rows: Floats) -> Array:
    """Whether each row equals the one before it."""
    return np.concatenate(([False], (rows[1:] == rows[:-1]).all(axis=1)))
