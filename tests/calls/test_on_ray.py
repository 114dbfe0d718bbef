"""Slow and failing functions on the workers of a private cluster."""

import json
import os
import signal
import time
from pathlib import Path

import numpy as np
import pytest

import evo
from evo.cluster.connection import connected
from evo.cluster.parcels import uses_ray
from tests.calls.programs import SPACE, noting, points_in, trail_in

pytestmark = pytest.mark.xdist_group("calls on ray")

QUIET = {"seed": 1, "tracking": False}
PLACES = {"workers": {"workers": 2}, "islands": {"islands": 2}}


@pytest.fixture(scope="module", autouse=True)
def ray_cluster():
    with connected():
        yield


def test_every_rule_at_once_on_shares_of_a_cpu(folder, capsys):
    def simulate(x, centre):
        print("at", x[0])
        if x[0] > 4.5:
            time.sleep(1000)
        if x[1] > 4:
            os.kill(os.getpid(), signal.SIGSEGV)
        return np.abs(x - centre).sum() + 1 // int(x[2] > -4)

    result = evo.minimize(
        noting(folder, simulate),
        SPACE,
        args=(np.ones(3),),
        workers=3,
        asynchronous=True,
        timeout=2,
        on_failure="worst",
        retries=1,
        cache=True,
        record=True,
        resources={"CPU": 0.25},
        evaluations=300,
        start_from=[[5, 0, 0], [0, 5, 0], [0, 0, -5]],
        **QUIET,
    )
    calls = result.calls
    assert set(calls.outcome) == {"ok", "timeout", "error", "died"}
    assert sorted(map(tuple, calls.x)) == sorted(points_in(folder))
    assert len(set(points_in(folder))) == result.evaluations == 300
    assert list(calls.printed) == [f"at {x[0]}\n" for x in calls.x]
    assert capsys.readouterr().out.count("at ") == len(calls)
    assert result.value < 2


@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
def test_a_crash_names_its_point_and_keeps_the_best_before_it(place, folder):
    def crash(x):
        return os._exit(7) if x @ x < 0.01 else x @ x

    with pytest.raises(evo.EvoError, match=r"killed its process \(exit status 7\)") as failure:
        evo.minimize(noting(folder, crash), SPACE, evaluations=2000, **place, **QUIET)
    point = np.array(json.loads(str(failure.value).partition("x = ")[2]))
    assert point @ point < 0.01 <= failure.value.result.value < 1
    assert os.getpid() not in {pid for pid, _ in trail_in(folder)}


@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
@pytest.mark.parametrize("can_be_interrupted", [True, False])
def test_the_time_limit_ends_a_run_whose_calls_hang(place, can_be_interrupted, folder):
    def hanging(x):
        if len(points_in(folder)) >= 5:
            time.sleep(1000) if can_be_interrupted else os.system("sleep 1000")
        return noting(folder, np.sum)(x)

    result = evo.minimize(hanging, SPACE, time_limit=3, **place, **QUIET)
    assert (result.stopped_by, result.value) == ("time", min(map(np.sum, points_in(folder))))


def test_a_function_has_the_main_thread_and_what_it_prints_arrives(capsys):
    def simulate(x):
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
        signal.alarm(1000)
        print("step")
        return x @ x

    evo.minimize(simulate, SPACE, islands=2, evaluations=50, **QUIET)
    assert capsys.readouterr().out == "step\n" * 50


def test_a_function_may_use_ray_itself():
    import ray

    centre = ray.put(np.ones(3))
    options = {"workers": 2, "evaluations": 30, **QUIET}
    result = evo.minimize(lambda x: np.abs(x - ray.get(centre)).sum(), SPACE, **options)
    assert result.value == np.abs(result.x - 1).sum()


def test_a_module_that_uses_ray_is_noticed_through_the_function_that_uses_it(folder, monkeypatch):
    Path("remote_sums.py").write_text("import ray\ndef total(x): return ray.get(ray.put(sum(x)))")
    Path("middle.py").write_text("from remote_sums import total\ndef cost(x): return total(x)")
    Path("harmless.py").write_text("def cost(beam): return beam.ray")
    monkeypatch.syspath_prepend(folder)
    import harmless
    import middle

    assert (uses_ray(lambda x: middle.cost(x)), uses_ray(lambda x: harmless.cost(x))) == (
        True,
        False,
    )


def test_what_cannot_travel_or_be_reserved_is_named(folder):
    with (folder / "log").open("w") as log, pytest.raises(evo.InputError, match="cannot be sent"):
        evo.minimize(lambda x: log.write("x"), SPACE, workers=2, **QUIET)
    with pytest.raises(evo.EvoError, match="needs 1 'licence' of one node"):
        evo.minimize(
            sum, SPACE, resources={"licence": 1}, settings={"resource_timeout": 0}, **QUIET
        )


FUNCTIONS = """
import os, sqlite3, time
TABLE = sqlite3.connect(":memory:")

def unreliable(x, power):
    TABLE.execute("select 1")
    if x[0] > 0.9:
        time.sleep(1000)
    if x[1] > 0.8:
        os.abort()
    return (x**power).sum(), {"first": x[0]}
"""
CAMPAIGN = """
seeds = 1
stop.evaluations = 60
timeout = 1
on_failure = "worst"
record = true
resources = { CPU = 0.5 }
[functions.bowl]
function = "mine.py:unreliable"
space = "reals"
low = 0
high = 1
size = 2
args = [2]
workers = 3
[algorithms.de]
population = 20
asynchronous = [false, true]
"""


def test_a_campaign_takes_the_same_keys(store, folder):
    Path("mine.py").write_text(FUNCTIONS)
    Path("study.toml").write_text(CAMPAIGN)
    result = evo.campaign("study.toml", output="out")
    cells = result.to_dataframe()
    assert list(cells.algorithm) == ["de[asynchronous=False]", "de[asynchronous=True]"]
    for cell in cells.itertuples():
        calls = evo.load(Path("out", cell.file).parent).calls
        assert (len(calls), calls.value.min()) == (60, cell.value)
        assert set(calls.outcome) == {"ok", "timeout", "died"}
    experiment = store.get_experiment_by_name("evoshop").experiment_id
    failing = store.search_runs([experiment], "metrics.calls_died > 0")
    assert len(failing) == 2
    assert "failures.txt" in {each.path for each in store.list_artifacts(failing[0].info.run_id)}


def test_a_cell_that_is_run_again_repeats_no_recorded_call(folder):
    def crashing_once(x):
        if len(points_in(folder)) == 30 and not (folder / "crashed").exists():
            (folder / "crashed").touch()
            os._exit(1)
        return noting(folder, np.sum)(x)

    functions = {"f": {"function": crashing_once, "space": SPACE, "record": True}}
    study = {"functions": functions, "stop": {"evaluations": 50}, "algorithms": {"de": {}}}
    assert evo.campaign(study, tracking=False).failed == 0
    assert len(set(points_in(folder))) == len(points_in(folder)) == 50


def test_a_run_of_one_process_is_resumed_on_workers(folder):
    evo.minimize(noting(folder, np.sum), SPACE, evaluations=12, output="run", **QUIET)
    evo.resume("run", evaluations=36, workers=2)
    assert [pid == os.getpid() for pid, _ in trail_in(folder)] == [True] * 12 + [False] * 24
