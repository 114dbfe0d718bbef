"""The schedule builder for any shop: section 5.1 of the paper.

The circular list holds the unfinished jobs that wait for no other. A job's first step settles its
plan, by a gene or as the plan with the least work. Under a heuristic, an operation takes its
cheapest option. A gene that names an operation names one of its options too.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Indices, Times, move
from evo.kernels.jit import inline, kernel, routine
from evo.kernels.random import Stream, random_bits
from evo.kernels.widening import wide
from evo.shop.encodings.fang.heuristics import HEURISTIC_GENE, NO_GAP, OPERATION_GENE, merit
from evo.shop.model.plant import Plant
from evo.shop.timing.costs import cost_of_state
from evo.shop.timing.general.gaps import Agenda, Gap, cheapest_gap, clear_agenda, new_agenda, occupy
from evo.shop.timing.precedence import Progress, advance, begin_jobs, choices_of_plans, follow_plan
from evo.shop.timing.solutions import clear_solution, write_option


class Layout(NamedTuple):
    """A step has `width` genes: the choice's and the plan's, if any, and the job's."""

    choice: int
    has_plan_gene: bool
    width: int
    # How many heuristics a gene chooses from.
    heuristics: int


class Backlog(NamedTuple):
    """The circular list of jobs. A job's `operations` from `next` to `stop` are left."""

    agenda: Agenda
    jobs: Times
    operations: Times
    # Each job's plan with the least work, as choices.
    usual_choices: Indices
    ties: Stream


def new_backlog(plant: Plant) -> Backlog:
    usual_choices = choices_of_plans(plant, plant.plans["least_work"])
    jobs, operations = (
        np.zeros(len(plant.jobs), np.int64),
        np.zeros(len(plant.operations), np.int64),
    )
    return Backlog(new_agenda(plant), jobs, operations, usual_choices, np.zeros(1, np.uint64))


@kernel
def decode_each(
    plant: Plant, backlog: Backlog, genomes: Indices, layout: Layout, solution: Times
) -> Times:
    """The cost of each genome. `solution` is left with the last one's."""
    agenda, work, costs = backlog.agenda, backlog.agenda.work, np.empty(len(genomes), np.int64)
    for row in range(len(genomes)):
        clear_agenda(plant, agenda)
        clear_solution(plant, solution)
        listed, gene = _open(plant, backlog, work.progress), 0
        while listed:
            job_gene = gene + layout.width - 1
            place = genomes[row, job_gene] % listed
            job = backlog.jobs[place]
            # Random ties depend on the genes read so far, so a genome has one fitness.
            backlog.ties[0] = random_bits(backlog.ties) + np.uint64(job)
            progress, given = work.progress.jobs[job], plant.jobs[job]
            if layout.has_plan_gene and progress.next == progress.first:
                plan = genomes[row, job_gene - 1] % (given.stop_plan - given.first_plan)
                follow_plan(plant, work.progress, job, given.first_plan + plan)
            slot, gap = _pick(plant, backlog, job, layout, wide(genomes[row, gene]))
            occupy(plant, agenda, gap)
            write_option(plant, solution, gap.option, gap.start)
            listed, gene = _tackle(plant, backlog, listed, place, slot), gene + layout.width
        costs[row] = cost_of_state(plant, work.state, work.completions)
    return costs


@kernel
def encode(plant: Plant, backlog: Backlog, options: Times, steps: int) -> Indices:
    """The alleles that take these options in turn: a row each for operations, plans and jobs."""
    alleles, work = np.zeros((3, steps), np.int32), backlog.agenda.work
    listed = _open(plant, backlog, work.progress)
    for step, option in enumerate(options):
        operation = plant.operations[plant.options[option].operation]
        progress = work.progress.jobs[operation.job]
        if progress.next == progress.first:
            follow_plan(plant, work.progress, operation.job, operation.plan)
        place, slot = 0, progress.next
        while backlog.jobs[place] != operation.job:
            place += 1
        while backlog.operations[slot] != plant.options[option].operation:
            slot += 1
        eligible = 1 if plant.routed else progress.stop - progress.next
        alleles[0, step] = slot - progress.next + eligible * (option - operation.first_option)
        alleles[1, step] = operation.plan - plant.jobs[operation.job].first_plan
        alleles[2, step] = place
        listed = _tackle(plant, backlog, listed, wide(place), slot)
    return alleles


@routine
def _open(plant: Plant, backlog: Backlog, progress: Progress) -> int:
    """Put every operation back, and return the number of jobs on the list."""
    backlog.ties[0] = 0
    begin_jobs(plant, progress, backlog.usual_choices)
    for operation in range(len(plant.operations)):
        backlog.operations[operation] = operation
    listed = 0
    for job in range(len(plant.jobs)):
        if plant.jobs[job].has_operations and not progress.jobs[job].waits:
            backlog.jobs[listed] = job
            listed += 1
    return listed


@routine
def _tackle(plant: Plant, backlog: Backlog, listed: int, place: int, slot: int) -> int:
    """Strike an operation off. A finished job makes way for those that waited for it."""
    job, progress = backlog.jobs[place], backlog.agenda.work.progress
    move(backlog.operations, slot, progress.jobs[job].next)
    freed = advance(plant, progress, job, wide(0))
    if progress.jobs[job].next == progress.jobs[job].stop:
        listed -= 1
        move(backlog.jobs, place, listed)
    for index in range(freed):
        backlog.jobs[listed + index] = progress.freed[index]
    return listed + freed


@inline
def _pick(plant: Plant, backlog: Backlog, job: int, layout: Layout, allele: int) -> tuple[int, Gap]:
    """The slot of the job's operation that goes next, and where it goes."""
    progress = backlog.agenda.work.progress.jobs[job]
    first, stop = progress.next, progress.next + 1 if plant.routed else progress.stop
    is_named, option_index = layout.choice == OPERATION_GENE, allele // (stop - first)
    if is_named:
        first += allele % (stop - first)
        stop = first + 1
    heuristic = allele % layout.heuristics if layout.choice == HEURISTIC_GENE else layout.choice
    latest_start = _latest_start(plant, backlog, job)
    chosen, best = (first, Gap(first, 0, 0, 0, 0)), (NEVER, NEVER)
    for slot in range(first, stop):
        operation = plant.operations[backlog.operations[slot]]
        low, high = operation.first_option, operation.stop_option
        if is_named:
            low += option_index % (high - low)
            high = low + 1
        gap = cheapest_gap(plant, backlog.agenda, low, high)
        if stop - first == 1:
            return slot, gap
        length, left_over = plant.options[gap.option].length, _left_over(plant, backlog.agenda, gap)
        found = merit(
            heuristic, length, gap.start, left_over, gap.start - latest_start, backlog.ties
        )
        if found < best:
            chosen, best = (slot, gap), found
    return chosen


@inline
def _latest_start(plant: Plant, backlog: Backlog, job: int) -> int:
    """When the job's remaining work, on its first options, must begin to be done on time."""
    progress = backlog.agenda.work.progress.jobs[job]
    latest = min(plant.jobs[job].due, plant.jobs[job].deadline)
    for operation in backlog.operations[progress.next : progress.stop]:
        latest -= plant.options[plant.operations[operation].first_option].length
    return int(latest)


@inline
def _left_over(plant: Plant, agenda: Agenda, gap: Gap) -> int:
    rows, row = agenda.machine_rows[plant.options[gap.option].machine], gap.machine_row
    if not rows.first < row < rows.stop:
        return NO_GAP
    spans = agenda.machine_spans
    return int(spans[row].start - spans[row - 1].end - (gap.end - gap.start))
