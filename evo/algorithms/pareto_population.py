"""What NSGA-II and GDE3 share: a population whose members are compared by dominance."""

from collections.abc import Sequence

import numpy as np

from evo.algorithms.steady_population import SteadyPopulation
from evo.core.archive import Member
from evo.core.dominance import as_rows, best_first
from evo.core.individuals import Individuals
from evo.core.protocols import Genomes, State
from evo.core.search import Search
from evo.kernels.arrays import Array

# What a gene may cost the slowest decoders, in steps of a kernel's inner loop.
_STEPS_PER_GENE = 30


class ParetoPopulation(SteadyPopulation):
    """With several objectives, `costs` has a row for each member. One objective is allowed too."""

    serves_fronts = True

    def evaluate(self, genomes: Genomes, search: Search) -> Array:
        problem = search.problem
        if problem.objective_count == 1 or problem.meter is not None:
            return super().evaluate(genomes, search)
        costs = np.full((len(genomes), problem.objective_count + 1), np.inf)
        for rows in search.batches(search.affordable(len(genomes)), _STEPS_PER_GENE * problem.size):
            batch = slice(rows.start, rows.stop)
            costs[batch] = search.evaluate(self.encoding.decode_each(genomes[batch], problem))
        return costs

    def scored(self, genomes: Genomes, search: Search, *, audit: bool = False) -> Individuals:
        if search.problem.objective_count == 1:
            return super().scored(genomes, search, audit=audit)
        return Individuals(genomes, self.evaluate(genomes, search))

    def survivors(self, candidates: Individuals) -> Individuals:
        """Whole ranks while they fit, and of the next rank the members with the most room."""
        return candidates[best_first(as_rows(candidates.costs))[: self.population]]

    def members(self, state: State) -> Individuals:
        return Individuals(state["genomes"], state["costs"], state.get("strategies"))

    def with_rivals(self, state: State, rivals: Sequence[Member], search: Search) -> State:
        """A rival is scored again only if the encoding cannot express it exactly."""
        problem, encoding = search.problem, self.encoding
        costs, solutions = (np.array(each) for each in zip(*rivals, strict=True))
        genomes = np.array([encoding.encode(s, problem) for s in solutions], state["genomes"].dtype)
        altered = (encoding.decode_each(genomes, problem) != solutions).any(axis=1)
        if altered.any():
            costs[altered] = self.evaluate(genomes[altered], search)
        entrants = self.members(self.first_state(Individuals(genomes, costs), search))
        return state | self.survivors(self.members(state) + entrants).arrays()

    def with_entrant(self, state: State, entrant: Individuals, search: Search) -> State:
        """It joins, and the member that is last by rank and room leaves."""
        if "strategies" in state and entrant.strategies is None:
            entrant = self.members(self.first_state(entrant, search))
        return state | self.survivors(entrant + self.members(state)).arrays()
