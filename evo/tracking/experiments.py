"""Finds or makes the MLflow experiment for a journal."""

from itertools import count
from typing import Any

from evo.tracking.destination import DEFAULT_EXPERIMENT
from evo.tracking.failures import error_code
from evo.tracking.journal import Event, Receipt
from evo.tracking.sqlite_store import ARTIFACTS
from evo.tracking.uris import sqlite_file

# Without this tag, the UI opens on its pages for generative models.
_TAGS = {"mlflow.experimentKind": "custom_model_development"}


def if_active(getter: Any, identifier: str | None) -> Any:
    """What `get_experiment` or `get_run` returns, or None if that is deleted or was never there."""
    if not identifier:
        return None
    try:
        found = getter(identifier)
    except Exception as error:
        if error_code(error) in ("RESOURCE_DOES_NOT_EXIST", "INVALID_PARAMETER_VALUE"):
            return None
        raise
    return found if getattr(found, "info", found).lifecycle_stage == "active" else None


def choose_experiment(client: Any, header: Event, receipt: Receipt) -> Any:
    """A deleted experiment keeps its name, so the next free number is added to that."""
    callers_id = None if receipt.experiment else header.get("experiment_id")
    if callers := if_active(client.get_experiment, callers_id):
        return callers
    wanted = receipt.experiment or name_in(header)
    if receipt.uri.startswith("databricks") and not wanted.startswith("/"):
        wanted = f"/Shared/{wanted}"  # Databricks names its experiments by absolute paths.
    database = sqlite_file(receipt.uri)
    location = (database.parent / ARTIFACTS).as_uri() if database else None
    for number in count(1):
        name = wanted if number == 1 else f"{wanted}-{number}"
        experiment = client.get_experiment_by_name(name) or _create(client, name, location)
        if experiment.lifecycle_stage == "active":
            break
    return experiment


def name_in(header: Event) -> str:
    """The first release accepted a blank name, which MLflow refuses."""
    return str(header["experiment"]) if header["experiment"].strip() else DEFAULT_EXPERIMENT


def _create(client: Any, name: str, location: str | None) -> Any:
    try:
        client.create_experiment(name, location, _TAGS)
    except Exception as error:
        # Another run may have been a moment quicker.
        if error_code(error) != "RESOURCE_ALREADY_EXISTS":
            raise
    return client.get_experiment_by_name(name)
