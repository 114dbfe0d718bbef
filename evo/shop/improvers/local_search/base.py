"""What annealing, tabu search and descent share: a neighbourhood and a budget of moves."""

from typing import Literal

from evo.shop.improvers.local_search.classic.search import ClassicTrajectory
from evo.shop.improvers.local_search.general.search import GeneralTrajectory
from evo.shop.parts import ANY_FEATURE, Improver, Search, Unsuitable, parameter
from evo.shop.problem import CLASSIC_FEATURES, Problem, Schedule
from evo.shop.timing.insertion import MOST_CELLS, insertion_cells

# About this many steps of an inner loop fill 10 ms.
_STEPS_PER_CALL = 4_000_000
# In such steps: proposing a move, and timing an operation with breaks or transport.
_STEPS_TO_PROPOSE = 100
_STEPS_TO_TIME = 3
# Under a sum, reinsertion beats interchanges in open shops, but its price grows with its table.
_CHEAP_CELLS = 50 * 50 * 50


class LocalSearch(Improver):
    """In a permutation shop the neighbourhoods move whole jobs, and crit-API is API.

    The paper's neighbourhoods are for classic shops. In any other, 'auto' moves operations and
    jobs, and changes options and plans.
    """

    features = ANY_FEATURE
    neighbourhood: Literal["api", "crit-api", "k-api", "h-reinsertion", "auto"] = parameter(
        "auto", "How a neighbour is made; 'auto' suits the shop and the objective."
    )
    depth: int = parameter(3, "The k of k-API, or the h of h-reinsertion.", low=1, high=100)
    moves: int | None = parameter(
        None, "Neighbours tried in one call; about 10 ms of them if unset.", low=1
    )

    def check(self, problem: Problem) -> None:
        if self.neighbourhood != "auto" and not problem.is_classic:
            features = ", ".join(sorted(problem.features - CLASSIC_FEATURES))
            raise Unsuitable(f"supports {features} only with the neighbourhood 'auto'")
        if self._reinserts_operations(problem) and insertion_cells(problem.shop) > MOST_CELLS:
            raise Unsuitable(
                f"needs a table of jobs by operations for h-reinsertion, and this one has over "
                f"{MOST_CELLS:,} cells; choose another neighbourhood"
            )

    def _trajectory(
        self, schedule: Schedule, search: Search
    ) -> ClassicTrajectory | GeneralTrajectory:
        if not search.problem.is_classic:
            return GeneralTrajectory(schedule, search)
        return ClassicTrajectory(schedule, search, self._kind(search.problem), self.depth)

    def _kind(self, problem: Problem) -> str:
        if self.neighbourhood != "auto" or not problem.is_classic:
            return self.neighbourhood
        if problem.shop.permutation:
            return "h-reinsertion"
        if problem.shop.is_makespan:
            return "crit-api"
        is_cheap = insertion_cells(problem.shop) <= _CHEAP_CELLS
        return "h-reinsertion" if is_cheap and not problem.shop.routed else "api"

    def _reinserts_operations(self, problem: Problem) -> bool:
        return self._kind(problem) == "h-reinsertion" and not problem.shop.permutation

    def _steps_per_move(self, problem: Problem) -> int:
        """An estimate without a clock, so that a seed gives the same result on any machine."""
        timing = 1 if problem.is_plain and problem.is_classic else _STEPS_TO_TIME
        steps = _STEPS_TO_PROPOSE + problem.jobs + problem.operations * timing
        if self._reinserts_operations(problem):
            # Each reinsertion makes four passes over the order, and reads half of its table.
            return self.depth * (4 * steps + insertion_cells(problem.shop) // 2)
        # Finding a critical path is one more pass.
        return steps * (2 if self._kind(problem) == "crit-api" else 1)

    def _move_count(self, problem: Problem) -> int:
        return self.moves or max(1, _STEPS_PER_CALL // self._steps_per_move(problem))
