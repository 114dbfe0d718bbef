"""What the genetic algorithm and differential evolution share: a population of genomes."""

from itertools import islice
from typing import Any

import numpy as np

from evo import limits
from evo.core.part import ANY_FEATURE, Unsuitable, parameter
from evo.core.protocols import Algorithm, Constructor, Encoding, Genomes, Improver, State
from evo.core.search import Search
from evo.kernels.arrays import NEVER, Times
from evo.shop.problem import Problem, Schedule

# A quarter of a second of plain evolution handles about this many genes.
_GENES_PER_EPOCH = 20_000_000
# What a gene may cost the slowest builders, in steps of a kernel's inner loop.
_STEPS_PER_GENE = 10


def _natural_encoding(problem: Problem, _: dict[str, Any]) -> str:
    return "job-sequence" if problem.shop.permutation else "permutation"


class PopulationAlgorithm(Algorithm):
    features = ANY_FEATURE
    encoding: Encoding = parameter(_natural_encoding, "What a genome is.")
    population: int = parameter(100, "Members on each island.", low=2, high=1_000_000)
    constructor: Constructor | None = parameter(None, "Seeds the population; the rest is random.")
    seeded_share: float = parameter(1.0, "The most that the constructor seeds.", low=0, high=1)
    improver: Improver | None = parameter(None, "Local search on new members.")
    improver_rate: float = parameter(1.0, "The chance that a member is improved.", low=0, high=1)

    @property
    def most_genomes(self) -> int:
        return self.population

    def check(self, problem: Problem) -> None:
        needed = self.most_genomes * problem.operations * 8
        if needed > limits.POPULATION_BYTES:
            raise Unsuitable(
                f"would need {needed >> 20:,} MB for {self.most_genomes:,} genomes, over the "
                f"limit of {limits.POPULATION_BYTES >> 20:,} MB; make the population smaller"
            )

    def start(self, search: Search) -> State:
        genomes, costs = self.fresh_members(self.population, search)
        return {"genomes": genomes, "costs": costs}

    def fresh_members(self, count: int, search: Search) -> tuple[Genomes, Times]:
        genomes = np.array(self.encoding.random(count, search))
        if self.constructor is not None:
            seeds = islice(self.constructor.construct(search), round(count * self.seeded_share))
            for row, schedule in enumerate(seeds):
                search.offer(schedule)
                genomes[row] = self.encoding.encode(schedule, search.problem)
                if search.should_stop():
                    break
        costs = self.evaluate(genomes, search)
        self.improve_some(genomes, costs, search)
        return genomes, costs

    def evaluate(self, genomes: Genomes, search: Search) -> Times:
        """Each genome's own cost, or NEVER for those left when the search stops."""
        problem = search.problem
        costs = np.full(len(genomes), NEVER, np.int64)
        for rows in search.batches(len(genomes), _STEPS_PER_GENE * problem.operations):
            batch = slice(rows.start, rows.stop)
            costs[batch] = self.encoding.costs(genomes[batch], problem)
            search.evaluations += len(rows)
        if len(costs) and costs.min() < search.best_cost:
            search.offer(self.encoding.decode(genomes[costs.argmin()], problem))
        return costs

    def improve_some(self, genomes: Genomes, costs: Times, search: Search) -> None:
        """Write improvements back into new genomes, where the encoding can express them."""
        if self.improver is None:
            return
        problem = search.problem
        for row in np.flatnonzero(search.rng.random(len(genomes)) < self.improver_rate):
            if search.should_stop():
                return
            schedule = self.improver.improve(self.encoding.decode(genomes[row], problem), search)
            search.offer(schedule)
            genome = np.asarray(self.encoding.encode(schedule, problem), genomes.dtype)
            cost = self.evaluate(genome[np.newaxis], search)[0]
            if cost <= costs[row]:
                genomes[row], costs[row] = genome, cost

    def schedule_at(self, state: State, member: int, problem: Problem) -> Schedule:
        return self.encoding.decode(state["genomes"][member], problem)

    def with_member(self, state: State, member: int, schedule: Schedule, search: Search) -> State:
        genomes, costs = state["genomes"].copy(), state["costs"].copy()
        genomes[member] = self.encoding.encode(schedule, search.problem)
        costs[member] = self.evaluate(genomes[member : member + 1], search)[0]
        return {**state, "genomes": genomes, "costs": costs}

    def diversity(self, state: State) -> float:
        """The share of the other members' genes that differ from the best member's."""
        genomes = state["genomes"]
        differing = np.count_nonzero(genomes != genomes[state["costs"].argmin()])
        return float(differing / (genomes.size - genomes.shape[1]))

    def generations_per_epoch(self, problem: Problem) -> int:
        if self.improver is not None:
            return super().generations_per_epoch(problem)
        return max(1, _GENES_PER_EPOCH // (self.population * problem.operations + 20_000))
