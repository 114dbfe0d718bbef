"""What all problems with several objectives share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np

from evo.core.front import Front, Objectives
from evo.core.part import Part
from evo.core.problem import Problem, Solution, Unsuitable
from evo.core.protocols import Algorithm
from evo.core.settings import Settings
from evo.errors import InputError
from evo.kernels.arrays import Array

# A front keeps this many members unless the user says otherwise, but of a large problem no more
# than hold this many genes, since every checkpoint and every trip to a worker carries them.
_USUAL_SIZE, _LEAST_USUAL_SIZE, _MOST_GENES = 200, 20, 1_000_000
_SAMPLE_SEED = 0
# The presets that stand in for others when there are several objectives.
FOR_FRONTS = {"auto": "nsga2", "ga": "nsga2", "de": "gde3"}


class FrontProblem(Problem, ABC):
    """Its costs are rows, as `dominance` describes them, and its archive is a `Front`."""

    worst_cost = math.inf
    objective: Objectives

    def set_objectives(self, names: Sequence[str]) -> None:
        size = min(_USUAL_SIZE, max(_LEAST_USUAL_SIZE, _MOST_GENES // self.size))
        self.objective, self.objective_count = Objectives(tuple(names), size), len(names)

    def set_front(self, reference: Sequence[float] | None, size: int | None) -> None:
        """Take the user's settings, before any archive is made."""
        count = self.objective_count
        if reference is not None and (len(reference) != count or not np.isfinite(reference).all()):
            raise InputError(
                f"reference = {list(reference)} must have a finite number for each of the {count} "
                "objectives, worse than any value of interest"
            )
        if size is not None and size < count:
            raise InputError(f"front_size = {size} is too small; use {count} or more")
        self.objective = replace(
            self.objective,
            reference=None if reference is None else tuple(reference),
            size=size or self.objective.size,
        )

    @property
    def lower_bound(self) -> Any:
        return -math.inf

    def cost(self, solution: Solution) -> Any:
        return self.cost_each(np.array([solution], self.dtype))[0]

    def new_archive(self) -> Front:
        return Front.empty(self.objective)

    def reference_sample(self, count: int) -> Array:
        """Poor solutions, the same for every run, beyond which a reference point is derived."""
        return self.random_solutions(count, np.random.default_rng(_SAMPLE_SEED))

    def require_support(self, part: Part) -> None:
        compares_costs = part.kind in ("algorithm", "constructor", "improver")
        if compares_costs and not getattr(part, "serves_fronts", False):
            raise Unsuitable(
                f"works on one objective, and this run has {self.objective_count}; use the preset "
                "auto, nsga2 or gde3 without it"
            )
        super().require_support(part)


class Delegating(Algorithm, ABC):
    """An algorithm for a front that hands problems of one objective to other algorithms."""

    serves_fronts = True

    @abstractmethod
    def with_delegates(self, problem: Any, build: Callable[[Settings, Problem], Algorithm]) -> Self:
        """This algorithm, ready to run. `build` makes an algorithm from its settings."""

    @abstractmethod
    def delegations(self, problem: Any) -> list[tuple[Problem, Algorithm]]:
        """Each kind of problem that it hands on, with the algorithm that takes it."""
