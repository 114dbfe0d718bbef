"""Delivers tracking records that MLflow could not take when they were made."""

import re
from pathlib import Path

from evo.errors import InputError
from evo.runs.run import RESULT, RUN_KEY
from evo.storage import exclusive_folder, write_text
from evo.tracking.journal import JOURNAL
from evo.tracking.tracker import sync


def deliver(root: Path, uri: str | None) -> list[Path]:
    """Deliver every journal in or under a folder, and return the folders that hold them."""
    folders = sorted(journal.parent for journal in root.rglob(JOURNAL))
    if not folders:
        raise InputError(f"{root} holds no tracking records; give the folder of a tracked run")
    for folder in folders:
        with exclusive_folder(folder):
            run_id, result = sync(folder, uri).run_ids.get(RUN_KEY), folder / RESULT
            if run_id and result.is_file():
                entry = re.compile(r'^ "mlflow_run_id": .*,$', re.MULTILINE)
                text = entry.sub(f' "mlflow_run_id": "{run_id}",', result.read_text("utf-8"))
                write_text(result, text)
    return folders
