"""The way into a run that plans a changed shop again."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

from evo.errors import InputError
from evo.runs.launching import AnyPath, carry_out, prepare, settings_from
from evo.runs.solving import Objective
from evo.runs.watching import Progress, Watchers, generation_callback
from evo.shop.instances import Source, read, tick_of
from evo.shop.model.instance import Instance
from evo.shop.model.schedule import ScheduledOperation
from evo.shop.replanning.domain import OLD_ORDER, Replanning, operations_of
from evo.shop.replanning.previous import fitted
from evo.shop.result import Result

Previous = Result | AnyPath | Sequence[ScheduledOperation]


def replan(
    instance: Source,
    previous: Previous,
    now: float | str | date,
    *,
    stability: float = 0,
    objective: Objective | Sequence[str] | None = None,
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
    """Plan a shop again from `now` on, and return the whole schedule, verified.

    `instance` is the shop as it is now. What `previous` started before `now` keeps its machine and
    its start, and everything else starts at `now` or later. `now` is a time in the shop's units,
    or a date. `stability` is what each unit of time by which an operation moves adds to the
    objective. The other arguments are those of `solve`, and `result.changes` counts what moved.
    """
    settings = settings_from(
        settings,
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
    subject = replanning(read(instance, under_way=True), previous, now, stability)
    plan = prepare(subject, config, settings, start_from or OLD_ORDER)
    watchers = Watchers(progress, generation_callback(on_generation))
    result: Result = carry_out(plan, output, tracking, watchers)
    return result


def replanning(
    shop: Instance, previous: Previous, now: float | str | date, stability: float
) -> Replanning:
    """The subject of the run, from what a user gives."""
    if not isinstance(stability, int | float) or not 0 <= stability < math.inf:
        raise InputError(f"the stability is {stability!r}; use a number from 0 on, such as 0.01")
    operations = operations_of(previous, shop)
    shop = fitted(shop if shop.under_way else replace(shop, under_way=True), operations)
    return Replanning(shop, operations, shop.in_units(tick_of(shop, now)), stability)
