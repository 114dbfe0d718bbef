"""`minimize` against optima that are known, or found by brute force."""

import json
import math
from itertools import permutations, product

import numpy as np
import pytest

import evo
from evo.functions.domain import DOMAIN

SPACES = [evo.Reals([-5, 0, 7], [5, 1e-3, 7]), evo.Integers(-3, [9, 0, 1]), evo.Permutations(5)]
PRESETS = ["auto", "hybrid", "cma-es", "l-shade", "jde", "de", "ga", "annealing", "random"]
CITIES = np.random.default_rng(0).random((8, 2))
DISTANCES = np.hypot(*(CITIES[:, np.newaxis] - CITIES).T)


def minimize(function, space, **options):
    return evo.minimize(function, space, **{"seed": 1, "tracking": False} | options)


def bowl(x):
    return np.sum((x - np.arange(x.shape[-1])) ** 2, axis=-1) - 100.0


def tour_length(order):
    return DISTANCES[order, np.roll(order, 1)].sum()


class Counted:
    def __init__(self, function=bowl):
        self.function, self.points, self.values = function, [], []

    def __call__(self, x):
        self.points.append(x)
        self.values.append(self.function(x))
        return self.values[-1]


def test_the_presets_are_all_covered_here():
    assert set(PRESETS) <= set(DOMAIN.presets())


def test_reals_reach_rosenbrocks_optimum():
    def rosenbrock(x):
        return np.sum(100 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2)

    result = minimize(rosenbrock, evo.Reals(-5, 5, size=4), evaluations=15_000)
    assert result.x == pytest.approx(np.ones(4), abs=1e-4)
    assert result.value == rosenbrock(result.x)


def test_permutations_reach_the_shortest_tour():
    shortest = min(tour_length([0, *rest]) for rest in permutations(range(1, 8)))
    result = minimize(tour_length, evo.Permutations(8), evaluations=3000)
    assert result.value == pytest.approx(shortest)


def test_bits_fill_a_knapsack_within_its_capacity():
    worth, weight = np.random.default_rng(1).integers(1, 30, (2, 12))
    choices = np.array(list(product((0, 1), repeat=12)))
    result = minimize(
        lambda x: -(x @ worth),
        evo.Integers(0, 1, size=12),
        constraints=lambda x: x @ weight - 70,
        vectorized=True,
        evaluations=6000,
    )
    assert -result.value == (choices @ worth)[choices @ weight <= 70].max()


def test_integers_reach_both_of_their_bounds():
    result = minimize(lambda x: x[0] - x[1], evo.Integers(-50, 50, size=2), evaluations=1500)
    assert (result.x.tolist(), result.x.dtype, result.value) == ([-50, 50], np.int64, -100)


def test_a_function_is_called_only_within_its_constraints():
    result = minimize(
        lambda x: x.sum() + 0 * math.sqrt(1.0001 - x @ x),
        evo.Reals(-9, 9, size=2),
        constraints=[lambda x: x @ x - 1, lambda x: [x[0], x[1]]],
        evaluations=5000,
    )
    assert (result.status, result.value) == ("feasible", pytest.approx(-math.sqrt(2), abs=1e-5))


def test_without_a_feasible_point_the_nearest_is_reported():
    result = minimize(bowl, evo.Reals(0, 1, 1), constraints=lambda x: 3 - x[0], evaluations=500)
    assert (result.status, result.value) == ("infeasible", math.inf)
    assert result.violation == pytest.approx(2, abs=1e-3)
    assert json.loads(result.to_json())["value"] is None


@pytest.mark.parametrize("space", SPACES, ids=lambda space: space.kind)
@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize(("budget", "islands"), [(3, 1), (457, 3)])
def test_the_budget_is_met_exactly_and_the_best_call_is_returned(space, preset, budget, islands):
    function = Counted()
    options = {"islands": islands, "executor": "local", "settings": {"migration.interval": 1}}
    result = minimize(function, space, algorithm=preset, evaluations=budget, **options)
    assert len(function.values) == result.evaluations == budget
    assert all(map(space.contains, function.points))
    assert (result.stopped_by, result.value) == ("evaluations", min(function.values))
    assert bowl(result.x) == result.value


@pytest.mark.parametrize(
    "settings",
    [
        {"algorithm": "genetic", "improver": "hill-climbing", "constructor": "random-solutions"},
        {"algorithm": "genetic", "selection": "roulette", "replacement": "proportional"},
        {"algorithm": "genetic", "replacement": "best", "distinct": True, "restart_after": 1},
        {"algorithm": "trajectory", "improver": "chain"},
    ],
)
@pytest.mark.parametrize("space", SPACES, ids=lambda space: space.kind)
def test_the_generic_parts_work_on_functions(space, settings):
    function = Counted()
    result = minimize(function, space, settings=settings, evaluations=700)
    assert len(function.values) == 700
    assert all(map(space.contains, function.points))
    assert result.value == min(function.values) < np.median(function.values[:50]) + 1e-9


