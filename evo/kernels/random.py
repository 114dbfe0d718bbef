"""Random numbers for kernels (SplitMix64), from explicit state instead of Numba's global one."""

import numpy as np
from numpy.typing import NDArray

from evo.kernels.arrays import Array, swap
from evo.kernels.jit import inline

Stream = NDArray[np.uint64]


def new_stream(rng: np.random.Generator) -> Stream:
    return rng.bit_generator.random_raw(1)


@inline
def random_bits(stream: Stream) -> np.uint64:
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits: np.uint64 = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


@inline
def below(stream: Stream, count: int) -> int:
    """A uniform draw from 0 to `count - 1`, for counts under 2**31."""
    return int((np.int64(random_bits(stream) >> np.uint64(32)) * count) >> 32)


@inline
def uniform(stream: Stream) -> float:
    """A uniform draw from [0, 1)."""
    return float(np.int64(random_bits(stream) >> np.uint64(11)) * 2.0**-53)


@inline
def two_below(stream: Stream, count: int) -> tuple[int, int]:
    """Two different draws below `count`, the smaller first. Both are 0 if `count` is 1."""
    first, second = below(stream, count), below(stream, count - 1)
    if second >= first and count > 1:
        second += 1
    return min(first, second), max(first, second)


@inline
def shuffle(stream: Stream, values: Array) -> None:
    for last in range(len(values) - 1, 0, -1):
        swap(values, last, below(stream, last + 1))
