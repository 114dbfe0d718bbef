"""The three chromosomes.

Each step names a job in the circular list of unfinished jobs. A gene or a heuristic picks one of
that job's operations, which goes in the earliest gap that fits. Alleles are read modulo their
range, because swap mutation exchanges genes of different kinds.
"""

from abc import abstractmethod
from typing import ClassVar, Literal

import numpy as np

from evo.kernels.arrays import Array, Times
from evo.shop.encodings.fang import classic, general
from evo.shop.encodings.fang.general import Layout
from evo.shop.encodings.fang.heuristics import (
    DUE_DATE,
    EF_LPT,
    EF_SPT,
    HEURISTIC_GENE,
    HEURISTICS,
    OPERATION_GENE,
    PAPERS_HEURISTICS,
    Heuristic,
)
from evo.shop.parts import (
    ANY_FEATURE,
    Encoding,
    Genome,
    Genomes,
    Search,
    parameter,
    require_free_machine_orders,
)
from evo.shop.problem import Problem, Schedule
from evo.shop.timing.gaps import new_agenda
from evo.shop.timing.general.append import feasible_order

# Alleles drawn below this are nearly even modulo any number of plans or options.
_WIDE_RANGE = 2**20


class _JobList(Encoding):
    features = ANY_FEATURE
    genome: ClassVar[Genome] = "integers"
    plans: Literal["gene", "least-work"] = parameter(
        "gene", "What picks a job's plan: one more gene in each step, or a heuristic."
    )

    @property
    @abstractmethod
    def _choice(self) -> int:
        """How a job's operation is chosen: by a heuristic, OPERATION_GENE or HEURISTIC_GENE."""

    def _random_choices(self, shape: tuple[int, ...], search: Search) -> Array | None:
        """The alleles that choose operations, if the chromosome has such genes."""
        return None

    def _choices_like(self, operations: Array, problem: Problem) -> Array | None:
        """Those that come closest to taking the operations that these alleles name."""
        return None

    def _heuristic_count(self, problem: Problem) -> int:
        return PAPERS_HEURISTICS

    def check(self, problem: Problem) -> None:
        require_free_machine_orders(problem)

    def random(self, count: int, search: Search) -> Genomes:
        problem, rng = search.problem, search.rng
        jobs = rng.integers(problem.jobs, size=(count, _steps(problem)), dtype=np.int32)
        choices, plans = self._random_choices(jobs.shape, search), None
        if self._layout(problem).has_plan_gene:
            plans = rng.integers(_WIDE_RANGE, size=jobs.shape)
        return _interleaved(choices, plans, jobs)

    def encode(self, schedule: Schedule, problem: Problem) -> Array:
        order, plans = problem.order_of(schedule), None
        if problem.is_classic:
            backlog = problem.derived(classic.new_backlog)
            operations, jobs = classic.encode(problem.shop, backlog, order)
        else:
            plant, choices = problem.plant, problem.choices_of(schedule)
            any_backlog = problem.derived_from_plant(general.new_backlog)
            used = feasible_order(plant, any_backlog.agenda.work, order, choices)
            options = plant.operations["first_option"][used] + choices[used]
            operations, plans, jobs = general.encode(plant, any_backlog, options, _steps(problem))
        plans = plans if self._layout(problem).has_plan_gene else None
        return _interleaved(self._choices_like(operations, problem), plans, jobs)

    def decode(self, genome: Array, problem: Problem) -> Schedule:
        return self._build(genome[np.newaxis], problem)[0]

    def costs(self, genomes: Genomes, problem: Problem) -> Times:
        return self._build(genomes, problem)[1]

    def _layout(self, problem: Problem) -> Layout:
        has_plan_gene = self.plans == "gene" and "plans" in problem.features
        width = 1 + has_plan_gene + (self._choice in (OPERATION_GENE, HEURISTIC_GENE))
        return Layout(self._choice, has_plan_gene, width, self._heuristic_count(problem))

    def _build(self, genomes: Genomes, problem: Problem) -> tuple[Schedule, Times]:
        layout = self._layout(problem)
        if genomes.shape[1] != layout.width * _steps(problem):
            raise ValueError(f"a genome must have {layout.width * _steps(problem)} genes")
        genomes = np.ascontiguousarray(genomes, np.int32)
        schedule = np.empty(problem.solution_size, np.int64)
        if problem.is_classic and layout.choice != DUE_DATE and layout.heuristics <= DUE_DATE:
            scratch = problem.derived(new_agenda), problem.derived(classic.new_backlog)
            costs = classic.decode_each(problem.shop, *scratch, genomes, layout.choice, schedule)
        else:
            backlog = problem.derived_from_plant(general.new_backlog)
            costs = general.decode_each(problem.plant, backlog, genomes, layout, schedule)
        return schedule, costs


class JobOperation(_JobList):
    """Pairs of genes name an operation and its job: JOB+OP (Fang, Ross and Corne 1994)."""

    @property
    def _choice(self) -> int:
        return OPERATION_GENE

    def _random_choices(self, shape: tuple[int, ...], search: Search) -> Array:
        longest_job = np.diff(search.problem.shop.job_first).max()
        return search.rng.integers(
            longest_job if search.problem.is_classic else _WIDE_RANGE, size=shape
        )

    def _choices_like(self, operations: Array, problem: Problem) -> Array:
        return operations


class FixedHeuristic(_JobList):
    """Genes name jobs, and one heuristic picks the operations (Fang, Ross and Corne 1994)."""

    heuristic: Heuristic = parameter("lpt", "Picks an operation of the job that a gene names.")

    @property
    def _choice(self) -> int:
        return HEURISTICS.index(self.heuristic)


class EvolvingHeuristic(_JobList):
    """Pairs of genes name a heuristic and a job (Fang, Ross and Corne 1994).

    The due-date heuristic joins the paper's eight if the first generation starts with it, or if
    the shop is not a classic one and has due dates or deadlines.
    """

    heuristic: Literal[Heuristic, "any"] = parameter(
        "lpt", "The heuristic of every gene in the first generation; 'any' draws them at random."
    )

    @property
    def _choice(self) -> int:
        return HEURISTIC_GENE

    def _heuristic_count(self, problem: Problem) -> int:
        has_dates = not problem.is_classic and any(
            job.due is not None or job.deadline is not None for job in problem.instance.jobs
        )
        return len(HEURISTICS) if has_dates or self.heuristic == "due-date" else PAPERS_HEURISTICS

    def _random_choices(self, shape: tuple[int, ...], search: Search) -> Array:
        if self.heuristic == "any":
            return search.rng.integers(self._heuristic_count(search.problem), size=shape)
        return np.full(shape, HEURISTICS.index(self.heuristic))

    def _choices_like(self, operations: Array, problem: Problem) -> Array:
        # Jobs come in order of start, which the earliest-first heuristics follow most closely.
        return np.full_like(operations, EF_LPT if problem.shop.is_makespan else EF_SPT)


def _steps(problem: Problem) -> int:
    """The most operations that a schedule can have."""
    if "plans" not in problem.features:
        return problem.operations
    return sum(max(map(len, job.plans)) for job in problem.instance.jobs)


def _interleaved(*kinds: Array | None) -> Genomes:
    """Step by step, one gene of each kind that is present."""
    steps = np.stack([alleles for alleles in kinds if alleles is not None], axis=-1)
    return steps.reshape(*steps.shape[:-2], steps.shape[-2] * steps.shape[-1]).astype(np.int32)
