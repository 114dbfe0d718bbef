"""Drawing a shift that may lower the cost: on the critical path of a job that is costly."""

from typing import NamedTuple

from evo.kernels.arrays import NEVER, Array, Floats, Times
from evo.kernels.jit import inline, routine
from evo.kernels.random import Stream, below, uniform
from evo.kernels.widening import wide
from evo.shop.improvers.graph.graph import OFF_PATH, Graph
from evo.shop.improvers.graph.shifts import TICK, Shift, middle_of
from evo.shop.model.plant import Plant

# Each of the figures below did best in trials on generated shops.
# The share of shifts that go to another option, where there is one.
_OPTION_SHARE = 0.3
# Such a shift also moves the middle, by at most this many times the old and the new length.
_OPTION_REACH = 2
# This share of the shifts have no spread, so that every schedule can be reached.
_TIGHT_SHARE = 0.1
# How many nodes of a path are drawn in search of one that can gain.
_TRIES = 4


class ShiftSize(NamedTuple):
    # The chance that a shift on a machine passes one more operation.
    go_on: float
    # The range of its spread. Above 1, the rest of the job gets some room to wait in.
    least_spread: float
    most_spread: float


@routine
def weigh_jobs(plant: Plant, completions: Times, overrun_price: float, pressures: Floats) -> None:
    """Write the running sum of what each job would gain if it ended a tick sooner."""
    weights, makespan, lateness, total = plant.weights, 0, -NEVER, 0.0
    for number in range(len(completions)):
        makespan = max(makespan, completions[number] * plant.jobs[number].has_operations)
        lateness = max(lateness, completions[number] - plant.jobs[number].due)
    for number in range(len(completions)):
        job, completion = plant.jobs[number], completions[number]
        total += job.completion_weight + overrun_price * (completion > job.deadline)
        total += weights.makespan * (completion == makespan)
        total += weights.lateness * (completion - job.due == lateness)
        if completion > job.due:
            total += job.tardiness_weight + job.tardy_weight / (completion - job.due)
        pressures[number] = total


@inline
def draw_job(pressures: Floats, stream: Stream) -> int:
    drawn, job = uniform(stream) * pressures[-1], 0
    for pressure in pressures[:-1]:
        job += pressure <= drawn
    return job


@routine
def draw_critical(graph: Graph, path: Array, stream: Stream) -> int:
    """A node of a critical path; if possible, one that waits for its machine or has options."""
    for _ in range(_TRIES):
        place = below(stream, len(path))
        node = graph.nodes[path[place]]
        option = graph.options[node.option]
        if option.stop - option.first > 1 or (place and node.machine_before == path[place - 1]):
            break
    return wide(path[place])


@routine
def draw_shift(graph: Graph, number: int, size: ShiftSize, stream: Stream) -> Shift:
    """Give an operation another option, or reverse its order with some others on its machine."""
    nodes, node = graph.nodes, graph.nodes[number]
    spread = size.least_spread + uniform(stream) * (size.most_spread - size.least_spread)
    spread *= uniform(stream) >= _TIGHT_SHARE
    option, is_first = graph.options[node.option], nodes[node.machine_before].rank == OFF_PATH
    others = wide(option.stop) - wide(option.first) - 1
    if others and (is_first or uniform(stream) < _OPTION_SHARE):
        row = wide(option.first) + below(stream, others)
        row += row >= node.option
        reach = TICK * _OPTION_REACH * (node.length + graph.options[row].length + 1)
        middle = middle_of(node) + wide(reach * (uniform(stream) - uniform(stream)))
        return Shift(number, row, middle | 1, spread)
    if is_first:
        return Shift(number, wide(node.option), middle_of(node) + 1, spread)

    # Either the operation's predecessor goes later, or the operation goes earlier.
    way = 1 if below(stream, 2) else -1
    moved = wide(node.machine_before) if way > 0 else number
    passed = number if way > 0 else wide(node.machine_before)
    while uniform(stream) < size.go_on:
        ahead = wide(nodes[passed].machine_after if way > 0 else nodes[passed].machine_before)
        if nodes[ahead].rank == OFF_PATH:
            break
        passed = ahead
    # A short operation that passes a long one ends up well beyond that one's middle.
    beyond = TICK * max(0, nodes[passed].length - nodes[moved].length) + 1
    return Shift(moved, wide(nodes[moved].option), middle_of(nodes[passed]) + way * beyond, spread)
