"""Wilcoxon's signed-rank test, on differences of which none is 0.

SciPy computes it, with one exception. Where more than 13 differences include some of equal size,
SciPy takes the normal distribution, which errs too often: 17 wins against 7 losses of one size get
p = 0.043, where the truth is 0.064. Values of 0 and infeasible results make just such ties. So
there the chance is counted exactly.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evo.kernels.arrays import Floats

# Counting stops at about 270 differences of various sizes, or 4,400 of one size.
_MOST_ADDITIONS = 20_000_000
# Above this many untied differences, SciPy takes the normal distribution.
_MOST_EXACT_IN_SCIPY = 50


class SignedRanks(NamedTuple):
    # The sum of the sizes' ranks, each with the sign of its difference.
    balance: float
    # Two-sided. Half of it is the one-sided p-value for the side to which the balance leans.
    p: float


def signed_rank_test(differences: Floats) -> SignedRanks:
    # SciPy takes a noticeable time to load, which a campaign need not spend before it runs.
    from scipy import stats

    ranks = stats.rankdata(np.abs(differences))
    balance = float(np.sign(differences) @ ranks)
    if len(set(ranks)) < len(ranks):
        # Tied ranks may end in a half. These are the smallest whole numbers in their proportion.
        weights = (2 * ranks).astype(int)
        weights //= np.gcd.reduce(weights)
        if len(weights) * weights.sum() <= _MOST_ADDITIONS:
            lesser_sum = min(weights[differences < 0].sum(), weights[differences > 0].sum())
            return SignedRanks(balance, min(1.0, 2 * float(_chances(weights, lesser_sum).sum())))
    return SignedRanks(balance, float(stats.wilcoxon(differences, correction=True).pvalue))


def critical_sum(count: int, chance: float) -> int:
    """The least sum of one sign's ranks that is not rarer than `chance`, where none are tied."""
    from scipy import stats

    mean = count * (count + 1) / 4
    if count <= _MOST_EXACT_IN_SCIPY:
        at_most = _chances(np.arange(1, count + 1), int(mean)).cumsum()
        return int(np.searchsorted(at_most, chance))
    deviation = math.sqrt(mean * (2 * count + 1) / 6)
    return math.ceil(float(stats.norm.ppf(chance, mean, deviation)) - 0.5)


def _chances(weights: ArrayLike, largest_sum: int) -> Floats:
    """The chance of each sum up to the largest, if a fair coin says which weights are added."""
    chances = np.zeros(largest_sum + 1)
    chances[0] = 1.0
    for weight in np.asarray(weights).tolist():
        chances[weight:] += chances[:-weight]
        chances /= 2
    return chances
