"""Differential evolution (Storn and Price 1997), with the random rates of Shojaei et al."""

import numpy as np

from evo.algorithms.population import PopulationAlgorithm
from evo.algorithms.trial_vectors import (
    Donors,
    Rates,
    Strategy,
    StrategyName,
    leaders_for,
    trial_vectors,
)
from evo.core.individuals import Individuals
from evo.core.part import Unsuitable, parameter, usual
from evo.core.problem import Problem, Solution
from evo.core.protocols import Encoding, State
from evo.core.search import Search
from evo.kernels.arrays import Flags, Floats

ABOUT_STRATEGY = "How a trial is made: base, number of differences, crossover."


class DifferentialBase(PopulationAlgorithm):
    """Each member meets a trial made from scaled differences of others; the better one stays."""

    encoding: Encoding = parameter(usual("real encoding"), "What a genome is; it must be reals.")
    population: int = parameter(50, "Members on each island.", low=4, high=1_000_000)
    strategy: StrategyName = parameter("rand/1/bin", ABOUT_STRATEGY)
    best_share: float = parameter(0.11, "The share of members that are 'pbest'.", low=0, high=1)

    @property
    def fewest_members(self) -> int:
        return 1 + Strategy.named(self.strategy).others

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if self.encoding.genome != "keys":
            raise Unsuitable(
                f"needs an encoding of real keys, such as {problem.usual_part('real encoding')!r}"
            )
        if self.population < self.fewest_members:
            raise Unsuitable(f"needs {self.fewest_members} members or more for {self.strategy}")

    def trials(
        self, state: State, rates: Rates, search: Search, retired: Floats | None = None
    ) -> Individuals:
        genomes = np.asarray(state["genomes"], np.float64)
        leaders = leaders_for(self.strategy, state["costs"], self.best_share)
        donors = Donors(genomes, leaders, genomes[:0] if retired is None else retired)
        trials = trial_vectors(self.strategy, donors, rates, search)
        return self.scored(self.encoding.repair(trials, search.problem), search)


def with_winners(state: State, trials: Individuals, wins: Flags) -> State:
    genomes = state["genomes"].astype(trials.genomes.dtype)
    genomes[wins] = trials.genomes[wins]
    return {**state, "genomes": genomes, "costs": np.where(wins, trials.costs, state["costs"])}


class Differential(DifferentialBase):
    """Differential evolution in which all members share the scale F and the crossover rate CR."""

    ranges = (("scale_low", "scale_high"), ("crossover_low", "crossover_high"))

    scale: float | None = parameter(None, "F; drawn from its range if unset.", low=0, high=2)
    scale_low: float = parameter(0.3, "F is drawn each generation, from here...", low=0, high=2)
    scale_high: float = parameter(0.9, "...to here.", low=0, high=2)
    crossover_rate: float | None = parameter(
        None, "CR; drawn from its range if unset.", low=0, high=1
    )
    crossover_low: float = parameter(0.02, "CR is drawn once a run, from here...", low=0, high=1)
    crossover_high: float = parameter(0.1, "...to here.", low=0, high=1)

    def start(self, search: Search) -> State:
        rate = self._draw_rate(search)
        return super().start(search) | rate

    def start_from(self, solution: Solution, search: Search) -> State:
        rate = self._draw_rate(search)
        return super().start_from(solution, search) | rate

    def _draw_rate(self, search: Search) -> State:
        drawn = _between(self.crossover_low, self.crossover_high, search)
        rate = drawn if self.crossover_rate is None else self.crossover_rate
        return {"crossover_rate": np.array(rate)}

    def step(self, state: State, search: Search) -> State:
        count, drawn = len(state["costs"]), _between(self.scale_low, self.scale_high, search)
        scale = drawn if self.scale is None else self.scale
        rates = Rates(np.full(count, scale), np.full(count, float(state["crossover_rate"])))
        trials = self.trials(state, rates, search)
        return with_winners(state, trials, trials.costs < state["costs"])


def _between(one_end: float, other_end: float, search: Search) -> float:
    return one_end + (other_end - one_end) * search.rng.random()
