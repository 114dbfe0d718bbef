"""Shifting an operation in time, together with as much of its job as has to go along.

An operation's middle is the time at which it is half done. No arc leads to an earlier middle. So
if some operations get new middles that keep each job in order, and each machine then takes its
operations by their middles, the graph has no cycle.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Array
from evo.kernels.jit import inline, routine
from evo.kernels.widening import wide
from evo.shop.improvers.graph.graph import OFF_PATH, Graph, Record
from evo.shop.improvers.graph.moves import Move, make_move

# Middles count in quarters of a tick. Old ones are then even, and odd new ones never tie with them.
TICK = 4
# A `Move` in a table, and the new middle of its operation.
STEP = np.dtype(
    [("node", np.int64), ("option", np.int64), ("previous", np.int64), ("middle", np.int64)]
)


class Shift(NamedTuple):
    """Give an operation an option and an odd middle."""

    node: int
    option: int
    middle: int
    # At 1, the operations that go along follow each other without a wait.
    spread: float


@inline
def middle_of(node: Record) -> int:
    return TICK * wide(node.head) - TICK // 2 * wide(node.length)


@routine
def make_shift(graph: Graph, shift: Shift, steps: Array) -> int:
    """Write the moves that take the shift back to `steps`, and return their number.

    Returns 0 if nothing moves, or if the shift would have to take another job along.
    """
    nodes = graph.nodes
    way = 1 if shift.middle > middle_of(nodes[shift.node]) else -1
    # The operations of a plan have consecutive numbers.
    count, number, middle = 0, shift.node, shift.middle
    while True:
        steps[count].middle = middle
        count += 1
        beyond = wide(nodes[number].job_after if way > 0 else nodes[number].job_before)
        if beyond >= graph.first_link:
            if beyond < graph.first_anchor and way * (middle_of(nodes[beyond]) - middle) < 0:
                return 0
            break
        both = nodes[number].length + nodes[beyond].length
        middle += way * (TICK // 2) * wide(shift.spread * both)
        if way * (middle_of(nodes[beyond]) - middle) > 0:
            break
        number = beyond

    # The farthest goes first, so that there is no cycle in between either.
    made, farthest = 0, number
    for step in range(count - 1, -1, -1):
        number = shift.node + way * step
        option = wide(nodes[number].option) if step else shift.option
        previous = _place(graph, Shift(number, option, steps[step].middle, 0.0), way, farthest)
        if previous != nodes[number].machine_before or option != nodes[number].option:
            back = make_move(graph, Move(number, option, previous))
            steps[made].node, steps[made].option, steps[made].previous = back
            made += 1
    return made


@inline
def _place(graph: Graph, shift: Shift, way: int, farthest: int) -> int:
    """The node that an operation follows at its new middle.

    The operations from it to `farthest` have moved already, and must not be passed.
    """
    nodes, anchor = graph.nodes, graph.options[shift.option].anchor
    stays = anchor == graph.options[nodes[shift.node].option].anchor
    passed = shift.node if stays else wide(anchor)
    while True:
        ahead = wide(nodes[passed].machine_after if way > 0 else nodes[passed].machine_before)
        has_moved = 0 < way * (ahead - shift.node) <= way * (farthest - shift.node)
        is_beyond = way * (middle_of(nodes[ahead]) - shift.middle) > 0
        if has_moved or is_beyond or nodes[ahead].rank == OFF_PATH:
            previous = passed if way > 0 else ahead
            return wide(nodes[previous].machine_before) if previous == shift.node else previous
        passed = ahead


@routine
def undo_shift(graph: Graph, steps: Array) -> None:
    for index in range(len(steps) - 1, -1, -1):
        make_move(graph, Move(steps[index].node, steps[index].option, steps[index].previous))
