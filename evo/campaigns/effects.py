"""The size of a difference, by the estimate of Hodges and Lehmann, which SciPy lacks.

It is the median of the Walsh averages: the means of all pairs of differences, each difference also
paired with itself. The signed-rank test counts those below 0, so their order gives the confidence
interval that belongs to the test.

A win and a loss of one size average to 0, and where there are many, an end of the interval would
be 0 whatever the test says. So each end goes to the nearest average on the side of 0 where the
test puts it. Without ties, that is where it lies anyway.
"""

from statistics import fmean
from typing import NamedTuple

import numpy as np

from evo.campaigns.signed_ranks import critical_sum
from evo.kernels.arrays import Floats

# Enough halvings to find a Walsh average to the precision of a float.
_BISECTIONS = 80


class Effect(NamedTuple):
    size: float
    low: float
    high: float


def effect_of(ordered: Floats, level: float, *, is_below_0: bool, is_above_0: bool) -> Effect:
    """From differences in rising order, none of them 0, and what the test found of them."""
    rank = critical_sum(len(ordered), level / 2)
    low = _lower_end(ordered, rank, is_above_0)
    high = -_lower_end(-ordered[::-1], rank, is_below_0)
    averages = _average_count(ordered)
    middle_ranks = {(averages + 1) // 2, averages // 2 + 1}
    median = fmean(_average_at(ordered, each) for each in middle_ranks)
    return Effect(min(max(median, low), high), low, high)


def _lower_end(ordered: Floats, rank: int, is_above_0: bool) -> float:
    if is_above_0:
        first_above_0 = _averages_up_to(ordered, 0.0) + 1
        return _average_at(ordered, max(rank, first_above_0))
    return _average_at(ordered, min(rank, _averages_below_0(ordered)))


def _average_count(ordered: Floats) -> int:
    return len(ordered) * (len(ordered) + 1) // 2


def _averages_below_0(ordered: Floats) -> int:
    return _average_count(ordered) - _averages_up_to(-ordered[::-1], 0.0)


def _averages_up_to(ordered: Floats, limit: float) -> int:
    """Counts them without listing them, as ten thousand differences have fifty million."""
    partners = np.searchsorted(ordered, 2 * limit - ordered, side="right")
    return int(partners.sum() + (ordered <= limit).sum()) // 2


def _average_at(ordered: Floats, rank: int) -> float:
    """The one at this rank, counted from 1 for the smallest."""
    # Its sign is settled first, so that no rounding can change it.
    if rank <= _averages_below_0(ordered):
        low, high = float(ordered[0]), 0.0
    elif rank > _averages_up_to(ordered, 0.0):
        low, high = 0.0, float(ordered[-1])
    else:
        return 0.0
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        if _averages_up_to(ordered, middle) >= rank:
            high = middle
        else:
            low = middle
    return high
