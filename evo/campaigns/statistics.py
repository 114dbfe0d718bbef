"""Summaries and tests over a campaign's runs. The tests take each instance as one observation."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from statistics import fmean, median
from typing import NamedTuple

import numpy as np
from scipy import stats

from evo.campaigns.ledger import Row

# With fewer pairs, no outcome of the signed-rank test falls below 0.05.
FEWEST_OBSERVATIONS = 6
_MOST_ALGORITHMS_PAIRED = 8


class Run(NamedTuple):
    value: float
    seconds: float
    # A row of seconds and value for each new best schedule.
    trace: np.ndarray


@dataclass(frozen=True)
class Yardstick:
    """What one instance's values are measured against."""

    reference: float
    source: str
    # A run succeeds by reaching the best known value or, without one, the best that any run found.
    goal: float
    median: float

    def deviation(self, value: float) -> float:
        """In percent, and not a number where only a reference of 0 is at hand."""
        if value == self.reference:
            return 0.0
        return 100 * (value / self.reference - 1) if self.reference else float("nan")


class Pairing(NamedTuple):
    better: str
    worse: str
    wins: int
    ties: int
    losses: int
    p: float | None
    corrected_p: float | None


class Comparison:
    def __init__(self, rows: Iterable[Row]) -> None:
        # By instance, then by algorithm.
        self.runs: dict[str, dict[str, list[Run]]] = defaultdict(lambda: defaultdict(list))
        self.failures: list[Row] = []
        known, bounds = {}, defaultdict(list)
        for row in rows:
            if row["value"] is None:
                self.failures.append(row)
                continue
            run = Run(row["value"], row["search_seconds"], np.array(row["trace"]).reshape(-1, 2))
            self.runs[row["instance"]][row["algorithm"]].append(run)
            known[row["instance"]] = row["best_known"]
            bounds[row["instance"]].append(row["lower_bound"])
        self.yardsticks = {
            name: _yardstick(by_algorithm, known[name], max(bounds[name]))
            for name, by_algorithm in self.runs.items()
        }
        self.algorithms = list(dict.fromkeys(name for each in self.runs.values() for name in each))
        # Ranks and tests use only the instances that every algorithm has run.
        self.shared = [
            name for name, each in self.runs.items() if len(each) == len(self.algorithms)
        ]
        self._means = {
            algorithm: np.array(
                [fmean(r.value for r in self.runs[i][algorithm]) for i in self.shared]
            )
            for algorithm in self.algorithms
        }
        self.mean_ranks: dict[str, float] = {}
        if self.shared:
            ranks = stats.rankdata(list(self._means.values()), axis=0).mean(axis=1)
            self.mean_ranks = dict(zip(self.algorithms, ranks.tolist(), strict=True))
            self.algorithms.sort(key=self.mean_ranks.__getitem__)

    def runs_of(self, algorithm: str) -> list[tuple[Run, Yardstick]]:
        return [
            (run, self.yardsticks[instance])
            for instance, by_algorithm in self.runs.items()
            for run in by_algorithm.get(algorithm, ())
        ]

    def friedman_p(self) -> float | None:
        if len(self.algorithms) < 3 or len(self.shared) < FEWEST_OBSERVATIONS:
            return None
        if not np.ptp(list(self._means.values()), axis=0).any():
            return 1.0
        return float(stats.friedmanchisquare(*self._means.values()).pvalue)

    def pairings(self) -> list[Pairing]:
        """All pairs, or in a large field the best-ranked algorithm against each other one."""
        names = self.algorithms if self.shared else []
        pairs = list(
            combinations(names, 2)
            if len(names) <= _MOST_ALGORITHMS_PAIRED
            else ((names[0], other) for other in names[1:])
        )
        # Relative differences, or the instances with the largest values would decide the test.
        scale = np.max(list(self._means.values()), axis=0, initial=1e-12) if pairs else 1
        gaps = [(self._means[one] - self._means[other]) / scale for one, other in pairs]
        raw = [signed_rank_p(gap.tolist()) for gap in gaps]
        return [
            Pairing(
                *pair, int((gap < 0).sum()), int((gap == 0).sum()), int((gap > 0).sum()), p, fixed
            )
            for pair, gap, p, fixed in zip(pairs, gaps, raw, holm(raw), strict=True)
        ]


def _yardstick(by_algorithm: dict[str, list[Run]], known: float | None, bound: float) -> Yardstick:
    values = [run.value for runs in by_algorithm.values() for run in runs]
    if known is not None:
        return Yardstick(known, "best known", known, median(values))
    if bound > 0:
        return Yardstick(bound, "bound", min(values), median(values))
    return Yardstick(min(values), "best found", min(values), median(values))


def signed_rank_p(differences: Sequence[float]) -> float | None:
    """Wilcoxon's two-sided test, or None where too few pairs differ."""
    untied = [difference for difference in differences if difference]
    return float(stats.wilcoxon(untied).pvalue) if len(untied) >= FEWEST_OBSERVATIONS else None


def holm(p_values: Sequence[float | None]) -> list[float | None]:
    """Holm's step-down correction. A test that could not be made still counts in the family."""
    corrected: list[float | None] = [None] * len(p_values)
    made = sorted((p, index) for index, p in enumerate(p_values) if p is not None)
    floor = 0.0
    for step, (p, index) in enumerate(made):
        corrected[index] = floor = min(1.0, max(floor, p * (len(p_values) - step)))
    return corrected
