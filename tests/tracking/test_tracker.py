"""Tracking against real MLflow stores, sound and broken."""

import json
import socket
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path
from threading import Timer

import pytest
from filelock import FileLock

import evo
from evo.runs.delivery import deliver
from evo.tracking import tracker
from evo.tracking.courier import Courier, import_mlflow
from evo.tracking.journal import without_password
from evo.tracking.ui import view_of
from experiments.faults.commands import started_evo
from experiments.faults.nodes import free_port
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
    assert artifacts_of(store, run) == {
        "result.json",
        "schedule.csv",
        "gantt.png",
        "convergence.png",
    }
    view = view_of(Path("run"), 5001)
    assert (
        view.url
        == f"http://127.0.0.1:5001/#/experiments/{run.info.experiment_id}/runs?workflowType=machine_learning"
    )


def test_a_run_that_raises_is_marked_failed(store):
    with pytest.raises(ZeroDivisionError):
        solve(progress=lambda _: 1 / 0)
    assert [run.info.status for run in runs_in(store)] == ["FAILED"]


def test_a_deleted_experiment_gets_a_successor(store):
    store.delete_experiment(store.create_experiment("evoshop"))
    run = store.get_run(solve().mlflow_run_id)
    assert store.get_experiment(run.info.experiment_id).name == "evoshop-2"


def test_records_outlive_an_experiment_deleted_during_the_run(store):
    doomed = [store.create_experiment("evoshop")]
    solve(progress=lambda _: doomed and store.delete_experiment(doomed.pop()))
    [run] = runs_in(store)
    assert (run.info.status, run.data.params["preset"]) == ("FINISHED", "ga")
    assert json.loads(Path("run/result.json").read_text())["mlflow_run_id"] == run.info.run_id


@pytest.mark.parametrize("fault", ["down", "silent", "locked"])
def test_a_broken_store_loses_nothing(store, monkeypatch, caplog, fault):
    monkeypatch.setattr(tracker, "_PATIENCE_SECONDS", 0.3)
    monkeypatch.setattr(tracker, "_OPENING_SECONDS", 0.3)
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


def test_deliveries_at_the_same_time_make_one_run(store, monkeypatch):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://127.0.0.1:{free_port()}")
    solve()
    couriers = [tracker.courier_for(Path("run"), store.tracking_uri) for _ in range(4)]
    with ThreadPoolExecutor(len(couriers)) as threads:
        list(threads.map(Courier.deliver, couriers))
    [run] = runs_in(store)
    assert [courier.receipt.run_ids for courier in couriers] == 4 * [{"run": run.info.run_id}]


def test_a_run_waits_for_another_that_is_opening_the_store(store, monkeypatch):
    monkeypatch.setattr(tracker, "_OPENING_SECONDS", 0)
    monkeypatch.setattr(tracker, "_PATIENCE_SECONDS", 0.1)
    lock = FileLock("mlflow.db.lock", thread_local=False)
    lock.acquire()

    def let_it_in():
        tracker._PATIENCE_SECONDS = 60
        lock.release()

    result = solve(progress=lambda now: now.fraction == 1 and Timer(2, let_it_in).start())
    assert [run.info.run_id for run in runs_in(store)] == [result.mlflow_run_id]


def test_a_password_with_a_slash_is_removed_too():
    assert (
        without_password("postgresql://ann:a/b@c@host:5432/db") == "postgresql://ann@host:5432/db"
    )


def test_eight_runs_started_at_once_in_a_new_folder_are_all_tracked(folder):
    with ExitStack() as stack:
        command = "solve tai-os-4x4-1 --algorithm ga --generations 2 --json"
        processes = [stack.enter_context(started_evo(command)) for _ in range(8)]
        ids = {json.loads(process.communicate()[0])["mlflow_run_id"] for process in processes}
    runs = runs_in(import_mlflow().MlflowClient(f"sqlite:///{folder}/mlflow.db"))
    assert {run.info.run_id for run in runs if run.info.status == "FINISHED"} == ids
    assert len(ids) == 8
