from pathlib import Path
from typing import Annotated

from typer import Argument

from evo.cli import options
from evo.cli.showing import show_run


def resume(
    folder: Annotated[Path, Argument(metavar="DIR", help="The run's folder.")],
    time_limit: options.TimeLimit = None,
    generations: options.Generations = None,
    evaluations: options.Evaluations = None,
    target: options.Target = None,
    stagnation: options.Stagnation = None,
    executor: options.Executor = None,
    address: options.Address = None,
    as_json: options.Json = False,
) -> None:
    """Continue a run from its checkpoint.

    Stops given here replace the run's own, and count from the start of the run.
    """
    from evo.runs.launching import carry_on, settings_from

    changes = settings_from(
        None,
        time_limit=time_limit,
        generations=generations,
        evaluations=evaluations,
        target=target,
        stagnation=stagnation,
        executor=executor,
        address=address,
    )
    show_run(lambda watchers: carry_on(folder, changes, watchers), folder, as_json)
