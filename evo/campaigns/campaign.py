"""Runs a campaign's missing cells, and writes its tables and report."""

import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from evo.campaigns.cells import Cell
from evo.campaigns.design import Design, load_design
from evo.campaigns.ledger import COLUMNS, rows_of
from evo.campaigns.manifest import Manifest, Series
from evo.campaigns.publishing import REPORT, publish, save_view, write_results
from evo.campaigns.report.notebook import summary_html
from evo.campaigns.report.tables import overall_table
from evo.campaigns.runner import CampaignProgress, Placement, Runner, Watcher, running
from evo.campaigns.setups import Source
from evo.campaigns.verdicts import campaign_verdict, unequal_work
from evo.reports.tables import Table
from evo.runs.launching import AnyPath

if TYPE_CHECKING:
    import pandas


@dataclass(frozen=True)
class CampaignResult:
    """`ran` counts the cells run this time, and `failed` those of them that raised an error."""

    folder: Path
    cells: int
    ran: int
    failed: int
    # The sentence with which the report names the best-ranked algorithm.
    conclusion: str
    warnings: tuple[str, ...]
    overall: Table = field(repr=False)

    def to_dataframe(self) -> "pandas.DataFrame":
        """A row for each cell, with the columns of `results.csv`."""
        import pandas

        return pandas.DataFrame(rows_of(self.folder, Manifest.load(self.folder)), columns=COLUMNS)

    @property
    def ranking(self) -> "pandas.DataFrame":
        """A row for each algorithm, best first, as in the report."""
        import pandas

        return pandas.DataFrame(self.overall.rows, columns=self.overall.columns)

    def _repr_html_(self) -> str:
        cells = f"Of {self.cells:,} cells, {self.ran:,} ran this time and {self.failed:,} failed."
        paragraphs = self.conclusion, *self.warnings, cells
        return summary_html(paragraphs, self.overall, self.folder / REPORT)


def campaign(
    file: Source,
    *,
    output: AnyPath | None = None,
    executor: str | None = None,
    address: str | None = None,
    tracking: bool = True,
    progress: Watcher | None = None,
) -> CampaignResult:
    """Run the cells of a campaign file that `output` does not hold yet, on Ray unless told.

    A dictionary with the file's keys does as well, and may hold functions and spaces themselves.
    """
    placement = Placement(executor, address, tracking)
    design = load_design(file, None if output is None else Path(output))
    setup, folder, manifest = design.planner.setup, design.planner.output, design.manifest
    with running("campaign", setup, folder, placement) as runner:
        manifest.save(folder)
        save_view(runner.tracker, setup.name, design.series)
        try:
            ran = _run_missing(design, runner, progress)
        except KeyboardInterrupt:
            write_results(folder, manifest)
            raise
        runner.close()
        comparison = publish(folder, runner.tracker, design.instances)
    return CampaignResult(
        folder=folder,
        cells=len(design.series) * len(design.seeds),
        ran=ran,
        failed=runner.failed,
        conclusion=campaign_verdict(comparison),
        warnings=tuple(unequal_work(manifest, comparison)),
        overall=overall_table(comparison),
    )


def _run_missing(design: Design, runner: Runner, progress: Watcher | None) -> int:
    """Returns the number of cells run."""
    all_are_timed = all(series.stops.time_limit for series in design.series)

    def weight(series: Series) -> float:
        """A cell's share in the estimate of the time left."""
        return (series.stops.time_limit if all_are_timed else None) or 1.0

    missing = design.missing(runner.ledger)
    work = sum(weight(series) * count for series, count in missing)
    total = len(design.series) * len(design.seeds)
    done_before = total - sum(count for _, count in missing)
    ran, worked = 0, 0.0

    def count(cell: Cell) -> None:
        nonlocal ran, worked
        ran, worked = ran + 1, worked + weight(cell.series)
        if progress is not None:
            left = (time.monotonic() - runner.started) * max(0.0, work / worked - 1)
            progress(CampaignProgress(done_before + ran, total, runner.failed, left))

    runner.run_all(design.cells(), count)
    return ran
