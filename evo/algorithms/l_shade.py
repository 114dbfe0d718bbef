"""L-SHADE (Tanabe and Fukunaga 2014): differential evolution that learns from its successes."""

import math

import numpy as np

from evo.algorithms.differential import ABOUT_STRATEGY, DifferentialBase, Trial, with_winners
from evo.algorithms.trial_vectors import Rates, StrategyName
from evo.core.individuals import Individuals
from evo.core.part import parameter
from evo.core.problem import Cost
from evo.core.protocols import State
from evo.core.search import Search
from evo.kernels.arrays import Array, Floats, copy, move
from evo.kernels.jit import kernel
from evo.kernels.random import Stream, below, uniform

# The spread of F and of CR about a remembered mean, as in the paper.
_SPREAD = 0.1
_SCALE, _CROSSOVER = range(2)
# A gain over a member that had no finite cost counts as this much.
_LARGEST_GAIN = 1e290
# Costs that differ by less than this share of their size differ only by rounding.
_ROUNDING = 1e-14
# In the steady state, a row for each win of the generation: F, CR, the old cost and the new.
_NO_WINS = np.empty((0, 4))


class LShade(DifferentialBase):
    """L-SHADE: F and CR follow past successes, and the population shrinks with the budget.

    For each trial one of `memory` pairs (mF, mCR) is picked. F is drawn from Cauchy(mF, 0.1),
    again until it is positive, and cut at 1; CR is drawn from Normal(mCR, 0.1) and cut to [0, 1].
    After each generation the oldest pair becomes the Lehmer means, sum(w s^2) / sum(w s), of the
    values s that won, with each win's gain as its weight w. Members that lose are kept as donors
    of differences. The worst members leave, so that the size falls evenly to `final_population`.

    Unlike in the paper, a mean CR of 0 is not final, and with `restart` a population whose costs
    have become all alike makes way for a new one. In the steady state, the memory and the size
    change after as many trials as there are members.
    """

    population: int = parameter(100, "Members at the start.", low=4, high=1_000_000)
    strategy: StrategyName = parameter("current-to-pbest/1/bin", ABOUT_STRATEGY)
    final_population: int = parameter(4, "Members at the end of the budget.", low=4)
    memory: int = parameter(6, "Pairs of F and CR that are remembered.", low=1, high=10_000)
    archive_size: float = parameter(2.6, "Losers kept for each member.", low=0, high=10)
    first_crossover: float = parameter(0.5, "The mean CR at the start.", low=0, high=1)
    restart: bool = parameter(True, "Start afresh when the population has converged.")

    def first_state(self, members: Individuals, search: Search) -> State:
        return {
            **members.arrays(),
            "means": np.tile([0.5, self.first_crossover], (self.memory, 1)),
            "retired": np.empty((0, members.genomes.shape[1])),
        }

    def step(self, state: State, search: Search) -> State:
        size, costs = self._planned_size(search.progress), state["costs"]
        if self.restart and self._has_converged(state):
            return self.first_state(self.fresh_members(size, search), search)
        rates = self.rates(state, search)
        trials = self.trials(state, rates, search)
        room = round(self.archive_size * size)
        contest = costs, trials.costs
        following = with_winners(state, trials, trials.costs <= costs) | {
            "means": _remember(state["means"], rates, *contest),
            "retired": _retire(search.stream(), state["retired"], room, state["genomes"], *contest),
        }
        if size < len(costs):
            kept = following["costs"].argsort(kind="stable")[:size]
            following |= {name: following[name][kept] for name in ("genomes", "costs")}
        return following

    def rates(self, state: State, search: Search) -> Rates:
        return Rates(*_draw_rates(search.stream(), state["means"], len(state["costs"])))

    def with_winner(self, state: State, trial: Trial, cost: Cost, search: Search) -> State:
        beaten, room = [trial.target], round(self.archive_size * len(state["costs"]))
        contest = state["costs"][beaten], np.array([cost])
        retired = _retire(
            search.stream(), state["retired"], room, state["genomes"][beaten], *contest
        )
        win = trial.scale, trial.crossover, contest[0][0], cost
        wins = np.vstack((state.get("wins", _NO_WINS), win))
        return super().with_winner(state, trial, cost, search) | {"retired": retired, "wins": wins}

    def after_generation(self, state: State, search: Search) -> State | None:
        if self.restart and self._has_converged(state):
            return None
        scales, crossovers, *contest = state.get("wins", _NO_WINS).T.copy()
        means = _remember(state["means"], Rates(scales, crossovers), *contest)
        kept = _best_in_their_places(state["costs"], self._planned_size(search.progress))
        members = {name: state[name][kept] for name in ("genomes", "costs")}
        return state | members | {"means": means, "wins": _NO_WINS}

    def _planned_size(self, progress: float) -> int:
        final = min(self.population, max(self.final_population, self.fewest_members))
        return round(self.population + progress * (final - self.population))

    def _has_converged(self, state: State) -> bool:
        """Integer costs may be all alike on a plateau, so there the genomes must be alike too."""
        least, most = state["costs"].min().item(), state["costs"].max().item()
        if not math.isfinite(most) or most - least > _ROUNDING * abs(least):
            return False
        return isinstance(most, float) or self.diversity(state) == 0


