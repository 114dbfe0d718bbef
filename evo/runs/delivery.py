"""Delivers tracking records that MLflow could not take when they were made."""

import re
from pathlib import Path

from evo.errors import EvoError
from evo.storage import exclusive_folder, write_text
from evo.tracking.destination import check_experiment, store_of
from evo.tracking.failures import Failure, sync_command
from evo.tracking.journal import JOURNAL, require_header
from evo.tracking.secrets import with_secrets, without_secrets
from evo.tracking.sender import send_journal
from evo.tracking.uris import absolute

# A single run's key in its journal, and its result's file. Stored folders fix both names.
_RUN_KEY, _RESULT = "run", "result.json"


def deliver(
    root: Path, uri: str | None = None, experiment: str | None = None
) -> dict[Path, EvoError | None]:
    """Deliver every journal in or under a folder. Returns what went wrong in each, if anything."""
    if experiment is not None:
        check_experiment(experiment)
    folders = sorted(journal.parent for journal in root.rglob(JOURNAL))
    if not folders:
        require_header(root)
    outcomes: dict[Path, EvoError | None] = dict.fromkeys(folders)
    for folder in folders:
        try:
            with exclusive_folder(folder):
                _deliver_one(folder, uri or "", experiment or "")
        except EvoError as error:
            outcomes[folder] = error
    return outcomes


def _deliver_one(folder: Path, to: str, experiment: str) -> None:
    uri = absolute(to) if to else store_of(folder)
    if uri == without_secrets(uri):
        uri = with_secrets(uri)
    try:
        receipt = send_journal(folder, uri, experiment, retry=True)
    except Exception as error:
        why, other_store, other_experiment = Failure.of(error, uri)
        if other_store or other_experiment:
            remedy = sync_command(folder, other_store or to, other_experiment or experiment)
            why += f", and deliver these with: {remedy}"
        raise EvoError(f"MLflow did not take the records: {why}") from None
    run_id, result = receipt.run_ids.get(_RUN_KEY), folder / _RESULT
    if run_id and result.is_file():
        entry = re.compile(r'^( "mlflow_run_id": )(null|"\w*")', re.MULTILINE)
        write_text(result, entry.sub(rf'\1"{run_id}"', result.read_text("utf-8")))
    if receipt.refused_files:
        count = len(receipt.refused_files)
        raise EvoError(f"MLflow took the records, but not {count:,} files: {receipt.refusal}")
