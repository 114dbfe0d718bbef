"""Campaigns that log to a real PostgreSQL: through an MLflow server, and directly."""

import json
import os
import shutil
import signal
import subprocess
import tempfile
import uuid
from contextlib import ExitStack
from importlib.util import find_spec
from pathlib import Path

import pandas as pd
import pytest
import requests
import sqlalchemy

from evo.tracking import journal
from evo.tracking.stores import import_mlflow
from evo.tracking.tracker import Tracker
from experiments.faults.commands import run_evo, started_evo
from experiments.faults.nodes import alive, family_of, free_port, kill, wait_for
from tests.servers import SlowProxy, is_listening, mlflow_server
from tests.stores import artifacts_of, files_holding, make_older_store, runs_in

PASSWORD = "s3cret-of-the-database"
CAMPAIGN = """
instances = ["tai-os-7x7-[12]"]
seeds = 5
stop = { generations = 20 }
algorithms = { ga = {}, de = {} }
"""
SOLVE = "solve tai-os-4x4-1 --algorithm ga --generations 2 --json"


def postgres_programs():
    """Debian keeps them off the path."""
    on_path = shutil.which("initdb")
    for initdb in (
        [on_path] if on_path else sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    ):
        return Path(initdb).resolve().parent
    pytest.skip("needs PostgreSQL: apt-get install postgresql, or conda-forge's postgresql")


class Postgres:
    """A server of our own on loopback, which asks for a password."""

    def __init__(self, programs, home):
        self._programs, self._home, self.port = programs, home, free_port()
        # PostgreSQL refuses to run as root.
        self._user = "nobody" if os.geteuid() == 0 else None
        if self._user:
            shutil.chown(home, self._user)
        (home / "password").write_text(PASSWORD)
        (home / "password").chmod(0o644)
        self._run("initdb", "--username=evo", "--pwfile=password", "-A", "scram-sha-256", "-EUTF8")

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories="
        self._run("pg_ctl", "start", "--wait", "--log=log", "-o", options)

    def stop(self):
        self._run("pg_ctl", "stop", "--wait", "--mode=immediate")

    def uri(self, database):
        return f"postgresql+psycopg2://evo@127.0.0.1:{self.port}/{database}?password={PASSWORD}"

    def dump(self, uri):
        address = uri.replace("+psycopg2", "")
        text = subprocess.check_output([self._programs / "pg_dump", address], text=True)
        # The lines of psql's own commands hold a random key.
        return [line for line in text.splitlines() if not line.startswith("\\")]

    def _run(self, program, *arguments):
        command = [self._programs / program, "-D", "data", *arguments]
        subprocess.run(command, cwd=self._home, user=self._user, check=True)


def execute(uri, sql):
    engine = sqlalchemy.create_engine(
        uri, isolation_level="AUTOCOMMIT", poolclass=sqlalchemy.NullPool
    )
    with engine.connect() as connection:
        result = connection.exec_driver_sql(sql)
        return result.fetchall() if result.returns_rows else None


@pytest.fixture(scope="module")
def postgres():
    programs = postgres_programs()
    if find_spec("psycopg2") is None:
        pytest.skip("needs PostgreSQL's driver: pip install psycopg2-binary")
    # Another user cannot enter pytest's folders.
    with tempfile.TemporaryDirectory(prefix="evo-postgres-") as home:
        server = Postgres(programs, Path(home))
        server.start()
        try:
            yield server
        finally:
            server.stop()


@pytest.fixture
def database(postgres, folder, monkeypatch):
    """The URI of an empty database, which is the store of the commands that the test runs."""
    name = f"ml_{uuid.uuid4().hex}"
    execute(postgres.uri("postgres"), f"CREATE DATABASE {name}")
    monkeypatch.setenv("MLFLOW_TRACKING_URI", postgres.uri(name))
    return postgres.uri(name)


def run_campaign():
    Path("study.toml").write_text(CAMPAIGN)
    done = run_evo("campaign study.toml --output study")
    assert done.returncode == 0, done.stderr
    assert PASSWORD not in done.stdout + done.stderr
    return done


