"""A DEAP-style selection as a part."""

import math
from typing import Any

import numpy as np

from evo.core.part import Unsuitable
from evo.core.problem import Problem
from evo.core.protocols import Selection
from evo.core.search import Search
from evo.kernels.arrays import Array, Indices
from evo.operators.deap_bridge.calling import (
    DeapOperator,
    Individual,
    borrowed_generators,
    fitness_class,
)
from evo.operators.deap_bridge.toolbox import PROPORTIONAL, TRUNCATING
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
            self.select(np.arange(8), 4, search)

    def select(self, costs: Array, count: int, search: Search) -> Indices:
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
        objectives = 1
        if "ref_points" in arguments:
            # NSGA-III sorts by two objectives or more, so it gets the cost in each.
            points = arguments["ref_points"]
            points = np.array([[0.5, 0.5]] if points is None else points, float, ndmin=2)
            arguments["ref_points"] = points if points.shape[1] > 1 else np.tile(points, 2)
            objectives = arguments["ref_points"].shape[1]
        with np.errstate(all="ignore"):
            return list(self.function(self._individuals(costs, objectives), breeders, **arguments))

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

    def _individuals(self, costs: Array, objectives: int = 1) -> list[Individual]:
        scores: Any
        if self.name_in_deap and self.name_in_deap not in PROPORTIONAL:
            weight, scores = -1.0, np.clip(costs, -_LARGEST_FITNESS, _LARGEST_FITNESS)
        else:
            weight, scores = 1.0, fitness(costs, "window", 0)
        new_fitness = fitness_class(*(weight,) * objectives)
        individuals = []
        for row, score in enumerate(scores.tolist()):
            individual = Individual()
            individual.row, individual.fitness = row, new_fitness((score,) * objectives)
            individuals.append(individual)
        return individuals
