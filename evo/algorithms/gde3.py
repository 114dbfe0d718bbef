"""GDE3, differential evolution for several objectives."""

import numpy as np

from evo.algorithms.differential import DifferentialBase
from evo.algorithms.pareto_population import ParetoPopulation
from evo.algorithms.trial_vectors import Rates
from evo.core.dominance import as_rows, best_first, dominates, ranks, thinned
from evo.core.individuals import Individuals
from evo.core.part import parameter
from evo.core.protocols import State
from evo.core.search import Search


class Gde3(DifferentialBase, ParetoPopulation):
    """Generalized differential evolution 3 (Kukkonen and Lampinen 2005).

    Each member meets a trial made from scaled differences of others. If one of the two is at least
    as good in every objective it alone stays, and otherwise both do. The population is then cut
    back by rank. From the last rank that fits, the most crowded members go a few at a time.
    """

    scale: float = parameter(0.5, "F, by which differences are multiplied.", low=0, high=2)
    crossover_rate: float = parameter(
        0.1, "CR, the share of genes from the mutant; raise it if genes interact.", low=0, high=1
    )

    def step(self, state: State, search: Search) -> State:
        members = self.members(state)
        rates = Rates(*(np.full(len(members), each) for each in (self.scale, self.crossover_rate)))
        old = as_rows(members.costs)
        # A strategy that is led by the best members knows them by their places.
        trials = self.trials(state | {"costs": np.argsort(best_first(old))}, rates, search)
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
