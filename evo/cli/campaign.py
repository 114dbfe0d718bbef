from dataclasses import replace
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from evo.cli import options
from evo.cli.showing import counting, duration, show_rows, tracking_hint
from evo.cli.terminal import complain, note, say
from evo.tracking.process import start_early

_MOST_RANKED = 20


def campaign(
    file: Annotated[Path, Argument(metavar="FILE", help="The campaign, in TOML.")],
    output: options.CampaignFolder = None,
    dry_run: Annotated[
        bool, Option("--dry-run", help="Check the file, and show its cells and their cost.")
    ] = False,
    executor: options.Executor = None,
    address: options.Address = None,
    no_tracking: options.NoTracking = False,
) -> None:
    """Run instances x algorithms x seeds on Ray. Run again, it does only what is missing."""
    if dry_run:
        _show_cells(file, output)
        return
    if not no_tracking:
        start_early()
    from evo.campaigns.campaign import campaign as run

    with counting("cells") as progress:
        result = run(
            file,
            output=output,
            executor=executor,
            address=address,
            tracking=not no_tracking,
            progress=progress,
        )
    ranking = result.overall
    say(replace(ranking, rows=ranking.rows[:_MOST_RANKED]).text())
    if len(ranking.rows) > _MOST_RANKED:
        say(f"and {len(ranking.rows) - _MOST_RANKED:,} more in the report")
    say("")
    for warning in result.warnings:
        note(f"warning: {warning}")
    show_rows(
        verdict=result.conclusion,
        cells=f"{result.cells:,}, of which {result.ran:,} ran now and {result.failed:,} failed",
        files=f"{result.folder} (results.csv, report.html)",
        MLflow=None if no_tracking else tracking_hint(result.folder),
    )
    if result.failed:
        complain(
            f"{result.failed:,} cells failed; results.csv says why, and a new run retries them"
        )
        raise Exit(1)


def _show_cells(file: Path, output: Path | None) -> None:
    from evo.campaigns.design import load_design
    from evo.campaigns.ledger import Ledger

    design = load_design(file, output)
    missing, seeds = design.missing(Ledger(design.planner.output)), len(design.seeds)
    for each, count in missing:
        say(f"{each.instance}  {each.algorithm}  {count} of {seeds} seeds to run  {each.stops}")
    cpus = design.planner.setup.cpus
    seconds = cpus * sum(count * (series.stops.time_limit or 0) for series, count in missing)
    untimed = [(each.stops, count) for each, count in missing if each.stops.time_limit is None]
    cells = sum(count for _, count in untimed)
    costs = [f"at most {duration(seconds)} of one CPU"] if seconds or not cells else []
    if cells:
        amounts = {
            "generations": sum(count * (stops.generations or 0) for stops, count in untimed),
            "evaluations": sum(count * (stops.evaluations or 0) for stops, count in untimed),
        }
        counts = " and ".join(f"{amount:,} {unit}" for unit, amount in amounts.items() if amount)
        costs.append(f"{counts or 'an unknown time'} in {cells:,} cells without a time limit")
    show_rows(
        cells=f"{len(design.series) * seeds:,} = {len(design.instances):,} instances x "
        f"{len(design.algorithms):,} algorithms x {seeds:,} seeds; "
        f"{sum(count for _, count in missing):,} to run",
        cost=", and ".join(costs),
    )
