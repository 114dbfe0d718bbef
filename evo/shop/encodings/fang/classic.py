"""The schedule builder for classic shops and the paper's eight heuristics."""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Indices, Times, copy, move
from evo.kernels.jit import inline, kernel
from evo.kernels.random import Stream, random_bits
from evo.shop.encodings.fang.heuristics import (
    HEURISTIC_GENE,
    LPT,
    NO_GAP,
    OPERATION_GENE,
    PAPERS_HEURISTICS,
    SG_LPT,
    SPT,
    merit,
)
from evo.shop.model.arrays import Shop
from evo.shop.timing.gaps import END, START, Agenda, clear_agenda, earliest_gap, occupy
from evo.shop.timing.rules import cost_of


class Backlog(NamedTuple):
    """The unfinished jobs. Job j still has operations[first[j] : job_first[j + 1]] to tackle."""

    jobs: Indices
    operations: Indices
    first: Indices
    ties: Stream


def new_backlog(shop: Shop) -> Backlog:
    jobs = np.zeros(len(shop.release), np.int32)
    return Backlog(jobs, np.zeros_like(shop.job), jobs.copy(), np.zeros(1, np.uint64))


@inline
def _open_backlog(shop: Shop, backlog: Backlog) -> int:
    """Put every operation back, and return the number of unfinished jobs."""
    backlog.ties[0] = 0
    copy(shop.job_first[:-1], backlog.first)
    for operation in range(len(shop.job)):
        backlog.operations[operation] = operation
    unfinished = 0
    for job in range(len(shop.release)):
        if shop.job_first[job] < shop.job_first[job + 1]:
            backlog.jobs[unfinished] = job
            unfinished += 1
    return unfinished


@inline
def _tackle(shop: Shop, backlog: Backlog, unfinished: int, place: int, slot: int) -> int:
    """Strike an operation off, and its job if that was the last. Returns the jobs left."""
    job = backlog.jobs[place]
    move(backlog.operations, slot, backlog.first[job])
    backlog.first[job] += 1
    if backlog.first[job] < shop.job_first[job + 1]:
        return unfinished
    move(backlog.jobs, place, unfinished - 1)
    return unfinished - 1


@inline
def _merit(
    shop: Shop, agenda: Agenda, operation: int, heuristic: int, ties: Stream
) -> tuple[int, int]:
    length, left_over = shop.length[operation], NO_GAP
    start, _, row = earliest_gap(shop, agenda, operation)
    machine, spans = shop.machine[operation], agenda.machine_spans
    if heuristic >= SG_LPT and shop.machine_first[machine] < row < agenda.machine_stop[machine]:
        left_over = spans[row, START] - spans[row - 1, END] - length
    return merit(heuristic, length, start, left_over, 0, ties)


@inline
def _pick_by_length(shop: Shop, backlog: Backlog, first: int, stop: int, sign: int) -> int:
    """LPT and SPT need no gap, and are much quicker in a loop of their own."""
    chosen, least = first, NEVER
    for slot in range(first, stop):
        length = sign * shop.length[backlog.operations[slot]]
        if length < least:
            chosen, least = slot, length
    return chosen


@inline
def _pick(
    shop: Shop, agenda: Agenda, backlog: Backlog, first: int, stop: int, heuristic: int
) -> int:
    if heuristic <= SPT:
        return _pick_by_length(shop, backlog, first, stop, -1 if heuristic == LPT else 1)
    chosen, best = first, (NEVER, NEVER)
    for slot in range(first, stop):
        found = _merit(shop, agenda, backlog.operations[slot], heuristic, backlog.ties)
        if found < best:
            chosen, best = slot, found
    return chosen


@kernel
def decode_each(
    shop: Shop,
    agenda: Agenda,
    backlog: Backlog,
    genomes: Indices,
    choice: int,
    starts: Times,
) -> Times:
    """The cost of each genome. `starts` is left with the last one's schedule."""
    width, costs = 2 if choice < 0 else 1, np.empty(len(genomes), np.int64)
    for row in range(len(genomes)):
        clear_agenda(shop, agenda)
        unfinished = _open_backlog(shop, backlog)
        for gene in range(0, genomes.shape[1], width):
            allele, place = genomes[row, gene], genomes[row, gene + width - 1] % unfinished
            job = backlog.jobs[place]
            # Random ties depend on the genes read so far, so a genome has one fitness.
            backlog.ties[0] = random_bits(backlog.ties) + np.uint64(job)
            slot, stop = int(backlog.first[job]), shop.job_first[job + 1]
            if not shop.routed and choice == OPERATION_GENE:
                slot += allele % (stop - slot)
            elif not shop.routed:
                heuristic = allele % PAPERS_HEURISTICS if choice == HEURISTIC_GENE else choice
                slot = _pick(shop, agenda, backlog, slot, stop, heuristic)
            operation = backlog.operations[slot]
            gap = earliest_gap(shop, agenda, operation)
            occupy(shop, agenda, operation, gap)
            starts[operation] = gap[0]
            unfinished = _tackle(shop, backlog, unfinished, place, slot)
        costs[row] = cost_of(shop, agenda.completions)
    return costs


@kernel
def encode(shop: Shop, backlog: Backlog, order: Indices) -> tuple[Indices, Indices]:
    """The operation alleles and the job alleles that tackle the operations in this order."""
    operation_alleles, job_alleles = np.empty_like(order), np.empty_like(order)
    unfinished = _open_backlog(shop, backlog)
    for step, operation in enumerate(order):
        job = shop.job[operation]
        place, slot = 0, int(backlog.first[job])
        while backlog.jobs[place] != job:
            place += 1
        while backlog.operations[slot] != operation:
            slot += 1
        operation_alleles[step], job_alleles[step] = slot - backlog.first[job], place
        unfinished = _tackle(shop, backlog, unfinished, place, slot)
    return operation_alleles, job_alleles
