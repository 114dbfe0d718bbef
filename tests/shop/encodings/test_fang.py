import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evo
from evo.shop.encodings.fang import heuristics
from evo.shop.encodings.fang.encodings import EvolvingHeuristic, FixedHeuristic, JobOperation
from evo.shop.model.instance import Instance, Job, Machine, Operation
from evo.shop.problem import Problem
from tests.searches import from_times, random_schedule, sampled, search_on
from tests.shops import general_problems, problems, verified_value

HEURISTICS = heuristics.HEURISTICS[: heuristics.PAPERS_HEURISTICS]
FREE_ORDER = ("open", "job", "flow")


class Board:
    """A schedule in the making, searched one tick at a time."""

    def __init__(self, problem):
        self.shop, self.spans = problem.shop, {}
        self.jobs = [np.flatnonzero(self.shop.job == j).tolist() for j in range(problem.jobs)]

    def on_machine(self, operation):
        machine = self.shop.machine
        return [span for o, span in self.spans.items() if machine[o] == machine[operation]]

    def start(self, operation):
        job, length = self.shop.job, self.shop.length[operation]
        busy = [span for o, span in self.spans.items() if job[o] == job[operation]]
        busy += self.on_machine(operation)
        return next(t for t in range(10**6) if all(t + length <= a or b <= t for a, b in busy))

    def room_left(self, operation):
        """What remains of the gap on its machine, or None if it goes in no gap."""
        start, spans = self.start(operation), self.on_machine(operation)
        before, after = [b for _, b in spans if b <= start], [a for a, _ in spans if a > start]
        return min(after) - max(before) - self.shop.length[operation] if before and after else None

    def allowed(self, heuristic, operations):
        """The operations that a heuristic may pick: several where it breaks ties at random."""
        if heuristic.startswith("ef-"):
            operations, heuristic = least(operations, self.start), heuristic[3:]
        elif heuristic in ("sg-lpt", "lrg", "srg"):
            in_gaps = [o for o in operations if self.room_left(o) is not None]
            if in_gaps and heuristic != "sg-lpt":
                sign = -1 if heuristic == "lrg" else 1
                return least(in_gaps, lambda o: sign * self.room_left(o))
            operations, heuristic = in_gaps or operations, "lpt"
        if heuristic == "btr":
            return operations
        sign = -1 if heuristic == "lpt" else 1
        return least(operations, lambda o: sign * self.shop.length[o])[:1]


def least(operations, key):
    lowest = min(map(key, operations))
    return [o for o in operations if key(o) == lowest]


def follows_the_paper(problem, schedule, choices, job_alleles):
    """Whether each step's operation, named by an allele or a heuristic, is in its earliest gap."""
    board = Board(problem)
    for choice, allele in zip(choices, job_alleles, strict=True):
        unfinished = [job for job in board.jobs if job]
        job = unfinished[allele % len(unfinished)]
        allowed = board.allowed(choice, job) if choice in HEURISTICS else [job[choice % len(job)]]
        chosen = [o for o in allowed if board.start(o) == schedule[o]]
        if not chosen:
            return False
        board.spans[chosen[0]] = (
            schedule[chosen[0]],
            schedule[chosen[0]] + board.shop.length[chosen[0]],
        )
        job.remove(chosen[0])
    return True


PROBLEM = evo.Problem(evo.read("tai-os-5x5-1"))


def test_table_1_is_the_first_5x5_benchmark():
    assert PROBLEM.shop.length[:10].tolist() == [64, 66, 31, 85, 44, 7, 69, 68, 14, 18]


@pytest.mark.parametrize("problem", [PROBLEM, sampled("open", 4, 6, missing=True)])
def test_job_op_reads_the_circular_lists(problem):
    for genome in JobOperation().random(5, search_on(problem)):
        schedule = JobOperation().decode(genome, problem)
        assert follows_the_paper(problem, schedule, genome[::2], genome[1::2])


