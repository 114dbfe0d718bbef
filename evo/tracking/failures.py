"""Says why a store took no records, and which `evo sync` would deliver them."""

import getpass
import os
import shlex
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from evo.errors import EvoError
from evo.storage import slug
from evo.tracking.secrets import censored, without_secrets

_LONGEST_REASON = 400


class StoreError(EvoError):
    """If trying again cannot help, it names another store or experiment that may."""

    def __init__(self, message: str, other_store: str = "", other_experiment: str = "") -> None:
        super().__init__(message)
        self.other_store, self.other_experiment = other_store, other_experiment


class Failure(NamedTuple):
    """An error as plain data, free of secrets."""

    reason: str
    other_store: str = ""
    other_experiment: str = ""

    @classmethod
    def of(cls, error: Exception, uri: str) -> "Failure":
        if isinstance(error, StoreError):
            return cls(str(error), error.other_store, error.other_experiment)
        if error_code(error) in ("UNAUTHENTICATED", "CUSTOMER_UNAUTHORIZED"):
            return cls(
                f"{without_secrets(uri)} wants a valid login, and none is ever saved; set "
                "MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD, or MLFLOW_TRACKING_TOKEN"
            )
        return cls(reason(error, uri))


def error_code(error: Exception) -> str | None:
    return getattr(error, "error_code", None)


def reason(error: Exception, uri: str) -> str:
    """One line that says what went wrong with the store at `uri`."""
    if isinstance(error, EvoError):
        return str(error)
    text = censored(str(error).strip(), uri) or type(error).__name__
    return text.splitlines()[0][:_LONGEST_REASON]


def forbidden(experiment: str, why: str) -> StoreError:
    """On a server with logins, an experiment belongs to whoever made it."""
    own = f"{experiment}-{_user_name()}"
    return StoreError(
        f"the server does not let you write to the experiment {experiment!r}: {why}. Ask its "
        f"owner for access, or use one of your own: MLFLOW_EXPERIMENT_NAME={shlex.quote(own)}",
        other_experiment=own,
    )


def sync_command(folder: Path, store: str = "", experiment: str = "") -> str:
    words = ["evo", "sync", str(folder)]
    words += ["--to", without_secrets(store)] if store else []
    words += ["--experiment", experiment] if experiment else []
    return shlex.join(words)


def _user_name() -> str:
    with suppress(KeyError, OSError):  # A container's user may have no name.
        return slug(os.environ.get("MLFLOW_TRACKING_USERNAME") or getpass.getuser())
    return "mine"
