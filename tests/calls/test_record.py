"""The cache, the record, and a resume that pays for no call twice."""

import itertools
import json
import math
import os
import signal
import time
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import evo
from evo.core.calls import Call
from tests.calls.programs import SPACE, noting, points_in, start_script

QUIET = {"seed": 1, "tracking": False}
ASYNCHRONOUS = {"asynchronous": True, "executor": "threads", "workers": 4}
SMALL = {
    "bits": (evo.Integers(0, 1, 6), list(itertools.product((0, 1), repeat=6))),
    "grid": (evo.Integers(-3, 3, 2), list(itertools.product(range(-3, 4), repeat=2))),
    "orders": (evo.Permutations(4), list(itertools.permutations(range(4)))),
}


def rugged(x):
    return float(np.sin(np.arange(1, len(x) + 1) ** 2 @ x))


@pytest.mark.parametrize("place", [{}, ASYNCHRONOUS, ASYNCHRONOUS | {"islands": 3}], ids=str)
@pytest.mark.parametrize(("space", "points"), SMALL.values(), ids=SMALL)
def test_with_a_cache_a_small_space_is_scored_once_and_ends_the_run(space, points, place, folder):
    result = evo.minimize(
        noting(folder, rugged), space, cache=True, evaluations=3000, **place, **QUIET
    )
    assert sorted(points_in(folder)) == points
    assert (result.stopped_by, result.evaluations) == ("finished", len(points))
    assert result.value == min(rugged(np.array(x)) for x in points)


@pytest.mark.parametrize("algorithm", ["auto", "ga", "de"])
def test_repeats_cost_no_budget_even_after_the_search_has_converged(algorithm, folder):
    function, space = noting(folder, np.sum), evo.Integers(0, 1, 14)
    result = evo.minimize(
        function, space, cache=True, evaluations=900, algorithm=algorithm, **QUIET
    )
    assert len(set(points_in(folder))) == len(points_in(folder)) == result.evaluations == 900


KILLED = """
import json, os, signal, sys, evo
def simulate(x):
    if sys.argv[1:] and os.path.exists("run/calls.jsonl"):
        if open("run/calls.jsonl").read().count("outcome") >= int(sys.argv[1]):
            os.kill(os.getpid(), signal.SIGKILL)
    with open("trail", "a") as file:
        file.write(json.dumps([0, x.tolist()]) + "\\n")
    return float(x @ x)
if os.path.exists("run"):
    evo.resume("run", function=simulate)
else:
    evo.minimize(simulate, evo.Reals(-5, 5, 3), output="run", record=True, evaluations=200, seed=1,
                 tracking=False, **%r)
"""


@pytest.mark.parametrize(
    "options",
    [
        {"settings": {"checkpoint_seconds": 0}},
        {"islands": 2, "executor": "local", "cache": True},
        {"asynchronous": True, "executor": "local"},
    ],
    ids=["alone", "islands", "asynchronous"],
)
def test_a_run_that_is_killed_twice_makes_each_call_once(options, folder):
    for calls in ("7", "131"):
        driver = start_script(folder, KILLED % options, calls)
        errors = driver.communicate()[1]
        assert driver.returncode == -signal.SIGKILL, errors
    with (folder / "run/calls.jsonl").open("a") as record:
        record.write('{"format": 1, "x": [0.3')
    result = evo.resume("run", function=noting(folder, lambda x: float(x @ x)))
    points = points_in(folder)
    assert len(set(points)) == len(points) == result.evaluations == 200
    assert [tuple(x) for x in result.calls.x] == points
    assert result.value == result.calls.value.min()
    assert evo.load("run").calls.value.equals(result.calls.value)
    if "asynchronous" not in options:
        whole = evo.minimize(lambda x: float(x @ x), SPACE, evaluations=200, **options, **QUIET)
        assert whole.x.tolist() == result.x.tolist()


def test_recorded_calls_count_even_if_the_resumed_search_goes_elsewhere(folder):
    def interrupting(x):
        if len(points_in(folder)) == 30:
            os.kill(os.getpid(), signal.SIGINT)
        return x @ x

    function = noting(folder, interrupting)
    with pytest.raises(evo.Interrupted) as interruption:
        evo.minimize(
            function, SPACE, output="run", record=True, evaluations=40, algorithm="ga", **QUIET
        )
    assert interruption.value.result.evaluations == 30
    record = folder / "run/calls.jsonl"
    lines = [json.loads(line) for line in record.read_text().split("\n") if line]
    moved = [line | {"x": [0, 0, k / 1000], "value": k / 10**6} for k, line in enumerate(lines, 1)]
    record.write_text("".join(json.dumps(line) + "\n" for line in moved))
    result = evo.resume("run")
    assert len(points_in(folder)) == result.evaluations == 40
    assert result.x.tolist() == [0, 0, 0.001]


