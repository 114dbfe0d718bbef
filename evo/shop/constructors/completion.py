"""What a constructor does with a partial schedule when the search has to stop."""

import numpy as np

from evo.kernels.arrays import Indices
from evo.shop.parts import Search
from evo.shop.problem import Problem, Schedule


def complete(problem: Problem, order: Indices) -> Schedule:
    """The schedule for an order. If it lacks operations, all are dispatched with those last."""
    if len(order) == problem.operations:
        return problem.build(order)
    is_missing = np.ones(problem.operations, np.bool_)
    is_missing[order] = False
    order = np.concatenate((order, np.flatnonzero(is_missing)))
    return problem.build(order, "append" if problem.shop.permutation else "non-delay")


def best_first(orders: Indices, search: Search) -> list[Schedule]:
    """The schedules of a beam, from the cheapest on. Of an unfinished beam, only one."""
    problem = search.problem
    if orders.shape[1] < problem.operations:
        orders = orders[:1]
    search.evaluations += len(orders)
    return sorted((complete(problem, order) for order in orders), key=problem.cost)
