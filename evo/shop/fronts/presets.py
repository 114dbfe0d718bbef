"""What the presets for shops do with several objectives."""

from typing import Any

import numpy as np

from evo.core.front_problem import FOR_FRONTS
from evo.core.settings import Settings
from evo.core.stop import Budget
from evo.kernels.arrays import Floats
from evo.shop import presets
from evo.shop.fronts.problem import ShopFront

# The shares of the budget for the ends of the front and for weighted sums. The walks get the rest.
ENDS_SHARE, SUMS_SHARE = 0.7, 0.15
# A sum's search is sized as if the sums' share were divided among so many.
_SUMS = 4
# The makespan comes near its best value much sooner than sums over the jobs do.
_MAKESPAN_EFFORT = 0.3


def front_preset_settings(name: str, problem: ShopFront, budget: Budget) -> Settings:
    """The compiled searches cannot call a user's function, so `auto` is then NSGA-II."""
    if name != "auto" or problem.functions:
        return presets.preset_settings(FOR_FRONTS.get(name, name), problem, budget)
    return {
        "algorithm": "scalarizing",
        "searches": searches_for(problem, budget),
        "is_timed": budget.seconds is not None,
        # Islands work on different ends, so they pass on their whole fronts.
        "migration.count": problem.objective.size,
        "migration.interval": 1,
        "migration.mode": "asynchronous",
    }


def searches_for(problem: ShopFront, budget: Budget) -> list[dict[str, Any]]:
    """What `auto` would run under each objective alone, and then under a weighted sum."""
    efforts, searches = end_efforts(problem), []
    for objective, single in enumerate(problem.singles):
        on_its_island = efforts[objective % budget.islands :: budget.islands].sum()
        for_end = _share_of(budget, float(ENDS_SHARE * efforts[objective] / on_its_island))
        searches.append(presets.preset_settings("auto", single, for_end))
    for_sum = _share_of(budget, SUMS_SHARE / _SUMS)
    return [*searches, presets.preset_settings("auto", problem.plain_sum, for_sum)]


def end_efforts(problem: ShopFront) -> Floats:
    """In these proportions the ends on one island divide their share."""
    return np.array([_MAKESPAN_EFFORT if p.shop.is_makespan else 1.0 for p in problem.singles])


def _share_of(budget: Budget, share: float) -> Budget:
    return budget._replace(
        seconds=budget.seconds and budget.seconds * share,
        generations=budget.generations and max(1, round(budget.generations * share)),
        evaluations=budget.evaluations and max(1, round(budget.evaluations * share)),
        islands=1,
    )
