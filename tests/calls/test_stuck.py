"""The time limit and Ctrl-C end a run whose function never returns."""

import itertools
import json
import os
import signal
import threading

import pytest

import evo
from tests.calls.programs import SPACE, eventually, start_script

PLACES = {
    "here": {},
    "vectorised": {"vectorized": True},
    "front": {"objectives": 2},
    "recorded": {"record": True},
    "threads": {"executor": "threads", "workers": 2},
    "islands on threads": {"executor": "threads", "islands": 2},
    "asynchronous": {"executor": "threads", "workers": 2, "asynchronous": True},
}


@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
def test_the_time_limit_keeps_the_best_of_the_calls_before_one_that_hangs(place):
    counter, values, release = itertools.count(), [], threading.Event()

    def hanging(x):
        if next(counter) >= 7:
            try:
                release.wait()
            except Exception:
                release.wait()
        value = (x**2).sum(axis=-1)
        values.append(value.min())
        return (value, -value) if "objectives" in place else value

    # Warmed first, so that the time is not spent on loading kernels.
    evo.minimize(lambda x: x[..., 0], SPACE, evaluations=50, tracking=False)
    try:
        result = evo.minimize(hanging, SPACE, time_limit=1, seed=1, tracking=False, **place)
        assert (result.stopped_by, result.value) == ("time", min(values))
        assert len(values) == 7
    finally:
        release.set()


def test_a_run_whose_first_call_hangs_ends_without_a_value(caplog):
    result = evo.minimize(lambda x: threading.Event().wait(), SPACE, time_limit=0.1, tracking=False)
    assert (result.stopped_by, result.status, result.evaluations) == ("time", "infeasible", 0)
    assert "No call returned within the time limit" in caplog.text


SLEEP, PROGRAM = "time.sleep(1000)", "subprocess.run(['sleep', '999'], check=True)"


@pytest.mark.parametrize(
    ("hang", "rules", "presses"),
    [(SLEEP, {}, 1), (SLEEP, {}, 3), (PROGRAM, {}, 1), (PROGRAM, {"timeout": 1000}, 1)],
)
def test_ctrl_c_keeps_the_best_point(hang, rules, presses, folder):
    script = f"""
import pathlib, subprocess, time, evo
values = []
def simulate(x):
    if len(values) == 5:
        pathlib.Path("best").write_text(repr(min(values)))
        {hang}
    values.append(float(x @ x))
    return values[-1]
try:
    evo.minimize(simulate, evo.Reals(0, 1, 2), time_limit=1000, tracking=False, **{rules})
except evo.Interrupted as interruption:
    print(interruption.result.value)
"""
    driver, best = start_script(folder, script), folder / "best"
    eventually(lambda: best.exists() and best.read_text())
    for _ in range(presses):
        os.killpg(driver.pid, signal.SIGINT)
        threading.Event().wait(0.1)
    printed, errors = driver.communicate(timeout=120)
    assert json.loads(printed or "null") == float(best.read_text()), errors