def check_campaign_in(uri, database):
    """The store has each cell once, with the value that the campaign's own table gives it."""
    assert journal.is_delivered(Path("study"))
    client = import_mlflow().MlflowClient(uri)
    parent = client.get_run(journal.Receipt.load(Path("study")).run_ids["campaign"])
    cells = runs_in(client, f"tags.`mlflow.parentRunId` = '{parent.info.run_id}'")
    logged = [
        (data.params["instance"], data.tags["algorithm"], data.metrics["value"])
        for data in (cell.data for cell in cells)
    ]
    table = pd.read_csv("study/results.csv")[["instance", "algorithm", "value"]]
    assert sorted(logged) == sorted(table.itertuples(index=False, name=None))
    assert execute(database, "SELECT status, count(*) FROM runs GROUP BY 1") == [("FINISHED", 21)]
    assert len(client.get_metric_history(cells[0].info.run_id, "best_cost")) > 1
    assert {"report.html", "results.csv"} <= artifacts_of(client, parent)
    assert all(artifacts_of(client, cell) for cell in cells)
    assert not files_holding(PASSWORD, Path())


def test_a_campaign_reaches_an_mlflow_server_on_postgresql(database, tmp_path_factory, monkeypatch):
    with mlflow_server(tmp_path_factory.mktemp("server"), database) as port:
        monkeypatch.setenv("MLFLOW_TRACKING_URI", uri := f"http://127.0.0.1:{port}")
        assert f"{uri}/#/experiments/" in run_campaign().stdout
        check_campaign_in(uri, database)


def test_a_campaign_reaches_postgresql_directly_and_the_ui_shows_it(database):
    run_campaign()
    check_campaign_in(database, database)
    port = free_port()
    with started_evo(f"ui study --port {port}") as ui:
        wait_for(lambda: is_listening(port) or ui.poll() is not None)
        query = {"experiment_ids": [journal.Receipt.load(Path("study")).experiment_id]}
        shown = requests.post(f"http://127.0.0.1:{port}/api/2.0/mlflow/runs/search", json=query)
        assert len(shown.json()["runs"]) == 21
        family = family_of(ui.pid)
        assert PASSWORD not in str([process.cmdline() for process in alive(family)])
        os.killpg(ui.pid, signal.SIGINT)
        assert PASSWORD not in "".join(ui.communicate())


def test_a_campaign_outlasts_the_database_and_sync_needs_the_password(
    postgres, database, monkeypatch
):
    postgres.stop()
    try:
        assert "evo sync study" in run_campaign().stderr
    finally:
        postgres.start()
    with monkeypatch.context() as without_password:
        without_password.delenv("MLFLOW_TRACKING_URI")
        assert "give it in MLFLOW_TRACKING_URI" in run_evo("sync study").stderr
    for _ in range(2):
        assert run_evo("sync study").returncode == 0
    check_campaign_in(database, database)


def test_a_distant_database_is_not_given_up_while_it_opens(postgres, database, monkeypatch):
    import_mlflow().MlflowClient(database)
    with SlowProxy(postgres.port, delay=0.3) as proxy:
        distant = database.replace(f":{postgres.port}/", f":{proxy.port}/")
        monkeypatch.setenv("MLFLOW_TRACKING_URI", distant)
        with Tracker(Path(), "evoshop") as tracker:
            tracker.start("run", "name", {})
            tracker.end("run", "FINISHED")
    assert execute(database, "SELECT status FROM runs") == [("FINISHED",)]


def test_an_older_store_is_left_as_it_is(postgres, database):
    make_older_store(database)
    before = postgres.dump(database)
    for command in f"{SOLVE} --output run", "sync run", f"ui run --port {free_port()}":
        done = run_evo(command)
        assert "older MLflow" in done.stderr
        assert PASSWORD not in done.stdout + done.stderr
    assert postgres.dump(database) == before
    assert journal.has_waiting_events(Path("run"))


def test_a_command_killed_while_it_builds_the_tables_spoils_them_for_none_of_the_next(database):
    altering = (
        "SELECT 1 FROM pg_stat_activity "
        "WHERE datname = current_database() AND query ~ '^\\s*(ALTER TABLE|UPDATE alembic)'"
    )
    with started_evo(SOLVE) as process:
        wait_for(lambda: execute(database, altering))
        kill(family := family_of(process.pid))
    wait_for(lambda: not alive(family))
    assert not execute(database, "SELECT 1 FROM pg_tables WHERE schemaname = 'public'")
    with ExitStack() as stack:
        processes = [stack.enter_context(started_evo(SOLVE)) for _ in range(3)]
        ids = {json.loads(process.communicate()[0])["mlflow_run_id"] for process in processes}
    finished = execute(database, "SELECT run_uuid FROM runs WHERE status = 'FINISHED'")
    assert len(ids) == 3
    assert ids == {run_id for (run_id,) in finished}
