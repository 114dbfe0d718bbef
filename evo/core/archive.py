"""What a search has found that is worth keeping. Archives alone compare solutions."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np

from evo.kernels.arrays import Array


class Member(NamedTuple):
    """A solution with its cost, as archives hold it and as it migrates between islands."""

    cost: Any
    solution: Array


@dataclass(frozen=True, eq=False)
class Archive(ABC):
    """An archive never changes: taking a solution in gives a new one."""

    # Best first.
    members: tuple[Member, ...]
    # One number for the whole archive, which falls as it improves. Targets and curves use it.
    score: Any
    # The point from which a front's score is measured, once it is known.
    reference: tuple[float, ...] | None = field(default=None, kw_only=True)

    @abstractmethod
    def with_solutions(self, solutions: Array, costs: Array) -> Self:
        """The archive after it has seen these rows. It is this same one if none is kept."""

    def measured_from(self, reference: Any) -> Self:
        """The same archive with a reference point, if it has use for one."""
        return self

    def score_of(self, costs: Array, mean: Callable[[Array], Any]) -> Any:
        """One number for a whole population, on the scale of `score`: by default, its `mean`."""
        return mean(costs)

    def writable(self) -> Self:
        """The same archive with its own copies of the solutions."""
        return replace(self, members=tuple(Member(c, np.array(s)) for c, s in self.members))

    def merged(self, other: "Archive", target: Any = -math.inf) -> Self:
        """The best of both, with ties going to this one. Scores that meet `target` are tied."""
        if not other.members or (self.members and self.score <= target):
            return self
        costs, solutions = zip(*other.members, strict=True)
        return self.with_solutions(np.array(solutions), np.array(costs))


class Best(Archive):
    """The first solution found of the least cost. Its score is that cost."""

    @classmethod
    def empty(cls, worst_cost: Any) -> Self:
        return cls((), worst_cost)

    def with_solutions(self, solutions: Array, costs: Array) -> Self:
        row = costs.argmin()
        cost = costs[row].item()
        if self.members and cost >= self.score:
            return self
        return type(self)((Member(cost, np.array(solutions[row])),), cost)
