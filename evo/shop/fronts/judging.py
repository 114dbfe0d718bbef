"""Builds a schedule once, and scores it under every objective, inside a kernel."""

from typing import Any, NamedTuple

import numpy as np

from evo.kernels.arrays import Floats, Times
from evo.kernels.jit import routine
from evo.shop.fronts.problem import ShopFront
from evo.shop.model.plant import Plant, Weights
from evo.shop.model.records import Table, record
from evo.shop.timing.costs import Totals, score
from evo.shop.timing.general.append import Workspace, new_workspace

_WEIGHTS = record(*Weights._fields)


class Judge(NamedTuple):
    plant: Plant
    work: Workspace
    # These have an entry for each objective: its plant's jobs and weights, and how a cost becomes
    # a value.
    jobs: Table
    weights: Table
    offsets: Times
    divisors: Floats
    # What `measure` finds: the values, and the same with ties at a maximum counted in.
    values: Floats
    fine_values: Floats


class _Scoring(NamedTuple):
    """What `costs.score` reads of a plant."""

    jobs: Any
    weights: Any


def judge_of(problem: ShopFront) -> Judge:
    timing, singles = problem.plain_sum, problem.singles
    return Judge(
        plant=timing.plant,
        work=timing.derived_from_plant(new_workspace),
        jobs=np.array([each.plant.jobs for each in singles]),
        weights=np.array([tuple(each.plant.weights) for each in singles], _WEIGHTS),
        offsets=np.array([each.objective.offset for each in singles], np.int64),
        divisors=np.array([each.objective.divisor for each in singles], np.float64),
        values=np.empty(len(singles)),
        fine_values=np.empty(len(singles)),
    )


@routine
def measure(judge: Judge) -> int:
    """Find the values of the schedule that was built last, and return its overrun.

    The makespan falls only when every job that sets it ends sooner, and the largest workload
    likewise. So that a search sees its way there, each such job or machine adds to the fine value.
    """
    machines, completions = judge.work.state.machines, judge.work.completions
    changeover = workload = largest = distance = makespan = overrun = busiest = latest = 0
    for machine in machines:
        changeover += machine.changeover
        workload += machine.workload
        largest = max(largest, machine.workload)
        distance += machine.distance
    for machine in machines:
        busiest += machine.workload == largest
    for completion in completions:
        makespan = max(makespan, completion)
    for completion in completions:
        latest += completion == makespan
    totals = Totals(changeover, workload, largest, distance)
    for number in range(len(judge.values)):
        weights = judge.weights[number]
        scoring: Any = _Scoring(judge.jobs[number], weights)
        cost, overrun = score(scoring, completions, totals)
        ties = weights.makespan * (1 - 1 / latest) + weights.largest_workload * (1 - 1 / busiest)
        judge.values[number] = (cost - judge.offsets[number]) / judge.divisors[number]
        judge.fine_values[number] = judge.values[number] + ties / judge.divisors[number]
    return overrun
