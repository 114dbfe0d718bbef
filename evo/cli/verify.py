from pathlib import Path
from typing import Annotated

import typer

from evo.cli import options
from evo.cli.terminal import say

_MOST_SHOWN = 20


def verify(
    instance: options.InstanceName,
    result: Annotated[Path, typer.Argument(metavar="RESULT", help="A result.json or its folder.")],
    shop: options.Shop = None,
    index: options.Index = None,
) -> None:
    """Check a schedule and its value. The exit status is 1 if either is wrong."""
    from evo.shop.audit import audit

    objective, kind, verdict = audit(instance, result, shop, index)
    if verdict.feasible:
        say(f"valid {kind} shop schedule: {objective} {verdict.value}")
        return
    for violation in verdict.violations[:_MOST_SHOWN]:
        say(f"invalid: {violation}")
    if len(verdict.violations) > _MOST_SHOWN:
        say(f"and {len(verdict.violations) - _MOST_SHOWN:,} more")
    raise typer.Exit(1)
