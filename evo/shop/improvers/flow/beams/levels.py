"""What the beam searches share.

A level holds the partial sequences, or nodes, that have placed the same number of jobs. Nodes lie
in blocks, one in each lane, so that a job is tried on a whole block at once. A child is a node with
one more job. Children are only scored; the few with the lowest guide are then made the next level.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evo.kernels.arrays import Array, Indices
from evo.kernels.bits import lowest_bit
from evo.kernels.jit import inline
from evo.kernels.lanes import LANES, LaneRows, Lanes, lane_rows, store

# What one beam search may take of memory.
MOST_BYTES = 200 * 2**20
# A kernel call scores about this many operations for each lane, which takes tens of milliseconds.
_OPERATIONS_PER_CALL = 20_000_000


class Level(NamedTuple):
    # [block, ..., lane]: the numbers that describe a node.
    blocks: LaneRows
    # [block, job]: the set of lanes that have yet to place the job.
    waiting: NDArray[np.uint16]


class Children(NamedTuple):
    """Room for the children of a level."""

    guide: Array
    # The parent's number times the number of jobs, plus the job.
    code: Indices
    # One row, through which single lanes are read.
    scratch: LaneRows


class Batch(NamedTuple):
    """The blocks that one kernel call is to expand."""

    first: int
    stop: int
    # How many children are held already, and the guide that a further one must be below.
    held: int
    threshold: float


def first_levels(width: int, jobs: int, dtype: type, *node_shape: int) -> tuple[Level, Level]:
    """A level that holds the empty sequence, and room for the next."""
    blocks = -(-width // LANES)
    first, second = (
        Level(lane_rows(dtype, blocks, *node_shape), np.zeros((blocks, jobs), np.uint16))
        for _ in range(2)
    )
    first.waiting[0] = 1
    return first, second


def new_children(width: int, jobs: int, dtype: type) -> Children:
    room = _room_for(width, jobs)
    return Children(np.empty(room, dtype), np.empty(room, np.int32), lane_rows(dtype, 1))


def narrowed(children: Children, width: int, jobs: int) -> Children:
    """The part of the room that a narrower level needs."""
    room = _room_for(width, jobs)
    return children._replace(guide=children.guide[:room], code=children.code[:room])


def _room_for(width: int, jobs: int) -> int:
    """The children kept, as many again before the worse are dropped, and those of one block."""
    return 2 * width + LANES * jobs


def best_children(
    expand: Callable[[Batch], tuple[int, int]],
    children: Children,
    nodes: int,
    width: int,
    operations: int,
) -> tuple[Indices, bool]:
    """The codes of the `width` best children, by parent, and whether any had to be left out.

    `expand` adds children while there is room, and returns the next block and how many are held.
    """
    blocks, block, held, threshold = -(-nodes // LANES), 0, 0, math.inf
    while block < blocks:
        stop = min(blocks, block + 1 + _OPERATIONS_PER_CALL // operations)
        block, held = expand(Batch(block, stop, held, threshold))
        if held > width:
            best = np.sort(np.argpartition(children.guide[:held], width - 1)[:width])
            children.guide[:width] = children.guide[best]
            children.code[:width] = children.code[best]
            held, threshold = width, float(children.guide[:width].max())
    return children.code[:held].copy(), threshold < math.inf


def jobs_placed(history: list[Indices], node: int, jobs: int) -> Indices:
    """The job that each level added on the way to a node, given the codes of all levels."""
    placed = np.empty(len(history), np.int32)
    for depth in reversed(range(len(history))):
        node, placed[depth] = divmod(int(history[depth][node]), jobs)
    return placed


@inline
def has_room(children: Children, held: int, jobs: int) -> bool:
    """Whether all children of one more block would fit."""
    return held + LANES * jobs <= len(children.code)


@inline
def add_children(
    children: Children, held: int, lanes: int, guides: Lanes, codes: tuple[int, int]
) -> int:
    """`codes` is the code of lane 0, and the step from lane to lane. Returns how many are held."""
    store(children.scratch, 0, guides)
    while lanes:
        lane = lowest_bit(lanes)
        lanes &= lanes - 1
        children.guide[held] = children.scratch[0, lane]
        children.code[held] = codes[0] + lane * codes[1]
        held += 1
    return held


@inline
def inherit_waiting(level: Level, parent: int, following: Level, node: int, job: int) -> None:
    """Nodes must be made in rising order, as this clears the lanes above the node's own."""
    inherited, waiting = level.waiting[parent // LANES], following.waiting[node // LANES]
    source, lane = np.uint16(parent % LANES), np.uint16(node % LANES)
    earlier = np.uint16((1 << lane) - 1)
    for other in range(len(waiting)):
        waiting[other] = (waiting[other] & earlier) | (((inherited[other] >> source) & 1) << lane)
    waiting[job] &= earlier
