"""`evolve` on one island against DEAP's own loops, and what it tells of a run."""

import math
import random

import numpy as np
import pytest
from deap import creator, gp, tools

import evo
from tests.toolboxes import programs
from tests.toolboxes.programs import STORED, bits, described, in_deap, statistics

SMALL = {"population": 20, "generations": 8, "seed": 5}
QUIET = {"tracking": False}
LOOPS = {make: loop for make, loop in STORED.items() if make is not programs.careless_set}


@pytest.mark.parametrize(("make", "loop"), [*LOOPS.items(), (programs.dials, {})])
def test_a_run_is_that_of_deap_with_the_same_seed(make, loop):
    toolbox, stats = make(), statistics()
    population, logbook, fame = in_deap(toolbox, stats=stats, **SMALL, **loop)
    result = evo.evolve(toolbox, stats=stats, **SMALL, **loop, **QUIET)
    assert list(map(described, result.population.genomes)) == list(map(described, population))
    for name in stats.fields:
        assert result.history[name].tolist() == logbook.select(name)
    assert type(result.x) is type(population[0])
    assert result.value == toolbox.evaluate(result.x)[0]
    if not result.front:
        assert result.x.fitness == fame[0].fitness
        assert result.evaluations == sum(logbook.select("nevals"))


def test_a_function_with_noise_draws_from_the_same_stream():
    toolbox = bits(evaluate=lambda each: (sum(each) + random.gauss(0, 1) + np.random.normal(),))
    *_, fame = in_deap(toolbox, **SMALL)
    assert evo.evolve(toolbox, **SMALL, **QUIET).value == fame[0].fitness.values[0]


def test_the_callers_generators_are_left_as_they_were():
    def draws(between):
        random.seed(1)
        np.random.seed(1)
        between()
        return random.random(), np.random.random()

    assert draws(lambda: evo.evolve(programs.matrix(), **SMALL, **QUIET)) == draws(bool)


def test_a_front_follows_the_signs_of_the_weights():
    toolbox, seen = programs.basket(), []
    evaluate = toolbox.evaluate
    toolbox.register("evaluate", lambda each: seen.append(evaluate(each)) or seen[-1])
    result = evo.evolve(toolbox, reference=[100, 0], **SMALL, **programs.PLUS, **QUIET)
    best = {a for a in seen if not any(b != a and b[0] <= a[0] and b[1] >= a[1] for b in seen)}
    assert [member.values for member in result.front] == sorted(best)
    assert all(m.values == evaluate(m.x) == m.x.fitness.values for m in result.front)
    squares = (max((w for p, w in best if p <= price), default=0) for price in range(100))
    assert (result.reference, result.hypervolume) == ((100, 0), sum(squares))
    assert result.population.values.tolist() == [
        list(evaluate(each)) for each in result.population.genomes
    ]


def test_a_target_is_reached_from_below_where_the_weight_is_positive():
    result = evo.evolve(bits(), target=33, generations=500, seed=1, **QUIET)
    assert result.stopped_by == "target"
    assert result.history.best.iloc[-2] < 33 <= result.value


@pytest.mark.parametrize("budget", [7, 95])
def test_a_budget_is_kept_to_the_call(budget):
    seen = []
    toolbox = bits(evaluate=lambda each: (seen.append(sum(each)) or seen[-1],))
    result = evo.evolve(toolbox, population=20, evaluations=budget, seed=1, **QUIET)
    assert (len(seen), result.evaluations, result.value) == (budget, budget, max(seen))
    assert np.isfinite(result.population.values).sum() == min(20, budget)


def test_chapters_and_vectors_become_columns_and_curves(store):
    fitness = tools.Statistics(lambda each: each.fitness.values)
    stats = tools.MultiStatistics(fit=fitness, size=tools.Statistics(len))
    stats.register("max", np.max, axis=0)
    stats.register("kinds", lambda values: str(set(values)))
    toolbox, run = programs.basket(), SMALL | programs.PLUS
    _, logbook, _ = in_deap(toolbox, stats=stats, **run)
    result = evo.evolve(toolbox, stats=stats, output="run", **run)
    assert list(result.history)[5:] == ["fit_max_0", "fit_max_1", "size_max"]
    expected = [most[1] for most in logbook.chapters["fit"].select("max")]
    curve = store.get_metric_history(result.mlflow_run_id, "stats/fit_max_1")
    assert [point.value for point in sorted(curve, key=lambda point: point.step)] == expected
    assert result.history.fit_max_1.tolist() == expected
    loaded = evo.load("run")
    assert loaded.history.equals(result.history)
    assert [(m.values, set(m.x)) for m in loaded.front] == [(m.values, m.x) for m in result.front]
    assert "Pareto front" in result._repr_html_()
    assert len(result.to_dataframe()) == len(result.front)


