"""Records runs in a journal, while a background thread delivers it to MLflow."""

import logging
import math
import threading
import time
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import TracebackType
from typing import Any, Literal, NamedTuple

from evo.errors import EvoError
from evo.tracking import journal
from evo.tracking.courier import Courier, import_mlflow

log = logging.getLogger(__name__)

Status = Literal["FINISHED", "KILLED", "FAILED"]

_DELIVERY_SECONDS = 4.0
_OPENING_SECONDS, _CREATING_SECONDS = 8.0, 60.0
_PATIENCE_SECONDS = 10.0
# After Ctrl-C, only a store that has kept up is worth more than a brief wait.
_HURRIED_SECONDS, _BRIEF_SECONDS = 4.0, 0.6


class Point(NamedTuple):
    step: int
    seconds: float
    metrics: dict[str, float]


class Tracker:
    """Runs are known by keys of the caller's choice. Leaving the context ends any still open."""

    def __init__(self, folder: Path, experiment: str, enabled: bool = True) -> None:
        self._folder = folder
        self._experiment = experiment
        self._enabled = enabled
        self._open: list[str] = []
        self._courier: Courier | None = None
        self._thread: threading.Thread | None = None
        self._wake = threading.Event()
        self._attempts = threading.Condition()
        self._attempted = 0
        self._delivered_at = -math.inf
        self._closing = False
        self._error: Exception | None = None

    def __enter__(self) -> "Tracker":
        if self._enabled and journal.read_header(self._folder) is None:
            self._record(
                "header",
                format=journal.FORMAT,
                id=uuid.uuid4().hex,
                experiment=self._experiment,
                uri=journal.without_password(journal.default_uri()),
            )
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, traceback: TracebackType | None
    ) -> None:
        if not self._enabled:
            return
        hurried = kind is not None and issubclass(kind, KeyboardInterrupt)
        try:
            for key in self._open[::-1]:
                self.end(key, "KILLED" if hurried else "FAILED")
        except EvoError:
            # The disk is full, which the error on its way out already says.
            return
        finally:
            if not hurried:
                self.connect()
            self._finish(hurried)

    def connect(self) -> None:
        """Start delivering. Waits a little, so that opening the store does not slow the search."""
        if not self._enabled or self._courier is not None:
            return
        import_mlflow()
        self._courier = courier = courier_for(self._folder)
        self._thread = threading.Thread(target=self._keep_delivering, args=(courier,), daemon=True)
        self._thread.start()
        with self._attempts:
            seconds = _CREATING_SECONDS if courier.is_new_store else _OPENING_SECONDS
            self._attempts.wait_for(lambda: self._attempted, seconds)

    def run_id(self, key: str) -> str | None:
        return self._courier.receipt.run_ids.get(key) if self._courier else None

    def start(
        self,
        key: str,
        name: str,
        parameters: Mapping[str, Any],
        parent: str | None = None,
        at: float | None = None,
    ) -> None:
        """Open a run, or open it again if the journal has it already."""
        self._open.append(key)
        self._record(
            "start", key=key, name=name, parameters=parameters, parent=parent, time=_stamp(at)
        )

    def points(self, key: str, points: Iterable[Point], clock_zero: float) -> None:
        rows = [
            (name, value, _stamp(clock_zero + point.seconds), point.step)
            for point in points
            for name, value in point.metrics.items()
        ]
        if rows:
            self._record("metrics", key=key, rows=rows)

    def summary(
        self, key: str, metrics: dict[str, float], tags: Mapping[str, str], step: int = 0
    ) -> None:
        self.points(key, [Point(step, 0.0, metrics)], time.time())
        self._record("tags", key=key, tags=tags)

    def artifacts(self, key: str, *files: str) -> None:
        """Attach files, named relative to the journal's folder."""
        for file in files:
            self._record("artifact", key=key, file=file)

    def end(self, key: str, status: Status, final: bool = False) -> None:
        """A `final` run is never opened again, so its id need not be remembered."""
        self._record("end", key=key, status=status, time=_stamp(), final=final)
        self._open.remove(key)
        if not self._open:
            self._wake.set()

    def _record(self, event: str, **content: Any) -> None:
        if self._enabled:
            journal.append(self._folder, {"event": event, **content})

    def _keep_delivering(self, courier: Courier) -> None:
        while not self._closing:
            try:
                courier.deliver()
                self._error, self._delivered_at = None, time.monotonic()
            except Exception as error:
                self._error = error
            with self._attempts:
                self._attempted += 1
                self._attempts.notify_all()
            self._wake.wait(_DELIVERY_SECONDS)
            self._wake.clear()

    def _await_delivery(self, courier: Courier, hurried: bool) -> None:
        """Wait for the journal to be delivered, as long as delivery gets anywhere."""
        keeps_up = time.monotonic() < self._delivered_at + 2 * _DELIVERY_SECONDS
        deadline = time.monotonic() + (_HURRIED_SECONDS if keeps_up else _BRIEF_SECONDS)
        last_chance, position = self._attempted + 2, None
        while not journal.is_delivered(self._folder) and time.monotonic() < deadline:
            if self._error is not None and self._attempted >= last_chance:
                return
            if not hurried and position != (courier.receipt.offset, courier.is_queued):
                position = courier.receipt.offset, courier.is_queued
                patience = _CREATING_SECONDS if courier.is_queued else _PATIENCE_SECONDS
                deadline = time.monotonic() + patience
            self._wake.set()
            time.sleep(0.01)

    def _finish(self, hurried: bool) -> None:
        if self._courier is not None:
            self._await_delivery(self._courier, hurried)
        self._closing = True
        self._wake.set()
        if not journal.is_delivered(self._folder):
            log.warning(
                "MLflow has not taken all records (%s). They are saved; deliver them with: "
                "evo sync %s",
                _first_line(self._error) if self._error else "no answer yet",
                self._folder,
            )
        elif self._thread is not None:
            # The caller may now delete the folder, in which the thread holds a lock.
            self._thread.join(_BRIEF_SECONDS)


def courier_for(folder: Path, uri: str | None = None) -> Courier:
    """A folder's records stay with the store that they began in, unless `uri` names another."""
    header = journal.require_header(folder)
    current = journal.default_uri()
    uri = uri or journal.Receipt.load(folder).uri or header["uri"]
    return Courier(folder, header, current if journal.without_password(current) == uri else uri)


def sync(folder: Path, uri: str | None = None) -> journal.Receipt:
    """Deliver what a folder's journal still holds."""
    courier = courier_for(folder, uri)
    try:
        courier.deliver()
    except Exception as error:
        raise EvoError(f"MLflow did not take the records: {_first_line(error)}") from None
    return courier.receipt


def _first_line(error: Exception) -> str:
    text = journal.without_password(str(error).strip()) or type(error).__name__
    return text.splitlines()[0][:200]


def _stamp(seconds: float | None = None) -> int:
    return int(1000 * (time.time() if seconds is None else seconds))
