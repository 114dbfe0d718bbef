"""The genetic algorithm."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from evo.algorithms.steady_population import SteadyPopulation
from evo.core.archive import Member
from evo.core.individuals import Individuals, Pool
from evo.core.part import Unsuitable, parameter
from evo.core.problem import Problem
from evo.core.protocols import Crossover, Mutation, Replacement, Selection, State
from evo.core.search import Search
from evo.core.steady_state import Child
from evo.kernels.arrays import Flags
from evo.operators.defaults import usual_crossover, usual_mutation
from evo.operators.strategies import first_strategies

# The state's entries under this prefix are the replacement's memory.
_MEMORY = "replacement."


class Genetic(SteadyPopulation):
    """Select, cross, mutate, improve and replace, each by a part of your choice.

    Beside the members, the state counts the generations for which the best has `stalled`.

    In the steady state the replacement is given one child at a time, so that the usual one puts it
    in the worst member's place. A child that would be a copy of a parent is always mutated.
    """

    offspring: int | None = parameter(
        None, "Children in a generation; the population's size if unset.", low=1, high=1_000_000
    )
    newcomers: int = parameter(
        0, "Members constructed afresh in each generation, beside the children.", low=0, high=1000
    )
    selection: Selection = parameter("tournament", "Chooses the parents.")
    crossover: Crossover = parameter(usual_crossover, "Recombines two parents.")
    crossover_rate: float = parameter(0.9, "The chance that a pair is crossed.", low=0, high=1)
    crossover_decay: float = parameter(0.0, "How far that falls each generation.", low=0, high=1)
    crossover_floor: float = parameter(0.0, "Where its fall ends.", low=0, high=1)
    mutation: Mutation = parameter(usual_mutation, "Changes one child.")
    mutation_rate: float = parameter(0.2, "The chance that a child is mutated.", low=0, high=1)
    replacement: Replacement = parameter("generational", "Chooses who lives on.")
    distinct: bool = parameter(False, "Discard children whose solution is already present.")
    restart_after: int | None = parameter(
        None, "Generations without progress after which all but the best start afresh.", low=1
    )

    @property
    def most_genomes(self) -> int:
        return max(self.population, (self.offspring or 0) + self.newcomers)

    def first_state(self, members: Individuals, search: Search) -> State:
        return {**self._equipped(members, search.problem).arrays(), "stalled": np.array(0)}

    def step(self, state: State, search: Search) -> State:
        problem, parents = search.problem, self._members(state, search.problem)
        if self.restart_after is not None and state["stalled"] >= self.restart_after:
            fresh = self._equipped(self.fresh_members(self.population - 1, search), problem)
            return self.first_state(parents[[parents.costs.argmin()]] + fresh, search)
        children = self._breed(parents, search)
        if self.newcomers and not search.should_stop():
            children += self._equipped(self.fresh_members(self.newcomers, search), problem)
        stalled = 0 if children.costs.min() < parents.costs.min() else state["stalled"] + 1
        return {**self._replace(state, parents + children, search), "stalled": np.array(stalled)}

    def with_rivals(self, state: State, rivals: Sequence[Member], search: Search) -> State:
        problem = search.problem
        encoded = [self.encoding.encode(each.solution, problem) for each in rivals]
        genomes = np.array(encoded, state["genomes"].dtype)
        entrants = Individuals(genomes, self.evaluate(genomes, search))
        return self.with_entrant(state, entrants, search)

    def with_entrant(self, state: State, entrant: Individuals, search: Search) -> State:
        members = self._members(state, search.problem)
        return state | self._replace(
            state, members + self._equipped(entrant, search.problem), search
        )

    def check_steady_state(self) -> None:
        super().check_steady_state()
        if self.newcomers or self.restart_after is not None:
            raise Unsuitable("has `newcomers` and `restart_after` only for whole generations")

    def conceive(self, state: State, turn: int, search: Search) -> Child:
        members = self._members(state, search.problem)
        parents = members[self.selection.select(members.costs, 2, search)]
        child = parents[[0]]
        if search.rng.random() < self._crossover_rate(search.generation):
            child, _ = self.crossover.cross_individuals(child, parents[[1]], search)
        is_copy = (child.genomes == parents.genomes).all(axis=1).any()
        if is_copy or search.rng.random() < self.mutation_rate:
            child = self.mutation.mutate_individuals(child, search)
        child.genomes = child.genomes.astype(members.genomes.dtype)
        return self.child_of(child, search)

    def children_per_generation(self, state: State) -> int:
        return self.offspring or self.population

    def _members(self, state: State, problem: Problem) -> Individuals:
        members = Individuals(state["genomes"], state["costs"], state.get("strategies"))
        return self._equipped(members, problem)

    def _equipped(self, members: Individuals, problem: Problem) -> Individuals:
        """The members with step sizes, if an operator may adapt them and they have none yet."""
        is_wanted = self.crossover.uses_strategies or self.mutation.uses_strategies
        if is_wanted and members.strategies is None and self.encoding.genome == "keys":
            members.strategies = first_strategies(members.genomes, problem)
        return members

    def _breed(self, members: Individuals, search: Search) -> Individuals:
        count = self.offspring or self.population
        pairs = (count + 1) // 2
        children = members[self.selection.select(members.costs, 2 * pairs, search)]

        crossed = search.rng.random(pairs) < self._crossover_rate(search.generation)
        if crossed.any():
            mothers = 2 * crossed.nonzero()[0]
            fathers = mothers + 1
            children[mothers], children[fathers] = self.crossover.cross_individuals(
                children[mothers], children[fathers], search
            )
        children = children[:count]
        is_mutated = search.rng.random(count) < self.mutation_rate
        if len(mutated := is_mutated.nonzero()[0]):
            children[mutated] = self.mutation.mutate_individuals(children[mutated], search)

        if len(changed := (crossed.repeat(2)[:count] | is_mutated).nonzero()[0]):
            varied = children.genomes.take(changed, axis=0)
            repaired = self.encoding.repair(varied, search.problem)
            if repaired is not varied:
                children.genomes[changed] = repaired
            children.costs[changed] = self.evaluate(repaired, search)
        self.improve_some(children.genomes, children.costs, search)
        return children

    def _crossover_rate(self, generation: int) -> float:
        floor = min(self.crossover_floor, self.crossover_rate)
        return max(floor, self.crossover_rate - self.crossover_decay * (generation - 1))

    def _replace(self, state: State, candidates: Individuals, search: Search) -> State:
        """The survivors among the parents and their rivals, and the replacement's memory."""
        if self.distinct:
            candidates = candidates[self._novel_rows(candidates, search.problem)]
        memory = {k.removeprefix(_MEMORY): v for k, v in state.items() if k.startswith(_MEMORY)}
        solutions = partial(self.encoding.decode_each, candidates.genomes, search.problem)
        pool = Pool(candidates.genomes, candidates.costs, solutions, memory)
        survivors = candidates[self.replacement.survivors_of(pool, self.population, search)]
        return survivors.arrays() | {_MEMORY + key: np.asarray(v) for key, v in memory.items()}

    def _novel_rows(self, candidates: Individuals, problem: Problem) -> Flags:
        """The parents, and each child whose solution no earlier row has."""
        costs = candidates.costs
        novel = np.ones(len(costs), np.bool_)
        _, group, counts = np.unique(costs, return_inverse=True, return_counts=True)
        # Only rows that share a cost with a child can share a solution with it.
        suspects = (counts[group] > 1) & np.isin(costs, costs[self.population :])
        seen = set()
        for row in np.flatnonzero(suspects):
            solution = self.encoding.decode(candidates.genomes[row], problem).tobytes()
            novel[row] = row < self.population or solution not in seen
            seen.add(solution)
        return novel
