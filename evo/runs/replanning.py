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
from evo.shop.formats.choices import ReadingArguments
from evo.shop.instances import Source, read_for_run, tick_of
from evo.shop.model.schedule import ScheduledOperation
from evo.shop.replanning.domain import OLD_ORDER, Replanning, operations_of
from evo.shop.replanning.precedent import precedent_of
from evo.shop.replanning.previous import fitted
from evo.shop.result import Result

Previous = Result | AnyPath | Sequence[ScheduledOperation]


@spelt_out
def replan(
    instance: Source,
    previous: Previous,
    now: float | str | date,
    *,
    stability: float | None = None,
    objective: Objective | Sequence[str] | None = None,
    **arguments: Unpack[RunArguments],
) -> Result:
    """Plan a shop again from `now` on, and return the whole schedule, verified.

    `result.changes` counts what moved.

    Parameters
    ----------
    instance
        The shop as it is now. What it leaves open of its kind, start, unit and due time is as in
        the previous plan.
    previous
        The running plan. What it started before `now` keeps its machine and its start, and
        everything else starts at `now` or later.
    now
        A time in the shop's units, or a date.
    stability
        What each unit of time by which an operation moves adds to the objective.
    objective
        As for `solve`. The default is the previous plan's, with its stability unless one is given.
    """
    subject = replanning(instance, {}, previous, now, stability)
    start_from = arguments.get("start_from") or OLD_ORDER
    given = {**arguments, "objective": objective, "start_from": start_from}
    result: Result = launch(subject, given)
    return result


def replanning(
    source: Source,
    reading: ReadingArguments,
    previous: Previous,
    now: float | str | date,
    stability: float | None,
) -> Replanning:
    """The subject of the run, from what a user gives."""
    is_factor = isinstance(stability, int | float) and 0 <= stability < math.inf
    if stability is not None and not is_factor:
        raise InputError(f"the stability is {stability!r}; use a number from 0 on, such as 0.01")
    precedent = precedent_of(previous)
    shop = read_for_run(source, reading | {"under_way": True}, precedent.reading)
    operations = operations_of(previous, shop)
    shop = fitted(shop if shop.under_way else replace(shop, under_way=True), operations)
    return Replanning(shop, operations, shop.in_units(tick_of(shop, now)), stability, precedent)
