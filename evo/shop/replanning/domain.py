"""What a run needs to know of a replanning: it searches the remainder, and reports the whole."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

from evo.core.archive import Archive, Member
from evo.core.user_code import UserFunction
from evo.errors import InputError
from evo.shop.custom_objective import CustomProblem
from evo.shop.domain import ShopDomain
from evo.shop.formats.json_instance import to_json
from evo.shop.formats.schedules import read_schedule
from evo.shop.fronts.problem import ShopFront
from evo.shop.model.instance import Instance
from evo.shop.model.schedule import ScheduledOperation
from evo.shop.problem import Problem, Schedule
from evo.shop.replanning.precedent import Precedent
from evo.shop.replanning.situation import Situation
from evo.shop.result import Result

DISTANCE = "plan-distance"
# As `start_from`, this stands for the previous plan's order.
OLD_ORDER = object()


@dataclass(frozen=True)
class Replanning:
    """What the user brings. `stability` is the factor with which plan-distance is added.

    Without one, the precedent's objective keeps the factor that it has.
    """

    domain: ClassVar[str] = "replanning"

    shop: Instance
    previous: tuple[ScheduledOperation, ...]
    now: float
    stability: float | None = None
    precedent: Precedent = field(default_factory=Precedent)

    @cached_property
    def usual_objective(self) -> str | list[str]:
        return self.precedent.objective(has_new_stability=self.stability is not None)

    @property
    def name(self) -> str:
        return self.shop.name

    @property
    def digest(self) -> str:
        return self.shop.digest


@dataclass(frozen=True, repr=False)
class Remainder(Instance):
    """The shop that is searched, with the way back to the whole."""

    situation: Situation = field(kw_only=True, compare=False)

    @classmethod
    def of(cls, situation: Situation) -> "Remainder":
        values = {each.name: getattr(situation.remainder, each.name) for each in fields(Instance)}
        return cls(**values, situation=situation)


@dataclass(frozen=True)
class _OnWholeSchedule:
    """A user's objective is given the whole schedule and the whole shop, as in any other run."""

    function: Callable[..., Any]
    situation: Situation
    whole_shop: Problem

    def __call__(self, schedule: Schedule, _: Problem) -> Any:
        return self.function(self.situation.whole(schedule), self.whole_shop)


class ReplanningDomain(ShopDomain):
    name = Replanning.domain

    def problem(self, subject: Replanning, objective: Any, folder: Path) -> Problem:
        objective = subject.usual_objective if objective is None else objective
        objective = _with_stability(objective, subject.stability)
        return _for_remainder(super().problem(subject.shop, objective, folder), subject)

    def best_known(self, problem: Problem) -> None:
        return None

    def starting_solution(self, problem: Problem, given: Any) -> Schedule:
        situation = _situation(problem)
        situation.warn_of_lost_work()
        if given is not OLD_ORDER:
            return situation.rest_of(operations_of(given, situation.shop))
        # A user's function must not be called outside its budget, and a front has no one cost.
        judge = problem if type(problem) is Problem else Problem(problem.instance)
        return min(situation.old_orders(), key=judge.cost)

    def store(self, problem: Problem) -> dict[str, Any]:
        situation = _situation(problem)
        previous = [[*each, each.plan] for each in situation.previous]
        own = {"instance": to_json(situation.shop), "previous": previous, "now": situation.now}
        return super().store(problem) | own

    def restore(
        self, stored: dict[str, Any], function: Any, args: Any = None
    ) -> tuple[Replanning, Problem]:
        shop, whole = ShopDomain().restore(stored, function)
        previous = tuple(ScheduledOperation(*row, plan=plan) for *row, plan in stored["previous"])
        subject = Replanning(shop, previous, stored["now"])
        return subject, _for_remainder(whole, subject)

    def result(self, problem: Problem, archive: Archive, common: dict[str, Any]) -> Result:
        """The shop's own result for the whole solutions, which it verifies and values afresh."""
        situation = _situation(problem)
        whole = _restated(problem, situation.marked, lambda call: call.function)
        members = tuple(Member(cost, situation.whole(each)) for cost, each in archive.members)
        result = super().result(whole, replace(archive, members=members), common)
        changes = situation.changes(result.operations)
        result = replace(result, changes=changes, subject=situation.shop)
        if result.lower_bound is None or situation.leaves_every_choice:
            return result
        return _with_bound(result, whole.objective.value(whole.lower_bound))


def operations_of(schedule: object, shop: Instance) -> tuple[ScheduledOperation, ...]:
    if isinstance(schedule, Result):
        return schedule.operations
    if isinstance(schedule, str | os.PathLike):
        return tuple(read_schedule(Path(schedule), shop))
    if isinstance(schedule, Sequence) and all(isinstance(o, ScheduledOperation) for o in schedule):
        return tuple(schedule)
    raise InputError(
        f"a schedule cannot be of the type {type(schedule).__name__}; "
        "give a Result, its operations, or the path of a run or a schedule"
    )


def _for_remainder(whole: Problem, subject: Replanning) -> Problem:
    situation = Situation(subject.shop, subject.previous, subject.now, DISTANCE in whole.features)

    def on_whole_schedule(function: Callable[..., Any]) -> _OnWholeSchedule:
        return _OnWholeSchedule(function, situation, Problem(situation.shop))

    return _restated(whole, Remainder.of(situation), on_whole_schedule)


def _restated(problem: Problem, instance: Instance, adapt: Callable[[Any], Any]) -> Problem:
    """The same objectives for another shop. `adapt` gives what stands for a user's function."""

    def adapted(code: UserFunction) -> UserFunction:
        return code._replace(call=adapt(code.call))

    if isinstance(problem, ShopFront):
        criteria = [each if isinstance(each, str) else adapted(each) for each in problem.criteria]
        return ShopFront(instance, criteria)
    if isinstance(problem, CustomProblem):
        return CustomProblem(instance, adapted(problem.code))
    return Problem(instance, problem.objective.name)


def _situation(problem: Problem) -> Situation:
    assert isinstance(problem.instance, Remainder)
    return problem.instance.situation


def _with_stability(objective: Any, stability: float | None) -> Any:
    if not stability:
        return objective
    if not isinstance(objective, str) or ":" in objective or "," in objective:
        raise InputError(
            "stability adds to one built-in objective or sum; leave it out, "
            f"or for a front name {DISTANCE} as one of the objectives"
        )
    return f"{objective}+{stability:.15g}*{DISTANCE}"


def _with_bound(result: Result, bound: float) -> Result:
    """Where the remainder's bound need not hold, neither does a proof that rests on it."""
    if result.status == "optimal" and bound < result.value:
        stopped_by = "finished" if result.stopped_by == "optimal" else result.stopped_by
        result = replace(result, status="feasible", stopped_by=stopped_by)
    return replace(result, lower_bound=min(bound, result.value))


DOMAIN = ReplanningDomain()
