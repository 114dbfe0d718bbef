"""The one test by which campaigns and sweeps compare two algorithms, and its verdict."""

import math
from collections.abc import Sequence
from functools import cached_property
from statistics import fmean
from typing import Literal

import numpy as np

from evo.campaigns.effects import Effect, effect_of
from evo.campaigns.signed_ranks import signed_rank_test

LEVEL = 0.05
# With fewer differences, no outcome of the two-sided test falls below the level.
FEWEST_OBSERVATIONS = 6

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
    # Dividing first makes every difference from 0 exactly 100, so that they tie in the test.
    return 100 * ((value - other) / max(abs(value), abs(other)))


class PairedTest:
    """One algorithm against another, by Wilcoxon's two-sided signed-rank test.

    Differences are in percent, and below 0 the first is better. `mean` covers them all. `p`,
    `effect` and `interval` leave out ties, and are None where too few differences remain. The
    interval leaves out 0 exactly when p is below the level.
    """

    def __init__(self, differences: Sequence[float]) -> None:
        self._untied = np.sort([each for each in differences if each != 0])
        self.wins = int((self._untied < 0).sum())
        self.losses = len(self._untied) - self.wins
        self.ties = len(differences) - len(self._untied)
        self.mean = fmean(differences)
        self.p: float | None = None
        # Whether the ranks favour the first algorithm, however slightly.
        self.leads = False
        if len(self._untied) >= FEWEST_OBSERVATIONS:
            balance, self.p = signed_rank_test(self._untied)
            self.leads = balance < 0

    def verdict(self, corrected_p: float | None = None) -> Verdict:
        """Where this test is one of several, `corrected_p` decides in place of its own."""
        if self.p is None:
            return "too little data"
        if (self.p if corrected_p is None else corrected_p) >= LEVEL:
            return "no clear difference"
        return "better" if self.leads else "worse"

    @property
    def effect(self) -> float | None:
        return None if self._effect is None else self._effect.size

    @property
    def interval(self) -> tuple[float, float] | None:
        return None if self._effect is None else (self._effect.low, self._effect.high)

    @cached_property
    def _effect(self) -> Effect | None:
        if self.p is None:
            return None
        verdict = self.verdict()
        return effect_of(
            self._untied, LEVEL, is_below_0=verdict == "better", is_above_0=verdict == "worse"
        )
