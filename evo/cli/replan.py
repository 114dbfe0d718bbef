from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from evo.cli import options, reading_options
from evo.cli.running import run_and_show
from evo.runs.arguments import RunArguments
from evo.tracking.process import start_early

Shop = Annotated[str, Argument(metavar="SHOP", help="The shop as it is now.")]
Previous = Annotated[
    Path, Argument(metavar="PREVIOUS", help="The running plan: a run's folder, or a schedule.")
]
Now = Annotated[
    str, Option(metavar="T", help="A time or a date. What has started before it stays.")
]
Stability = Annotated[
    float | None, Option(metavar="W", help="The cost of moving an operation by one unit of time.")
]
Objective = Annotated[
    str | None,
    Option(metavar="NAME", help="As for `evo solve`. [default: that of the previous plan]"),
]


@options.with_flags(RunArguments)
def replan(
    instance: Shop,
    previous: Previous,
    now: Now,
    stability: Stability = None,
    shop: reading_options.Shop = None,
    index: reading_options.Index = None,
    name: reading_options.Name = None,
    columns: reading_options.Columns = None,
    transpose: reading_options.Transpose = None,
    start: reading_options.Start = None,
    unit: reading_options.Unit = None,
    due_time: reading_options.DueTime = None,
    objective: Objective = None,
    *,
    assignments: options.Assignments = None,
    output: options.RunFolder = None,
    no_tracking: options.NoTracking = False,
    as_json: options.Json = False,
    **flags: Any,
) -> None:
    """Plan a changed shop again from now on, and keep what has already started."""
    if not no_tracking:
        start_early()
    from evo.runs.replanning import replanning
    from evo.shop.replanning.domain import OLD_ORDER

    given = flags | {"objective": objective, "output": output, "tracking": not no_tracking}
    given["start_from"] = flags["start_from"] or OLD_ORDER
    subject = replanning(instance, reading_options.gathered(locals()), previous, now, stability)
    run_and_show(subject, given, assignments, as_json)
