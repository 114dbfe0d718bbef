"""Random changes to the trial. Each keeps routes, plans and `after`, so no trial is infeasible.

An operation passes some rivals, perhaps on another machine; or a whole job moves, or changes its
plan. Most moves begin on the critical path of a job that adds to the cost.
"""

import math
from typing import NamedTuple

from evo.kernels.arrays import NEVER
from evo.kernels.jit import inline, routine
from evo.kernels.random import Stream, below, uniform
from evo.kernels.widening import wide
from evo.shop.improvers.local_search.general.sequence import Sequence
from evo.shop.model.plant import Plant
from evo.shop.model.records import NONE

EARLIER, LATER = -1, 1
# The chances of each kind of move. They were tuned on generated shops of 10 to 2,000 operations.
_CRITICAL = 0.7
_OTHER_PLAN = 0.15
_WHOLE_JOB = 0.1
_OTHER_OPTION = 0.45
_JOIN_FAMILY = 0.3
_SECOND_MOVE = 0.2
# The chance to pass one more rival, and how far from the first move a second one begins.
_PASS_ANOTHER = 0.5
_NEARBY = 8


class Move(NamedTuple):
    """The trial differs at positions `first` to `stop` - 1. If at none, `operation` is NONE."""

    first: int
    stop: int
    operation: int


@routine
def propose(plant: Plant, sequence: Sequence, stream: Stream) -> Move:
    size = sequence.status[0].size
    position, direction = below(stream, size), EARLIER if below(stream, 2) else LATER
    if uniform(stream) < _CRITICAL:
        position, direction = _on_critical_path(plant, sequence, stream, position, direction)
    option = plant.options[sequence.options[position]]
    has_plans = plant.jobs[option.job].stop_plan - plant.jobs[option.job].first_plan > 1
    if has_plans and uniform(stream) < _OTHER_PLAN:
        first, stop = _change_plan(plant, sequence, stream, position)
    elif not plant.permutation and uniform(stream) < _WHOLE_JOB:
        first, stop = _shift_job(plant, sequence, stream, position, direction)
    else:
        first, stop = _move_one(plant, sequence, stream, position, direction)
        while uniform(stream) < _SECOND_MOVE:
            position = min(max(0, position + below(stream, 2 * _NEARBY + 1) - _NEARBY), size - 1)
            direction = EARLIER if below(stream, 2) else LATER
            second_first, second_stop = _move_one(plant, sequence, stream, position, direction)
            first, stop = min(first, second_first), max(stop, second_stop)
    return Move(first, stop, option.operation if first < stop else NONE)


@inline
def _on_critical_path(
    plant: Plant, sequence: Sequence, stream: Stream, position: int, direction: int
) -> tuple[int, int]:
    """An operation that a costly job waits for, and the way in which it could make room."""
    job = _costly_job(plant, sequence, stream)
    last = sequence.status[0].size - 1
    while last >= 0 and plant.options[sequence.options[last]].job != job:
        last -= 1
    option, seen = sequence.options[last] if last >= 0 else NONE, 0
    while option != NONE:
        operation = plant.operations[plant.options[option].operation]
        timed = sequence.timed[plant.options[option].operation]
        can_pass = timed.cause != NONE and not (
            plant.routed and plant.options[timed.cause].job == operation.job
        )
        if can_pass or operation.stop_option - operation.first_option > 1:
            seen += 1
            if not below(stream, seen):
                position = timed.position
                if can_pass and direction == LATER:
                    position = sequence.timed[plant.options[timed.cause].operation].position
        option = timed.cause
    return position, direction


@inline
def _costly_job(plant: Plant, sequence: Sequence, stream: Stream) -> int:
    """A job drawn in proportion to what it would save by ending sooner, or NONE."""
    weights, prices = plant.weights, sequence.prices
    makespan, lateness = 0, -NEVER
    for number, completion in enumerate(sequence.completions):
        makespan = max(makespan, completion * plant.jobs[number].has_operations)
        lateness = max(lateness, completion - plant.jobs[number].due)
    chosen, total = NONE, 0.0
    for number, completion in enumerate(sequence.completions):
        job = plant.jobs[number]
        saving = job.completion_weight + prices.overrun * (completion > job.deadline)
        saving += weights.makespan * (completion == makespan)
        saving += weights.lateness * (completion - job.due == lateness)
        if completion > job.due:
            saving += job.tardiness_weight
            saving += job.tardy_weight / (prices.typical_length + completion - job.due)
        total += saving
        if saving and uniform(stream) * total < saving:
            chosen = number
    return chosen


@routine
def _move_one(
    plant: Plant, sequence: Sequence, stream: Stream, position: int, direction: int
) -> tuple[int, int]:
    """Let an operation pass some rivals, on its own machine or on another of its options."""
    trial, size = sequence.trial, sequence.status[0].size
    operation = plant.operations[plant.options[trial[position]].operation]
    others = operation.stop_option - operation.first_option - 1
    changes_option = others > 0 and uniform(stream) < _OTHER_OPTION
    if changes_option:
        other = operation.first_option + below(stream, others)
        trial[position] = other + (other >= trial[position])
    target = position
    if not changes_option or below(stream, 2):
        target = _past_rivals(plant, sequence, stream, position, direction)
    if target == position:
        return (position, position + 1) if changes_option else (size, 0)
    if plant.permutation:
        position = _end_of_job(plant, sequence, position, -direction)
        target = _end_of_job(plant, sequence, target, direction)
    _carry(plant, sequence, position, target)
    return min(position, target), max(position, target) + 1


