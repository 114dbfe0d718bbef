"""A shop under an objective that the user has written as `f(schedule, problem)`."""

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from evo.core.metering import Meter, Scores
from evo.core.part import Part, Unsuitable
from evo.core.problem import Role
from evo.core.scoring import score_in_turn
from evo.core.user_code import UserFunction
from evo.kernels.arrays import Array
from evo.shop.model.instance import Instance
from evo.shop.model.objectives import OBJECTIVES
from evo.shop.model.plant import Plant
from evo.shop.problem import Builder, Problem, Schedule

# The parts in these packages compute costs in compiled code, which cannot call Python.
_COMPILED_SEARCHES = ("evo.shop.improvers.", "evo.shop.ant_colony.")


class OwnObjective:
    """A cost is the very number that the user's function returned, unless a deadline is missed.

    Such a schedule costs `ceiling` times one more than its overrun, and has no value.
    """

    ceiling = 1e200

    def __init__(self, name: str) -> None:
        self.name = name

    def value(self, cost: float) -> int | float:
        if cost >= self.ceiling:
            return math.inf
        return int(cost) if float(cost).is_integer() else float(cost)

    def cost_at_most(self, value: float) -> float:
        return min(value, math.nextafter(self.ceiling, 0))


class CustomProblem(Problem):
    """Schedules are built as for the makespan, and scored by the user's function."""

    worst_cost = math.inf
    meter: Meter

    def __init__(self, instance: Instance, code: UserFunction) -> None:
        super().__init__(instance)
        self.code = code
        # The function gets a problem of its own, whose `cost` is the makespan and not itself.
        self.plain = Problem(instance)
        self.objective: Any = OwnObjective(
            f"{code.name}()" if code.name in OBJECTIVES else code.name
        )
        self.meter = Meter(self._score_each)

    def __reduce__(self) -> tuple[Any, ...]:
        return CustomProblem, (self.instance, self.code)

    @cached_property
    def plant(self) -> Plant:
        return Problem(self.instance).plant

    @property
    def lower_bound(self) -> Any:
        return -math.inf

    def cost(self, schedule: Schedule) -> Any:
        return float(self.meter.costs(np.array([schedule], self.dtype))[0])

    def costs(
        self, orders: Array, builder: Builder = "append", choices: Array | None = None
    ) -> Array:
        rows = [None] * len(orders) if choices is None else np.broadcast_to(choices, orders.shape)
        pairs = zip(orders, rows, strict=True)
        return self.meter.costs(np.array([self.build(each, builder, row) for each, row in pairs]))

    def mean_cost(self, costs: Array) -> float:
        on_time = costs[costs < self.objective.ceiling]
        return float(on_time.mean()) if len(on_time) else math.inf

    def usual_part(self, role: Role) -> str:
        return "hill-climbing" if role in ("improver", "descent") else super().usual_part(role)

    def require_support(self, part: Part) -> None:
        if type(part).__module__.startswith(_COMPILED_SEARCHES):
            raise Unsuitable(
                "runs compiled, so it cannot call an objective of your own; "
                "use auto, ga or de, or the improver 'hill-climbing'"
            )
        super().require_support(part)

    def _score_each(self, schedules: Array, should_stop: Callable[[], bool]) -> Scores:
        return score_in_turn(self._cost_if_on_time, schedules, should_stop)

    def _cost_if_on_time(self, schedule: Schedule) -> Any:
        plain = self.plain
        overrun = plain.objective.most_overrun and plain.objective.overrun(plain.cost(schedule))
        return OwnObjective.ceiling * (1 + overrun) if overrun else self.code.call(schedule, plain)
