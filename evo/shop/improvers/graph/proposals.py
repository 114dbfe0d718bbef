"""Drawing a shift that may lower the cost: on the critical path of a job that is costly."""

from evo.kernels.arrays import NEVER, Array, Floats, Times
from evo.kernels.jit import inline, routine
from evo.kernels.random import Stream, below, uniform
from evo.kernels.widening import wide
from evo.shop.improvers.graph.graph import OFF_PATH, Graph
from evo.shop.improvers.graph.shifts import Shift, middle_of
from evo.shop.model.plant import Plant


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
def draw_shift(graph: Graph, number: int, stream: Stream, knobs: Floats) -> Shift:
    """Give an operation another option, or reverse its order with some of its machine's."""
    nodes, node = graph.nodes, graph.nodes[number]
    option, spread = graph.options[node.option], uniform(stream) * knobs[0] + knobs[1]
    others = wide(option.stop - option.first) - 1
    if others and uniform(stream) < knobs[2]:
        row = wide(option.first) + below(stream, others)
        reach = 4 * (node.length + graph.options[row].length + 1) * knobs[3]
        middle = middle_of(node) + wide(reach * (uniform(stream) - uniform(stream)))
        return Shift(number, row + (row >= node.option), middle | 1, spread)

    way = 1 if below(stream, 2) else -1
    # Either the operation goes before its predecessor, or the predecessor goes after it.
    moved = wide(node.machine_before) if way > 0 else number
    passed = number if way > 0 else wide(node.machine_before)
    if nodes[node.machine_before].rank == OFF_PATH:
        return Shift(number, wide(node.option), middle_of(node) + 1, spread)
    while uniform(stream) < knobs[4]:
        ahead = wide(nodes[passed].machine_after if way > 0 else nodes[passed].machine_before)
        if nodes[ahead].rank == OFF_PATH:
            break
        passed = ahead
    extra = wide(knobs[5] * max(0, nodes[passed].length - nodes[moved].length))
    return Shift(moved, wide(nodes[moved].option), middle_of(nodes[passed]) + way * (1 + 2 * extra), spread)


@inline
def can_gain(graph: Graph, path: Array, place: int) -> bool:
    """Whether a node of a critical path waits for its machine, or has another option."""
    node = graph.nodes[path[place]]
    option = graph.options[node.option]
    waits = place > 0 and node.machine_before == path[place - 1]
    return bool(path[place] < graph.first_link and (waits or option.stop - option.first > 1))
