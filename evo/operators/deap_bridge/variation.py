"""A DEAP-style crossover or mutation as a part."""

from typing import Any, ClassVar

import numpy as np

from evo.core.individuals import Individuals
from evo.core.part import Unsuitable
from evo.core.problem import Problem
from evo.core.protocols import Crossover, Encoding, Genomes, Mutation, Variation
from evo.core.search import Search
from evo.kernels.arrays import are_permutations
from evo.operators.deap_bridge.calling import (
    DeapOperator,
    Individual,
    borrowed_generators,
    fitness_class,
)
from evo.operators.deap_bridge.toolbox import FOR_WHOLE_NUMBERS, GENOMES
from evo.operators.strategies import first_strategies

_TRIAL_PARENTS = 4


class DeapVariation(DeapOperator, Variation):
    """Calls `function(*individuals, **arguments)`.

    Each individual has as `fitness` its objective value, with the weight -1; a new child has
    its parent's. An individual of real genes also has a `strategy`, which children inherit.
    """

    uses_strategies: ClassVar[bool] = True

    def check_encoding(self, encoding: Encoding, problem: Problem) -> None:
        suitable = GENOMES.get(self.name_in_deap)
        if self.name_in_deap in FOR_WHOLE_NUMBERS and problem.bounds is not None:
            suitable = ("integers",)
        if suitable and encoding.genome not in suitable:
            raise Unsuitable(
                f"works on genomes of {' or '.join(suitable)}, "
                f"and the encoding's are of {encoding.genome}"
            )
        with self.trial(problem) as search:
            parents = _unscored(encoding.random(_TRIAL_PARENTS, search), problem)
            mates = [parents[::-1]] if isinstance(self, Crossover) else []
            for children in self.vary([parents, *mates], search):
                genomes = children.genomes.astype(np.int32, order="C", casting="unsafe")
                if encoding.genome == "permutation" and not are_permutations(genomes):
                    raise Unsuitable("does not keep a permutation a permutation")

    def vary(self, parents: list[Individuals], search: Search) -> list[Individuals]:
        children = [each[np.arange(len(each))] for each in parents]
        if parents[0].genomes.shape[1] < 2 and _needs_two_genes(self.name_in_deap):
            return children
        arguments = self._arguments_for(children, search.problem)
        with borrowed_generators(search):
            for row in range(len(parents[0])):
                if row and search.should_stop():
                    break
                given = [_individual(each, row, search.problem) for each in children]
                varied = _as_returned(self.function(*given, **arguments), given)
                for target, child in zip(children, varied, strict=True):
                    _store(child, target, row)
        return children

    def _arguments_for(self, children: list[Individuals], problem: Problem) -> dict[str, Any]:
        """Fill in `low` and `up`, and bring genes within them, as bounded operators presume."""
        if not {"low", "up"} & self.arguments.keys():
            return self.arguments
        genomes = children[0].genomes
        if problem.bounds is not None:
            usual = [bound.tolist() for bound in problem.bounds]
        else:
            usual = [0, 1 if genomes.dtype.kind == "f" else max(1, int(genomes.max()))]
        arguments = self.arguments | {
            name: bound
            for name, bound in zip(("low", "up"), usual, strict=True)
            if self.arguments.get(name, 0) is None
        }
        if self.name_in_deap.endswith("Bounded"):
            low, up = np.broadcast_arrays(arguments["low"], arguments["up"])
            # They divide by the width of a gene's range.
            arguments["up"] = np.where(up == low, np.nextafter(low, np.inf), up).tolist()
            for each in children:
                each.genomes = each.genomes.clip(low, up)
        return arguments


class DeapCrossover(DeapVariation, Crossover):
    def cross(self, mothers: Genomes, fathers: Genomes, search: Search) -> tuple[Genomes, Genomes]:
        parents = [_unscored(each, search.problem) for each in (mothers, fathers)]
        daughters, sons = self.vary(parents, search)
        return daughters.genomes, sons.genomes

    def cross_individuals(
        self, mothers: Individuals, fathers: Individuals, search: Search
    ) -> tuple[Individuals, Individuals]:
        daughters, sons = self.vary([mothers, fathers], search)
        return daughters, sons


class DeapMutation(DeapVariation, Mutation):
    def mutate(self, genomes: Genomes, search: Search) -> Genomes:
        return self.mutate_individuals(_unscored(genomes, search.problem), search).genomes

    def mutate_individuals(self, parents: Individuals, search: Search) -> Individuals:
        return self.vary([parents], search)[0]


def _needs_two_genes(name: str) -> bool:
    """Whether an operator picks places in the genome, and so has nothing to do with one gene."""
    return "Point" in name or GENOMES.get(name, ("permutation",)) == ("permutation",)


def _unscored(genomes: Genomes, problem: Problem) -> Individuals:
    """For a caller that has no costs to give, such as the trial before a run."""
    strategies = first_strategies(genomes, problem) if genomes.dtype.kind == "f" else None
    return Individuals(genomes, np.arange(1, len(genomes) + 1), strategies)


def _individual(individuals: Individuals, row: int, problem: Problem) -> Individual:
    individual = Individual(individuals.genomes[row].tolist())
    cost = individuals.costs[row].item()
    # With several objectives, operators are given each member's standing in place of a cost.
    value = problem.objective.value(cost) if problem.objective_count == 1 else cost
    individual.fitness = fitness_class(-1.0)((value,))
    if individuals.strategies is not None:
        individual.strategy = individuals.strategies[row].tolist()
    return individual


def _as_returned(answer: Any, given: list[Individual]) -> list[Any]:
    """DEAP's operators return a tuple. One individual alone, or nothing, is as plain."""
    if answer is None:
        return given
    children = list(answer)
    if len(given) == 1 and np.isscalar(children[0]):
        return [answer]
    if len(children) != len(given) or np.isscalar(children[0]):
        wanted = "(individual,)" if len(given) == 1 else "both children, as (first, second)"
        raise Unsuitable(f"must return {wanted}")
    return children


def _store(child: Any, individuals: Individuals, row: int) -> None:
    if len(child) != individuals.genomes.shape[1]:
        raise Unsuitable("changes the length of a genome")
    individuals.genomes[row] = child
    if individuals.strategies is not None and hasattr(child, "strategy"):
        individuals.strategies[row] = child.strategy
