"""The links into MLflow's UI, and the command that serves it."""

import os
import shlex
import sqlite3
import sys
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from evo.errors import InputError
from evo.tracking import sqlite_store, stores, views
from evo.tracking.destination import store_of
from evo.tracking.journal import Receipt, require_header
from evo.tracking.secrets import without_secrets
from evo.tracking.uris import default_uri, is_database, is_server, sqlite_file

_QUIET = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}


class View(NamedTuple):
    url: str
    # None where a server shows the store already.
    command: list[str] | None
    environment: dict[str, str]


def hint(folder: Path) -> str:
    """How to see a folder's runs: a link if a server has them, and else the command."""
    receipt = Receipt.load(folder)
    if is_server(receipt.uri):
        return f"{without_secrets(receipt.uri).rstrip('/')}/{_page_of(receipt)}"
    return f"open it with: evo ui {shlex.quote(str(folder))}"


def view_of(folder: Path | None, port: int) -> View:
    uri, page = default_uri(), ""
    if folder is not None:
        require_header(folder)
        uri, page = store_of(folder), _page_of(Receipt.load(folder))
    if is_server(uri):
        return View(f"{without_secrets(uri).rstrip('/')}/{page}", None, {})
    # The server opens its registry of models too, so that must not be another, unchecked store.
    stores_served = {"MLFLOW_BACKEND_STORE_URI": uri, "MLFLOW_REGISTRY_STORE_URI": uri}
    environment = _QUIET | os.environ | stores_served
    _require_store(uri)
    command = [sys.executable, "-P", "-m", "mlflow", "server"]
    if uri == without_secrets(uri):  # Every user of the machine can read a command line.
        command += ["--backend-store-uri", uri]
    command += ["--host", "127.0.0.1", "--port", str(port), "--workers", "1"]
    if database := sqlite_file(uri):
        sqlite_store.follow_moved_artifacts(database)
        command += ["--artifacts-destination", (database.parent / sqlite_store.ARTIFACTS).as_uri()]
        page = page or _latest_page(database)
    return View(f"http://127.0.0.1:{port}/{page}", command, environment)


def _require_store(uri: str) -> None:
    """MLflow's server would create a store that is missing, and migrate one that is older."""
    if not is_database(uri) and uri != without_secrets(uri):
        # MLflow's own refusal would quote the URI.
        raise InputError(
            f"MLflow cannot serve {without_secrets(uri)}; a database's URI starts with sqlite, "
            "postgresql, mysql or mssql"
        )
    database = sqlite_file(uri)
    is_missing = database is not None and not sqlite_store.exists(database)
    if is_missing or (is_database(uri) and not stores.is_made(uri)):
        raise InputError(
            f"there is no store at {database or without_secrets(uri)}; run `evo ui` where you ran "
            "`evo solve`, give it a run's folder, or fill a new store with `evo sync`"
        )


def _page_of(receipt: Receipt) -> str:
    if receipt.experiment_id and receipt.charts:
        return views.charts_page(receipt.experiment_id, receipt.charts)
    return views.table_page(receipt.experiment_id, receipt.table) if receipt.experiment_id else ""


def _latest_page(database: Path) -> str:
    """The table of all runs in the experiment that evoshop used last."""
    sql = (
        "SELECT experiment_id FROM runs JOIN experiment_tags USING (experiment_id) "
        "WHERE key = ? AND lifecycle_stage = 'active' ORDER BY start_time DESC LIMIT 1"
    )
    with suppress(sqlite3.Error):
        for (found,) in sqlite_store.query(database, sql, views.VIEW_TAG + views.ALL_RUNS.key):
            return views.table_page(found, views.ALL_RUNS.key)
    return ""