def test_after_a_failure_the_mended_function_is_called_only_where_it_has_no_value(folder):
    def broken(x):
        return 1 / 0 if len(points_in(folder)) == 20 else x @ x

    with pytest.raises(evo.EvoError, match="ZeroDivisionError"):
        evo.minimize(
            noting(folder, broken), SPACE, output="run", record=True, evaluations=50, **QUIET
        )
    result = evo.resume("run", on_failure="worst")
    points = points_in(folder)
    assert (len(points), len(set(points)), points[19]) == (51, 50, points[20])
    assert result.evaluations == 50


def test_calls_that_end_as_the_time_runs_out_are_counted_and_kept(folder):
    def slow(x):
        time.sleep(0.01)
        return x @ x

    result = evo.minimize(
        slow, SPACE, time_limit=0.5, record=True, islands=2, **ASYNCHRONOUS, **QUIET
    )
    assert (result.evaluations, result.value) == (len(result.calls), result.calls.value.min())


def test_a_newer_record_is_refused(folder):
    evo.minimize(sum, SPACE, output="run", record=True, evaluations=5, **QUIET)
    with (folder / "run/calls.jsonl").open("a") as record:
        record.write('{"format": 99}\n')
    with pytest.raises(evo.InputError, match="needs a newer evoshop"):
        evo.load("run")


@given(st.floats(allow_nan=False), st.floats(allow_nan=False), st.text(), st.booleans())
def test_a_call_comes_back_exactly_from_strict_json(value, cost, printed, is_final):
    call = Call(
        np.array([0.1]),
        [value, 1.0],
        [cost, math.inf],
        0.5,
        "ok",
        2,
        is_final,
        {printed: cost},
        printed,
    )
    assert Call.from_line(json.loads(json.dumps(call.line(), allow_nan=False))) == call


def licensed(x):
    return x.sum() + len(Path("licence").read_text())


def test_a_run_or_cell_without_any_value_starts_afresh_once_the_cause_is_mended(folder):
    rules, space = {"cache": True, "on_failure": "worst"}, evo.Integers(0, 4, 2)
    functions = {"f": {"function": licensed, "space": space, **rules}}
    study = {"functions": functions, "stop": {"evaluations": 20}, "algorithms": {"auto": {}}}
    with pytest.raises(evo.EvoError, match="FileNotFoundError"):
        evo.minimize(licensed, space, evaluations=99, output="run", **rules, **QUIET)
    assert evo.campaign(study, executor="local", tracking=False).failed == 1
    Path("licence").touch()
    result = evo.resume("run")
    assert (result.value, list(result.calls.outcome)) == (0, ["ok"] * 25)
    assert Path("run/calls.failed.jsonl").read_text().count("FileNotFoundError") == 25
    assert evo.campaign(study, executor="local", tracking=False).failed == 0


def test_resuming_with_other_arguments_is_pointed_out(folder, caplog):
    evo.minimize(np.dot, SPACE, args=(np.ones(3),), evaluations=12, output="run", **QUIET)
    evo.resume("run", args=(np.ones(3),), evaluations=24)
    assert "`args` differ" not in caplog.text
    evo.resume("run", args=(np.zeros(3),), evaluations=36)
    assert "`args` differ" in caplog.text


def test_a_resumed_run_whose_next_calls_fail_keeps_what_it_had(folder):
    first = evo.minimize(np.sum, SPACE, timeout=100, evaluations=120, output="run", **QUIET)
    with pytest.raises(evo.EvoError, match="ZeroDivisionError"):
        evo.resume("run", function=lambda x: 1 / 0, evaluations=130)
    again = evo.resume("run", function=lambda x: 1 / 0, evaluations=130, on_failure="worst")
    assert (again.value, again.evaluations) == (first.value, 130)


def test_a_sweep_takes_the_rules_and_its_winner_keeps_them(folder):
    def fragile(x):
        return os._exit(1) if x[0] > 3 else x @ x

    study = {
        "functions": {"f": {"function": fragile, "space": SPACE}},
        "stop": {"evaluations": 30},
        "on_failure": "worst",
        "algorithm": {"preset": "de", "population": 6},
        "space": {"scale": [0.4, 0.8]},
        "held_out_seeds": 2,
    }
    result = evo.sweep(study, executor="local", tracking=False)
    assert set(result.to_dataframe().state) <= {"complete", "pruned"}
    calls = evo.minimize(
        fragile, SPACE, config=result.config, evaluations=60, start_from=[4, 0, 0], **QUIET
    ).calls
    assert set(calls.outcome) == {"ok", "died"}
