"""`minimize` with several objectives."""

import csv
import json

import numpy as np
import pytest

import evo
from evo.errors import PartFailure
from evo.operators.deap_bridge import deap_operators

SPACE = evo.Reals(0, 1, size=4)
SMALL = {"population": 12}
# Under ZDT1's front, f2 = 1 - sqrt(f1), lies a third of the unit square.
BEST_HYPERVOLUME = 1.1**2 - 1 / 3


def zdt1(x):
    g = 1 + 9 * x[..., 1:].mean(axis=-1)
    return x[..., 0], g * (1 - np.sqrt(x[..., 0] / g))


def minimize(function=zdt1, space=SPACE, **options):
    usual = {"objectives": 2, "seed": 1, "tracking": False}
    return evo.minimize(function, space, **usual | options)


def values(result):
    return [member.values for member in result.front]


@pytest.mark.parametrize("preset", ["auto", "ga", "de"])
def test_the_front_of_zdt1_is_found(preset):
    result = minimize(algorithm=preset, vectorized=True, evaluations=5000, reference=[1.1, 1.1])
    assert 0.99 * BEST_HYPERVOLUME < result.hypervolume < BEST_HYPERVOLUME
    assert np.allclose(values(result), sorted(zdt1(member.x) for member in result.front))
    assert (result.value, result.objective) == (result.front[0].values[0], "f1")
    assert np.array_equal(result.x, result.front[0].x)
    assert result.history.best.iloc[-1] == result.trace[-1][1] == result.hypervolume
    assert result.population.values.shape == (len(result.population.genomes), 2)


@pytest.mark.parametrize("preset", ["nsga2", "gde3"])
def test_integers_and_orders_give_their_exact_fronts(preset):
    def ones_then_zeros(x):
        return -x.cumprod().sum(), -(1 - x[::-1]).cumprod().sum()

    result = minimize(ones_then_zeros, evo.Integers(0, 1, size=6), algorithm=preset, generations=30)
    assert values(result) == [(-k, k - 6) for k in range(6, -1, -1)]
    result = minimize(lambda x: x[:3], evo.Permutations(6), objectives=3, generations=10)
    assert len(result.front) == 6 and {sum(each) for each in values(result)} == {3}


@pytest.mark.parametrize("budget", [3, 37, 500])
@pytest.mark.parametrize("preset", ["nsga2", "gde3"])
def test_the_function_is_called_as_often_as_the_budget_says(preset, budget):
    calls = []
    options = {"islands": 3, "executor": "local", "settings": SMALL, "algorithm": preset}
    result = minimize(lambda x: calls.append(x) or zdt1(x), evaluations=budget, **options)
    assert len(calls) == result.evaluations == budget


def test_a_derived_reference_point_is_the_same_for_every_seed_and_algorithm():
    results = [
        minimize(seed=seed, algorithm=a, generations=1) for seed, a in enumerate(["ga", "de"])
    ]
    assert results[0].reference == results[1].reference
    assert (np.array(values(results[0])) < results[0].reference).all()


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_feasible_point_beats_any_other(vectorized):
    options = {"vectorized": vectorized, "generations": 15, "settings": SMALL}
    result = minimize(constraints=lambda x: 3.3 - x.sum(axis=-1), **options)
    assert result.status == "feasible" and all(member.x.sum() >= 3.3 for member in result.front)
    result = minimize(constraints=lambda x: 5 - x.sum(axis=-1), **options)
    assert (result.status, result.hypervolume) == ("infeasible", 0)
    assert result.violation == pytest.approx(5 - result.x.sum())
    assert json.loads(result.to_json())["front"][0]["values"] == [None, None]


def test_a_point_with_a_value_that_is_no_number_stays_off_the_front():
    result = minimize(lambda x: (x[0], np.nan if x[0] < 0.5 else -x[0]), generations=3)
    assert 0.5 <= result.value < 0.55 and np.isfinite(values(result)).all()


