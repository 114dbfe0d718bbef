"""A DEAP-style selection as a part."""

import math
from typing import Any

import numpy as np

from evo.core.part import Unsuitable
from evo.core.problem import Problem
from evo.core.protocols import Selection
from evo.core.search import Search
from evo.kernels.arrays import Array, Floats, Indices
from evo.operators.deap_bridge.calling import (
    DeapOperator,
    Individual,
    borrowed_generators,
    fitness_class,
)
from evo.operators.deap_bridge.toolbox import BY_OBJECTIVES, PROPORTIONAL, TRUNCATING
from evo.operators.roulette import fitness

# DEAP subtracts fitnesses from each other, which must stay finite.
_LARGEST_FITNESS = 1e300
# selTournamentDCD holds its tournaments four at a time.
_DCD_ROUND = 4


class DeapSelection(DeapOperator, Selection):
    """Calls `function(individuals, k, **arguments)`.

    A roulette wheel cannot minimise, so it maximises a positive score that grows as the cost
    falls, and so does a user's function, which may be such a wheel.
    """

    def check(self, problem: Problem) -> None:
        share = self.arguments.get("share") if self.name_in_deap in TRUNCATING else 1
        if not isinstance(share, int | float) or not 0 < share <= 1:
            raise Unsuitable(f"needs a share above 0 and at most 1, not {share!r}")
        with self.trial(problem) as search:
            costs = search.rng.random((8, problem.objective_count + 1))
            self.select_on_front(costs, 4, search)

    def select_on_front(self, costs: Array, count: int, search: Search) -> Indices:
        if self.name_in_deap not in BY_OBJECTIVES or search.problem.objective_count == 1:
            return super().select_on_front(costs, count, search)
        return self.select(_objective_values(costs), count, search)

    def select(self, costs: Array, count: int, search: Search) -> Indices:
        """`costs` may have a row of objective values for each member."""
        name = self.name_in_deap
        with borrowed_generators(search):
            if name in TRUNCATING:
                chosen = self._truncate(costs, count)
            elif name == "selTournamentDCD":
                chosen = self._crowded_tournaments(costs, count)
            else:
                chosen = self.function(self._individuals(costs), count, **self.arguments)
        rows = np.resize(np.array([each.row for each in chosen], np.int32), count)
        # These return their choice in order of merit, so that neighbours would be twins.
        is_sorted = name in TRUNCATING or name == "selStochasticUniversalSampling"
        return search.rng.permutation(rows) if is_sorted else rows

    def _truncate(self, costs: Array, count: int) -> list[Individual]:
        """Asked for the whole population, such an operator would select nothing."""
        arguments = dict(self.arguments)
        breeders = min(count, max(2, math.ceil(arguments.pop("share") * len(costs))))
        if "ref_points" in arguments:
            arguments["ref_points"] = _reference_points(arguments["ref_points"], costs, breeders)
            if costs.ndim == 1:
                # NSGA-III sorts by two objectives or more, so it gets the cost in each.
                costs = np.column_stack([costs] * arguments["ref_points"].shape[1])
        with np.errstate(all="ignore"):
            return list(self.function(self._individuals(costs), breeders, **arguments))

    def _crowded_tournaments(self, costs: Array, count: int) -> list[Individual]:
        """The operator fills only a multiple of four places, and no more than it has entrants."""
        from deap.tools.emo import assignCrowdingDist

        entrants = self._individuals(costs)
        assignCrowdingDist(entrants)
        entrants *= math.ceil(_DCD_ROUND / len(entrants))
        chosen: list[Individual] = []
        while len(chosen) < count:
            chosen += self.function(entrants, len(entrants) // _DCD_ROUND * _DCD_ROUND)
        return chosen

    def _individuals(self, costs: Array) -> list[Individual]:
        scores: Any
        if self.name_in_deap and self.name_in_deap not in PROPORTIONAL:
            weight, scores = -1.0, np.clip(costs, -_LARGEST_FITNESS, _LARGEST_FITNESS)
        else:
            weight, scores = 1.0, fitness(costs, "window", 0)
        scores = scores.reshape(len(costs), -1)
        new_fitness = fitness_class(*(weight,) * scores.shape[1])
        individuals = []
        for row, values in enumerate(scores.tolist()):
            individual = Individual()
            individual.row, individual.fitness = row, new_fitness(tuple(values))
            individuals.append(individual)
        return individuals


def _objective_values(costs: Floats) -> Floats:
    """DEAP knows no violations, so an infeasible member gets values worse than all feasible ones.

    They are worse by more the greater the violation is.
    """
    values, violations = costs[:, :-1], costs[:, -1]
    is_feasible = (violations == 0) & np.isfinite(values).all(axis=1)
    worst = values[is_feasible].max(axis=0, initial=0.0)
    places = 1 + np.unique(violations, return_inverse=True)[1]
    beyond = worst + np.outer(places, 1 + worst)
    return np.where(is_feasible[:, np.newaxis], values, beyond)


def _reference_points(given: Any, costs: Array, breeders: int) -> Floats:
    """By default, the finest even grid with no more points than breeders (Das and Dennis)."""
    from deap.tools import uniform_reference_points

    if costs.ndim == 1:
        points = np.array([[0.5, 0.5]] if given is None else given, float, ndmin=2)
        return points if points.shape[1] > 1 else np.tile(points, 2)
    objectives, divisions = costs.shape[1], 1
    if given is None:
        while math.comb(objectives + divisions, objectives - 1) <= breeders:
            divisions += 1
        return np.asarray(uniform_reference_points(objectives, divisions))
    points = np.array(given, float, ndmin=2)
    if points.shape[1] != objectives:
        raise Unsuitable(f"needs ref_points with {objectives} numbers each, one for each objective")
    return points
