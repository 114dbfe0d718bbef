"""From a schedule to its graph, and back."""

from collections.abc import Callable, Iterable

import numpy as np

from evo.kernels.arrays import NEVER, Array, Times
from evo.shop.improvers.graph.frame import Frame, frame_of
from evo.shop.improvers.graph.graph import Graph
from evo.shop.model.plant import Plant
from evo.shop.model.records import NONE
from evo.shop.parts import Search
from evo.shop.problem import Problem, Schedule
from evo.shop.timing.precedence import UNUSED
from evo.shop.timing.solutions import options_by_start

_CACHE_LINE = 64
# From a batch's first and last tick and the record, to the new record and the number of moves.
Walk = Callable[[int, int, int], tuple[int, int]]


def graph_of(problem: Problem, schedule: Schedule) -> Graph:
    """The graph of a schedule's orders and choices. Heads and tails are left to the caller."""
    plant, frame = problem.plant, frame_of(problem)
    sequence = options_by_start(plant, schedule)
    graph = frame.graph._replace(
        nodes=_aligned_copy(frame.graph.nodes),
        last_of_job=frame.graph.last_of_job.copy(),
        spare=frame.graph.spare.copy(),
    )
    operations = plant.options["operation"][sequence]
    graph.nodes["option"][operations] = sequence
    for field in ("length", "row", "column"):
        graph.nodes[field][operations] = graph.options[field][sequence]
    _join_machines(graph, operations)
    firsts, lasts = _join_jobs(graph, frame, plant, operations)

    # Links go right before the first operation of their job, or right after its last.
    graph.nodes["rank"][operations] = np.arange(len(operations))
    beside = np.where(frame.link_is_exit, lasts[frame.link_jobs], firsts[frame.link_jobs])
    places = np.where(beside == NONE, len(operations), graph.nodes["rank"][beside])
    keys = np.concatenate((np.arange(len(operations)), places + (frame.link_is_exit - 0.5) / 2))
    numbers = np.concatenate((operations, np.arange(graph.first_link, graph.first_anchor)))
    order = numbers[np.argsort(keys, kind="stable")].astype(np.uint32)
    graph.nodes["rank"][order] = np.arange(len(order))
    return graph._replace(order=order)


def schedule_of(problem: Problem, sequence: Times) -> Schedule:
    """The schedule that the placement rule makes of what `write_sequence` wrote."""
    plant = problem.plant
    options = sequence[sequence < len(plant.options)]
    used = plant.options["operation"][options]
    choices = np.full(problem.operations, UNUSED, np.int32)
    choices[used] = options - plant.operations["first_option"][used]
    return problem.build(np.concatenate((used, np.flatnonzero(choices == UNUSED))), choices=choices)


class BestSchedule:
    """The best schedule of one call of an improver. It is offered to the search as it changes."""

    def __init__(self, schedule: Schedule, search: Search) -> None:
        self.schedule, self._cost, self._search = schedule, search.offer(schedule), search
        # The lowest cost as a kernel has reckoned it.
        self.record = NEVER

    def consider(self, record: int, sequence: Times) -> None:
        if record < self.record:
            self.record, schedule = record, schedule_of(self._search.problem, sequence)
            if (cost := self._search.offer(schedule)) <= self._cost:
                self.schedule, self._cost = schedule, cost

    def after(self, walk: Walk, batches: Iterable[range], sequence: Times) -> Schedule:
        """Walk batch by batch, until no move is left. `walk` writes its best into `sequence`."""
        for batch in batches:
            record, moves = walk(batch.start, batch.stop, self.record)
            self._search.evaluations += max(1, moves)
            self.consider(record, sequence)
            if moves < len(batch):
                break
        return self.schedule


def _aligned_copy(nodes: Array) -> Array:
    room = np.empty(nodes.nbytes + _CACHE_LINE, np.uint8)
    start = -room.ctypes.data % _CACHE_LINE
    room[start : start + nodes.nbytes] = nodes.view(np.uint8)
    return room[start : start + nodes.nbytes].view(nodes.dtype)


def _join_machines(graph: Graph, operations: Times) -> None:
    nodes, anchors = graph.nodes, np.arange(graph.first_anchor, len(graph.nodes) - 1)
    anchor_of = np.concatenate((anchors, graph.options["anchor"][nodes["option"][operations]]))
    earlier = np.concatenate((anchors, operations))[np.argsort(anchor_of, kind="stable")]
    later = np.append(earlier[1:], anchors[0])
    later[later >= graph.first_anchor] = anchors
    nodes["machine_after"][earlier], nodes["machine_before"][later] = later, earlier
    if len(graph.changeovers):
        gaps = graph.changeovers[nodes["row"][earlier] + nodes["column"][later]]
        nodes["machine_gap_after"][earlier] = nodes["machine_gap_before"][later] = gaps


def _join_jobs(graph: Graph, frame: Frame, plant: Plant, operations: Times) -> tuple[Times, Times]:
    """Set the gaps within jobs, and tie the plans in use to the links.

    Returns the first and the last operation of each job, or NONE.
    """
    nodes, nowhere = graph.nodes, len(graph.nodes) - 1
    inner = operations[nodes["job_before"][operations] != nowhere]
    if len(graph.transport):
        previous = nodes["job_before"][inner]
        origins = graph.options["origin"][nodes["option"][previous]]
        gaps = graph.transport[origins + graph.options["destination"][nodes["option"][inner]]]
        nodes["job_gap_after"][previous] = nodes["job_gap_before"][inner] = gaps

    first = operations[nodes["job_before"][operations] == nowhere]
    jobs = plant.operations["job"][first]
    last = plant.plans["stop_operation"][plant.operations["plan"][first]] - 1
    nodes["job_gap_before"][first] = graph.options["release"][nodes["option"][first]]
    nodes["job_before"][first], nodes["job_after"][frame.entries[jobs]] = frame.entries[jobs], first
    nodes["job_after"][last], nodes["job_before"][frame.exits[jobs]] = frame.exits[jobs], last
    graph.last_of_job[jobs] = last
    firsts, lasts = np.full((2, len(plant.jobs)), NONE)
    firsts[jobs], lasts[jobs] = first, last
    return firsts, lasts
