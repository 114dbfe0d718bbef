"""Turns a run into the parameters and metrics that MLflow shows. Campaign cells use the same."""

import platform
from functools import cache
from importlib.metadata import version
from typing import Any

from evo.core.result import RunResult
from evo.runs.curves import Curves, points_of
from evo.runs.plan import Plan

__all__ = ["Curves", "final_metrics", "final_tags", "points_of", "run_parameters"]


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


def final_metrics(result: RunResult) -> dict[str, float | None]:
    names = ("value", "lower_bound", "gap", "evaluations", "search_seconds", "seconds_to_best")
    metrics = {name: getattr(result, name) for name in (*names, "generations")}
    if result.front:
        metrics |= {"hypervolume": result.hypervolume, "front_size": len(result.front)}
    return metrics


def final_tags(result: RunResult) -> dict[str, str]:
    return {"status": result.status, "stopped_by": result.stopped_by}