def test_the_statistics_of_islands_are_those_of_all_their_members():
    stats = statistics()
    stats.register("mean", np.mean)
    result = evo.evolve(bits(), stats=stats, islands=3, executor="local", **SMALL, **QUIET)
    last, values = result.history.iloc[-1], result.population.values
    assert (last["min"], last["max"]) == (values.min(), values.max())
    assert [last["avg"], last["stats_mean"], last["mean"]] == pytest.approx([values.mean()] * 3)


@pytest.mark.parametrize("replacement", ["worst", "compete"])
def test_a_migrant_arrives_with_its_fitness(replacement):
    """Nothing varies, so only migration can bring the best individual to the other island."""
    toolbox = programs.tour()
    toolbox.register("select", tools.selBest)
    result = evo.evolve(
        toolbox,
        cxpb=0,
        mutpb=0,
        islands=2,
        executor="local",
        settings={"migration.replacement": replacement},
        **SMALL,
        **QUIET,
    )
    for island in (slice(20), slice(20, 40)):
        assert described(result.x) in map(described, result.population.genomes[island])
        assert result.population.values[island].min() == result.value
    assert result.evaluations == 40


def test_a_run_can_start_from_an_individual_a_result_or_a_folder(folder):
    toolbox = programs.formula()
    first = evo.evolve(toolbox, population=60, generations=15, seed=1, output="run", **QUIET)
    fitness = first.x.fitness.wvalues
    for given in (first.x, first, "run", evo.load("run")):
        result = evo.evolve(toolbox, start_from=given, population=2, generations=0, seed=1, **QUIET)
        assert (str(result.x), result.value) == (str(first.x), first.value)
    assert first.x.fitness.wvalues == fitness
    assert isinstance(result.x, gp.PrimitiveTree)
    assert evo.load("run").x == str(first.x)


def test_individual_or_population_alone_will_do():
    whole = evo.evolve(bits(), **SMALL, **QUIET)
    for name in ("individual", "population"):
        toolbox = bits()
        toolbox.unregister(name)
        result = evo.evolve(toolbox, **SMALL, **QUIET)
        assert result.x == whole.x
        assert isinstance(result.x, creator.Individual)


def test_a_callback_sees_individuals():
    seen = []
    result = evo.evolve(
        bits(), on_generation=lambda x, population: seen.append((x, population)), **SMALL, **QUIET
    )
    x, population = seen[-1]
    assert (described(x), population.genomes) == (described(result.x), result.population.genomes)


def test_nan_is_the_worst_value():
    toolbox = bits(evaluate=lambda each: (math.nan if each[0] else sum(each),))
    result = evo.evolve(toolbox, **SMALL, **QUIET)
    assert (result.x[0], result.value) == (0, sum(result.x))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"loop": "steady"}, "unknown loop"),
        ({"offspring": 7}, "leave out offspring"),
        ({"loop": "mu+lambda", "cxpb": 0.9}, "add up to at most 1"),
        ({"loop": "mu+lambda", "population": 1}, "two parents"),
        ({"loop": "mu,lambda", "offspring": 5}, "raise offspring"),
        ({"cxpb": 2}, "too large"),
        ({"asynchronous": True}, "cannot be asynchronous"),
        ({"rescore": 10}, "leave it out for a toolbox"),
        ({"stats": np.mean}, "must be a tools.Statistics"),
        ({"start_from": [0, 1]}, "start_from must be"),
        ({"settings": {"algorithm": "genetic"}}, "has its own operators"),
    ],
)
def test_bad_arguments_are_refused_before_the_run(arguments, message):
    with pytest.raises(evo.InputError, match=message):
        evo.evolve(bits(), **SMALL | arguments, **QUIET)


def test_a_toolbox_that_lacks_something_is_told_what():
    toolbox = bits()
    toolbox.register("population", lambda n: [[0, 1]] * n)
    with pytest.raises(evo.InputError, match="no individual with a `fitness`"):
        evo.evolve(toolbox, **QUIET)
    toolbox.unregister("mate")
    with pytest.raises(evo.InputError, match="has no mate;"):
        evo.evolve(toolbox, **QUIET)


def test_an_operator_that_fails_shows_its_own_error_and_keeps_the_best():
    toolbox = bits()
    toolbox.register("mutate", lambda each: None)
    with pytest.raises(evo.EvoError, match="cannot unpack non-iterable NoneType") as failure:
        evo.evolve(toolbox, **SMALL, **QUIET)
    assert failure.value.result.value == sum(failure.value.result.x)
