"""The budget and the archive as a part sees them."""

import math
import time

import numpy as np
import pytest

from evo.algorithms.genetic import Genetic
from evo.core.archive import Best
from evo.core.individuals import Individuals
from evo.core.protocols import Encoding
from evo.core.stop import Stop
from evo.errors import PartFailure
from evo.operators.evaluation import evaluate_genomes
from tests.points import Numbers, column, model_of
from tests.searches import search_on

WORST = Numbers.worst_cost


class Plain(Encoding):
    genome = "integers"
    # By so much, its own costs are wrong.
    error: int = 0

    def random(self, count, search):
        return search.problem.random_solutions(count, search.rng)

    def decode(self, genome, problem):
        return genome

    encode = decode

    def costs(self, genomes, problem):
        return genomes[:, 0] + self.error


def archive_of(cost, label):
    return Best.empty(WORST).with_solutions(column(label), np.array([cost]))


@pytest.mark.parametrize("is_encoded", [False, True])
@pytest.mark.parametrize(("spent", "scored"), [(0, 4), (6, 4), (8, 2), (10, 0), (12, 0)])
def test_only_the_rows_that_the_budget_allows_are_scored(is_encoded, spent, scored):
    search, numbers = search_on(Numbers(), evaluations=spent, allowance=10), [7, 5, 8, 1]
    rows = column(*numbers)
    costs = evaluate_genomes(Plain(), rows, search) if is_encoded else search.evaluate(rows)
    assert costs.tolist() == numbers[:scored] + [WORST] * (4 - scored)
    assert search.evaluations == spent + scored
    assert search.best_cost == min(costs) == (search.best[0] if scored else WORST)
    assert search.should_stop() == (spent + scored >= 10)


def test_an_encodings_costs_are_checked_for_a_record_and_in_an_audit():
    search = search_on(Numbers(), archive=archive_of(5, 5))
    assert evaluate_genomes(Plain(error=1), column(4, 9), search).tolist() == [5, 10]
    for genomes, audit in ((column(3, 9), False), (column(8, 9), True)):
        with pytest.raises(PartFailure, match="correct its method"):
            evaluate_genomes(Plain(error=1), genomes, search, audit=audit)


@pytest.mark.parametrize(
    ("fields", "stops", "is_cut_short"),
    [
        ({"target": 4, "bound": 4}, False, False),
        ({"target": 5, "bound": 0}, True, False),
        ({"target": 0, "bound": 5}, True, False),
        ({"deadline": -math.inf}, True, True),
        ({"interrupted": lambda: True}, True, True),
    ],
)
def test_only_the_clock_and_a_signal_cut_a_search_short(fields, stops, is_cut_short):
    search = search_on(Numbers(), **fields)
    search.offer(np.array([5]))
    assert (search.should_stop(), search.cut_short) == (stops, is_cut_short)
    search.deadline, search.interrupted = math.inf, bool
    assert search.should_stop() == stops


def test_a_new_search_stands_at_the_start_and_keeps_its_strongest_proof():
    search = search_on(Numbers())
    assert (search.island, search.islands, search.generation, search.progress) == (0, 1, 0, 0)
    for bound in (3, 7, 5):
        search.prove(bound)
    assert search.bound == 7


@pytest.mark.parametrize(
    ("steps_each", "fields", "sizes"),
    [
        (0, {}, [7]),
        (1e6, {}, [3, 3, 1]),
        (1e9, {}, [1] * 7),
        (1e6, {"allowance": 5}, [3, 2]),
        (1e6, {"allowance": 0}, [1]),
        (1e6, {"interrupted": lambda: True}, [3]),
    ],
)
def test_batches_cover_the_work_in_order_until_the_search_stops(steps_each, fields, sizes):
    search, batches = search_on(Numbers(), **fields), []
    for batch in search.batches(7, steps_each):
        search.evaluations += len(batch)
        batches.append(batch)
    assert [len(batch) for batch in batches] == sizes
    assert [row for batch in batches for row in batch] == list(range(sum(sizes)))


@pytest.mark.parametrize(
    ("other", "target", "winner"), [(4, 0, 2), (5, 0, 1), (6, 0, 1), (4, 5, 1), (4, 4, 2)]
)
def test_of_equal_solutions_and_of_those_at_the_target_the_first_stays(other, target, winner):
    [member] = archive_of(5, 1).merged(archive_of(other, 2), target).members
    assert member.solution == [winner]


def test_an_empty_archive_takes_even_the_worst_solution():
    assert len(Best.empty(WORST).merged(archive_of(WORST, 1), target=WORST).members) == 1


def test_means_leave_out_the_unscored_and_distances_add_up_differences():
    problem = Numbers()
    assert problem.mean_cost(np.array([1, WORST, 4])) == 2.5
    assert problem.mean_cost(np.array([WORST])) == WORST
    points = np.array([[0, 1], [3, -1], [0, 2]])
    assert problem.distances(points).tolist() == [[0, 5, 1], [5, 0, 6], [1, 6, 0]]


def test_step_sizes_stay_with_their_genomes():
    def individuals(*numbers):
        return Individuals(column(*numbers), np.array(numbers), column(*numbers))

    joined = individuals(1, 2) + individuals(3, 4)
    joined[np.array([0, 3])] = joined[np.array([False, True, True, False])]
    assert [each.ravel().tolist() for each in joined.arrays().values()] == [[2, 2, 3, 3]] * 3
    assert (joined + Individuals(column(5), np.array([5]))).strategies is None


@pytest.mark.parametrize("islands", [1, 3, 4, 11])
def test_the_islands_shares_are_even_and_add_up_to_the_budget(islands):
    shares = [Stop(evaluations=10).allowance(island, islands) for island in range(islands)]
    assert shares == [len(each) for each in np.array_split(range(10), islands)]


@pytest.mark.parametrize(
    ("stop", "progress"),
    [
        (Stop(generations=1000, time_limit=8), 0.25),
        (Stop(generations=5000, evaluations=9), 0.1),
        (Stop(evaluations=9, time_limit=8), 0.1),
        (Stop(generations=100), 1),
        (Stop(time_limit=8), 0.75),
        (Stop(time_limit=2), 1),
        (Stop(stagnation=5), 50 / 200),
    ],
)
def test_progress_is_that_of_the_nearest_count_or_else_of_the_clock(stop, progress):
    assert stop.progress(generation=250, spent_share=0.1, seconds=6) == progress


def test_a_signal_stops_the_calls_of_a_function_within_a_batch():
    def function(x):
        # The search is asked only every so often, so a call must take some time.
        time.sleep(0.005)
        calls.append(x)
        return 1.0

    calls = []
    search = search_on(model_of({}, function).problem, interrupted=lambda: len(calls) >= 3)
    costs = search.evaluate(np.zeros((500, 3)))
    assert search.cut_short and np.isfinite(costs).sum() == search.evaluations == len(calls) < 500


def test_a_signal_stops_the_scoring_of_large_genomes_early():
    problem = Numbers()
    problem.size = 100_000
    search = search_on(problem, interrupted=lambda: True)
    assert 0 < np.sum(evaluate_genomes(Plain(), column(*range(50)), search) < WORST) < 50


def test_the_first_population_is_audited_even_if_it_holds_no_record():
    algorithm = Genetic(encoding=Plain(error=1))
    with pytest.raises(PartFailure, match="correct its method"):
        algorithm.start(search_on(Numbers(), archive=archive_of(-1, -1)))
