"""Decides which store and experiment a folder's records go to. Nothing here imports MLflow."""

import logging
import os
import sqlite3
import sys
import uuid
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from evo.errors import InputError
from evo.tracking import journal, sqlite_store
from evo.tracking.secrets import with_secrets, without_secrets
from evo.tracking.uris import absolute, default_uri, sqlite_file, with_file

log = logging.getLogger(__name__)

DEFAULT_EXPERIMENT = "evoshop"
# MLflow's limit.
_LONGEST_EXPERIMENT_NAME = 500


def check_experiment(name: str) -> None:
    if not name.strip() or len(name) > _LONGEST_EXPERIMENT_NAME:
        raise InputError(
            f"an MLflow experiment needs a name of 1 to {_LONGEST_EXPERIMENT_NAME} characters, "
            f"not all blank; leave 'experiment' out to use {DEFAULT_EXPERIMENT!r}"
        )


def new_header(experiment: str) -> journal.Event:
    """The first event of a journal. It follows what the calling program has told MLflow.

    `mlflow.set_experiment` and `mlflow.set_tracking_uri` leave their choice in the environment.
    An experiment other than the default is the user's own choice, and overrides the caller's.
    """
    check_experiment(experiment)
    uri, caller_run = default_uri(), os.environ.get("MLFLOW_RUN_ID")
    experiment_id = os.environ.get("MLFLOW_EXPERIMENT_ID")
    mlflow = sys.modules.get("mlflow")
    active = mlflow.active_run() if mlflow else None
    if active is not None:
        caller_run, experiment_id = active.info.run_id, active.info.experiment_id
    if mlflow and experiment_id:
        uri = absolute(mlflow.get_tracking_uri())
    if experiment == DEFAULT_EXPERIMENT:
        experiment = os.environ.get("MLFLOW_EXPERIMENT_NAME") or experiment
    else:
        experiment_id = None
    return {
        "event": "header",
        "format": journal.FORMAT,
        "id": uuid.uuid4().hex,
        "uri": without_secrets(uri),
        "experiment": experiment,
        "experiment_id": experiment_id,
        "caller_run": caller_run,
    }


def store_of(folder: Path) -> str:
    """A folder's records stay with the store that they began in, even if it has been moved."""
    receipt, current = journal.Receipt.load(folder), default_uri()
    first = str(journal.require_header(folder)["uri"])
    uri = receipt.uri or first
    database = sqlite_file(uri)
    if database is None:
        # A header of an earlier release may hold the password that the receipt lacks.
        return with_secrets(first if without_secrets(first) == uri else uri)
    for candidate in _places_to_look(folder, database):
        with suppress(sqlite3.Error, OSError):
            if sqlite_store.holds_any(candidate, receipt.run_ids.values(), seconds=0.1):
                return with_file(uri, candidate)
    if sqlite_store.exists(database):
        return absolute(uri)
    # A store that was never made is made now, unless its place is gone.
    is_in_place = uri == absolute(uri) and (database.parent.is_dir() or uri == current)
    replacement = uri if is_in_place else current
    if receipt.run_ids or not is_in_place:
        where = sqlite_file(replacement) or without_secrets(replacement)
        log.warning("The store of %s is not at %s. Its records go to %s.", folder, database, where)
    return replacement


def _places_to_look(folder: Path, database: Path) -> Iterator[Path]:
    """Where the store would be if a folder above both it and the run had been moved or copied."""
    for above in (folder.resolve(), *folder.resolve().parents):
        for old_above in database.parents:
            yield above / database.relative_to(old_above)
    yield database
    if current := sqlite_file(default_uri()):
        yield current
