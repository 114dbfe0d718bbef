"""The private Ray cluster, through the command, with real processes killed and signalled."""

import json
import os
import signal

import psutil
import pytest

import evo
from experiments.faults.commands import run_evo, saved_generation, schedule_in, started_evo
from experiments.faults.nodes import alive, family_of, kill, wait_for, workers_among
from tests.stores import runs_in

SHOP = "tai-os-10x10-1"
RUN = f"solve {SHOP} --algorithm ga,de --islands 5 --seed 4 --output run"
OFTEN = "--set checkpoint_seconds=0 --set migration.interval=20"


def undisturbed(generations):
    options = {"algorithm": "ga,de", "islands": 5, "seed": 4, "tracking": False}
    settings = {"migration.interval": 20}
    result = evo.solve(
        SHOP, generations=generations, executor="local", settings=settings, **options
    )
    return [operation._asdict() for operation in result.operations]


def test_a_killed_worker_and_a_killed_driver_change_nothing(store):
    with started_evo(f"{RUN} --generations 1000000 {OFTEN}") as driver:
        wait_for(lambda: saved_generation("run") > 0 and runs_in(store))
        family = family_of(driver.pid)
        pids = {each.pid for each in family}
        addresses = {link.laddr.ip for link in psutil.net_connections() if link.pid in pids}
        assert "127.0.0.1" in addresses
        assert addresses <= {"127.0.0.1", "::ffff:127.0.0.1", "::1"}
        kill(workers_among(family)[:1])
        reached = saved_generation("run")
        wait_for(lambda: saved_generation("run") > reached + 40)
        family += family_of(driver.pid)
        driver.kill()
        assert "A worker was lost" in driver.communicate()[1]
    wait_for(lambda: not alive(family))
    [stale] = runs_in(store)
    assert stale.info.status == "RUNNING"

    generations = saved_generation("run") + 50
    resumed = evo.resume("run", generations=generations, executor="local")
    assert schedule_in("run") == undisturbed(generations)
    [run] = runs_in(store)
    assert (run.info.run_id, run.info.status) == (resumed.mlflow_run_id, "FINISHED")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_to_the_whole_group_saves_the_run_and_leaves_no_process(store, number):
    with started_evo(f"{RUN} --time-limit 600 {OFTEN} --json") as driver:
        wait_for(lambda: saved_generation("run") > 0 and runs_in(store))
        wait_for(lambda: workers_among(family_of(driver.pid)))
        family = family_of(driver.pid)
        os.killpg(driver.pid, number)
        output, errors = driver.communicate()
    assert driver.returncode == 130, errors
    wait_for(lambda: not alive(family), 10)
    assert json.loads(output)["stopped_by"] == "interrupted"
    assert run_evo(f"verify {SHOP} run/result.json").returncode == 0
    assert saved_generation("run") > 0
    assert [run.info.status for run in runs_in(store)] == ["KILLED"]
