"""For any two operations of one job or one machine, how desirable it is that one goes first."""

import math
from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Array, Flags, Times
from evo.kernels.jit import inline, kernel, routine
from evo.kernels.random import Stream, uniform
from evo.shop.model.arrays import Shop
from evo.shop.timing.waiting import Candidates

# Values stay this far from 0 and 1, so that every order stays possible.
_MARGIN = 0.001
# Priorities are integers, so logarithms are counted in these parts.
_RESOLUTION = 2**20
# Keeps a logarithm finite.
_SHORTEST_WAIT = 1e-300


class Trail(NamedTuple):
    """Operation o has values[first[o] : first[o + 1]], one for each of its rivals."""

    values: Array
    first: Times


class Ant(NamedTuple):
    """The trail that an ant follows, and the colony's parameters of the same names."""

    trail: Trail
    extensions: int
    active_share: float
    greed: float
    # The time from which starts are counted.
    origin: int
    stream: Stream


def time_origin(shop: Shop) -> int:
    """Time 0, unless all releases lie so far from it that every start would look alike."""
    first_release = int(shop.release[shop.job].min())
    return first_release if first_release > shop.length.sum() else 0


def trail_offsets(shop: Shop) -> Times:
    rivals = np.diff(shop.machine_first)[shop.machine]
    if not shop.routed:
        rivals = rivals + np.diff(shop.job_first)[shop.job]
    return np.concatenate(([0], rivals.cumsum(dtype=np.int64)))


def fresh_values(offsets: Times) -> Array:
    return np.full(offsets[-1], 0.5, np.float32)


@inline
def _rival(shop: Shop, operation: int, index: int) -> int:
    """The operations of the same machine, then those of the same job. The operation is one too."""
    machine = shop.machine[operation]
    slot = shop.machine_first[machine] + index
    if slot < shop.machine_first[machine + 1]:
        return int(shop.machine_operations[slot])
    return int(shop.job_first[shop.job[operation]] + slot - shop.machine_first[machine + 1])


@routine
def follow_trail(shop: Shop, ant: Ant, is_placed: Flags, found: Candidates, count: int) -> None:
    """Draw priorities that put a candidate first in proportion to its appeal ** greed.

    Its appeal is its least value against a rival still to come, over its start plus 1 (Blum 2005).
    """
    trail, greed, stream = ant.trail, ant.greed, ant.stream
    for index in range(count):
        operation, least = found.operation[index], 1.0
        first = trail.first[operation]
        for entry in range(first, trail.first[operation + 1]):
            rival = _rival(shop, operation, entry - first)
            if rival != operation and not is_placed[rival]:
                least = min(least, trail.values[entry])
        # Of exponential waiting times, each is the shortest in proportion to its rate.
        wait = -math.log(1 - uniform(stream)) + _SHORTEST_WAIT
        appeal = least / (found.start[index] - ant.origin + 1)
        found.priority[index] = int(_RESOLUTION * (math.log(wait) - greed * math.log(appeal)))


@kernel
def reinforce(
    shop: Shop, trail: Trail, recent: Times, best: Times, share: float, rate: float
) -> float:
    """Shift values toward two schedules, `best` by its share. Returns the convergence, 0 to 1."""
    total = 0.0
    for operation in range(len(shop.job)):
        first = trail.first[operation]
        for entry in range(first, trail.first[operation + 1]):
            rival = _rival(shop, operation, entry - first)
            wanted = share * (best[operation] <= best[rival])
            wanted += (1 - share) * (recent[operation] <= recent[rival])
            value = trail.values[entry] + rate * (wanted - trail.values[entry])
            trail.values[entry] = value = min(max(value, _MARGIN), 1 - _MARGIN)
            total += abs(value - 0.5)
    return total / ((0.5 - _MARGIN) * len(trail.values))
