"""The gap-filling builder for classic shops: each operation goes in the earliest gap that fits."""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Indices, Times, copy
from evo.kernels.jit import inline, kernel, routine
from evo.shop.model.arrays import Shop
from evo.shop.timing.rules import cost_of, fit_window, travel

# The columns of a span. Only a job's spans have the last.
START, END, MACHINE = range(3)


class Agenda(NamedTuple):
    """The busy spans of every job and machine, each in order of time.

    Job j's spans are rows job_first[j] to job_stop[j] - 1 of `job_spans`; machines likewise.
    """

    job_spans: Times
    job_stop: Indices
    machine_spans: Times
    machine_stop: Indices
    completions: Times


def new_agenda(shop: Shop) -> Agenda:
    return Agenda(
        job_spans=np.zeros((len(shop.job), 3), np.int64),
        job_stop=shop.job_first[:-1].copy(),
        machine_spans=np.zeros((len(shop.job), 2), np.int64),
        machine_stop=shop.machine_first[:-1].copy(),
        completions=shop.release.copy(),
    )


@inline
def clear_agenda(shop: Shop, agenda: Agenda) -> None:
    copy(shop.job_first[:-1], agenda.job_stop)
    copy(shop.machine_first[:-1], agenda.machine_stop)
    copy(shop.release, agenda.completions)


@inline
def earliest_gap(shop: Shop, agenda: Agenda, operation: int) -> tuple[int, int, int]:
    """The earliest start, and the rows that the operation would take in the two span tables."""
    job, machine, length = shop.job[operation], shop.machine[operation], shop.length[operation]
    job_spans, job_stop = agenda.job_spans, agenda.job_stop[job]
    machine_spans, machine_stop = agenda.machine_spans, agenda.machine_stop[machine]
    job_row = int(job_stop if shop.routed else shop.job_first[job])
    machine_row = int(shop.machine_first[machine])
    while True:
        start, latest_end = shop.release[job], NEVER
        if job_row > shop.job_first[job]:
            origin = job_spans[job_row - 1, MACHINE]
            start = job_spans[job_row - 1, END] + travel(shop, job, origin, machine)
        if job_row < job_stop:
            destination = job_spans[job_row, MACHINE]
            latest_end = job_spans[job_row, START] - travel(shop, job, machine, destination)
        while start + length <= latest_end:
            if machine_row < machine_stop and start + length > machine_spans[machine_row, START]:
                start = max(start, machine_spans[machine_row, END])
                machine_row += 1
                continue
            # The calendar is dear, so it is asked only about a gap that is long enough.
            free, start = start, fit_window(shop, machine, start, length)
            if start == free:
                return start, job_row, machine_row
        # The job's next gap may open before machine spans that this attempt has passed.
        while (
            machine_row > shop.machine_first[machine]
            and machine_spans[machine_row - 1, END] > job_spans[job_row, END]
        ):
            machine_row -= 1
        job_row += 1


@inline
def occupy(shop: Shop, agenda: Agenda, operation: int, gap: tuple[int, int, int]) -> None:
    """Put an operation where `earliest_gap` found room."""
    start, job_row, machine_row = gap
    job, machine = shop.job[operation], shop.machine[operation]
    end = start + shop.length[operation]
    spans = agenda.job_spans
    for row in range(agenda.job_stop[job], job_row, -1):
        for column in range(3):
            spans[row, column] = spans[row - 1, column]
    spans[job_row, START], spans[job_row, END], spans[job_row, MACHINE] = start, end, machine
    spans = agenda.machine_spans
    for row in range(agenda.machine_stop[machine], machine_row, -1):
        for column in range(2):
            spans[row, column] = spans[row - 1, column]
    spans[machine_row, START], spans[machine_row, END] = start, end
    agenda.job_stop[job] += 1
    agenda.machine_stop[machine] += 1
    agenda.completions[job] = max(agenda.completions[job], end)


@routine
def build_filling_gaps(shop: Shop, agenda: Agenda, order: Indices, starts: Times) -> int:
    clear_agenda(shop, agenda)
    for operation in order:
        gap = earliest_gap(shop, agenda, operation)
        occupy(shop, agenda, operation, gap)
        starts[operation] = gap[0]
    return cost_of(shop, agenda.completions)


@kernel
def fill_gaps_each(
    shop: Shop, agenda: Agenda, orders: Indices, starts: Times, costs: Times
) -> None:
    for row in range(len(orders)):
        costs[row] = build_filling_gaps(shop, agenda, orders[row], starts)
