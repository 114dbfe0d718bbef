"""Writes what a campaign or sweep has to show: results, tables, charts and the report."""

from collections.abc import Sequence
from pathlib import Path

from evo.campaigns.ledger import COLUMNS, Manifest, rows_of
from evo.campaigns.runner import PARENT
from evo.reports.tables import csv_line
from evo.runs.solving import AnyPath
from evo.shop.model.instance import Instance
from evo.shop.result import read_schedule
from evo.storage import FolderInUse, exclusive_folder, replacing, slug, writing_to
from evo.tracking.journal import read_header
from evo.tracking.tracker import Tracker

RESULTS, REPORT = "results.csv", "report.html"
_MOST_GANTT_CHARTS = 10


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


def publish(folder: Path, tracker: Tracker, instances: Sequence[Instance] = ()) -> None:
    from evo.campaigns.report_page import write_report

    manifest = Manifest.load(folder)
    write_results(folder, manifest)
    tables = write_report(folder / REPORT, manifest)
    charts = _draw_best_schedules(folder, manifest, instances[:_MOST_GANTT_CHARTS])
    tracker.artifacts(PARENT, RESULTS, REPORT, *tables, *charts)


def write_results(folder: Path, manifest: Manifest) -> None:
    with replacing(folder / RESULTS) as file:
        file.write(csv_line(COLUMNS).encode())
        for row in rows_of(folder, manifest):
            file.write(csv_line([row[name] for name in COLUMNS]).encode())


def _draw_best_schedules(
    folder: Path, manifest: Manifest, instances: Sequence[Instance]
) -> list[str]:
    from evo.shop.charts.gantt import draw_gantt

    best: dict[str, tuple[float, str, str]] = {}
    for row in rows_of(folder, manifest):
        if row["value"] is not None and (folder / row["file"]).is_file():
            entry = (row["value"], row["algorithm"], row["file"])
            best[row["instance"]] = min(entry, best.get(row["instance"], entry))
    charts = []
    for number, instance in enumerate(instances, 1):
        if instance.name in best:
            value, algorithm, file = best[instance.name]
            charts.append(f"gantt-{number}-{slug(instance.name)}.png")
            title = f"{instance.name}: {manifest.objective} {value:.10g} by {algorithm}"
            with writing_to(folder / charts[-1]):
                draw_gantt(instance, read_schedule(folder / file)[0], title, folder / charts[-1])
    return charts
