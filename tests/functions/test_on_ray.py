"""Functions that exist only in this process, on real Ray workers."""

import os
import time

import numpy as np
import pytest

import evo
from evo.cluster.connection import connected

pytestmark = pytest.mark.xdist_group("functions on ray")

SPACE = evo.Reals(-5, 5, size=3)


@pytest.fixture(scope="module", autouse=True)
def ray_cluster():
    with connected():
        yield


def recording(folder, seconds=0.0):
    def function(x):
        with (folder / f"{os.getpid()}.calls").open("a") as file:
            file.write(".")
        time.sleep(seconds)
        return np.abs(x - 1).sum()

    return function


def calls_elsewhere(folder):
    return [len(f.read_text()) for f in folder.glob("*.calls") if int(f.stem) != os.getpid()]


def test_islands_on_ray_share_the_budget_and_give_the_local_result(folder):
    options = {"islands": 3, "evaluations": 901, "seed": 1, "tracking": False}
    on_ray = evo.minimize(recording(folder), SPACE, **options)
    assert sum(calls_elsewhere(folder)) == 901
    local = evo.minimize(recording(folder), SPACE, executor="local", **options)
    assert (on_ray.value, on_ray.x.tolist()) == (local.value, local.x.tolist())


def test_a_slow_functions_calls_are_spread_with_the_result_of_one_process(folder):
    options = {"evaluations": 120, "seed": 1, "tracking": False}
    spread = evo.minimize(recording(folder, 0.005), SPACE, workers=2, **options)
    assert sum(calls_elsewhere(folder)) == 120
    alone = evo.minimize(recording(folder), SPACE, **options)
    assert (spread.value, spread.x.tolist()) == (alone.value, alone.x.tolist())


def test_an_error_on_a_worker_brings_its_traceback_and_the_best_so_far():
    options = {"islands": 2, "evaluations": 10**6, "seed": 1, "tracking": False}
    with pytest.raises(evo.EvoError, match=r"(?s)<lambda>.*ZeroDivisionError") as failure:
        evo.minimize(lambda x: x @ x if x @ x > 0.1 else 1 // 0, SPACE, **options)
    assert 0.1 < failure.value.result.value < 10
