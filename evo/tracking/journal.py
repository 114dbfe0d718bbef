"""The two files in which a folder keeps its records for MLflow.

The journal, `tracking.jsonl`, holds one event a line and only grows. Its first event is the
header, which names the store and the experiment. The receipt, `tracking-receipt.json`, says how
much of the journal the store has.
"""

import json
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
    # The experiment's name, where it overrides the header's.
    experiment: str = ""
    experiment_id: str = ""
    # How many bytes of the journal are delivered.
    offset: int = 0
    # MLflow's id of each run that may get more events, by the run's key in the journal.
    run_ids: dict[str, str] = field(default_factory=dict)
    # The keys of the UI's saved table and charts that show these runs.
    table: str = ""
    charts: str = ""
    # The artifacts that the store would not take, each with its run's id, and the last reason.
    refused_files: dict[str, str] = field(default_factory=dict)
    refusal: str = ""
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


def append(folder: Path, event: Event) -> None:
    append_line(folder / JOURNAL, event)


def events_from(folder: Path, offset: int) -> Iterator[tuple[Event, int]]:
    """Each event after `offset`, with the offset that follows it."""
    return lines_from(folder / JOURNAL, offset)


def read_header(folder: Path) -> Event | None:
    header = next((event for event, _ in events_from(folder, 0)), None)
    if header is not None and header.get("format") != FORMAT:
        raise InputError(f"{folder / JOURNAL} is damaged or needs a newer evoshop")
    return header


def require_header(folder: Path) -> Event:
    header = read_header(folder)
    if header is None:
        raise InputError(f"{folder} holds no tracking records; give the folder of a tracked run")
    return header


def has_waiting_events(folder: Path) -> bool:
    return next(events_from(folder, Receipt.load(folder).offset), None) is not None


def is_delivered(folder: Path) -> bool:
    """Whether the store has everything, so that the folder is no longer needed."""
    return not has_waiting_events(folder) and not Receipt.load(folder).refused_files
