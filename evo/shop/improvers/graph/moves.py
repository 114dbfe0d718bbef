"""The one kind of move: an operation leaves its place and goes after another node."""

from typing import NamedTuple

from evo.kernels.arrays import Array, Times
from evo.kernels.jit import inline, routine
from evo.kernels.widening import wide
from evo.shop.improvers.graph.graph import OFF_PATH, Graph, Record, changeover


class Move(NamedTuple):
    """Run `node` on `option`, right after `previous`: an operation, or the machine's anchor."""

    node: int
    option: int
    previous: int


@inline
def job_gaps(graph: Graph, node: Record, option: Record) -> tuple[int, int]:
    """The gaps to the node's neighbours in its job, if it runs on an option."""
    if not len(graph.transport):
        return wide(node.job_gap_before), wide(node.job_gap_after)
    before, after = option.release, 0
    if node.job_before < graph.first_link:
        origin = graph.options[graph.nodes[node.job_before].option].origin
        before = graph.transport[origin + option.destination]
    if node.job_after < graph.first_link:
        destination = graph.options[graph.nodes[node.job_after].option].destination
        after = graph.transport[option.origin + destination]
    return before, after


@routine
def make_move(graph: Graph, move: Move) -> Move:
    """Change the arcs and repair the order, but not heads or tails. Returns the move back.

    The move must close no cycle.
    """
    nodes, node = graph.nodes, graph.nodes[move.node]
    back = Move(move.node, wide(node.option), wide(node.machine_before))
    if move.option != node.option:
        option = graph.options[move.option]
        node.option, node.length = move.option, option.length
        node.row, node.column = option.row, option.column
        node.job_gap_before, node.job_gap_after = job_gaps(graph, node, option)
        nodes[node.job_before].job_gap_after = node.job_gap_before
        nodes[node.job_after].job_gap_before = node.job_gap_after

    _join(nodes, graph.changeovers, back.previous, wide(node.machine_after))
    following = wide(nodes[move.previous].machine_after)
    _join(nodes, graph.changeovers, move.previous, move.node)
    _join(nodes, graph.changeovers, move.node, following)

    if nodes[move.previous].rank > node.rank:
        _carry(nodes, graph.order, graph.spare, wide(node.rank), wide(nodes[move.previous].rank))
    elif OFF_PATH < nodes[following].rank < node.rank:
        _carry(nodes, graph.order, graph.spare, wide(node.rank), wide(nodes[following].rank))
    return back


@inline
def first_affected(nodes: Array, back: Move) -> int:
    """The first place in the order whose head may have changed, given the move back."""
    moved, closed_up = nodes[back.node].rank, nodes[nodes[back.previous].machine_after].rank
    return wide(moved if closed_up == OFF_PATH else min(moved, closed_up))


@inline
def last_affected(nodes: Array, back: Move) -> int:
    """The last place in the order whose tail may have changed."""
    return wide(max(nodes[back.node].rank, nodes[back.previous].rank))


@inline
def _join(nodes: Array, changeovers: Times, earlier: int, later: int) -> None:
    gap = changeover(changeovers, nodes[earlier], nodes[later])
    nodes[earlier].machine_after, nodes[earlier].machine_gap_after = later, gap
    nodes[later].machine_before, nodes[later].machine_gap_before = earlier, gap


@routine
def _carry(nodes: Array, order: Array, carried: Array, source: int, target: int) -> None:
    """Repair the order: take the node at place `source` past the one at `target`.

    The nodes between them that must stay beyond it go along, and the others close up
    (Marchetti-Spaccamela, Nanni and Rohnert 1996).
    """
    step = 1 if source < target else -1
    carried[0], nodes[order[source]].is_carried = order[source], 1
    count, free = 1, source
    for place in range(source + step, target + step, step):
        number = order[place]
        node = nodes[number]
        by_job = node.job_before if step > 0 else node.job_after
        by_machine = node.machine_before if step > 0 else node.machine_after
        node.is_carried = nodes[by_job].is_carried | nodes[by_machine].is_carried
        # Both outcomes are written and one is kept, since a branch here is hard to predict.
        carried[count], order[free], node.rank = number, number, free
        count += wide(node.is_carried)
        free += step * (1 - wide(node.is_carried))
    for number in carried[:count]:
        order[free], nodes[number].rank, nodes[number].is_carried = number, free, 0
        free += step
