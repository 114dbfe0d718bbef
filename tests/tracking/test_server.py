"""Delivery to a real MLflow server that asks for logins, and that may be slow."""

import logging
import shutil
from contextlib import suppress
from pathlib import Path

import pytest
import requests

import evo
from evo.runs.delivery import deliver
from evo.tracking import background, journal
from evo.tracking.sender import send_journal
from evo.tracking.stores import import_mlflow
from evo.tracking.tracker import Tracker
from tests.journals import record_campaign, record_run
from tests.servers import SlowProxy, mlflow_server
from tests.stores import artifacts_of, files_holding, follow_advice

pytestmark = pytest.mark.xdist_group("mlflow-server")

PASSWORD = "s3cret-of-twelve"
LOGINS = """
[mlflow]
default_permission = READ
database_uri = sqlite:///logins.db
admin_username = admin
auth_cache_ttl_seconds = 600
"""


@pytest.fixture(scope="module")
def port(tmp_path_factory, empty_store):
    pytest.importorskip("flask_wtf", reason="MLflow's logins need: pip install flask-wtf")
    home = tmp_path_factory.mktemp("server")
    (home / "logins.ini").write_text(LOGINS)
    with mlflow_server(
        home,
        f"sqlite:///{shutil.copy(empty_store, home)}",
        "--app-name=basic-auth",
        MLFLOW_AUTH_CONFIG_PATH=str(home / "logins.ini"),
        MLFLOW_AUTH_ADMIN_PASSWORD=PASSWORD,
        MLFLOW_FLASK_SERVER_SECRET_KEY="for this test",
    ) as port:
        for name in "ann", "bob":
            requests.post(
                f"http://127.0.0.1:{port}/api/2.0/mlflow/users/create",
                json={"username": name, "password": PASSWORD},
                auth=("admin", PASSWORD),
            ).raise_for_status()
        yield port


@pytest.fixture
def log_in(folder, port, monkeypatch):
    def log_in(name, port=port):
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://127.0.0.1:{port}")
        monkeypatch.setenv("MLFLOW_TRACKING_USERNAME", name)
        monkeypatch.setenv("MLFLOW_TRACKING_PASSWORD", PASSWORD)

    return log_in


def delivered_runs(port, folder):
    client = import_mlflow().MlflowClient(f"http://admin:{PASSWORD}@127.0.0.1:{port}")
    experiment = journal.Receipt.load(Path(folder)).experiment_id
    ours = f"tags.`evo.key` LIKE '{journal.require_header(Path(folder))['id']}/%'"
    return client, client.search_runs([experiment], ours)


def minimize(output):
    return evo.minimize(sum, evo.Reals(0, 1, size=2), evaluations=50, output=output)


def test_a_second_user_is_given_a_command_that_delivers(port, log_in, caplog):
    log_in("ann")
    assert minimize("ann").mlflow_run_id
    log_in("bob")
    result = minimize("bob")
    [warning] = (each for each in caplog.messages if "evo sync" in each)
    [error] = deliver(Path("bob")).values()
    for message in warning, str(error):
        assert message.endswith("evo sync bob --experiment evoshop-bob")
    follow_advice(warning)
    client, [run] = delivered_runs(port, "bob")
    assert client.get_experiment(run.info.experiment_id).name == "evoshop-bob"
    assert (run.info.status, run.data.metrics["value"]) == ("FINISHED", result.value)
    assert "result.json" in artifacts_of(client, run)
    assert deliver(Path("bob")) == {Path("bob"): None}


def test_a_server_that_forbids_everything_is_not_blamed_on_the_experiment(port, log_in):
    log_in("ann")
    record_run()
    # This is the same address, under a name that the server does not allow.
    [error] = deliver(Path("run"), f"http://127.1:{port}").values()
    assert "403" in str(error)
    assert "--experiment" not in str(error)


def test_a_login_in_the_uri_is_not_saved_and_sync_asks_for_it(port, folder, monkeypatch):
    uri = f"http://ann:{PASSWORD}@127.0.0.1:{port}"
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
    record_run()
    monkeypatch.delenv("MLFLOW_TRACKING_URI")
    [error] = deliver(Path("run")).values()
    assert "MLFLOW_TRACKING_PASSWORD" in str(error)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", uri)
    assert deliver(Path("run")) == {Path("run"): None}
    assert [run.info.status for run in delivered_runs(port, "run")[1]] == ["FINISHED"]
    assert not files_holding(PASSWORD, folder)


def test_a_slow_server_is_waited_for_as_long_as_it_answers(port, log_in, monkeypatch, caplog):
    """The requests take longer in all than either patience, and hold less than a batch."""
    for name in "_PATIENCE_SECONDS", "_NEXT_ANSWER_SECONDS":
        monkeypatch.setattr(background, name, 5.0)
    monkeypatch.setattr(background, "_NOTICE_SECONDS", 1.0)
    caplog.set_level(logging.INFO, "evo")
    with SlowProxy(port, delay=0.2) as proxy:
        log_in("ann", proxy.port)
        record_campaign(range(5))
        with Tracker(Path("campaign"), "evoshop"):
            pass
    assert caplog.messages == [background._NOTICE]
    assert [run.info.status for run in delivered_runs(port, "campaign")[1]] == 6 * ["FINISHED"]


def test_ctrl_c_leaves_the_rest_of_a_slow_delivery_to_sync(port, log_in, monkeypatch, caplog):
    monkeypatch.setattr(background, "_HURRIED_SECONDS", 0.5)
    with SlowProxy(port, delay=0) as proxy:
        log_in("ann", proxy.port)
        with suppress(KeyboardInterrupt), Tracker(Path(), "evoshop") as tracker:
            tracker.flush()
            proxy.delay = 0.2
            record_campaign(range(2), ".")
            raise KeyboardInterrupt
        [warning] = caplog.messages
        assert "still at work" in warning
        proxy.delay = 0
        follow_advice(warning)
    assert [run.info.status for run in delivered_runs(port, ".")[1]] == 3 * ["FINISHED"]


def test_runs_written_in_bulk_count_as_answers(store):
    record_campaign(range(150))
    offsets = set()

    def note_offset():
        offsets.add(journal.Receipt.load(Path("campaign")).offset)

    send_journal(Path("campaign"), store.tracking_uri, on_answer=note_offset)
    events = len(list(journal.events_from(Path("campaign"), 0)))
    assert len(offsets) > events // 200 >= 4
