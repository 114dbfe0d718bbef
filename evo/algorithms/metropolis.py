"""Simulated annealing for any encoding and mutation, which finds its own temperatures."""

import math
from typing import Any

import numpy as np

from evo.algorithms.population import PopulationAlgorithm
from evo.core.individuals import Individuals
from evo.core.part import parameter
from evo.core.problem import Problem
from evo.core.protocols import Mutation, State
from evo.core.search import Search
from evo.kernels.arrays import Floats
from evo.operators.defaults import neighbour_mutation

_BISECTIONS = 12
# The weight of the newest estimate in the temperature's logarithm. Single estimates are noisy.
_SMOOTHING = 0.2
# A step takes one of its neighbours at most, so it tries only as many as make that about so likely.
_MOVES_PER_STEP = 0.5
_MOST_NEIGHBOURS = 128


def _warm(problem: Problem, _: dict[str, Any]) -> float:
    return min(0.5, 1 / problem.size)


def _frozen(problem: Problem, _: dict[str, Any]) -> float:
    """There are about size^2 neighbours, and only about one of them should be accepted."""
    return min(0.25, 1 / problem.size**2)


class Metropolis(PopulationAlgorithm):
    """Each member walks from mutant to mutant, and takes a worse one ever more rarely.

    A mutant that costs d more is accepted with the chance exp(-d / T) (Kirkpatrick, Gelatt and
    Vecchi 1983). Costs have no known scale, so after each generation T is set to where the mean
    of that chance, over the worse mutants just seen, is the share wanted. That share falls
    geometrically with the budget, from `first_acceptance` to `last_acceptance`. Mutants are
    scored several at a time, and the best one accepted is taken.
    """

    population: int = parameter(1, "Walks on each island.", low=1, high=10_000)
    mutation: Mutation = parameter(neighbour_mutation, "Makes a neighbour.")
    moves: int = parameter(200, "Mutants that each member tries in a generation.", low=1)
    first_acceptance: float = parameter(
        _warm, "The share of worse mutants accepted at the start.", low=1e-30, high=0.9
    )
    last_acceptance: float = parameter(_frozen, "That share at the end.", low=1e-30, high=0.9)

    def first_state(self, members: Individuals, search: Search) -> State:
        return {**members.arrays(), "temperature": np.array(0.0), "accepted": np.array(1.0)}

    def step(self, state: State, search: Search) -> State:
        members = Individuals(state["genomes"].copy(), state["costs"].copy())
        temperature = float(state["temperature"])
        neighbours = math.ceil(_MOVES_PER_STEP / max(float(state["accepted"]), 1e-9))
        neighbours = min(neighbours, _MOST_NEIGHBOURS, self.moves)
        rises, accepted = [], 0
        for _ in range(self.moves // neighbours):
            rise, taken = self._move(members, neighbours, temperature, search)
            rises.append(rise)
            accepted += taken
            if search.should_stop():
                break
        self.improve_some(members.genomes, members.costs, search)
        seen = np.concatenate(rises, axis=None)
        return {
            **members.arrays(),
            "temperature": np.array(self._next_temperature(temperature, seen, search.progress)),
            "accepted": np.array(accepted / len(seen)),
        }

    def _move(
        self, members: Individuals, neighbours: int, temperature: float, search: Search
    ) -> tuple[Floats, int]:
        """Move the members in place. Returns each mutant's rise, and how many were acceptable."""
        parents = members[np.arange(len(members)).repeat(neighbours)]
        genomes = self.mutation.mutate_individuals(parents, search).genomes
        genomes = self.encoding.repair(genomes, search.problem)
        mutants = Individuals(genomes, self.evaluate(genomes, search))
        with np.errstate(invalid="ignore"):
            rises = np.where(mutants.costs == parents.costs, 0.0, mutants.costs - parents.costs)
        acceptable = rises <= temperature * search.rng.standard_exponential(len(rises))
        # A mutant that costs the same comes last, since many are the same solution in disguise.
        merit = np.where(acceptable, np.where(rises == 0, np.finfo(float).max, rises), np.inf)
        chosen = merit.reshape(-1, neighbours).argmin(axis=1) + np.arange(0, len(rises), neighbours)
        moving = acceptable[chosen]
        members[moving] = mutants[chosen[moving]]
        return rises, int(np.count_nonzero(acceptable & (rises != 0)))

    def _next_temperature(self, temperature: float, rises: Floats, progress: float) -> float:
        uphill = rises[(rises > 0) & (rises < math.inf)]
        if not len(uphill):
            return temperature
        wanted = self.first_acceptance ** (1 - progress) * self.last_acceptance**progress
        estimate = _temperature_for(wanted, uphill)
        return float(temperature ** (1 - _SMOOTHING) * estimate**_SMOOTHING or estimate)


def _temperature_for(acceptance: float, rises: Floats) -> float:
    """The T at which exp(-rise / T) has this mean. It lies where the extremes alone would be."""
    low, high = (math.log(each) - math.log(-math.log(acceptance)) for each in _range_of(rises))
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        with np.errstate(over="ignore"):
            is_too_hot = np.exp(-rises / math.exp(middle)).mean() > acceptance
        low, high = (low, middle) if is_too_hot else (middle, high)
    return math.exp(low)


def _range_of(values: Floats) -> tuple[float, float]:
    return float(values.min()), float(values.max())
