"""Calls that hang, raise and crash, without Ray."""

import ctypes
import math
import os
import signal
import subprocess
import sys
import time

import joblib
import numpy as np
import pytest

import evo
from tests.calls.programs import SPACE, eventually, is_gone, noting, points_in, start_script

QUIET = {"seed": 1, "tracking": False}
PLACES = {
    "alone": {},
    "islands in turn": {"islands": 2, "executor": "local"},
    "workers": {"executor": "threads", "workers": 3},
    "asynchronous islands": {
        "executor": "threads",
        "workers": 4,
        "islands": 2,
        "asynchronous": True,
    },
}


def fate_of(x):
    if x[0] > 4.5:
        return "timeout"
    return "error" if x[0] < -3 else "died" if x[1] > 3 else "ok"


def unreliable(x):
    match fate_of(x):
        case "timeout":
            time.sleep(1000)
        case "error":
            raise ValueError("no mesh")
        case "died":
            os.kill(os.getpid(), signal.SIGSEGV)
    return x @ x


@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
def test_each_call_ends_as_its_point_decides_and_the_search_goes_on(place, folder):
    result = evo.minimize(
        noting(folder, unreliable),
        SPACE,
        evaluations=240,
        timeout=1,
        on_failure="worst",
        record=True,
        start_from=[[5, 0, 0], [-5, 0, 0], [0, 5, 0]],
        **place,
        **QUIET,
    )
    calls = result.calls
    assert list(calls.outcome) == [fate_of(x) for x in calls.x]
    assert set(calls.outcome) == {"ok", "timeout", "error", "died"}
    assert sorted(map(tuple, calls.x)) == sorted(points_in(folder))
    assert result.evaluations == len(calls) == 240
    assert list(calls.value) == [x @ x if fate_of(x) == "ok" else math.inf for x in calls.x]
    assert result.value == calls.value.min() < 1
    for x, error in zip(calls.x, calls.error, strict=True):
        assert (str(x.tolist()) in error) == (fate_of(x) != "ok")
    assert "calls failed" in result.summary()["calls"]


def test_rules_do_not_change_where_a_sound_function_is_called():
    options = {"evaluations": 300, **QUIET}
    plain = evo.minimize(lambda x: x @ x, SPACE, **options)
    guarded = evo.minimize(
        lambda x: x @ x, SPACE, timeout=100, executor="threads", workers=3, **options
    )
    assert (guarded.value, guarded.x.tolist()) == (plain.value, plain.x.tolist())


def test_a_time_out_kills_even_a_program_that_has_left_its_session(folder):
    def simulate(x):
        if not (folder / "pids").exists():
            script = "setsid sleep 1000 & echo $$ $! > p; mv p pids; trap '' TERM; sleep 1000"
            subprocess.run(["sh", "-c", script])
        return x @ x

    def look(_):
        survivors.extend(p for p in (folder / "pids").read_text().split() if not is_gone(int(p)))

    survivors = []
    result = evo.minimize(simulate, SPACE, timeout=2, evaluations=20, on_generation=look, **QUIET)
    assert list(result.calls.outcome) == ["timeout"] + ["ok"] * 19
    assert survivors == []


def test_a_killed_driver_leaves_no_call_running(folder):
    script = """
import os, subprocess, evo
def simulate(x):
    subprocess.run(["sh", "-c", f"echo {os.getpid()} {os.getppid()} $$ >> pids; exec sleep 1000"])
evo.minimize(simulate, evo.Reals(0, 1, 2), timeout=1000, time_limit=1000, executor="threads",
             workers=2, tracking=False)
"""
    driver, pids = start_script(folder, script), folder / "pids"
    eventually(lambda: pids.exists() and len(pids.read_text().split()) == 6)
    driver.kill()
    eventually(lambda: all(is_gone(int(pid)) for pid in pids.read_text().split()))
    driver.communicate()


@pytest.mark.parametrize("fail", [lambda: 1 / 0, lambda: os._exit(3), sys.exit])
def test_retries_come_first_and_cost_no_budget(fail, folder):
    def flaky(x):
        if points_in(folder).count(tuple(x)) <= 2 and x[0] > 2:
            fail()
        return x @ x

    result = evo.minimize(noting(folder, flaky), SPACE, retries=2, evaluations=24, **QUIET)
    calls = result.calls
    assert result.evaluations == (calls.outcome == "ok").sum() == 24
    assert len(calls) == len(points_in(folder)) > 24

    (folder / "trail").unlink()
    with pytest.raises(evo.EvoError, match=r"at x = \[") as failure:
        evo.minimize(noting(folder, flaky), SPACE, retries=1, evaluations=24, **QUIET)
    assert failure.value.result.stopped_by == "failed"
    assert failure.value.result.value < math.inf


