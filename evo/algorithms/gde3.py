"""GDE3, differential evolution for several objectives."""

import numpy as np

from evo.algorithms.differential import DifferentialBase
from evo.algorithms.pareto_population import ParetoPopulation
from evo.algorithms.trial_vectors import Rates
from evo.core.dominance import as_rows, best_first, dominates, ranks, thinned
from evo.core.individuals import Individuals
from evo.core.part import parameter
from evo.core.problem import Cost
from evo.core.protocols import State
from evo.core.search import Search
from evo.core.steady_state import Child
from evo.kernels.arrays import Floats


class Gde3(DifferentialBase, ParetoPopulation):
    """Generalized differential evolution 3 (Kukkonen and Lampinen 2005).

    Each member meets a trial made from scaled differences of others. If one of the two is at least
    as good in every objective it alone stays, and otherwise both do. The population is then cut
    back by rank. From the last rank that fits, the most crowded members go a few at a time.

    In the steady state each trial joins the population, which is then cut back.
    """

    scale: float = parameter(0.5, "F, by which differences are multiplied.", low=0, high=2)
    crossover_rate: float = parameter(
        0.1, "CR, the share of genes from the mutant; raise it if genes interact.", low=0, high=1
    )

    def rates(self, state: State, search: Search) -> Rates:
        count = len(state["costs"])
        return Rates(np.full(count, self.scale), np.full(count, self.crossover_rate))

    def trial_genomes(self, state: State, rates: Rates, search: Search) -> Floats:
        """A strategy that is led by the best members knows them by their places."""
        places = np.argsort(best_first(as_rows(state["costs"])))
        return super().trial_genomes(state | {"costs": places}, rates, search)

    def settle(self, state: State, child: Child, cost: Cost, search: Search) -> State:
        return ParetoPopulation.settle(self, state, child, cost, search)

    def with_entrant(self, state: State, entrant: Individuals, search: Search) -> State:
        return ParetoPopulation.with_entrant(self, state, entrant, search)

    def step(self, state: State, search: Search) -> State:
        members = self.members(state)
        old = as_rows(members.costs)
        trials = self.trials(state, self.rates(state, search), search)
        new = as_rows(trials.costs)
        is_replaced = dominates(new, old)
        has_lost = dominates(old, new) & ~is_replaced
        return self.survivors(trials[~has_lost] + members[~is_replaced]).arrays()

    def survivors(self, candidates: Individuals) -> Individuals:
        costs = as_rows(candidates.costs)
        levels = ranks(costs)
        last_level = np.sort(levels)[self.population - 1]
        certain, tied = np.flatnonzero(levels < last_level), np.flatnonzero(levels == last_level)
        chosen = tied[thinned(costs[tied, :-1], self.population - len(certain))]
        return candidates[np.concatenate((certain, chosen))]
