"""Runs a campaign's missing cells, and writes its tables and report."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from evo.campaigns.cells import Cell
from evo.campaigns.design import Design, load_design
from evo.campaigns.ledger import COLUMNS, Manifest, rows_of
from evo.campaigns.publishing import publish, write_results
from evo.campaigns.runner import CampaignProgress, Placement, Runner, running
from evo.runs.solving import AnyPath

if TYPE_CHECKING:
    import pandas

Watcher = Callable[[CampaignProgress], None]


@dataclass(frozen=True)
class CampaignResult:
    """`ran` counts the cells run this time, and `failed` those of them that raised an error."""

    folder: Path
    cells: int
    ran: int
    failed: int

    def to_dataframe(self) -> "pandas.DataFrame":
        """A row for each cell, with the columns of `results.csv`."""
        import pandas

        rows = rows_of(self.folder, Manifest.load(self.folder))
        return pandas.DataFrame(([row[name] for name in COLUMNS] for row in rows), columns=COLUMNS)


def campaign(
    file: AnyPath,
    *,
    output: AnyPath | None = None,
    executor: str | None = None,
    address: str | None = None,
    tracking: bool = True,
    progress: Watcher | None = None,
) -> CampaignResult:
    """Run the cells of a campaign file that `output` does not hold yet, on Ray unless told."""
    design, placement = load_design(Path(file)), Placement(executor, address)
    folder = design.setup.default_output if output is None else Path(output)
    with running("campaign", design.setup, folder, placement, tracking) as runner:
        design.manifest.save(folder)
        try:
            ran = _run_missing(design, runner, progress)
        except KeyboardInterrupt:
            write_results(folder, design.manifest)
            raise
        runner.release_workers()
        publish(folder, runner.tracker, design.instances)
        return CampaignResult(folder, len(design.series) * len(design.seeds), ran, runner.failed)


def _run_missing(design: Design, runner: Runner, progress: Watcher | None) -> int:
    missing = design.missing(runner.folder)
    timed = all(series.time_limit for series in design.series)
    weights = {each.fingerprint: (timed and each.time_limit) or 1.0 for each in design.series}
    work = sum(weights[series.fingerprint] * count for series, count in missing)
    total, due = len(design.series) * len(design.seeds), sum(count for _, count in missing)
    ran, worked = 0, 0.0

    def count(cell: Cell) -> None:
        nonlocal ran, worked
        ran, worked = ran + 1, worked + weights[cell.series]
        if progress is not None:
            left = (time.monotonic() - runner.started) * max(0.0, work / worked - 1)
            progress(CampaignProgress(total - due + ran, total, runner.failed, left))

    runner.run_all(design.cells(), count)
    return ran
