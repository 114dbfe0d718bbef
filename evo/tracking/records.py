"""Gathers a journal's events run by run, in a form that MLflow accepts."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from evo.tracking.journal import Event

# The tag that marks each run with its journal's id and its key there.
KEY_TAG = "evo.key"
PARENT_TAG = "mlflow.parentRunId"
# MLflow's limits, in characters.
LONGEST_VALUE, _LONGEST_KEY, _LONGEST_DIGEST = 6000, 250, 36


class Metric(NamedTuple):
    key: str
    value: float
    timestamp: int
    step: int


class Dataset(NamedTuple):
    """An instance, in the fields of MLflow's class of this name."""

    name: str
    digest: str
    source_type: str = "code"
    source: str = '{"tags": {}}'
    profile: str | None = None


@dataclass
class Records:
    """What some events say about one run. They may lack its start, its end or both."""

    key: str
    start: Event | None = None
    parameters: dict[str, str] = field(default_factory=dict)
    metrics: list[Metric] = field(default_factory=list)
    tags: dict[str, str] = field(default_factory=dict)
    files: list[str] = field(default_factory=list)
    description: Event | None = None
    end: Event | None = None

    @property
    def name(self) -> str:
        assert self.start is not None
        return _text(self.start["name"])[:_LONGEST_KEY]

    @property
    def is_final(self) -> bool:
        """Whether the run has ended and is never opened again."""
        return bool(self.end and self.end.get("final"))

    @property
    def dataset(self) -> Dataset | None:
        name, digest = map(self.parameters.get, ("instance", "instance_hash"))
        return Dataset(name[:_LONGEST_KEY], digest[:_LONGEST_DIGEST]) if name and digest else None

    def add(self, event: Event) -> None:
        match event["event"]:
            case "start":
                self.start, self.parameters = event, _as_text(event["parameters"])
                # The parameter `algorithm` names a part. The UI's table needs the user's name.
                if algorithm := self.parameters.get("variant") or self.parameters.get("preset"):
                    self.tags["algorithm"] = algorithm
            case "metrics":
                self.metrics += (
                    Metric(legal_key(name), float(value), timestamp, step)
                    for name, value, timestamp, step in event["rows"]
                    if value is not None
                )
            case "tags":
                self.tags |= _as_text(event["tags"])
            case "artifact" if event["file"] not in self.files:
                self.files.append(event["file"])
            case "description":
                self.description = event
            case "end":
                self.end = event


def by_run(events: Iterable[Event]) -> list[Records]:
    """In the order in which the runs first appear. A run that is opened again appears again."""
    gathered: list[Records] = []
    latest: dict[str, Records] = {}
    for event in events:
        if (key := event.get("key")) is None:
            continue
        if key not in latest or event["event"] == "start":
            latest[key] = Records(key)
            gathered.append(latest[key])
        latest[key].add(event)
    return gathered


def legal_key(name: str) -> str:
    """MLflow allows few symbols in a key, and nothing that reads as an unusual file path."""
    steps = re.sub(r"[^\w\-. /]|\.\.", "_", name)[: _LONGEST_KEY - 1].split("/")
    return "/".join("_" if step in ("", ".") else step for step in steps)[:_LONGEST_KEY]


def _as_text(values: dict[str, Any]) -> dict[str, str]:
    return {legal_key(name): _text(value)[:LONGEST_VALUE] for name, value in values.items()}


def _text(value: Any) -> str:
    """A name taken from a file's may hold bytes that are no characters."""
    return str(value).encode(errors="replace").decode()
