"""The child process that talks to MLflow.

Importing MLflow takes seconds, holds the GIL, and is steered by variables that affect the whole
process. In a child it runs beside the search, and leaves the calling program as it was. A child
that has done its work is kept for the program's next run.

This module imports only the standard library, so that a command can start the child first of all.
"""

import atexit
import gc
import os
import signal
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from evo.processes import Child, Parent

_idle: list[Child] = []


def start_early() -> None:
    """Have MLflow imported while this process is still importing the search."""
    if not _idle:
        with suppress(OSError):
            _idle.append(Child(__name__, "serve"))


def borrow() -> Child:
    with suppress(IndexError):
        while not (child := _idle.pop()).is_alive:
            child.stop()
        return child
    return Child(__name__, "serve")


def give_back(child: Child) -> None:
    _idle.append(child)


@atexit.register
def _stop_idle() -> None:
    while _idle:
        _idle.pop().stop()


if hasattr(os, "register_at_fork"):
    # A forked copy of the program must not talk to the original's child.
    os.register_at_fork(after_in_child=_idle.clear)


def serve() -> None:
    """The child. For each request it reports `ready`, each answer of the store, and `done`."""
    # Slurm signals all of a job's processes, and this one has yet to record how the run ended.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    parent = Parent()
    # Nothing that an import makes is garbage, and looking for some takes a tenth of the time.
    gc.disable()
    from evo.tracking import sender, stores
    from evo.tracking.failures import Failure

    with suppress(Exception):  # A failure comes again below, where it is reported.
        stores.import_mlflow()
        import_module("mlflow.store.tracking.sqlalchemy_store")
    gc.freeze()
    gc.enable()
    while True:
        request = parent.receive()
        try:
            os.environ.clear()
            os.environ.update(request["environment"])
            os.chdir(request["working_folder"])
            stores.create_if_missing(request["uri"])
            parent.send(news="ready")
            folder, uri = Path(request["folder"]), request["uri"]
            sender.send_journal(folder, uri, on_answer=lambda: parent.send(news="answer"))
            parent.send(news="done", failure=None)
        except Exception as error:
            parent.send(news="done", failure=Failure.of(error, request["uri"]))