@pytest.mark.parametrize("preset", PRESETS)
def test_a_vectorized_function_gives_the_same_run(preset):
    one, many = (
        minimize(bowl, evo.Reals(-5, 5, 4), algorithm=preset, evaluations=600, vectorized=flag)
        for flag in (False, True)
    )
    assert (one.value, one.x.tolist()) == (many.value, many.x.tolist())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("limit", [0.5, -1])
def test_nan_counts_as_worst(preset, limit):
    result = minimize(
        lambda x: -x[0] if x[0] < limit else math.nan,
        evo.Reals(0, 1, 2),
        algorithm=preset,
        evaluations=1000,
    )
    assert result.value == (pytest.approx(-0.5, abs=0.02) if limit > 0 else math.inf)


def test_a_function_may_change_its_argument():
    def vandal(x):
        value = bowl(x)
        x[:] = 0
        return (value,)

    result = minimize(vandal, evo.Reals(-5, 5, 3), evaluations=300)
    assert bowl(result.x) == result.value


def test_an_error_ends_the_run_and_the_best_so_far_is_kept(folder):
    def fragile(x):
        if len(function.values) == 130:
            raise ZeroDivisionError("the solver diverged")
        return -len(function.values)

    function = Counted(fragile)
    with pytest.raises(evo.EvoError, match=r"(?s)in fragile.*the solver diverged") as failure:
        minimize(function, evo.Reals(0, 1, 2), algorithm="de", evaluations=999, output="run")
    for result in (failure.value.result, evo.load("run")):
        assert (result.value, result.stopped_by) == (-129, "failed")
        assert result.x.tolist() == function.points[129].tolist()


def test_a_negative_target_and_a_start_are_honoured():
    space = evo.Reals(-5, 5, 3)
    result = minimize(bowl, space, target=-99.9)
    assert (result.stopped_by, result.value <= -99.9) == ("target", True)
    assert minimize(bowl, space, start_from=result, evaluations=1).value == result.value


def test_a_run_resumes_with_its_lambda_or_with_one_given_again(folder, monkeypatch):
    options = {"algorithm": "jde", "islands": 2, "executor": "local"}
    whole = minimize(bowl, evo.Reals(-5, 5, 3), generations=12, **options)
    minimize(lambda x: bowl(x), evo.Reals(-5, 5, 3), generations=4, output="run", **options)
    assert evo.resume("run", generations=8).generations == 8
    monkeypatch.setattr("evo.core.user_code._UNNAMED", {})
    with pytest.raises(evo.InputError, match="pass it again"):
        evo.resume("run", generations=12)
    resumed = evo.resume("run", generations=12, function=bowl)
    assert (resumed.value, resumed.evaluations) == (whole.value, whole.evaluations)
    assert resumed.history.best.tolist() == whole.history.best.tolist()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: minimize(bowl, evo.Reals(0, 1)), "give two numbers and a size"),
        (lambda: evo.Reals([0, 0], [1, 1, 1]), "lists of one length"),
        (lambda: evo.Reals([0, 2], 1), r"x\[1\] has low 2 above high 1"),
        (lambda: evo.Reals(0, math.inf, 2), "must be finite"),
        (lambda: evo.Integers(0, 1.5, 2), "whole numbers"),
        (lambda: evo.Permutations(0), "the size must be"),
        (lambda: minimize(bowl, [0, 1]), "must be evo.Reals"),
        (lambda: minimize(3, SPACES[0]), "is no function"),
        (lambda: minimize(bowl, SPACES[0], start_from=[9, 9, 9]), "is no point of Reals"),
        (lambda: minimize(bowl, SPACES[0], settings={"improver": "tabu"}), "only for shops"),
        (lambda: minimize(bowl, SPACES[0], settings={"encoding": "items"}), "is for permutations"),
        (lambda: minimize(bowl, SPACES[0], islands=4, evaluations=3), "raise the budget"),
    ],
)
def test_bad_input_is_refused_with_the_reason(call, message):
    with pytest.raises(evo.InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("function", "vectorized"), [(lambda x: None, False), (lambda x: x, False), (np.sum, True)]
)
def test_an_answer_of_the_wrong_shape_gets_a_message(function, vectorized):
    with pytest.raises(evo.EvoError, match="must return"):
        minimize(function, SPACES[0], vectorized=vectorized, evaluations=50)
