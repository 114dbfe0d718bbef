from typing import Annotated

from typer import Argument

from evo.cli.terminal import say


def list_parts(
    kind: Annotated[
        str | None,
        Argument(metavar="[KIND]", help="Such as presets, encodings, improvers or settings."),
    ] = None,
) -> None:
    """Show the presets and parts; with a KIND, their parameters too."""
    from evo.runs.inventory import KINDS, entries

    if kind is None:
        for each in KINDS[:-3]:
            say(f"{each}: {', '.join(entry.name for entry in entries(each))}\n")
        say(f"For details: evo list KIND, with one of those or {', '.join(KINDS[-3:])}.")
        return
    listed = entries(kind)
    width = min(32, max(len(entry.name) for entry in listed))
    for entry in listed:
        say(f"{entry.name:<{width}}  {entry.about}".rstrip())
        for line in entry.parameters:
            say(f"    {line}")
