"""The sets over which a function is minimised.

In a plain space, the solution that the engine holds is the user's point itself. In any other it is
a row of real genes, which stand for the point.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from evo.errors import InputError
from evo.kernels.arrays import Array, Floats, are_permutations
from evo.kernels.jit import kernel

MOST_VARIABLES = 1_000_000
# Differential evolution holds integers as floats, which are exact up to here.
_LARGEST_INTEGER = 2**53
_LARGEST_REAL = 1e300
# No run scores this many points.
_COUNTLESS = 10**15


class Space(ABC):
    # What a file calls such a space.
    form: ClassVar[str]
    # What its solutions are: reals, integers, permutations, or mixed for genes that need rounding.
    kind: str = "mixed"
    dtype: type[np.generic] = np.float64
    is_plain = False
    size: int
    # The least and the greatest value of each entry of a solution, where they are quantities.
    bounds: tuple[Array, Array] | None = None

    @property
    @abstractmethod
    def gene_bounds(self) -> tuple[Floats, Floats]:
        """Genes that are drawn evenly from between these give each point its due chance."""

    @abstractmethod
    def snapped(self, genes: Floats) -> Floats:
        """For each row, the one row of genes that stands for the same point."""

    @abstractmethod
    def points_for(self, genes: Floats) -> Any:
        """The points of all rows, as a vectorised function gets them."""

    @abstractmethod
    def point_for(self, genes: Floats) -> Any: ...

    @abstractmethod
    def genes_for(self, point: Any) -> Floats:
        """Raises a `ValueError` or a `TypeError` if the point is not in this space."""

    @abstractmethod
    def value_counts(self) -> Iterable[float]:
        """How many values each variable can take, once those before it are set."""

    @abstractmethod
    def description(self) -> dict[str, Any]:
        """The arguments with which `space_from` makes this space again."""

    def point(self, solution: Array) -> Any:
        """What the user sees of a solution."""
        return solution.copy() if self.is_plain else self.point_for(solution)

    def solution(self, point: Any) -> Array | None:
        """None if the point is not in this space."""
        try:
            genes = self.genes_for(point)
        except (TypeError, ValueError):
            return None
        return np.array(point, self.dtype) if self.is_plain else genes

    def written(self, point: Any) -> Any:
        """The point as JSON can hold it."""
        return np.asarray(point).tolist()

    def random(self, count: int, rng: np.random.Generator) -> Array:
        """A solution in each row, drawn evenly."""
        return self.snapped(rng.uniform(*self.gene_bounds, (count, self.size)))

    def contains(self, solution: Array) -> bool:
        assert self.bounds is not None
        low, high = self.bounds
        return solution.shape == (self.size,) and bool(
            ((low <= solution) & (solution <= high)).all()
        )

    def contains_all(self, solutions: Array) -> bool:
        """For rows of this space's type and size. It is quick enough for every generation."""
        assert self.bounds is not None
        # Any other kind of array would have the kernel compiled again.
        is_usual = solutions.flags.c_contiguous and solutions.flags.writeable
        return _are_within(solutions if is_usual else solutions.copy(), *self.bounds)

    @cached_property
    def count(self) -> float:
        """The number of points."""
        count = 1.0
        for values in self.value_counts():
            if (count := count * values) > _COUNTLESS:
                return math.inf
        return count

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Space) and self.description() == other.description()

    def __hash__(self) -> int:
        return hash((self.form, self.size))

    def __repr__(self) -> str:
        arguments = (f"{k}={v!r}" for k, v in self.description().items() if k != "kind")
        return f"{type(self).__name__}({', '.join(arguments)})"


