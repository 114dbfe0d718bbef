"""The simplest constructor and improver, which need nothing but a problem's costs."""

from collections.abc import Iterator

import numpy as np

from evo.core.part import ANY_FEATURE, parameter, usual
from evo.core.problem import Solution
from evo.core.protocols import Constructor, Encoding, Improver, Mutation
from evo.core.search import Search
from evo.operators.defaults import neighbour_mutation
from evo.operators.evaluation import evaluate_genomes


class RandomSolutions(Constructor):
    """Solutions drawn at random."""

    features = ANY_FEATURE

    def construct(self, search: Search) -> Iterator[Solution]:
        while True:
            search.evaluations += 1
            yield search.problem.random_solutions(1, search.rng)[0]


class HillClimbing(Improver):
    """Try some mutants, move to the best of them unless it is worse, and repeat."""

    features = ANY_FEATURE
    encoding: Encoding = parameter(usual("encoding"), "What is mutated.")
    mutation: Mutation = parameter(neighbour_mutation, "Makes a neighbour.")
    neighbours: int = parameter(10, "Mutants tried in each step.", low=1, high=100_000)
    steps: int = parameter(10, "Steps in a call.", low=1)

    def improve(self, solution: Solution, search: Search) -> Solution:
        problem, encoding = search.problem, self.encoding
        genome = np.asarray(encoding.encode(solution, problem))
        cost = search.evaluate(solution[np.newaxis])[0]
        for _ in range(self.steps):
            if search.should_stop():
                break
            mutants = self.mutation.mutate(np.tile(genome, (self.neighbours, 1)), search)
            mutants = encoding.repair(mutants, problem)
            costs = evaluate_genomes(encoding, mutants, search)
            if costs.min() <= cost:
                genome, cost = mutants[costs.argmin()], costs.min()
                solution = encoding.decode(genome, problem)
        return solution
