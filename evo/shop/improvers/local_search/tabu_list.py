"""The memory of a tabu search: its list of recent moves, and the step that is in progress."""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Times, move
from evo.kernels.jit import inline
from evo.kernels.random import Stream
from evo.shop.model.records import NONE, Table

# A sample ends short after this many draws for each neighbour wanted.
DRAWS_PER_NEIGHBOUR = 2
# The neighbours drawn and allowed so far, the best one's cost, and the random state that made it.
STEP = np.dtype(
    [("drawn", np.int64), ("allowed", np.int64), ("cost", np.float64), ("seed", np.uint64)],
    align=True,
)


class TabuList(NamedTuple):
    # The numbers of the last moves, oldest first.
    moves: Times
    # How many allowed neighbours a step compares.
    sample: int
    step: Table  # One STEP
    stream: Stream


def new_tabu_list(length: int, sample: int, stream: Stream) -> TabuList:
    step = np.array([(0, 0, np.inf, 0)], STEP)
    return TabuList(np.full(length, NONE, np.int64), sample, step, stream)


@inline
def weigh(tabu: TabuList, number: int, cost: float, is_record: bool, seed: np.uint64) -> None:
    """Count a draw, which found a neighbour unless its number is NONE. A record is never tabu."""
    step = tabu.step[0]
    step.drawn += 1
    is_listed = False
    for entry in tabu.moves:
        is_listed |= entry == number
    if number != NONE and (is_record or not is_listed):
        step.allowed += 1
        if cost < step.cost:
            step.cost, step.seed = cost, seed


@inline
def is_step_over(tabu: TabuList) -> bool:
    step = tabu.step[0]
    return bool(step.allowed >= tabu.sample or step.drawn >= DRAWS_PER_NEIGHBOUR * tabu.sample)


@inline
def end_step(tabu: TabuList, number: int) -> None:
    """Forget the oldest move, and list the one just made, if the step had an allowed neighbour."""
    step = tabu.step[0]
    move(tabu.moves, 0, len(tabu.moves) - 1)
    tabu.moves[-1] = number if step.allowed else NONE
    step.drawn, step.allowed, step.cost = 0, 0, np.inf
