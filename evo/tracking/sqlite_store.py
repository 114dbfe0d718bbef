"""Looks after a store that is a SQLite file, without the seconds that importing MLflow takes."""

import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

# The folder of artifacts, beside the database. MLflow's own server gives it the same name.
ARTIFACTS = "mlartifacts"
# How long to wait for another process that is writing, which is as long as MLflow does.
_BUSY_SECONDS = 20.0


@contextmanager
def transaction(database: Path, seconds: float = _BUSY_SECONDS) -> Iterator[sqlite3.Connection]:
    """Commits at the end, or rolls back on an error. It never creates the file."""
    address = f"{database.as_uri()}?mode=rw"
    with closing(sqlite3.connect(address, seconds, uri=True)) as connection, connection:
        yield connection


def query(database: Path, sql: str, *values: Any, seconds: float = _BUSY_SECONDS) -> list[Any]:
    with transaction(database, seconds) as connection:
        return connection.execute(sql, values).fetchall()


def exists(database: Path) -> bool:
    return database.is_file() and database.stat().st_size > 0


def holds_any(database: Path, run_ids: Collection[str], seconds: float = _BUSY_SECONDS) -> bool:
    """Raises `sqlite3.Error` if the file is locked or is not a store."""
    if not exists(database):
        return False
    with transaction(database, seconds) as connection:
        sql = "SELECT 1 FROM runs WHERE run_uuid = ?"
        return any(connection.execute(sql, (run_id,)).fetchone() for run_id in run_ids)


def artifact_folder(database: Path, location: str) -> Path | None:
    """Where an experiment's artifacts lie on this machine. None if they lie elsewhere."""
    parts = urlsplit(location)
    if parts.netloc:
        return None
    if parts.scheme == "mlflow-artifacts":
        # The UI made this experiment, and `evo ui` serves its artifacts from here.
        return database.parent / ARTIFACTS / parts.path.lstrip("/")
    if parts.scheme == "file":
        from urllib.request import url2pathname  # Slow to import, and no search needs it.

        return Path(url2pathname(parts.path))
    return None if parts.scheme else Path(location)


def follow_moved_artifacts(database: Path) -> None:
    """MLflow keeps absolute paths of artifacts, which go stale when a project is moved."""
    here = database.parent / ARTIFACTS
    if not here.is_dir():
        return
    with suppress(sqlite3.Error), transaction(database) as connection:
        sql = "SELECT DISTINCT artifact_location FROM experiments WHERE artifact_location LIKE ?"
        for (old,) in connection.execute(sql, (f"file:///%/{ARTIFACTS}",)).fetchall():
            folder = artifact_folder(database, old)
            if folder is not None and not folder.exists():
                for table, column in ("experiments", "artifact_location"), ("runs", "artifact_uri"):
                    connection.execute(
                        f"UPDATE {table} SET {column} = :new || substr({column}, length(:old) + 1) "
                        f"WHERE substr({column} || '/', 1, length(:old) + 1) = :old || '/'",
                        {"old": old, "new": here.as_uri()},
                    )
