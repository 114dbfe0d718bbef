"""What happens to a journal when its store is edited, moved, damaged or replaced."""

import json
import shutil
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path
from pprint import pformat

import pytest

import evo
from evo.runs.delivery import deliver
from evo.tracking import bulk, journal
from evo.tracking.sender import send_journal
from evo.tracking.stores import open_store
from evo.tracking.ui import view_of
from evo.tracking.uris import default_uri
from tests.journals import record_campaign, record_run, recorder
from tests.stores import artifacts_of, runs_in


def sync(folder="run", *options):
    [error] = deliver(Path(folder), *options).values()
    if error is not None:
        raise error
    return journal.Receipt.load(Path(folder))


def names(runs):
    return sorted(run.info.run_name for run in runs)


def test_deliveries_at_the_same_time_make_one_run(store):
    record_run()
    with ThreadPoolExecutor(3) as threads:
        receipts = list(threads.map(send_journal, 3 * [Path("run")], 3 * [store.tracking_uri]))
    [run] = runs_in(store)
    assert [receipt.run_ids for receipt in receipts] == 3 * [{"run": run.info.run_id}]


def test_records_outlive_their_experiment(store):
    record_run()
    store.delete_experiment(sync().experiment_id)
    recorder().summary("run", {"later": 1}, {})
    run = store.get_run(sync().run_ids["run"])
    assert store.get_experiment(run.info.experiment_id).name == "evoshop-2"
    assert (run.data.metrics["value"], run.data.metrics["later"]) == (7, 1)


def test_records_with_a_blank_experiment_are_delivered_and_can_be_sent_to_another(store):
    record_run(experiment="")
    assert store.get_experiment(sync().experiment_id).name == "evoshop"
    run = store.get_run(sync("run", None, "better").run_ids["run"])
    assert store.get_experiment(run.info.experiment_id).name == "better"


def test_the_callers_experiment_id_is_not_used_in_another_store(store):
    unrelated = store.create_experiment("unrelated")
    record_run(uri="http://127.0.0.1:1", experiment_id=unrelated)
    assert sync("run", store.tracking_uri).experiment_id != unrelated


def test_an_experiment_made_in_the_ui_gets_its_artifacts_where_the_ui_serves_them(store):
    store.create_experiment("evoshop", "mlflow-artifacts:/2")
    record_run()
    run = store.get_run(sync().run_ids["run"])
    assert (run.info.status, run.data.metrics["value"]) == ("FINISHED", 7)
    assert Path("mlartifacts/2", run.info.run_id, "artifacts/run.txt").is_file()
    assert view_of(None, 5000).command[-1] == Path("mlartifacts").resolve().as_uri()


def test_a_refused_artifact_holds_up_nothing_and_is_offered_again(store):
    Path("mlartifacts").write_text("a file is in the way")
    record_campaign(range(2))
    with pytest.raises(evo.EvoError, match="took the records, but not 2 files"):
        sync("campaign")
    assert [run.info.status for run in runs_in(store)] == 3 * ["FINISHED"]
    Path("mlartifacts").unlink()
    assert not sync("campaign").refused_files
    assert [artifacts_of(store, run) for run in runs_in(store, "metrics.value = 99")] == [
        {"cell-1.txt"}
    ]


def test_a_refused_metric_holds_up_no_other(store):
    record_run()
    rows = [["before 1970", 1, -5, 0], ["sound", 2, 5, 0]]
    journal.append(Path("run"), {"event": "metrics", "key": "run", "rows": rows})
    metrics = store.get_run(sync().run_ids["run"]).data.metrics
    assert (metrics["value"], metrics["sound"]) == (7, 2)


@pytest.mark.parametrize("receipt_lost", [False, True])
def test_deleting_a_parent_repeats_no_child(store, receipt_lost):
    record_campaign(range(3))
    store.delete_run(sync("campaign").run_ids["campaign"])
    store.delete_run(runs_in(store, "params.seed = 'cell-1'")[0].info.run_id)
    if receipt_lost:
        Path("campaign", journal.RECEIPT).unlink()
    record_campaign([3])
    parent = sync("campaign").run_ids["campaign"]
    children = ["run cell-0", "run cell-2", "run cell-3"]
    assert names(runs_in(store)) == ["parent", *children]
    assert names(runs_in(store, f"tags.`mlflow.parentRunId` = '{parent}'")) == children


