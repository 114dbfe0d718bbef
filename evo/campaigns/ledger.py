"""What a campaign's folder records of the cells that are done.

Lines are only ever added. A cell whose settings have left the file stays, and counts again if
they come back.
"""

from collections.abc import Iterator
from itertools import product, takewhile
from pathlib import Path
from typing import Any

from evo.campaigns.cells import Cell, Finished
from evo.campaigns.manifest import MANIFEST, DamagedManifest, Kind, Manifest, Series
from evo.campaigns.measures import cost_of
from evo.core.result import RESULT
from evo.errors import InputError
from evo.runs.checkpoints.files import LATEST
from evo.runs.telemetry import run_parameters
from evo.storage import append_line, lines_from, write_text, writing_to

FORMAT = 2
# A line for each cell; a line for each series that ran; and a folder for each cell's result.
LEDGER, SETTINGS, SOLUTIONS = "cells.jsonl", "settings.jsonl", "cells"
# Only a sweep has this file.
TRIALS = "trials.jsonl"

_FROM_RESULT = (
    "lower_bound",
    "status",
    "stopped_by",
    "evaluations",
    "generations",
    "search_seconds",
    "seconds_to_best",
)
COLUMNS = (
    *("instance", "algorithm", "seed", "value"),
    *_FROM_RESULT,
    *("best_known", "cpu_seconds", "file", "error"),
)
# The report leaves out the settings that say where a run took place and not what it did.
_PLACEMENT = ("seed", "executor", "address", "resource_timeout", "checkpoint_seconds", "experiment")

Line = dict[str, Any]


def folder_of(cell: Cell) -> str:
    return f"{SOLUTIONS}/{cell.key}"


def require_free_for(kind: Kind, folder: Path) -> None:
    try:
        other = Manifest.load(folder).kind if (folder / MANIFEST).exists() else None
    except DamagedManifest:
        if (folder / LEDGER).exists():
            other = "sweep" if (folder / TRIALS).exists() else "campaign"
        else:
            raise InputError(f"{folder} holds another {MANIFEST}; choose another folder") from None
    foreign = other is None and not (folder / LEDGER).exists()
    taken = any(
        (folder / name).exists() for name in (LATEST, "results.csv", "report.html", "best.toml")
    )
    if other not in (None, kind) or (foreign and taken):
        raise InputError(f"{folder} holds other results; choose another folder for this {kind}")


class Ledger:
    """Knows the cost of each cell that needs no more running, and records further ones."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._costs = {line["cell"]: _cost_in(line) for line in _finished_lines(folder)}
        self._described: set[str] = set()

    def __len__(self) -> int:
        return len(self._costs)

    def cost(self, series: Series, seed: int) -> float | None:
        """None unless the cell is done."""
        return next((self._costs[key] for key in series.keys(seed) if key in self._costs), None)

    def record_result(self, cell: Cell, finished: Finished) -> str:
        """Returns the name of the file that holds the solution."""
        folder, result = self._folder, finished.result
        file = f"{folder_of(cell)}/{RESULT}"
        with writing_to(folder / file):
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
        write_text(folder / file, result.to_json())
        self._record_settings(cell)
        line = {
            "format": FORMAT,
            "cell": cell.key,
            "value": result.score,
            "is_hypervolume": cell.series.is_hypervolume,
            **({"is_maximised": True} if cell.series.is_maximised else {}),
            **{name: getattr(result, name) for name in _FROM_RESULT},
            "cpu_seconds": finished.cpu_seconds,
            "file": file,
            "trace": finished.trace,
            "history": finished.history,
        }
        append_line(folder / LEDGER, line)
        self._costs[cell.key] = _cost_in(line)
        return file

    def record_failure(self, cell: Cell, error: str) -> None:
        line = {"format": FORMAT, "cell": cell.key, "status": "failed", "error": error}
        append_line(self._folder / LEDGER, line)

    def _record_settings(self, cell: Cell) -> None:
        """Fingerprints leave out defaults and versions, so only this tells what really ran."""
        if cell.series.fingerprint in self._described:
            return
        self._described.add(cell.series.fingerprint)
        settings = {k: v for k, v in cell.plan.parameters.items() if k not in _PLACEMENT}
        versions = {
            key.removeprefix("version."): value
            for key, value in run_parameters(cell.plan).items()
            if key.startswith("version.")
        }
        line = {"series": cell.series.fingerprint, "settings": settings, "versions": versions}
        append_line(self._folder / SETTINGS, {"format": FORMAT, **line})


def format_1_fingerprints(folder: Path) -> set[str]:
    """Those of the series in which the first release finished a cell. Its lines come first."""
    lines = takewhile(lambda line: line.get("format") == 1, _finished_lines(folder))
    return {line["cell"].rpartition("-")[0] for line in lines}


def cells_of(folder: Path, manifest: Manifest) -> Iterator[tuple[Series, int, Line]]:
    """The manifest's cells that have been run, in its order: series, seed and latest line."""
    offsets: dict[str, int] = {}
    before = 0
    for line, after in lines_from(folder / LEDGER):
        offsets[line.get("cell", "")], before = before, after
    for series, seed in product(manifest.series, manifest.seeds):
        places = (offsets[key] for key in series.keys(seed) if key in offsets)
        lines = [next(lines_from(folder / LEDGER, offset))[0] for offset in places]
        if lines:
            yield series, seed, next((line for line in lines if "value" in line), lines[-1])


def rows_of(folder: Path, manifest: Manifest) -> Iterator[list[Any]]:
    """The entries of each cell under `COLUMNS`."""
    for series, seed, line in cells_of(folder, manifest):
        names = {"instance": series.instance, "algorithm": series.algorithm, "seed": seed}
        entries = line | names | {"best_known": series.best_known}
        yield [entries.get(name) for name in COLUMNS]


def setups_of(folder: Path, manifest: Manifest) -> Iterator[tuple[str, Line]]:
    """The settings and versions with which the manifest's series ran, each with its algorithm."""
    algorithms = {series.fingerprint: series.algorithm for series in manifest.series}
    for line, _ in lines_from(folder / SETTINGS):
        if line.get("series") in algorithms:
            yield algorithms[line["series"]], line


def _finished_lines(folder: Path) -> Iterator[Line]:
    return (line for line, _ in lines_from(folder / LEDGER) if "value" in line)


def _cost_in(line: Line) -> float:
    is_higher_better = line.get("is_hypervolume", False) or line.get("is_maximised", False)
    return cost_of(line["value"], line["status"], is_higher_better)
