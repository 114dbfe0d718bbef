"""The gap-filling builder: each operation goes in the earliest gap of its job and its machine.

A gap fits only if what follows it keeps its times, even with a new changeover and transport.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Indices, Times
from evo.kernels.jit import inline, kernel, routine
from evo.shop.model.plant import Plant
from evo.shop.model.records import NONE, Table, record
from evo.shop.timing import placement
from evo.shop.timing.costs import cost_of_state
from evo.shop.timing.general.append import Workspace, new_workspace
from evo.shop.timing.placement import changeover, machine_ready, transport_time
from evo.shop.timing.precedence import allowed_options, make_feasible
from evo.shop.timing.solutions import clear_solution, write_option

SPAN = record("option", "start", "end")
# A job's or a machine's spans are rows `first` to `stop` - 1, in order of time.
ROWS = record("first", "stop")


class Agenda(NamedTuple):
    """The busy spans of every job and machine."""

    work: Workspace
    job_rows: Table  # ROWS
    job_spans: Table  # SPAN
    machine_rows: Table  # ROWS
    machine_spans: Table  # SPAN


class Gap(NamedTuple):
    """When an option would run, and the rows that it would take among the spans."""

    option: int
    start: int
    end: int
    job_row: int
    machine_row: int


def new_agenda(plant: Plant) -> Agenda:
    return Agenda(
        work=new_workspace(plant),
        job_rows=np.zeros(len(plant.jobs), ROWS),
        job_spans=np.zeros(len(plant.operations), SPAN),
        machine_rows=np.zeros(len(plant.machines), ROWS),
        machine_spans=np.zeros(len(plant.options), SPAN),
    )


@routine
def clear_agenda(plant: Plant, agenda: Agenda) -> None:
    placement.clear_state(plant, agenda.work.state)
    for job in range(len(plant.jobs)):
        rows = agenda.job_rows[job]
        rows.first = rows.stop = plant.plans[plant.jobs[job].first_plan].first_operation
    for machine in range(len(plant.machines)):
        rows = agenda.machine_rows[machine]
        rows.first = rows.stop = plant.machines[machine].first_slot


@routine
def cheapest_gap(plant: Plant, agenda: Agenda, first: int, stop: int) -> Gap:
    """Of the earliest gaps for a range of options, the one with the lowest `greedy_price`."""
    best, lowest = Gap(first, 0, 0, 0, 0), np.inf
    for option in range(first, stop):
        gap = _earliest_gap(plant, agenda, option)
        previous, _ = _before(plant, agenda, option, gap.machine_row)
        price = placement.greedy_price(plant, previous, option, (gap.start, gap.end))
        if price < lowest:
            best, lowest = gap, price
    return best


@inline
def _earliest_gap(plant: Plant, agenda: Agenda, option: int) -> Gap:
    job, spans = plant.options[option].job, agenda.job_spans
    rows = agenda.job_rows[job]
    row = rows.stop if plant.routed else rows.first
    while True:
        if row == rows.first:
            begins = placement.may_begin(plant, agenda.work.state, job)
            arrives = placement.first_arrival(plant, option, begins)
        else:
            arrives = spans[row - 1].end + transport_time(plant, spans[row - 1].option, option)
        leaves = NEVER
        if row < rows.stop:
            leaves = spans[row].start - transport_time(plant, option, spans[row].option)
        if arrives + plant.options[option].length <= leaves:
            start, end, machine_row = _machine_gap(plant, agenda, option, arrives, leaves)
            if end <= leaves:
                return Gap(option, start, end, row, machine_row)
        row += 1


@inline
def _machine_gap(
    plant: Plant, agenda: Agenda, option: int, arrives: int, leaves: int
) -> tuple[int, int, int]:
    """The start, end and row of the first fit from `arrives` on. It gives up past `leaves`."""
    spans, length = agenda.machine_spans, plant.options[option].length
    rows = agenda.machine_rows[plant.options[option].machine]
    row = rows.stop
    while row > rows.first and spans[row - 1].start >= arrives + length:
        row -= 1
    while True:
        previous, free = _before(plant, agenda, option, row)
        if free + length > leaves:
            return NEVER, NEVER + 1, row
        if row == rows.stop or free + length <= spans[row].start:
            ready = max(arrives, machine_ready(plant, previous, free, option))
            start, end = placement.start_and_end(plant, option, ready)
            if row == rows.stop:
                return start, end, row
            next_ready = machine_ready(plant, option, end, spans[row].option)
            if end <= leaves and next_ready <= spans[row].start:
                return start, end, row
        row += 1


@inline
def _before(plant: Plant, agenda: Agenda, option: int, row: int) -> tuple[int, int]:
    """The option before a row of this option's machine, or NONE, and when the machine is free."""
    machine = plant.options[option].machine
    if row == agenda.machine_rows[machine].first:
        return NONE, plant.machines[machine].ready
    return agenda.machine_spans[row - 1].option, agenda.machine_spans[row - 1].end


@routine
def occupy(plant: Plant, agenda: Agenda, gap: Gap) -> None:
    option = plant.options[gap.option]
    job, machine = agenda.work.state.jobs[option.job], agenda.work.state.machines[option.machine]
    previous, _ = _before(plant, agenda, gap.option, gap.machine_row)
    machine.changeover += changeover(plant, previous, gap.option)
    if gap.machine_row < agenda.machine_rows[option.machine].stop:
        following = agenda.machine_spans[gap.machine_row].option
        machine.changeover += changeover(plant, gap.option, following)
        machine.changeover -= changeover(plant, previous, following)
    machine.workload += option.length
    machine.distance += placement.distance(plant, gap.option, gap.start)
    job.end = max(job.end, gap.end)
    _insert(agenda.job_spans, agenda.job_rows, option.job, gap.job_row, gap)
    _insert(agenda.machine_spans, agenda.machine_rows, option.machine, gap.machine_row, gap)


@inline
def _insert(spans: Table, rows: Table, owner: int, row: int, gap: Gap) -> None:
    for later in range(rows[owner].stop, row, -1):
        spans[later] = spans[later - 1]
    spans[row].option, spans[row].start, spans[row].end = gap.option, gap.start, gap.end
    rows[owner].stop += 1


@kernel
def fill_gaps_each(
    plant: Plant, agenda: Agenda, orders: Indices, choices: Indices, solution: Times, costs: Times
) -> None:
    work = agenda.work
    for row in range(len(orders)):
        count = make_feasible(plant, work.progress, orders[row], choices[row], work.operations)
        clear_agenda(plant, agenda)
        clear_solution(plant, solution)
        for operation in work.operations[:count]:
            first, stop = allowed_options(plant, operation, choices[row, operation])
            gap = cheapest_gap(plant, agenda, first, stop)
            occupy(plant, agenda, gap)
            write_option(plant, solution, gap.option, gap.start)
        costs[row] = cost_of_state(plant, work.state, work.completions)
