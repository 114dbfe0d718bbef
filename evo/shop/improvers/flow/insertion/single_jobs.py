"""Local search that moves one job at a time."""

from collections.abc import Callable
from typing import Any

from evo.kernels.arrays import Indices, move
from evo.kernels.jit import inline, routine
from evo.kernels.random import Stream


@inline
def position_of(sequence: Indices, job: int) -> int:
    """The job's position, or -1 if it is absent."""
    for position in range(len(sequence)):
        if sequence[position] == job:
            return position
    return -1


def reinserting(best_insertion: Callable[..., tuple[int, int]]) -> Callable[..., tuple[int, bool]]:
    """A step of local search that takes out one job, and puts it where `best_insertion` says."""
    find = routine(best_insertion)

    def reinsert(space: Any, _: Stream, sequence: Indices, job: int, cost: int) -> tuple[int, bool]:
        source, last = position_of(sequence, job), len(sequence) - 1
        if source < 0:
            return cost, False
        move(sequence, source, last)
        position, found = find(space, sequence)
        move(sequence, last, position)
        return found, found < cost

    return reinsert
