"""Ranks and tests over a campaign's runs. The terminal, the report and the result all use these."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import combinations
from statistics import fmean
from typing import Any, NamedTuple

import numpy as np

from evo.campaigns.manifest import Series
from evo.campaigns.measures import Outcome, Run, Yardstick
from evo.campaigns.paired_test import FEWEST_OBSERVATIONS, LEVEL, PairedTest
from evo.campaigns.pairings import Pairing, corrected_pairings
from evo.kernels.arrays import Floats

# Beyond this many, the table of all pairs would be too long to read.
MOST_ALGORITHMS_PAIRED = 20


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

    Only the seeds that all algorithms have finished count. Most runs of a skewed distribution lie
    on one side of its mean, so a mean of few runs would differ from a mean of many.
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
        self.shared = [name for name in self.runs if self._common_seeds(name)]
        self.observes_instances = len(self.shared) >= FEWEST_OBSERVATIONS
        self.observations = [each for name in self.shared for each in self._observations_of(name)]
        self._ranks = _ranks([list(each.values()) for each in self.observations])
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
        return PairedTest([o[algorithm].difference_from(o[other]) for o in self.observations])

    def superiority(self, algorithm: str, other: str) -> float:
        """Vargha and Delaney's A: the chance that a run beats one of `other` on the same instance.

        A tie counts as half. The chances of the instances are averaged.
        """
        from scipy import stats

        # Instances with as many runs go through SciPy in one call.
        batches = defaultdict(list)
        for name in self.shared:
            ours, theirs = (
                [run.cost for run in self.runs[name][each].values()] for each in (algorithm, other)
            )
            batches[len(ours), len(theirs)].append((theirs, ours))
        chances: list[float] = []
        for sizes, batch in batches.items():
            test = stats.mannwhitneyu(*zip(*batch, strict=True), axis=1, method="asymptotic")
            chances.extend(test.statistic / math.prod(sizes))
        return fmean(chances)

    @cached_property
    def pairings(self) -> list[Pairing]:
        """The best-ranked algorithm against each other one, and all pairs among the next best."""
        names = list(self.mean_ranks)
        pairs = [(names[0], other) for other in names[1:]]
        pairs += combinations(names[1:MOST_ALGORITHMS_PAIRED], 2)
        return corrected_pairings({pair: self.test(*pair) for pair in pairs}, len(names))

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
        """Stretches of a ranking, each from an algorithm to the last that no test tells from it.

        So two algorithms that share no stretch have been told apart.
        """
        apart = {(p.algorithm, p.other) for p in self.pairings if p.verdict in ("better", "worse")}
        groups, covered = [], 0
        for first, name in enumerate(names):
            last = max(at for at, other in enumerate(names) if (name, other) not in apart)
            if last > max(covered, first):
                groups.append(names[first : last + 1])
                covered = last
        return groups

    def _common_seeds(self, instance: str) -> set[int]:
        runs = self.runs[instance]
        return set.intersection(*(set(runs.get(name, ())) for name in self.algorithms))

    def _observations_of(self, instance: str) -> list[dict[str, Outcome]]:
        runs, seeds = self.runs[instance], sorted(self._common_seeds(instance))
        batches = [seeds] if self.observes_instances else [[seed] for seed in seeds]
        return [
            {name: Outcome.of([runs[name][seed] for seed in batch]) for name in self.algorithms}
            for batch in batches
        ]


def _ranks(observations: Sequence[Sequence[Outcome]]) -> Floats:
    """In each observation from 1 for the best. Those that tie share the mean of their places."""
    from scipy import stats

    # SciPy ranks numbers, so each outcome stands for its place among them all.
    distinct = sorted({outcome for each in observations for outcome in each})
    places = {outcome: place for place, outcome in enumerate(distinct)}
    numbers = [[places[outcome] for outcome in each] for each in observations]
    return np.asarray(stats.rankdata(numbers, axis=-1), float)
