"""The current schedule as a sequence of options, and a trial that differs from it in one part.

A search compares schedules by their energy, which is smoother than their cost: an overrun has a
price that can be paid for a while, and earlier completions count a little even where the
objective does not see them. The best schedule is still kept by its true cost.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Flags, Times, copy
from evo.kernels.jit import inline, kernel, routine
from evo.kernels.widening import flag, wide
from evo.shop.model.plant import Plant
from evo.shop.model.records import NONE, Table, record
from evo.shop.problem import Problem, Schedule
from evo.shop.timing import placement
from evo.shop.timing.costs import folded, score_state
from evo.shop.timing.general.append import feasible_order, new_workspace
from evo.shop.timing.placement import State
from evo.shop.timing.solutions import clear_solution, write_option

# `cause` is the option whose end the operation waits for longest, or NONE.
TIMED = record("position", "start", "cause")
STATUS = np.dtype(
    [
        # The lengths of the two sequences, which a change of plan can make differ.
        ("size", np.int64),
        ("trial_size", np.int64),
        ("energy", np.float64),
        ("best_cost", np.int64),
        # Moves accepted since the sequence was last sorted by start.
        ("unsorted", np.int64),
    ],
    align=True,
)
# Moves take neighbours in the sequence for neighbours in time, so it is sorted now and then.
_MOVES_BETWEEN_SORTS = 16
_LEAST_STRIDE = 24


class Prices(NamedTuple):
    """What a tick of overrun, and a tick of any job's completion, adds to the energy."""

    overrun: float
    completion: float
    # About how long a job must be late until that is as bad as being tardy at all.
    typical_length: float


class Sequence(NamedTuple):
    options: Times
    # Here the complement of an operation's number leaves its option to be chosen while timing.
    trial: Times
    status: Table  # One STATUS
    timed: Table  # TIMED, for each operation
    completions: Times
    # Row i of each table is the state after i * stride options, from which a trial is timed.
    saved: State
    stride: int
    prices: Prices
    best: Schedule
    # Scratch space.
    state: State
    trial_completions: Times
    is_carried: Flags
    carried: Times


