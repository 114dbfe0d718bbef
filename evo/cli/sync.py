from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from evo.cli.terminal import complain, say


def sync(
    folder: Annotated[
        Path, Argument(metavar="DIR", help="A run, campaign or sweep, or a folder of them.")
    ] = Path("runs"),
    to: Annotated[
        str | None, Option(metavar="URI", help="Another store than the one the records began in.")
    ] = None,
    experiment: Annotated[
        str | None, Option(metavar="NAME", help="Another experiment than the records' own.")
    ] = None,
) -> None:
    """Deliver records that MLflow could not take at the time."""
    from evo.runs.delivery import deliver

    outcomes = deliver(folder, to, experiment)
    for each, error in outcomes.items():
        if error is None:
            say(f"delivered {each}")
        else:
            complain(f"{each}: {error}")
    if any(outcomes.values()):
        raise Exit(1)
