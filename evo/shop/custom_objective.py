"""A shop under an objective that the user has written as `f(schedule, problem)`."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from evo.core.metering import Meter, Scores, score_in_turn
from evo.core.part import Part, Unsuitable
from evo.core.problem import Role
from evo.core.user_code import UserFunction
from evo.kernels.arrays import Array
from evo.shop.model.instance import Instance
from evo.shop.problem import Problem, Schedule

# The parts in these packages compute costs in compiled code, which cannot call Python.
_COMPILED_SEARCHES = ("evo.shop.improvers.", "evo.shop.ant_colony.")


class OwnObjective:
    """A cost is the very number that the user's function returned."""

    def __init__(self, name: str) -> None:
        self.name = name

    def value(self, cost: float) -> int | float:
        return int(cost) if math.isfinite(cost) and cost == int(cost) else float(cost)

    def cost_at_most(self, value: float) -> float:
        return value


class CustomProblem(Problem):
    """Schedules are built as for the makespan, and scored by the user's function."""

    worst_cost = math.inf
    meter: Meter

    def __init__(self, instance: Instance, code: UserFunction) -> None:
        super().__init__(instance)
        self.code = code
        # The function gets a problem of its own, whose `cost` is the makespan and not itself.
        self.plain = Problem(instance)
        self.objective: Any = OwnObjective(code.name)
        self.meter = Meter(self._score)

    def __reduce__(self) -> tuple[Any, ...]:
        return CustomProblem, (self.instance, self.code)

    @property
    def lower_bound(self) -> Any:
        return -math.inf

    def cost(self, schedule: Schedule) -> Any:
        return float(self.meter.costs(np.array([schedule], self.dtype))[0])

    def costs(self, orders: Array, *arguments: Any, **keywords: Any) -> Array:
        return self.meter.costs(np.array([self.build(o, *arguments, **keywords) for o in orders]))

    def usual_part(self, role: Role) -> str:
        return "hill-climbing" if role in ("improver", "descent") else super().usual_part(role)

    def require_support(self, part: Part) -> None:
        if type(part).__module__.startswith(_COMPILED_SEARCHES):
            raise Unsuitable(
                "runs compiled, so it cannot call an objective of your own; "
                "use auto, ga or de, or the improver 'hill-climbing'"
            )
        super().require_support(part)

    def _score(self, schedules: Array, should_stop: Callable[[], bool]) -> Scores:
        return score_in_turn(lambda each: self.code.call(each, self.plain), schedules, should_stop)