def new_sequence(schedule: Schedule, problem: Problem, prices: Prices) -> Sequence:
    plant, work = problem.plant, problem.derived_from_plant(new_workspace)
    choices = problem.choices_of(schedule)
    used = feasible_order(plant, work, problem.order_of(schedule), choices)
    options = np.zeros(problem.operations, np.int64)
    options[: len(used)] = plant.operations["first_option"][used] + choices[used]
    # Copying a state then costs less than timing the options between two saved ones.
    stride = max(_LEAST_STRIDE, (problem.jobs + problem.machines) // 2)
    rows = 1 + problem.operations // stride
    return Sequence(
        options=options,
        trial=options.copy(),
        status=np.array([(len(used), len(used), np.inf, problem.cost(schedule), 0)], STATUS),
        timed=np.zeros(problem.operations, TIMED),
        completions=np.zeros(problem.jobs, np.int64),
        saved=State._make(np.zeros((rows, len(table)), table.dtype) for table in work.state),
        stride=stride,
        prices=prices,
        best=np.array(schedule, np.int64),
        state=work.state,
        trial_completions=work.completions,
        is_carried=np.zeros(problem.jobs, np.bool_),
        carried=np.zeros(problem.operations, np.int64),
    )


def current_schedule(sequence: Sequence, problem: Problem) -> Schedule:
    schedule = np.empty_like(sequence.best)
    _write_current(problem.plant, sequence, schedule)
    return schedule


@kernel
def _write_current(plant: Plant, sequence: Sequence, schedule: Schedule) -> None:
    _write(plant, sequence, schedule)


@routine
def _write(plant: Plant, sequence: Sequence, schedule: Schedule) -> None:
    clear_solution(plant, schedule)
    for option in sequence.options[: sequence.status[0].size]:
        write_option(plant, schedule, option, sequence.timed[plant.options[option].operation].start)


@inline
def begin(plant: Plant, sequence: Sequence) -> None:
    """Time the whole sequence, unless that is done. A kernel calls this before its first move."""
    if sequence.status[0].energy == np.inf:
        placement.clear_state(plant, _saved_state(sequence, wide(0)))
        accept(plant, sequence, wide(0), wide(0))


@routine
def time_trial(plant: Plant, sequence: Sequence, first: int, keep: bool) -> float:
    """The energy of a trial that differs from position `first` on. `keep` makes it current."""
    state, status, stride = sequence.state, sequence.status[0], sequence.stride
    row = first // stride
    placement.copy_state(_saved_state(sequence, row), state)
    for position in range(row * stride, status.trial_size):
        option = sequence.trial[position]
        if option < 0:
            option = sequence.trial[position] = placement.cheapest_option(plant, state, ~option)
        start, end = placement.place(plant, state, option)
        if keep:
            if position % stride == 0:
                placement.copy_state(state, _saved_state(sequence, position // stride))
            timed = sequence.timed[plant.options[option].operation]
            timed.position, timed.start, timed.cause = position, start, _cause(plant, state, option)
        placement.commit(plant, state, option, start, end)
    completions = sequence.completions if keep else sequence.trial_completions
    cost, overrun = score_state(plant, state, completions)
    energy = cost + sequence.prices.overrun * overrun
    for completion in completions:
        energy += sequence.prices.completion * completion
    if keep and folded(plant, cost, overrun) < status.best_cost:
        status.best_cost = folded(plant, cost, overrun)
        _write(plant, sequence, sequence.best)
    return float(energy)


@routine
def accept(plant: Plant, sequence: Sequence, first: int, stop: int) -> None:
    """Make the trial current. It differs at positions `first` to `stop` - 1."""
    status = sequence.status[0]
    copy(sequence.trial[first:stop], sequence.options[first:])
    status.size, status.unsorted = status.trial_size, status.unsorted + 1
    status.energy = time_trial(plant, sequence, first, flag(True))
    if status.unsorted >= _MOVES_BETWEEN_SORTS and not plant.permutation:
        _sort_by_start(plant, sequence)
        status.energy, status.unsorted = time_trial(plant, sequence, wide(0), flag(True)), 0


@inline
def reject(sequence: Sequence, first: int, stop: int) -> None:
    copy(sequence.options[first:stop], sequence.trial[first:])
    sequence.status[0].trial_size = sequence.status[0].size


@inline
def _saved_state(sequence: Sequence, row: int) -> State:
    return State(sequence.saved.jobs[row], sequence.saved.machines[row])


@inline
def _cause(plant: Plant, state: State, option: int) -> int:
    job = plant.jobs[plant.options[option].job]
    own = state.jobs[plant.options[option].job]
    cause, ready = own.last, own.end
    if cause == NONE:
        ready = job.release
        for link in range(job.first_earlier, job.stop_earlier):
            earlier = state.jobs[plant.links[link]]
            if earlier.end > ready:
                cause, ready = earlier.last, earlier.end
    else:
        ready += placement.transport_time(plant, cause, option)
    machine = state.machines[plant.options[option].machine]
    is_machine = machine.end + placement.changeover(plant, machine.last, option) >= ready
    return int(machine.last if is_machine and machine.last != NONE else cause)


@inline
def _sort_by_start(plant: Plant, sequence: Sequence) -> None:
    """A stable insertion sort, so every job and every machine keeps its order."""
    options, timed = sequence.options, sequence.timed
    for position in range(1, sequence.status[0].size):
        option, slot = options[position], position
        start = timed[plant.options[option].operation].start
        while slot and timed[plant.options[options[slot - 1]].operation].start > start:
            options[slot] = options[slot - 1]
            slot -= 1
        options[slot] = option
    copy(options, sequence.trial)
