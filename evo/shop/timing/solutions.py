"""Between a solution and the sequence of its options.

A solution holds each operation's start. In a shop with options or plans it goes on with each
operation's index among its listed options, or UNUSED. A sequence holds the options in use, in an
order in which they can be placed.
"""

import numpy as np

from evo.kernels.arrays import Indices, Times, fill
from evo.kernels.jit import inline, kernel, routine
from evo.shop.model.plant import Plant
from evo.shop.timing.costs import score_state
from evo.shop.timing.placement import State, clear_state, commit, end_of
from evo.shop.timing.precedence import UNUSED


@routine
def clear_solution(plant: Plant, solution: Times) -> None:
    fill(solution[: len(plant.operations)], 0)
    fill(solution[len(plant.operations) :], UNUSED)


@inline
def write_option(plant: Plant, solution: Times, option: int, start: int) -> None:
    operation = plant.options[option].operation
    solution[operation] = start
    if len(solution) > len(plant.operations):
        solution[len(plant.operations) + operation] = plant.options[option].listed


def choices_in(plant: Plant, solution: Times) -> Indices:
    """Each operation's index among its options in the plant, or UNUSED."""
    count, operations = len(plant.operations), plant.operations
    choices = (solution[count:] if len(solution) > count else np.zeros(count)).astype(np.int32)
    if plant.weights.distance:
        planned = plant.options["planned_start"][operations["first_option"]]
        has_waited = (choices != UNUSED) & (planned >= 0) & (solution[:count] >= planned)
        twins = (operations["stop_option"] - operations["first_option"]) // 2
        choices[has_waited] += twins[has_waited].astype(np.int32)
    return choices


def options_by_start(plant: Plant, solution: Times) -> Times:
    """The options in use. Those without length go before others that start at the same instant."""
    choices = choices_in(plant, solution)
    used = np.flatnonzero(choices != UNUSED)
    options: Times = plant.operations["first_option"][used] + choices[used]
    keys = 2 * solution[used] + (plant.options["length"][options] > 0)
    return options[np.argsort(keys, kind="stable")]


@kernel
def score_as_timed(
    plant: Plant, state: State, options: Times, solution: Times, completions: Times
) -> tuple[int, int]:
    """The cost and the overrun of a solution as it stands, from its `options_by_start`."""
    clear_state(plant, state)
    for option in options:
        start = solution[plant.options[option].operation]
        commit(plant, state, option, start, end_of(plant, option, start))
    return score_state(plant, state, completions)
