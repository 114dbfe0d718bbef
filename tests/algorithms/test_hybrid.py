"""The line search, the hybrid's stages, and when `auto` takes it."""

import numpy as np
import pytest

import evo
from evo.algorithms.hybrid import Stage
from evo.functions.function import Function
from evo.runs.plan import make_plan
from tests.points import CUBE, sphere, started

QUIET = {"seed": 1, "tracking": False}


def rastrigin(x):
    return np.sum((x - 1.3) ** 2 + 10 - 10 * np.cos(2 * np.pi * (x - 1.3)))


def coupled(x):
    return sphere(x) + x.prod() ** 2


def stages(function, steps, **settings):
    algorithm, search, state = started({"preset": "hybrid", **settings}, function)
    seen = []
    for step in range(steps):
        search.progress = step / steps
        state = algorithm.step(state, search)
        seen.append(state.get("stage", Stage.L_SHADE))
    return seen


@pytest.mark.parametrize("function", [rastrigin, lambda x: np.abs(x - 1.3).sum()])
def test_a_separable_function_is_solved_along_its_axes(function):
    result = evo.minimize(function, evo.Reals(-5, 5, 20), evaluations=3000, target=1e-6, **QUIET)
    assert result.x == pytest.approx(1.3, abs=1e-4)


def test_the_stages_follow_the_function_and_the_budget():
    assert stages(rastrigin, 4) == [Stage.LINES] * 4
    assert stages(coupled, 4) == [Stage.CMA_ES] * 2 + [Stage.L_SHADE] * 2
    assert stages(coupled, 4, l_shade_share=0) == [Stage.CMA_ES] * 4


def test_the_line_search_ends_when_it_gains_no_more():
    seen = stages(sphere, 130, l_shade_share=0)
    assert (seen[90], seen[-1]) == (Stage.LINES, Stage.CMA_ES)


def test_the_line_search_ends_when_the_variables_turn_out_to_interact():
    def with_a_bump(x):
        return sphere(x) + (np.abs(x).max() < 1e-3)

    seen = stages(with_a_bump, 8, l_shade_share=0)
    assert (seen[0], seen[-1]) == (Stage.LINES, Stage.CMA_ES)


def test_a_run_can_go_on_asynchronously(folder):
    first = evo.minimize(coupled, CUBE, evaluations=40, output="run", **QUIET)
    later = evo.resume("run", evaluations=400, asynchronous=True)
    assert (later.evaluations, later.value < first.value) == (400, True)


def chosen(settings, space=CUBE, **function):
    return make_plan(Function.given(sphere, space, **function), settings).parameters


def test_auto_gives_small_budgets_a_model_and_shares_large_ones():
    space = evo.Reals(0, 1, 12)
    budgets = (chosen({"stop.evaluations": each}, space) for each in (300, 60_000, 80_000, 10**6))
    choices = [(each["algorithm"], each["model_calls"], each["l_shade_share"]) for each in budgets]
    assert choices == [
        ("hybrid", 3000, 0),
        ("hybrid", 0, 0),
        ("hybrid", 0, 0.25),
        ("hybrid", 0, 0.5),
    ]


@pytest.mark.parametrize(
    ("settings", "function"),
    [
        ({"stop.evaluations": None, "stop.time_limit": 5}, {}),
        ({"stop.generations": 9}, {}),
        ({"stop.stagnation": 9}, {}),
        ({"asynchronous": True}, {}),
        ({"workers": 5}, {}),
        ({"stop.evaluations": 10_001}, {"space": evo.Reals(0, 1, 10)}),
        ({}, {"constraints": sphere}),
        ({}, {"space": evo.Integers(0, 9, 3)}),
    ],
)
def test_auto_is_l_shade_elsewhere(settings, function):
    assert chosen({"stop.evaluations": 300} | settings, **function)["algorithm"] == "l-shade"
