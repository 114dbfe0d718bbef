"""What an island hands to each part that it calls."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from evo.kernels.arrays import NEVER
from evo.kernels.clock import now
from evo.kernels.random import Stream, new_stream
from evo.shop.problem import Problem, Schedule

# About this many steps of an inner loop fill a few tens of milliseconds.
_STEPS_PER_CALL = 3_000_000


@dataclass
class Search:
    """The problem, the only source of randomness, the clock and the best schedule so far."""

    problem: Problem
    rng: np.random.Generator
    generation: int = 0
    # The share of the run's budget that is used, for cooling schedules.
    progress: float = 0.0
    evaluations: int = 0
    best: Schedule | None = None
    best_cost: int = NEVER
    # No schedule costs less than `bound`, and the run ends at a cost of `target` or less.
    bound: int = 0
    target: int = -1
    deadline: float = math.inf
    interrupted: Callable[[], bool] = bool
    found_at: float | None = field(default=None, init=False)
    cut_short: bool = field(default=False, init=False)

    def stream(self) -> Stream:
        """Fresh random state for a kernel."""
        return new_stream(self.rng)

    @property
    def goal(self) -> int:
        """A cost at which there is no point in going on."""
        return max(self.bound, self.target)

    def should_stop(self) -> bool:
        """Whether to return now with what there is. Long parts ask every few milliseconds."""
        if self.best_cost <= self.goal:
            return True
        self.cut_short = self.cut_short or now() >= self.deadline or self.interrupted()
        return self.cut_short

    def batches(self, count: int, steps_each: float) -> Iterator[range]:
        """Split `count` pieces of work into kernel calls, and end early if the search stops.

        The first batch always comes. The split depends on no clock, so results are repeatable.
        """
        size = max(1, int(_STEPS_PER_CALL / max(1.0, steps_each)))
        for first in range(0, count, size):
            if first and self.should_stop():
                return
            yield range(first, min(first + size, count))

    def offer(self, schedule: Schedule) -> int:
        """Keep a copy of a schedule if it is the best so far, and return its cost."""
        cost = self.problem.cost(schedule)
        if cost < self.best_cost:
            self.best, self.best_cost, self.found_at = np.array(schedule, np.int64), cost, now()
        return cost

    def prove(self, bound: int) -> None:
        """Report a proof that no schedule costs less than `bound`."""
        self.bound = max(self.bound, bound)
