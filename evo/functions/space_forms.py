"""The ways in which a user or a file may state a space."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from evo.errors import InputError, unknown
from evo.functions.mixed import Choice, Mixed, option_from
from evo.functions.spaces import Box, Integers, Permutations, Reals, Space

# Each kind's class, the keys that it needs, and those that it may have.
_KINDS: dict[str, tuple[Any, set[str], set[str]]] = {
    Reals.form: (Reals, {"low", "high"}, {"size", "log"}),
    Integers.form: (Integers, {"low", "high"}, {"size", "log"}),
    Permutations.form: (Permutations, {"size"}, set()),
    Choice.form: (Choice, {"options"}, set()),
    Mixed.form: (Mixed, {"variables"}, set()),
}


def as_space(given: Any) -> Space:
    """A space, a dictionary of spaces, or bounds as SciPy takes them."""
    if isinstance(given, Box) and given.is_scalar:
        raise given.without_size()
    if isinstance(given, Space):
        return given
    if isinstance(given, Mapping) and all(isinstance(name, str) for name in given):
        return Mixed(**given)
    if hasattr(given, "lb") and hasattr(given, "ub"):
        return Reals(given.lb, given.ub)
    pairs: Any = np.empty(0)
    with suppress(TypeError, ValueError):
        pairs = np.asarray(given, np.float64)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise InputError(
            "the space must be evo.Reals, evo.Integers, evo.Permutations, evo.Mixed or a list of "
            f"(low, high) pairs, not {given!r:.60}"
        )
    return Reals(*pairs.T)


def space_from(kind: str, **arguments: Any) -> Space:
    """A space from its kind's name, as a file states it."""
    if not isinstance(kind, str) or kind not in _KINDS:
        raise unknown("space", kind, _KINDS)
    space_class, needed, optional = _KINDS[kind]
    if not needed <= arguments.keys() <= needed | optional:
        keys = sorted(needed | (optional & {"size"}))
        raise InputError(f"a space of {kind} is given by {' and '.join(keys)}")
    if space_class is Mixed:
        return Mixed(
            **{name: _variable(name, each) for name, each in arguments["variables"].items()}
        )
    if space_class is Choice and isinstance(arguments["options"], list):
        return Choice(map(option_from, arguments["options"]))
    space: Space = space_class(**arguments)
    return space


def _variable(name: str, table: Any) -> Space:
    if not isinstance(table, dict) or "kind" not in table:
        raise InputError(f'give the variable {name!r} a table, such as {{ kind = "reals", ... }}')
    try:
        return space_from(**table)
    except InputError as error:
        raise InputError(f"variable {name!r}: {error}") from None
