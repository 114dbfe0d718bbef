import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument

from evo.cli import options
from evo.cli.showing import counting, show_rows, tracking_hint
from evo.cli.terminal import note
from evo.tracking.process import start_early


def sweep(
    file: Annotated[Path, Argument(metavar="FILE", help="The sweep, in TOML.")],
    output: options.CampaignFolder = None,
    executor: options.Executor = None,
    address: options.Address = None,
    no_tracking: options.NoTracking = False,
) -> None:
    """Tune settings with Optuna, and check the winner on held-out instances."""
    if not no_tracking:
        start_early()
    from evo.campaigns.sweep import sweep as run

    with counting("trials") as progress:
        result = run(
            file,
            output=output,
            executor=executor,
            address=address,
            tracking=not no_tracking,
            progress=progress,
        )
    # Those known beforehand were shown at the start too, but a long sweep has scrolled them away.
    for warning in result.warnings:
        note(f"warning: {warning}")
    show_rows(
        winner=", ".join(f"{key}={value}" for key, value in result.settings.items()),
        tuning=f"{result.score:+.2f}% against the defaults, on average",
        check=f"{result.held_out_score:+.2f}% on held-out runs, on average",
        verdict=result.conclusion,
        files=f"{result.folder} (best.toml, report.html)",
        use=f"--config {shlex.quote(str(result.config))} with evo solve, or config= in Python",
        MLflow=None if no_tracking else tracking_hint(result.folder),
    )
