"""Differential evolution (Storn and Price), with the random rates of Shojaei et al."""

from typing import Literal

import numpy as np

from evo.algorithms.population import PopulationAlgorithm
from evo.core.part import Unsuitable, parameter
from evo.core.protocols import Encoding, State
from evo.core.search import Search
from evo.kernels.arrays import Floats, swap
from evo.kernels.jit import kernel
from evo.kernels.random import Stream, below, uniform
from evo.shop.problem import Problem

_RANDOM_BASE = -1


class Differential(PopulationAlgorithm):
    """Each member meets a trial made from a scaled difference of others; the better one stays."""

    encoding: Encoding = parameter("random-keys", "What a genome is; it must be real keys.")
    population: int = parameter(50, "Members on each island.", low=4, high=1_000_000)
    strategy: Literal["rand/1/bin", "best/1/bin"] = parameter(
        "rand/1/bin", "Whether the difference is added to a random member or to the best."
    )
    scale_low: float = parameter(0.3, "F is drawn each generation, from here...", low=0, high=2)
    scale_high: float = parameter(0.9, "...to here.", low=0, high=2)
    crossover_low: float = parameter(0.02, "CR is drawn once a run, from here...", low=0, high=1)
    crossover_high: float = parameter(0.1, "...to here.", low=0, high=1)

    def check(self, problem: Problem) -> None:
        super().check(problem)
        if self.encoding.genome != "keys":
            raise Unsuitable("needs an encoding of real keys, such as 'random-keys'")

    def start(self, search: Search) -> State:
        rate = _between(self.crossover_low, self.crossover_high, search)
        return {**super().start(search), "crossover_rate": np.array(rate)}

    def step(self, state: State, search: Search) -> State:
        genomes, costs = state["genomes"], state["costs"]
        base = int(costs.argmin()) if self.strategy == "best/1/bin" else _RANDOM_BASE
        scale = _between(self.scale_low, self.scale_high, search)
        trials = make_trials(search.stream(), genomes, base, scale, float(state["crossover_rate"]))
        trials = self.encoding.repair(trials, search.problem)
        trial_costs = self.evaluate(trials, search)
        self.improve_some(trials, trial_costs, search)
        wins = trial_costs < costs
        return {
            **state,
            "genomes": np.where(wins[:, np.newaxis], trials, genomes),
            "costs": np.where(wins, trial_costs, costs),
        }


def _between(one_end: float, other_end: float, search: Search) -> float:
    return one_end + (other_end - one_end) * search.rng.random()


@kernel
def make_trials(stream: Stream, genomes: Floats, base: int, scale: float, rate: float) -> Floats:
    members, size = genomes.shape
    trials = np.empty_like(genomes)
    others = np.arange(members - 1)
    for target in range(members):
        for pick in range(3):
            swap(others, pick, pick + below(stream, members - 1 - pick))
        plus = genomes[(target + 1 + others[0]) % members]
        minus = genomes[(target + 1 + others[1]) % members]
        origin = genomes[(target + 1 + others[2]) % members if base == _RANDOM_BASE else base]
        forced = below(stream, size)
        for gene in range(size):
            mutant = origin[gene] + scale * (plus[gene] - minus[gene])
            takes_mutant = (uniform(stream) < rate) | (gene == forced)
            trials[target, gene] = mutant if takes_mutant else genomes[target, gene]
    return trials
