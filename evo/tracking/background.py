"""Has a folder's journal delivered every few seconds, and decides how long to wait for that."""

import os
import threading
import time
from pathlib import Path

from evo.processes import Child
from evo.tracking import journal, process

_INTERVAL_SECONDS = 4.0
# How long to wait for MLflow's import and a new store's creation, which a busy machine draws out.
_OPENING_SECONDS = 120.0
# How long to wait for an open store that takes nothing.
_PATIENCE_SECONDS = 10.0
# How long to wait in all after Ctrl-C, and for a store that has already failed or been given up.
_HURRIED_SECONDS, _BRIEF_SECONDS = 4.0, 1.0


class BackgroundDelivery:
    """A thread that passes requests to the child process, and otherwise sleeps."""

    def __init__(self, folder: Path, uri: str) -> None:
        # Why the latest attempt failed.
        self.error: str | None = None
        self._folder = folder.resolve()
        self._request = {
            "folder": str(self._folder),
            "uri": uri,
            "working_folder": str(Path.cwd()),
            "environment": dict(os.environ),
        }
        self._child: Child | None = None
        self._wake = threading.Event()
        self._changed = threading.Condition()
        # The attempts that have begun and ended. They differ while the child is at work.
        self._begun = self._ended = 0
        self._is_open = self._given_up = self._closing = False
        threading.Thread(target=self._keep_delivering, daemon=True).start()

    def wait(self, hurried: bool = False) -> None:
        """Wait until all that the journal now holds is delivered, or delivery gets nowhere."""
        started = last_progress = time.monotonic()
        progress, is_failing = None, self.error is not None
        with self._changed:
            wanted = self._begun + 1
            self._wake.set()
            while self._ended < wanted:
                latest = self._is_open, journal.Receipt.load(self._folder).offset
                if latest != progress:
                    progress, last_progress = latest, time.monotonic()
                if self._given_up or (hurried and is_failing):
                    deadline = started + _BRIEF_SECONDS
                elif hurried:
                    deadline = started + _HURRIED_SECONDS
                else:
                    patience = _PATIENCE_SECONDS if self._is_open else _OPENING_SECONDS
                    deadline = last_progress + patience
                if time.monotonic() > deadline:
                    self._given_up = True
                    return
                self._changed.wait(0.1)

    def close(self) -> None:
        """A child that is still at work is killed. Neither a store nor a journal suffers by it."""
        with self._changed:
            self._closing = True
            self._wake.set()
            child, self._child = self._child, None
            is_busy = self._begun > self._ended
        if child is not None and is_busy:
            child.stop()
        elif child is not None:
            process.give_back(child)

    def _keep_delivering(self) -> None:
        while True:
            with self._changed:
                if self._closing:
                    return
                self._wake.clear()
                self._begun += 1
            try:
                error = self._attempt() if journal.has_waiting_events(self._folder) else None
            except OSError as failure:
                error = str(failure)
            with self._changed:
                if not self._closing:
                    self.error = error
                self._ended += 1
                self._changed.notify_all()
            self._wake.wait(_INTERVAL_SECONDS)

    def _attempt(self) -> str | None:
        with self._changed:
            if self._closing:
                return None
            if self._child is None or not self._child.is_alive:
                self._child, self._is_open = process.borrow(), False
            child = self._child
        child.send(**self._request)
        while (answer := child.receive()) is not None:
            if answer["done"]:
                return None if answer["error"] is None else str(answer["error"])
            self._is_open = True
        child.stop()
        return "the process that talks to it has died"
