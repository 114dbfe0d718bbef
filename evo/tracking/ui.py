"""Finds the store that a folder's runs went to, and the command that serves it."""

import os
import sys
from pathlib import Path
from typing import NamedTuple

from evo.errors import InputError
from evo.tracking import journal
from evo.tracking.courier import sqlite_file


class View(NamedTuple):
    url: str
    # None where a server shows the store already.
    command: list[str] | None
    environment: dict[str, str]


def view_of(folder: Path | None, port: int) -> View:
    uri, page = journal.default_uri(), ""
    if folder is not None:
        header, receipt = journal.require_header(folder), journal.Receipt.load(folder)
        if (stored := receipt.uri or header["uri"]) != journal.without_password(uri):
            uri = stored
        if receipt.experiment_id:
            page = f"/#/experiments/{receipt.experiment_id}/runs?workflowType=machine_learning"
    if uri.startswith(("http://", "https://")):
        return View(journal.without_password(uri).rstrip("/") + page, None, {})
    database = sqlite_file(uri)
    if database is not None and not database.is_file():
        raise InputError(
            f"there is no store at {database}; run `evo ui` where you ran `evo solve`, "
            "or give it a run's folder"
        )
    command = [sys.executable, "-m", "mlflow", "server", "--backend-store-uri", uri]
    command += ["--host", "127.0.0.1", "--port", str(port), "--workers", "1"]
    quiet = {"MLFLOW_DISABLE_TELEMETRY": "true", "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"}
    return View(f"http://127.0.0.1:{port}{page}", command, quiet | os.environ)
