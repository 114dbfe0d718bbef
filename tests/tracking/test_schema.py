"""A store of another MLflow is never migrated, and the records wait until there is one for them."""

import re
import shlex
import shutil
import sqlite3
from contextlib import closing
from importlib import import_module
from pathlib import Path

import pytest

import evo
from evo.runs.delivery import deliver
from evo.tracking import journal
from evo.tracking.stores import open_store
from evo.tracking.ui import view_of
from evo.tracking.uris import default_uri
from tests.journals import record_run
from tests.stores import follow_advice, make_older_store, runs_in

NEWER = "UPDATE alembic_version SET version_num = 'f00000000000';"
FOREIGN = "CREATE TABLE orders (name); INSERT INTO orders VALUES ('wheel')"
CAMPAIGN = """
instances = ["tai-os-4x4-1"]
algorithms = { ga = {} }
seeds = 1
stop = { generations = 2 }
"""


@pytest.fixture(scope="module")
def older_store(tmp_path_factory):
    path = tmp_path_factory.mktemp("older") / "mlflow.db"
    make_older_store(f"sqlite:///{path}")
    return path


def execute(script):
    with closing(sqlite3.connect("mlflow.db")) as database:
        database.executescript(script)


def refusals(uri=None):
    """What `evo sync` and `evo ui` say, which must leave the file as it is."""
    before = Path("mlflow.db").read_bytes()
    record_run()
    [error] = deliver(Path("run"), uri).values()
    with pytest.raises(evo.EvoError) as of_ui:
        view_of(Path("run"), 5000)
    assert Path("mlflow.db").read_bytes() == before
    assert journal.has_waiting_events(Path("run"))
    return str(error), str(of_ui.value)


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        (NEWER, "made by a newer MLflow"),
        (NEWER + "DROP TABLE datasets", "made by a newer MLflow"),
        ("DROP TABLE datasets", "lacks the table datasets"),
    ],
)
def test_a_store_that_differs_is_left_alone(folder, empty_store, change, finding):
    shutil.copy(empty_store, folder)
    execute(change)
    assert all(finding in message for message in refusals())


@pytest.mark.parametrize("change", [FOREIGN, f"{FOREIGN}; CREATE TABLE experiments (name)"])
def test_another_programs_database_gets_no_tables(folder, change):
    execute(change)
    assert all("not an MLflow store's" in message for message in refusals())


@pytest.mark.parametrize(
    "form", ["sqlite+pysqlite:///{}?timeout=5", "sqlite:///file:{}?uri=true", "sqlite:///{}"]
)
def test_an_older_store_is_left_alone_under_any_name(folder, older_store, monkeypatch, form):
    shutil.copy(older_store, folder)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", form.format(folder / "mlflow.db"))
    for message in refusals():
        assert re.search("older MLflow.*back it up.*mlflow db upgrade.*TRACKING_URI=", message)


def test_an_older_store_takes_the_records_after_the_upgrade_that_is_advised(folder, older_store):
    shutil.copy(older_store, folder)
    [upgrade] = re.findall("`mlflow db (upgrade .*?)`", refusals()[0])
    import_module("mlflow.db").commands(shlex.split(upgrade), standalone_mode=False)
    assert deliver(Path("run")) == {Path("run"): None}
    assert [run.data.metrics["value"] for run in runs_in(open_store(default_uri()))] == [7]


@pytest.mark.parametrize("work", ["solve", "minimize", "campaign"])
def test_work_beside_an_older_store_goes_to_the_other_store_that_is_advised(
    folder, older_store, empty_store, caplog, work
):
    shutil.copy(older_store, folder)
    if work == "solve":
        evo.solve("tai-os-4x4-1", algorithm="ga", generations=2, output="run")
    elif work == "minimize":
        evo.minimize(sum, evo.Reals(0, 1, size=2), evaluations=50, output="run")
    else:
        Path("study.toml").write_text(CAMPAIGN)
        evo.campaign("study.toml", output="run", executor="local")
    [warning] = (each for each in caplog.messages if "older MLflow" in each)
    other = shlex.split(warning.rpartition("--to ")[2])[0]
    shutil.copy(empty_store, other.removeprefix("sqlite:///"))  # Quicker than creating it.
    follow_advice(warning)
    assert {run.info.status for run in runs_in(open_store(other))} == {"FINISHED"}
    assert Path("mlflow.db").read_bytes() == older_store.read_bytes()
