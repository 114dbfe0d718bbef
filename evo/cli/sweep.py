import shlex
from pathlib import Path
from typing import Annotated

from typer import Argument

from evo.cli import options
from evo.cli.showing import counting, show_rows, tracking_hint


def sweep(
    file: Annotated[Path, Argument(metavar="FILE", help="The sweep, in TOML.")],
    output: options.CampaignFolder = None,
    executor: options.Executor = None,
    address: options.Address = None,
    no_tracking: options.NoTracking = False,
) -> None:
    """Tune settings with Optuna, and check the winner on held-out instances."""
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
    test = (
        "too little data to test" if result.held_out_p is None else f"p = {result.held_out_p:.2g}"
    )
    verdict = "better than" if result.held_out_score < 0 else "no better than"
    show_rows(
        winner=", ".join(f"{key}={value}" for key, value in result.settings.items()),
        tuning=f"{result.score:+.2f}% against the defaults",
        check=f"{result.held_out_score:+.2f}% on held-out runs: {verdict} the defaults ({test})",
        files=f"{result.folder} (best.toml, report.html)",
        use=f"evo solve INSTANCE --config {shlex.quote(str(result.config))}",
        MLflow=None if no_tracking else tracking_hint(result.folder),
    )
