from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from evo.cli import options, reading_options
from evo.cli.showing import show_run
from evo.tracking.process import start_early

Shop = Annotated[str, Argument(metavar="SHOP", help="The shop as it is now.")]
Previous = Annotated[
    Path, Argument(metavar="PREVIOUS", help="The running plan: a run's folder, or a schedule.")
]
Now = Annotated[
    str, Option(metavar="T", help="A time or a date. What has started before it stays.")
]
Stability = Annotated[
    float, Option(metavar="W", help="The cost of moving an operation by one unit of time.")
]


def replan(
    instance: Shop,
    previous: Previous,
    now: Now,
    stability: Stability = 0,
    shop: reading_options.Shop = None,
    index: reading_options.Index = None,
    name: reading_options.Name = None,
    columns: reading_options.Columns = None,
    transpose: reading_options.Transpose = None,
    start: reading_options.Start = None,
    unit: reading_options.Unit = None,
    objective: options.Objective = None,
    algorithm: options.Algorithm = None,
    config: options.Config = None,
    assignments: options.Assignments = None,
    time_limit: options.TimeLimit = None,
    generations: options.Generations = None,
    evaluations: options.Evaluations = None,
    target: options.Target = None,
    stagnation: options.Stagnation = None,
    seed: options.Seed = None,
    islands: options.Islands = None,
    executor: options.Executor = None,
    workers: options.Workers = None,
    address: options.Address = None,
    start_from: options.StartFrom = None,
    output: options.RunFolder = None,
    no_tracking: options.NoTracking = False,
    as_json: options.Json = False,
) -> None:
    """Plan a changed shop again from now on, and keep what has already started."""
    if not no_tracking:
        start_early()
    from evo.shop.instances import read

    loaded = read(
        instance,
        shop=shop,
        index=index,
        name=name,
        columns=columns,
        transpose=transpose,
        start=start,
        unit=unit,
        under_way=True,
    )

    from evo.core.settings import parse_assignment
    from evo.runs.launching import carry_out, new_run_folder, prepare, settings_from
    from evo.runs.replanning import replanning
    from evo.shop.replanning.domain import OLD_ORDER

    subject = replanning(loaded, previous, now, stability)
    folder: Path = output or new_run_folder(loaded.name)
    settings = settings_from(
        dict(map(parse_assignment, assignments or ())),
        objective=objective,
        algorithm=algorithm,
        time_limit=time_limit,
        generations=generations,
        evaluations=evaluations,
        target=target,
        stagnation=stagnation,
        seed=seed,
        islands=islands,
        executor=executor,
        workers=workers,
        address=address,
    )
    show_run(
        lambda watchers: carry_out(
            prepare(subject, config, settings, start_from or OLD_ORDER, all_cpus=True),
            folder,
            not no_tracking,
            watchers,
        ),
        folder,
        as_json,
    )
