"""The append builder: each operation goes after all that its job and its machine hold so far."""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Indices, Times
from evo.kernels.jit import kernel
from evo.shop.model.plant import Plant
from evo.shop.timing.costs import cost_of_state
from evo.shop.timing.placement import State, cheapest_option, clear_state, commit, new_state, place
from evo.shop.timing.precedence import Progress, allowed_options, make_feasible, new_progress
from evo.shop.timing.solutions import clear_solution, write_option


class Workspace(NamedTuple):
    state: State
    progress: Progress
    # The operations in use, in the order in which they are placed.
    operations: Times
    completions: Times


def new_workspace(plant: Plant) -> Workspace:
    return Workspace(
        state=new_state(plant),
        progress=new_progress(plant),
        operations=np.zeros(len(plant.operations), np.int64),
        completions=np.zeros(len(plant.jobs), np.int64),
    )


@kernel
def feasible_order(plant: Plant, work: Workspace, order: Indices, choices: Indices) -> Times:
    """The operations in use, in an order that can be placed. The next call overwrites them."""
    return work.operations[: make_feasible(plant, work.progress, order, choices, work.operations)]


@kernel
def append_each(
    plant: Plant, work: Workspace, orders: Indices, choices: Indices, solution: Times, costs: Times
) -> None:
    for row in range(len(orders)):
        count = make_feasible(plant, work.progress, orders[row], choices[row], work.operations)
        clear_state(plant, work.state)
        clear_solution(plant, solution)
        for operation in work.operations[:count]:
            option, stop = allowed_options(plant, operation, choices[row, operation])
            if stop - option > 1:
                option = cheapest_option(plant, work.state, operation)
            start, end = place(plant, work.state, option)
            commit(plant, work.state, option, start, end)
            write_option(plant, solution, option, start)
        costs[row] = cost_of_state(plant, work.state, work.completions)
