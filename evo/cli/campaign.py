from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from evo.cli import options
from evo.cli.showing import counting, duration, show_rows, tracking_hint
from evo.cli.terminal import complain, say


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
    show_rows(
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

    design = load_design(file)
    missing, seeds = design.missing(output or design.setup.default_output), len(design.seeds)
    for series, count in missing:
        stops = {"s": series.time_limit, "generations": series.generations}
        budget = " or ".join(f"{n:g} {unit}" for unit, n in stops.items() if n is not None)
        say(f"{series.instance}  {series.algorithm}  {count} of {seeds} seeds to run  {budget}")
    seconds = sum(count * (series.time_limit or 0) for series, count in missing)
    untimed = [(series, count) for series, count in missing if series.time_limit is None and count]
    costs = [f"at most {duration(seconds)} of one CPU"] if seconds or not untimed else []
    if untimed:
        generations = sum(count * (series.generations or 0) for series, count in untimed)
        cells = sum(count for _, count in untimed)
        costs.append(f"{generations:,} generations in {cells:,} cells without a time limit")
    show_rows(
        cells=f"{len(design.series) * seeds:,} = {len(design.instances):,} instances x "
        f"{len(design.algorithms):,} algorithms x {seeds:,} seeds; "
        f"{sum(count for _, count in missing):,} to run",
        cost=", and ".join(costs),
    )
