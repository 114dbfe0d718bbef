"""What an island hands to each part that it calls."""

import math
from collections.abc import Callable, Iterator
from typing import Generic

import numpy as np

from evo.core.archive import Archive
from evo.core.metering import FunctionFailure
from evo.core.part import AnyProblem
from evo.core.problem import Cost, Solution
from evo.kernels.arrays import Array
from evo.kernels.clock import now
from evo.kernels.random import Stream, new_stream

# About this many steps of an inner loop fill a few tens of milliseconds.
_STEPS_PER_CALL = 3_000_000


class Search(Generic[AnyProblem]):
    """The problem, the only source of randomness, the budget and what has been found so far."""

    def __init__(
        self,
        problem: AnyProblem,
        rng: np.random.Generator,
        generation: int = 0,
        progress: float = 0.0,
        evaluations: int = 0,
        *,
        allowance: float = math.inf,
        archive: Archive | None = None,
        bound: Cost = None,
        target: Cost = -math.inf,
        deadline: float = math.inf,
        interrupted: Callable[[], bool] = bool,
        island: int = 0,
        islands: int = 1,
        seed: int = 0,
    ) -> None:
        self.problem = problem
        self.rng = rng
        self.generation = generation
        # The share of the run's budget that is used, for cooling schedules.
        self.progress = progress
        # The count of evaluations at which this island has spent its share of the budget.
        self.allowance = allowance
        self.archive = problem.new_archive() if archive is None else archive
        # No solution costs less than `bound`, and the run ends at a cost of `target` or less.
        self.bound = problem.lower_bound if bound is None else bound
        self.target = target
        self.deadline = deadline
        self.interrupted = interrupted
        # Which of the run's islands this is, counted from 0, and how many there are.
        self.island, self.islands = island, islands
        # The user's further starting points. A part that makes first members may take them out.
        self.starts: list[Solution] = []
        # The run's seed, from which `rng` descends.
        self.seed = seed
        # When the archive last changed, and whether the clock or a signal has ended the search.
        self.found_at: float | None = None
        self.cut_short = False
        self._evaluations = evaluations
        self._meter = problem.meter
        if self._meter is not None:
            self._meter.calls, self._meter.allowance = evaluations, allowance
            self._meter.island, self._meter.is_out_of_time = island, self._is_out_of_time

    @property
    def evaluations(self) -> int:
        """Parts add their own. The calls of a user's function are counted for them instead."""
        return self._evaluations if self._meter is None else self._meter.calls

    @evaluations.setter
    def evaluations(self, count: int) -> None:
        self._evaluations = count

    @property
    def best(self) -> Solution | None:
        return self.archive.members[0].solution if self.archive.members else None

    @property
    def best_cost(self) -> Cost:
        return self.archive.score

    @property
    def goal(self) -> Cost:
        """A cost at which there is no point in going on."""
        return max(self.bound, self.target)

    def stream(self) -> Stream:
        """Fresh random state for a kernel."""
        return new_stream(self.rng)

    def should_stop(self) -> bool:
        """Whether to return now with what there is. Long parts ask every few milliseconds."""
        if self.archive.score <= self.goal or self.evaluations >= self.allowance:
            return True
        return self._is_out_of_time()

    def _is_out_of_time(self) -> bool:
        self.cut_short = self.cut_short or now() >= self.deadline or self.interrupted()
        return self.cut_short

    def affordable(self, count: int) -> int:
        """How many of `count` evaluations the budget still allows."""
        return int(min(count, max(0, self.allowance - self.evaluations)))

    def batches(self, count: int, steps_each: float) -> Iterator[range]:
        """Split `count` pieces of work into kernel calls, and end early if the search stops.

        The first batch always comes. The split depends on no clock, so results are repeatable.
        """
        size = max(1, int(_STEPS_PER_CALL / max(1.0, steps_each)))
        first = 0
        while first < count and not (first and self.should_stop()):
            batch = range(first, first + max(1, self.affordable(min(size, count - first))))
            yield batch
            first = batch.stop

    def evaluate(self, solutions: Array) -> Array:
        """Score the solution in each row, count the evaluations, and keep the best.

        Rows beyond the budget are not scored, and get the problem's `worst_cost`.
        """
        solutions = np.asarray(solutions, self.problem.dtype)
        count = self.affordable(len(solutions))
        try:
            costs = self.problem.cost_each(solutions[:count])
        except FunctionFailure as failure:
            self.keep(failure.solutions, failure.costs)
            raise
        self.evaluations += count
        self.keep(solutions[:count], costs)
        if count == len(solutions):
            return costs
        unscored = np.full((len(solutions) - count, *costs.shape[1:]), self.problem.worst_cost)
        return np.concatenate((costs, unscored))

    def offer(self, solution: Solution) -> Cost:
        """Keep a copy of a solution if it is the best so far, and return its cost."""
        solution = np.asarray(solution, self.problem.dtype)
        cost = self.problem.cost(solution)
        self.keep(solution[np.newaxis], np.array([cost]))
        return cost

    def keep(self, solutions: Array, costs: Array) -> None:
        """Offer solutions whose costs are known already."""
        archive = self.archive.with_solutions(solutions, costs) if len(costs) else self.archive
        if archive is not self.archive:
            self.archive, self.found_at = archive, now()

    def prove(self, bound: Cost) -> None:
        """Report a proof that no solution costs less than `bound`."""
        self.bound = max(self.bound, bound)
