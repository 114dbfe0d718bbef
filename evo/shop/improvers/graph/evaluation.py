"""The exact cost of a graph after a shift, under any objective, and the way back."""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Array, Flags, Times
from evo.kernels.jit import inline, routine
from evo.kernels.widening import wide
from evo.shop.improvers.graph.graph import Graph, job_head, machine_head
from evo.shop.improvers.graph.moves import Move, first_affected
from evo.shop.model.plant import Plant
from evo.shop.model.records import NONE
from evo.shop.timing.costs import Totals, score
from evo.shop.timing.open_time import next_closure
from evo.shop.timing.placement import distance, machine_ready, start_and_end

# What a node held before it was timed again.
CHANGE = np.dtype([("node", np.int64), ("head", np.int64), ("distance", np.int64)])
# A span of time in which a machine is known to be open.
WINDOW = np.dtype([("opens", np.int64), ("closes", np.int64)])


class Timing(NamedTuple):
    """What is kept beside the graph, so that only what a shift changes is timed again."""

    # Whether heads come from the placement rule, since plain longest paths would not be exact.
    by_rule: bool
    # For each node: whether it has to be timed again, and its distance from the earlier plan.
    is_stale: Flags
    distances: Times
    changes: Array
    # For each machine, the open time after the operation that the rule has placed on it last.
    windows: Array
    completions: Times
    workloads: Times


def new_timing(plant: Plant, graph: Graph) -> Timing:
    has_instant_changeovers = len(graph.changeovers) > 0 and not plant.options["length"].all()
    return Timing(
        by_rule=bool(plant.has_breaks or plant.weights.distance or has_instant_changeovers),
        is_stale=np.ones(len(graph.nodes), np.bool_),
        distances=np.zeros(len(graph.nodes), np.int64),
        changes=np.empty(len(graph.nodes), CHANGE),
        windows=np.zeros(len(plant.machines), WINDOW),
        completions=np.empty(len(plant.jobs), np.int64),
        workloads=np.empty(len(plant.machines), np.int64),
    )


@routine
def mark_stale(nodes: Array, steps: Array, is_stale: Flags) -> int:
    """Mark the nodes whose arcs a shift has changed, and return the first place among them."""
    first = len(nodes)
    for step in steps:
        node = nodes[step.node]
        is_stale[step.node] = is_stale[node.job_after] = is_stale[node.machine_after] = True
        is_stale[nodes[step.previous].machine_after] = True
        first = min(first, first_affected(nodes, Move(step.node, step.option, step.previous)))
    return first


@routine
def time_by_paths(nodes: Array, order: Array, changes: Array) -> int:
    """Redo the heads of a part of the order. Returns the number of `changes` written."""
    for place in range(len(order)):
        node = nodes[order[place]]
        changes[place].node, changes[place].head = order[place], node.head
        node.head = max(job_head(nodes, node), machine_head(nodes, node)) + node.length
    return len(order)


@routine
def time_by_rule(plant: Plant, graph: Graph, timing: Timing, first: int) -> int:
    """Redo the stale heads from a place in the order on, and those that they change in turn."""
    nodes, count = graph.nodes, 0
    for number in graph.order[first:]:
        if not timing.is_stale[number]:
            continue
        node, change = nodes[number], timing.changes[count]
        change.node, change.head, change.distance = number, node.head, timing.distances[number]
        timing.is_stale[number] = False
        count += 1
        node.head = max(job_head(nodes, node), machine_head(nodes, node)) + node.length
        if number < graph.first_link:
            machine = wide(graph.options[node.option].anchor) - graph.first_anchor
            window, left = timing.windows[machine], nodes[node.machine_before]
            # Most operations fit the open time that follows their predecessor, and need no rule.
            if not (node.length and window.opens <= left.head and node.head <= window.closes):
                option = wide(node.option)
                previous = wide(left.option) if node.machine_before < graph.first_link else NONE
                ready = machine_ready(plant, previous, wide(left.head), option)
                start, end = start_and_end(plant, option, max(ready, job_head(nodes, node)))
                node.head = end
                if plant.weights.distance:
                    timing.distances[number] = distance(plant, option, start)
                elif plant.has_breaks:
                    window.opens, window.closes = (
                        end,
                        next_closure(plant.calendars, machine, end)[0],
                    )
        is_changed = node.head != change.head
        timing.is_stale[node.job_after] |= is_changed
        timing.is_stale[node.machine_after] |= is_changed
    return count


@routine
def undo_timing(nodes: Array, timing: Timing, count: int) -> None:
    for change in timing.changes[:count]:
        nodes[np.uint64(change.node)].head = change.head
    if timing.by_rule:
        for change in timing.changes[:count]:
            timing.distances[change.node] = change.distance


@routine
def score_graph(plant: Plant, graph: Graph, timing: Timing) -> tuple[int, int]:
    """The objective's cost, and the ticks by which deadlines are missed."""
    for job in range(len(timing.completions)):
        timing.completions[job] = graph.nodes[graph.last_of_job[job]].head
    totals = _totals(plant, graph, timing) if counts_totals(plant) else Totals(0, 0, 0, 0)
    return score(plant, timing.completions, totals)


@inline
def counts_totals(plant: Plant) -> bool:
    """Whether the objective depends on more than the jobs' completion times."""
    weights = plant.weights
    return weights.changeover + weights.workload + weights.largest_workload + weights.distance > 0


@inline
def _totals(plant: Plant, graph: Graph, timing: Timing) -> Totals:
    workloads, changeover, moved = timing.workloads, 0, 0
    for machine in range(len(workloads)):
        workloads[machine] = plant.machines[machine].past_workload
    for number in graph.order:
        if number < graph.first_link:
            node = graph.nodes[number]
            workloads[graph.options[node.option].anchor - graph.first_anchor] += node.length
            changeover += node.machine_gap_before
            moved += timing.distances[number]
    total = largest = 0
    for workload in workloads:
        total, largest = total + workload, max(largest, workload)
    return Totals(changeover, total, largest, moved)
