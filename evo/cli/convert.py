from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from evo.cli import options
from evo.cli.terminal import note


def convert(
    source: Annotated[
        str, Argument(metavar="SOURCE", help="An instance, a result.json or a run's folder.")
    ],
    target: Annotated[Path, Argument(metavar="TARGET", help="Its suffix sets the format.")],
    shop: options.Shop = None,
    index: options.Index = None,
    allow_loss: Annotated[
        bool, Option("--allow-loss", help="Write even what the format cannot hold whole.")
    ] = False,
) -> None:
    """Write an instance in another format, or a result's schedule as CSV or xlsx."""
    from evo.shop.formats import conversion

    for path in conversion.convert(source, target, shop, index, allow_loss):
        note(f"wrote {path}")
