"""How a run went, generation by generation."""

from bisect import bisect_right
from statistics import fmean
from typing import NamedTuple

from evo.core.problem import Cost, Measures

# A lone island keeps every generation up to this many. Several islands share the number.
_MOST_SAMPLES, _FEWEST_SAMPLES = 512, 32
_ISLANDS_IN_FULL = 4
_EXTREMES = {"min": min, "minimum": min, "max": max, "maximum": max}


class Sample(NamedTuple):
    """An island's statistics. `seconds` is a time on the clock of whoever holds the sample."""

    island: int
    seconds: float
    generation: int
    evaluations: int
    best_cost: Cost
    mean_cost: float
    diversity: float
    accepted_migrants: int
    measures: Measures = ()


class Row(NamedTuple):
    """The statistics of all islands, once each had ended a generation."""

    generation: int
    evaluations: int
    best_cost: Cost
    mean_cost: float
    seconds: float
    measures: Measures = ()


def stride_at(generation: int, islands: int) -> int:
    """Every so many generations are sampled. It doubles as the run does, so memory stays flat."""
    samples = max(
        _FEWEST_SAMPLES, _MOST_SAMPLES * _ISLANDS_IN_FULL // max(_ISLANDS_IN_FULL, islands)
    )
    return 1 << (max(0, generation) // samples).bit_length()


class History:
    """Evenly spaced samples of each island, and its latest."""

    def __init__(self, islands: int) -> None:
        self.samples: list[list[Sample]] = [[] for _ in range(islands)]

    def add(self, sample: Sample) -> None:
        kept, islands = self.samples[sample.island], len(self.samples)
        stride = stride_at(sample.generation, islands)
        if kept and stride > stride_at(kept[-1].generation, islands):
            kept[:] = [each for each in kept if each.generation % stride == 0]
        while kept and (kept[-1].generation >= sample.generation or kept[-1].generation % stride):
            kept.pop()
        kept.append(sample)

    def latest(self) -> Row:
        return combined([kept[-1] for kept in self.samples if kept])

    def rows(self) -> list[Row]:
        """An island that stopped early counts with its last sample from there on."""
        curves = [kept for kept in self.samples if kept]
        if not curves:
            return []
        longest = max(curves, key=lambda kept: kept[-1].generation)
        rows = []
        for generation in (sample.generation for sample in longest):
            places = (bisect_right(c, generation, key=lambda s: s.generation) for c in curves)
            rows.append(combined([c[p - 1] for c, p in zip(curves, places, strict=True) if p]))
        return rows


def combined(samples: list[Sample]) -> Row:
    if len(samples) == 1:
        [only] = samples
        costs = only.best_cost, only.mean_cost
        return Row(only.generation, only.evaluations, *costs, only.seconds, only.measures)
    return Row(
        generation=max(sample.generation for sample in samples),
        evaluations=sum(sample.evaluations for sample in samples),
        best_cost=min(sample.best_cost for sample in samples),
        mean_cost=fmean(sample.mean_cost for sample in samples),
        seconds=max(sample.seconds for sample in samples),
        measures=combined_measures(samples),
    )


def combined_measures(samples: list[Sample]) -> Measures:
    """The islands' mean, but the least of a `size_min` or `min_0`, and the greatest of a `max`."""
    by_name: dict[str, list[float]] = {}
    for name, number in (measure for sample in samples for measure in sample.measures):
        by_name.setdefault(name, []).append(number)
    measures = []
    for name, numbers in by_name.items():
        last_word = name.lower().rstrip("0123456789_").rpartition("_")[2]
        extreme = _EXTREMES.get(last_word)
        measures.append((name, extreme(numbers) if extreme else sum(numbers) / len(numbers)))
    return tuple(measures)
