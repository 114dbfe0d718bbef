"""A function that returns a value for each of several objectives."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from evo.core.front_problem import FrontProblem
from evo.core.scoring import as_numbers
from evo.errors import PartFailure
from evo.functions.function import Function
from evo.functions.problem import FunctionProblem, by_point
from evo.kernels.arrays import Array, Floats


class FunctionFront(FrontProblem, FunctionProblem):  # type: ignore[misc]
    """The objectives are named f1, f2 and so on. An infeasible point has infinite values."""

    def __init__(self, function: Function) -> None:
        super().__init__(function)
        self.set_objectives([f"f{number + 1}" for number in range(function.objectives)])

    def __reduce__(self) -> tuple[Any, ...]:
        return FunctionFront, (self.function,), {"objective": self.objective}

    def set_front(self, reference: Sequence[float] | None, size: int | None) -> None:
        sign = self.function.sign
        super().set_front(None if reference is None else [sign * each for each in reference], size)

    def value_of(self, cost: Any) -> list[float]:
        return [self.function.sign * each for each in cost[:-1]]

    def _cost_if_feasible(self, x: Array) -> list[float]:
        if self._constraints and (violation := self.violation_at(x)):
            return [math.inf] * self.objective_count + [violation]
        values = as_numbers(self._call(x), self.objective_count)
        return [*(self.function.sign * each for each in values), 0.0]

    def _costs_of(self, points: Array) -> Floats:
        costs = np.full((len(points), self.objective_count + 1), math.inf)
        costs[:, -1] = self.violations_of(points) if self._constraints else 0.0
        if (feasible := costs[:, -1] == 0).any():
            costs[feasible, :-1] = self._values_of(points[feasible])
        return costs

    def _values_of(self, points: Array) -> Floats:
        answer = self._call(points)
        # `return f1, f2` gives a tuple of columns.
        values = by_point(
            np.transpose(answer) if isinstance(answer, tuple) else answer, len(points)
        )
        if values.shape[1] != self.objective_count:
            raise PartFailure(
                f"your function must return {self.objective_count} numbers for each point, one "
                f"for each objective, and returned {values.shape[1]}"
            )
        return self.function.sign * values


def problem_for(function: Function) -> FunctionProblem:
    return FunctionFront(function) if function.objectives > 1 else FunctionProblem(function)
