"""Turns the islands' samples into the curves that MLflow shows, overall and for each island.

A curve's step is the generation, and the overall curve's is the islands' mean generation. A short
run has a point at every step. A long one has a point at every second step, or fourth, or eighth.
Every point also holds `evaluations`, so that the UI can draw the other metrics against that.
"""

import heapq
import math
from collections.abc import Callable
from functools import partial
from statistics import fmean

from evo.cluster.history import History, Sample, combined_measures
from evo.core.front import Objectives
from evo.core.problem import Objective
from evo.core.stop import Stop
from evo.runs.call_reports import metric_name
from evo.tracking.tracker import Point

# The most points of the overall curve in a run and in a campaign's cell, and of an island's curve.
_RUN_POINTS, _CELL_POINTS, _ISLAND_POINTS = 256, 128, 64
# Each island's curves add columns to the UI, so only the first islands have their own.
_ISLANDS_WITH_CURVES = 16
# How far into the run's time a sample waits for the other islands to report as far.
_LONGEST_WAIT_SECONDS = 2.0
# A generation that takes long gets further points, this many seconds and this share of time apart.
_INTERIM_SECONDS, _INTERIM_SHARE = 0.5, 0.02


class _Curve:
    """Chooses evenly spaced steps while the run goes on, and so without knowing its length.

    It passes on the points that suit the expected length. It also keeps those that suit the length
    so far, and passes on the rest of them at the end, in case the run has ended early.
    """

    def __init__(self, most_points: int) -> None:
        self._most_points = most_points
        # Evenly spaced points, each with whether it has been passed on.
        self._kept: list[tuple[Point, bool]] = []
        self._stride = 1
        self._sent: Point | None = None

    def offer(
        self, step: int, seconds: float, expected_steps: float, make: Callable[[], Point]
    ) -> list[Point]:
        if (stride := self._stride_for(step)) > self._stride:
            self._stride = stride
            # Reversed, so that the first point of each stretch of steps is the one that stays.
            firsts = {entry[0].step // stride: entry for entry in reversed(self._kept)}
            self._kept = list(firsts.values())[::-1]
        is_kept = not self._kept or step // self._stride > self._kept[-1][0].step // self._stride
        is_sent = self._is_due(step, seconds, self._stride_for(max(step, expected_steps)))
        if not (is_kept or is_sent):
            return []
        point = make()
        if is_kept:
            self._kept.append((point, is_sent))
        if is_sent:
            self._sent = point
        return [point] if is_sent else []

    def finish(self, final: Point) -> list[Point]:
        rest = [point for point, was_sent in self._kept if not was_sent and point != final]
        return rest if final == self._sent else [*rest, final]

    def _stride_for(self, steps: float) -> int:
        """The least power of two that fits this many steps into the curve."""
        return 1 << (int(steps) // self._most_points).bit_length()

    def _is_due(self, step: int, seconds: float, stride: int) -> bool:
        if self._sent is None or step // stride > self._sent.step // stride:
            return True
        pause = max(_INTERIM_SECONDS, _INTERIM_SHARE * seconds)
        return step == self._sent.step and seconds >= self._sent.seconds + pause


class Curves:
    """`stop` tells how long the run will be, so that its points are even from the start."""

    def __init__(
        self,
        objective: Objective,
        islands: int,
        stop: Stop | None = None,
        most_points: int = _RUN_POINTS,
    ) -> None:
        self._objective, self._islands, self._stop = objective, islands, stop
        self._best_name, self._mean_name = (
            ("hypervolume", "population_hypervolume")
            if isinstance(objective, Objectives)
            else ("best_cost", "mean_cost")
        )
        self._overall = _Curve(most_points)
        with_curves = min(islands, _ISLANDS_WITH_CURVES) if islands > 1 else 0
        self._of_island = [_Curve(_ISLAND_POINTS) for _ in range(with_curves)]
        # The time up to which each island has reported, and the samples that wait, earliest first.
        self._reported: dict[int, float] = {}
        self._waiting: list[tuple[float, Sample]] = []
        # The latest sample of each island that has stopped waiting, and their generations' sum.
        self._latest: dict[int, Sample] = {}
        self._generations = 0
        self._is_resumed = False

    def add(self, samples: list[Sample]) -> list[Point]:
        """Samples wait until the other islands have reported as far, so curves run forward."""
        for sample in samples:
            self._reported[sample.island] = sample.seconds
            heapq.heappush(self._waiting, (sample.seconds, sample))
        times = self._reported.values()
        slowest = min(times) if len(times) == self._islands else -math.inf
        return self._release(max(slowest, max(times, default=0) - _LONGEST_WAIT_SECONDS))

    def last(self) -> list[Point]:
        points = self._release(math.inf)
        for island, curve in enumerate(self._of_island):
            if island in self._latest:
                points += curve.finish(self._island_point(self._latest[island]))
        return points + self._overall.finish(self._overall_point()) if self._latest else []

    def _release(self, until: float) -> list[Point]:
        points = []
        while self._waiting and self._waiting[0][0] <= until:
            points += self._take(heapq.heappop(self._waiting)[1])
        return points

    def _take(self, sample: Sample) -> list[Point]:
        if not self._latest:
            self._is_resumed = sample.generation > 0
        previous, self._latest[sample.island] = self._latest.get(sample.island), sample
        self._generations += sample.generation - (previous.generation if previous else 0)
        expected, points = self._expected_generations(sample), []
        if sample.island < len(self._of_island):
            curve, make = self._of_island[sample.island], partial(self._island_point, sample)
            points += curve.offer(sample.generation, sample.seconds, expected, make)
        # An island that has not reported is at generation 0, unless the run was resumed.
        if not self._is_resumed or len(self._latest) == self._islands:
            step = self._generations // self._islands
            points += self._overall.offer(step, sample.seconds, expected, self._overall_point)
        return points

    def _expected_generations(self, sample: Sample) -> float:
        stop = self._stop
        if stop is None or not (stop.generations or stop.evaluations or stop.time_limit):
            return 0.0
        share = sample.evaluations / max(1, stop.allowance(sample.island, self._islands))
        progress = stop.progress(sample.generation, share, sample.seconds)
        return round(sample.generation / progress) if progress > 0 else 0.0

    def _overall_point(self) -> Point:
        return self._point(list(self._latest.values()), self._generations // self._islands, "")

    def _island_point(self, sample: Sample) -> Point:
        return self._point([sample], sample.generation, f"island_{sample.island}/")

    def _point(self, samples: list[Sample], step: int, prefix: str) -> Point:
        seconds = max(sample.seconds for sample in samples)
        evaluations = sum(sample.evaluations for sample in samples)
        # Not `fmean`, which refuses the sum of infinite costs of both signs.
        mean_cost = sum(sample.mean_cost for sample in samples) / len(samples)
        metrics = {
            self._best_name: self._objective.value(min(sample.best_cost for sample in samples)),
            self._mean_name: self._objective.value(mean_cost),
            "diversity": fmean(sample.diversity for sample in samples),
            "evaluations": evaluations,
            "evaluations_per_second": evaluations / seconds if seconds > 0 else None,
            "accepted_migrants": sum(sample.accepted_migrants for sample in samples),
        }
        for name, number in () if prefix else combined_measures(samples):
            metrics[metric_name("stats/", name)] = number
        return Point(step, seconds, {prefix + name: value for name, value in metrics.items()})


def points_of(history: History, objective: Objective) -> list[Point]:
    """The curves of a run that has ended, such as a campaign's cell."""
    samples = [sample for island in history.samples for sample in island]
    length = Stop(generations=max([1, *(sample.generation for sample in samples)]))
    curves = Curves(objective, len(history.samples), length, _CELL_POINTS)
    return curves.add(samples) + curves.last()
