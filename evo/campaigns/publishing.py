"""Writes what a campaign or sweep has to show: results, the report, and the parent's summary."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from evo.campaigns.ledger import COLUMNS, cells_of, rows_of
from evo.campaigns.manifest import Manifest, Series
from evo.campaigns.measures import Run
from evo.campaigns.report.tables import overall_table
from evo.campaigns.runner import PARENT
from evo.campaigns.statistics import Comparison
from evo.core.domain import Subject
from evo.reports.tables import csv_line
from evo.runs.domains import domain_of
from evo.runs.launching import AnyPath
from evo.storage import FolderInUse, exclusive_folder, replacing, slug, writing_to
from evo.tracking.journal import read_header
from evo.tracking.tracker import Chart, Tracker

RESULTS, REPORT = "results.csv", "report.html"
_MOST_INSTANCES_DRAWN = 10
# The parent run gets the metrics of this many of the best-ranked algorithms.
_MOST_SUMMARISED = 100
# Its metrics, by the columns of the ranking that they come from.
_METRICS = {
    "mean rank": "mean_rank",
    "deviation %": "mean_deviation",
    "success %": "success",
    "mean seconds": "mean_seconds",
    "mean evaluations": "mean_evaluations",
}
_BARS = (
    ("mean_rank", "Mean rank"),
    ("success", "Success, %"),
    ("mean_deviation", "Mean deviation, %"),
    ("mean_seconds", "Mean seconds"),
)
# Bars are told apart by their colours, and a saved view must fit in one tag.
_MOST_BARS = 8


def report(folder: AnyPath) -> Path:
    """Write the report of a campaign or sweep again, and return its path. One may be running."""
    folder = Path(folder)
    Manifest.load(folder)
    header = read_header(folder)
    try:
        with exclusive_folder(folder), Tracker(folder, "", header is not None) as tracker:
            publish(folder, tracker)
    except FolderInUse:
        # The journal has one writer, who logs a report when it ends.
        publish(folder, Tracker(folder, "", enabled=False))
    return folder / REPORT


def publish(folder: Path, tracker: Tracker, instances: Sequence[Subject] = ()) -> Comparison:
    """Returns the comparison that the report shows. The best results of `instances` are drawn."""
    # This loads Matplotlib, which a campaign does not need until it ends.
    from evo.campaigns.report.page import findings, write_report

    manifest = Manifest.load(folder)
    write_results(folder, manifest)
    comparison = Comparison(cells_of(folder, manifest))
    files = write_report(folder / REPORT, manifest, comparison)
    charts = _draw_best_results(folder, manifest, instances[:_MOST_INSTANCES_DRAWN])
    tracker.artifacts(PARENT, RESULTS, REPORT, *files, *charts)
    ranking = overall_table(comparison)
    metrics = {
        f"{row['algorithm']}/{metric}": row[column]
        for row in ranking.records()[:_MOST_SUMMARISED]
        for column, metric in _METRICS.items()
    }
    tracker.summary(PARENT, metrics, {})
    _save_charts(tracker, folder, manifest, comparison)
    tracker.describe(PARENT, "\n".join(findings(folder, manifest, comparison)), artifact=REPORT)
    return comparison


def save_view(tracker: Tracker, name: str, series: Sequence[Series]) -> None:
    """Have MLflow's UI list the cells from the best to the worst."""
    if all(each.is_hypervolume for each in series):
        tracker.table(name, sort_by="hypervolume", highest_first=True)
    elif all(each.is_maximised for each in series):
        tracker.table(name, highest_first=True)
    else:
        tracker.table(name)


def _save_charts(
    tracker: Tracker, folder: Path, manifest: Manifest, comparison: Comparison
) -> None:
    """The bars come from the parent's summary, as the UI would average only the cells it loaded."""
    if manifest.kind == "sweep":
        from evo.campaigns.trials import TrialLog

        if tuned := list(TrialLog(folder, manifest.study).distributions()):
            chart = Chart("Settings and score", ["score"], tuned)
            tracker.charts(manifest.name, f"{manifest.study}-trial-%", [chart])
    elif names := comparison.algorithms[:_MOST_BARS]:
        charts = [Chart(title, [f"{n}/{metric}" for n in names], []) for metric, title in _BARS]
        tracker.charts(manifest.name, PARENT, charts)


def write_results(folder: Path, manifest: Manifest) -> None:
    with replacing(folder / RESULTS) as file:
        file.write(csv_line(COLUMNS).encode())
        for row in rows_of(folder, manifest):
            file.write(csv_line(row).encode())


def _draw_best_results(folder: Path, manifest: Manifest, instances: Sequence[Subject]) -> list[str]:
    names = {instance.name for instance in instances}
    drawn = [each for each in manifest.series if each.instance in names and not each.is_hypervolume]
    # The cost, algorithm and file of each instance's best result.
    best: dict[str, tuple[float, str, Path]] = {}
    for series, _, line in cells_of(folder, replace(manifest, series=drawn)):
        if "value" in line and (file := folder / line["file"]).is_file():
            entry = Run.of(line, series).cost, series.algorithm, file
            best[series.instance] = min(entry, best.get(series.instance, entry))
    charts = []
    for number, instance in enumerate(instances, 1):
        if instance.name in best:
            cost, algorithm, file = best[instance.name]
            chart = folder / f"gantt-{number}-{slug(instance.name)}.png"
            value = f"{cost:.10g}" if cost < math.inf else "infeasible"
            title = f"{instance.name}: {value} by {algorithm}"
            with writing_to(chart):
                if domain_of(instance).draw_saved(instance, file, title, chart):
                    charts.append(chart.name)
    return charts
