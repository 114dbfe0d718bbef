"""What the genetic algorithm and differential evolution share: a population of genomes."""

import math
from itertools import islice

import numpy as np

from evo import limits
from evo.core.individuals import Individuals
from evo.core.part import Unsuitable, parameter, usual
from evo.core.problem import Problem, Solution
from evo.core.protocols import Algorithm, Constructor, Encoding, Genomes, Improver, State
from evo.core.search import Search
from evo.kernels.arrays import Array
from evo.operators.evaluation import evaluate_genomes
from evo.operators.perturbation import gene_bounds

# A quarter of a second of plain evolution handles about this many genes...
_GENES_PER_EPOCH = 20_000_000
# ...where the Python calls of a generation cost as much as this many.
_GENES_PER_GENERATION = 20_000
_BYTES_PER_GENE = 8
# Diversity is reported for every generation, so it looks at no more members than this.
_DIVERSITY_SAMPLE = 16


class PopulationAlgorithm(Algorithm):
    """The state holds `genomes` and their `costs`."""

    encoding: Encoding = parameter(usual("encoding"), "What a genome is.")
    population: int = parameter(100, "Members on each island.", low=2, high=1_000_000)
    constructor: Constructor | None = parameter(None, "Seeds the population; the rest is random.")
    seeded_share: float = parameter(1.0, "The most that the constructor seeds.", low=0, high=1)
    improver: Improver | None = parameter(None, "Local search on new members.")
    improver_rate: float = parameter(1.0, "The chance that a member is improved.", low=0, high=1)

    @property
    def most_genomes(self) -> int:
        return self.population

    def check(self, problem: Problem) -> None:
        needed = self.most_genomes * problem.size * _BYTES_PER_GENE
        if needed > limits.POPULATION_BYTES:
            raise Unsuitable(
                f"would need {needed >> 20:,} MB for {self.most_genomes:,} genomes, over the "
                f"limit of {limits.POPULATION_BYTES >> 20:,} MB; make the population smaller"
            )

    def start(self, search: Search) -> State:
        return self.first_state(self.fresh_members(self.population, search), search)

    def start_from(self, solution: Solution, search: Search) -> State:
        """The given solution is improved before any other is made, in case time is short."""
        if search.problem.meter is None:
            search.offer(solution)
        genomes = self.encoding.random(1, search)
        genomes[0] = self.encoding.encode(solution, search.problem)
        if not np.array_equal(self.encoding.decode(genomes[0], search.problem), solution):
            search.offer(solution)
        given = self.scored(genomes, search)
        return self.first_state(given + self.fresh_members(self.population - 1, search), search)

    def first_state(self, members: Individuals, search: Search) -> State:
        """The state of generation 0. A subclass adds what it remembers beside the members."""
        return members.arrays()

    def fresh_members(self, count: int, search: Search) -> Individuals:
        genomes, taken = self.first_genomes(count, search)
        if self.constructor is not None:
            seeds = islice(self.constructor.construct(search), self.seeded(count, taken))
            for row, solution in enumerate(seeds, taken):
                search.offer(solution)
                genomes[row] = self.encoding.encode(solution, search.problem)
                if search.should_stop():
                    break
        return self.scored(genomes, search, audit=True)

    def first_genomes(self, count: int, search: Search) -> tuple[Genomes, int]:
        """The user's further starting points and then random ones, and how many the first are."""
        genomes = np.array(self.encoding.random(max(1, count), search))[:count]
        given, search.starts = search.starts[:count], search.starts[count:]
        for row, solution in enumerate(given):
            genomes[row] = self.encoding.encode(solution, search.problem)
        return genomes, len(given)

    def seeded(self, count: int, taken: int) -> int:
        return round((count - taken) * self.seeded_share)

    def scored(self, genomes: Genomes, search: Search, *, audit: bool = False) -> Individuals:
        """New genomes, evaluated and then improved."""
        costs = evaluate_genomes(self.encoding, genomes, search, audit=audit)
        self.improve_some(genomes, costs, search)
        return Individuals(genomes, costs)

    def evaluate(self, genomes: Genomes, search: Search) -> Array:
        return evaluate_genomes(self.encoding, genomes, search)

    def improve_some(self, genomes: Genomes, costs: Array, search: Search) -> None:
        """Write improvements back into new genomes, where the encoding can express them."""
        if self.improver is None:
            return
        problem = search.problem
        for row in np.flatnonzero(search.rng.random(len(genomes)) < self.improver_rate):
            if search.should_stop():
                return
            solution = self.improver.improve(self.encoding.decode(genomes[row], problem), search)
            search.offer(solution)
            genome = np.asarray(self.encoding.encode(solution, problem), genomes.dtype)
            cost = self.evaluate(genome[np.newaxis], search)[0]
            if cost <= costs[row]:
                genomes[row], costs[row] = genome, cost

    def solution_at(self, state: State, member: int, problem: Problem) -> Solution:
        return self.encoding.decode(state["genomes"][member], problem)

    def with_member(self, state: State, member: int, solution: Solution, search: Search) -> State:
        genomes, costs = state["genomes"].copy(), state["costs"].copy()
        genomes[member] = self.encoding.encode(solution, search.problem)
        costs[member] = self.evaluate(genomes[member : member + 1], search)[0]
        return {**state, "genomes": genomes, "costs": costs}

    def diversity(self, state: State) -> float:
        """The share of the other members' genes that differ from the best member's."""
        best, others = self._best_and_others(state)
        return float(np.mean(others != best)) if len(others) else 0.0

    def diversity_on(self, state: State, problem: Problem) -> float:
        """Real genes hardly ever become equal, so each counts by its distance over its range."""
        if self.encoding.genome != "keys":
            return self.diversity(state)
        best, others = self._best_and_others(state)
        low, high = gene_bounds(problem, len(best))
        distances = np.abs(others - best) / np.where(high > low, high - low, 1)
        return float(np.minimum(distances, 1).mean()) if len(others) else 0.0

    def _best_and_others(self, state: State) -> tuple[Array, Genomes]:
        """The best member's genome, under the first objective, and a sample of the others."""
        genomes, costs = state["genomes"], state["costs"]
        best = int((costs if costs.ndim == 1 else costs[:, 0]).argmin())
        stride = math.ceil(len(genomes) / _DIVERSITY_SAMPLE)
        sample = np.arange(best % stride, len(genomes), stride)
        return genomes[best], genomes[sample[sample != best]]

    def generations_per_epoch(self, problem: Problem) -> int:
        if self.improver is not None or problem.meter is not None:
            return super().generations_per_epoch(problem)
        return max(1, _GENES_PER_EPOCH // (self.population * problem.size + _GENES_PER_GENERATION))
