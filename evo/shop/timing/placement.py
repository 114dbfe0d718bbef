"""The placement rule: when an operation starts and ends, if it is the next on a machine.

This is the one definition of a shop's timing. An option is an operation on one of its machines.
The faster builders for classic shops are tested to agree with it, and the verifier stands apart.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Times, copy
from evo.kernels.jit import inline, routine
from evo.shop.model.plant import Plant
from evo.shop.model.records import NONE, Table, record
from evo.shop.timing.open_time import after_open_time, first_room, next_closure

# `last` is the option that was placed last, or NONE, and `end` is when it ends.
JOB_STATE = record("last", "end")
# A machine also adds up its operations' lengths, changeovers and distances from an earlier plan.
# It is known to stay open from `end` until `closes`, which spares most look-ups in its calendar.
MACHINE_STATE = record("last", "end", "closes", "workload", "changeover", "distance")


class State(NamedTuple):
    """Where a partial schedule ends."""

    jobs: Table  # JOB_STATE
    machines: Table  # MACHINE_STATE


def new_state(plant: Plant) -> State:
    """Room for a state. `clear_state` makes it that of an empty schedule."""
    return State(np.zeros(len(plant.jobs), JOB_STATE), np.zeros(len(plant.machines), MACHINE_STATE))


@routine
def clear_state(plant: Plant, state: State) -> None:
    for job in state.jobs:
        job.last, job.end = NONE, 0
    for number in range(len(state.machines)):
        machine, given = state.machines[number], plant.machines[number]
        machine.last, machine.end, machine.workload = NONE, given.ready, given.past_workload
        machine.changeover = machine.distance = 0
        machine.closes = 0 if plant.has_breaks else NEVER


@inline
def copy_state(source: State, target: State) -> None:
    copy(source.jobs, target.jobs)
    copy(source.machines, target.machines)


@inline
def place(plant: Plant, state: State, option: int) -> tuple[int, int]:
    """The start and the end of an option that follows all that its job and its machine hold."""
    job = state.jobs[plant.options[option].job]
    machine = state.machines[plant.options[option].machine]
    if job.last == NONE:
        arrives = first_arrival(plant, option, may_begin(plant, state, plant.options[option].job))
    else:
        arrives = job.end + transport_time(plant, job.last, option)
    given = plant.options[option]
    start = max(arrives, machine.end + changeover(plant, machine.last, option), given.not_before)
    if given.length and start + given.length <= machine.closes:
        return start, start + given.length
    return _place_around_closures(plant, machine.last, machine.end, option, arrives)


@routine
def _place_around_closures(
    plant: Plant, previous: int, free: int, option: int, arrives: int
) -> tuple[int, int]:
    return start_and_end(plant, option, max(arrives, machine_ready(plant, previous, free, option)))


@inline
def commit(plant: Plant, state: State, option: int, start: int, end: int) -> None:
    """Make an option the last of its job and of its machine."""
    job = state.jobs[plant.options[option].job]
    machine = state.machines[plant.options[option].machine]
    machine.workload += plant.options[option].length
    if plant.weights.changeover:
        machine.changeover += changeover(plant, machine.last, option)
    if plant.weights.distance:
        machine.distance += distance(plant, option, start)
    job.last = machine.last = option
    job.end = machine.end = end
    if end > machine.closes:
        machine.closes = next_closure(plant.calendars, plant.options[option].machine, end)[0]


@inline
def may_begin(plant: Plant, state: State, job: int) -> int:
    """When a job is released and the jobs that it waits for, all placed by now, are complete."""
    time = plant.jobs[job].release
    for link in range(plant.jobs[job].first_earlier, plant.jobs[job].stop_earlier):
        time = max(time, state.jobs[plant.links[link]].end)
    return int(time)


@inline
def first_arrival(plant: Plant, option: int, begins: int) -> int:
    """When a job that may begin at `begins` can be at the machine of its first operation."""
    job = plant.jobs[plant.options[option].job]
    arrives = job.located_since
    if plant.has_transport and job.location != NONE:
        arrives += plant.transport[job.transport_table, job.location, plant.options[option].machine]
    return int(max(begins, arrives))


@inline
def transport_time(plant: Plant, previous: int, option: int) -> int:
    """The least time between two consecutive options of one job."""
    if not plant.has_transport:
        return 0
    origin, destination = plant.options[previous], plant.options[option]
    table = plant.jobs[destination.job].transport_table
    return int(plant.transport[table, origin.machine, destination.machine])


@inline
def changeover(plant: Plant, previous: int, option: int) -> int:
    """The open time that a machine needs between two options. `previous` is NONE for its first."""
    machine = plant.machines[plant.options[option].machine]
    if machine.changeover_table == NONE:
        return 0
    family = machine.family if previous == NONE else plant.options[previous].family
    return int(plant.changeovers[machine.changeover_table, family, plant.options[option].family])


@inline
def machine_ready(plant: Plant, previous: int, free: int, option: int) -> int:
    """When a machine that ends `previous` at `free` has changed over for an option."""
    machine = plant.options[option].machine
    if plant.machines[machine].changeover_table == NONE:
        return free
    work = changeover(plant, previous, option)
    # Operations without length at one instant count in the order of their numbers.
    is_instant = not (plant.options[option].length or work)
    if is_instant and previous > option and not plant.options[previous].length:
        return free + 1
    if not plant.has_breaks:
        return free + work
    return after_open_time(plant.calendars, machine, free, work)


@inline
def start_and_end(plant: Plant, option: int, ready: int) -> tuple[int, int]:
    """When an option runs, if its job and its machine are both ready for it at `ready`."""
    given = plant.options[option]
    start = max(ready, given.not_before)
    if not plant.has_breaks:
        return start, start + given.length
    # A pausable operation only has to start while the machine is open.
    start = first_room(plant.calendars, given.machine, start, 1 if given.pausable else given.length)
    return start, end_of(plant, option, start)


@inline
def end_of(plant: Plant, option: int, start: int) -> int:
    given = plant.options[option]
    if given.pausable and plant.has_breaks:
        return after_open_time(plant.calendars, given.machine, start, given.length)
    return int(start + given.length)


@inline
def distance(plant: Plant, option: int, start: int) -> int:
    """How far an option at this start is from the earlier plan."""
    given = plant.options[option]
    if given.planned_start == NONE:
        return 0
    return int(abs(start - given.planned_start) + given.displacement)


@inline
def greedy_price(plant: Plant, previous: int, option: int, span: tuple[int, int]) -> float:
    """For choosing among options: the end, plus what else the option costs, in ticks of delay."""
    start, end = span
    rates = plant.rates
    price = end + rates.length * plant.options[option].length
    price += rates.changeover * changeover(plant, previous, option)
    return float(price + rates.distance * distance(plant, option, start))


@routine
def cheapest_option(plant: Plant, state: State, operation: int) -> int:
    """The option of an operation that has the lowest `greedy_price` if it is placed next."""
    given = plant.operations[operation]
    chosen, lowest = given.first_option, float(NEVER)
    for option in range(given.first_option, given.stop_option):
        previous = state.machines[plant.options[option].machine].last
        price = greedy_price(plant, previous, option, place(plant, state, option))
        if price < lowest:
            chosen, lowest = option, price
    return int(chosen)


@routine
def append_options(plant: Plant, state: State, options: Times, starts: Times) -> None:
    """Place options in turn, and write each operation's start. The order must be feasible."""
    for option in options:
        start, end = place(plant, state, option)
        commit(plant, state, option, start, end)
        starts[plant.options[option].operation] = start
