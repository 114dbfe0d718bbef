"""Turns a run into the parameters and metrics that MLflow shows. Campaign cells use the same."""

import math
import platform
from bisect import bisect_right
from functools import cache
from importlib.metadata import version
from statistics import fmean
from typing import Any

from evo.cluster.history import Sample
from evo.core.problem import Objective
from evo.core.result import RunResult
from evo.runs.plan import Plan
from evo.tracking.tracker import Point

# Beyond this many islands, or into a long run, points thin out so that the store stays small.
_DETAILED_ISLANDS = 8
_EARLY_SECONDS = 2.0
_SPACING = 0.02
_LONGEST_WAIT = 2.0


def run_parameters(plan: Plan) -> dict[str, Any]:
    instance = plan.subject
    return {
        "instance": instance.name,
        "instance_hash": instance.digest,
        **plan.domain.describe(plan.problem),
        **plan.parameters,
        **_versions(),
    }


@cache
def _versions() -> dict[str, str]:
    packages = ("evoshop", "deap", "mlflow", "numba", "numpy", "ray")
    return {"version.python": platform.python_version()} | {
        f"version.{package}": version(package) for package in packages
    }


def final_metrics(result: RunResult) -> dict[str, float]:
    names = ("value", "lower_bound", "gap", "evaluations", "search_seconds", "seconds_to_best")
    return {name: getattr(result, name) for name in (*names, "generations")}


def final_tags(result: RunResult) -> dict[str, str]:
    return {"status": result.status, "stopped_by": result.stopped_by}


class Curves:
    """Folds the islands' samples into metrics, overall and for each island."""

    def __init__(self, objective: Objective, islands: int) -> None:
        self._objective = objective
        self._islands = islands
        self._latest: dict[int, Sample] = {}
        self._heard: dict[int, float] = {}
        self._held: list[Sample] = []
        self._next_due: dict[int | None, float] = {}
        # The seconds and the mean value over all islands, for the convergence plot.
        self.means: list[tuple[float, float]] = []

    def add(self, samples: list[Sample]) -> list[Point]:
        """Samples wait until the other islands have reported as far, so curves run forward."""
        self._heard |= {sample.island: sample.seconds for sample in samples}
        self._held = sorted(self._held + samples, key=lambda each: each.seconds)
        slowest = min(self._heard.values()) if len(self._heard) == self._islands else 0.0
        return self._release(max(slowest, max(self._heard.values(), default=0) - _LONGEST_WAIT))

    def _release(self, seconds: float) -> list[Point]:
        points = []
        count = bisect_right(self._held, seconds, key=lambda each: each.seconds)
        ready, self._held = self._held[:count], self._held[count:]
        for sample in ready:
            self._latest[sample.island] = sample
            if self._islands > 1 and self._is_due(sample.island, sample.seconds):
                points.append(self._point([sample], f"island_{sample.island}/"))
            if self._is_due(None, sample.seconds):
                points.append(self._overall())
        return points

    def last(self) -> list[Point]:
        points = self._release(math.inf)
        if self._islands > 1:
            points += [self._point([s], f"island_{s.island}/") for s in self._latest.values()]
        return [*points, self._overall()] if self._latest else []

    def _is_due(self, curve: int | None, seconds: float) -> bool:
        if seconds < self._next_due.get(curve, 0.0):
            return False
        crowding = self._islands / _DETAILED_ISLANDS
        if seconds > _EARLY_SECONDS or crowding > 1:
            least = 0.3 * (crowding if curve is not None else 1)
            self._next_due[curve] = seconds + max(least, _SPACING * seconds)
        return True

    def _overall(self) -> Point:
        point = self._point(list(self._latest.values()), "")
        self.means.append((point.seconds, point.metrics["mean_cost"]))
        return point

    def _point(self, samples: list[Sample], prefix: str) -> Point:
        seconds = max(sample.seconds for sample in samples)
        metrics = {
            "best_cost": self._objective.value(min(sample.best_cost for sample in samples)),
            "mean_cost": self._objective.value(fmean(sample.mean_cost for sample in samples)),
            "diversity": fmean(sample.diversity for sample in samples),
            "evaluations_per_second": sum(s.evaluations for s in samples) / max(seconds, 1e-6),
            "accepted_migrants": sum(sample.accepted_migrants for sample in samples),
        }
        step = sum(sample.generation for sample in samples) // (1 if prefix else self._islands)
        return Point(step, seconds, {prefix + name: value for name, value in metrics.items()})
