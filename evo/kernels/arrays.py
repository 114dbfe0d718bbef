"""Names for the arrays that kernels take, and loops that stand in for slice assignment."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from evo import limits
from evo.kernels.jit import inline, kernel

Indices = NDArray[np.int32]
Times = NDArray[np.int64]
Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Array = NDArray[Any]

NEVER = limits.NEVER


def narrowest(largest: int, *dtypes: type) -> type:
    """The first type that holds every whole number up to `largest`, or else the last."""

    def limit(dtype: type) -> int:
        is_float = np.issubdtype(dtype, np.floating)
        return int(2 << np.finfo(dtype).nmant if is_float else np.iinfo(dtype).max)

    return next((dtype for dtype in dtypes if largest <= limit(dtype)), dtypes[-1])


@inline
def fill(target: Array, value: float) -> None:
    for index in range(len(target)):
        target[index] = value


@inline
def copy(source: Array, target: Array) -> None:
    for index in range(len(source)):
        target[index] = source[index]


@inline
def swap(values: Array, first: int, second: int) -> None:
    values[first], values[second] = values[second], values[first]


@inline
def move(values: Array, source: int, target: int) -> None:
    """Move one entry to another position, shifting those between."""
    moved = values[source]
    for index in range(source, target):
        values[index] = values[index + 1]
    for index in range(source, target, -1):
        values[index] = values[index - 1]
    values[target] = moved


@kernel
def are_permutations(rows: Indices) -> bool:
    """Whether each row holds 0..N-1 once each."""
    size = rows.shape[1]
    seen_in = np.full(size + 1, -1, np.int32)
    for row in range(len(rows)):
        for gene in rows[row]:
            seen_in[min(np.uint32(gene), np.uint32(size))] = row
        seen = 0
        for gene in range(size):
            seen += seen_in[gene] == row
        if seen < size:
            return False
    return True


def inverted(permutations: Array) -> Indices:
    """Where each of 0..N-1 stands in a permutation, or in each row. One that is missing gets -1."""
    rows = np.require(permutations, np.int32, ["C", "W"]).reshape(-1, permutations.shape[-1])
    return _inverted_rows(rows).reshape(permutations.shape)


@kernel
def _inverted_rows(rows: Indices) -> Indices:
    places = np.full(rows.shape, -1, np.int32)
    for row in range(len(rows)):
        for place, gene in enumerate(rows[row]):
            if np.uint32(gene) < rows.shape[1]:
                places[row, np.uint32(gene)] = place
    return places
