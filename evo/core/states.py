"""Checks the state that an algorithm returns, since a user may have written the algorithm."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from evo.core.boxes import is_boxed
from evo.core.protocols import Algorithm, State
from evo.errors import PartFailure

_ADVICE = "keep only numbers and arrays of numbers in it, so that it can be saved and sent"


def as_state(returned: Any, algorithm: Algorithm) -> State:
    """What `start` or `step` returned, with an array for each entry."""
    name = type(algorithm).__name__
    if not isinstance(returned, Mapping):
        raise PartFailure(
            f"{name} returned a {type(returned).__name__} as its state; return a dictionary of "
            "arrays, such as {'solutions': ..., 'costs': ...}"
        )
    if "costs" not in returned:
        raise PartFailure(f"the state of {name} has no 'costs'; give it the cost of each member")
    finds_own_members = type(algorithm).solution_at is not Algorithm.solution_at
    if not (finds_own_members or "solutions" in returned or "genomes" in returned):
        raise PartFailure(
            f"the state of {name} has no 'solutions'; give it the members, or define `solution_at`"
        )
    state = {}
    for key, entry in returned.items():
        try:
            state[key] = np.asarray(entry)
        except ValueError:
            raise PartFailure(
                f"the state of {name} has rows of unequal length under {key!r}; {_ADVICE}"
            ) from None
    return state


def require_numbers(state: State) -> None:
    for key, entry in state.items():
        if entry.dtype.hasobject and not is_boxed(entry):
            raise PartFailure(f"an algorithm's state holds an object under {key!r}; {_ADVICE}")
