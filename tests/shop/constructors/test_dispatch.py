from itertools import islice

import numpy as np
import pytest

from evo.shop.constructors.dispatch import Dispatch
from tests.searches import first_schedule, is_non_delay, sampled, search_on


def dispatched(problem, generation, rule):
    """Section 3b of the paper, step by step."""
    shop, starts = problem.shop, {}
    job_ready, machine_ready = shop.release.tolist(), [0] * problem.machines
    while left := [o for o in range(problem.operations) if o not in starts]:
        if shop.routed:
            left = [o for o in left if o in shop.job_first or o - 1 in starts]
        head = {o: max(job_ready[shop.job[o]], machine_ready[shop.machine[o]]) for o in left}
        end = {o: head[o] + shop.length[o] for o in left}
        horizon = min(end.values()) if generation == "active" else min(head.values()) + 1
        priority = {
            "spt": shop.length,
            "lpt": -shop.length,
            "ect": end,
            "fcfs": np.array(job_ready)[shop.job],
        }[rule]
        _, chosen = min((priority[o], o) for o in left if head[o] < horizon)
        starts[chosen] = head[chosen]
        job_ready[shop.job[chosen]] = machine_ready[shop.machine[chosen]] = end[chosen]
    return [starts[o] for o in range(problem.operations)]


@pytest.mark.parametrize("rule", ["fcfs", "ect", "spt", "lpt"])
@pytest.mark.parametrize("generation", ["non-delay", "active"])
@pytest.mark.parametrize("shop", ["open", "job"])
def test_each_rule_follows_the_paper(shop, generation, rule):
    for seed, size in enumerate([(5, 5), (3, 6), (7, 3), (4, 4)]):
        problem = sampled(shop, *size, seed, releases=seed == 3)
        schedule = first_schedule(Dispatch(generation=generation, rule=rule), problem)
        assert schedule.tolist() == dispatched(problem, generation, rule)


def test_random_schedules_differ_and_only_active_ones_may_wait():
    problem = sampled("open", 6, 6)
    for generation in ("non-delay", "active"):
        constructor = Dispatch(generation=generation, rule="random")
        schedules = list(islice(constructor.construct(search_on(problem)), 10))
        assert len({each.tobytes() for each in schedules}) == 10
        assert all(is_non_delay(problem, each) for each in schedules) == (generation == "non-delay")
