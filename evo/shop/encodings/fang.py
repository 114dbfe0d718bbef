"""The three chromosomes of Fang, Ross and Corne (1994).

Each step names a job in the circular list of unfinished jobs. A gene or a heuristic picks one of
that job's operations, which goes in the earliest gap that fits. Alleles are read modulo their
range, because swap mutation exchanges genes of different kinds.
"""

from abc import abstractmethod
from typing import ClassVar, Literal, NamedTuple, get_args

import numpy as np

from evo.kernels.arrays import NEVER, Array, Indices, Times, copy, move
from evo.kernels.jit import inline, kernel
from evo.kernels.random import Stream, below, random_bits
from evo.shop.model.arrays import Shop
from evo.shop.parts import Encoding, Genome, Genomes, Search, parameter, require_free_machine_orders
from evo.shop.problem import Problem, Schedule
from evo.shop.timing.gaps import (
    END,
    START,
    Agenda,
    clear_agenda,
    earliest_gap,
    new_agenda,
    occupy,
)
from evo.shop.timing.rules import cost_of

Heuristic = Literal["lpt", "spt", "ef-lpt", "ef-spt", "ef-btr", "sg-lpt", "lrg", "srg"]
HEURISTICS: tuple[Heuristic, ...] = get_args(Heuristic)
LPT, SPT, EF_LPT, EF_SPT, EF_BTR, SG_LPT, LRG, SRG = range(len(HEURISTICS))
# In place of a heuristic: the gene before each job gene names the operation, or the heuristic.
OPERATION_GENE, HEURISTIC_GENE = -1, -2


class _JobList(Encoding):
    genome: ClassVar[Genome] = "integers"

    @property
    @abstractmethod
    def _choice(self) -> int:
        """How a job's operation is chosen."""

    def check(self, problem: Problem) -> None:
        require_free_machine_orders(problem)

    def decode(self, genome: Array, problem: Problem) -> Schedule:
        return self._build(genome[np.newaxis], problem)[0]

    def costs(self, genomes: Genomes, problem: Problem) -> Times:
        return self._build(genomes, problem)[1]

    def _build(self, genomes: Genomes, problem: Problem) -> tuple[Schedule, Times]:
        length = problem.operations * (2 if self._choice < 0 else 1)
        if genomes.shape[1] != length:
            raise ValueError(f"a genome must have {length} genes")
        genomes = np.ascontiguousarray(genomes, np.int32)
        starts, costs = np.empty(problem.operations, np.int64), np.empty(len(genomes), np.int64)
        scratch = problem.derived(new_agenda), problem.derived(_new_backlog)
        _decode_each(problem.shop, *scratch, genomes, self._choice, starts, costs)
        return starts, costs


class JobOperation(_JobList):
    """Pairs of genes name an operation and its job: JOB+OP (Fang, Ross and Corne 1994)."""

    @property
    def _choice(self) -> int:
        return OPERATION_GENE

    def random(self, count: int, search: Search) -> Genomes:
        jobs = _random_jobs(count, search)
        longest_job = np.diff(search.problem.shop.job_first).max()
        return _interleave(search.rng.integers(longest_job, size=jobs.shape), jobs)

    def encode(self, schedule: Schedule, problem: Problem) -> Array:
        return _interleave(*_alleles_of(schedule, problem))


class FixedHeuristic(_JobList):
    """Genes name jobs, and one heuristic picks the operations (Fang, Ross and Corne 1994)."""

    heuristic: Heuristic = parameter("lpt", "Picks an operation of the job that a gene names.")

    @property
    def _choice(self) -> int:
        return HEURISTICS.index(self.heuristic)

    def random(self, count: int, search: Search) -> Genomes:
        return _random_jobs(count, search)

    def encode(self, schedule: Schedule, problem: Problem) -> Array:
        return _alleles_of(schedule, problem)[1]


class EvolvingHeuristic(_JobList):
    """Pairs of genes name a heuristic and a job (Fang, Ross and Corne 1994)."""

    heuristic: Literal[Heuristic, "any"] = parameter(
        "lpt", "The heuristic of every gene in the first generation; 'any' draws them at random."
    )

    @property
    def _choice(self) -> int:
        return HEURISTIC_GENE

    def random(self, count: int, search: Search) -> Genomes:
        jobs = _random_jobs(count, search)
        if self.heuristic == "any":
            return _interleave(search.rng.integers(len(HEURISTICS), size=jobs.shape), jobs)
        return _interleave(np.full_like(jobs, HEURISTICS.index(self.heuristic)), jobs)

    def encode(self, schedule: Schedule, problem: Problem) -> Array:
        # Jobs come in order of start, which the earliest-first heuristics follow most closely.
        jobs = _alleles_of(schedule, problem)[1]
        return _interleave(np.full_like(jobs, EF_LPT if problem.shop.is_makespan else EF_SPT), jobs)


