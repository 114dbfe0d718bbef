"""What the engine knows of a problem: how to score a solution, which it never reads itself."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Protocol

import numpy as np

from evo.core.archive import Archive, Best
from evo.errors import InputError
from evo.kernels.arrays import Array, Floats

if TYPE_CHECKING:
    from evo.core.metering import Meter
    from evo.core.part import Part

# One flat array, of numbers or of one `Box`, whose meaning is the problem's own.
Solution = Array
# Lower is better, and whatever keeps the hard limits costs less than whatever breaks them.
# A problem's costs are all integers or all floats. With several objectives, each is a row.
Cost = Any
# Numbers, each after its name.
Measures = tuple[tuple[str, float], ...]
# The places where a generic part needs a default that only the problem can name.
Role = Literal["encoding", "real encoding", "constructor", "improver", "descent"]


class Unsuitable(InputError):
    """A part cannot honour a feature of the problem. The message continues the part's name."""


class Objective(Protocol):
    """Translates between the costs that parts compare and the values that users see."""

    @property
    def name(self) -> str: ...

    def value(self, cost: Any) -> int | float: ...

    def cost_at_most(self, value: float) -> Cost:
        """The largest cost whose value does not exceed `value`."""


class Problem(ABC):
    """Something to minimise. `copy.copy` gives one that another thread may use at the same time."""

    # The package under `evo` that holds the problem's own parts.
    package: ClassVar[str]
    # Dearer than any solution. It stands in for the cost of one that was not scored.
    worst_cost: ClassVar[Cost] = math.inf
    # What sets this problem apart from the plainest of its kind. A part must list each to take it.
    features: frozenset[str] = frozenset()
    # The least and the greatest value of each real or integer gene, where there are such.
    bounds: tuple[Array, Array] | None = None
    # Counts and limits the calls of a user's function, where one gives the costs.
    meter: "Meter | None" = None
    # Gives the user's point for a solution as plain data, where that is not the solution itself.
    written: Callable[[Array], Any] | None = None
    # Whether that function may be given rules for its calls, such as a timeout.
    takes_call_rules: ClassVar[bool] = False
    # Whether a search that has a cache and only repeats itself is given random solutions.
    takes_random_points: ClassVar[bool] = True
    # The type of a solution's entries.
    dtype: type[np.generic] = np.int64
    objective: Objective
    # A problem with more than one is a `FrontProblem`.
    objective_count = 1
    # Whether its one objective's value rises as the cost falls.
    is_maximised = False

    @property
    @abstractmethod
    def size(self) -> int:
        """About how many genes a genome has, for estimates of time and memory."""

    @property
    def is_boxed(self) -> bool:
        return self.dtype is np.object_

    @property
    def lower_bound(self) -> Cost:
        """No solution costs less."""
        return -math.inf

    @property
    def solution_count(self) -> float:
        """How many solutions there are, if so few that a run could score them all."""
        return math.inf

    @abstractmethod
    def cost(self, solution: Solution) -> Cost: ...

    @abstractmethod
    def random_solutions(self, count: int, rng: np.random.Generator) -> Array:
        """A solution in each row."""

    @abstractmethod
    def usual_part(self, role: Role) -> str:
        """The name of the part that fills a role unless the user names another."""

    def cost_each(self, solutions: Array) -> Array:
        if self.meter is not None:
            return self.meter.costs(solutions)
        return np.array([self.cost(each) for each in solutions], type(self.worst_cost))

    def value_of(self, cost: Cost) -> Any:
        """What the user sees of a solution's cost: a number, or one for each objective."""
        if self.objective_count > 1:
            return cost[:-1]
        return self.objective.value(cost) if cost < self.worst_cost else math.inf

    def shown(self, solution: Solution) -> Any:
        """What the user sees of a solution."""
        return solution.copy()

    def mean_cost(self, costs: Array) -> Cost:
        """The mean over the members of a population that have been scored."""
        scored = costs[costs < self.worst_cost]
        return float(scored.sum(dtype=np.float64)) / len(scored) if len(scored) else self.worst_cost

    def measures(self, state: dict[str, Array]) -> Measures:
        """Further statistics of an island's population, for the history and the curves."""
        return ()

    def why_unstorable(self) -> str | None:
        """What keeps this problem's solutions out of a checkpoint, if anything does."""
        return None

    def distances(self, solutions: Array) -> Floats:
        """How unlike each two solutions are: by default, the sum of their absolute differences."""
        return np.array([np.abs(solutions - each).sum(axis=1) for each in solutions], np.float64)

    def new_archive(self) -> Archive:
        return Best.empty(self.worst_cost)

    def require_support(self, part: "Part") -> None:
        """Raise `Unsuitable` unless the part lists every feature of this problem."""
        if lacking := sorted(each for each in self.features if each not in part.features):
            raise Unsuitable(f"does not support {', '.join(lacking)}")
