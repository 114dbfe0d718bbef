"""The way into a run for a shop."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from evo.runs.launching import AnyPath as AnyPath
from evo.runs.launching import carry_out, prepare, settings_from
from evo.runs.watching import Progress, Watchers, generation_callback
from evo.shop.instances import Source, read
from evo.shop.result import Result

Objective = str | Callable[..., float]


def solve(
    instance: Source,
    *,
    objective: Objective | Sequence[Objective] | None = None,
    reference: Sequence[float] | None = None,
    algorithm: Any = None,
    config: AnyPath | None = None,
    settings: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    evaluations: int | None = None,
    target: float | None = None,
    stagnation: int | None = None,
    seed: int | None = None,
    islands: int | None = None,
    executor: str | None = None,
    workers: int | None = None,
    address: str | None = None,
    start_from: Result | AnyPath | None = None,
    output: AnyPath | None = None,
    tracking: bool = True,
    progress: Callable[[Progress], None] | None = None,
    on_generation: Callable[..., object] | None = None,
) -> Result:
    """Search for the best schedule, and return it verified.

    `instance` is an `Instance`, a file, a built-in name, a DataFrame or an array of times.
    Arguments override `settings`, which override the `config` file, which overrides the preset
    named by `algorithm`. With `output`, the result, charts and checkpoints go in that folder.
    A list of objectives gives a `front`, whose hypervolume is measured from `reference`.
    Ctrl-C saves them and raises `Interrupted`.
    """
    settings = settings_from(
        settings,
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
    plan = prepare(read(instance), config, settings, start_from)
    watchers = Watchers(progress, generation_callback(on_generation))
    result: Result = carry_out(plan, output, tracking, watchers)
    return result
