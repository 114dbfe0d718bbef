"""Delivers a journal to MLflow. Delivering any part of it twice changes nothing."""

import logging
import os
import re
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock

from evo.tracking.journal import Event, Receipt, events_from, without_password

_ENVIRONMENT = {
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "MLFLOW_LOGGING_LEVEL": "ERROR",
    # The journal is the retry; MLflow's own would keep a dead server's caller for minutes.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "0",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "20",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
}
_MOST_METRICS, _MOST_PARAMETERS, _LONGEST_VALUE, _LONGEST_KEY = 800, 100, 6000, 250
_EVENTS_PER_RECEIPT = 200
_KEY_TAG = "evo.key"
_LOCK = ".tracking.lock"


def import_mlflow() -> Any:
    for name, value in _ENVIRONMENT.items():
        os.environ.setdefault(name, value)
    import mlflow

    return mlflow


def sqlite_file(uri: str) -> Path | None:
    return Path(uri.removeprefix("sqlite:///")).resolve() if uri.startswith("sqlite:///") else None


@dataclass
class _Parcel:
    parameters: dict[str, str] = field(default_factory=dict)
    tags: dict[str, str] = field(default_factory=dict)
    metrics: list[Any] = field(default_factory=list)


class Courier:
    def __init__(self, folder: Path, header: Event, uri: str) -> None:
        self._folder = folder.resolve()
        self._header = header
        self._client: Any = None
        self._uri = uri
        self.receipt = Receipt(without_password(uri))
        self._catch_up()
        database = sqlite_file(uri)
        # Creating a database takes seconds, and other processes may be ahead in the queue for it.
        self.is_new_store = bool(database and not (database.exists() and database.stat().st_size))
        self.is_queued = False
        # A delivery that was cut off may have made runs that the receipt does not list.
        self._may_repeat = True

    def deliver(self) -> None:
        """Send all that is waiting, or raise what went wrong."""
        # A run that gave up waiting for a slow store leaves its courier in mid-delivery.
        with FileLock(self._folder / _LOCK):
            self._catch_up()
            try:
                self._send_waiting()
            except Exception:
                self._may_repeat = True
                if self._client is None or not self._forget_what_was_deleted():
                    raise
                self._send_waiting()

    def _catch_up(self) -> None:
        """Go on from where any other courier to this store has got."""
        stored = Receipt.load(self._folder)
        if stored.uri == self.receipt.uri and stored.offset > self.receipt.offset:
            self.receipt = stored

    def _send_waiting(self) -> None:
        if self._client is None or not self.receipt.experiment_id:
            with self._first_use_lock():
                logging.getLogger("alembic").setLevel(logging.ERROR)
                self._client = import_mlflow().MlflowClient(self._uri)
                self.receipt.experiment_id = self.receipt.experiment_id or self._experiment_id()
        batch: list[Event] = []
        offset = self.receipt.offset
        for event, after in events_from(self._folder, offset):
            if len(batch) >= _EVENTS_PER_RECEIPT:
                self._send_batch(batch, offset)
                batch = []
            batch.append(event)
            offset = after
        if batch:
            self._send_batch(batch, offset)
        self._may_repeat = False

    @contextmanager
    def _first_use_lock(self) -> Iterator[None]:
        """Processes that create one database at once would race on its migration."""
        database = sqlite_file(self.receipt.uri)
        self.is_queued = True
        with FileLock(f"{database}.lock") if database else nullcontext():
            self.is_queued = False
            yield

    def _experiment_id(self) -> str:
        """A deleted experiment keeps its name, so the next free number is added to it."""
        wanted = self._header["experiment"]
        database = sqlite_file(self.receipt.uri)
        location = (database.parent / "mlartifacts").as_uri() if database else None
        # Without this tag, the UI opens on its pages for generative models.
        tags = {"mlflow.experimentKind": "custom_model_development"}
        names = (wanted if number == 1 else f"{wanted}-{number}" for number in count(1))
        while True:
            name = next(names)
            experiment = self._client.get_experiment_by_name(name)
            if experiment is None:
                return str(self._client.create_experiment(name, location, tags))
            if experiment.lifecycle_stage == "active":
                return str(experiment.experiment_id)

    def _forget_what_was_deleted(self) -> bool:
        """Start over if the experiment or a run is gone. Says whether one was."""
        client, receipt = self._client, self.receipt
        try:
            stages = [client.get_experiment(receipt.experiment_id).lifecycle_stage]
            stages += [client.get_run(run).info.lifecycle_stage for run in receipt.run_ids.values()]
        except Exception as error:
            if getattr(error, "error_code", None) != "RESOURCE_DOES_NOT_EXIST":
                return False
            stages = ["missing"]
        if set(stages) == {"active"}:
            return False
        self.receipt = Receipt(receipt.uri)
        return True

    def _send_batch(self, events: list[Event], offset: int) -> None:
        """A run's records go in as few calls as possible, as a call costs far more than a row."""
        parcels: dict[str, _Parcel] = defaultdict(_Parcel)
        closed = []
        for event in events:
            kind, key = event["event"], event.get("key", "")
            if kind == "start":
                self._log(key, parcels.pop(key, _Parcel()))
                parcels[key] = self._start(event)
            elif kind == "metrics":
                parcels[key].metrics += event["rows"]
            elif kind == "tags":
                parcels[key].tags |= event["tags"]
            elif kind == "artifact" and (self._folder / event["file"]).is_file():
                self._send_artifact(key, self._folder / event["file"])
            elif kind == "end":
                self._log(key, parcels.pop(key, _Parcel()))
                run_id = self.receipt.run_ids[key]
                self._client.set_terminated(run_id, event["status"], event["time"])
                closed += [key] if event.get("final") else []
        for key, parcel in parcels.items():
            self._log(key, parcel)
        for key in closed:
            self.receipt.run_ids.pop(key, None)
        self.receipt.offset = offset
        self.receipt.save(self._folder)

    def _start(self, event: Event) -> _Parcel:
        run_ids = self.receipt.run_ids
        key, marker = event["key"], f"{self._header['id']}/{event['key']}"
        parameters = {_key(k): str(v)[:_LONGEST_VALUE] for k, v in event["parameters"].items()}
        if key not in run_ids and self._may_repeat:
            query = f"tags.`{_KEY_TAG}` = '{marker}'"
            for run in self._client.search_runs([self.receipt.experiment_id], query):
                run_ids[key] = run.info.run_id
            # Runs are made in the journal's order, so none follows the first that is missing.
            self._may_repeat = key in run_ids
        changed = {}
        if key in run_ids:
            # MLflow never changes a parameter, so what a resumed run changes goes in a tag.
            logged = self._client.get_run(run_ids[key]).data.params
            changed = {f"resumed.{k}": v for k, v in parameters.items() if logged.get(k, v) != v}
            parameters = {k: v for k, v in parameters.items() if k not in logged}
            self._client.update_run(run_ids[key], status="RUNNING")
        else:
            tags = {_KEY_TAG: marker}
            if event["parent"] is not None:
                tags["mlflow.parentRunId"] = run_ids[event["parent"]]
            run = self._client.create_run(
                self.receipt.experiment_id, event["time"], tags, event["name"][:_LONGEST_KEY]
            )
            run_ids[key] = run.info.run_id
        return _Parcel(parameters, changed)

    def _log(self, key: str, parcel: _Parcel) -> None:
        entities, most = import_mlflow().entities, _MOST_PARAMETERS
        metrics = [entities.Metric(_key(name), *rest) for name, *rest in parcel.metrics]
        parameters = [entities.Param(*pair) for pair in parcel.parameters.items()]
        tags = [entities.RunTag(_key(k), v[:_LONGEST_VALUE]) for k, v in parcel.tags.items()]
        while metrics or parameters or tags:
            run_id = self.receipt.run_ids[key]
            self._client.log_batch(run_id, metrics[:_MOST_METRICS], parameters[:most], tags[:most])
            metrics, parameters, tags = metrics[_MOST_METRICS:], parameters[most:], tags[most:]

    def _send_artifact(self, key: str, file: Path) -> None:
        # A journal is a user's file, and must not be able to publish files outside its folder.
        if file.resolve().is_relative_to(self._folder):
            self._client.log_artifact(self.receipt.run_ids[key], str(file))


def _key(name: str) -> str:
    return re.sub(r"[^\w\-. /]|\.\.", "_", name)[:_LONGEST_KEY]
