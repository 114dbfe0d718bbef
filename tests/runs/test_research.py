"""What researchers reach for: budgets, own objectives and algorithms, callbacks, saved results."""

from itertools import permutations

import numpy as np
import pytest

import evo

SHOP = "tai-os-7x7-1"


def solve(instance=SHOP, **options):
    return evo.solve(instance, **{"algorithm": "ga", "seed": 1, "tracking": False} | options)


@pytest.mark.parametrize("preset", ["ga", "de", "l-shade", "fang-fixed", "dispatch"])
@pytest.mark.parametrize("islands", [1, 3])
def test_a_budget_of_evaluations_is_met_over_all_islands(preset, islands):
    result = solve(algorithm=preset, evaluations=1234, islands=islands, executor="local")
    assert (result.evaluations, result.stopped_by) == (1234, "evaluations")


def spread(schedule, problem):
    return np.ptp(problem.completions(schedule)) / 4 - 1000


@pytest.mark.parametrize("preset", ["auto", "ga", "de", "fang-fixed", "rank-ga", "dispatch"])
def test_an_own_objective_is_minimised_and_never_called_beyond_the_budget(preset):
    values = []

    def counted(schedule, problem):
        values.append(spread(schedule, problem))
        return values[-1]

    result = solve(algorithm=preset, objective=counted, evaluations=700)
    assert (len(values), result.evaluations, result.value) == (700, 700, min(values))
    ends = result.to_dataframe().groupby("job").end.max()
    assert result.value == (ends.max() - ends.min()) / 4 - 1000
    assert (result.objective, result.lower_bound, result.status) == ("counted", None, "feasible")


def test_auto_reaches_the_optimum_of_an_own_objective():
    shop = evo.Instance.from_times([[3, 9], [7, 2], [4, 4]])
    problem = evo.Problem(shop)

    def squares(schedule, problem):
        return (problem.completions(schedule) ** 2).sum()

    best = min(squares(problem.build(np.array(each)), problem) for each in permutations(range(6)))
    assert solve(shop, algorithm="auto", objective=squares, evaluations=2000).value == best


def test_an_own_objective_in_a_file_resumes_and_refuses_compiled_searches(folder):
    (folder / "mine.py").write_text("def f(schedule, problem):\n    return schedule.sum()\n")
    solve(objective="mine.py:f", generations=2, output="run")
    whole = solve(objective="mine.py:f", generations=5)
    assert evo.resume("run", generations=5).operations == whole.operations
    with pytest.raises(evo.Unsuitable, match="cannot call an objective of your own"):
        solve(objective="mine.py:f", algorithm="tabu")


class KeepTheBest(evo.Algorithm):
    draws: int = evo.parameter(5, "Random solutions in a generation.")

    def start(self, search):
        solutions = search.problem.random_solutions(self.draws, search.rng)
        return {"solutions": solutions, "costs": search.evaluate(solutions)}

    def step(self, state, search):
        return min(state, self.start(search), key=lambda each: each["costs"].min())


@pytest.mark.parametrize("algorithm", [KeepTheBest, KeepTheBest(draws=7)])
def test_an_own_algorithm_runs_on_islands_in_both_domains(algorithm):
    options = {"algorithm": algorithm, "islands": 2, "executor": "local", "generations": 9}
    on_shop = solve(**options)
    on_function = evo.minimize(np.sum, evo.Reals(0, 1, 3), tracking=False, **options)
    for result in (on_shop, on_function):
        assert result.evaluations // (2 * 10) == algorithm.draws
        assert result.value == result.population.values.min()


@pytest.mark.parametrize("placement", [{}, {"islands": 3, "executor": "threads"}])
def test_a_callback_sees_each_generation_changes_nothing_and_can_end_the_run(placement):
    seen = []
    whole = solve(generations=12, **placement)
    ended = solve(on_generation=lambda now: seen.append(now) or now.generation == 12, **placement)
    assert ended.stopped_by == "callback"
    columns = ["generation", "evaluations", "best", "mean"]
    assert [tuple(each[:4]) for each in seen] == list(ended.history[columns].itertuples(False))
    assert [each.generation for each in seen] == list(range(13))
    assert (seen[-1].best, seen[-1].evaluations) == (ended.value, ended.evaluations)
    assert seen[-1].mean == pytest.approx(ended.population.values.mean())
    assert solve(generations=12, on_generation=lambda _: None, **placement).operations == (
        whole.operations
    )


