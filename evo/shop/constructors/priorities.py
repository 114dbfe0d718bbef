"""Non-delay schedules from noisy priorities that suit the objective."""

from collections.abc import Iterator

import numpy as np

from evo.kernels.arrays import Floats
from evo.shop.constructors.policies import tuned_schedules
from evo.shop.model.bounds import job_totals, machine_loads
from evo.shop.parts import ANY_FEATURE, Constructor, Search, parameter
from evo.shop.problem import Builder, Schedule

# The ranges of the random factors on an operation's length under the makespan, and on a job's work
# and an operation's length under a sum. They were tuned on generated shops.
_LENGTH_NOISE = (0.5, 1.5)
_WORK_NOISE = (0.97, 1.03)
_TIE_NOISE = (0.8, 1.2)
# The greatest weight of a due date against the work, and the range of the cube root of the weight
# of an operation's own length. So most rules look little at either, and a few look hard.
_DUE_WEIGHT = 4
_LENGTH_WEIGHT_ROOT = (-1, 2)
_LEAST_WEIGHT = 1e-9
# What the non-delay builder takes for an operation, in steps of an inner loop.
_STEPS_PER_OPERATION = 100


class NoisyPriorities(Constructor):
    """The best of several schedules built from randomly weighted priority rules.

    For the makespan, long operations and busy jobs and machines go first. For a sum, the jobs
    that are short for their weight do, or those that are due soon. Beyond classic shops the
    rules also weigh changeovers, options and deadlines, and each varies the best one so far.
    """

    features = ANY_FEATURE
    samples: int = parameter(20, "Schedules built for each one yielded.", low=1, high=10_000)

    def construct(self, search: Search) -> Iterator[Schedule]:
        if search.problem.is_classic:
            return self._for_classic_shop(search)
        return self._for_any_shop(search)

    def _for_any_shop(self, search: Search) -> Iterator[Schedule]:
        schedules = tuned_schedules(search)
        while True:
            samples = [next(schedules)]
            while len(samples) < self.samples and not search.should_stop():
                samples.append(next(schedules))
            yield min(samples, key=search.problem.cost)

    def _for_classic_shop(self, search: Search) -> Iterator[Schedule]:
        problem = search.problem
        builder: Builder = "append" if problem.shop.permutation else "non-delay"
        priorities = _for_makespan if problem.shop.is_makespan else _for_sums
        while True:
            best, best_cost = None, 0
            for rows in search.batches(self.samples, _STEPS_PER_OPERATION * problem.operations):
                orders = np.argsort(priorities(len(rows), search), axis=1)
                costs = problem.costs(orders, builder)
                search.evaluations += len(rows)
                if best is None or costs.min() < best_cost:
                    best, best_cost = problem.build(orders[costs.argmin()], builder), costs.min()
                    search.offer(best)
            assert best is not None
            yield best


def _for_makespan(count: int, search: Search) -> Floats:
    shop, rng = search.problem.shop, search.rng
    totals = job_totals(shop)
    if shop.routed:
        pressure = totals.cumsum()[shop.job] - shop.length.cumsum() + shop.length
    else:
        pressure = totals[shop.job] + machine_loads(shop)[shop.machine]
    noise = rng.uniform(*_LENGTH_NOISE, (count, len(shop.job)))
    return np.asarray(-shop.length * noise - rng.random((count, 1)) * pressure)


def _for_sums(count: int, search: Search) -> Floats:
    shop, rng = search.problem.shop, search.rng
    weights = np.maximum(shop.weight / max(1, shop.weight.max()), _LEAST_WEIGHT)
    by_job = job_totals(shop) / weights * rng.uniform(*_WORK_NOISE, (count, len(weights)))
    by_job = by_job + _DUE_WEIGHT * rng.random((count, 1)) ** 2 * shop.due
    noise = rng.uniform(*_TIE_NOISE, (count, len(shop.job)))
    return (
        by_job[:, shop.job]
        + rng.uniform(*_LENGTH_WEIGHT_ROOT, (count, 1)) ** 3 * shop.length * noise
    )
