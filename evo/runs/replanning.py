"""The way into a run that plans a changed shop again."""

import math
from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Unpack

from evo.errors import InputError
from evo.runs.arguments import AnyPath, RunArguments, spelt_out
from evo.runs.launching import launch
from evo.runs.solving import Objective
from evo.shop.instances import Source, read, tick_of
from evo.shop.model.instance import Instance
from evo.shop.model.schedule import ScheduledOperation
from evo.shop.replanning.domain import OLD_ORDER, Replanning, operations_of
from evo.shop.replanning.previous import fitted
from evo.shop.result import Result

Previous = Result | AnyPath | Sequence[ScheduledOperation]


@spelt_out
def replan(
    instance: Source,
    previous: Previous,
    now: float | str | date,
    *,
    stability: float = 0,
    objective: Objective | Sequence[str] | None = None,
    **arguments: Unpack[RunArguments],
) -> Result:
    """Plan a shop again from `now` on, and return the whole schedule, verified.

    `result.changes` counts what moved.

    Parameters
    ----------
    instance
        The shop as it is now.
    previous
        The running plan. What it started before `now` keeps its machine and its start, and
        everything else starts at `now` or later.
    now
        A time in the shop's units, or a date.
    stability
        What each unit of time by which an operation moves adds to the objective.
    objective
        As for `solve`.
    """
    subject = replanning(read(instance, under_way=True), previous, now, stability)
    start_from = arguments.get("start_from") or OLD_ORDER
    given = {**arguments, "objective": objective, "start_from": start_from}
    result: Result = launch(subject, given)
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