@inline
def _past_rivals(
    plant: Plant, sequence: Sequence, stream: Stream, position: int, direction: int
) -> int:
    """The position of the last rival to pass: an operation of the machine, or of an open job."""
    moved, target = plant.options[sequence.trial[position]], position
    has_changeovers = plant.machines[moved.machine].changeover_table != NONE
    joins_family = has_changeovers and uniform(stream) < _JOIN_FAMILY
    goes_far = plant.permutation and below(stream, 2)
    pass_another = 1 - 2 / (2 + len(plant.jobs)) if goes_far else _PASS_ANOTHER
    for other in range(position + direction, _edge(sequence, direction), direction):
        rival = plant.options[sequence.trial[other]]
        if plant.routed and rival.job == moved.job:
            continue
        if rival.machine != moved.machine and rival.job != moved.job:
            continue
        if joins_family and target != position and rival.family == moved.family:
            break
        target = other
        if not joins_family and uniform(stream) > pass_another:
            break
    return target


@inline
def _edge(sequence: Sequence, direction: int) -> int:
    """The position just outside the sequence in this direction."""
    return int(sequence.status[0].size) if direction == LATER else -1


@inline
def _end_of_job(plant: Plant, sequence: Sequence, position: int, direction: int) -> int:
    """In a permutation shop a job's operations stand together, in the order of their numbers."""
    operation = plant.options[sequence.trial[position]].operation
    plan = plant.plans[plant.operations[operation].plan]
    end = plan.stop_operation - 1 if direction == LATER else plan.first_operation
    return int(position + end - operation)


@routine
def _carry(plant: Plant, sequence: Sequence, source: int, target: int) -> None:
    """Move an option past the one at `target`, along with all between that it must not pass."""
    trial, is_carried, count = sequence.trial, sequence.is_carried, 0
    direction = LATER if target > source else EARLIER
    for position in range(source, target + direction, direction):
        option = trial[position]
        if position == source or is_carried[plant.options[option].job]:
            sequence.carried[count] = option
            count += 1
            _mark_bound_jobs(plant, sequence, plant.options[option].job, direction, True)
        else:
            trial[position - direction * count] = option
    for index in range(count):
        option = trial[target - direction * (count - 1 - index)] = sequence.carried[index]
        _mark_bound_jobs(plant, sequence, plant.options[option].job, direction, False)


@inline
def _mark_bound_jobs(
    plant: Plant, sequence: Sequence, job: int, direction: int, mark: bool
) -> None:
    """Mark the jobs whose operations an operation of this job must not pass in this direction."""
    given = plant.jobs[job]
    if plant.routed:
        sequence.is_carried[job] = mark
    first = given.first_later if direction == LATER else given.first_earlier
    for link in range(first, given.stop_later if direction == LATER else given.stop_earlier):
        sequence.is_carried[plant.links[link]] = mark


@inline
def _shift_job(
    plant: Plant, sequence: Sequence, stream: Stream, position: int, direction: int
) -> tuple[int, int]:
    """Move a job's operations by a few rounds of the machines, and perhaps choose them afresh."""
    trial, size = sequence.trial, sequence.status[0].size
    job = plant.options[trial[position]].job
    abreast = min(len(plant.jobs), len(plant.machines))
    distance = 1 + int(-math.log(1 - uniform(stream)) * 2 * abreast)
    # The operation in front goes first, and each of the others stops behind the one before it.
    first, stop, limit = size, 0, _edge(sequence, direction)
    for source in range(limit - direction, _edge(sequence, -direction), -direction):
        if plant.options[trial[source]].job == job:
            target = source + direction * min(distance, abs(limit - source) - 1)
            _carry(plant, sequence, source, target)
            first, stop = min(first, source, target), max(stop, source + 1, target + 1)
            limit = target
    if below(stream, 2):
        for each in range(first, stop):
            if plant.options[trial[each]].job == job:
                trial[each] = ~plant.options[trial[each]].operation
    return first, stop


@inline
def _change_plan(
    plant: Plant, sequence: Sequence, stream: Stream, position: int
) -> tuple[int, int]:
    """Spread the operations of another plan over the positions that the job has now."""
    status, options = sequence.status[0], sequence.options
    changed = plant.operations[plant.options[options[position]].operation]
    job, old = plant.jobs[changed.job], plant.plans[changed.plan]
    other = job.first_plan + below(stream, job.stop_plan - job.first_plan - 1)
    new = plant.plans[other + (other >= changed.plan)]
    old_count = old.stop_operation - old.first_operation
    new_count = new.stop_operation - new.first_operation
    turn, is_greedy = 0 if plant.routed else below(stream, new_count), below(stream, 2)
    first, size, met, inserted = status.size, wide(0), 0, 0
    for option in options[: status.size]:
        if plant.options[option].job != changed.job:
            sequence.trial[size] = option
            size += 1
            continue
        first, met = min(first, size), met + 1
        while inserted * old_count < met * new_count:
            number = new.first_operation + (inserted + turn) % new_count
            operation = plant.operations[number]
            drawn = below(stream, operation.stop_option - operation.first_option)
            sequence.trial[size] = ~number if is_greedy else operation.first_option + drawn
            size, inserted = size + 1, inserted + 1
    status.trial_size = size
    return first, max(size, status.size)
