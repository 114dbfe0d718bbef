"""What a search has found that is worth keeping. Archives alone compare solutions."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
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

    @abstractmethod
    def with_solutions(self, solutions: Array, costs: Array) -> Self:
        """The archive after it has seen these rows. It is this same one if none is kept."""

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
