import os
import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from evo.cli.terminal import say


def ui(
    folder: Annotated[
        Path | None, Argument(metavar="[DIR]", help="A run, campaign or sweep whose store to show.")
    ] = None,
    port: Annotated[int, Option(min=1, max=65535)] = 5000,
) -> None:
    """Serve the MLflow UI on loopback, until Ctrl-C."""
    from evo.tracking.ui import view_of

    view = view_of(folder, port)
    say(f"Open {view.url}")
    if view.command is not None:
        sys.stdout.flush()
        os.execve(view.command[0], view.command, view.environment)
