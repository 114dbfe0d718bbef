"""Maximising, starting points, equalities, noise and callbacks."""

import math
import pickle

import numpy as np
import pytest

import evo

QUIET = {"seed": 1, "tracking": False}
SPACE = evo.Reals(-5, 5, 3)


def hill(x):
    return 7 - (x**2).sum(axis=-1)


@pytest.mark.parametrize(
    "how", [{}, {"vectorized": True}, {"record": True}, {"target": 6.9}], ids=str
)
def test_maximize_is_minimize_of_the_negative_with_the_functions_own_sign(how, folder):
    options = {"evaluations": 600, "constraints": lambda x: x[..., 0] <= 4, **QUIET}
    up = evo.maximize(hill, SPACE, output="run", **options, **how)
    flipped = how | ({"target": -6.9} if "target" in how else {})
    down = evo.minimize(lambda x: -hill(x), SPACE, **options, **flipped)
    for result in up, evo.load("run"):
        assert (result.value, result.x.tolist()) == (-down.value, down.x.tolist())
        assert (result.stopped_by, result.status) == (down.stopped_by, "feasible")
        assert list(result.history.best) == list(-down.history.best)
        assert list(result.population.values) == list(-down.population.values)
        assert list(result.calls.value) == [-each for each in down.calls.value]
    assert up.value > 6.9
    assert evo.resume("run", evaluations=700).value >= up.value


def test_the_worst_of_a_maximised_function_is_minus_infinity(folder):
    result = evo.maximize(
        hill, SPACE, constraints=lambda x: 1, evaluations=20, output="run", **QUIET
    )
    assert (result.status, result.value, evo.load("run").value) == (
        "infeasible",
        -math.inf,
        -math.inf,
    )
    failing = evo.maximize(
        lambda x: 1 / int(x[0] < 0), SPACE, on_failure="worst", evaluations=20, **QUIET
    )
    assert set(failing.calls.value) == {1, -math.inf}


def test_a_maximised_front_has_its_own_signs(folder):
    def two(x):
        return np.array([hill(x), hill(x - 1)])

    options = {"objectives": 2, "evaluations": 500, **QUIET}
    up = evo.maximize(two, SPACE, reference=[1, 2], output="run", **options)
    down = evo.minimize(lambda x: -two(x), SPACE, reference=[-1, -2], **options)
    for result in up, evo.load("run"):
        assert (result.hypervolume, result.reference) == (down.hypervolume, (1, 2))
        assert [each.values for each in result.front] == [tuple(two(each.x)) for each in down.front]
    assert up.hypervolume > 0


@pytest.mark.parametrize(
    "how",
    [{}, {"algorithm": "ga"}, {"algorithm": "annealing"}, {"asynchronous": True, "workers": 1}],
    ids=str,
)
def test_several_starting_points_are_scored_first(how):
    starts = [[4, 4, 4], [1, 2, 3], [0, 0, 0], [-1, -1, -1]]
    result = evo.maximize(
        hill, SPACE, start_from=starts, evaluations=4, record=True, **how, **QUIET
    )
    assert [x.tolist() for x in result.calls.x] == starts
    assert result.value == 7


def test_more_starting_points_than_members_compete_and_survive_a_resume(folder):
    starts = np.linspace(3, 0, 9)[:, np.newaxis].repeat(3, axis=1)
    options = {"algorithm": "de", "settings": {"population": 4}, "output": "run", **QUIET}
    result = evo.maximize(hill, SPACE, start_from=starts, generations=0, **options)
    assert sorted(result.population.values) == sorted(hill(starts))[-4:]
    assert evo.resume("run", generations=2).value == 7


@pytest.mark.parametrize("vectorized", [False, True])
def test_an_equality_holds_to_its_tolerance(vectorized, folder):
    """On the plane x + y + z = c, the least of x² + y² + z² is c²/3."""
    options = {"tolerance": 0.03, "vectorized": vectorized, "output": "run", **QUIET}
    limits = {"equalities": lambda x: x.sum(axis=-1) - 3, "constraints": lambda x: x[..., 0] - 9}
    result = evo.maximize(hill, SPACE, evaluations=8000, **limits, **options)
    for each in result, evo.resume("run", evaluations=9000):
        assert abs(each.x.sum() - 3) <= 0.03
        assert each.value == pytest.approx(7 - 2.97**2 / 3, abs=0.01)


def test_a_rescored_value_is_no_lucky_one():
    noise, lucky, errors = np.random.default_rng(0), [], []

    def noisy(x):
        return hill(x) + noise.normal()

    for seed in range(20):
        options = {"evaluations": 300, "seed": seed, "tracking": False}
        plain, result = (evo.maximize(noisy, SPACE, rescore=n, **options) for n in (0, 128))
        lucky.append(plain.value - hill(plain.x))
        errors.append((result.value - hill(result.x)) / result.standard_error)
        assert result.evaluations == 428
    assert np.mean(lucky) > 1.5
    assert abs(np.mean(errors)) < 0.7 < np.std(errors) < 1.5


def test_rescoring_passes_over_a_point_that_was_only_lucky(folder):
    def lucky_once(x):
        is_first = not (folder / "seen").exists()
        (folder / "seen").touch()
        return -100 if is_first else x @ x

    options = {"evaluations": 200, "record": True, "timeout": 100, "output": "run", **QUIET}
    result = evo.minimize(lucky_once, SPACE, rescore=32, **options)
    assert result.value == pytest.approx(result.x @ result.x)
    assert result.value < 1
    loaded = evo.load("run")
    assert (loaded.value, loaded.standard_error, len(loaded.calls)) == (
        result.value,
        result.standard_error,
        232,
    )


def test_a_callback_sees_the_best_point_and_the_population_of_its_own_generation():
    seen, points = [], []
    options = {"generations": 5, "islands": 2, "executor": "local", "algorithm": "de", **QUIET}
    evo.maximize(hill, SPACE, on_generation=seen.append, **options)
    evo.maximize(hill, SPACE, on_generation=lambda generation, x: points.append(x), **options)
    assert len(seen) == 6
    for now, x in zip(seen, points, strict=True):
        genomes, values = now.population
        assert hill(now.x) == hill(x) == now.best == values.max()
        assert hill(genomes).tolist() == values.tolist()
        assert pickle.loads(pickle.dumps(now)) == now and len(now) == 5
