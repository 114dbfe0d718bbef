"""Which operations may come next: those of the chosen plans, along routes and after other jobs.

Choices are an array with an entry for each operation: the index of its option, or ANY_OPTION to
leave that to the builder, or UNUSED for the operations of a plan that the job does not follow.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Array, Indices, Times
from evo.kernels.jit import inline, routine
from evo.shop.model.plant import Plant
from evo.shop.model.records import Table, record

UNUSED, ANY_OPTION = -1, -2
# The chosen plan has the operations `first` to `stop` - 1, of which `next` - `first` are placed.
# `met` - `first` of them have come up in an order, and the job waits for `waits` other jobs.
JOB_PROGRESS = record("plan", "first", "stop", "next", "met", "waits")


class Progress(NamedTuple):
    jobs: Table  # JOB_PROGRESS
    # In each job's range, its operations in the order in which they came up.
    met: Times
    # A stack of the jobs that may have an operation to place.
    freed: Times


def new_progress(plant: Plant) -> Progress:
    jobs, operations = len(plant.jobs), len(plant.operations)
    return Progress(
        np.zeros(jobs, JOB_PROGRESS), np.zeros(operations, np.int64), np.zeros(jobs + 1, np.int64)
    )


def choices_of_plans(plant: Plant, plan_keys: Array) -> Indices:
    """Choices that give each job its plan with the lowest key, and leave the options open."""
    jobs, operations = plant.jobs, plant.operations
    job_of_plan = np.repeat(np.arange(len(jobs)), jobs["stop_plan"] - jobs["first_plan"])
    chosen = np.lexsort((plan_keys, job_of_plan))[jobs["first_plan"]]
    is_used = chosen[operations["job"]] == operations["plan"]
    return np.where(is_used, ANY_OPTION, UNUSED).astype(np.int32)


@routine
def begin_jobs(plant: Plant, progress: Progress, choices: Indices) -> int:
    """Give each job its first plan that is not UNUSED. Returns the number of operations in use."""
    count = 0
    for number in range(len(plant.jobs)):
        job, plan = plant.jobs[number], plant.jobs[number].first_plan
        while plan + 1 < job.stop_plan and choices[plant.plans[plan].first_operation] == UNUSED:
            plan += 1
        follow_plan(plant, progress, number, plan)
        progress.jobs[number].waits = job.stop_earlier - job.first_earlier
        count += progress.jobs[number].stop - progress.jobs[number].first
    return count


@inline
def follow_plan(plant: Plant, progress: Progress, job: int, plan: int) -> None:
    own = progress.jobs[job]
    own.plan, own.stop = plan, plant.plans[plan].stop_operation
    own.first = own.next = own.met = plant.plans[plan].first_operation


@inline
def advance(plant: Plant, progress: Progress, job: int, freed: int) -> int:
    """Count one operation as placed. Stack the jobs that this frees; return the stack's size."""
    progress.jobs[job].next += 1
    if progress.jobs[job].next == progress.jobs[job].stop:
        for link in range(plant.jobs[job].first_later, plant.jobs[job].stop_later):
            waiter = plant.links[link]
            progress.jobs[waiter].waits -= 1
            if not progress.jobs[waiter].waits:
                progress.freed[freed] = waiter
                freed += 1
    return freed


@routine
def make_feasible(
    plant: Plant, progress: Progress, order: Indices, choices: Indices, operations: Times
) -> int:
    """Write the operations in use in an order that can be placed, and return their number.

    On a route an entry stands for its job's next operation, and in a permutation shop a job's
    first entry stands for all. The entries of a job that waits for others are held until then.
    """
    begin_jobs(plant, progress, choices)
    count = 0
    for entry in order:
        number = plant.operations[entry].job
        job = progress.jobs[number]
        if plant.operations[entry].plan != job.plan or job.met == job.stop:
            continue
        progress.met[job.met] = entry
        job.met = job.stop if plant.permutation else job.met + 1
        progress.freed[0], freed = number, 0 if job.waits else 1
        while freed:
            freed -= 1
            number = progress.freed[freed]
            for slot in range(progress.jobs[number].next, progress.jobs[number].met):
                operations[count] = slot if plant.routed else progress.met[slot]
                count += 1
                freed = advance(plant, progress, number, freed)
    return count


@inline
def allowed_options(plant: Plant, operation: int, choice: int) -> tuple[int, int]:
    """The range of options that a choice leaves. An index counts around the operation's options."""
    first, stop = plant.operations[operation].first_option, plant.operations[operation].stop_option
    if choice < 0:
        return first, stop
    chosen = first + (choice if first + choice < stop else choice % (stop - first))
    return chosen, chosen + 1
