"""Differential evolution (Storn and Price 1997), with the random rates of Shojaei et al."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from evo.algorithms.steady_population import SteadyPopulation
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
from evo.core.problem import Cost, Problem, Solution
from evo.core.protocols import Encoding, State
from evo.core.search import Search
from evo.core.steady_state import Child
from evo.kernels.arrays import Flags, Floats

ABOUT_STRATEGY = "How a trial is made: base, number of differences, crossover."


class Trial(NamedTuple):
    """In the steady state: one trial, the member that it challenges, and its F and CR."""

    genome: Floats
    target: int
    scale: float
    crossover: float


class DifferentialBase(SteadyPopulation):
    """Each member meets a trial made from scaled differences of others; the better one stays.

    In the steady state, members are challenged in turn. A trial is made from the members of the
    moment, and meets whichever holds its target's place when it comes back.
    """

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

    @abstractmethod
    def rates(self, state: State, search: Search) -> Rates:
        """F and CR for each member's next trial."""

    def trial_genomes(self, state: State, rates: Rates, search: Search) -> Floats:
        genomes = np.asarray(state["genomes"], np.float64)
        leaders = leaders_for(self.strategy, state["costs"], self.best_share)
        donors = Donors(genomes, leaders, state.get("retired", genomes[:0]))
        trials = trial_vectors(self.strategy, donors, rates, search)
        return self.encoding.repair(trials, search.problem)

    def trials(self, state: State, rates: Rates, search: Search) -> Individuals:
        return self.scored(self.trial_genomes(state, rates, search), search)

    def conceive(self, state: State, turn: int, search: Search) -> Child:
        target, rates = turn % len(state["costs"]), self.rates(state, search)
        genome = self.trial_genomes(state, rates, search)[target].copy()
        trial = Trial(genome, target, rates.scales[target], rates.crossovers[target])
        return Child(self.encoding.decode(genome, search.problem), trial)

    def settle(self, state: State, child: Child, cost: Cost, search: Search) -> State:
        trial = child.birth
        if trial is None or trial.target >= len(state["costs"]):
            return super().settle(state, child, cost, search)
        is_winner = cost <= state["costs"][trial.target]
        return self.with_winner(state, trial, cost, search) if is_winner else state

    def with_winner(self, state: State, trial: Trial, cost: Cost, search: Search) -> State:
        return with_row(state, trial.target, genomes=trial.genome, costs=cost)

    def with_entrant(self, state: State, entrant: Individuals, search: Search) -> State:
        worst = int(state["costs"].argmax())
        if entrant.costs[0] >= state["costs"][worst]:
            return state
        return with_row(state, worst, genomes=entrant.genomes[0], costs=entrant.costs[0])


def with_row(state: State, member: int, **entries: Floats | float) -> State:
    changed = {name: state[name].copy() for name in entries}
    for name, entry in entries.items():
        changed[name][member] = entry
    return state | changed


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

    def unscored_state(self, search: Search) -> State:
        return super().unscored_state(search) | self._draw_rate(search)

    def _draw_rate(self, search: Search) -> State:
        drawn = _between(self.crossover_low, self.crossover_high, search)
        rate = drawn if self.crossover_rate is None else self.crossover_rate
        return {"crossover_rate": np.array(rate)}

    def rates(self, state: State, search: Search) -> Rates:
        count, drawn = len(state["costs"]), _between(self.scale_low, self.scale_high, search)
        scale = drawn if self.scale is None else self.scale
        return Rates(np.full(count, scale), np.full(count, float(state["crossover_rate"])))

    def step(self, state: State, search: Search) -> State:
        trials = self.trials(state, self.rates(state, search), search)
        return with_winners(state, trials, trials.costs < state["costs"])


def _between(one_end: float, other_end: float, search: Search) -> float:
    return one_end + (other_end - one_end) * search.rng.random()