def test_targets_stagnation_and_callbacks_go_by_the_hypervolume():
    options = {"reference": (1.1, 1.1), "vectorized": True}
    result = minimize(target=0.8, generations=1000, islands=2, executor="local", **options)
    assert result.stopped_by == "target" and result.hypervolume >= 0.8
    seen = []
    result = minimize(on_generation=lambda now: seen.append(now) or now.best > 0.7, **options)
    assert seen[-2].best <= 0.7 < seen[-1].best == result.hypervolume
    assert all(0 <= now.mean <= now.best for now in seen)
    full = SMALL | {"front_size": 5}
    result = minimize(lambda x: (x[0], 1 - x[0]), stagnation=5, generations=2000, settings=full)
    assert (result.stopped_by, len(result.front)) == ("stagnation", 5)


@pytest.mark.parametrize("preset", ["nsga2", "gde3"])
def test_threads_and_a_resumed_run_give_the_same_front(preset, folder):
    options = {"algorithm": preset, "islands": 3, "settings": SMALL | {"front_size": 15}}
    whole = minimize(generations=14, executor="local", **options)
    assert values(minimize(generations=14, executor="threads", **options)) == values(whole)
    minimize(generations=5, executor="local", output="run", **options)
    resumed = evo.resume("run", generations=14)
    assert (values(resumed), resumed.hypervolume) == (values(whole), whole.hypervolume)
    apart = options | {"settings": options["settings"] | {"migration.count": 0}}
    assert values(minimize(generations=14, executor="local", **apart)) != values(whole)


def test_a_run_saves_its_front_and_tracks_its_hypervolume(store, folder):
    result = minimize(generations=4, output="run", tracking=True)
    loaded = evo.load("run")
    assert loaded == result and np.array_equal(loaded.front[-1].x, result.front[-1].x)
    with (folder / "run/front.csv").open() as file:
        headings, *rows = csv.reader(file)
    assert headings == ["member", "f1", "f2", "x0", "x1", "x2", "x3"]
    assert [(float(row[1]), float(row[2])) for row in rows] == values(result)
    assert (folder / "run/front.png").is_file()
    assert store.get_run(result.mlflow_run_id).data.metrics["hypervolume"] == result.hypervolume
    assert len(store.get_metric_history(result.mlflow_run_id, "hypervolume")) >= 5


@pytest.mark.parametrize("objectives", [3, 6])
def test_a_notebook_shows_the_front(objectives):
    space = evo.Reals(0, 1, size=objectives)
    result = minimize(lambda x: x, space, objectives=objectives, generations=1, settings=SMALL)
    assert 'alt="Pareto front"' in result._repr_html_()


@pytest.mark.parametrize(
    "operator",
    [{"selection": f"deap.{name}"} for name in deap_operators("selection")]
    + [{"crossover": "deap.cxESBlend", "mutation": "deap.mutESLogNormal"}]
    + [{"crossover": "deap.cxSimulatedBinaryBounded", "mutation": "deap.mutPolynomialBounded"}],
    ids=str,
)
def test_nsga2_takes_deaps_operators(operator):
    options = {"settings": SMALL | operator, "islands": 2, "executor": "local"}
    result = minimize(algorithm="nsga2", generations=7, **options)
    assert result.history.best.iloc[-1] > result.history.best.iloc[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"algorithm": "l-shade"}, "'l-shade' works on one objective.*nsga2"),
        ({"settings": {"improver": "hill-climbing"}}, "'hill-climbing' works on one objective"),
        ({"reference": [1, 2, 3]}, "for each of the 2 objectives"),
        ({"reference": [1, np.inf]}, "a finite number"),
        ({"reference": [1, 2], "objectives": 1}, "for several objectives"),
        ({"settings": {"front_size": 1}}, "use 2 or more"),
    ],
)
def test_what_cannot_serve_is_refused_before_any_call(options, message):
    with pytest.raises(evo.InputError, match=message):
        minimize(pytest.fail, **options)


@pytest.mark.parametrize("vectorized", [False, True])
@pytest.mark.parametrize("function", [lambda x: x[..., 0], lambda x: x])
def test_a_wrong_number_of_values_gets_one_message(function, vectorized):
    with pytest.raises(PartFailure, match="must return 2 numbers"):
        minimize(function, vectorized=vectorized, generations=1)
