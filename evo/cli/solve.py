from pathlib import Path

from evo.cli import options, reading_options
from evo.cli.showing import show_run
from evo.tracking.process import start_early


def solve(
    instance: options.InstanceName,
    shop: reading_options.Shop = None,
    index: reading_options.Index = None,
    name: reading_options.Name = None,
    columns: reading_options.Columns = None,
    transpose: reading_options.Transpose = None,
    start: reading_options.Start = None,
    unit: reading_options.Unit = None,
    objective: options.Objective = None,
    reference: options.Reference = None,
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
    """Search for the best schedule, for 10 s unless another stop is given."""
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
    )

    from evo.core.settings import parse_assignment
    from evo.runs.launching import carry_out, new_run_folder, prepare, settings_from

    folder: Path = output or new_run_folder(loaded.name)
    settings = settings_from(
        dict(map(parse_assignment, assignments or ())),
        objective=objective,
        reference=reference,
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
            prepare(loaded, config, settings, start_from, all_cpus=True),
            folder,
            not no_tracking,
            watchers,
        ),
        folder,
        as_json,
    )
