from pathlib import Path
from typing import Annotated

from typer import Option

from evo.cli import options
from evo.cli.showing import show_run


def solve(
    instance: options.InstanceName,
    shop: options.Shop = None,
    index: options.Index = None,
    objective: Annotated[
        str | None, Option(metavar="NAME", help="See `evo list objectives`. [default: makespan]")
    ] = None,
    algorithm: Annotated[
        str | None,
        Option(metavar="PRESET", help="One preset, or several with commas. [default: auto]"),
    ] = None,
    config: Annotated[Path | None, Option(metavar="FILE", help="Settings in TOML.")] = None,
    assignments: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="One setting; repeatable.")
    ] = None,
    time_limit: options.TimeLimit = None,
    generations: options.Generations = None,
    target: options.Target = None,
    stagnation: options.Stagnation = None,
    seed: Annotated[int | None, Option(metavar="N", help="[default: random]")] = None,
    islands: Annotated[int | None, Option(metavar="N", help="Two or more run on Ray.")] = None,
    executor: options.Executor = None,
    address: options.Address = None,
    start_from: Annotated[
        Path | None, Option(metavar="RESULT", help="A schedule to improve on.")
    ] = None,
    output: Annotated[
        Path | None, Option(metavar="DIR", help="The run's folder. [default: under runs/]")
    ] = None,
    no_tracking: options.NoTracking = False,
    as_json: options.Json = False,
) -> None:
    """Search for the best schedule, for 10 s unless another stop is given."""
    from evo.shop.instances import read

    loaded = read(instance, shop=shop, index=index)

    from evo.core.settings import parse_assignment
    from evo.runs import solving

    folder = output or solving.new_run_folder(loaded.name)
    settings = dict(map(parse_assignment, assignments or ()))
    show_run(
        lambda progress: solving.solve(
            loaded,
            objective=objective,
            algorithm=algorithm,
            config=config,
            settings=settings,
            time_limit=time_limit,
            generations=generations,
            target=target,
            stagnation=stagnation,
            seed=seed,
            islands=islands,
            executor=executor,
            address=address,
            start_from=start_from,
            output=folder,
            tracking=not no_tracking,
            progress=progress,
        ),
        folder,
        as_json,
    )