class Box(Space):
    """Two numbers without a size make a single variable, for use in `Mixed`."""

    bounds: tuple[Array, Array]
    _number: ClassVar[type[np.generic]]
    _largest: ClassVar[float]
    # How far beyond a bound a value still rounds to it.
    _slack: ClassVar[float]

    def __init__(
        self, low: ArrayLike, high: ArrayLike, size: int | None = None, *, log: bool = False
    ) -> None:
        name = type(self).__name__
        try:
            ends = [np.asarray(each, np.float64) for each in (low, high)]
        except (TypeError, ValueError):
            raise InputError(f"{name}: low and high must be numbers, or lists of them") from None
        lengths = {len(each) for each in ends if each.ndim}
        lengths |= set() if size is None else {_checked_size(name, size)}
        if len(lengths) > 1 or max(each.ndim for each in ends) > 1:
            raise self.without_size()
        self.is_scalar = not lengths
        self.size = _checked_size(name, lengths.pop()) if lengths else 1
        least, greatest = (np.broadcast_to(each, self.size) for each in ends)
        if not (np.abs([least, greatest]) <= self._largest).all():
            raise InputError(f"{name}: the bounds must be finite, within ±{self._largest:.3g}")
        for variable in np.flatnonzero(least > greatest):
            raise InputError(
                f"{name}: x[{variable}] has low {least[variable]:g} above high "
                f"{greatest[variable]:g}; exchange the two"
            )
        self.low, self.high = least.astype(self._number), greatest.astype(self._number)
        if not np.array_equal((self.low, self.high), (least, greatest)):
            raise InputError(f"{name}: the bounds must be whole numbers")
        if log and least.min() <= 0:
            raise InputError(f"{name}: a logarithmic range must lie above 0; raise low")
        self.log, self.is_plain = bool(log), not log
        self.bounds = self.gene_bounds if log else (self.low, self.high)
        if not (log and self._slack):
            self.kind, self.dtype = self.form, self._number

    def without_size(self) -> InputError:
        name = type(self).__name__
        return InputError(
            f"{name}: give two numbers and a size, as in {name}(0, 9, size=5), or lists of "
            "one length with a bound for each variable"
        )

    @property
    def gene_bounds(self) -> tuple[Floats, Floats]:
        return self._genes(self.low - self._slack), self._genes(self.high + self._slack)

    def snapped(self, genes: Floats) -> Floats:
        return self._genes(self._values(genes)) if self._slack else genes

    def points_for(self, genes: Floats) -> Any:
        return self._values(genes)[:, 0] if self.is_scalar else self._values(genes)

    def point_for(self, genes: Floats) -> Any:
        return self._values(genes).item() if self.is_scalar else self._values(genes)

    def genes_for(self, point: Any) -> Floats:
        values = np.asarray(point, np.float64)
        if values.shape != (() if self.is_scalar else (self.size,)):
            raise ValueError
        is_within = (self.low <= values) & (values <= self.high)
        if not is_within.all() or (self._slack and (values % 1).any()):
            raise ValueError
        return self._genes(values.reshape(-1)).clip(*self.gene_bounds)

    def description(self) -> dict[str, Any]:
        low, high = (
            b[0].item() if (b == b[0]).all() else b.tolist() for b in (self.low, self.high)
        )
        size = {} if self.is_scalar else {"size": self.size}
        return (
            {"kind": self.form, "low": low, "high": high}
            | size
            | ({"log": True} if self.log else {})
        )

    def _genes(self, values: Array) -> Floats:
        reals = np.array(values, np.float64)
        return np.log(reals) if self.log else reals

    def _values(self, genes: Floats) -> Array:
        values = np.exp(np.ascontiguousarray(genes)) if self.log else genes
        whole = np.rint(values) if self._slack else values
        return np.asarray(whole.clip(self.low, self.high), self._number)


class Reals(Box):
    """Vectors of floats. `low` and `high` are numbers, or have an entry for each variable.

    With `log`, the search gives each power of ten the same room.
    """

    form = "reals"
    _number, _largest, _slack = np.float64, _LARGEST_REAL, 0.0

    def value_counts(self) -> Iterable[float]:
        return np.where(self.low == self.high, 1, math.inf)


class Integers(Box):
    """Vectors of integers from `low` to `high`, both included. `log` is as for `Reals`."""

    form = "integers"
    _number, _largest, _slack = np.int64, _LARGEST_INTEGER, 0.5

    def random(self, count: int, rng: np.random.Generator) -> Array:
        if self.log:
            return super().random(count, rng)
        return rng.integers(self.low, self.high, (count, self.size), endpoint=True)

    def value_counts(self) -> Iterable[float]:
        return np.asarray(self.high - self.low + 1)


class Permutations(Space):
    """The orders of 0, 1, ..., `size` - 1. An item's gene is its place."""

    form = kind = "permutations"
    dtype, is_plain = np.int64, True

    def __init__(self, size: int) -> None:
        self.size = _checked_size("Permutations", size)

    @property
    def gene_bounds(self) -> tuple[Floats, Floats]:
        return np.full(self.size, -0.5), np.full(self.size, self.size - 0.5)

    def snapped(self, genes: Floats) -> Floats:
        return np.argsort(self.points_for(genes)).astype(np.float64)

    def points_for(self, genes: Floats) -> Array:
        return np.argsort(genes, kind="stable")

    point_for = points_for

    def genes_for(self, point: Any) -> Floats:
        if not self.contains(order := np.asarray(point, np.float64)):
            raise ValueError
        return np.argsort(order).astype(np.float64)

    def value_counts(self) -> Iterable[float]:
        return range(self.size, 0, -1)

    def description(self) -> dict[str, Any]:
        return {"kind": self.form, "size": self.size}

    def random(self, count: int, rng: np.random.Generator) -> Array:
        return rng.permuted(np.tile(np.arange(self.size), (count, 1)), axis=1)

    def contains(self, solution: Array) -> bool:
        return solution.ndim == 1 and np.array_equal(np.sort(solution), np.arange(self.size))

    def contains_all(self, solutions: Array) -> bool:
        return are_permutations(solutions.clip(-1, self.size).astype(np.int32, order="C"))


@kernel
def _are_within(points: Array, low: Array, high: Array) -> bool:
    inside = 0
    for row in range(len(points)):
        for variable in range(len(low)):
            inside += low[variable] <= points[row, variable] <= high[variable]
    return inside == points.size


def _checked_size(name: str, size: Any) -> int:
    if isinstance(size, bool) or not hasattr(size, "__index__") or not 0 < size <= MOST_VARIABLES:
        raise InputError(f"{name}: the size must be a whole number from 1 to {MOST_VARIABLES:,}")
    return int(size)
