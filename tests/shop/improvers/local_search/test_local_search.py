import numpy as np
import pytest

from evo.shop.improvers.local_search.annealing import Annealing
from evo.shop.improvers.local_search.descent import Descent
from evo.shop.improvers.local_search.tabu import Tabu
from tests.searches import from_times, random_schedule, sampled, search_on
from tests.shops import brute_force_cost


@pytest.mark.parametrize(
    "improver",
    [
        Annealing(moves=5000, start_temperature=2.0, neighbourhood="k-api"),
        Tabu(moves=5000, length=4, sample=3),
    ],
)
@pytest.mark.parametrize("objective", ["makespan", "total-completion"])
@pytest.mark.parametrize("shop", ["open", "job", "permutation-flow"])
def test_walkers_find_the_optimum_of_a_small_shop(shop, objective, improver):
    problem = sampled(shop, 4, 2, 1, objective)
    improved = improver.improve(random_schedule(problem), search_on(problem))
    assert problem.cost(improved) == brute_force_cost(problem)


@pytest.mark.parametrize(
    ("cooling", "steady"),
    [("geometric", np.log), ("lundy-mees", np.reciprocal), ("linear", np.positive)],
)
def test_each_cooling_scheme_falls_in_its_own_way(cooling, steady):
    annealing = Annealing(cooling=cooling, start_temperature=8.0, end_temperature=0.5)
    temperatures = annealing.temperatures(np.linspace(0, 1, 5))
    assert steady(temperatures) == pytest.approx(np.linspace(steady(8.0), steady(0.5), 5))


def test_annealing_visits_schedules_by_boltzmanns_law():
    # The two orders differ by 2, which is also the mean time and so the temperature.
    problem = from_times([[1], [3]], "total-completion")
    annealing = Annealing(neighbourhood="api", moves=30, start_temperature=1.0, end_temperature=1.0)
    search, start = search_on(problem, bound=0), np.array([0, 1])
    lasts = [problem.cost(annealing.walk(start, search, 0, 1)[1]) for _ in range(1000)]
    assert lasts.count(7) / 1000 == pytest.approx(1 / (1 + np.e), abs=0.04)


def test_tabu_search_leaves_an_optimum_and_does_not_step_back():
    problem = from_times([[1], [3]], "total-completion")
    for seed in range(10):
        tabu = Tabu(neighbourhood="api", moves=100, length=1000, sample=1)
        best, last = tabu.walk(np.array([0, 1]), search_on(problem, seed, bound=0), 0, 1)
        assert (best.tolist(), last.tolist()) == ([0, 1], [3, 0])


def test_descent_ends_of_its_own_accord():
    problem = sampled("open", 6, 6, objective="total-completion")
    search, given = search_on(problem), random_schedule(problem)
    assert problem.cost(Descent(moves=10**6).improve(given, search)) < problem.cost(given)
    assert 0 < search.evaluations < 10**4


@pytest.mark.parametrize("improver", [Annealing(moves=10**9), Tabu(moves=10**9)])
def test_a_walker_stops_at_the_target_and_at_the_deadline(improver):
    problem = sampled("open", 6, 6)
    given = random_schedule(problem)
    search = search_on(problem, target=problem.cost(given) - 1)
    assert problem.cost(improver.improve(given, search)) <= search.target
    search = search_on(problem, bound=0, deadline=0.0)
    improver.improve(given, search)
    assert search.cut_short
