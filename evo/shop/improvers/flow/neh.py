"""The flow-shop insertion heuristic of Nawaz, Enscore and Ham (1983)."""

from collections.abc import Iterator

import numpy as np

from evo.kernels.arrays import Array
from evo.shop.improvers.flow.insertion.inserters import FEATURES, inserter_for, place_last
from evo.shop.model.arrays import Shop
from evo.shop.model.bounds import job_totals
from evo.shop.parts import Constructor, Search, require_shop
from evo.shop.problem import Problem, Schedule


class Neh(Constructor):
    """Insert whole jobs one by one, each at its best position (Nawaz, Enscore and Ham 1983).

    Jobs come longest first under the makespan, and otherwise by due date and work per weight.
    """

    features = FEATURES

    def check(self, problem: Problem) -> None:
        require_shop(problem, "flow", "permutation-flow")

    def construct(self, search: Search) -> Iterator[Schedule]:
        problem = search.problem
        jobs = _insertion_order(problem.shop).astype(np.int32)
        for last in range(1, problem.jobs):
            if search.should_stop():
                break
            position, _ = place_last(inserter_for(problem), jobs[: last + 1])
            jobs[position : last + 1] = np.roll(jobs[position : last + 1], 1)
        search.evaluations += 1
        yield problem.build(problem.operations_of(jobs))


def _insertion_order(shop: Shop) -> Array:
    totals = job_totals(shop)
    if shop.is_makespan:
        return np.argsort(-totals, kind="stable")
    return np.lexsort((totals / np.maximum(1, shop.weight), shop.due, shop.weight == 0))
