"""Insertion in a flow shop with any feature and objective, by the placement rule itself."""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Flags, Indices, Times, copy, fill
from evo.kernels.jit import routine
from evo.kernels.widening import wide
from evo.shop.model.plant import Plant
from evo.shop.model.records import NONE, Table
from evo.shop.timing.costs import cost_of_state
from evo.shop.timing.placement import State, cheapest_option, clear_state, commit, new_state, place


class ByRule(NamedTuple):
    plant: Plant
    state: State
    # The machines' state before the position that is being tried.
    machines_before: Table
    # Scratch, with an entry for each job.
    completions: Times
    stack: Times
    # [0, job] and [1, job]: whether it must come before, and after, the job that is inserted.
    is_related: Flags


def new_by_rule(plant: Plant) -> ByRule:
    jobs = len(plant.jobs)
    return ByRule(
        plant=plant,
        state=new_state(plant),
        machines_before=new_state(plant).machines,
        completions=np.zeros(jobs, np.int64),
        stack=np.zeros(jobs, np.int64),
        is_related=np.zeros((2, jobs), np.bool_),
    )


def best_insertion(space: ByRule, sequence: Indices) -> tuple[int, int]:
    plant, state, last = space.plant, space.state, len(sequence) - 1
    earliest, latest = _allowed_positions(space, sequence)
    clear_state(plant, state)
    _append_jobs(plant, state, sequence[:earliest])
    best_position, best = earliest, wide(NEVER)
    for position in range(earliest, latest + 1):
        copy(state.machines, space.machines_before)
        _append_jobs(plant, state, sequence[last:])
        _append_jobs(plant, state, sequence[position:last])
        cost = cost_of_state(plant, state, space.completions)
        if cost < best:
            best_position, best = position, cost
        copy(space.machines_before, state.machines)
        _append_jobs(plant, state, sequence[position : position + 1])
    return best_position, best


@routine
def _append_jobs(plant: Plant, state: State, jobs: Indices) -> None:
    """Each job starts afresh, so only the machines need restoring between trials."""
    for job in jobs:
        state.jobs[job].last = NONE
        plan = plant.plans[plant.jobs[job].first_plan]
        for operation in range(plan.first_operation, plan.stop_operation):
            option = plant.operations[operation].first_option
            if plant.operations[operation].stop_option > option + 1:
                option = cheapest_option(plant, state, operation)
            start, end = place(plant, state, option)
            commit(plant, state, option, start, end)


@routine
def _allowed_positions(space: ByRule, sequence: Indices) -> tuple[int, int]:
    """The last job may go behind all that it waits for, and before all that wait for it.

    Waiting is followed through the jobs that are out of the sequence too, so that they keep a
    place.
    """
    plant, stack, last = space.plant, space.stack, len(sequence) - 1
    for side in range(2):
        is_related = space.is_related[side]
        fill(is_related, False)
        stack[0], size = sequence[last], 1
        while size:
            size -= 1
            job = plant.jobs[stack[size]]
            first = job.first_later if side else job.first_earlier
            for other in plant.links[first : job.stop_later if side else job.stop_earlier]:
                if not is_related[other]:
                    is_related[other], stack[size] = True, other
                    size += 1
    earliest, latest = 0, last
    for position in range(last):
        if space.is_related[0, sequence[position]]:
            earliest = position + 1
        elif space.is_related[1, sequence[position]]:
            latest = min(latest, position)
    return earliest, max(earliest, latest)
