"""Sets of small numbers, held as the bits of 64-bit words."""

from numba.cpython.unsafe.numbers import trailing_zeros

from evo.kernels.arrays import Times
from evo.kernels.jit import inline


@inline
def words_for(count: int) -> int:
    return (count + 63) >> 6


@inline
def lowest_bit(word: int) -> int:
    """The smallest member of a set that is not empty."""
    return int(trailing_zeros(word))


@inline
def add_bit(words: Times, member: int) -> None:
    words[member >> 6] |= 1 << (member & 63)


@inline
def remove_bit(words: Times, member: int) -> None:
    words[member >> 6] &= ~(1 << (member & 63))


@inline
def has_bit(words: Times, member: int) -> bool:
    return bool((words[member >> 6] >> (member & 63)) & 1)
