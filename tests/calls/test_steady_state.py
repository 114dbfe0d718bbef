"""A free worker gets a new point at once."""

import itertools
import threading

import numpy as np
import pytest

import evo
from evo.algorithms.l_shade import _best_in_their_places
from evo.functions.function import Function
from evo.runs.plan import make_plan
from tests.calls.programs import SPACE

QUIET = {"seed": 1, "tracking": False, "asynchronous": True}
STEADY = ["auto", "l-shade", "jde", "de", "ga", "nsga2", "gde3", "random"]


@pytest.mark.parametrize("islands", [1, 2])
@pytest.mark.parametrize("algorithm", STEADY)
def test_no_call_waits_for_another(algorithm, islands):
    """The fortieth call ends only when the last has begun, which no generation would allow."""
    counter, last_has_begun = itertools.count(1), threading.Event()

    def simulate(x):
        number = next(counter)
        if number == 400:
            last_has_begun.set()
        assert number != 40 or last_has_begun.wait(100)
        return x @ x

    options = {"algorithm": algorithm, "islands": islands, "executor": "threads", "workers": 4}
    result = evo.minimize(simulate, SPACE, evaluations=400, **options, **QUIET)
    assert result.evaluations == len(result.calls) == next(counter) - 1 == 400
    assert result.value == result.calls.value.min()


def test_every_worker_has_a_call_though_the_population_is_smaller():
    barrier = threading.Barrier(16, timeout=100)

    def simulate(x):
        barrier.wait()
        return x @ x

    options = {"executor": "threads", "workers": 16, "settings": {"population": 5}}
    assert (
        evo.minimize(simulate, SPACE, algorithm="de", evaluations=160, **options, **QUIET).value < 9
    )


@pytest.mark.parametrize("algorithm", STEADY[:-1])
def test_the_steady_form_searches_about_as_well_as_the_generational_one(algorithm):
    def digits(asynchronous):
        # An asynchronous `auto` is the steady form of L-SHADE.
        preset = "l-shade" if algorithm == "auto" and not asynchronous else algorithm
        options = {"algorithm": preset, "executor": "local", "tracking": False}
        runs = (
            evo.minimize(
                lambda x: x @ x,
                SPACE,
                evaluations=1500,
                seed=seed,
                asynchronous=asynchronous,
                **options,
            )
            for seed in range(3)
        )
        return -np.mean([np.log10(run.value) for run in runs])

    assert digits(True) > max(2, 0.7 * digits(False))


@pytest.mark.parametrize(
    "space", [evo.Integers(0, 1, 20), evo.Integers(0, 9, 5), evo.Permutations(7)], ids=str
)
def test_auto_finds_the_optimum_of_a_discrete_space(space):
    goal = space.random(1, np.random.default_rng(0))[0]
    options = {"executor": "local", "evaluations": 3000, "target": 0, **QUIET}
    assert (
        evo.minimize(lambda x: np.abs(x - goal).sum(), space, **options).x.tolist() == goal.tolist()
    )


def test_l_shade_learns_shrinks_and_starts_afresh(folder):
    options = {"executor": "local", "output": "run", **QUIET}
    result = evo.minimize(lambda x: round(x @ x, 3), SPACE, evaluations=4000, **options)
    assert len(result.population.values) == 4
    values = result.calls.value
    assert values[(values == 0).idxmax() :].max() > 10

    result = evo.minimize(lambda x: x @ x, SPACE, evaluations=600, **options | {"output": "learnt"})
    with np.load("learnt/checkpoint.npz") as arrays:
        [means] = (arrays[name] for name in arrays if arrays[name].shape == (6, 2))
    assert (means != 0.5).all()


def test_members_keep_their_places_when_the_worst_leave():
    costs = np.array([1.0, 9, 3, 8, 2, 4])
    assert _best_in_their_places(costs, 4).tolist() == [0, 4, 2, 5]
    assert _best_in_their_places(costs, 9).tolist() == [0, 1, 2, 3, 4, 5]


def test_asynchronous_islands_trade_migrants():
    options = {"islands": 2, "executor": "local", "settings": {"migration.interval": 2}}
    result = evo.minimize(lambda x: x @ x, SPACE, evaluations=400, **options, **QUIET)
    first, second = ({tuple(x) for x in each.x} for _, each in result.calls.groupby("island"))
    assert first & second


def test_auto_sizes_its_population_for_the_workers():
    def resolved(space=SPACE, **settings):
        given = {"stop.evaluations": 1000, **settings}
        parameters = make_plan(Function.given(sum, space), given).parameters
        return parameters["algorithm"], parameters["population"], parameters.get("final_population")

    assert resolved() == resolved(workers=4) == ("hybrid", 12, 4)
    assert resolved(workers=64) == ("l-shade", 64, 64)
    assert resolved(workers=64, asynchronous=True) == ("l-shade", 32, 32)
    assert resolved(evo.Permutations(9), workers=64) == ("genetic", 64, None)
