from pathlib import Path
from typing import Annotated

from typer import Argument

from evo.cli.terminal import say


def report(
    folder: Annotated[Path, Argument(metavar="DIR", help="A campaign's or sweep's folder.")],
) -> None:
    """Write the HTML report, with its tables as CSV and LaTeX."""
    from evo.campaigns.publishing import report as write

    say(f"wrote {write(folder)}")
