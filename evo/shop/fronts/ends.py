"""The search for one end of a front: an algorithm under one objective, with a state of its own."""

from typing import NamedTuple, Self

import numpy as np

from evo.core.archive import Member
from evo.core.protocols import Algorithm, State
from evo.core.search import Search
from evo.kernels.arrays import NEVER
from evo.shop.problem import Schedule


class End(NamedTuple):
    state: State
    generation: int
    # The least cost that the algorithm knows of, and the lower bound that it has proven.
    least_cost: int
    bound: int

    @property
    def is_open(self) -> bool:
        return self.least_cost > self.bound

    @classmethod
    def of(cls, state: State, objective: int) -> Self:
        """The end as it is kept within the state of the whole search."""
        prefix = f"end{objective}."
        own = {key.removeprefix(prefix): v for key, v in state.items() if key.startswith(prefix)}
        return cls(own, *state[f"end{objective}"].tolist())

    def arrays(self, objective: int) -> State:
        figures = np.array([self.generation, self.least_cost, self.bound], np.int64)
        own = {f"end{objective}.{key}": value for key, value in self.state.items()}
        return own | {f"end{objective}": figures}


def start_end(algorithm: Algorithm, given: Schedule | None, search: Search) -> End:
    search.generation = 0
    state = algorithm.start(search) if given is None else algorithm.start_from(given, search)
    return _end_after(algorithm, state, search)


def advance_end(algorithm: Algorithm, end: End, best: Schedule, search: Search) -> End:
    """One generation. The front's `best` joins the population if other work has found it."""
    state, search.generation, search.bound = end.state, end.generation + 1, end.bound
    if (cost := search.offer(best)) < end.least_cost:
        state = algorithm.with_rivals(state, [Member(cost, best)], search)
    if not search.should_stop():
        state = algorithm.step(state, search)
    return _end_after(algorithm, state, search)


def _end_after(algorithm: Algorithm, state: State, search: Search) -> End:
    bound = NEVER if algorithm.is_finished(state) else search.bound
    return End(state, search.generation, search.best_cost, bound)
