"""The presets for functions. `auto` chooses among them by the space."""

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


def preset_settings(name: str, space: Space, budget: Budget) -> Settings:
    if name == "auto":
        name = "l-shade" if _has_gradations(space) else "annealing"
    return layered(FOLDER, name, [_sized(space, budget)] if name == "l-shade" else [])


def _has_gradations(space: Space) -> bool:
    if space.kind == "integers" and space.bounds is not None:
        return bool(np.max(space.bounds[1] - space.bounds[0]) >= _FEW_VALUES)
    return space.kind == "reals"


def _sized(space: Space, budget: Budget) -> Settings:
    members = min(_MOST_MEMBERS, _MEMBERS_PER_VARIABLE * space.size)
    if budget.evaluations is not None:
        members = min(members, budget.evaluations // _EVALUATIONS_PER_MEMBER)
    members = max(_FEWEST_MEMBERS, members)
    has_end = (budget.seconds, budget.generations, budget.evaluations) != (None, None, None)
    return {"population": members} | ({} if has_end else {"final_population": members})
