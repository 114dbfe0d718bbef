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

    def __init__(self, scorer: Scorer) -> None:
        self.scorer = scorer
        self.calls = 0
        self.allowance: float = math.inf
        self.is_out_of_time: Callable[[], bool] = bool

    def costs(self, solutions: Array) -> Floats:
        """The cost of each row. NaN, and each row beyond the allowance, counts as the worst."""
        granted = int(min(len(solutions), max(0, self.allowance - self.calls)))
        if not granted:
            return np.full(len(solutions), math.inf)
        costs, calls, failure = self.scorer(solutions[:granted], self.is_out_of_time)
        self.calls += calls
        costs = np.fmin(costs, math.inf)
        if failure is not None:
            raise FunctionFailure(failure, solutions[:granted], costs)
        return costs if granted == len(solutions) else _padded(costs, len(solutions))


def score_in_turn(
    cost_of: Callable[[Array], Any], solutions: Array, should_stop: Callable[[], bool]
) -> Scores:
    """Call a function on each row. It gets a copy, which it may change or keep."""
    costs: list[float] = []
    next_check = perf_counter() + _SECONDS_BETWEEN_CHECKS
    for solution in solutions.copy():
        try:
            costs.append(_as_number(cost_of(solution)))
        except Exception as error:
            return Scores(_padded(costs, len(solutions)), len(costs) + 1, failure_text(error))
        if perf_counter() >= next_check:
            if should_stop():
                return Scores(_padded(costs, len(solutions)), len(costs))
            next_check = perf_counter() + _SECONDS_BETWEEN_CHECKS
    return Scores(np.array(costs), len(costs))


def failure_text(error: Exception) -> str:
    if isinstance(error, PartFailure):
        return str(error)
    return "your function failed:\n" + "".join(traceback.format_exception(error))


def _as_number(answer: Any) -> float:
    if isinstance(answer, float):
        return answer
    # DEAP's fitness functions return a tuple of one number.
    numbers = np.ravel(answer)
    if len(numbers) != 1 or answer is None or numbers.dtype.kind in "USc":
        raise PartFailure(f"your function must return one number, and returned {answer!r:.80}")
    return float(numbers[0])


def _padded(costs: Any, count: int) -> Floats:
    return np.concatenate((costs, np.full(count - len(costs), math.inf)))
