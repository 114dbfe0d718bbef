"""`auto` against CP-SAT's proven optima, on every kind of shop and objective."""

import pytest

import evo
from evo.shop.model.instance import SHOP_KINDS
from evo.shop.model.objectives import CLASSIC_OBJECTIVES
from evo.testing import sample_instance
from experiments.comparison.peer import solve_with_cp_sat

FEATURES = [{}, {"releases": True, "missing": True}, {"breaks": True, "transport": True}]


@pytest.mark.parametrize("features", FEATURES, ids=lambda each: "+".join(each) or "plain")
@pytest.mark.parametrize("objective", CLASSIC_OBJECTIVES)
@pytest.mark.parametrize("shop", SHOP_KINDS)
def test_auto_finds_the_optimum_of_a_small_shop(shop, objective, features):
    instance = sample_instance(shop, 4, 3, len(objective), **features)
    optimum = solve_with_cp_sat(instance, objective, 60, workers=1, horizon=1000)
    assert optimum.proven
    result = evo.solve(
        instance, objective=objective, target=optimum.value, generations=500, seed=1, tracking=False
    )
    assert result.lower_bound <= optimum.value == result.value


def test_auto_lets_jobs_pass_in_a_long_flow_shop():
    result = evo.solve(
        "krone-40x8-1", objective="total-completion", generations=3, seed=1, tracking=False
    )
    in_sequence = evo.read("krone-40x8-1", shop="permutation-flow")
    [violation] = evo.verify(in_sequence, result.operations).violations
    assert "one order" in violation


@pytest.mark.parametrize(
    ("name", "objective"),
    [
        ("tai-os-4x4-1", "makespan"),
        ("tai-os-5x5-1", "makespan"),
        ("job-6x6-3", "makespan"),
        ("shojaei-4x4-1", "makespan"),
        ("shojaei-4x3-1", "weighted-mean-completion"),
        ("job-4x4-1", "total-completion"),
        ("krone-4x3-1", "mean-flow-time"),
    ],
)
def test_auto_proves_an_optimum_above_the_first_bound(name, objective):
    result = evo.solve(name, objective=objective, generations=50, seed=1, tracking=False)
    assert (result.status, result.stopped_by) == ("optimal", "optimal")
    assert result.value == solve_with_cp_sat(evo.read(name), objective, 60, workers=1).value
