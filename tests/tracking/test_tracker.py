"""Tracked runs against real MLflow stores, sound and broken."""

import json
import os
import socket
import sqlite3
import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import pytest

import evo
from evo.runs.delivery import deliver
from evo.tracking import background
from evo.tracking.stores import import_mlflow
from experiments.faults.commands import started_evo
from experiments.faults.nodes import alive, family_of, free_port, wait_for
from tests.stores import artifacts_of, runs_in


def solve(**options):
    options = {"algorithm": "ga", "generations": 12, "seed": 1, "output": "run"} | options
    return evo.solve("tai-os-7x7-1", **options)


def test_a_run_has_its_parameters_curves_and_artifacts(store):
    result = solve(islands=2, executor="local", settings={"population": 30})
    run = store.get_run(result.mlflow_run_id)
    assert run.info.status == "FINISHED"
    expected = {"population": "30", "selection.size": "3", "seed": "1", "instance": "tai-os-7x7-1"}
    assert expected.items() <= run.data.params.items()
    assert {"instance_hash", "version.evoshop", "version.ray"} <= run.data.params.keys()
    curves = {"best_cost", "mean_cost", "diversity", "evaluations_per_second", "accepted_migrants"}
    assert {p + name for p in ("", "island_1/") for name in curves} <= run.data.metrics.keys()
    history = sorted(store.get_metric_history(run.info.run_id, "best_cost"), key=lambda m: m.step)
    assert history[0].value > history[-1].value == result.value == run.data.metrics["value"]
    assert {"result.json", "schedule.csv", "gantt.png", "convergence.png"} <= artifacts_of(
        store, run
    )
    assert [each.dataset.name for each in run.inputs.dataset_inputs] == ["tai-os-7x7-1"]


def test_a_run_that_raises_is_marked_failed(store):
    with pytest.raises(ZeroDivisionError):
        solve(progress=lambda _: 1 / 0)
    assert [run.info.status for run in runs_in(store)] == ["FAILED"]


@pytest.mark.parametrize("fault", ["down", "silent", "locked"])
def test_a_broken_store_loses_nothing(store, monkeypatch, caplog, fault):
    monkeypatch.setattr(background, "_PATIENCE_SECONDS", 0.3)
    monkeypatch.setattr(background, "_BRIEF_SECONDS", 0.1)
    with ExitStack() as stack:
        port = free_port()
        if fault == "silent":
            stack.enter_context(socket.create_server(("127.0.0.1", port)))
        if fault == "locked":
            stack.enter_context(closing(sqlite3.connect("mlflow.db"))).execute("BEGIN EXCLUSIVE")
        else:
            monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://ann:secret@127.0.0.1:{port}")
        result = solve()
    assert "evo sync run" in caplog.text
    assert "secret" not in caplog.text + Path("run/tracking.jsonl").read_text()
    for _ in range(2):
        deliver(Path("run"), store.tracking_uri)
    [run] = runs_in(store)
    assert (run.info.status, run.data.metrics["value"]) == ("FINISHED", result.value)
    assert json.loads(Path("run/result.json").read_text())["mlflow_run_id"] == run.info.run_id


def test_a_blank_experiment_is_refused_before_it_is_recorded(folder):
    with pytest.raises(evo.InputError, match="experiment"):
        solve(settings={"experiment": " "})
    assert not Path("run/tracking.jsonl").exists()


def test_a_run_nests_under_the_callers_and_leaves_it_open(store, monkeypatch):
    mlflow = import_mlflow()
    monkeypatch.setenv("MLFLOW_TRACKING_URI", store.tracking_uri)
    with mlflow.start_run(experiment_id=store.create_experiment("thesis")) as outer:
        run = store.get_run(solve().mlflow_run_id)
        assert mlflow.active_run() is outer
        assert store.get_run(outer.info.run_id).info.status == "RUNNING"
    assert run.info.experiment_id == outer.info.experiment_id
    assert run.data.tags["mlflow.parentRunId"] == outer.info.run_id


def test_the_callers_process_is_left_as_it_was(store):
    program = """
import os, sys
from pathlib import Path
from evo.tracking.tracker import Tracker
before = dict(os.environ)
with Tracker(Path("."), "evoshop") as tracker:
    tracker.start("run", "name", {})
    tracker.end("run", "FINISHED")
assert tracker.run_id("run") and os.environ == before and "mlflow" not in sys.modules
"""
    environment = {k: v for k, v in os.environ.items() if not k.startswith("MLFLOW_")}
    environment["MLFLOW_EXPERIMENT_NAME"] = "thesis"
    subprocess.run([sys.executable, "-c", program], env=environment, check=True)
    [run] = runs_in(store)
    assert store.get_experiment(run.info.experiment_id).name == "thesis"


def test_a_command_killed_while_it_creates_the_store_spoils_it_for_none_of_the_next(folder):
    command = "solve tai-os-4x4-1 --algorithm ga --generations 2 --json"
    with started_evo(f"{command} --output killed") as process:
        wait_for(lambda: list(folder.glob("*mlflow.db*-journal")))
        family = family_of(process.pid)
        process.kill()
    wait_for(lambda: not alive(family))
    with ExitStack() as stack:
        processes = [stack.enter_context(started_evo(command)) for _ in range(3)]
        ids = {json.loads(process.communicate()[0])["mlflow_run_id"] for process in processes}
    runs = runs_in(import_mlflow().MlflowClient(f"sqlite:///{folder}/mlflow.db"))
    assert len(ids) == 3
    assert ids <= {run.info.run_id for run in runs if run.info.status == "FINISHED"}
    assert not list(folder.glob(".mlflow.db*"))
