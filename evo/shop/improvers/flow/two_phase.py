"""The two-phase flow-shop search of Krone and Steiglitz (1974)."""

from typing import Any

import numpy as np

from evo.kernels.arrays import NEVER, Indices, copy, fill, move
from evo.kernels.jit import kernel
from evo.kernels.widening import wide
from evo.shop.improvers.flow.job_orders import append_jobs
from evo.shop.improvers.flow.passing import Passing
from evo.shop.model.arrays import Shop
from evo.shop.model.records import record
from evo.shop.parts import Improver, Search, parameter, require_shop
from evo.shop.problem import CLASSIC_FEATURES, Problem, Schedule
from evo.shop.timing.append import Front, new_front

# The next trial moves the job at position `source` forward to `target`. `failures` counts the
# trials since the last that lowered `cost`.
_SCAN = record("target", "source", "failures", "cost")


class TwoPhase(Improver):
    """Reinsert whole jobs, then let jobs pass one another (Krone and Steiglitz 1974).

    Each phase takes the first improvement in the paper's scan order, down to a local optimum.
    A permutation shop gets phase 1 alone.
    """

    features = CLASSIC_FEATURES
    passing: bool = parameter(True, "Run phase 2.")

    def check(self, problem: Problem) -> None:
        require_shop(problem, "flow", "permutation-flow")

    def improve(self, schedule: Schedule, search: Search) -> Schedule:
        problem = search.problem
        jobs = _reinsert_jobs(problem.job_order_of(schedule), search)
        improved = problem.build(problem.operations_of(jobs))
        if self.passing and not problem.shop.permutation:
            improved = Passing(rescan=True).improve(improved, search)
        return min(improved, schedule, key=problem.cost)


def _reinsert_jobs(jobs: Indices, search: Search) -> Indices:
    problem, jobs = search.problem, jobs.copy()
    moves = problem.jobs * (problem.jobs - 1) // 2
    scan = np.zeros(1, _SCAN)[0]
    scan["source"], scan["cost"] = 1, problem.cost(problem.build(problem.operations_of(jobs)))
    front = problem.derived(new_front)
    search.evaluations += 1
    for batch in search.batches(NEVER, problem.operations + problem.jobs):
        search.evaluations += _try_insertions(problem.shop, front, jobs, scan, moves, len(batch))
        if scan["failures"] == moves:
            break
    return jobs


@kernel
def _try_insertions(
    shop: Shop, front: Front, jobs: Indices, scan: Any, moves: int, most: int
) -> int:
    """Go on with phase 1, until all `moves` have failed in a row. Returns the trials made."""
    ready_before, cost_before = np.empty_like(front.machine_ready), wide(0)
    for trials in range(most):
        if scan.failures == moves:
            return trials
        target, source = scan.target, scan.source
        if trials == 0 or source == target + 1:
            fill(front.machine_ready, 0)
            cost_before = append_jobs(shop, front, jobs[:target], wide(0), wide(NEVER))
            copy(front.machine_ready, ready_before)
        move(jobs, source, target)
        copy(ready_before, front.machine_ready)
        cost = append_jobs(shop, front, jobs[target:], cost_before, scan.cost)
        if cost < scan.cost:
            scan.cost, scan.failures = cost, 0
        else:
            move(jobs, target, source)
            scan.failures += 1
        scan.source += 1
        if scan.source == len(jobs):
            scan.target = (target + 1) % (len(jobs) - 1)
            scan.source = scan.target + 1
    return most
