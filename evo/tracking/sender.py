"""Sends a journal to MLflow. Sending any part of it twice changes nothing.

The receipt is saved after each batch of events, so a delivery that is cut off repeats one batch.
It finds the runs that it had already made by a tag, and MLflow ignores a metric that it has.
"""

import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import takewhile
from pathlib import Path
from typing import Any

from filelock import FileLock

from evo.tracking import bulk, sqlite_store, views
from evo.tracking.artifacts import Artifacts
from evo.tracking.client import Client
from evo.tracking.experiments import choose_experiment, if_active, name_in
from evo.tracking.failures import error_code, forbidden, reason
from evo.tracking.journal import Event, Receipt, events_from, require_header
from evo.tracking.records import KEY_TAG, PARENT_TAG, Records, by_run
from evo.tracking.secrets import without_secrets
from evo.tracking.stores import import_mlflow, open_store
from evo.tracking.uris import sqlite_file

# A batch ends at the first end of a run after the smaller number of events, or at the larger.
_BATCH_EVENTS, _MOST_BATCH_EVENTS = 200, 400


def send_journal(
    folder: Path,
    uri: str,
    experiment: str = "",
    retry: bool = False,
    on_answer: Callable[[], None] = lambda: None,
) -> Receipt:
    """Send all that is waiting, or raise what went wrong.

    `experiment` overrides the journal's own. With `retry`, refused artifacts are offered again.
    `on_answer` is called whenever the store has done something that it was asked to.
    """
    client = Client(open_store(uri, on_answer), on_answer)
    with FileLock(folder / ".tracking.lock"):
        receipt = _receipt_for(folder, without_secrets(uri), experiment)
        try:
            sender = _Sender(folder.resolve(), client, uri, receipt)
            if retry:
                sender.offer_refused_files()
            sender.send_waiting()
        except Exception as error:
            if error_code(error) != "PERMISSION_DENIED" or not client.is_admitted():
                raise
            name = receipt.experiment or name_in(require_header(folder))
            raise forbidden(name, reason(error, uri)) from None
        return receipt


def _receipt_for(folder: Path, uri: str, experiment: str) -> Receipt:
    """The folder's receipt if it is for this store and experiment, and else an empty one."""
    header, receipt, database = require_header(folder), Receipt.load(folder), sqlite_file(uri)
    if database is not None and receipt.run_ids:
        # The file may have been moved, or replaced by another of the same name.
        is_same_store = sqlite_store.holds_any(database, receipt.run_ids.values())
    else:
        is_same_store = uri == without_secrets(receipt.uri or header["uri"])
    if not is_same_store:
        # The id of the caller's experiment means nothing in another store.
        return Receipt(uri, experiment or receipt.experiment or name_in(header))
    if experiment and experiment != receipt.experiment:
        return Receipt(uri, experiment)
    receipt.uri = uri
    return receipt


