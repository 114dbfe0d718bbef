"""The sets over which a function is minimised."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from evo.errors import InputError, unknown
from evo.kernels.arrays import Array, are_permutations
from evo.kernels.jit import kernel

MOST_VARIABLES = 1_000_000
# Differential evolution holds integers as floats, which are exact up to here.
_LARGEST_INTEGER = 2**53
_LARGEST_REAL = 1e300
# No run scores this many points.
_COUNTLESS = 10**15


class Space(ABC):
    kind: ClassVar[str]
    dtype: ClassVar[type[np.generic]]
    size: int
    # The least and the greatest value of each variable, where they are quantities.
    bounds: tuple[Array, Array] | None = None

    @abstractmethod
    def random(self, count: int, rng: np.random.Generator) -> Array:
        """A point in each row, drawn evenly."""

    @abstractmethod
    def contains(self, x: Array) -> bool: ...

    @abstractmethod
    def contains_all(self, points: Array) -> bool:
        """For rows of this space's type and size. It is quick enough for every generation."""

    @abstractmethod
    def _choices(self) -> Iterable[float]:
        """How many values each variable can take, once those before it are set."""

    @cached_property
    def count(self) -> float:
        """The number of points."""
        count = 1.0
        for choices in self._choices():
            if (count := count * choices) > _COUNTLESS:
                return math.inf
        return count

    def description(self) -> dict[str, Any]:
        """The arguments with which `space_from` makes this space again."""
        return {"kind": self.kind, "size": self.size}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Space) and self.description() == other.description()

    def __hash__(self) -> int:
        return hash((self.kind, self.size))

    def __repr__(self) -> str:
        arguments = (f"{k}={v!r}" for k, v in self.description().items() if k != "kind")
        return f"{type(self).__name__}({', '.join(arguments)})"


class _Box(Space):
    bounds: tuple[Array, Array]
    _largest: ClassVar[float]

    def __init__(self, low: ArrayLike, high: ArrayLike, size: int | None = None) -> None:
        name = type(self).__name__
        try:
            ends = [np.asarray(each, np.float64) for each in (low, high)]
        except (TypeError, ValueError):
            raise InputError(f"{name}: low and high must be numbers, or lists of them") from None
        lengths = {len(each) for each in ends if each.ndim}
        lengths |= set() if size is None else {_checked_size(name, size)}
        if len(lengths) != 1 or max(each.ndim for each in ends) > 1:
            raise InputError(
                f"{name}: give two numbers and a size, as in {name}(0, 9, size=5), or lists of "
                "one length with a bound for each variable"
            )
        self.size = _checked_size(name, lengths.pop())
        least, greatest = (np.broadcast_to(each, self.size) for each in ends)
        if not (np.abs([least, greatest]) <= self._largest).all():
            raise InputError(f"{name}: the bounds must be finite, within ±{self._largest:.3g}")
        for variable in np.flatnonzero(least > greatest):
            raise InputError(
                f"{name}: x[{variable}] has low {least[variable]:g} above high "
                f"{greatest[variable]:g}; exchange the two"
            )
        self.bounds = least.astype(self.dtype), greatest.astype(self.dtype)
        if not np.array_equal(self.bounds, (least, greatest)):
            raise InputError(f"{name}: the bounds must be whole numbers")

    @property
    def low(self) -> Array:
        return self.bounds[0]

    @property
    def high(self) -> Array:
        return self.bounds[1]

    def contains(self, x: Array) -> bool:
        return x.shape == (self.size,) and bool(((self.low <= x) & (x <= self.high)).all())

    def contains_all(self, points: Array) -> bool:
        return _are_within(np.require(points, requirements=("C", "W")), *self.bounds)

    def description(self) -> dict[str, Any]:
        low, high = (b[0].item() if (b == b[0]).all() else b.tolist() for b in self.bounds)
        return {"kind": self.kind, "low": low, "high": high, "size": self.size}


class Reals(_Box):
    """Vectors of floats. `low` and `high` are numbers, or have an entry for each variable."""

    kind = "reals"
    dtype = np.float64
    _largest = _LARGEST_REAL

    def random(self, count: int, rng: np.random.Generator) -> Array:
        return np.asarray(rng.uniform(self.low, self.high, (count, self.size)))

    def _choices(self) -> Iterable[float]:
        return np.where(self.low == self.high, 1, math.inf)


class Integers(_Box):
    """Vectors of integers from `low` to `high`, both included."""

    kind = "integers"
    dtype = np.int64
    _largest = _LARGEST_INTEGER

    def random(self, count: int, rng: np.random.Generator) -> Array:
        return rng.integers(self.low, self.high, (count, self.size), endpoint=True)

    def contains(self, x: Array) -> bool:
        return super().contains(x) and not (x % 1).any()

    def _choices(self) -> Iterable[float]:
        return np.asarray(self.high - self.low + 1)


class Permutations(Space):
    """The orders of 0, 1, ..., `size` - 1."""

    kind = "permutations"
    dtype = np.int64

    def __init__(self, size: int) -> None:
        self.size = _checked_size("Permutations", size)

    def random(self, count: int, rng: np.random.Generator) -> Array:
        return rng.permuted(np.tile(np.arange(self.size), (count, 1)), axis=1)

    def contains(self, x: Array) -> bool:
        return x.ndim == 1 and np.array_equal(np.sort(x), np.arange(self.size))

    def contains_all(self, points: Array) -> bool:
        return are_permutations(points.clip(-1, self.size).astype(np.int32, order="C"))

    def _choices(self) -> Iterable[float]:
        return range(self.size, 0, -1)


@kernel
def _are_within(points: Array, low: Array, high: Array) -> bool:
    inside = 0
    for row in range(len(points)):
        for variable in range(len(low)):
            inside += low[variable] <= points[row, variable] <= high[variable]
    return inside == points.size


def space_from(kind: str, **arguments: Any) -> Space:
    """A space from its kind's name, as a file states it."""
    spaces: dict[str, Any] = {each.kind: each for each in (Reals, Integers, Permutations)}
    if kind not in spaces:
        raise unknown("space", kind, spaces)
    needed = {"size"} if kind == Permutations.kind else {"low", "high"}
    if not needed <= arguments.keys() <= needed | {"size"}:
        raise InputError(f"a space of {kind} is given by {' and '.join(sorted(needed | {'size'}))}")
    space: Space = spaces[kind](**arguments)
    return space


def _checked_size(name: str, size: Any) -> int:
    if isinstance(size, bool) or not hasattr(size, "__index__") or not 0 < size <= MOST_VARIABLES:
        raise InputError(f"{name}: the size must be a whole number from 1 to {MOST_VARIABLES:,}")
    return int(size)
