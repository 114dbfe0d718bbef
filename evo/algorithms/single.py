"""Algorithms that hold one solution at a time."""

from itertools import islice

import numpy as np

from evo.core.part import Unsuitable, parameter, usual
from evo.core.problem import Cost, Solution
from evo.core.protocols import Algorithm, Constructor, Improver, State, Walker
from evo.core.search import Search
from evo.core.steady_state import Child, SteadyState


def _holding(solution: Solution, search: Search) -> State:
    solutions = np.array([solution], search.problem.dtype)
    return {"solutions": solutions, "costs": np.array([search.offer(solution)])}


def _best_of(
    constructor: Constructor, improver: Improver | None, count: int, search: Search
) -> tuple[State, bool]:
    """The best of up to `count` solutions, and whether the constructor ran out."""
    best: State = {}
    solutions = constructor.construct(search)
    made = 0
    for solution in islice(solutions, count):
        made += 1
        latest = _holding(solution, search)
        if improver is not None:
            latest = _holding(improver.improve(solution, search), search)
        if not best or latest["costs"][0] < best["costs"][0]:
            best = latest
        if search.should_stop():
            return best, False
    return best, made < count


class Trajectory(Algorithm):
    """Construct a solution, then improve it again and again."""

    constructor: Constructor = parameter(usual("constructor"), "Makes the first solution.")
    starts: int = parameter(1, "The first solution is the best of this many.", low=1)
    improver: Improver = parameter(usual("improver"), "Called once in each generation.")
    restart: bool = parameter(False, "Start each generation from a new solution.")

    def start(self, search: Search) -> State:
        state, _ = _best_of(self.constructor, None, self.starts, search)
        return {**state, "progress": np.array(search.progress)}

    def step(self, state: State, search: Search) -> State:
        if self.restart and search.generation > 1:
            state = self.start(search)
        if isinstance(self.improver, Walker) and not self.restart:
            begin = min(float(state["progress"]), search.progress)
            best, last = self.improver.walk(state["solutions"][0], search, begin, search.progress)
            search.offer(best)
        else:
            last = self.improver.improve(state["solutions"][0], search)
        return {**_holding(last, search), "progress": np.array(search.progress)}


class Sampling(SteadyState):
    """Run a constructor alone, until it has no more solutions or the budget ends."""

    constructor: Constructor = parameter(usual("constructor"), "Makes the solutions.")
    improver: Improver | None = parameter(None, "Applied once to each of them.")
    samples: int = parameter(100, "The most solutions taken in a generation.", low=1)

    def start(self, search: Search) -> State:
        state, ran_out = _best_of(self.constructor, self.improver, self.samples, search)
        return {**state, "finished": np.array(ran_out)}

    def step(self, state: State, search: Search) -> State:
        latest = self.start(search)
        return latest if latest["costs"][0] < state["costs"][0] else state

    def is_finished(self, state: State) -> bool:
        return bool(state["finished"])

    def check_steady_state(self) -> None:
        if self.improver is not None:
            raise Unsuitable("would wait for each call of its improver")
        if not type(self.constructor).__module__.startswith("evo."):
            raise Unsuitable("would begin your constructor anew for each point")

    def unscored_state(self, search: Search) -> State:
        solutions = np.array([self.conceive({}, 0, search).solution])
        return {"solutions": solutions, "costs": np.array([np.inf]), "finished": np.array(False)}

    def conceive(self, state: State, turn: int, search: Search) -> Child:
        solution = next(iter(self.constructor.construct(search)))
        return Child(np.array(solution, search.problem.dtype))

    def settle(self, state: State, child: Child, cost: Cost, search: Search) -> State:
        if cost >= state["costs"][0]:
            return state
        return state | {"solutions": np.array([child.solution]), "costs": np.array([cost])}

    def children_per_generation(self, state: State) -> int:
        return self.samples
