"""Non-delay schedules from noisy priorities that suit the objective."""

from collections.abc import Iterator

import numpy as np

from evo.kernels.arrays import Floats
from evo.shop.constructors.policies import tuned_schedules
from evo.shop.model.bounds import job_totals, machine_loads
from evo.shop.parts import ANY_FEATURE, Constructor, Search, parameter
from evo.shop.problem import Builder, Schedule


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
            for rows in search.batches(self.samples, 100 * problem.operations):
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
    noise = rng.uniform(0.5, 1.5, (count, len(shop.job)))
    return np.asarray(-shop.length * noise - rng.random((count, 1)) * pressure)


def _for_sums(count: int, search: Search) -> Floats:
    shop, rng = search.problem.shop, search.rng
    weights = np.maximum(shop.weight / max(1, shop.weight.max()), 1e-9)
    by_job = job_totals(shop) / weights * rng.uniform(0.97, 1.03, (count, len(weights)))
    by_job = by_job + 4 * rng.random((count, 1)) ** 2 * shop.due
    noise = rng.uniform(0.8, 1.2, (count, len(shop.job)))
    return by_job[:, shop.job] + rng.uniform(-1, 2, (count, 1)) ** 3 * shop.length * noise
