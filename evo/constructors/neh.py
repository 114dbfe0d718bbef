"""The flow-shop insertion heuristic of Nawaz, Enscore and Ham (1983)."""

from collections.abc import Iterator

import numpy as np

from evo.kernels.arrays import NEVER, Array, Indices, Times, copy, fill
from evo.kernels.jit import kernel
from evo.kernels.widening import wide
from evo.parts.part import require_shop
from evo.parts.protocols import Constructor
from evo.parts.search import Search
from evo.shop.arrays import Shop
from evo.shop.bounds import job_totals
from evo.shop.builders.append import Front, new_front
from evo.shop.job_orders import append_jobs
from evo.shop.problem import Problem, Schedule


class Neh(Constructor):
    """Insert whole jobs one by one, each at its best position (Nawaz, Enscore and Ham 1983).

    Jobs come longest first under the makespan, and otherwise by due date and work per weight.
    """

    def check(self, problem: Problem) -> None:
        require_shop(problem, "flow", "permutation-flow")

    def construct(self, search: Search) -> Iterator[Schedule]:
        problem = search.problem
        jobs = _insertion_order(problem.shop).astype(np.int32)
        for last in range(1, problem.jobs):
            if search.should_stop():
                break
            position = _best_position(jobs[: last + 1], search)
            jobs[position : last + 1] = np.roll(jobs[position : last + 1], 1)
        search.evaluations += 1
        yield problem.build(problem.operations_of(jobs))


def _insertion_order(shop: Shop) -> Array:
    totals = job_totals(shop)
    if shop.is_makespan:
        return np.argsort(-totals, kind="stable")
    return np.lexsort((totals / np.maximum(1, shop.weight), shop.due, shop.weight == 0))


def _best_position(jobs: Indices, search: Search) -> int:
    """Where the last of the jobs costs least. Of equal positions, the first."""
    problem, shop = search.problem, search.problem.shop
    front = problem.derived(new_front)
    if shop.is_makespan and problem.is_plain:
        return int(_makespans(shop, front, jobs).argmin())
    costs = np.full(len(jobs), NEVER, np.int64)
    for batch in search.batches(len(jobs), len(jobs) * problem.operations / problem.jobs):
        _try_positions(shop, front, jobs, batch.start, batch.stop, costs)
    return int(costs.argmin())


@kernel
def _try_positions(
    shop: Shop, front: Front, jobs: Indices, first: int, stop: int, costs: Times
) -> None:
    """Write each position's cost. One that cannot beat an earlier position is cut short."""
    fill(front.machine_ready, 0)
    cost_before = append_jobs(shop, front, jobs[:first], wide(0), wide(NEVER))
    ready_before, best = front.machine_ready.copy(), costs.min()
    for position in range(first, stop):
        cost = append_jobs(shop, front, jobs[-1:], cost_before, best)
        costs[position] = append_jobs(shop, front, jobs[position:-1], cost, best)
        best = min(best, costs[position])
        copy(ready_before, front.machine_ready)
        cost_before = append_jobs(shop, front, jobs[position : position + 1], cost_before, best)
        copy(front.machine_ready, ready_before)


@kernel
def _makespans(shop: Shop, front: Front, jobs: Indices) -> Times:
    """The makespan for each position at once, from heads and tails (Taillard 1990)."""
    tails, tail_without = np.zeros_like(front.machine_ready), np.empty_like(shop.length)
    makespans = np.zeros(len(jobs), np.int64)
    for position in range(len(jobs) - 2, -1, -1):
        job, tail = jobs[position], 0
        for operation in range(shop.job_first[job + 1] - 1, shop.job_first[job] - 1, -1):
            machine = shop.machine[operation]
            tail_without[operation] = tails[machine]
            tail = tails[machine] = max(tail, tails[machine]) + shop.length[operation]
        # Paths that begin at a later job's release do not pass through the heads.
        makespans[position] = max(makespans[position + 1], shop.release[job] + tail)
    heads, zero, never = np.zeros_like(tails), wide(0), wide(NEVER)
    for position, job in enumerate(jobs):
        copy(heads, front.machine_ready)
        append_jobs(shop, front, jobs[-1:], zero, never)
        for machine in range(len(tails)):
            through = front.machine_ready[machine] + tails[machine]
            makespans[position] = max(makespans[position], through)
        copy(heads, front.machine_ready)
        append_jobs(shop, front, jobs[position : position + 1], zero, never)
        copy(front.machine_ready, heads)
        for operation in range(shop.job_first[job], shop.job_first[job + 1]):
            tails[shop.machine[operation]] = tail_without[operation]
    return makespans
