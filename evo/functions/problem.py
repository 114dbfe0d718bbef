"""A function as a problem. Its space says how a solution stands for a point."""

import logging
import math
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from evo.core.metering import Meter, Scores
from evo.core.problem import Problem, Role, Solution
from evo.core.scoring import as_number, score_in_turn, score_together
from evo.errors import PartFailure
from evo.functions.function import Function
from evo.kernels.arrays import Array, Flags, Floats

log = logging.getLogger(__name__)

# A point that breaks the constraints by v in all costs _INFEASIBLE + v * _COST_OF_VIOLATION.
# So a feasible point beats any other, and the smaller violation wins: Deb's rule (2000). The
# factor keeps violations as small as 1e-32 apart, and the cap keeps the cost finite.
_INFEASIBLE, _COST_OF_VIOLATION, _LARGEST_VIOLATION = 1e200, 1e216, 1e80

_ENCODINGS = {
    "reals": ("reals", "reals"),
    "integers": ("integers", "rounded-reals"),
    "permutations": ("items", "item-keys"),
    "mixed": ("mixed", "mixed"),
}


class FunctionValue:
    """A cost is the function's value times `sign`, unless the point is infeasible."""

    name = "value"

    def __init__(self, is_constrained: bool, sign: int) -> None:
        self.sign = sign
        self.ceiling = _INFEASIBLE if is_constrained else math.inf

    def value(self, cost: float) -> float:
        return self.sign * (float(cost) if cost < self.ceiling else math.inf)

    def cost_at_most(self, value: float) -> float:
        return min(self.sign * value, math.nextafter(self.ceiling, 0))

    def violation(self, cost: float) -> float:
        return (cost - _INFEASIBLE) / _COST_OF_VIOLATION if self.ceiling < cost < math.inf else 0.0


class FunctionProblem(Problem):
    package: ClassVar[str] = "functions"
    takes_call_rules: ClassVar[bool] = True
    objective: FunctionValue
    meter: Meter
    _has_warned = False

    def __init__(self, function: Function) -> None:
        self.function = function
        self.space = function.space
        self.bounds, self.dtype = self.space.bounds, self.space.dtype
        self.objective = FunctionValue(bool(function.constraints), function.sign)
        self.is_maximised = function.maximize and function.objectives == 1
        self.meter = Meter(self._score, function.objectives, self._strays)
        self._call, *self._constraints = function.callables()
        if not self.space.is_plain:
            self.written = lambda genes: self.space.written(self.space.point(genes))

    def __reduce__(self) -> tuple[Any, ...]:
        return FunctionProblem, (self.function,)

    @property
    def size(self) -> int:
        return self.space.size

    @property
    def solution_count(self) -> float:
        return self.space.count

    def cost(self, solution: Solution) -> float:
        return float(self.meter.costs(np.array([solution], self.dtype))[0])

    def random_solutions(self, count: int, rng: np.random.Generator) -> Array:
        return self.space.random(count, rng)

    def usual_part(self, role: Role) -> str:
        if role in ("encoding", "real encoding"):
            return _ENCODINGS[self.space.kind][role == "real encoding"]
        return "random-solutions" if role == "constructor" else "hill-climbing"

    def value_of(self, cost: Any) -> Any:
        return self.objective.value(cost)

    def shown(self, solution: Solution) -> Any:
        return self.space.point(solution)

    def mean_cost(self, costs: Array) -> float:
        """The mean over the feasible members."""
        feasible = costs[costs < self.objective.ceiling]
        return float(feasible.sum() / len(feasible)) if len(feasible) else math.inf

    def violation_at(self, x: Array) -> float:
        """The sum of the amounts by which the constraints exceed 0."""
        return float(sum(_excess(g(x.copy())).sum() for g in self._constraints))

    def violations_of(self, points: Array) -> Floats:
        """The same for each row, from vectorized constraints."""
        answers = (_excess(g(points.copy())) for g in self._constraints)
        return np.asarray(np.hstack([by_point(each, len(points)) for each in answers]).sum(axis=1))

    def _strays(self, points: Array) -> Flags | None:
        """The points outside the space, which only a user's part can make."""
        if points.ndim != 2 or points.shape[1] != self.size:
            raise PartFailure(
                f"a solution must have {self.size} entries, and a part gave rows of the shape "
                f"{points.shape[1:]}"
            )
        if self.space.contains_all(points):
            return None
        is_stray = np.array([not self.space.contains(x) for x in points])
        if not self._has_warned:
            self._has_warned = True
            log.warning(
                "A part has left the space, with x = %s. Such points count as the worst; keep "
                "them within search.problem.bounds.",
                points[is_stray][0],
            )
        return is_stray

    def _score(self, points: Array, should_stop: Callable[[], bool]) -> Scores:
        objectives = self.function.objectives
        if self.function.vectorized:
            return score_together(self._costs_of, points, should_stop, objectives, self.written)
        is_plain = objectives == 1 and not (self._constraints or self.function.maximize)
        cost_of = self._call if is_plain else self._cost_if_feasible
        return score_in_turn(cost_of, points, should_stop, objectives, self.written)

    def _cost_if_feasible(self, x: Array) -> Any:
        """The function is not called outside its constraints, where it may be undefined."""
        if self._constraints and (violation := self.violation_at(x)):
            return _cost_of(violation)
        return self.function.sign * as_number(self._call(x))

    def _costs_of(self, points: Array) -> Floats:
        if not self._constraints:
            return self._values_of(points.copy())
        violations = self.violations_of(points)
        costs: Floats = _cost_of(violations)
        if (feasible := violations == 0).any():
            costs[feasible] = self._values_of(points[feasible])
        return costs

    def _values_of(self, points: Array) -> Floats:
        values = by_point(self._call(points), len(points))
        if values.shape[1] != 1:
            raise PartFailure(
                f"your function returned {values.shape[1]} numbers for each point; return one, "
                "or set objectives"
            )
        return self.function.sign * values[:, 0]


def by_point(answer: Any, count: int) -> Floats:
    """What a vectorized function returned, with a row for each point."""
    values = np.array(answer, np.float64)
    if values.shape[:1] != (count,) or values.ndim > 2:
        raise PartFailure(
            f"a vectorized function gets a point in each row, and must return an entry for each; "
            f"for {count} points, yours returned the shape {values.shape}"
        )
    return values.reshape(count, -1)


def _as_amounts(answer: Any) -> Floats:
    """A Boolean says whether its constraint is met, so false is a violation of 1."""
    if isinstance(answer, list | tuple) and not all(isinstance(each, float) for each in answer):
        # NumPy would turn the Booleans in a list with numbers into 0 and 1.
        return np.array([_as_amounts(each) for each in answer])
    values = np.asarray(answer)
    return np.asarray(~values if values.dtype == np.bool_ else values, np.float64)


def _excess(constraint_values: Any) -> Floats:
    """How far each value is above 0. NaN counts as worst."""
    values = _as_amounts(constraint_values)
    return np.asarray(np.maximum(0.0, np.fmin(values, _LARGEST_VIOLATION)))


def _cost_of(violation: Any) -> Any:
    return np.nextafter(_INFEASIBLE + violation * _COST_OF_VIOLATION, math.inf)