def test_a_callback_may_name_what_it_wants():
    def enough(generation, evaluations, best, mean):
        return generation == 3 and best <= mean

    assert solve(on_generation=enough).generations == 3


def test_a_long_history_is_thinned_evenly_and_ends_at_the_result():
    result = solve(generations=1301, settings={"population": 2})
    steps = np.diff(result.history.generation)
    assert set(steps[:-1]) == {4}
    assert result.history.iloc[-1][["generation", "best"]].tolist() == [1301, result.value]


def test_threads_give_the_result_of_one_thread():
    options = {"algorithm": "ga,de,annealing", "generations": 8, "islands": 5}
    options["settings"] = {"ga.selection": "deap.selTournament", "annealing.improver.moves": 50}
    local, threads = (solve(executor=each, **options) for each in ("local", "threads"))
    assert (local.operations, local.evaluations) == (threads.operations, threads.evaluations)


def test_a_saved_run_loads_whole_and_draws_itself(folder):
    shop = evo.Instance("<b>", "open", *(lambda i: (i.jobs, i.machines))(evo.read("tai-os-4x4-1")))
    result = solve(shop, algorithm="ga,de", executor="local", generations=3, output="run")
    loaded = evo.load("run")
    assert loaded == result
    assert np.array_equal(loaded.history, result.history)
    assert all(map(np.array_equal, loaded.population.genomes, result.population.genomes))
    page = loaded._repr_html_()
    assert "&lt;b&gt;" in page and "<b>" not in page and "data:image/png" in page
    for checkpoint in (folder / "run").glob("*.npz"):
        checkpoint.unlink()
    assert str(result.value) in evo.gantt(evo.load("run")).axes[0].get_title(loc="left") + (
        evo.gantt(evo.load("run")).axes[0].get_title()
    )
    with pytest.raises(evo.InputError, match="does not exist"):
        evo.load(folder)


class Miscounting(evo.Encoding):
    genome = "permutation"

    def random(self, count, search):
        return np.array([search.rng.permutation(search.problem.operations) for _ in range(count)])

    def decode(self, genome, problem):
        return problem.build(genome)

    def encode(self, schedule, problem):
        return problem.order_of(schedule)

    def costs(self, genomes, problem):
        return 400 * problem.costs(genomes)


@pytest.mark.parametrize("constructor", [None, "dispatch"])
def test_costs_that_disagree_with_the_objective_are_noticed(constructor):
    with pytest.raises(evo.EvoError, match="correct its method `costs`"):
        solve(settings={"encoding": Miscounting, "constructor": constructor}, generations=2)


def test_a_plug_in_that_lists_no_features_is_refused_a_shop_that_has_any():
    jobs = (
        evo.Job("a", (evo.Operation(0, 3),)),
        evo.Job("b", (evo.Operation(0, 2),), after=("a",)),
    )
    shop = evo.Instance("chain", "job", jobs, (evo.Machine("saw"),))
    with pytest.raises(evo.Unsuitable, match="does not support after"):
        solve(shop, settings={"encoding": Miscounting})


@pytest.mark.parametrize(("deadline", "status"), [(5, "feasible"), (4, "deadline-missed")])
def test_deadlines_come_before_an_own_objective(deadline, status):
    jobs = (
        evo.Job("a", (evo.Operation(0, 3),), deadline=3),
        evo.Job("b", (evo.Operation(0, 2),), deadline=deadline),
    )
    shop = evo.Instance("pair", "job", jobs, (evo.Machine("saw"),))
    result = solve(
        shop, algorithm="auto", objective=lambda schedule, _: schedule[1], evaluations=200
    )
    assert (result.status, result.value) == (status, 3)
