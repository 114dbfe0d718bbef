import numpy as np
import pytest

from evo.shop.ant_colony.colony import AntColony
from evo.shop.ant_colony.pheromone import Trail, fresh_values, reinforce, trail_offsets
from tests.searches import from_times, is_non_delay, sampled, search_on
from tests.shops import brute_force_cost

LONE_ANTS = {"width": 1, "extensions": 1, "active_share": 0.0}


def taught(problem, recent, best, share, rate):
    offsets = trail_offsets(problem.shop)
    trail = Trail(fresh_values(offsets), offsets)
    reinforce(problem.shop, trail, np.array(recent), np.array(best), share, rate)
    return trail.values


def test_pheromone_moves_toward_the_order_of_each_pair():
    values = taught(from_times([[1], [1]], shop="flow"), [0, 1], [1, 0], share=0.25, rate=0.2)
    first_before_second, second_before_first = values[1], values[2]
    assert (first_before_second, second_before_first) == pytest.approx((0.55, 0.45))


def test_ants_retrace_the_schedule_that_the_pheromone_has_learnt():
    problem, colony = sampled("open", 5, 4), AntColony(ants=8, **LONE_ANTS)
    search = search_on(problem)
    state = colony.start(search)
    assert len(np.unique(state["schedules"], axis=0)) == 8
    assert all(is_non_delay(problem, schedule) for schedule in state["schedules"])
    lesson = state["schedules"][0]
    state |= {"pheromone": taught(problem, lesson, lesson, 0.0, 1.0), "schedules": []}
    assert (colony.step(state, search)["schedules"] == lesson).all()


def test_a_converged_colony_starts_afresh():
    problem, colony = sampled("open", 4, 4), AntColony(evaporation=0.5, **LONE_ANTS)
    search, diversities = search_on(problem), []
    state = colony.start(search)
    for _ in range(40):
        state = colony.step(state, search)
        diversities.append(colony.diversity(state))
    converged = next(index for index, diversity in enumerate(diversities) if diversity < 0.01)
    assert diversities[converged + 1] == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("objective", ["makespan", "weighted-mean-completion"])
def test_the_colony_finds_the_optimum_of_a_small_shop(objective):
    problem, colony = (
        sampled("open", 4, 2, 0, objective, releases=True),
        AntColony(active_share=0.5),
    )
    search = search_on(problem)
    state = colony.start(search)
    for _ in range(20):
        state = colony.step(state, search)
    assert search.best_cost == brute_force_cost(problem)