def test_runs_written_in_bulk_are_those_that_mlflows_client_writes(store, monkeypatch):
    def content(experiment):
        receipt = sync("campaign", None, experiment)
        [run] = store.search_runs([receipt.experiment_id], "params.seed = 'cell-1'")
        history = store.get_metric_history(run.info.run_id, "best_cost")
        text = pformat([run.to_dictionary(), history, artifacts_of(store, run)])
        text = text.replace(run.info.run_id, "").replace(receipt.run_ids["campaign"], "")
        return text.replace(f"'{receipt.experiment_id}'", "")

    record_campaign(range(2))
    assert bulk.has_known_tables(Path("mlflow.db").resolve())
    in_bulk = content("in bulk")
    monkeypatch.setattr(bulk, "has_known_tables", lambda _: False)
    assert content("by the client") == in_bulk


def test_the_link_names_a_saved_table_that_lists_the_cells_best_first(store):
    record_run()
    record_campaign(range(3))
    sync(), sync("campaign")
    url = view_of(Path("campaign"), 5001).url
    experiment = store.get_experiment_by_name("evoshop")
    assert url.startswith(f"http://127.0.0.1:5001/#/experiments/{experiment.experiment_id}/runs?")
    tag = experiment.tags[f"mlflow.sharedViewState.{url.partition('viewStateShareKey=')[2]}"]
    view = json.loads(json.loads(tag)["state"])
    order = f"{view['orderByKey']} {'ASC' if view['orderByAsc'] else 'DESC'}"
    *cells, parent = store.search_runs(
        [experiment.experiment_id], view["searchFilter"], 1, 9, [order]
    )
    assert [(run.data.metrics["value"], run.data.tags["algorithm"]) for run in cells] == [
        (value, "ga") for value in (98, 99, 100)
    ]
    description = parent.data.tags["mlflow.note.content"]
    assert f"/runs/{parent.info.run_id}/artifacts/report.html)" in description
    assert "[a]" not in description
    assert "<i>" not in description


@pytest.mark.parametrize("name", ["My%20Project", "what? #1"])
def test_a_folders_name_is_not_read_as_a_uri(folder, empty_store, monkeypatch, name):
    (folder / name).mkdir()
    monkeypatch.chdir(name)
    shutil.copy(empty_store, ".")
    record_run()
    sync()
    client = open_store(default_uri())
    assert [artifacts_of(client, run) for run in runs_in(client)] == [{"run.txt"}]
    assert [each.name for each in folder.iterdir()] == [name]


@pytest.mark.parametrize("header", [{}, {"uri": "sqlite:///mlflow.db?timeout=30"}])
def test_a_relative_uri_with_options_is_found_from_another_folder(store, monkeypatch, header):
    """The first release wrote the URI into the header as it was given."""
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "sqlite:///mlflow.db?timeout=30")
    record_run(**header)
    sync()
    recorder().summary("run", {"later": 1}, {})
    Path("elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    sync("../run")
    assert [run.data.metrics["later"] for run in runs_in(store)] == [1]
    assert not list(Path().iterdir())
    assert f"{store.tracking_uri}?timeout=30" in view_of(Path("../run"), 5000).command


def test_a_moved_project_keeps_its_store_and_its_artifacts(folder, empty_store, monkeypatch):
    Path("old").mkdir()
    shutil.copy(empty_store, "old")
    monkeypatch.chdir("old")
    record_run("runs/first")
    before = sync("runs/first").run_ids
    monkeypatch.chdir(folder)
    Path("old").rename("new")
    recorder("new/runs/first").summary("run", {"later": 1}, {})
    assert sync("new/runs/first").run_ids == before
    client = open_store(f"sqlite:///{folder}/new/mlflow.db")
    [run] = runs_in(client)
    assert (run.data.metrics["later"], artifacts_of(client, run)) == (1, {"run.txt"})
    assert [each.name for each in folder.iterdir()] == ["new"]


@pytest.mark.parametrize("harm", ["half made", "damaged"])
def test_a_ruined_store_is_recognised_and_its_remedy_works(folder, empty_store, harm):
    shutil.copy(empty_store, folder)
    record_run()
    if harm == "damaged":
        Path("mlflow.db").write_text("not a database" * 99)
    else:
        with closing(sqlite3.connect("mlflow.db")) as database:
            database.executescript(
                "DELETE FROM experiments; DELETE FROM alembic_version; DROP TABLE datasets"
            )
    for command in sync, lambda: view_of(None, 5000):
        with pytest.raises(evo.EvoError, match=f"is {harm}.*evo sync"):
            command()
    Path("mlflow.db").unlink()
    shutil.copy(empty_store, folder)
    assert sync().run_ids


def test_a_store_that_was_replaced_is_filled_again(store, empty_store):
    record_run()
    sync()
    shutil.copy(empty_store, ".")
    store.create_experiment("has the old one's id")
    run = store.get_run(sync().run_ids["run"])
    assert store.get_experiment(run.info.experiment_id).name == "evoshop"
