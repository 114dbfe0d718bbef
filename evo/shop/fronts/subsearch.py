"""A search under one objective, on behalf of a search for a front."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from evo.core.search import Search
from evo.kernels.arrays import Array
from evo.kernels.clock import now
from evo.shop.problem import Problem


class Subsearch(Search[Problem]):
    """Every schedule that it is offered is offered to the front too."""

    def __init__(self, outer: Search, problem: Problem, share: float, is_timed: bool) -> None:
        """It may use a `share` of the evaluations that are left, and if `is_timed` of the time."""
        super().__init__(
            problem,
            outer.rng,
            outer.generation,
            outer.progress,
            allowance=float(np.ceil(share * (outer.allowance - outer.evaluations))),
            deadline=now() + share * (outer.deadline - now()) if is_timed else outer.deadline,
            interrupted=outer.should_stop,
        )
        self._outer = outer

    def keep(self, solutions: Array, costs: Array) -> None:
        super().keep(solutions, costs)
        self._outer.keep(solutions, self._outer.problem.cost_each(solutions))


@contextmanager
def subsearch(outer: Search, problem: Problem, share: float, is_timed: bool) -> Iterator[Subsearch]:
    inner = Subsearch(outer, problem, share, is_timed)
    try:
        yield inner
    finally:
        outer.evaluations += inner.evaluations
        # A generation that the run's clock has cut short must be known as such.
        outer.should_stop()