class _Sender:
    def __init__(self, folder: Path, client: Client, uri: str, receipt: Receipt) -> None:
        self._folder, self._client, self._uri, self._receipt = folder, client, uri, receipt
        self._header = require_header(folder)
        self._entities = import_mlflow().entities
        database = sqlite_file(receipt.uri)
        self._bulk_database = database if database and bulk.has_known_tables(database) else None
        self._finished: list[bulk.FinishedRun] = []
        # Whether the next new run may exist already, made by a delivery that was cut off.
        self._may_exist = True
        self._enter_experiment()

    def send_waiting(self) -> None:
        try:
            self._send_batches()
        except Exception:
            if if_active(self._client.get_experiment, self._receipt.experiment_id):
                raise
            self._enter_experiment()
            self._send_batches()
        self._receipt.save(self._folder)

    def offer_refused_files(self) -> None:
        for name, run_id in list(self._receipt.refused_files.items()):
            self._artifacts.send(name, run_id, self._receipt)

    def _enter_experiment(self) -> None:
        """If the receipt's experiment is gone, the whole journal goes to another."""
        receipt = self._receipt
        experiment = if_active(self._client.get_experiment, receipt.experiment_id)
        if experiment is None:
            experiment = choose_experiment(self._client, self._header, receipt)
            receipt.experiment_id, receipt.offset = experiment.experiment_id, 0
            receipt.table, receipt.run_ids, receipt.refused_files = "", {}, {}
            receipt.charts = ""
            self._finished, self._may_exist = [], True
        self._experiment_tags = experiment.tags
        if not receipt.table:
            self._save_table(views.ALL_RUNS)
        database = sqlite_file(receipt.uri)
        root = database and sqlite_store.artifact_folder(database, experiment.artifact_location)
        self._artifacts = Artifacts(self._folder, self._client, self._uri, root)

    def _save_table(self, table: views.Table) -> None:
        name, value = table.as_tag()
        # A shared server may let us add runs to an experiment, but not change it.
        with suppress(Exception):
            if name not in self._experiment_tags:
                self._client.set_experiment_tag(self._receipt.experiment_id, name, value)
            self._receipt.table = table.key

    def _save_charts(self, event: Event) -> None:
        """They replace the earlier ones, as a campaign may have gained algorithms."""
        charts = [views.Chart(*each) for each in event["charts"]]
        view = views.Charts(self._header["id"], event["name"], event["runs"], charts)
        with suppress(Exception):
            self._client.set_experiment_tag(self._receipt.experiment_id, *view.as_tag())
            self._receipt.charts = view.key

    def _send_batches(self) -> None:
        for events, offset in _batches(self._folder, self._receipt.offset):
            for event in events:
                if event["event"] == "table":
                    settings = event["name"], event["sort_by"], event["highest_first"]
                    self._save_table(views.journal_table(self._header["id"], *settings))
                elif event["event"] == "charts":
                    self._save_charts(event)
            for records in by_run(events):
                self._send(records)
            self._insert_finished()
            self._receipt.offset = offset
            self._receipt.save(self._folder)

    def _send(self, records: Records) -> None:
        run_ids, key = self._receipt.run_ids, records.key
        if key in run_ids:
            run = if_active(self._client.get_run, run_ids[key]) or self._replace_deleted(key)
            self._continue(run, records)
        elif records.start is None:
            return  # The rest of a run that the user has deleted.
        elif (run := self._made_earlier(records)) is None:
            self._create(records)
        elif run.info.lifecycle_stage == "active":
            run_ids[key] = run.info.run_id
            records.tags |= self._tags_of_new(records)
            self._continue(run, records)
        if records.is_final:
            run_ids.pop(key, None)

    def _made_earlier(self, records: Records) -> Any:
        """The run for these records, if there is one. A deleted child counts, and stays deleted."""
        if not self._may_exist:
            return None
        assert records.start is not None
        is_child, view = records.start["parent"] is not None, self._entities.ViewType
        marked = self._client.search_runs(
            [self._receipt.experiment_id],
            f"tags.`{KEY_TAG}` = '{self._header['id']}/{records.key}'",
            view.ALL if is_child else view.ACTIVE_ONLY,
        )
        # A cell that failed and was tried again has two runs, which began at different times.
        run = next((each for each in marked if each.info.start_time == records.start["time"]), None)
        # Children are made in the journal's order, so none follows the first that is missing.
        self._may_exist = run is not None or not is_child
        return run

    def _tags_of_new(self, records: Records) -> dict[str, str]:
        assert records.start is not None
        if records.start["parent"] is not None:
            parent = self._receipt.run_ids.get(records.start["parent"])
        else:
            caller = if_active(self._client.get_run, self._header.get("caller_run"))
            parent = caller and caller.info.run_id
        marker = {KEY_TAG: f"{self._header['id']}/{records.key}"}
        return marker | {PARENT_TAG: parent} if parent else marker

    def _create(self, records: Records) -> None:
        assert records.start is not None
        tags = self._tags_of_new(records)
        if self._bulk_database and records.is_final and records.description is None:
            records.tags |= tags
            self._finished.append(bulk.FinishedRun(uuid.uuid4().hex, records))
            return
        self._insert_finished()
        experiment_id, began = self._receipt.experiment_id, records.start["time"]
        run = self._client.create_run(experiment_id, began, tags, records.name)
        self._receipt.run_ids[records.key] = run.info.run_id
        self._continue(run, records)

    def _insert_finished(self) -> None:
        runs, self._finished = self._finished, []
        if runs and self._bulk_database:
            bulk.insert_runs(self._bulk_database, self._receipt.experiment_id, runs)
            self._client.on_answer()
        for run_id, records in runs:
            for name in records.files:
                self._artifacts.send(name, run_id, self._receipt)

    def _continue(self, run: Any, records: Records) -> None:
        """Add records to a run that exists."""
        client, entities, run_id = self._client, self._entities, run.info.run_id
        if records.start is not None and run.info.status != "RUNNING":
            client.update_run(run_id, status="RUNNING")
        # MLflow never changes a parameter, so what a resumed run changes goes in a tag.
        logged, parameters = run.data.params, records.parameters.items()
        tags = records.tags | {f"resumed.{k}": v for k, v in parameters if logged.get(k, v) != v}
        if records.description is not None:
            tags["mlflow.note.content"] = self._description(run_id, records.description)
        client.log(
            run_id,
            metrics=[entities.Metric(*metric) for metric in records.metrics],
            params=[entities.Param(k, v) for k, v in parameters if k not in logged],
            tags=[entities.RunTag(*pair) for pair in tags.items()],
        )
        if records.dataset is not None:
            dataset = entities.DatasetInput(entities.Dataset(**records.dataset._asdict()))
            with suppress(Exception):  # An old server knows no datasets.
                client.log_inputs(run_id, [dataset])
        for name in records.files:
            self._artifacts.send(name, run_id, self._receipt)
        if records.end is not None:
            client.set_terminated(run_id, records.end["status"], records.end["time"])

    def _description(self, run_id: str, event: Event) -> str:
        experiment_id, links = self._receipt.experiment_id, {}
        if artifact := event["artifact"]:
            page = views.run_page(experiment_id, run_id)
            links[f"Open {artifact}"] = f"{page}/artifacts/{artifact}"
        links["Open the table of runs"] = views.table_page(experiment_id, self._receipt.table)
        return views.description(event["text"], links)

    def _replace_deleted(self, key: str) -> Any:
        """A deleted run that gets new records is made again, and takes over its children."""
        receipt, client = self._receipt, self._client
        deleted = receipt.run_ids.pop(key)
        delivered = takewhile(lambda pair: pair[1] <= receipt.offset, events_from(self._folder, 0))
        for records in by_run(event for event, _ in delivered if event.get("key") == key):
            if key in receipt.run_ids:
                self._send(records)
            elif records.start is not None:
                self._create(records)
        if key not in receipt.run_ids:
            raise LookupError(f"run {deleted} was deleted while its records were being sent")
        children = f"tags.`{PARENT_TAG}` = '{deleted}'"
        while orphans := client.search_runs([receipt.experiment_id], children):
            for orphan in orphans:
                client.set_tag(orphan.info.run_id, PARENT_TAG, receipt.run_ids[key], True)
        return client.get_run(receipt.run_ids[key])


def _batches(folder: Path, offset: int) -> Iterator[tuple[list[Event], int]]:
    """The events after `offset`, in batches, each with the offset that follows it."""
    events: list[Event] = []
    for event, after in events_from(folder, offset):
        events.append(event)
        if len(events) >= (_BATCH_EVENTS if event["event"] == "end" else _MOST_BATCH_EVENTS):
            yield events, after
            events = []
    if events:
        yield events, after
