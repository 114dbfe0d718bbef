"""From a shop's front to its result, and to and from a checkpoint."""

import math
from typing import Any

from evo.core.archive import Archive, Member
from evo.core.result import values_in
from evo.core.user_code import UserFunction
from evo.errors import EvoError, InputError
from evo.shop.fronts.problem import Criterion, ShopFront
from evo.shop.model.instance import Instance
from evo.shop.model.schedule import name_operations
from evo.shop.model.verifier import verify
from evo.shop.result import FrontSchedule, Result, operations_in, title_of_member


def front_result(problem: ShopFront, archive: Archive, common: dict[str, Any]) -> Result:
    front = tuple(_verified(problem, each, k) for k, each in enumerate(archive.members, 1))
    first = front[0]
    if first.late_jobs:
        common["status"] = "deadline-missed"
    return Result(
        **common,
        value=first.values[0],
        front=front,
        shop=problem.instance.shop,
        operations=first.operations,
        late_jobs=first.late_jobs,
        subject=problem.instance,
    )


def _verified(problem: ShopFront, member: Member, number: int) -> FrontSchedule:
    """A user's function is not called again, since that would go beyond its budget."""
    operations = name_operations(problem.instance, member.solution.tolist())
    values: list[Any] = []
    for criterion, single, found in zip(
        problem.criteria, problem.singles, member.cost[:-1], strict=True
    ):
        verdict = verify(problem.instance, operations, single.objective.name)
        is_built_in = isinstance(criterion, str)
        # A run that is interrupted at once has a schedule that it has not scored.
        is_wrong = is_built_in and found < math.inf and float(verdict.value or 0) != found
        if verdict.violations or is_wrong:
            fault = verdict.violations[0] if verdict.violations else f"its value is {verdict.value}"
            raise EvoError(f"a part produced a schedule that fails verification: {fault}")
        values.append(verdict.value if is_built_in else int(found) if found % 1 == 0 else found)
    title = title_of_member(problem.instance.name, number, problem.objective.names, values)
    return FrontSchedule(tuple(values), operations, verdict.late_jobs, title, problem.instance)


def front_in(document: dict[str, Any], shop: Instance | None) -> tuple[FrontSchedule, ...]:
    """The members in a result's JSON."""
    return tuple(
        FrontSchedule(
            values_in(each),
            operations_in(each["operations"]),
            tuple(each.get("late_jobs", ())),
            title_of_member(document["instance"], number, document["objectives"], values_in(each)),
            shop,
        )
        for number, each in enumerate(document.get("front", ()), 1)
    )


def stored_criteria(problem: ShopFront) -> list[Any]:
    return [c if isinstance(c, str) else [c.name, c.reference] for c in problem.criteria]


def restored_criteria(stored: list[Any], function: Any) -> list[Criterion]:
    """`function` stands in for the user's stored one. For several, it is a list of them."""
    given = list(function) if isinstance(function, list | tuple) else [function]
    given = [each for each in given if each is not None]
    if len(given) > sum(not isinstance(each, str) for each in stored):
        raise InputError("this run has fewer functions of yours than that; leave the others out")
    replacements = iter(given)
    return [
        each
        if isinstance(each, str)
        else UserFunction.restored(each[0], each[1], next(replacements, None))
        for each in stored
    ]
