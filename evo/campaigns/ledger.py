"""A campaign's folder: what is wanted (the manifest) and what is done (a line for each cell).

Lines are only ever added. A cell whose settings have left the file stays, and counts again if
they come back.
"""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Literal

from pydantic import TypeAdapter, ValidationError

from evo.campaigns.cells import Cell, Finished, cell_key, series_of
from evo.core.result import RESULT
from evo.errors import InputError
from evo.runs.checkpoints.files import LATEST
from evo.runs.plan import Plan
from evo.storage import append_line, lines_from, write_text, writing_to

FORMAT = 1
MANIFEST, LEDGER, SCHEDULES = "campaign.json", "cells.jsonl", "cells"
_FROM_RESULT = (
    "value", "lower_bound", "status", "stopped_by", "evaluations", "generations",
    "search_seconds", "seconds_to_best",
)  # fmt: skip
COLUMNS = (
    "instance",
    "algorithm",
    "seed",
    *_FROM_RESULT,
    "best_known",
    "cpu_seconds",
    "file",
    "error",
)
_MOST_TRACE_POINTS = 200

Kind = Literal["campaign", "sweep"]
Row = dict[str, Any]


@dataclass(frozen=True)
class Series:
    """One algorithm on one instance."""

    instance: str
    algorithm: str
    fingerprint: str
    best_known: int | float | None
    time_limit: float | None
    generations: int | None

    @classmethod
    def of(cls, plan: Plan, algorithm: str) -> "Series":
        problem, stop = plan.problem, plan.model.stop
        known = plan.domain.best_known(problem)
        fingerprint = series_of(plan, algorithm)
        return cls(
            plan.subject.name, algorithm, fingerprint, known, stop.time_limit, stop.generations
        )


@dataclass(frozen=True)
class Manifest:
    kind: Kind
    name: str
    objective: str
    seeds: list[int]
    series: list[Series]
    # For a sweep, the fingerprint of the trials that count.
    study: str = ""
    format: int = FORMAT

    def save(self, folder: Path) -> None:
        write_text(folder / MANIFEST, json.dumps(asdict(self)))

    @classmethod
    def load(cls, folder: Path) -> "Manifest":
        path = folder / MANIFEST
        if not path.is_file():
            raise InputError(f"{folder} holds no campaign or sweep; give the folder that one wrote")
        try:
            manifest = TypeAdapter(cls).validate_json(path.read_bytes())
        except ValidationError:
            manifest = None
        if manifest is None or manifest.format != FORMAT:
            raise InputError(
                f"{path} is damaged or needs a newer evoshop; if it is damaged, delete it and run "
                "the campaign again, which repeats no cell"
            )
        return manifest


def require_free_for(kind: Kind, folder: Path) -> None:
    other = Manifest.load(folder).kind if (folder / MANIFEST).exists() else None
    foreign = other is None and not (folder / LEDGER).exists()
    taken = any(
        (folder / name).exists() for name in (LATEST, "results.csv", "report.html", "best.toml")
    )
    if other not in (None, kind) or (foreign and taken):
        raise InputError(f"{folder} holds other results; choose another folder for this {kind}")


def finished_values(folder: Path) -> dict[str, float]:
    """The value of each cell that needs no more running."""
    lines = (line for line, _ in lines_from(folder / LEDGER))
    return {line["cell"]: line["value"] for line in lines if "value" in line}


def record_result(folder: Path, cell: Cell, finished: Finished) -> str:
    """Returns the name of the file that holds the schedule."""
    result, file = finished.result, f"{SCHEDULES}/{cell.key}/{RESULT}"
    with writing_to(folder / file):
        (folder / file).parent.mkdir(parents=True, exist_ok=True)
    write_text(folder / file, result.to_json())
    step = 1 + len(result.trace) // _MOST_TRACE_POINTS
    entries = {name: getattr(result, name) for name in _FROM_RESULT}
    entries |= {"cpu_seconds": finished.cpu_seconds, "file": file}
    entries["trace"] = result.trace[:-1:step] + result.trace[-1:]
    append_line(folder / LEDGER, {"format": FORMAT, "cell": cell.key, **entries})
    return file


def record_failure(folder: Path, cell: Cell, error: str) -> None:
    entries = {"format": FORMAT, "cell": cell.key, "status": "failed", "error": error}
    append_line(folder / LEDGER, entries)


def rows_of(folder: Path, manifest: Manifest) -> Iterator[Row]:
    """The manifest's cells that have been run, in its order, each with its trace if it has one."""
    offsets, before = {}, 0
    for line, after in lines_from(folder / LEDGER):
        offsets[line.get("cell")], before = before, after
    for series in manifest.series:
        for seed in manifest.seeds:
            if (offset := offsets.get(cell_key(series.fingerprint, seed))) is not None:
                line, _ = next(lines_from(folder / LEDGER, offset))
                names = {"instance": series.instance, "algorithm": series.algorithm, "seed": seed}
                yield dict.fromkeys(COLUMNS) | line | names | {"best_known": series.best_known}
