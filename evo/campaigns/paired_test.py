"""The one test by which campaigns and sweeps compare two algorithms, and its verdict.

It is Wilcoxon's signed-rank test, computed from the Walsh averages: the means of all pairs of
differences, each difference also paired with itself. The test's statistic is the number of them
below 0. Their median estimates the effect (Hodges and Lehmann), and their order gives its
confidence interval. So the interval leaves out 0 exactly when the test is significant.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from statistics import fmean
from typing import Literal

import numpy as np

from evo.kernels.arrays import Floats

LEVEL = 0.05
# With fewer differences, no outcome of the two-sided test falls below the level.
FEWEST_OBSERVATIONS = 6
# Above this many differences, the normal distribution stands in for the exact one.
_MOST_EXACT = 50
# Enough halvings to find a Walsh average to the precision of a float.
_BISECTIONS = 80

Verdict = Literal["better", "worse", "no clear difference", "too little data"]


def relative_difference(value: float, other: float) -> float:
    """100 (value - other) / max(|value|, |other|), which is defined for values of any sign.

    It lies between -200 and 200, and changes only its sign when the two swap. An infinite value
    differs from a finite one by 100, which is the formula's limit.
    """
    if value == other:
        return 0.0
    if math.isinf(value) or math.isinf(other):
        return math.copysign(100.0, value - other)
    return 100 * (value - other) / max(abs(value), abs(other))


@dataclass(frozen=True)
class PairedTest:
    """One algorithm against another. Differences are in percent, and below 0 the first is better.

    `mean` covers all the differences. The rest leave out ties, as the test does, and are None
    where too few differences remain.
    """

    wins: int
    ties: int
    losses: int
    mean: float
    p: float | None = None
    effect: float | None = None
    interval: tuple[float, float] | None = None

    @classmethod
    def of(cls, differences: Sequence[float]) -> "PairedTest":
        untied = _untied(differences)
        count, wins = len(untied), int((untied < 0).sum())
        tally = wins, len(differences) - count, count - wins, fmean(differences)
        if count < FEWEST_OBSERVATIONS:
            return cls(*tally)
        averages = count * (count + 1) // 2
        middle = {(averages + 1) // 2, averages // 2 + 1}
        effect = fmean(_walsh_average(untied, rank) for rank in middle)
        rank = _interval_rank(count)
        interval = _walsh_average(untied, rank), -_walsh_average(-untied[::-1], rank)
        p = min(1.0, 2 * min(p_of_worse(untied), p_of_worse(-untied)))
        return cls(*tally, p, effect, interval)

    def verdict(self, corrected_p: float | None = None) -> Verdict:
        """Where this test is one of several, `corrected_p` decides in place of its own."""
        if self.p is None or self.effect is None:
            return "too little data"
        if (self.p if corrected_p is None else corrected_p) >= LEVEL:
            return "no clear difference"
        return "better" if self.effect < 0 else "worse"


def p_of_worse(differences: Sequence[float] | Floats) -> float:
    """The one-sided p-value for the claim that the differences lie above 0."""
    untied = _untied(differences)
    return _chance_of_at_most(_walsh_averages_up_to(untied, 0.0), len(untied))


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Holm's step-down correction. A test that could not be made still counts in the family."""
    corrected: list[float | None] = [None] * len(p_values)
    made = sorted((p, index) for index, p in enumerate(p_values) if p is not None)
    floor = 0.0
    for step, (p, index) in enumerate(made):
        corrected[index] = floor = min(1.0, max(floor, p * (len(p_values) - step)))
    return corrected


def _untied(differences: Sequence[float] | Floats) -> Floats:
    ordered = np.sort(np.asarray(differences, float))
    return ordered.compress(ordered != 0)


def _walsh_averages_up_to(ordered: Floats, limit: float) -> int:
    """Counts them without listing them, as ten thousand differences have fifty million."""
    partners = np.searchsorted(ordered, 2 * limit - ordered, side="right")
    return int(partners.sum() + (ordered <= limit).sum()) // 2


def _walsh_average(ordered: Floats, rank: int) -> float:
    """The one at this rank, counted from 1 for the smallest."""
    low, high = float(ordered[0]), float(ordered[-1])
    # A first cut at 0 keeps the sign exact.
    middle = min(max(0.0, low), high)
    for _ in range(_BISECTIONS):
        if _walsh_averages_up_to(ordered, middle) >= rank:
            high = middle
        else:
            low = middle
        middle = (low + high) / 2
    return high


def _interval_rank(count: int) -> int:
    """The interval runs from the Walsh average at this rank to the one as far from the top."""
    statistics = range(count * (count + 1) // 2)
    return bisect_left(statistics, LEVEL / 2, key=lambda each: _chance_of_at_most(each, count))


def _chance_of_at_most(statistic: int, count: int) -> float:
    """The distribution of the statistic when each difference is as likely to have either sign."""
    if count <= _MOST_EXACT:
        return float(_exact_distribution(count)[statistic])
    mean = count * (count + 1) / 4
    deviation = math.sqrt(mean * (2 * count + 1) / 6)
    return math.erfc((mean - statistic - 0.5) / deviation / math.sqrt(2)) / 2


@cache
def _exact_distribution(count: int) -> Floats:
    """Each rank from 1 to `count` adds itself to the statistic, or does not, by a fair coin."""
    chances = np.ones(1)
    for rank in range(1, count + 1):
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    return chances.cumsum()
