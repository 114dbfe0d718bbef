"""Reads the state of a SQL store's tables, before MLflow is let near them.

MLflow migrates any database that lacks one of its tables, unasked and not atomically. The MLflow
that made the store can then no longer open it, and if the migration is cut off, none can. So a
database is opened only if it is empty, or has just the schema of the MLflow that is installed.
"""

import shlex
from functools import cache
from typing import Any

import sqlalchemy
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from mlflow.store.db import utils as untyped_utils
from mlflow.store.db.base_sql_model import Base
from mlflow.store.tracking.dbmodels.initial_models import Base as InitialBase
from mlflow.version import VERSION

from evo.tracking.failures import StoreError, reason
from evo.tracking.secrets import without_secrets
from evo.tracking.uris import sqlite_file, with_file

utils: Any = untyped_utils

# Any number will do, as long as every evoshop takes the same lock.
_CREATION_LOCK = 0x65766F


def is_made(uri: str) -> bool:
    """True for a store that MLflow opens as it is, and False for an empty database.

    Anything else raises `StoreError`, with the remedy. Nothing is written.
    """
    try:
        engine = utils.create_sqlalchemy_engine(uri)
        try:
            with engine.connect() as connection:
                return _is_made(connection, uri)
        finally:
            engine.dispose()
    except (sqlalchemy.exc.SQLAlchemyError, ImportError, ValueError) as error:
        raise _unreadable(uri, error) from None


def create_in_postgresql(uri: str) -> None:
    """Build the tables in one transaction, so that none is left if this process is killed."""
    # With this pool, MLflow's migrations share the one connection, and so its transaction.
    engine = sqlalchemy.create_engine(uri, poolclass=sqlalchemy.StaticPool)
    try:
        with engine.begin() as connection:
            connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_CREATION_LOCK})")
            if not _is_made(connection, uri):
                InitialBase.metadata.create_all(connection)
                utils._upgrade_db(engine)
    finally:
        engine.dispose()


def _is_made(connection: sqlalchemy.Connection, uri: str) -> bool:
    if connection.dialect.name == "sqlite":
        # Wait for another writer as long as MLflow does.
        connection.exec_driver_sql("PRAGMA busy_timeout = 20000")
    tables = set(sqlalchemy.inspect(connection).get_table_names()) - {"alembic_version"}
    found = MigrationContext.configure(connection).get_current_heads()
    if not tables and not found:
        return False
    latest, *earlier = _revisions()
    if found == (latest,) and tables >= Base.metadata.tables.keys():
        return True

    name, first_tables = _name(uri), InitialBase.metadata.tables.keys()
    is_known = set(found) <= {latest, *earlier}
    if not tables >= first_tables and not (is_known and tables <= first_tables):
        problem = "holds tables that are not an MLflow store's"
    elif not is_known:
        problem = f"was made by a newer MLflow than {VERSION}; install that one here to use it"
    elif not tables >= first_tables or not _has_experiments(connection):
        # MLflow adds its default experiment last, when all the tables are in place.
        remedy = "move it away" if sqlite_file(uri) else "put an empty database in its place"
        raise StoreError(
            f"{name} is half made, as its creation was interrupted, and holds no runs; {remedy}, "
            "and `evo sync` fills a new store from the runs' folders"
        )
    elif found == (latest,):
        problem = f"lacks the table {min(Base.metadata.tables.keys() - tables)}"
    else:
        problem = (
            f"was made by an older MLflow than {VERSION}; to use it, back it up and run "
            f"`mlflow db upgrade {shlex.quote(without_secrets(uri))}`, after which the older "
            "MLflow cannot open it"
        )
    other = _another_store(uri)
    raise StoreError(
        f"{name} {problem}. It is left as it is. To use another store, set "
        f"MLFLOW_TRACKING_URI={shlex.quote(other)}",
        other_store=other,
    )


def _has_experiments(connection: sqlalchemy.Connection) -> bool:
    return bool(connection.exec_driver_sql("SELECT count(*) FROM experiments").scalar())


@cache
def _revisions() -> list[str]:
    """Every version of the schema that the installed MLflow knows, the latest first."""
    scripts = ScriptDirectory.from_config(utils._get_alembic_config(db_url=""))
    return [script.revision for script in scripts.walk_revisions()]


def _name(uri: str) -> str:
    return str(sqlite_file(uri) or without_secrets(uri))


def _another_store(uri: str) -> str:
    database = sqlite_file(uri)
    if database is None:
        return "sqlite:///evoshop.db"
    return with_file("sqlite:///mlflow.db", database.with_stem(f"{database.stem}-{VERSION}"))


def _unreadable(uri: str, error: Any) -> StoreError:
    name, why = _name(uri), reason(getattr(error, "orig", None) or error, uri)
    if isinstance(error, ImportError):
        return StoreError(f"{name} needs a database driver that is not installed ({why})")
    if sqlite_file(uri) and not isinstance(error, sqlalchemy.exc.OperationalError):
        return StoreError(
            f"{name} is damaged ({why}); move it away, and `evo sync` fills a new store "
            "from the runs' folders"
        )
    message = f"cannot open {name} ({why})"
    if not sqlite_file(uri) and uri == without_secrets(uri):
        message += "; no password is ever saved, so if it needs one, give it in MLFLOW_TRACKING_URI"
    return StoreError(message)
