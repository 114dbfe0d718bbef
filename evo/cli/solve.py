from typing import Any

from evo.cli import options, reading_options
from evo.cli.running import run_and_show
from evo.runs.arguments import RunArguments
from evo.tracking.process import start_early


@options.with_flags(RunArguments)
def solve(
    instance: options.InstanceName,
    shop: reading_options.Shop = None,
    index: reading_options.Index = None,
    name: reading_options.Name = None,
    columns: reading_options.Columns = None,
    transpose: reading_options.Transpose = None,
    start: reading_options.Start = None,
    unit: reading_options.Unit = None,
    due_time: reading_options.DueTime = None,
    objective: options.Objective = None,
    *,
    assignments: options.Assignments = None,
    output: options.RunFolder = None,
    no_tracking: options.NoTracking = False,
    as_json: options.Json = False,
    **flags: Any,
) -> None:
    """Search for the best schedule, for 10 s unless another stop is given."""
    if not no_tracking:
        start_early()
    from evo.shop.instances import read_for_run

    loaded = read_for_run(instance, reading_options.gathered(locals()))
    given = flags | {"objective": objective, "output": output, "tracking": not no_tracking}
    run_and_show(loaded, given, assignments, as_json)
