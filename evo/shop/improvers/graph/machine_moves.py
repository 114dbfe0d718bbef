"""The moves of critical operations to other machines (Mastrolilli and Gambardella 2000).

The best place for an operation lies after all that end before its job is ready, and before all
whose tails are no longer than its job's. Between a and b, the estimate of the makespan is

    max(job's head, a's head + changeover) + length + max(job's tail, changeover + b's tail).
"""

from evo.kernels.arrays import NEVER, Array
from evo.kernels.jit import inline, routine
from evo.kernels.widening import wide
from evo.shop.improvers.graph.block_moves import write_candidate
from evo.shop.improvers.graph.graph import OFF_PATH, Graph, changeover
from evo.shop.improvers.graph.moves import job_gaps


@routine
def list_machine_moves(graph: Graph, path: Array, work_price: float, candidates: Array) -> int:
    """Write the best place on each other option, and return the number of moves.

    Each tick by which the operation gets longer adds `work_price` to the estimate.
    """
    nodes, count = graph.nodes, 0
    # The path runs forward in time, so the search of a machine goes on where its last one ended.
    for anchor in range(graph.first_anchor, len(nodes)):
        graph.spare[anchor] = anchor
    for number in path:
        node = nodes[number]
        left, right = nodes[node.machine_before], nodes[node.machine_after]
        closed_up = left.head + changeover(graph.changeovers, left, right) + right.tail
        in_use = graph.options[node.option]
        for row in range(in_use.first, in_use.stop):
            option = graph.options[row]
            if row == node.option:
                continue
            gap_before, gap_after = job_gaps(graph, node, option)
            ready = nodes[node.job_before].head + gap_before
            rest = nodes[node.job_after].tail + gap_after
            previous = _last_ended(nodes, graph.spare[option.anchor], ready)
            graph.spare[option.anchor] = previous
            least, best_previous = NEVER, previous
            while True:
                left = nodes[previous]
                right = nodes[left.machine_after]
                head = max(ready, left.head + changeover(graph.changeovers, left, option))
                tail = max(rest, right.tail + changeover(graph.changeovers, option, right))
                # Two options of one operation may share a machine.
                if head + tail < least and previous != number:
                    least, best_previous = head + tail, previous
                if right.tail <= rest:
                    break
                previous = left.machine_after
            if least < NEVER:
                price = wide(work_price * (option.length - node.length))
                estimate = max(closed_up, least + option.length) + price
                write_candidate(candidates[count], number, row, best_previous, estimate)
                count += 1
    return count


@inline
def _last_ended(nodes: Array, number: int, time: int) -> int:
    """The last operation that ends by `time` on the machine of node `number`, or its anchor."""
    while nodes[number].head > time and nodes[number].rank != OFF_PATH:
        number = nodes[number].machine_before
    while True:
        following = nodes[number].machine_after
        if nodes[following].head > time or nodes[following].rank == OFF_PATH:
            return number
        number = following
