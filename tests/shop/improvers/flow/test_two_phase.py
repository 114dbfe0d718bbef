from itertools import combinations, cycle

import numpy as np
import pytest

from evo.shop.improvers.flow.passing import Passing
from evo.shop.improvers.flow.two_phase import TwoPhase
from tests.searches import from_times, search_on


def total_flow_time(times, orders):
    """Section 3.2 of the paper, for one order of the jobs on each machine."""
    ends = [0] * len(times)
    for machine, order in enumerate(orders):
        free = 0
        for job in order:
            free = ends[job] = max(free, ends[job]) + times[job][machine]
    return sum(ends)


def phase_1(times, jobs):
    machines, moves = len(times[0]), list(combinations(range(len(jobs)), 2))
    best, evaluations, failures = total_flow_time(times, [jobs] * machines), 1, 0
    scan = cycle(moves)
    while failures < len(moves):
        i, j = next(scan)
        trial = [*jobs[:i], jobs[j], *jobs[i:j], *jobs[j + 1 :]]
        cost = total_flow_time(times, [trial] * machines)
        evaluations, failures = evaluations + 1, failures + 1
        if cost < best:
            jobs, best, failures = trial, cost, 0
    return jobs, best, evaluations


def phase_2(times, jobs):
    orders = np.array([jobs] * len(times[0]))
    best, evaluations = total_flow_time(times, orders), 0
    for k in range(1, len(orders)):
        j = 0
        while j < len(jobs) - 1:
            trial = orders.copy()
            trial[k:, [j, j + 1]] = orders[k:, [j + 1, j]]
            cost, evaluations, j = total_flow_time(times, trial), evaluations + 1, j + 1
            if cost < best:
                orders, best, j = trial, cost, 0
    return best, evaluations


def improved(improver, times, jobs, shop="flow"):
    problem = from_times(times, "total-completion", shop)
    search, start = search_on(problem), problem.build(problem.operations_of(np.array(jobs)))
    return problem.cost(improver.improve(start, search)), search.evaluations


@pytest.mark.parametrize("seed", range(8))
def test_both_phases_match_the_paper_evaluation_for_evaluation(seed):
    rng = np.random.default_rng(seed)
    times, start = rng.integers(0, 1000, (10, 5)).tolist(), rng.permutation(10).tolist()
    jobs, cost, first_count = phase_1(times, start)
    final_cost, second_count = phase_2(times, jobs)
    assert improved(TwoPhase(passing=False), times, start) == (cost, first_count)
    assert improved(TwoPhase(), times, start, "permutation-flow") == (cost, first_count)
    assert improved(TwoPhase(), times, start) == (final_cost, first_count + second_count)
    assert improved(Passing(rescan=True), times, start) == phase_2(times, start)


def test_a_9x3_shop_without_passing_takes_the_papers_16_evaluations():
    assert improved(Passing(), [[2, 2, 2]] * 9, range(9))[1] == 16
