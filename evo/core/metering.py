"""Counts the calls of a user's function, so that a budget of evaluations is never exceeded."""

import math
import traceback
from collections.abc import Callable
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from evo.errors import PartFailure
from evo.kernels.arrays import Array, Floats

# Between two calls of a function, the search is asked at most this often whether to go on.
_SECONDS_BETWEEN_CHECKS = 0.02


class Scores(NamedTuple):
    """The outcome of scoring some solutions, which a failure or the clock may have cut short."""

    # Infinite for a solution that was not reached.
    costs: Floats
    calls: int
    # The traceback, if the function raised an exception.
    failure: str | None = None


# Takes solutions, and a function that tells whether to give up.
Scorer = Callable[[Array, Callable[[], bool]], Scores]


class FunctionFailure(PartFailure):
    """A user's function raised an exception. What it had scored until then is attached."""

    def __init__(self, message: str, solutions: Array, costs: Floats) -> None:
        super().__init__(message)
        self.solutions, self.costs = solutions, costs


class Meter:
    """Every call of the function passes through here. A `Search` sets the meter as it begins."""

    def __init__(self, scorer: Scorer, objectives: int = 1) -> None:
        self.scorer = scorer
        self.objectives = objectives
        self.calls = 0
        self.allowance: float = math.inf
        self.is_out_of_time: Callable[[], bool] = bool

    def costs(self, solutions: Array) -> Floats:
        """The cost of each row. NaN, and each row beyond the allowance, counts as the worst."""
        granted = int(min(len(solutions), max(0, self.allowance - self.calls)))
        if not granted:
            return _padded([], len(solutions), self.objectives)
        costs, calls, failure = self.scorer(solutions[:granted], self.is_out_of_time)
        self.calls += calls
        costs = np.fmin(costs, math.inf) if self.objectives == 1 else self._as_rows(costs)
        if failure is not None:
            raise FunctionFailure(failure, solutions[:granted], costs)
        return (
            costs if granted == len(solutions) else _padded(costs, len(solutions), self.objectives)
        )

    def worst_costs(self, count: int) -> Floats:
        return _padded([], count, self.objectives)

    def _as_rows(self, costs: Floats) -> Floats:
        """A feasible solution with a value that is not finite has no place on a front."""
        if costs.ndim == 1:
            # Workers that were stopped before their first answer cannot tell a row's length.
            return _padded([], len(costs), self.objectives)
        is_sound = np.isfinite(costs).all(axis=1) | (costs[:, -1] > 0)
        return np.where(is_sound[:, np.newaxis], np.fmin(costs, math.inf), math.inf)


def score_in_turn(
    cost_of: Callable[[Array], Any],
    solutions: Array,
    should_stop: Callable[[], bool],
    objectives: int = 1,
) -> Scores:
    """Call a function on each row. It gets a copy, which it may change or keep."""
    costs: list[Any] = []
    as_cost: Callable[[Any], Any] = as_number if objectives == 1 else list
    next_check = perf_counter() + _SECONDS_BETWEEN_CHECKS
    for solution in solutions.copy():
        try:
            costs.append(as_cost(cost_of(solution)))
        except Exception as error:
            padded = _padded(costs, len(solutions), objectives)
            return Scores(padded, len(costs) + 1, failure_text(error))
        if perf_counter() >= next_check:
            if should_stop():
                return Scores(_padded(costs, len(solutions), objectives), len(costs))
            next_check = perf_counter() + _SECONDS_BETWEEN_CHECKS
    return Scores(np.array(costs), len(costs))


def failure_text(error: Exception) -> str:
    if isinstance(error, PartFailure):
        return str(error)
    return "your function failed:\n" + "".join(traceback.format_exception(error))


def as_number(answer: Any) -> float:
    if isinstance(answer, float):
        return answer
    # DEAP's fitness functions return a tuple of one number.
    numbers = np.ravel(answer)
    if len(numbers) != 1 or answer is None or numbers.dtype.kind in "USc":
        raise PartFailure(f"your function must return one number, and returned {answer!r:.80}")
    return float(numbers[0])


def as_numbers(answer: Any, count: int) -> list[float]:
    try:
        numbers = [as_number(each) for each in answer]
    except (TypeError, ValueError, PartFailure):
        numbers = []
    if len(numbers) != count or isinstance(answer, dict | set):
        raise PartFailure(
            f"your function must return {count} numbers, one for each objective, and returned "
            f"{answer!r:.80}"
        )
    return numbers


def _padded(costs: Any, count: int, objectives: int) -> Floats:
    padded = np.full(count if objectives == 1 else (count, objectives + 1), math.inf)
    if len(costs):
        padded[: len(costs)] = costs
    return padded