def _random_jobs(count: int, search: Search) -> Genomes:
    problem = search.problem
    return search.rng.integers(problem.jobs, size=(count, problem.operations), dtype=np.int32)


def _interleave(choices: Array, jobs: Array) -> Genomes:
    return (
        np.stack((choices, jobs), axis=-1)
        .reshape(*jobs.shape[:-1], 2 * jobs.shape[-1])
        .astype(np.int32)
    )


def _alleles_of(schedule: Schedule, problem: Problem) -> tuple[Indices, Indices]:
    return _encode(problem.shop, problem.derived(_new_backlog), problem.order_of(schedule))


class Backlog(NamedTuple):
    """The unfinished jobs. Job j still has operations[first[j] : job_first[j + 1]] to tackle."""

    jobs: Indices
    operations: Indices
    first: Indices
    ties: Stream


def _new_backlog(shop: Shop) -> Backlog:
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
def _tackle(shop: Shop, backlog: Backlog, unfinished: int, seat: int, slot: int) -> int:
    """Strike an operation off, and its job if that was the last. Returns the jobs left."""
    job = backlog.jobs[seat]
    move(backlog.operations, slot, backlog.first[job])
    backlog.first[job] += 1
    if backlog.first[job] < shop.job_first[job + 1]:
        return unfinished
    move(backlog.jobs, seat, unfinished - 1)
    return unfinished - 1


@inline
def _merit(
    shop: Shop, agenda: Agenda, operation: int, heuristic: int, ties: Stream
) -> tuple[int, int]:
    """A heuristic picks the operation for which this pair is least."""
    length = shop.length[operation]
    if heuristic <= SPT:
        return 0, -length if heuristic == LPT else length
    start, _, row = earliest_gap(shop, agenda, operation)
    if heuristic == EF_LPT:
        return start, -length
    if heuristic == EF_SPT:
        return start, length
    if heuristic == EF_BTR:
        return start, below(ties, 2**30)
    machine = shop.machine[operation]
    if not shop.machine_first[machine] < row < agenda.machine_stop[machine]:
        return NEVER, -length
    if heuristic == SG_LPT:
        return 0, -length
    left_over = agenda.machine_spans[row, START] - agenda.machine_spans[row - 1, END] - length
    return -left_over if heuristic == LRG else left_over, below(ties, 2**30)


@inline
def _pick(
    shop: Shop, agenda: Agenda, backlog: Backlog, first: int, stop: int, heuristic: int
) -> int:
    chosen, best = first, (NEVER, NEVER)
    for slot in range(first, stop):
        merit = _merit(shop, agenda, backlog.operations[slot], heuristic, backlog.ties)
        if merit < best:
            chosen, best = slot, merit
    return chosen


@kernel
def _decode_each(
    shop: Shop,
    agenda: Agenda,
    backlog: Backlog,
    genomes: Indices,
    choice: int,
    starts: Times,
    costs: Times,
) -> None:
    width = 2 if choice < 0 else 1
    for row in range(len(genomes)):
        clear_agenda(shop, agenda)
        unfinished = _open_backlog(shop, backlog)
        for gene in range(0, genomes.shape[1], width):
            allele, seat = genomes[row, gene], genomes[row, gene + width - 1] % unfinished
            job = backlog.jobs[seat]
            # Random ties depend on the genes read so far, so a genome has one fitness.
            backlog.ties[0] = random_bits(backlog.ties) + np.uint64(job)
            slot, stop = int(backlog.first[job]), shop.job_first[job + 1]
            if not shop.routed and choice == OPERATION_GENE:
                slot += allele % (stop - slot)
            elif not shop.routed:
                heuristic = allele % len(HEURISTICS) if choice == HEURISTIC_GENE else choice
                slot = _pick(shop, agenda, backlog, slot, stop, heuristic)
            operation = backlog.operations[slot]
            gap = earliest_gap(shop, agenda, operation)
            occupy(shop, agenda, operation, gap)
            starts[operation] = gap[0]
            unfinished = _tackle(shop, backlog, unfinished, seat, slot)
        costs[row] = cost_of(shop, agenda.completions)


@kernel
def _encode(shop: Shop, backlog: Backlog, order: Indices) -> tuple[Indices, Indices]:
    """The operation alleles and the job alleles that tackle the operations in this order."""
    operation_alleles, job_alleles = np.empty_like(order), np.empty_like(order)
    unfinished = _open_backlog(shop, backlog)
    for step, operation in enumerate(order):
        job = shop.job[operation]
        seat, slot = 0, int(backlog.first[job])
        while backlog.jobs[seat] != job:
            seat += 1
        while backlog.operations[slot] != operation:
            slot += 1
        operation_alleles[step], job_alleles[step] = slot - backlog.first[job], seat
        unfinished = _tackle(shop, backlog, unfinished, seat, slot)
    return operation_alleles, job_alleles
