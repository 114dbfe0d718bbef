"""An algorithm's steady-state form, which breeds one child whenever a worker is free."""

from abc import abstractmethod
from typing import Any, NamedTuple

from evo.core.part import AnyProblem
from evo.core.problem import Cost, Solution
from evo.core.protocols import Algorithm, State
from evo.core.search import Search


class Child(NamedTuple):
    solution: Solution
    # What `settle` must know of how it was bred. None for a solution from elsewhere.
    birth: Any = None


class SteadyState(Algorithm[AnyProblem]):
    """Many children are being scored at once, and they come back in any order.

    A generation is as many children as `step` would make. It is the unit of checkpoints,
    migration and statistics, and nothing waits for its end.
    """

    def check_steady_state(self) -> None:
        """Raise `Unsuitable` if a parameter asks for what this form cannot do."""

    @abstractmethod
    def unscored_state(self, search: Search[AnyProblem]) -> State:
        """A first state whose members have the worst cost. They come back as children."""

    @abstractmethod
    def conceive(self, state: State, turn: int, search: Search[AnyProblem]) -> Child:
        """A new child. `turn` counts the children so far."""

    @abstractmethod
    def settle(self, state: State, child: Child, cost: Cost, search: Search[AnyProblem]) -> State:
        """The state after a child has competed for a place."""

    def children_per_generation(self, state: State) -> int:
        return len(state["costs"])

    def after_generation(self, state: State, search: Search[AnyProblem]) -> State | None:
        """The state for the next generation, or None to start afresh."""
        return state
