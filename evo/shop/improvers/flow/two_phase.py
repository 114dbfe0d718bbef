"""The two-phase flow-shop search of Krone and Steiglitz (1974)."""

from graphlib import TopologicalSorter
from itertools import pairwise

import numpy as np

from evo.kernels.arrays import NEVER, Indices, Times, copy, fill, move, swap
from evo.kernels.jit import inline, kernel
from evo.kernels.widening import wide
from evo.shop.improvers.flow.job_orders import append_jobs
from evo.shop.model.arrays import Shop
from evo.shop.parts import Improver, Search, parameter, require_shop
from evo.shop.problem import Problem, Schedule
from evo.shop.timing.append import Front, clear_front, copy_front, extend, new_front
from evo.shop.timing.rules import cost_of

# Where a scan stands between kernel calls.
TARGET, SOURCE, FAILURES, COST = range(4)


class TwoPhase(Improver):
    """Reinsert whole jobs, then let jobs pass one another (Krone and Steiglitz 1974).

    Each phase takes the first improvement in the paper's scan order, down to a local optimum.
    A permutation shop gets phase 1 alone.
    """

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


class Passing(Improver):
    """Interchange two neighbouring jobs from some machine onward (Krone and Steiglitz 1974)."""

    rescan: bool = parameter(
        False, "Go back to the first pair after each improvement, as the paper does; slower."
    )

    def check(self, problem: Problem) -> None:
        require_shop(problem, "flow")

    def improve(self, schedule: Schedule, search: Search) -> Schedule:
        problem, shop = search.problem, search.problem.shop
        stages = problem.derived(_stages)
        order = problem.order_of(schedule)
        order = order[np.argsort(stages[order], kind="stable")]
        positions = np.argsort(order).astype(np.int32)
        front, trial, starts = new_front(shop), new_front(shop), np.empty_like(shop.length)
        scan = np.array([0, 0, 0, problem.cost(problem.build(order))], np.int64)
        for first, stop in _spans_after_the_first(stages):
            scan[TARGET] = scan[FAILURES] = 0
            # Improvements lengthen a scan, so its length is not known beforehand.
            for batch in search.batches(NEVER, problem.operations - first + problem.jobs):
                state = order, positions, front, trial, starts, scan
                search.evaluations += _try_passing(
                    shop, *state, first, stop, self.rescan, len(batch)
                )
                if scan[FAILURES] >= stop - first - 1:
                    break
            if search.should_stop():
                break
        return problem.build(order)


def _reinsert_jobs(jobs: Indices, search: Search) -> Indices:
    problem, jobs = search.problem, jobs.copy()
    moves = problem.jobs * (problem.jobs - 1) // 2
    scan = np.array([0, 1, 0, problem.cost(problem.build(problem.operations_of(jobs)))], np.int64)
    front = problem.derived(new_front)
    search.evaluations += 1
    for batch in search.batches(NEVER, problem.operations + problem.jobs):
        search.evaluations += _try_insertions(problem.shop, front, jobs, scan, moves, len(batch))
        if scan[FAILURES] == moves:
            break
    return jobs


@kernel
def _try_insertions(
    shop: Shop, front: Front, jobs: Indices, scan: Times, moves: int, most: int
) -> int:
    """Phase 1: move the job at a source position forward to a target. Returns the trials made."""
    ready_before, cost_before = np.empty_like(front.machine_ready), wide(0)
    for trials in range(most):
        if scan[FAILURES] == moves:
            return trials
        target, source = scan[TARGET], scan[SOURCE]
        if trials == 0 or source == target + 1:
            fill(front.machine_ready, 0)
            cost_before = append_jobs(shop, front, jobs[:target], wide(0), wide(NEVER))
            copy(front.machine_ready, ready_before)
        move(jobs, source, target)
        copy(ready_before, front.machine_ready)
        cost = append_jobs(shop, front, jobs[target:], cost_before, scan[COST])
        if cost < scan[COST]:
            scan[COST], scan[FAILURES] = cost, 0
        else:
            move(jobs, target, source)
            scan[FAILURES] += 1
        scan[SOURCE] += 1
        if scan[SOURCE] == len(jobs):
            scan[TARGET] = (target + 1) % (len(jobs) - 1)
            scan[SOURCE] = scan[TARGET] + 1
    return most


def _stages(shop: Shop) -> Indices:
    """For each operation, its machine's place on the common route."""
    route: TopologicalSorter[int] = TopologicalSorter(dict.fromkeys(range(len(shop.period)), ()))
    hops = np.stack((shop.machine[:-1], shop.machine[1:]))[:, shop.job[:-1] == shop.job[1:]]
    for before, after in np.unique(hops, axis=1).T.tolist():
        route.add(after, before)
    return np.argsort(list(route.static_order())).astype(np.int32)[shop.machine]


def _spans_after_the_first(stages: Indices) -> list[tuple[int, int]]:
    """Where each machine but the first lies in an order that goes machine by machine."""
    stops = np.unique(stages, return_counts=True)[1].cumsum().tolist()
    return list(pairwise(stops))


@kernel
def _try_passing(
    shop: Shop,
    order: Indices,
    positions: Indices,
    front: Front,
    trial: Front,
    starts: Times,
    scan: Times,
    first: int,
    stop: int,
    rescan: bool,
    most: int,
) -> int:
    """Phase 2 on the machine whose operations are order[first:stop]. Returns the trials made."""
    pairs = stop - first - 1
    clear_front(shop, front)
    extend(shop, front, order[:first], starts)
    for trials in range(most):
        if scan[FAILURES] >= pairs:
            return trials
        position = first + scan[TARGET]
        _interchange(shop, order, positions, position)
        copy_front(front, trial)
        extend(shop, trial, order[first:], starts)
        cost = cost_of(shop, trial.job_ready)
        scan[TARGET] = (scan[TARGET] + 1) % pairs
        if cost < scan[COST]:
            scan[COST], scan[FAILURES] = cost, 0
            scan[TARGET] = 0 if rescan else scan[TARGET]
        else:
            _interchange(shop, order, positions, position)
            scan[FAILURES] += 1
    return most


@inline
def _interchange(shop: Shop, order: Indices, positions: Indices, position: int) -> None:
    """Swap two jobs here, and on each later machine on which they are neighbours too."""
    leader, follower = order[position], order[position + 1]
    for operation in range(leader, shop.job_first[shop.job[leader] + 1]):
        for place in (positions[operation] + 1, positions[operation] - 1):
            if not 0 <= place < len(order):
                continue
            other = order[place]
            if (
                shop.job[other] == shop.job[follower]
                and shop.machine[other] == shop.machine[operation]
            ):
                swap(order, positions[operation], place)
                swap(positions, operation, other)
                break
