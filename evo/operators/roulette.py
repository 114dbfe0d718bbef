"""Fitness-proportionate selection and replacement."""

from typing import Literal

import numpy as np

from evo.core.part import ANY_FEATURE, parameter
from evo.core.problem import Cost
from evo.core.protocols import Genomes, Replacement, Selection
from evo.core.search import Search
from evo.kernels.arrays import Array, Floats, Indices

Scaling = Literal["inverse-gap", "window", "ceiling"]
_ABOUT_SCALING = (
    "Fitness is 1 / (1 + cost - lower bound), 1 + worst - cost, or 1 + 2 * worst - cost."
)


class Roulette(Selection):
    """Draw parents in proportion to fitness (Fang, Ross and Corne 1994; Shojaei et al.).

    Fang's presets measure fitness from the worst member, Shojaei's from a large number.
    """

    features = ANY_FEATURE
    scaling: Scaling = parameter("window", _ABOUT_SCALING)

    def select(self, costs: Array, count: int, search: Search) -> Indices:
        return _spin(fitness(costs, self.scaling, search.problem.lower_bound), count, search)


class Proportional(Replacement):
    """Draw survivors from parents and offspring in proportion to fitness (Bräsel 2006)."""

    features = ANY_FEATURE
    scaling: Scaling = parameter("window", _ABOUT_SCALING)
    elite: int = parameter(1, "How many of the best survive for certain.", low=0)

    def survivors(self, genomes: Genomes, costs: Array, size: int, search: Search) -> Indices:
        elite = np.argsort(costs, kind="stable")[: min(self.elite, size)].astype(np.int32)
        shares = fitness(costs, self.scaling, search.problem.lower_bound)
        return np.concatenate((elite, _spin(shares, size - len(elite), search)))


def fitness(costs: Array, scaling: Scaling, lower_bound: Cost) -> Floats:
    """A positive score that grows as the cost falls."""
    if costs.dtype.kind == "f":
        costs, lower_bound = _on_integer_scale(costs), 0
    if scaling == "inverse-gap":
        return np.asarray(1.0 / (1.0 + np.maximum(0, costs - lower_bound)))
    worst = costs.max()
    return np.asarray(1.0 + (worst - costs) + (max(0, worst) if scaling == "ceiling" else 0))


def _on_integer_scale(costs: Floats) -> Floats:
    """Real costs have no unit and no zero, so spread them from 0 to the number of members."""
    finite = costs[np.isfinite(costs)]
    if not len(finite) or finite.min() == finite.max():
        return np.asarray(len(costs) * (costs > costs.min()), np.float64)
    low, high = finite.min(), finite.max()
    return np.asarray((costs.clip(low, high) - low) / (high - low) * len(costs))


def _spin(shares: Floats, count: int, search: Search) -> Indices:
    wheel = shares.cumsum()
    return np.asarray(wheel.searchsorted(search.rng.random(count) * wheel[-1]), np.int32)
