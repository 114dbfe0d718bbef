"""Random moves that suit any shop, on what the append builder makes a schedule from."""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Indices, Times, copy, move, swap
from evo.kernels.jit import inline, routine
from evo.kernels.random import Stream, below, uniform
from evo.shop.model.plant import Plant
from evo.shop.model.records import NONE, Table
from evo.shop.problem import Problem, Schedule
from evo.shop.timing.precedence import UNUSED, allowed_options

# The chance of one more move before the schedule is judged. Some gains need two at once.
_ANOTHER_MOVE = 0.2
# Where there is a choice, these shares of the moves take another plan, or another machine.
_PLAN_SHARE, _MACHINE_SHARE = 0.1, 0.5
# The chance that room is made for an operation on its new machine.
_MAKE_ROOM = 0.6
# Of the moves in the order, this share exchanges two jobs as wholes.
_EXCHANGE_SHARE, _EXCHANGE_SHARE_WITH_PASSING = 0.35, 0.05
# The others move one job as a whole; where jobs may pass each other, only this share does.
_SHIFT_SHARE_WITH_PASSING = 0.05
# The chance that an operation passes one more of those that it competes with.
_ONE_FURTHER = 0.4


class Arrangement(NamedTuple):
    """An order of all operations, and each one's choice as `Problem.choices_of` gives it."""

    order: Indices
    choices: Indices


def new_arrangement(problem: Problem, schedule: Schedule) -> Arrangement:
    return Arrangement(
        np.array(problem.order_of(schedule), np.int32), np.array(problem.choices_of(schedule))
    )


@inline
def copy_arrangement(source: Arrangement, target: Arrangement) -> None:
    copy(source.order, target.order)
    copy(source.choices, target.choices)


@routine
def adopt(
    plant: Plant, jobs: Table, placed: Times, trial: Arrangement, current: Arrangement
) -> None:
    """Take over a trial, in the order in which the builder has `placed` its operations."""
    copy(trial.choices, current.choices)
    count = 0
    for job in jobs:
        count += job.stop - job.first
    copy(placed[:count], current.order)
    for operation in range(len(plant.operations)):
        if trial.choices[operation] == UNUSED:
            current.order[count] = operation
            count += 1


@routine
def change(plant: Plant, stream: Stream, trial: Arrangement) -> None:
    _change_once(plant, stream, trial)
    while uniform(stream) < _ANOTHER_MOVE:
        _change_once(plant, stream, trial)


@routine
def _change_once(plant: Plant, stream: Stream, trial: Arrangement) -> None:
    place = below(stream, len(trial.order))
    operation = plant.operations[trial.order[place]]
    job, options = plant.jobs[operation.job], operation.stop_option - operation.first_option
    is_unused = trial.choices[trial.order[place]] == UNUSED
    exchange_share = _EXCHANGE_SHARE if plant.permutation else _EXCHANGE_SHARE_WITH_PASSING
    if is_unused or (job.stop_plan - job.first_plan > 1 and uniform(stream) < _PLAN_SHARE):
        _follow_random_plan(plant, stream, trial, operation.job)
    elif options > 1 and uniform(stream) < _MACHINE_SHARE:
        _take_other_machine(plant, stream, trial, place)
        if uniform(stream) < _MAKE_ROOM:
            _make_room(plant, stream, trial, place)
    elif uniform(stream) < exchange_share:
        _exchange_jobs(plant, trial.order, operation.job, below(stream, len(plant.jobs)))
    elif plant.permutation or uniform(stream) < _SHIFT_SHARE_WITH_PASSING:
        _shift_job(plant, trial.order, operation.job, below(stream, len(trial.order) + 1))
    else:
        _pass_rivals(plant, stream, trial, place)


@routine
def _take_other_machine(plant: Plant, stream: Stream, trial: Arrangement, place: int) -> None:
    """The shortest of a random number of random options, so that quick machines are favoured."""
    number = trial.order[place]
    first = plant.operations[number].first_option
    options, old = plant.operations[number].stop_option - first, trial.choices[number]
    if options == 1:
        return
    for draw in range(1 + below(stream, options)):
        other = (old + 1 + below(stream, options - 1)) % options
        chosen = first + trial.choices[number]
        if not draw or plant.options[first + other].length < plant.options[chosen].length:
            trial.choices[number] = other


