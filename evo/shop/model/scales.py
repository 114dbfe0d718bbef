"""Typical sizes in a shop, from which searches set their temperatures and greedy choices."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from evo.kernels.arrays import Array
from evo.shop.model.records import Table

if TYPE_CHECKING:
    from evo.shop.model.plant import Plant, Weights

# A value counts as at most this many times the median, so that one huge value spoils no scale.
_OUTLIER = 100


class Scales(NamedTuple):
    # An option's length, in ticks, and what one move of a local search changes in the cost.
    length: float
    change: float


def typical(values: Array) -> float:
    """The mean, with outliers capped."""
    positive = values[values > 0]
    if not len(positive):
        return 0.0
    return float(np.minimum(values, _OUTLIER * np.median(positive)).mean())


def delay_cost(jobs: Table, weights: "Weights", length: float) -> float:
    """About what it costs to delay a job that matters by one tick."""
    by_job = jobs["completion_weight"] + jobs["tardiness_weight"]
    by_job = by_job + jobs["tardy_weight"] / max(1.0, length)
    return weights.makespan + weights.lateness + typical(by_job)


def scales_of(plant: "Plant") -> Scales:
    weights, length = plant.weights, max(1.0, typical(plant.options["length"]))
    per_tick = delay_cost(plant.jobs, weights, length) + weights.distance
    # Two options of an operation differ by only a part of their length.
    per_tick += (weights.workload + weights.largest_workload) / 2
    changeovers = plant.changeovers[plant.changeovers > 0]
    change = per_tick * length + weights.changeover * typical(changeovers)
    return Scales(length, change or length)
