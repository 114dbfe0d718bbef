"""Schedules from uniformly random orders."""

from collections.abc import Iterator

from evo.kernels.arrays import Array
from evo.shop.parts import ANY_FEATURE, Constructor, Search, parameter
from evo.shop.problem import Schedule


class RandomOrder(Constructor):
    """Append the operations in a random order: the pure random population of Shojaei et al."""

    features = ANY_FEATURE
    whole_jobs: bool = parameter(False, "Shuffle the jobs and keep each one's operations together.")

    def construct(self, search: Search) -> Iterator[Schedule]:
        problem = search.problem
        order: Array
        while True:
            search.evaluations += 1
            if self.whole_jobs:
                order = problem.operations_of(search.rng.permutation(problem.jobs))
            else:
                order = search.rng.permutation(problem.operations)
            yield problem.build(order, choices=problem.random_choices(search.rng))
