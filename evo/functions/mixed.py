"""Spaces of named variables of any kind, and choices among options."""

import ast
import math
import re
from collections.abc import Iterable, Iterator, Mapping
from collections.abc import Set as AbstractSet
from contextlib import suppress
from itertools import accumulate, chain, pairwise
from typing import Any

import numpy as np

from evo.errors import InputError
from evo.functions.spaces import Space
from evo.kernels.arrays import Array, Floats


class Absent(str):
    """The name of an option that a file could not hold, in place of the option."""


class Choice(Space):
    """One of some options, which may be anything. Its gene is the option's number."""

    form, size = "choice", 1

    def __init__(self, options: Iterable[Any]) -> None:
        if isinstance(options, str | AbstractSet | Mapping) or not isinstance(options, Iterable):
            raise InputError(f"Choice: give a list of options, not {options!r:.60}")
        self.options = tuple(o.item() if isinstance(o, np.generic) else o for o in options)
        if not self.options:
            raise InputError("Choice: the list is empty; give one option or more")
        self.bounds = self.gene_bounds

    @property
    def gene_bounds(self) -> tuple[Floats, Floats]:
        return np.array([-0.5]), np.array([len(self.options) - 0.5])

    def snapped(self, genes: Floats) -> Floats:
        # Adding 0 turns -0.0 into 0.0, which a cache would take for another point.
        return np.asarray(np.rint(genes).clip(0, len(self.options) - 1) + 0.0)

    def points_for(self, genes: Floats) -> Array:
        chosen = np.fromiter(map(self.point_for, genes), object, len(genes))
        are_numbers = all(isinstance(each, int | float) for each in self.options)
        return np.array(chosen.tolist()) if are_numbers else chosen

    def point_for(self, genes: Floats) -> Any:
        return self.options[int(self.snapped(genes)[0])]

    def genes_for(self, point: Any) -> Floats:
        """True is not taken for 1 while there is a better match."""
        for matches in (_is_same, _is_equal):
            for number, option in enumerate(self.options):
                if matches(option, point):
                    return np.array([float(number)])
        raise ValueError

    def value_counts(self) -> Iterable[float]:
        return [len(self.options)]

    def written(self, point: Any) -> Any:
        return point if _is_json(point) else _name_of(point)

    def description(self) -> dict[str, Any]:
        return {"kind": self.form, "options": [_described(each) for each in self.options]}

    def __repr__(self) -> str:
        return f"Choice({list(self.options)!r})"


class Mixed(Space):
    """Named variables, each with a space of its own. A point is a dictionary."""

    form = "mixed"

    def __init__(self, /, **variables: Space) -> None:
        if not variables:
            raise InputError("Mixed: name a variable, as in Mixed(layers=evo.Integers(1, 8))")
        for name, space in variables.items():
            if not isinstance(space, Space):
                raise InputError(
                    f"Mixed: {name} = {space!r:.60} is no space; use evo.Reals, evo.Integers, "
                    "evo.Choice or evo.Permutations"
                )
        self.variables = variables
        ends = list(accumulate((each.size for each in variables.values()), initial=0))
        self._columns, self.size = [slice(*pair) for pair in pairwise(ends)], ends[-1]
        self.bounds = self.gene_bounds
        if all(each.kind == "reals" for each in variables.values()):
            self.kind = "reals"

    @property
    def gene_bounds(self) -> tuple[Floats, Floats]:
        low, high = np.hstack([each.gene_bounds for each in self.variables.values()])
        return low, high

    def snapped(self, genes: Floats) -> Floats:
        return np.hstack([space.snapped(own) for _, space, own in self._split(genes)])

    def points_for(self, genes: Floats) -> dict[str, Any]:
        return {name: space.points_for(own) for name, space, own in self._split(genes)}

    def point_for(self, genes: Floats) -> dict[str, Any]:
        return {name: space.point_for(own) for name, space, own in self._split(genes)}

    def genes_for(self, point: Any) -> Floats:
        if not isinstance(point, Mapping) or point.keys() != self.variables.keys():
            raise ValueError
        return np.hstack([space.genes_for(point[name]) for name, space in self.variables.items()])

    def value_counts(self) -> Iterable[float]:
        return chain.from_iterable(each.value_counts() for each in self.variables.values())

    def written(self, point: Any) -> Any:
        return {name: space.written(point[name]) for name, space in self.variables.items()}

    def description(self) -> dict[str, Any]:
        variables = {name: space.description() for name, space in self.variables.items()}
        return {"kind": self.form, "variables": variables}

    def __repr__(self) -> str:
        return f"Mixed({', '.join(f'{name}={space!r}' for name, space in self.variables.items())})"

    def _split(self, genes: Floats) -> Iterator[tuple[str, Space, Floats]]:
        for (name, space), columns in zip(self.variables.items(), self._columns, strict=True):
            yield name, space, genes[..., columns]


def absent_options(space: Space) -> list[Absent]:
    if isinstance(space, Mixed):
        return [name for each in space.variables.values() for name in absent_options(each)]
    return [each for each in getattr(space, "options", ()) if isinstance(each, Absent)]


def option_from(described: Any) -> Any:
    """The reverse of `_described`. It runs no code."""
    if isinstance(described, dict) and described.keys() == {"literal"}:
        return ast.literal_eval(described["literal"])
    if isinstance(described, dict) and described.keys() == {"absent"}:
        return Absent(described["absent"])
    return described


def _described(option: Any) -> Any:
    if _is_json(option) and not isinstance(option, Absent):
        return option
    with suppress(ValueError, SyntaxError):
        if _is_same(ast.literal_eval(repr(option)), option):
            return {"literal": repr(option)}
    return {"absent": _name_of(option)}


def _is_json(option: Any) -> bool:
    if type(option) is float:
        return math.isfinite(option)
    return option is None or type(option) in (str, int, bool, Absent)


def _name_of(option: Any) -> str:
    """The same in every process."""
    if isinstance(option, Absent):
        return str(option)
    return getattr(option, "__name__", None) or re.sub(r" at 0x\w+", "", repr(option))


def _is_same(option: Any, point: Any) -> bool:
    return option is point or (type(option) is type(point) and _is_equal(option, point))


def _is_equal(option: Any, point: Any) -> bool:
    try:
        return bool(option == point)
    except ValueError:
        return np.array_equal(option, point)
