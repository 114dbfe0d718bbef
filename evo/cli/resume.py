from pathlib import Path
from typing import Annotated, Any

from typer import Argument

from evo.cli import options
from evo.cli.showing import show_run
from evo.runs.arguments import CarryOnArguments


@options.with_flags(CarryOnArguments)
def resume(
    folder: Annotated[Path, Argument(metavar="DIR", help="The run's folder.")],
    *,
    as_json: options.Json = False,
    **flags: Any,
) -> None:
    """Continue a run from its checkpoint.

    Stops given here replace the run's own, and count from the start of the run.
    """
    from evo.runs.launching import carry_on, settings_from

    changes = settings_from(flags)
    show_run(lambda watchers: carry_on(folder, changes, watchers), folder, as_json)
