"""Imports MLflow and opens a store. A program that calls evoshop never runs this itself."""

import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager
from glob import escape
from typing import Any

from filelock import FileLock

from evo.errors import EvoError
from evo.tracking import sqlite_store
from evo.tracking.uris import sqlite_file, with_file, without_password

# What MLflow's variables are unless the user sets them.
_DEFAULTS = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    # The journal is the retry. MLflow's own would wait minutes for a dead server.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
}
_LONGEST_REASON = 400


def import_mlflow() -> Any:
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)
    import mlflow

    logging.getLogger("alembic").setLevel(logging.ERROR)
    return mlflow


def create_if_missing(uri: str) -> None:
    """Make a SQLite store under another name and then rename it, so that none is ever half made.

    MLflow builds its tables in many steps, and cannot go on from the middle of one.
    """
    database = sqlite_file(uri)
    if database is None or sqlite_store.exists(database):
        return
    database.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{database}.lock"):
        if sqlite_store.exists(database):
            return
        for abandoned in database.parent.glob(f".{escape(database.name)}.*.partial*"):
            abandoned.unlink()
        # MLflow remembers each URI that it has opened, so the name must be a new one.
        partial = database.with_name(f".{database.name}.{os.urandom(4).hex()}.partial")
        _open_sqlite(with_file(uri, partial))
        if sqlite_store.exists(database):  # Another program has made it in the meantime.
            partial.unlink()
        else:
            partial.replace(database)


def open_store(uri: str) -> Any:
    """An `MlflowClient`."""
    database = sqlite_file(uri)
    if database is None:
        return import_mlflow().MlflowClient(uri)
    create_if_missing(uri)
    sqlite_store.follow_moved_artifacts(database)
    try:
        return _open_sqlite(uri)
    except Exception:
        sqlite_store.require_sound(database)
        raise


def _open_sqlite(uri: str) -> Any:
    """No connection is kept open, as it would go on writing to a file that has been replaced."""
    with _variable("MLFLOW_SQLALCHEMYSTORE_POOLCLASS", "NullPool"):
        return import_mlflow().MlflowClient(uri)


@contextmanager
def _variable(name: str, value: str) -> Iterator[None]:
    is_ours = name not in os.environ
    os.environ.setdefault(name, value)
    try:
        yield
    finally:
        if is_ours:
            os.environ.pop(name, None)


def reason(error: Exception) -> str:
    """One line that says what went wrong."""
    text = without_password(str(error).strip()) or type(error).__name__
    return text if isinstance(error, EvoError) else text.splitlines()[0][:_LONGEST_REASON]
