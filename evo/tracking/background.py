"""Has a folder's journal delivered every few seconds, and decides how long to wait for that."""

import logging
import math
import os
import threading
import time
from pathlib import Path

from evo.processes import Child
from evo.tracking import journal, process
from evo.tracking.failures import Failure

log = logging.getLogger(__name__)

_INTERVAL_SECONDS = 4.0
# How long to wait for MLflow's import and a new store's creation, which a busy machine draws out.
_OPENING_SECONDS = 120.0
# How long to wait for a store's first answer.
_PATIENCE_SECONDS = 10.0
# How long to wait for its next. An artifact takes two requests, and MLflow allows each 20 s.
_NEXT_ANSWER_SECONDS = 60.0
# After how long a wait for a store that answers the user is told what the command is doing.
_NOTICE_SECONDS = 15.0
_NOTICE = "MLflow is still taking records. Ctrl-C leaves the rest to `evo sync`."
# How long to wait in all after Ctrl-C, and for a store that has already failed or been given up.
_HURRIED_SECONDS, _BRIEF_SECONDS = 4.0, 1.0


class BackgroundDelivery:
    """A thread that passes requests to the child process, and otherwise sleeps."""

    def __init__(self, folder: Path, uri: str) -> None:
        # Why the latest attempt failed.
        self._failure: Failure | None = None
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
        self._is_open = self._is_answering = self._given_up = self._closing = False
        # When the child last reported anything.
        self._heard_at = time.monotonic()
        threading.Thread(target=self._keep_delivering, daemon=True).start()

    def wait(self, hurried: bool = False) -> None:
        """Wait until all that the journal now holds is delivered, or delivery gets nowhere."""
        started, is_failing = time.monotonic(), self._failure is not None
        notice_at = started + _NOTICE_SECONDS
        with self._changed:
            wanted = self._begun + 1
            self._wake.set()
            while self._ended < wanted:
                now = time.monotonic()
                if self._given_up or (hurried and is_failing):
                    deadline = started + _BRIEF_SECONDS
                elif hurried:
                    deadline = started + _HURRIED_SECONDS
                else:
                    deadline = max(started, self._heard_at) + self._patience()
                if now > deadline:
                    self._given_up = True
                    return
                if not self._is_answering:
                    notice_at = max(notice_at, now + _NOTICE_SECONDS)
                elif now > notice_at:
                    log.info(_NOTICE)
                    notice_at = math.inf
                self._changed.wait(0.1)

    def hindrance(self) -> Failure:
        """Why records may still be waiting."""
        is_busy = self._is_answering and time.monotonic() < self._heard_at + _PATIENCE_SECONDS
        return self._failure or Failure("it was still at work" if is_busy else "no answer yet")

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

    def _patience(self) -> float:
        if not self._is_open:
            return _OPENING_SECONDS
        return _NEXT_ANSWER_SECONDS if self._is_answering else _PATIENCE_SECONDS

    def _keep_delivering(self) -> None:
        while True:
            with self._changed:
                if self._closing:
                    return
                self._wake.clear()
                self._begun += 1
            try:
                failure = self._attempt() if journal.has_waiting_events(self._folder) else None
            except OSError as error:
                failure = Failure(str(error))
            with self._changed:
                if not self._closing:
                    self._failure = failure
                if failure is not None:
                    self._is_answering = False
                self._ended += 1
                self._changed.notify_all()
            self._wake.wait(_INTERVAL_SECONDS)

    def _attempt(self) -> Failure | None:
        with self._changed:
            if self._closing:
                return None
            if self._child is None or not self._child.is_alive:
                self._child, self._is_open = process.borrow(), False
            child = self._child
        child.send(**self._request)
        while (report := child.receive()) is not None:
            if report["news"] == "done":
                return Failure(*report["failure"]) if report["failure"] else None
            with self._changed:
                self._is_open, self._heard_at = True, time.monotonic()
                if report["news"] == "answer":
                    self._is_answering, self._given_up = True, False
        child.stop()
        return Failure("the process that talks to it has died")
