"""Writes many finished runs into a SQLite store in one transaction.

MLflow's client needs five calls and seven commits for a run, which costs more than a short cell
of a campaign does. The rows here are those that the client would write. They are used only while
the store's tables have exactly the columns below; any other store gets the client's calls.
"""

import math
import sqlite3
import sys
import uuid
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from evo.errors import EvoError
from evo.tracking.records import Dataset, Metric, Records
from evo.tracking.sqlite_store import transaction

_COLUMNS = {
    "runs": "run_uuid name source_type source_name entry_point_name user_id status start_time "
    "end_time source_version lifecycle_stage artifact_uri experiment_id deleted_time",
    "params": "run_uuid key value",
    "tags": "run_uuid key value",
    "metrics": "run_uuid key value is_nan timestamp step",
    "latest_metrics": "run_uuid key value is_nan timestamp step",
    "datasets": "dataset_uuid experiment_id name digest dataset_source_type dataset_source "
    "dataset_schema dataset_profile",
    "inputs": "input_uuid source_type source_id destination_type destination_id step",
}


class FinishedRun(NamedTuple):
    run_id: str
    records: Records


def has_known_tables(database: Path) -> bool:
    with transaction(database) as connection:
        sql = "SELECT name FROM pragma_table_info(?)"
        return all(
            {name for (name,) in connection.execute(sql, (table,))} == set(columns.split())
            for table, columns in _COLUMNS.items()
        )


def insert_runs(database: Path, experiment_id: str, runs: Sequence[FinishedRun]) -> None:
    with transaction(database) as connection:
        connection.execute("BEGIN IMMEDIATE")
        found = connection.execute(
            "SELECT artifact_location FROM experiments "
            "WHERE experiment_id = ? AND lifecycle_stage = 'active'",
            (experiment_id,),
        ).fetchone()
        if found is None:
            raise EvoError(f"experiment {experiment_id} has been deleted")
        for run in runs:
            _insert_run(connection, run, experiment_id, found[0])


def _insert_run(
    connection: sqlite3.Connection, run: FinishedRun, experiment_id: str, artifact_location: str
) -> None:
    run_id, records = run
    assert records.start is not None and records.end is not None
    fields = {
        "run_uuid": run_id,
        "name": records.name,
        "source_type": "UNKNOWN",
        "user_id": "unknown",
        "status": records.end["status"],
        "start_time": records.start["time"],
        "end_time": records.end["time"],
        "lifecycle_stage": "active",
        "artifact_uri": f"{artifact_location.rstrip('/')}/{run_id}/artifacts",
        "experiment_id": experiment_id,
        "deleted_time": None,
    }
    _insert(connection, "runs", [[fields.get(name, "") for name in _COLUMNS["runs"].split()]])
    tags = records.tags | {"mlflow.runName": records.name}
    _insert(connection, "tags", ((run_id, *pair) for pair in tags.items()))
    _insert(connection, "params", ((run_id, *pair) for pair in records.parameters.items()))
    in_order = sorted(records.metrics, key=lambda each: (each.step, each.timestamp, each.value))
    latest = {metric.key: metric for metric in in_order}
    for table, metrics in ("metrics", in_order), ("latest_metrics", list(latest.values())):
        _insert(connection, table, dict.fromkeys(_metric_row(run_id, each) for each in metrics))
    if records.dataset is not None:
        dataset_id = _dataset_id(connection, experiment_id, records.dataset)
        _insert(connection, "inputs", [(uuid.uuid4().hex, "DATASET", dataset_id, "RUN", run_id, 0)])


def _metric_row(run_id: str, metric: Metric) -> tuple[Any, ...]:
    """As in MLflow, NaN is a flag, and infinity is the largest float."""
    is_nan, largest = math.isnan(metric.value), sys.float_info.max
    value = 0.0 if is_nan else max(-largest, min(largest, metric.value))
    return run_id, metric.key, value, is_nan, metric.timestamp, metric.step


def _dataset_id(connection: sqlite3.Connection, experiment_id: str, dataset: Dataset) -> str:
    identity = experiment_id, dataset.name, dataset.digest
    sql = "SELECT dataset_uuid FROM datasets WHERE (experiment_id, name, digest) = (?, ?, ?)"
    if found := connection.execute(sql, identity).fetchone():
        return str(found[0])
    new = uuid.uuid4().hex
    row = new, *identity, dataset.source_type, dataset.source, None, dataset.profile
    _insert(connection, "datasets", [row])
    return new


def _insert(connection: sqlite3.Connection, table: str, rows: Iterable[Sequence[Any]]) -> None:
    columns = _COLUMNS[table].split()
    names, places = ", ".join(f'"{name}"' for name in columns), ", ".join("?" * len(columns))
    connection.executemany(f"INSERT INTO {table} ({names}) VALUES ({places})", rows)
