"""A shop under several objectives. Each is built in, a weighted sum, or a user's function."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from evo.core.front_problem import FrontProblem
from evo.core.metering import Meter, Scores
from evo.core.scoring import as_number, score_in_turn
from evo.core.user_code import UserFunction
from evo.errors import InputError
from evo.kernels.arrays import Array, Floats
from evo.shop.model.instance import Instance
from evo.shop.model.objectives import terms_of
from evo.shop.problem import Problem, Schedule

# The text of a built-in objective or of a sum, or a user's function.
Criterion = str | UserFunction
# Making a weighted sum's tables takes as long as a short search, so the latest few are kept.
_SUMS_KEPT = 32


def listed_objectives(objective: Any) -> list[Any]:
    """The objectives in a list, or in a text with commas."""
    if isinstance(objective, str):
        objective = [each.strip() for each in objective.split(",")]
    elif not isinstance(objective, list | tuple):
        return [objective]
    if not objective or any(each in ("", None) for each in objective):
        raise InputError("an objective is missing; name each, as in 'makespan,total-completion'")
    return list(objective)


def criterion_from(given: Any, folder: Path) -> Criterion:
    is_own = callable(given) or (isinstance(given, str) and ":" in given)
    return UserFunction.given(given, folder) if is_own else str(given)


class ShopFront(FrontProblem, Problem):  # type: ignore[misc]
    """A schedule's violation is the sum of the ticks by which jobs miss their deadlines."""

    def __init__(self, instance: Instance, criteria: Sequence[Criterion]) -> None:
        self.criteria = tuple(criteria)
        texts = [each for each in criteria if isinstance(each, str)]
        for text, count in Counter(texts).items():
            if count > 1:
                raise InputError(f"the objective {text!r} is given {count} times; give it once")
        # For each objective, the shop under it alone. A user's function gets the makespan's.
        self.singles = [
            Problem(instance, c if isinstance(c, str) else "makespan") for c in criteria
        ]
        features = frozenset().union(*(each.features for each in self.singles))
        # The builders pick machines and wait with an eye on all objectives, unless all are classic.
        is_classic = all(each.is_classic for each in self.singles)
        super().__init__(instance, "+".join(texts) if texts and not is_classic else "makespan")
        # The plant is made while `objective` is still the one that it is for.
        self.plant = self.plant
        self.features = features
        self.set_objectives([each if isinstance(each, str) else each.name for each in criteria])
        if self.functions:
            self.meter = Meter(self._score_in_turn, self.objective_count)
        self.weighted_sum = lru_cache(_SUMS_KEPT)(self._weighted_sum)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.instance, self.criteria), {"objective": self.objective}

    @property
    def functions(self) -> list[UserFunction]:
        return [each for each in self.criteria if isinstance(each, UserFunction)]

    @cached_property
    def plain_sum(self) -> Problem:
        """The shop under the sum of all objectives, whose timing keeps track of every measure."""
        return self.weighted_sum((1,) * self.objective_count)

    def cost_each(self, solutions: Array) -> Floats:
        if self.meter is not None:
            return self.meter.costs(solutions)
        rows = [self._cost_row(each) for each in solutions]
        return np.array(rows, np.float64).reshape(-1, self.objective_count + 1)

    def reference_sample(self, count: int) -> Array:
        """Each objective picks the machines in turn, since its choice may be bad for the others."""
        rng = np.random.default_rng(0)
        builders = (self.singles[row % self.objective_count] for row in range(count))
        return np.concatenate([each.random_solutions(1, rng) for each in builders])

    def own_value(self, function: UserFunction, schedule: Schedule, plain: Problem) -> float:
        return as_number(function.call(schedule.copy(), plain))

    def _cost_row(self, schedule: Schedule) -> list[float]:
        row = [
            single.value(schedule)
            if isinstance(criterion, str)
            else self.own_value(criterion, schedule, single)
            for criterion, single in zip(self.criteria, self.singles, strict=True)
        ]
        first = self.singles[0]
        overrun = first.objective.overrun(first.cost(schedule)) if self._has_deadlines else 0
        return [*row, overrun if all(map(math.isfinite, row)) else math.inf]

    @property
    def _has_deadlines(self) -> bool:
        return bool(self.singles[0].objective.most_overrun)

    def _score_in_turn(self, schedules: Array, should_stop: Callable[[], bool]) -> Scores:
        return score_in_turn(self._cost_row, schedules, should_stop, self.objective_count)

    def _weighted_sum(self, factors: tuple[int, ...]) -> Problem:
        terms = (
            f"{float(factor * rate):.15g}*{term}"
            for factor, single in zip(factors, self.singles, strict=True)
            for term, rate in terms_of(single.objective.name).items()
        )
        return Problem(self.instance, "+".join(terms))
