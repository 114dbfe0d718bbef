"""How differential evolution makes a trial vector for each member.

A strategy is named base/differences/crossover, as by Storn and Price (1997). For the member x,
with r1, r2, ... other members, all different, and F its scale, the mutant v is:

    rand/1              r3 + F (r1 - r2)
    best/1              best + F (r1 - r2)
    rand/2, best/2      the same, plus F (r4 - r5)
    current-to-rand/1   x + F (r3 - x) + F (r1 - r2)
    current-to-best/1   x + F (best - x) + F (r1 - r2)
    current-to-pbest/1  the same with one of the best few for `best` (Zhang and Sanderson 2009)

The trial takes some genes from v and the rest from x. With `bin` it takes each with the chance
CR, and with `exp` a run of genes that goes on with the chance CR. It always takes one.
"""

from typing import Literal, NamedTuple

import numpy as np

from evo.core.search import Search
from evo.kernels.arrays import Array, Floats, swap
from evo.kernels.jit import inline, kernel
from evo.kernels.random import Stream, below, uniform

StrategyName = Literal[
    "rand/1/bin",
    "rand/1/exp",
    "rand/2/bin",
    "rand/2/exp",
    "best/1/bin",
    "best/1/exp",
    "best/2/bin",
    "best/2/exp",
    "current-to-rand/1/bin",
    "current-to-rand/1/exp",
    "current-to-best/1/bin",
    "current-to-best/1/exp",
    "current-to-pbest/1/bin",
    "current-to-pbest/1/exp",
]


class Strategy(NamedTuple):
    """A strategy's name, taken apart."""

    # Whether the mutant starts from the member itself and moves toward the base.
    from_current: bool
    two_differences: bool
    exponential: bool

    @classmethod
    def named(cls, name: str) -> "Strategy":
        return cls(name.startswith("current"), "/2/" in name, name.endswith("exp"))

    @property
    def others(self) -> int:
        """How many other members a mutant draws on."""
        return 5 if self.two_differences else 3


class Rates(NamedTuple):
    """F and CR for each member."""

    scales: Floats
    crossovers: Floats


class Donors(NamedTuple):
    members: Floats
    # The rows from which the base is drawn. If there are none, it is a random other member.
    leaders: Array
    # Former members, which may stand in for r2.
    retired: Floats


def leaders_for(strategy: str, costs: Array, share: float) -> Array:
    if "pbest" in strategy:
        return costs.argsort(kind="stable")[: max(2, round(share * len(costs)))]
    return np.array([costs.argmin()] if "best" in strategy else [], np.int64)


def trial_vectors(strategy: str, donors: Donors, rates: Rates, search: Search) -> Floats:
    """A trial for each member. A gene that leaves its bounds goes halfway to the bound instead."""
    trials = make_trials(search.stream(), Strategy.named(strategy), donors, rates)
    if search.problem.bounds is not None:
        low, high = (np.asarray(each, np.float64) for each in search.problem.bounds)
        _bounce_back(trials, donors.members, low, high)
    return trials


@kernel
def make_trials(stream: Stream, strategy: Strategy, donors: Donors, rates: Rates) -> Floats:
    count, size = donors.members.shape
    trials, mutant = donors.members.copy(), np.empty(size)
    offsets, others = np.arange(1, count), np.zeros(5 if strategy.two_differences else 3, np.int64)
    for target in range(count):
        _draw_others(stream, target, offsets, others)
        _mutate(stream, strategy, donors, (target, rates.scales[target]), others, mutant)
        _cross(stream, mutant, trials[target], rates.crossovers[target], strategy.exponential)
    return trials


@inline
def _draw_others(stream: Stream, target: int, offsets: Array, others: Array) -> None:
    """Shuffle the first few `offsets`, which are distances round the population from the target."""
    count = len(offsets) + 1
    for pick in range(len(others)):
        swap(offsets, pick, pick + below(stream, len(offsets) - pick))
        other = target + offsets[pick]
        others[pick] = other - count if other >= count else other


@inline
def _mutate(
    stream: Stream,
    strategy: Strategy,
    donors: Donors,
    target: tuple[int, float],
    others: Array,
    mutant: Floats,
) -> None:
    """Write the mutant for a target, which is given as its row and its scale."""
    members, leaders, retired = donors
    own, scale = members[target[0]], target[1]
    plus, minus, base = members[others[0]], members[others[1]], members[others[2]]
    if len(leaders):
        base = members[leaders[below(stream, len(leaders)) if len(leaders) > 1 else 0]]
    if len(retired) and below(stream, len(members) + len(retired)) >= len(members):
        minus = retired[below(stream, len(retired))]
    for gene in range(len(mutant)):
        origin = base[gene]
        if strategy.from_current:
            origin = own[gene] + scale * (origin - own[gene])
        mutant[gene] = origin + scale * (plus[gene] - minus[gene])
    if strategy.two_differences:
        for gene in range(len(mutant)):
            mutant[gene] += scale * (members[others[3], gene] - members[others[4], gene])


@inline
def _cross(stream: Stream, mutant: Floats, trial: Floats, rate: float, exponential: bool) -> None:
    size = len(trial)
    certain = below(stream, size)
    if exponential:
        for step in range(size):
            gene = (certain + step) % size
            trial[gene] = mutant[gene]
            if uniform(stream) >= rate:
                break
    else:
        for gene in range(size):
            takes_mutant = (uniform(stream) < rate) | (gene == certain)
            trial[gene] = mutant[gene] if takes_mutant else trial[gene]


@kernel
def _bounce_back(trials: Floats, members: Floats, low: Floats, high: Floats) -> None:
    for row in range(len(trials)):
        for gene in range(len(low)):
            inside = min(max(trials[row, gene], low[gene]), high[gene])
            if inside != trials[row, gene]:
                trials[row, gene] = (inside + members[row, gene]) / 2
