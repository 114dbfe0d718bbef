import pytest

import evo
from evo.shop.benchmarks.sample_features import SAMPLE_FEATURES
from tests.searches import sampled
from tests.shops import brute_force

TIMED_FEATURES = [name for name in SAMPLE_FEATURES if name != "planned"]


@pytest.mark.parametrize("shop", ["flow", "permutation-flow"])
@pytest.mark.parametrize(
    ("objective", "features"),
    [
        ("makespan", ["changeovers"]),
        ("makespan+2*total-completion", ["changeovers", "deadline"]),
        ("weighted-tardy-jobs", ["after"]),
        ("maximum-lateness+total-changeover", TIMED_FEATURES),
        ("makespan+plan-distance", ["planned"]),
    ],
)
def test_auto_takes_every_feature_of_a_flow_shop(shop, objective, features):
    problem = sampled(shop, 3, 2, 1, objective, features=features)
    result = evo.solve(problem.instance, objective=objective, generations=3, seed=1, tracking=False)
    overrun = evo.verify(problem.instance, result.operations, objective).overrun
    # Brute force never lets an operation wait for its planned start, so it can be beaten there.
    assert (overrun, result.value) <= brute_force(problem)


def test_auto_proves_a_published_optimum_with_the_beam():
    settings = {"constructor.width": 10_000, "population": 3}
    result = evo.solve("tai-fs-20x5-1", settings=settings, generations=1, seed=1, tracking=False)
    assert (result.value, result.status) == (1278, "optimal")
