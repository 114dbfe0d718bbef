"""The genetic algorithm."""

from typing import Any

import numpy as np

from evo.algorithms.population import PopulationAlgorithm
from evo.core.part import parameter
from evo.core.protocols import Crossover, Genomes, Mutation, Replacement, Selection, State
from evo.core.search import Search
from evo.kernels.arrays import Flags, Times
from evo.shop.problem import Problem


def _natural_crossover(_: Problem, chosen: dict[str, Any]) -> str:
    return {"permutation": "order", "ranks": "rank"}.get(chosen["encoding"].genome, "uniform")


def _natural_mutation(_: Problem, chosen: dict[str, Any]) -> str:
    return "rank" if chosen["encoding"].genome == "ranks" else "swap"


class Genetic(PopulationAlgorithm):
    """Select, cross, mutate, improve and replace, each by a part of your choice."""

    offspring: int | None = parameter(
        None, "Children in a generation; the population's size if unset.", low=1, high=1_000_000
    )
    newcomers: int = parameter(
        0, "Members constructed afresh in each generation, beside the children.", low=0, high=1000
    )
    selection: Selection = parameter("tournament", "Chooses the parents.")
    crossover: Crossover = parameter(_natural_crossover, "Recombines two parents.")
    crossover_rate: float = parameter(0.9, "The chance that a pair is crossed.", low=0, high=1)
    crossover_decay: float = parameter(0.0, "How far that falls each generation.", low=0, high=1)
    crossover_floor: float = parameter(0.0, "Where its fall ends.", low=0, high=1)
    mutation: Mutation = parameter(_natural_mutation, "Changes one child.")
    mutation_rate: float = parameter(0.2, "The chance that a child is mutated.", low=0, high=1)
    replacement: Replacement = parameter("generational", "Chooses who lives on.")
    distinct: bool = parameter(False, "Discard children whose schedule is already present.")
    restart_after: int | None = parameter(
        None, "Generations without progress after which all but the best start afresh.", low=1
    )

    @property
    def most_genomes(self) -> int:
        return max(self.population, (self.offspring or 0) + self.newcomers)

    def start(self, search: Search) -> State:
        return {**super().start(search), "stalled": np.array(0)}

    def step(self, state: State, search: Search) -> State:
        if self.restart_after is not None and state["stalled"] >= self.restart_after:
            return self._restart(state, search)
        children, child_costs = self._breed(state, search)
        if self.newcomers and not search.should_stop():
            fresh, fresh_costs = self.fresh_members(self.newcomers, search)
            children = np.concatenate((children, fresh))
            child_costs = np.concatenate((child_costs, fresh_costs))
        genomes = np.concatenate((state["genomes"], children))
        costs = np.concatenate((state["costs"], child_costs))
        if self.distinct:
            novel = self._novel_rows(genomes, costs, search.problem)
            genomes, costs = genomes[novel], costs[novel]
        kept = self.replacement.survivors(genomes, costs, self.population, search)
        stalled = 0 if child_costs.min() < state["costs"].min() else state["stalled"] + 1
        return {"genomes": genomes[kept], "costs": costs[kept], "stalled": np.array(stalled)}

    def _breed(self, state: State, search: Search) -> tuple[Genomes, Times]:
        count = self.offspring or self.population
        pairs = (count + 1) // 2
        parents = self.selection.select(state["costs"], 2 * pairs, search)
        children, costs = state["genomes"][parents], state["costs"][parents]

        crossed = search.rng.random(pairs) < self._crossover_rate(search.generation)
        if crossed.any():
            mothers = 2 * np.flatnonzero(crossed)
            children[mothers], children[mothers + 1] = self.crossover.cross(
                children[mothers], children[mothers + 1], search
            )
        children, costs = children[:count], costs[:count]
        mutated = search.rng.random(count) < self.mutation_rate
        if mutated.any():
            children[mutated] = self.mutation.mutate(children[mutated], search)

        changed = np.repeat(crossed, 2)[:count] | mutated
        if changed.any():
            children[changed] = repaired = self.encoding.repair(children[changed], search.problem)
            costs[changed] = self.evaluate(repaired, search)
        self.improve_some(children, costs, search)
        return children, costs

    def _crossover_rate(self, generation: int) -> float:
        floor = min(self.crossover_floor, self.crossover_rate)
        return max(floor, self.crossover_rate - self.crossover_decay * (generation - 1))

    def _novel_rows(self, genomes: Genomes, costs: Times, problem: Problem) -> Flags:
        """The parents, and each child whose schedule no earlier row has."""
        novel = np.ones(len(costs), np.bool_)
        _, group, counts = np.unique(costs, return_inverse=True, return_counts=True)
        # Only rows that share a cost with a child can share a schedule with it.
        suspects = (counts[group] > 1) & np.isin(costs, costs[self.population :])
        seen = set()
        for row in np.flatnonzero(suspects):
            schedule = self.encoding.decode(genomes[row], problem).tobytes()
            novel[row] = row < self.population or schedule not in seen
            seen.add(schedule)
        return novel

    def _restart(self, state: State, search: Search) -> State:
        elite = [state["costs"].argmin()]
        genomes, costs = self.fresh_members(self.population - 1, search)
        return {
            "genomes": np.concatenate((state["genomes"][elite], genomes)),
            "costs": np.concatenate((state["costs"][elite], costs)),
            "stalled": np.array(0),
        }
