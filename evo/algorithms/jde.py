"""jDE: the self-adaptive differential evolution of Brest, Greiner, Bošković, Mernik and Žumer."""

import numpy as np

from evo.algorithms.differential import DifferentialBase, Trial, with_row, with_winners
from evo.algorithms.trial_vectors import Rates
from evo.core.individuals import Individuals
from evo.core.part import parameter
from evo.core.problem import Cost
from evo.core.protocols import State
from evo.core.search import Search

# The values of the paper (2006).
_FIRST_SCALE, _FIRST_CROSSOVER = 0.5, 0.9
_LEAST_SCALE = 0.1


class SelfAdaptiveDifferential(DifferentialBase):
    """jDE: each member has its own F and CR, which live on with a trial that wins (Brest 2006).

    Before each trial, F is drawn afresh from [0.1, 1] with the chance `renewal`, and so is CR
    from [0, 1].
    """

    renewal: float = parameter(0.1, "The chance that F, or CR, is drawn afresh.", low=0, high=1)

    def first_state(self, members: Individuals, search: Search) -> State:
        return {
            **members.arrays(),
            "scales": np.full(len(members), _FIRST_SCALE),
            "crossovers": np.full(len(members), _FIRST_CROSSOVER),
        }

    def rates(self, state: State, search: Search) -> Rates:
        renewed = search.rng.random((2, len(state["costs"]))) < self.renewal
        scales, crossovers = search.rng.random(renewed.shape)
        return Rates(
            np.where(renewed[0], _LEAST_SCALE + (1 - _LEAST_SCALE) * scales, state["scales"]),
            np.where(renewed[1], crossovers, state["crossovers"]),
        )

    def with_winner(self, state: State, trial: Trial, cost: Cost, search: Search) -> State:
        state = super().with_winner(state, trial, cost, search)
        return with_row(state, trial.target, scales=trial.scale, crossovers=trial.crossover)

    def step(self, state: State, search: Search) -> State:
        rates = self.rates(state, search)
        trials = self.trials(state, rates, search)
        wins = trials.costs <= state["costs"]
        return {
            **with_winners(state, trials, wins),
            "scales": np.where(wins, rates.scales, state["scales"]),
            "crossovers": np.where(wins, rates.crossovers, state["crossovers"]),
        }
