"""How unlike two schedules are, by the places of their operations on the machines."""

import numpy as np

from evo.kernels.arrays import Array, Floats, Indices
from evo.kernels.jit import kernel
from evo.shop.model.records import NONE
from evo.shop.problem import Problem
from evo.shop.timing.solutions import options_by_start

# Two random places on a machine lie this share of its operations apart, on average.
_UNRELATED_SHARE = 1 / 3


def distances(problem: Problem, solutions: Array) -> Floats:
    """For each two schedules, the sum over operations of how many places apart they run.

    This is the distance of Constantino and Segura (2022). An operation that runs on another
    machine, or in one schedule only, counts as much as one whose two places are unrelated.
    """
    plant = problem.plant
    machines, places = np.full((2, len(solutions), problem.operations), NONE, np.int32)
    for row, solution in enumerate(solutions):
        options = options_by_start(plant, solution)
        used, used_machines = plant.options["operation"][options], plant.options["machine"][options]
        counts = np.bincount(used_machines)
        by_machine = used[np.argsort(used_machines.astype(np.uint16), kind="stable")]
        machines[row, used] = used_machines
        places[row, by_machine] = np.arange(len(used)) - np.repeat(counts.cumsum() - counts, counts)
    unrelated = max(1, round(_UNRELATED_SHARE * problem.operations / problem.machines))
    return _sum_differences(machines, places, unrelated)


@kernel
def _sum_differences(machines: Indices, places: Indices, unrelated: int) -> Floats:
    sums = np.zeros((len(places), len(places)))
    for one in range(len(places)):
        for other in range(one):
            total = 0
            for operation in range(places.shape[1]):
                apart = abs(places[one, operation] - places[other, operation])
                is_same = machines[one, operation] == machines[other, operation]
                total += apart if is_same else unrelated
            sums[one, other] = sums[other, one] = total
    return sums
