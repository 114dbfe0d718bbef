"""Propagation search: look for a better schedule near a given one, or prove that there is none."""

import numpy as np

from evo.kernels.arrays import Times
from evo.shop.improvers.propagation.rounds import Rules, Shares, new_incumbent, search_rounds
from evo.shop.improvers.propagation.windows import is_exact, new_workspace
from evo.shop.parts import Improver, Search, parameter, require_free_machine_orders
from evo.shop.problem import CLASSIC_FEATURES, Problem, Schedule

# The constants come from trials on generated shops.
_MAKESPAN_SHARES = Shares(whole=0.25, subsets=0.85, of_jobs=0.0)
_SUM_SHARES = Shares(whole=0.03, subsets=0.25, of_jobs=0.7)
# The share of `failures` that a round may meet if it frees only some of the operations.
_PARTIAL_FAILURES_FOR_MAKESPAN, _PARTIAL_FAILURES_FOR_SUMS = 0.15, 0.3
# A proof needs one long round. So in each generation that is a multiple of the first number here,
# whole rounds may meet the second number times more failures.
_STRETCHES = ((128, 16), (64, 8), (32, 4), (16, 2))


class Propagation(Improver):
    """Reorders operations under a limit just below the current cost; can prove optimality.

    It is a large neighbourhood search (Shaw 1998). A round frees all operations, a random subset or
    a window of time, and searches their orders as Grimes, Hebrard and Malapert (2009) do. What it
    frees grows when it holds nothing better, and shrinks when it is too hard. A round that frees
    all operations and finds that no order is better has proven the schedule optimal.
    """

    features = CLASSIC_FEATURES
    patience: int = parameter(40, "Fruitless rounds after which a call returns.", low=1)
    failures: int = parameter(600, "Failures after which a round restarts.", low=1, high=10_000)

    def check(self, problem: Problem) -> None:
        require_free_machine_orders(problem)

    def improve(self, schedule: Schedule, search: Search) -> Schedule:
        return self.reorder(schedule, search, np.empty((0, 0), np.int64))

    def reorder(self, schedule: Schedule, search: Search, parents: Times) -> Schedule:
        """With two rows of positions in `parents`, only the pairs that they differ on are open."""
        problem, stream = search.problem, search.stream()
        order = problem.order_of(schedule)
        incumbent = new_incumbent(order, problem.build(order))
        space, rules = problem.derived(new_workspace), self._rules(search, parents)
        while True:
            rounds, is_best = search_rounds(problem.shop, space, stream, rules, incumbent)
            search.evaluations += rounds
            cost = search.offer(incumbent.starts)
            if is_best and problem.derived(is_exact):
                search.prove(cost)
            if incumbent.progress["fruitless"] >= self.patience or search.should_stop():
                return incumbent.starts

    def _rules(self, search: Search, parents: Times) -> Rules:
        is_makespan, generation = search.problem.shop.is_makespan, search.generation
        partial = _PARTIAL_FAILURES_FOR_MAKESPAN if is_makespan else _PARTIAL_FAILURES_FOR_SUMS
        due = (times for every, times in _STRETCHES if generation and generation % every == 0)
        return Rules(
            shares=_MAKESPAN_SHARES if is_makespan else _SUM_SHARES,
            whole_failures=float(self.failures * next(due, 1)),
            partial_failures=self.failures * partial,
            patience=self.patience,
            bound=search.bound,
            horizon=search.problem.instance.horizon,
            parents=parents,
        )