@routine
def _make_room(plant: Plant, stream: Stream, trial: Arrangement, place: int) -> None:
    """On an operation's new machine, it passes others, or one of them leaves."""
    if below(stream, 2):
        _pass_rivals(plant, stream, trial, place)
        return
    machine, count = _machine_of(plant, trial, trial.order[place]), len(trial.order)
    turn = below(stream, count)
    for step in range(count):
        other = (turn + step) % count
        if other != place and _machine_of(plant, trial, trial.order[other]) == machine:
            _take_other_machine(plant, stream, trial, other)
            return


@routine
def _follow_random_plan(plant: Plant, stream: Stream, trial: Arrangement, number: int) -> None:
    """The new plan's operations get random machines, and the places of the old plan's."""
    job = plant.jobs[number]
    chosen, place = job.first_plan + below(stream, job.stop_plan - job.first_plan), 0
    first, stop = plant.plans[chosen].first_operation, plant.plans[chosen].stop_operation
    for operation in range(first, stop):
        while plant.operations[trial.order[place]].job != number:
            place += 1
        for other in range(place, len(trial.order)):
            if trial.order[other] == operation:
                swap(trial.order, place, other)
                break
        place += 1
    of_all_plans = _operations_of(plant, number)
    for operation in range(of_all_plans[0], of_all_plans[1]):
        options = plant.operations[operation].stop_option - plant.operations[operation].first_option
        trial.choices[operation] = below(stream, options) if first <= operation < stop else UNUSED


@routine
def _exchange_jobs(plant: Plant, order: Indices, one: int, other: int) -> None:
    """The k-th operations that the two jobs list change places, for every k that both have."""
    first, stop = _operations_of(plant, one)
    other_first, other_stop = _operations_of(plant, other)
    count = min(stop - first, other_stop - other_first)
    for place in range(len(order)):
        if first <= order[place] < first + count:
            order[place] += other_first - first
        elif other_first <= order[place] < other_first + count:
            order[place] -= other_first - first


@routine
def _shift_job(plant: Plant, order: Indices, job: int, target: int) -> None:
    """Gather a job's operations just before the place `target`. The others keep their order."""
    first, stop = _operations_of(plant, job)
    free = 0
    for place in range(target):
        if not first <= order[place] < stop:
            order[free] = order[place]
            free += 1
    last_free = len(order) - 1
    for place in range(len(order) - 1, target - 1, -1):
        if not first <= order[place] < stop:
            order[last_free] = order[place]
            last_free -= 1
    for operation in range(first, stop):
        order[free + operation - first] = operation


@routine
def _pass_rivals(plant: Plant, stream: Stream, trial: Arrangement, place: int) -> None:
    """An operation passes one or more that need its machine, or in an open shop its job.

    Its job's operations on the way move along with it.
    """
    order, step = trial.order, 2 * below(stream, 2) - 1
    job, machine = plant.operations[order[place]].job, _machine_of(plant, trial, order[place])
    target = place
    for other in range(place + step, len(order) if step > 0 else -1, step):
        is_own = plant.operations[order[other]].job == job
        if not plant.routed if is_own else _machine_of(plant, trial, order[other]) == machine:
            target = other
            if uniform(stream) >= _ONE_FURTHER:
                break
    if not plant.routed:
        move(order, place, target)
        return
    for other in range(target, place - step, -step):
        if plant.operations[order[other]].job == job:
            move(order, other, target)
            target -= step


@inline
def _machine_of(plant: Plant, trial: Arrangement, operation: int) -> int:
    if trial.choices[operation] == UNUSED:
        return NONE
    return int(
        plant.options[allowed_options(plant, operation, trial.choices[operation])[0]].machine
    )


@inline
def _operations_of(plant: Plant, number: int) -> tuple[int, int]:
    """The range of a job's operations, over all its plans."""
    job = plant.jobs[number]
    return plant.plans[job.first_plan].first_operation, plant.plans[
        job.stop_plan - 1
    ].stop_operation