@pytest.mark.parametrize("heuristic", HEURISTICS)
def test_each_fixed_heuristic_follows_the_paper(heuristic):
    encoding = FixedHeuristic(heuristic=heuristic)
    for genome in encoding.random(4, search_on(PROBLEM)):
        schedule = encoding.decode(genome, PROBLEM)
        assert follows_the_paper(PROBLEM, schedule, [heuristic] * 25, genome)


def test_evolving_heuristics_are_read_modulo_their_number():
    for genome in np.random.default_rng(0).integers(40, size=(5, 50)):
        schedule = EvolvingHeuristic().decode(genome, PROBLEM)
        choices = [HEURISTICS[allele % 8] for allele in genome[::2]]
        assert follows_the_paper(PROBLEM, schedule, choices, genome[1::2])


def test_the_first_generation_holds_only_the_preferred_heuristic():
    genomes = EvolvingHeuristic(heuristic="srg").random(5, search_on(PROBLEM))
    assert {HEURISTICS[allele] for allele in genomes[:, ::2].ravel()} == {"srg"}


def test_random_ties_do_not_depend_on_the_other_genomes():
    problem, encoding = (
        from_times(np.arange(1, 26).reshape(5, 5)),
        FixedHeuristic(heuristic="ef-btr"),
    )
    genomes = encoding.random(20, search_on(problem))
    assert (encoding.costs(genomes, problem) == encoding.costs(genomes[::-1], problem)[::-1]).all()


def test_job_op_encodes_a_schedule_or_an_earlier_one():
    for seed in range(5):
        given = random_schedule(PROBLEM, seed)
        assert (
            JobOperation().decode(JobOperation().encode(given, PROBLEM), PROBLEM) <= given
        ).all()


def test_a_genome_of_the_wrong_length_is_refused():
    with pytest.raises(ValueError, match="50 genes"):
        JobOperation().decode(np.zeros(25, np.int32), PROBLEM)


ENCODINGS = st.sampled_from(
    [JobOperation(), EvolvingHeuristic(heuristic="any"), FixedHeuristic(plans="least-work")]
)


@given(general_problems(FREE_ORDER), ENCODINGS)
def test_any_genome_of_any_shop_decodes_to_a_verified_schedule(problem, encoding):
    genomes = encoding.random(2, search_on(problem))
    schedule = encoding.decode(genomes[0], problem)
    verified_value(problem, schedule)
    assert encoding.costs(genomes, problem)[0] == problem.cost(schedule)
    if isinstance(encoding, JobOperation):
        again = encoding.decode(encoding.encode(schedule, problem), problem)
        assert (again[problem.operations :] == schedule[problem.operations :]).all()


@settings(max_examples=60)
@given(problems(FREE_ORDER), st.sampled_from(HEURISTICS))
def test_the_builder_of_classic_shops_agrees_with_the_general_one(classic, heuristic):
    general = Problem(classic.instance, f"1*{classic.objective.name}")
    encoding = FixedHeuristic(heuristic=heuristic)
    [genome] = encoding.random(1, search_on(classic))
    assert (encoding.decode(genome, classic) == encoding.decode(genome, general)).all()


def test_a_gene_counts_around_the_plans_and_the_heuristic_takes_the_least_work():
    job = Job.from_plans("A", [[Operation(0, time)] for time in (7, 3, 5)])
    problem = Problem(Instance("plans", "open", (job,), (Machine("M"),)))
    genomes = np.array([[plan, 0] for plan in range(5)])
    assert FixedHeuristic().costs(genomes, problem).tolist() == [7, 3, 5, 7, 3]
    assert FixedHeuristic(plans="least-work").costs(np.array([[0]]), problem).tolist() == [3]


@pytest.mark.parametrize(("due", "starts"), [(20, [0, 5, 14]), (19, [0, 6, 0])])
def test_the_due_date_heuristic_is_lpt_until_waiting_would_make_the_job_late(due, starts):
    blocker = Job("blocker", (Operation(0, 5),))
    job = Job("A", (Operation(0, 9), Operation(1, 6)), due=due)
    problem = Problem(Instance("due", "open", (blocker, job), (Machine("M1"), Machine("M2"))))
    assert FixedHeuristic(heuristic="due-date").decode(np.zeros(3), problem).tolist() == starts
