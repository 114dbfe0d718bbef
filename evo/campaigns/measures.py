"""One run as the statistics see it, and the yardstick by which an instance's runs are measured.

Here a *cost* is a value for which lower is better: a hypervolume or a maximised value has its sign
turned, and a result that breaks a hard limit costs infinitely much.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean, median
from typing import Any, NamedTuple

import numpy as np

from evo.campaigns.manifest import Series
from evo.campaigns.paired_test import relative_difference
from evo.kernels.arrays import Floats

_FEASIBLE = ("optimal", "feasible")
NO_REFERENCE = "none: no run is feasible"
# As in the COCO benchmarks: the error at which a function is solved, and the targets on the way.
SOLVED = 1e-8
_ERRORS = np.geomspace(100, SOLVED, 51)


def cost_of(value: float, status: str, is_higher_better: bool) -> float:
    if status not in _FEASIBLE or math.isnan(value):
        return math.inf
    return -value if is_higher_better else value


class Run(NamedTuple):
    cost: float
    lower_bound: float | None
    seconds: float
    generations: int
    evaluations: int

    @classmethod
    def of(cls, line: dict[str, Any], series: Series) -> "Run":
        """From a cell's line in the ledger."""
        return cls(
            cost_of(line["value"], line["status"], series.is_higher_better),
            line["lower_bound"],
            line["search_seconds"],
            line["generations"],
            line["evaluations"],
        )


class Outcome(NamedTuple):
    """How some runs did together. Outcomes sort from best to worst."""

    infeasible_share: float
    # The mean over the feasible runs.
    mean_cost: float

    @classmethod
    def of(cls, runs: Sequence[Run]) -> "Outcome":
        feasible = [run.cost for run in runs if run.cost < math.inf]
        return cls(1 - len(feasible) / len(runs), fmean(feasible) if feasible else math.inf)

    def difference_from(self, other: "Outcome") -> float:
        if self.infeasible_share != other.infeasible_share:
            return math.copysign(100.0, self.infeasible_share - other.infeasible_share)
        return relative_difference(self.mean_cost, other.mean_cost)


@dataclass(frozen=True)
class Yardstick:
    """A cost's deviation is 100 (cost - reference) / unit.

    Where a reference above 0 is known beforehand, the unit is that reference, as is usual. A
    percentage of a value that may be 0, tiny or negative means nothing. There the reference is the
    best cost found, and the unit is its distance from the worst: the relative deviation index.
    A stated optimum is always the reference, and if it is 0, the unit is the worst error.
    """

    reference: float
    unit: float
    source: str
    # The cost at which a run succeeds.
    goal: float
    median: float
    # Costs from easy to hard, of which the report draws the share reached.
    targets: tuple[float, ...]

    @classmethod
    def of(cls, runs: Sequence[Run], series: Series) -> "Yardstick":
        feasible = [run.cost for run in runs if math.isfinite(run.cost)]
        costs = feasible or [0.0]
        sign = -1 if series.is_higher_better else 1
        best, known, target = min(costs), series.best_known, series.stops.target
        targets = np.quantile(costs, np.linspace(1, 0, len(_ERRORS)), method="nearest")
        reference, source, goal = best, "best found" if feasible else NO_REFERENCE, best
        unit = max(costs) - best or abs(best)
        bound = max((run.lower_bound for run in runs if run.lower_bound is not None), default=0)
        if series.is_hypervolume:
            unit = abs(best)
        elif known is not None and series.has_optimum:
            reference, source = sign * known, "optimum"
            unit, targets = abs(known) or abs(max(costs)), reference + _ERRORS
            goal = reference + SOLVED
        else:
            goal = best if known is None else known
            if known is not None and known > 0:
                reference, unit, source = known, known, "best known"
            elif bound > 0:
                reference, unit, source = bound, bound, "lower bound"
        goal = goal if target is None else sign * target
        return cls(reference, unit or 1.0, source, goal, median(costs), tuple(targets.tolist()))

    def deviations(self, costs: Sequence[float] | Floats) -> Floats:
        with np.errstate(over="ignore"):
            return np.asarray(100 * np.subtract(costs, self.reference, dtype=float) / self.unit)
