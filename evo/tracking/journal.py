"""The tracking journal: every record goes to a file first, so an absent MLflow loses nothing.

`tracking.jsonl` holds one event a line. `tracking-receipt.json` says how far it is delivered.
"""

import json
import os
import re
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from evo.errors import InputError
from evo.storage import append_line, lines_from, write_text

FORMAT = 1
JOURNAL, RECEIPT = "tracking.jsonl", "tracking-receipt.json"

Event = dict[str, Any]


@dataclass
class Receipt:
    uri: str = ""
    experiment_id: str = ""
    offset: int = 0
    # MLflow's ids of the runs that may get more events.
    run_ids: dict[str, str] = field(default_factory=dict)
    format: int = FORMAT

    @classmethod
    def load(cls, folder: Path) -> "Receipt":
        """A lost receipt only means that delivery starts over, which repeats nothing."""
        try:
            return cls(**json.loads((folder / RECEIPT).read_bytes()))
        except (OSError, ValueError, TypeError):
            return cls()

    def save(self, folder: Path) -> None:
        write_text(folder / RECEIPT, json.dumps(asdict(self)))


def default_uri() -> str:
    return os.environ.get("MLFLOW_TRACKING_URI") or f"sqlite:///{Path('mlflow.db').resolve()}"


def without_password(uri: str) -> str:
    """Run folders get shared, so a store's password is never written into one."""
    return re.sub(r"(://[^/:@\s]*):\S*@", r"\1@", uri)


def append(folder: Path, event: Event) -> None:
    append_line(folder / JOURNAL, event)


def events_from(folder: Path, offset: int) -> Iterator[tuple[Event, int]]:
    return lines_from(folder / JOURNAL, offset)


def read_header(folder: Path) -> Event | None:
    """The first event, which names the journal's store and experiment."""
    header = next((event for event, _ in events_from(folder, 0)), None)
    if header is not None and header.get("format") != FORMAT:
        raise InputError(f"{folder / JOURNAL} is damaged or needs a newer evoshop")
    return header


def require_header(folder: Path) -> Event:
    header = read_header(folder)
    if header is None:
        raise InputError(f"{folder} holds no tracking records; give the folder of a tracked run")
    return header


def is_delivered(folder: Path) -> bool:
    return next(events_from(folder, Receipt.load(folder).offset), None) is None
