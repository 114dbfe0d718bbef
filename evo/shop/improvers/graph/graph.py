"""A schedule as a disjunctive graph, and the longest paths through it.

A node is an operation. One arc leads to the next operation of its job and one to the next on its
machine. An operation's head is the longest path up to its end, which is when it ends. Its tail is
the longest path from its start to the end of the schedule.

Three more kinds of node spare the kernels all special cases. *Links* have no length and never
move; they spell out the precedence between jobs, so that no node needs more than two arcs on a
side. Each machine has an *anchor*, with which its operations form a ring. The last node,
*nowhere*, stands before and after every job. Anchors and nowhere lie on no path.
"""

from typing import Any, NamedTuple

import numpy as np

from evo.kernels.arrays import Array, Times
from evo.kernels.jit import inline, routine
from evo.kernels.random import Stream, below
from evo.kernels.widening import wide

# The rank of the nodes that lie on no path.
OFF_PATH = -1


def node_type(time: type) -> np.dtype[np.void]:
    """A node's record. With times of 32 bits it fills one cache line, which doubles the speed."""
    return np.dtype(
        [
            ("head", time),
            ("tail", time),
            ("length", time),
            # The least time to each neighbour: a release, transport or a changeover.
            ("job_gap_before", time),
            ("machine_gap_before", time),
            ("job_gap_after", time),
            ("machine_gap_after", time),
            # The neighbours. Unsigned numbers spare kernels the check for a negative index.
            ("job_before", np.uint32),
            ("machine_before", np.uint32),
            ("job_after", np.uint32),
            ("machine_after", np.uint32),
            # The place in the topological order, or OFF_PATH.
            ("rank", np.int32),
            # The option in use, and copies of two of its fields.
            ("option", np.uint32),
            ("row", np.uint32),
            ("column", np.uint32),
            # Scratch, for repairing the order.
            ("is_carried", np.uint32),
        ],
        align=True,
    )


# The rows of `Plant.options` as the graph reads them, and a last row for all other nodes.
OPTION = np.dtype(
    [
        ("length", np.int64),
        # The gap from nowhere to a job's first operation: the release, and transport from where
        # the job stands.
        ("release", np.int64),
        ("anchor", np.uint32),
        # From option a to option b, the changeover is changeovers[a.row + b.column], and the
        # transport is transport[a.origin + b.destination].
        ("row", np.uint32),
        ("column", np.uint32),
        ("origin", np.int64),
        ("destination", np.uint32),
        # The operation's options are the rows from `first` up to `stop`.
        ("first", np.uint32),
        ("stop", np.uint32),
    ],
    align=True,
)

# One record of either kind.
Record = Any


class Graph(NamedTuple):
    nodes: Array
    # The operations in use and the links, each after all that lead to it.
    order: Array
    options: Array
    # Each is empty in a shop that has none.
    changeovers: Times
    transport: Times
    # The node at whose head each job is complete.
    last_of_job: Array
    # Scratch, with room for every node.
    spare: Array
    # Nodes are numbered: operations, links, anchors, nowhere.
    first_link: int
    first_anchor: int


@inline
def changeover(changeovers: Times, earlier: Record, later: Record) -> int:
    """The changeover between two things that have a `row` and a `column`."""
    return int(changeovers[earlier.row + later.column]) if len(changeovers) else 0


@inline
def job_head(nodes: Array, node: Record) -> int:
    """When the node's job lets it start."""
    return int(nodes[node.job_before].head + node.job_gap_before)


@inline
def machine_head(nodes: Array, node: Record) -> int:
    """When the node's machine lets it start, breaks aside."""
    return int(nodes[node.machine_before].head + node.machine_gap_before)


@inline
def job_tail(nodes: Array, node: Record) -> int:
    """The longest path from the node's end on through its job."""
    return int(nodes[node.job_after].tail + node.job_gap_after)


@routine
def update_heads(nodes: Array, order: Array) -> None:
    """Redo the heads of a part of the order, in a shop without breaks."""
    for number in order:
        node = nodes[number]
        node.head = max(job_head(nodes, node), machine_head(nodes, node)) + node.length


@routine
def update_tails(nodes: Array, order: Array) -> None:
    """Redo the tails of a part of the order."""
    for place in range(len(order) - 1, -1, -1):
        node = nodes[order[np.uint64(place)]]
        by_machine = nodes[node.machine_after].tail + node.machine_gap_after
        node.tail = max(job_tail(nodes, node), by_machine) + node.length


@routine
def last_to_end(nodes: Array, first_anchor: int, stream: Stream) -> int:
    """An operation that ends at the makespan, drawn among those that are last on a machine."""
    machines = len(nodes) - 1 - first_anchor
    machine, latest, chosen = below(stream, machines), -1, 0
    for _ in range(machines):
        last = wide(nodes[first_anchor + machine].machine_before)
        if last < first_anchor and nodes[last].head > latest:
            latest, chosen = nodes[last].head, last
        machine = machine + 1 if machine + 1 < machines else 0
    return chosen


@routine
def trace_critical_path(nodes: Array, last: int, stream: Stream, path: Array) -> int:
    """Write the nodes that make `last` end when it does at the end of `path`, in order.

    Ties are broken at random. Returns where the path begins.
    """
    first, number = len(path), np.uint32(last)
    while nodes[number].rank != OFF_PATH:
        first -= 1
        path[first], node = number, nodes[number]
        lead = job_head(nodes, node) - machine_head(nodes, node)
        if lead == 0:
            lead = below(stream, 2)
        number = node.job_before if lead > 0 else node.machine_before
    return first


@routine
def write_sequence(nodes: Array, order: Array, sequence: Times) -> None:
    """Write the option of each node, in order. This is all that is kept of a best schedule."""
    for place in range(len(order)):
        sequence[place] = nodes[order[place]].option
