"""The archive for several objectives: the Pareto front of all that a search has seen."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from evo.core.archive import Archive, Member
from evo.core.dominance import contributions, crowding, hypervolume, non_dominated, thinned
from evo.kernels.arrays import Array, Floats

Point = tuple[float, ...]

# A point that is to lie beyond all others does so by this share of their range.
_MARGIN = 0.1
# Beyond this many objectives, hypervolume contributions take too long for every generation.
_MOST_OBJECTIVES_BY_VOLUME = 3
# A derived reference point is rounded up to this many digits of the range.
_REFERENCE_DIGITS = 2


@dataclass(frozen=True)
class Objectives:
    """Several objectives, and how their front is kept and measured.

    A front's score is minus its hypervolume, so that it falls as the front improves.
    """

    names: tuple[str, ...]
    # The most members that the front keeps.
    size: int
    # Where the hypervolume ends. If it is None, the first solutions decide.
    reference: Point | None = None

    @property
    def name(self) -> str:
        return ",".join(self.names)

    def value(self, cost: Any) -> float:
        """The hypervolume of a score."""
        return max(0.0, -float(cost))

    def cost_at_most(self, value: float) -> float:
        """The score that a target asks for: a hypervolume of at least `value`."""
        return -value


@dataclass(frozen=True, eq=False)
class Front(Archive):
    """The solutions that none dominates, sorted by their values. See `dominance` for their costs.

    A front without a hypervolume has a score above 0, which still falls as it draws near: below 1
    if it lies beyond the reference point, and 1 plus the violation if it is infeasible.
    """

    costs: Floats
    size: int

    @classmethod
    def empty(cls, objectives: Objectives) -> Self:
        costs = np.empty((0, len(objectives.names) + 1))
        return cls((), math.inf, costs, objectives.size, reference=objectives.reference)

    def with_solutions(self, solutions: Array, costs: Array) -> Self:
        known, pooled = len(self.members), np.concatenate((self.costs, costs))
        rows = non_dominated(pooled)
        if len(rows) > self.size and rows.max() >= known:
            rows = self._within_size(pooled, rows)
        if rows.max() < known:
            return self
        members = tuple(
            self.members[row]
            if row < known
            else Member(tuple(pooled[row].tolist()), np.array(solutions[row - known]))
            for row in rows.tolist()
        )
        reference = self.reference or _reference_beyond(costs)
        score = _score(pooled[rows], reference)
        return type(self)(members, score, pooled[rows], self.size, reference=reference)

    def merged(self, other: Archive, target: Any = -math.inf) -> Self:
        front = self if self.reference else self.measured_from(other.reference)
        return Archive.merged(front, other, target)

    def measured_from(self, reference: Any) -> Self:
        if reference is None:
            return self
        point = tuple(reference)
        score = _score(self.costs, point) if self.members else math.inf
        return replace(self, score=score, reference=point)

    def score_of(self, costs: Array, mean: Callable[[Array], Any]) -> float:
        """The score that a front of these rows alone would have."""
        return _score(costs[non_dominated(costs)], self.reference)

    def _within_size(self, pooled: Floats, rows: Array) -> Array:
        """Drop the members that add the least hypervolume, but never the best in an objective.

        The volume is taken in the front's own box, so the reference point does not shape the front.
        If the old members still cover more, they stay, and only a new best in an objective gets in.
        Otherwise a front could swap members back and forth for ever, and never stagnate.
        """
        least, ranges = pooled[rows, :-1].min(axis=0), np.ptp(pooled[rows, :-1], axis=0)
        scaled = (pooled[:, :-1] - least) / np.where(ranges > 0, ranges, 1)
        corner = np.full(len(least), 1 + _MARGIN)

        def worth(points: Floats) -> Floats:
            by_volume = len(corner) <= _MOST_OBJECTIVES_BY_VOLUME
            worths = contributions(points, corner) if by_volume else crowding(points)
            worths[points.argmin(axis=0)] = np.inf
            return worths

        kept = rows[thinned(scaled[rows], self.size, worth)]
        old = np.arange(len(self.members))
        is_comparable = len(old) and self.costs[0, -1] == pooled[kept[0], -1]
        if is_comparable and hypervolume(scaled[kept], corner) <= hypervolume(scaled[old], corner):
            new_ends = rows[scaled[rows].argmin(axis=0)][scaled[old].min(axis=0) > 0]
            if not len(new_ends):
                return old
            kept = np.union1d(old, new_ends)
            kept = kept[non_dominated(pooled[kept])]
            kept = kept[thinned(scaled[kept], self.size, worth)]
        return np.asarray(kept)


def _score(costs: Floats, reference: Point | None) -> float:
    violation, values = float(costs[0, -1]), costs[:, :-1]
    if violation or reference is None:
        return 1 + violation
    if volume := hypervolume(values, np.array(reference)):
        return -volume
    distance = float(np.maximum(0, values - reference).sum(axis=1).min())
    return distance / (1 + distance)


def _reference_beyond(costs: Floats) -> Point | None:
    """A round point that is a little worse than all these, or None if none of them has values."""
    values = costs[np.isfinite(costs).all(axis=1), :-1]
    if not len(values):
        return None
    point = []
    for least, most in zip(values.min(axis=0).tolist(), values.max(axis=0).tolist(), strict=True):
        spread = most - least or abs(most) or 1.0
        digits = _REFERENCE_DIGITS - 1 - math.floor(math.log10(spread))
        point.append(round(most + _MARGIN * spread + 0.5 * 10.0**-digits, digits))
    return tuple(point)
