"""A function that returns a value for each of several objectives."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from evo.core.front_problem import FrontProblem
from evo.core.metering import Meter, Scores, as_numbers, failure_text, score_in_turn
from evo.errors import PartFailure
from evo.functions.function import Function
from evo.functions.problem import FunctionProblem, by_point
from evo.kernels.arrays import Array, Floats


class FunctionFront(FrontProblem, FunctionProblem):  # type: ignore[misc]
    """The objectives are named f1, f2 and so on. An infeasible point has infinite values."""

    def __init__(self, function: Function) -> None:
        super().__init__(function)
        self.set_objectives([f"f{number + 1}" for number in range(function.objectives)])
        self.meter = Meter(self.meter.scorer, function.objectives)

    def __reduce__(self) -> tuple[Any, ...]:
        return FunctionFront, (self.function,), {"objective": self.objective}

    def _score_in_turn(self, points: Array, should_stop: Callable[[], bool]) -> Scores:
        return score_in_turn(self._cost_row, points, should_stop, self.objective_count)

    def _cost_row(self, x: Array) -> list[float]:
        if self.function.constraints and (violation := self.violation_at(x)):
            return [math.inf] * self.objective_count + [violation]
        return [*as_numbers(self.function.code.call(x), self.objective_count), 0.0]

    def _score_together(self, points: Array, _: Callable[[], bool]) -> Scores:
        costs = np.full((len(points), self.objective_count + 1), math.inf)
        try:
            violations = self.violations_of(points) if self.function.constraints else 0.0
            costs[:, -1] = violations
            if (feasible := costs[:, -1] == 0).any():
                costs[feasible, :-1] = self._values_of(points[feasible])
        except Exception as error:
            return Scores(np.full_like(costs, math.inf), len(points), failure_text(error))
        return Scores(costs, len(points))

    def _values_of(self, points: Array) -> Floats:
        answer = self.function.code.call(points)
        # `return f1, f2` gives a tuple of columns.
        values = by_point(
            np.transpose(answer) if isinstance(answer, tuple) else answer, len(points)
        )
        if values.shape[1] != self.objective_count:
            raise PartFailure(
                f"your function must return {self.objective_count} numbers for each point, one "
                f"for each objective, and returned {values.shape[1]}"
            )
        return values


def problem_for(function: Function) -> FunctionProblem:
    return FunctionFront(function) if function.objectives > 1 else FunctionProblem(function)
