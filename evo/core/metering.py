"""Counts the calls of a user's function, so that a budget of evaluations is never exceeded."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from evo.errors import PartFailure
from evo.kernels.arrays import Array, Flags, Floats


class Scores(NamedTuple):
    """The outcome of scoring some solutions, which a failure or the clock may have cut short."""

    # Infinite for a solution that was not reached.
    costs: Floats
    calls: int
    # The point and the traceback, if the function raised an exception.
    failure: str | None = None
    # The further numbers that the last call returned.
    extras: Mapping[str, float] | None = None


# Takes solutions, and a function that tells whether to give up.
Scorer = Callable[[Array, Callable[[], bool]], Scores]


class FunctionFailure(PartFailure):
    """A user's function raised an exception. What it had scored until then is attached."""

    def __init__(self, message: str, solutions: Array, costs: Floats) -> None:
        super().__init__(message)
        self.solutions, self.costs = solutions, costs


class Meter:
    """Every call of the function passes through here. A `Search` sets the meter as it begins.

    `strays` marks the solutions that the function must not see, or gives None if there are none.
    """

    def __init__(
        self,
        scorer: Scorer,
        objectives: int = 1,
        strays: Callable[[Array], Flags | None] = lambda solutions: None,
    ) -> None:
        self.scorer = scorer
        self.objectives = objectives
        self.strays = strays
        self.island = self.calls = 0
        self.allowance: float = math.inf
        self.is_out_of_time: Callable[[], bool] = bool

    def costs(self, solutions: Array) -> Floats:
        """The cost of each row. NaN, a stray and each row beyond the allowance are the worst."""
        granted = int(min(len(solutions), max(0, self.allowance - self.calls)))
        if not granted:
            return self.worst_costs(len(solutions))
        if (is_stray := self.strays(solutions[:granted])) is not None:
            self.calls += int(is_stray.sum())
            costs, others = self.worst_costs(len(solutions)), np.flatnonzero(~is_stray)
            costs[others] = self.costs(solutions[others])
            return costs
        scores = self.scorer(solutions[:granted], self.is_out_of_time)
        self.calls += scores.calls
        costs = self.comparable(scores.costs)
        if scores.failure is not None:
            raise FunctionFailure(scores.failure, solutions[:granted], costs)
        return costs if granted == len(solutions) else self.padded(costs, solutions)

    def comparable(self, costs: Floats) -> Floats:
        """Without NaN. A feasible solution whose value is not finite has no place on a front."""
        if self.objectives == 1:
            return np.fmin(costs, math.inf)
        is_sound = np.isfinite(costs).all(axis=1) | (costs[:, -1] > 0)
        return np.where(is_sound[:, np.newaxis], np.fmin(costs, math.inf), math.inf)

    def worst_costs(self, count: int) -> Floats:
        return padded([], count, self.objectives)

    def padded(self, costs: Any, solutions: Array) -> Floats:
        return padded(costs, len(solutions), self.objectives)


def padded(costs: Any, count: int, objectives: int) -> Floats:
    """The costs of the first solutions, and the worst for the others."""
    whole = np.full(count if objectives == 1 else (count, objectives + 1), math.inf)
    if len(costs):
        whole[: len(costs)] = costs
    return whole
