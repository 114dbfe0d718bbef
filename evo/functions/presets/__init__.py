"""The presets for functions. `auto` chooses among them by the space."""

import math
from pathlib import Path

import numpy as np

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


def preset_settings(name: str, space: Space, budget: Budget) -> Settings:
    if name == "auto":
        # Annealing scores few points at a time.
        has_crowd = budget.is_asynchronous or budget.workers > _FINAL_MEMBERS
        name = "l-shade" if _has_gradations(space) else "ga" if has_crowd else "annealing"
        if name == "ga":
            return layered(FOLDER, name, [{"population": _fed(_GA_MEMBERS, budget)}])
    return layered(FOLDER, name, [_sized(space, budget)] if name == "l-shade" else [])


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