def test_a_crash_stops_the_run_by_default_and_names_the_point_and_the_signal():
    def crash(x):
        return os.abort() if x[0] > 4 else x @ x

    with pytest.raises(evo.EvoError, match=r"killed its process \(SIGABRT\), at x = \[4\."):
        evo.minimize(crash, SPACE, timeout=100, evaluations=2000, algorithm="de", **QUIET)


@pytest.mark.parametrize("evaluations", [5, 10**6])
@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
def test_a_run_in_which_every_call_fails_stops_with_the_first_traceback(place, evaluations, folder):
    with pytest.raises(evo.EvoError, match=r"(?s)no call has returned.*<lambda>.*KeyError"):
        evo.minimize(
            noting(folder, lambda x: {}["mesh"]),
            SPACE,
            on_failure="worst",
            evaluations=evaluations,
            **place,
            **QUIET,
        )
    assert len(points_in(folder)) < 1000


def test_quick_failures_do_not_stop_a_run_whose_first_success_is_still_running(folder):
    def first_is_slow(x):
        if tuple(x) != (0, 0, 0):
            raise ValueError
        eventually(lambda: len(points_in(folder)) == 100)
        return 0.0

    result = evo.minimize(
        noting(folder, first_is_slow),
        SPACE,
        on_failure="worst",
        start_from=[0, 0, 0],
        evaluations=100,
        **PLACES["workers"] | {"asynchronous": True},
        **QUIET,
    )
    assert result.value == 0


def test_one_bad_point_of_a_vectorised_call_does_not_fail_the_others():
    def together(points):
        assert (points[:, 0] < 4).all()
        return (points**2).sum(axis=1)

    options = {"on_failure": "worst", "evaluations": 200, "algorithm": "de", **QUIET}
    calls = evo.minimize(together, SPACE, vectorized=True, **options).calls
    assert len(calls) == 200
    assert list(calls.outcome) == ["ok" if x[0] < 4 else "error" for x in calls.x]
    assert set(calls.outcome) == {"ok", "error"}


@pytest.mark.parametrize("asynchronous", [False, True])
def test_a_front_holds_no_failed_point(asynchronous):
    def two(x):
        if x[2] > 2:
            os._exit(1)
        return x[0] ** 2, (x[0] - 2) ** 2 + x[1] ** 2, {"depth": x[2]}

    result = evo.minimize(
        two,
        SPACE,
        objectives=2,
        constraints=lambda x: x[1] >= -4,
        on_failure="worst",
        evaluations=300,
        settings={"population": 20},
        **PLACES["workers"] | {"asynchronous": asynchronous},
        **QUIET,
    )
    assert len(result.front) > 3
    for member in result.front:
        assert member.values == two(member.x)[:2]
    assert "died" in set(result.calls.outcome)
    assert all(row.depth == row.x[2] for row in result.calls.dropna().itertuples())


def test_a_call_has_a_main_thread_its_own_noise_and_its_output_kept(capsys):
    def noisy(x):
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        print("résultat", x[0])
        os.system("echo from the shell >&2")
        noise = np.random.random()
        return noise, {"noise": noise}

    result = evo.minimize(noisy, SPACE, timeout=100, evaluations=12, **PLACES["workers"], **QUIET)
    for call in result.calls.itertuples():
        assert sorted(call.printed.splitlines()) == ["from the shell", f"résultat {call.x[0]}"]
    assert result.calls.noise.nunique() == 12
    shown = capsys.readouterr()
    assert shown.out.count("résultat") == shown.err.count("from the shell") == 12


