"""What a complete schedule costs, under any objective and with deadlines."""

from typing import NamedTuple

from evo.kernels.arrays import NEVER, Times
from evo.kernels.jit import inline, routine
from evo.shop.model.plant import Plant
from evo.shop.timing.placement import State, may_begin


class Totals(NamedTuple):
    """The measures that do not follow from completion times. Workloads include the past's."""

    changeover: int
    workload: int
    largest_workload: int
    distance: int


@inline
def score(plant: Plant, completions: Times, totals: Totals) -> tuple[int, int]:
    """The objective's cost, and the overrun: the ticks by which jobs miss their deadlines."""
    weights = plant.weights
    makespan, lateness, cost, overrun = weights.past_makespan, -NEVER, 0, 0
    for number in range(len(completions)):
        job, completion = plant.jobs[number], completions[number]
        makespan = max(makespan, completion * job.has_operations)
        late = completion - job.due
        lateness = max(lateness, late)
        cost += job.completion_weight * completion
        cost += job.tardiness_weight * max(0, late) + job.tardy_weight * (late > 0)
        overrun += max(0, completion - job.deadline)
    cost += weights.makespan * makespan + weights.lateness * lateness
    cost += weights.changeover * (weights.past_changeover + totals.changeover)
    cost += weights.workload * totals.workload + weights.largest_workload * totals.largest_workload
    return cost + weights.distance * totals.distance, overrun


@inline
def folded(plant: Plant, cost: int, overrun: int) -> int:
    """One cost for both, as `Objective.folded` gives it."""
    weights = plant.weights
    priced = min(overrun, weights.priced_overrun)
    if overrun > priced:
        return weights.ceiling + priced * weights.overrun_price + overrun - priced
    return min(cost, weights.ceiling) + priced * weights.overrun_price if overrun else cost


@routine
def score_state(plant: Plant, state: State, completions: Times) -> tuple[int, int]:
    """The `score` of a state that holds a complete schedule. It fills in `completions`."""
    for job in range(len(completions)):
        is_empty = not plant.jobs[job].has_operations
        completions[job] = may_begin(plant, state, job) if is_empty else state.jobs[job].end
    changeover = workload = largest = distance = 0
    for machine in state.machines:
        changeover += machine.changeover
        workload += machine.workload
        largest = max(largest, machine.workload)
        distance += machine.distance
    return score(plant, completions, Totals(changeover, workload, largest, distance))


@inline
def cost_of_state(plant: Plant, state: State, completions: Times) -> int:
    cost, overrun = score_state(plant, state, completions)
    return folded(plant, cost, overrun)
