"""Imports MLflow and opens a store. A program that calls evoshop never runs this itself."""

import logging
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from glob import escape
from typing import Any

from filelock import FileLock

from evo.tracking import sqlite_store
from evo.tracking.uris import is_database, sqlite_file, with_file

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


def is_made(uri: str) -> bool:
    """Whether a database holds a store, or else is empty. Any other is refused, and left alone."""
    import_mlflow()
    from evo.tracking import schema

    return schema.is_made(uri)


def open_store(uri: str, on_answer: Callable[[], None] = lambda: None) -> Any:
    """An `MlflowClient`. Opening may take long, and `on_answer` is called as it gets on."""
    if not is_database(uri):
        return import_mlflow().MlflowClient(uri)
    database = sqlite_file(uri)
    if database is None:
        with _after_each_statement(on_answer):
            return _open_database_server(uri)
    create_if_missing(uri)
    if not is_made(uri):
        with _after_each_statement(on_answer):
            return _open_sqlite(uri)
    sqlite_store.follow_moved_artifacts(database)
    return _open_sqlite(uri)


def _open_database_server(uri: str) -> Any:
    if not is_made(uri) and uri.startswith("postgresql"):
        from evo.tracking import schema

        schema.create_in_postgresql(uri)
    return import_mlflow().MlflowClient(uri)


@contextmanager
def _after_each_statement(call: Callable[[], None]) -> Iterator[None]:
    from sqlalchemy import Engine, event

    def listener(*_: object) -> None:
        call()

    event.listen(Engine, "after_cursor_execute", listener)
    try:
        yield
    finally:
        event.remove(Engine, "after_cursor_execute", listener)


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
