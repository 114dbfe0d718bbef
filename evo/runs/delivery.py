"""Delivers tracking records that MLflow could not take when they were made."""

import re
from pathlib import Path

from evo.errors import EvoError
from evo.runs.run import RUN_KEY
from evo.shop.result import RESULT
from evo.storage import exclusive_folder, write_text
from evo.tracking.journal import JOURNAL, require_header
from evo.tracking.tracker import sync


def deliver(root: Path, uri: str | None) -> dict[Path, EvoError | None]:
    """Deliver every journal in or under a folder. Returns what went wrong in each, if anything."""
    folders = sorted(journal.parent for journal in root.rglob(JOURNAL))
    if not folders:
        require_header(root)
    outcomes: dict[Path, EvoError | None] = dict.fromkeys(folders)
    for folder in folders:
        try:
            _deliver_one(folder, uri)
        except EvoError as error:
            outcomes[folder] = error
    return outcomes


def _deliver_one(folder: Path, uri: str | None) -> None:
    with exclusive_folder(folder):
        run_id, result = sync(folder, uri).run_ids.get(RUN_KEY), folder / RESULT
        if run_id and result.is_file():
            entry = re.compile(r'^ "mlflow_run_id": .*,$', re.MULTILINE)
            text = entry.sub(f' "mlflow_run_id": "{run_id}",', result.read_text("utf-8"))
            write_text(result, text)
