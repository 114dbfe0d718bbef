from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from evo.cli.terminal import say


def sync(
    folder: Annotated[
        Path, Argument(metavar="DIR", help="A run, campaign or sweep, or a folder of them.")
    ] = Path("runs"),
    to: Annotated[
        str | None, Option(metavar="URI", help="Another store than the one the records began in.")
    ] = None,
) -> None:
    """Deliver records that MLflow could not take at the time."""
    from evo.runs.delivery import deliver

    for delivered in deliver(folder, to):
        say(f"delivered {delivered}")
