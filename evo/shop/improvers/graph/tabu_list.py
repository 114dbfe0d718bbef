"""Which moves on the graph are tabu, and the choice among the others."""

import numpy as np

from evo.kernels.arrays import NEVER, Array, Times
from evo.kernels.jit import inline, routine
from evo.kernels.random import Stream, below
from evo.kernels.widening import wide
from evo.shop.improvers.graph.graph import OFF_PATH, Graph, Record
from evo.shop.improvers.graph.moves import Move, first_affected, last_affected, make_move

# Pairs of operations share this many entries of the tabu list. Few are tabu at any one time.
_TABU_SLOTS = 1 << 14
# A prime that scatters the pairs over those entries.
_SCATTER = 7919


def new_tabu_list() -> Times:
    """The move at which each entry runs out."""
    return np.zeros(_TABU_SLOTS, np.int64)


@routine
def choose(
    nodes: Array, candidates: Array, tabu_until: Times, stream: Stream, clock: int, record: int
) -> int:
    """The best move that is not tabu or beats the record; failing that, a random one.

    Returns the number of candidates if none can be made.
    """
    chosen, least, ties = len(candidates), NEVER, 0
    for index in range(len(candidates)):
        move = candidates[index]
        if move.estimate > least or _may_close_cycle(nodes, move):
            continue
        estimate = move.estimate
        if estimate >= record and tabu_until[_entry_against(nodes, move)] > clock:
            estimate = NEVER
        if estimate < least:
            chosen, least, ties = index, estimate, 1
        elif estimate == least:
            ties += 1
            chosen = chosen if below(stream, ties) else index
    return chosen


@inline
def _may_close_cycle(nodes: Array, move: Record) -> bool:
    """A cycle would run through the moved operation's job, to or from its new neighbours."""
    node, previous = nodes[move.node], nodes[move.previous]
    return _may_lead_to(nodes[node.job_after], previous) or _may_lead_to(
        nodes[previous.machine_after], nodes[node.job_before]
    )


@inline
def _may_lead_to(source: Record, target: Record) -> bool:
    """False if the order, the heads or the tails rule out a path from one node to another."""
    if not OFF_PATH < source.rank < target.rank:
        return bool(OFF_PATH < source.rank == target.rank)
    heads_allow = source.head <= target.head - target.length
    return bool(heads_allow and source.tail - source.length >= target.tail)


@inline
def _entry(earlier: int, later: int) -> int:
    """The entry that forbids putting one operation before another.

    An operation's entry with itself forbids it to change machine.
    """
    return (wide(earlier) * _SCATTER + wide(later)) & (_TABU_SLOTS - 1)


@inline
def _entry_against(nodes: Array, move: Record) -> int:
    """A move within a machine is judged by the farthest operation that it passes."""
    if move.option != nodes[move.node].option:
        return _entry(move.node, move.node)
    if nodes[move.previous].rank > nodes[move.node].rank:
        return _entry(move.previous, move.node)
    return _entry(move.node, nodes[move.previous].machine_after)


@inline
def make_tabu_move(
    graph: Graph, move: Record, tabu_until: Times, stream: Stream, clock: int, tenure: int
) -> tuple[int, int]:
    """Make a move, and forbid undoing it for one to three tenures.

    Returns the first place in the order whose head may change, and the last whose tail may.
    """
    nodes = graph.nodes
    _forbid_undoing(nodes, move, tabu_until, clock, tenure + below(stream, 2 * tenure))
    back = make_move(graph, Move(wide(move.node), wide(move.option), wide(move.previous)))
    return first_affected(nodes, back), last_affected(nodes, back)


@routine
def _forbid_undoing(nodes: Array, move: Record, tabu_until: Times, clock: int, tenure: int) -> None:
    number = move.node
    if move.option != nodes[number].option:
        # This bars all of the operation's options at once, so half the time is enough.
        tabu_until[_entry(number, number)] = clock + (tenure + 1) // 2
    elif nodes[move.previous].rank > nodes[number].rank:
        passed = move.previous
        while passed != number:
            tabu_until[_entry(number, passed)] = clock + tenure
            passed = nodes[passed].machine_before
    else:
        passed = nodes[move.previous].machine_after
        while passed != number:
            tabu_until[_entry(passed, number)] = clock + tenure
            passed = nodes[passed].machine_after
