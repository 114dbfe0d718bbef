import numpy as np
import pytest
from deap import tools

from evo.operators.deap_bridge import DeapSelection
from evo.operators.roulette import Roulette
from evo.operators.selection import Tournament
from tests.searches import from_times, search_on

# The lower bound is 10.
PROBLEM = from_times([[10]])
COSTS = np.array([13, 10, 19, 11])


def shares(selection):
    return np.bincount(selection.select(COSTS, 10_000, search_on(PROBLEM)), minlength=4) / 10_000


@pytest.mark.parametrize(
    ("twin", "function", "arguments"),
    [
        (Tournament(size=3), tools.selTournament, {"tournsize": 3}),
        (Roulette(scaling="window"), tools.selRoulette, {}),
    ],
)
def test_a_twin_picks_each_member_as_often_as_deap(twin, function, arguments):
    original = DeapSelection(function=function, arguments=arguments)
    assert shares(twin) == pytest.approx(shares(original), abs=0.02)


@pytest.mark.parametrize(
    ("scaling", "fitness"),
    [
        ("inverse-gap", [1 / 4, 1, 1 / 10, 1 / 2]),
        ("window", [7, 10, 1, 9]),
        ("ceiling", [26, 29, 20, 28]),
    ],
)
def test_the_wheel_is_shared_out_by_fitness(scaling, fitness):
    wanted = np.array(fitness) / sum(fitness)
    assert shares(Roulette(scaling=scaling)) == pytest.approx(wanted, abs=0.015)