def test_further_arguments_reach_the_function_and_the_constraints_that_need_them(folder):
    def distance(x, centre, power):
        return (np.abs(x - centre) ** power).sum()

    limits = [lambda x: x[0] <= 4, lambda x, centre, power: x[1] - centre[1] + 1]
    options = {"args": (np.array([1, 2, 3]), 2), "output": "run", **QUIET}
    result = evo.minimize(distance, SPACE, constraints=limits, evaluations=3000, **options)
    assert result.x == pytest.approx([1, 1, 3], abs=1e-3)
    with pytest.raises(evo.InputError, match="pass them again"):
        evo.resume("run", evaluations=3100)
    assert evo.resume("run", evaluations=3100, args=options["args"]).evaluations == 3100


def test_mlflow_shows_the_failures_and_the_best_calls_further_numbers(store, folder):
    def measured(x):
        return 1 / 0 if x[0] > 2 else x @ x, {"peak/stress (MPa)": x[1]}

    result = evo.minimize(measured, SPACE, on_failure="worst", evaluations=60, seed=1)
    metrics, counts = store.get_run(result.mlflow_run_id).data.metrics, result.calls.outcome
    assert metrics["calls_error"] == (counts == "error").sum() > 0
    assert metrics["calls_ok"] == (counts == "ok").sum()
    assert metrics["extra_peak_stress _MPa_"] == result.x[1]
    failures = store.download_artifacts(result.mlflow_run_id, "failures.txt", str(folder))
    assert (folder / failures).read_text().count("ZeroDivisionError") == metrics["calls_error"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"timeout": 0}, "timeout = 0.0 is too small"),
        ({"on_failure": "skip"}, "choose from stop, worst"),
        ({"retries": -1}, "retries = -1 is too small"),
        ({"resources": {"gpu": 1}}, "did you mean 'GPU'"),
        ({"resources": {"CPU": 1.5}}, "cannot be reserved"),
        ({"resources": {"CPU": 1}, "executor": "threads"}, "need the executor 'ray'"),
        ({"asynchronous": True, "algorithm": "annealing"}, "no steady-state form"),
        ({"asynchronous": True, "settings": {"improver": "hill-climbing"}}, "its improver"),
    ],
)
def test_a_rule_that_cannot_hold_is_refused(arguments, message):
    with pytest.raises(evo.InputError, match=message):
        evo.minimize(sum, SPACE, **arguments, **QUIET)


def test_a_shop_takes_no_rule():
    with pytest.raises(evo.InputError, match=r"'timeout' is for evo\.minimize"):
        evo.solve("tai-os-4x4-1", settings={"timeout": 5}, tracking=False)


def test_an_algorithm_of_the_users_keeps_a_parameter_that_is_named_as_a_rule():
    class Own(evo.Algorithm):
        timeout: int = evo.parameter(1, "Points in a generation.")

        def start(self, search):
            points = search.problem.random_solutions(self.timeout, search.rng)
            return {"solutions": points, "costs": search.evaluate(points)}

        def step(self, state, search):
            return self.start(search)

    result = evo.minimize(
        sum, SPACE, algorithm=Own, settings={"timeout": 7}, generations=0, **QUIET
    )
    assert (result.evaluations, len(result.calls)) == (7, 0)


def test_what_a_call_writes_through_buffers_arrives_once(folder):
    with (folder / "log").open("w") as log:
        log.write("before\n")

        def chatty(x):
            log.write("call\n")
            return ctypes.CDLL(None).printf(b"from C")

        calls = evo.minimize(
            chatty, SPACE, timeout=100, evaluations=9, **PLACES["workers"], **QUIET
        ).calls
    assert (folder / "log").read_text() == "before\n" + "call\n" * 9
    assert set(calls.printed) == {"from C"}


def test_a_function_may_use_joblib_after_the_program_has():
    def parallel(x):
        return sum(joblib.Parallel(n_jobs=2)(joblib.delayed(abs)(each) for each in x.tolist()))

    parallel(np.ones(3))
    result = evo.minimize(parallel, SPACE, timeout=60, evaluations=2, **QUIET)
    assert result.value == pytest.approx(np.abs(result.x).sum())


def test_odd_names_and_messages_end_no_run(folder):
    def odd(x):
        if x[0] > 0:
            raise OSError(os.fsdecode(b"caf\xe9"))
        return 0.0, {"x": 1, "extra_x": 2}

    calls = evo.minimize(
        odd, SPACE, on_failure="worst", evaluations=12, output="run", **QUIET
    ).calls
    assert "caf\\udce9" in (folder / "run/failures.txt").read_text()
    assert (calls.extra_extra_x.max(), calls.extra_x.max()) == (1, 2)
