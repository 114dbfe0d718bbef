"""The presets for functions. `auto` chooses among them by the space, budget and workers."""

import math
from pathlib import Path

import numpy as np

from evo.algorithms.gaussian import usual_samples
from evo.core.presets import layered
from evo.core.settings import Settings
from evo.core.stop import Budget
from evo.functions.spaces import Space

FOLDER = Path(__file__).parent

# L-SHADE's paper starts with 18 members for each variable, for a budget of 10,000 evaluations a
# variable. A smaller budget does better with fewer, so that there are still enough generations.
_MEMBERS_PER_VARIABLE = 18
_EVALUATIONS_PER_MEMBER = 200
_FEWEST_MEMBERS, _MOST_MEMBERS = 12, 400
# A difference of two integers says little if they can take no more values than this.
_FEW_VALUES = 4
_FINAL_MEMBERS, _GA_MEMBERS = 4, 50
# The quadratic model costs far more than a cheap call, so it serves only budgets that suggest dear
# ones, and only their first calls.
_MODEL_BUDGET_PER_VARIABLE, _MODEL_CALLS, _MOST_MODEL_VARIABLES = 1000, 3000, 50
# L-SHADE gets what the hybrid has beyond this many evaluations a variable, up to a half.
_CMA_BUDGET_PER_VARIABLE = 5000
# Up to here L-SHADE does as well on BBOB with a large budget, in a third of the time.
_FEW_VARIABLES = 10


def preset_settings(name: str, space: Space, budget: Budget, is_constrained: bool) -> Settings:
    if name == "auto" and not is_constrained and _suits_hybrid(space, budget):
        name = "hybrid"
    if name == "hybrid":
        return layered(FOLDER, name, [_sized(space, budget), _for_hybrid(space, budget)])
    if name == "cma-es":
        population = {"population": _fed(usual_samples(space.size), budget)}
        return layered(FOLDER, name, [population, _modelled(space, budget)])
    if name == "auto":
        # Annealing scores few points at a time.
        has_crowd = budget.is_asynchronous or budget.workers > _FINAL_MEMBERS
        name = "l-shade" if _has_gradations(space) else "ga" if has_crowd else "annealing"
        if name == "ga":
            return layered(FOLDER, name, [{"population": _fed(_GA_MEMBERS, budget)}])
    return layered(FOLDER, name, [_sized(space, budget)] if name == "l-shade" else [])


def _suits_hybrid(space: Space, budget: Budget) -> bool:
    """It makes the most of each call. But it makes fewer in a second, and few in a generation."""
    counts_calls = budget.evaluations is not None and not (budget.generations or budget.stagnation)
    has_crowd = budget.is_asynchronous or budget.workers > _FINAL_MEMBERS
    is_small = (budget.evaluations or math.inf) <= _MODEL_BUDGET_PER_VARIABLE * space.size
    pays = is_small or space.size > _FEW_VARIABLES
    return space.kind == "reals" and counts_calls and pays and not has_crowd


def _for_hybrid(space: Space, budget: Budget) -> Settings:
    spare = 1 - _CMA_BUDGET_PER_VARIABLE * space.size / (budget.evaluations or math.inf)
    return {
        "cma_population": _fed(usual_samples(space.size), budget),
        "l_shade_share": min(0.5, max(0.0, spare)),
        **_modelled(space, budget),
    }


def _modelled(space: Space, budget: Budget) -> Settings:
    is_small = (budget.evaluations or math.inf) <= _MODEL_BUDGET_PER_VARIABLE * space.size
    if is_small and space.kind == "reals" and space.size <= _MOST_MODEL_VARIABLES:
        return {"model_calls": _MODEL_CALLS, "model_batch": budget.workers}
    return {}


def _has_gradations(space: Space) -> bool:
    if space.kind == "integers" and space.bounds is not None:
        return bool(np.max(space.bounds[1] - space.bounds[0]) >= _FEW_VALUES)
    return space.kind in ("reals", "mixed")


def _sized(space: Space, budget: Budget) -> Settings:
    members = min(_MOST_MEMBERS, _MEMBERS_PER_VARIABLE * space.size)
    if budget.evaluations is not None:
        members = min(members, budget.evaluations // _EVALUATIONS_PER_MEMBER)
    members = _fed(max(_FEWEST_MEMBERS, members), budget)
    has_end = (budget.seconds, budget.generations, budget.evaluations) != (None, None, None)
    final = _fed(_FINAL_MEMBERS, budget) if has_end else members
    return {"population": members} | ({"final_population": final} if final > _FINAL_MEMBERS else {})


def _fed(members: int, budget: Budget) -> int:
    """At least so many members, and enough to keep the workers busy.

    In the steady state a member can face several trials at once. With two each, workers reach a
    value sooner than with one, and the population still grows with the cluster.
    """
    return max(members, math.ceil(budget.workers / 2) if budget.is_asynchronous else budget.workers)
