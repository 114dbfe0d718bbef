"""Records runs in a folder's journal, which is delivered to MLflow in the background."""

import logging
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import Any, Literal, NamedTuple

from evo.errors import EvoError
from evo.tracking import journal
from evo.tracking.background import BackgroundDelivery
from evo.tracking.destination import check_experiment, new_header, store_of
from evo.tracking.failures import Failure, sync_command
from evo.tracking.views import Chart

__all__ = ["Chart", "Point", "Status", "Tracker", "check_experiment"]

log = logging.getLogger(__name__)

Status = Literal["FINISHED", "KILLED", "FAILED"]


class Point(NamedTuple):
    """The values of some curves at one step, `seconds` into the search."""

    step: int
    seconds: float
    metrics: Mapping[str, float | None]


class Tracker:
    """Runs are known by keys of the caller's choice. Only `flush` and leaving the context wait.

    Leaving the context ends any run that is still open, as killed or as failed.
    """

    def __init__(self, folder: Path, experiment: str, enabled: bool = True) -> None:
        self._folder = folder
        self._experiment = experiment
        self._enabled = enabled
        self._open: list[str] = []
        self._delivery: BackgroundDelivery | None = None

    def __enter__(self) -> "Tracker":
        if self._enabled:
            if journal.read_header(self._folder) is None:
                journal.append(self._folder, new_header(self._experiment))
            self._delivery = BackgroundDelivery(self._folder, store_of(self._folder))
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, traceback: TracebackType | None
    ) -> None:
        if self._delivery is None:
            return
        interrupted = kind is not None and issubclass(kind, KeyboardInterrupt)
        try:
            self._end_open_runs("KILLED" if interrupted else "FAILED")
            self._delivery.wait(hurried=interrupted)
        finally:
            self._delivery.close()
            self._warn_of_what_is_missing(self._delivery.hindrance())

    def flush(self) -> None:
        """Wait until the store has all records so far, or has been given up."""
        if self._delivery is not None:
            self._delivery.wait()

    def run_id(self, key: str) -> str | None:
        """MLflow's id of a run, once the store has it."""
        return journal.Receipt.load(self._folder).run_ids.get(key) if self._enabled else None

    def start(
        self,
        key: str,
        name: str,
        parameters: Mapping[str, Any],
        parent: str | None = None,
        at: float | None = None,
    ) -> None:
        """Open a run, or open it again if the journal has it already.

        The parameters `instance` and `instance_hash` also name the run's dataset.
        """
        self._open.append(key)
        began = _milliseconds(at)
        self._record("start", key=key, name=name, parameters=parameters, parent=parent, time=began)

    def points(self, key: str, points: Iterable[Point], clock_zero: float) -> None:
        """Extend a run's curves. `clock_zero` is the Unix time at which its search began."""
        rows = [
            (name, float(value), _milliseconds(clock_zero + point.seconds), int(point.step))
            for point in points
            for name, value in point.metrics.items()
            if value is not None
        ]
        if rows:
            self._record("metrics", key=key, rows=rows)

    def summary(
        self, key: str, metrics: Mapping[str, float | None], tags: Mapping[str, str], step: int = 0
    ) -> None:
        self.points(key, [Point(step, 0.0, metrics)], time.time())
        self._record("tags", key=key, tags=tags)

    def describe(self, key: str, text: str, artifact: str | None = None) -> None:
        """Give a run a description in plain text, with links to an artifact and to the table."""
        self._record("description", key=key, text=text, artifact=artifact)

    def table(self, name: str, sort_by: str = "value", highest_first: bool = False) -> None:
        """Save a view in the UI that lists this folder's runs by a metric. Our links open it."""
        self._record("table", name=name, sort_by=sort_by, highest_first=highest_first)

    def charts(self, name: str, runs: str, charts: list[Chart]) -> None:
        """Save a view of charts, which our links then open. In the key `runs`, % is any text."""
        self._record("charts", name=name, runs=runs, charts=charts)

    def artifacts(self, key: str, *files: str) -> None:
        """Attach files, named relative to the journal's folder."""
        for file in files:
            self._record("artifact", key=key, file=file)

    def end(self, key: str, status: Status, final: bool = False) -> None:
        """A `final` run is never opened again, so its id need not be remembered."""
        self._record("end", key=key, status=status, time=_milliseconds(), final=final)
        self._open.remove(key)

    def _record(self, event: str, **content: Any) -> None:
        if self._enabled:
            journal.append(self._folder, {"event": event, **content})

    def _end_open_runs(self, status: Status) -> None:
        # If the disk is full, the error on its way out already says so.
        with suppress(EvoError):
            for key in self._open[::-1]:
                self.end(key, status)

    def _warn_of_what_is_missing(self, failure: Failure) -> None:
        receipt = journal.Receipt.load(self._folder)
        if journal.has_waiting_events(self._folder):
            missing = f"has not taken all records ({failure.reason})"
        elif receipt.refused_files:
            missing = f"refused {len(receipt.refused_files):,} of the files ({receipt.refusal})"
        else:
            return
        remedy = sync_command(self._folder, failure.other_store, failure.other_experiment)
        log.warning("MLflow %s. They are saved; deliver them with: %s", missing, remedy)


def _milliseconds(seconds: float | None = None) -> int:
    return int(1000 * (time.time() if seconds is None else seconds))
