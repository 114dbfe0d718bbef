"""NSGA-II, the genetic algorithm for several objectives."""

import numpy as np

from evo.algorithms.pareto_population import ParetoPopulation
from evo.core.dominance import as_rows
from evo.core.individuals import Individuals
from evo.core.part import parameter
from evo.core.problem import Solution
from evo.core.protocols import Crossover, Mutation, Selection, State
from evo.core.search import Search
from evo.core.steady_state import Child
from evo.operators.defaults import usual_crossover, usual_mutation
from evo.operators.strategies import first_strategies


class Nsga2(ParetoPopulation):
    """NSGA-II (Deb, Pratap, Agarwal and Meyarivan 2002), with any encoding and operators.

    Members are sorted into ranks: those that none dominates, then those that only these dominate,
    and so on. Within a rank, a member with more room around it comes first. That order chooses the
    parents, and the survivors among parents and children. A child that crossover has left equal to
    its parent is always mutated, so that no evaluation is spent on a copy.
    """

    offspring: int | None = parameter(
        None, "Children in a generation; the population's size if unset.", low=1, high=1_000_000
    )
    selection: Selection = parameter("tournament", "Chooses the parents by their standing.")
    crossover: Crossover = parameter(usual_crossover, "Recombines two parents.")
    crossover_rate: float = parameter(0.9, "The chance that a pair is crossed.", low=0, high=1)
    mutation: Mutation = parameter(usual_mutation, "Changes one child.")
    mutation_rate: float = parameter(0.3, "The chance that a child is mutated.", low=0, high=1)

    @property
    def most_genomes(self) -> int:
        return max(self.population, self.offspring or 0)

    def first_state(self, members: Individuals, search: Search) -> State:
        adapts_steps = self.crossover.uses_strategies or self.mutation.uses_strategies
        if adapts_steps and self.encoding.genome == "keys":
            members.strategies = first_strategies(members.genomes, search.problem)
        return self.survivors(members).arrays()

    def with_member(self, state: State, member: int, solution: Solution, search: Search) -> State:
        replaced = super().with_member(state, member, solution, search)
        return self.survivors(self.members(replaced)).arrays()

    def step(self, state: State, search: Search) -> State:
        parents = self.members(state)
        bred = self._breed(parents, self.offspring or self.population, search)
        children = self.scored(self.encoding.repair(bred.genomes, search.problem), search)
        children.strategies = bred.strategies
        # Children come first and so win ties, which lets the population drift across plateaus.
        return self.survivors(children + parents).arrays()

    def conceive(self, state: State, turn: int, search: Search) -> Child:
        return self.child_of(self._breed(self.members(state), 1, search), search)

    def children_per_generation(self, state: State) -> int:
        return self.offspring or self.population

    def _breed(self, scored: Individuals, count: int, search: Search) -> Individuals:
        # The population is kept best first. Operators take a member's place in it for a cost.
        members = Individuals(scored.genomes, np.arange(1, len(scored) + 1), scored.strategies)
        pairs = (count + 1) // 2
        parents = self.selection.select_on_front(as_rows(scored.costs), 2 * pairs, search)
        children = members[parents]
        mothers = 2 * np.flatnonzero(search.rng.random(len(parents) // 2) < self.crossover_rate)
        if len(mothers):
            children[mothers], children[mothers + 1] = self.crossover.cross_individuals(
                children[mothers], children[mothers + 1], search
            )
        children = children[:count]
        is_copy = (children.genomes == members.genomes[parents[:count]]).all(axis=1)
        mutated = is_copy | (search.rng.random(count) < self.mutation_rate)
        if mutated.any():
            children[mutated] = self.mutation.mutate_individuals(children[mutated], search)
        return children