def _best_in_their_places(costs: Array, size: int) -> Array:
    """The rows of the best members. Few of them move, since trials are on their way to them."""
    rows, best = np.arange(min(size, len(costs))), costs.argsort(kind="stable")[:size]
    rows[~np.isin(rows, best)] = best[best >= size]
    return rows


@kernel
def _remember(means: Floats, rates: Rates, costs: Array, trial_costs: Array) -> Floats:
    """The memory without its oldest pair, and with the Lehmer means of the winning rates."""
    sums, squares = np.zeros(2), np.zeros(2)
    for member in range(len(costs)):
        if trial_costs[member] < costs[member]:
            gain = min(float(costs[member] - trial_costs[member]), _LARGEST_GAIN)
            for column, rate in enumerate((rates.scales[member], rates.crossovers[member])):
                sums[column] += gain * rate
                squares[column] += gain * rate * rate
    following = means.copy()
    if sums[_SCALE] > 0:
        for column in (_SCALE, _CROSSOVER):
            move(following[:, column], 0, len(means) - 1)
            following[-1, column] = squares[column] / sums[column] if sums[column] else 0.0
    return following


@kernel
def _retire(
    stream: Stream, retired: Floats, room: int, members: Floats, costs: Array, trial_costs: Array
) -> Floats:
    """The former members with those just beaten. Once full, each takes a random one's place."""
    following, count = np.empty((room, members.shape[1])), min(room, len(retired))
    for row in range(count):
        copy(retired[row], following[row])
    for member in range(len(costs) if room else 0):
        if trial_costs[member] < costs[member]:
            copy(members[member], following[count if count < room else below(stream, room)])
            count = min(room, count + 1)
    return following[:count]


@kernel
def _draw_rates(stream: Stream, means: Floats, count: int) -> tuple[Floats, Floats]:
    scales, crossovers = np.zeros(count), np.empty(count)
    for member in range(count):
        mean = means[below(stream, len(means))]
        while scales[member] <= 0:
            cauchy = math.tan(math.pi * (uniform(stream) - 0.5))
            scales[member] = min(1.0, mean[_SCALE] + _SPREAD * cauchy)
        # Box and Muller's normal draw.
        radius = math.sqrt(-2 * math.log(1 - uniform(stream)))
        normal = radius * math.cos(2 * math.pi * uniform(stream))
        crossovers[member] = min(1.0, max(0.0, mean[_CROSSOVER] + _SPREAD * normal))
    return scales, crossovers
