"""Searches to hand to parts, and plain restatements of what the parts compute."""

from graphlib import CycleError, TopologicalSorter
from itertools import pairwise

import numpy as np

from evo.core.search import Search
from evo.shop.model.instance import Instance
from evo.shop.problem import Problem
from evo.testing import sample_instance

# Example 1 of Bräsel, Tautenhahn and Werner (1993).
EXAMPLE_TIMES = [[85, 23, 39, 55], [85, 74, 56, 78], [3, 96, 92, 11], [67, 45, 70, 75]]


def search_on(problem, seed=0, **fields):
    return Search(problem, np.random.default_rng(seed), **fields)


def from_times(times, objective="makespan", shop="open"):
    return Problem(Instance.from_times(times, shop), objective)


def sampled(shop, jobs, machines, seed=0, objective="makespan", **features):
    return Problem(sample_instance(shop, jobs, machines, seed, **features), objective)


def first_schedule(constructor, problem, seed=0):
    return next(constructor.construct(search_on(problem, seed)))


def random_schedule(problem, seed=0):
    return problem.build(np.random.default_rng(seed).permutation(problem.operations))


def sequences(problem, order):
    """The operations of each job, then of each machine, as they come in an order."""
    shop, order = problem.shop, [int(operation) for operation in order]
    jobs = [tuple(o for o in order if shop.job[o] == j) for j in range(problem.jobs)]
    machines = [tuple(o for o in order if shop.machine[o] == k) for k in range(problem.machines)]
    return (*jobs, *machines)


def predecessors(lines):
    before = {operation: set() for line in lines for operation in line}
    for line in lines:
        for first, second in pairwise(line):
            before[second].add(first)
    return before


def longest_paths(lines, lengths):
    """For each operation the longest path that ends with it, or None if there is a cycle."""
    before, ends = predecessors(lines), {}
    try:
        for operation in TopologicalSorter(before).static_order():
            head = max((ends[each] for each in before[operation]), default=0)
            ends[operation] = head + int(lengths[operation])
    except CycleError:
        return None
    return ends


def ranks_of(problem, order):
    return longest_paths(sequences(problem, order), [1] * problem.operations)


def is_non_delay(problem, schedule):
    """Whether no operation of a plain open shop waits while its job and machine are both idle."""
    shop, ends = problem.shop, schedule + problem.shop.length
    for operation, start in enumerate(schedule):
        rivals = (shop.job == shop.job[operation]) | (shop.machine == shop.machine[operation])
        for time in {0, *ends[ends < start]} - {start}:
            if not (rivals & (schedule <= time) & (time < ends)).any():
                return False
    return True
