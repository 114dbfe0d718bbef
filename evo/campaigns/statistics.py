"""Ranks and tests over a campaign's runs. The terminal, the report and the result all use these."""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import combinations
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from evo.campaigns.manifest import Series
from evo.campaigns.measures import Outcome, Run, Yardstick
from evo.campaigns.paired_test import FEWEST_OBSERVATIONS, LEVEL, PairedTest, Verdict, holm

# In a larger field, correcting for every pair would leave no test any power.
MOST_ALGORITHMS_PAIRED = 8


class Pairing(NamedTuple):
    algorithm: str
    other: str
    test: PairedTest
    corrected_p: float | None

    @property
    def verdict(self) -> Verdict:
        return self.test.verdict(self.corrected_p)


class Failure(NamedTuple):
    instance: str
    algorithm: str
    seed: int
    error: str


class Comparison:
    """Ranks and tests pair the algorithms on *observations* that all of them have.

    With enough instances, an observation is an instance, with its mean over the seeds, and a
    verdict speaks of instances like these. With fewer, it is one instance with one seed, and a
    verdict holds for those instances only: more seeds do not replace instances.
    """

    def __init__(self, cells: Iterable[tuple[Series, int, dict[str, Any]]]) -> None:
        # By instance, then by algorithm, then by seed.
        self.runs: dict[str, dict[str, dict[int, Run]]] = defaultdict(lambda: defaultdict(dict))
        self.failures: list[Failure] = []
        # Any one series of each instance, for what they all share.
        self.series: dict[str, Series] = {}
        for series, seed, line in cells:
            if "value" in line:
                self.runs[series.instance][series.algorithm][seed] = Run.of(line, series)
                self.series.setdefault(series.instance, series)
            else:
                self.failures.append(
                    Failure(series.instance, series.algorithm, seed, line["error"])
                )
        self.yardsticks = {
            name: Yardstick.of([r for by in each.values() for r in by.values()], self.series[name])
            for name, each in self.runs.items()
        }
        # From the best rank to the worst.
        self.algorithms = list(dict.fromkeys(name for each in self.runs.values() for name in each))
        self.shared = [i for i, each in self.runs.items() if len(each) == len(self.algorithms)]
        self.observes_instances = len(self.shared) >= FEWEST_OBSERVATIONS
        self.observations = [each for name in self.shared for each in self._observations_of(name)]
        self._ranks = np.array([_ranks(list(each.values())) for each in self.observations])
        means = self._ranks.mean(axis=0).tolist() if self.observations else []
        self.mean_ranks = dict(
            sorted(zip(self.algorithms, means, strict=False), key=lambda p: p[1])
        )
        self.algorithms = list(self.mean_ranks) or self.algorithms

    def runs_of(self, algorithm: str) -> list[Run]:
        return [run for each in self.runs.values() for run in each.get(algorithm, {}).values()]

    def deviations(self, algorithm: str, instances: Iterable[str] | None = None) -> list[float]:
        """Those of the algorithm's feasible runs."""
        found: list[float] = []
        for name in instances or self.runs:
            costs = [run.cost for run in self.runs[name].get(algorithm, {}).values()]
            found += filter(math.isfinite, self.yardsticks[name].deviations(costs).tolist())
        return found

    def success(self, algorithm: str, instances: Iterable[str] | None = None) -> float:
        """The percentage of the algorithm's runs that reached their instance's goal."""
        return 100 * fmean(
            run.cost <= self.yardsticks[name].goal
            for name in instances or self.runs
            for run in self.runs[name].get(algorithm, {}).values()
        )

    def test(self, algorithm: str, other: str) -> PairedTest:
        return PairedTest.of([o[algorithm].difference_from(o[other]) for o in self.observations])

    def superiority(self, algorithm: str, other: str) -> float:
        """Vargha and Delaney's A: the chance that a run beats one of `other` on the same instance.

        A tie counts as half. The chances of the instances are averaged.
        """
        chances = []
        for name in self.shared:
            ours, theirs = (
                np.sort([run.cost for run in self.runs[name][each].values()])
                for each in (algorithm, other)
            )
            beaten = np.searchsorted(ours, theirs, "left") + np.searchsorted(ours, theirs, "right")
            chances.append(beaten.mean() / (2 * len(ours)))
        return fmean(chances)

    @cached_property
    def pairings(self) -> list[Pairing]:
        """All pairs, or in a large field the best-ranked algorithm against each other one."""
        names = list(self.mean_ranks)
        if len(names) <= MOST_ALGORITHMS_PAIRED:
            pairs = list(combinations(names, 2))
        else:
            pairs = [(names[0], other) for other in names[1:]]
        tests = [self.test(*pair) for pair in pairs]
        corrected = holm([test.p for test in tests])
        return [Pairing(*pair, t, p) for pair, t, p in zip(pairs, tests, corrected, strict=True)]

    def friedman_p(self) -> float | None:
        """The p-value for the claim that the mean ranks differ."""
        if len(self.algorithms) < 3 or len(self.observations) < FEWEST_OBSERVATIONS:
            return None
        if not np.ptp(self._ranks, axis=1).any():
            return 1.0
        from scipy import stats

        return float(stats.friedmanchisquare(*self._ranks.T).pvalue)

    def critical_difference(self) -> float:
        """Nemenyi's: q sqrt(k (k + 1) / 12 n) for k algorithms and n observations."""
        from scipy import stats

        count = len(self.algorithms)
        quantile = float(stats.studentized_range.ppf(1 - LEVEL, count, np.inf))
        return quantile * math.sqrt(count * (count + 1) / (12 * len(self.observations)))

    def groups(self, names: Sequence[str]) -> list[Sequence[str]]:
        """The longest stretches of a ranking in which the tests tell no two algorithms apart."""
        apart = {(p.algorithm, p.other) for p in self.pairings if p.verdict in ("better", "worse")}
        tested = {pairing.algorithm for pairing in self.pairings}
        groups, covered = [], 0
        for first in (place for place, name in enumerate(names) if name in tested):
            end = first + 1
            while end < len(names) and apart.isdisjoint((n, names[end]) for n in names[first:end]):
                end += 1
            if end > max(covered, first + 1):
                groups.append(names[first:end])
                covered = end
        return groups

    def _observations_of(self, instance: str) -> list[dict[str, Outcome]]:
        runs = {name: self.runs[instance][name] for name in self.algorithms}
        if self.observes_instances:
            return [{name: Outcome.of(list(each.values())) for name, each in runs.items()}]
        seeds = set.intersection(*map(set, runs.values()))
        return [{name: Outcome.of([each[seed]]) for name, each in runs.items()} for seed in seeds]


def _ranks(outcomes: Sequence[Outcome]) -> list[float]:
    """From 1 for the best. Those that tie share the mean of their places."""
    ordered = sorted(outcomes)
    return [(bisect_left(ordered, o) + 1 + bisect_right(ordered, o)) / 2 for o in outcomes]
