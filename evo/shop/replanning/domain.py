"""What a run needs to know of a replanning: it searches the remainder, and reports the whole."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, ClassVar

from evo.core.archive import Archive
from evo.core.metering import Scores, score_in_turn
from evo.core.user_code import UserFunction
from evo.errors import EvoError, InputError
from evo.kernels.arrays import Array
from evo.shop.custom_objective import CustomProblem
from evo.shop.domain import ShopDomain
from evo.shop.formats.json_instance import from_json, to_json
from evo.shop.formats.schedules import read_schedule
from evo.shop.model.instance import Instance
from evo.shop.model.schedule import ScheduledOperation, name_operations
from evo.shop.model.verifier import verify
from evo.shop.problem import Problem, Schedule
from evo.shop.replanning.situation import Situation
from evo.shop.result import Result

DISTANCE = "plan-distance"
# As `start_from`, this stands for the previous plan's order.
OLD_ORDER = object()


@dataclass(frozen=True)
class Replanning:
    """What the user brings. `stability` is the factor with which plan-distance is added."""

    domain: ClassVar[str] = "replanning"

    shop: Instance
    previous: tuple[ScheduledOperation, ...]
    now: float
    stability: float = 0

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


class WholeScheduleProblem(CustomProblem):
    """A user's objective is given the whole schedule and the whole shop, as in any other run."""

    def __init__(self, instance: Remainder, code: UserFunction) -> None:
        super().__init__(instance, code)
        self.plain = Problem(instance.situation.shop)

    def __reduce__(self) -> tuple[Any, ...]:
        return WholeScheduleProblem, (self.instance, self.code)

    def _score(self, schedules: Array, should_stop: Callable[[], bool]) -> Scores:
        whole = _situation(self).whole
        return score_in_turn(lambda s: self.code.call(whole(s), self.plain), schedules, should_stop)


class ReplanningDomain(ShopDomain):
    name = Replanning.domain

    def problem(self, subject: Replanning, objective: Any, folder: Path) -> Problem:
        objective = _with_stability(objective, subject.stability)
        remainder = _remainder(subject, objective)
        problem = super().problem(remainder, objective, folder)
        if isinstance(problem, CustomProblem):
            return WholeScheduleProblem(remainder, problem.code)
        return problem

    def best_known(self, problem: Problem) -> None:
        return None

    def starting_solution(self, problem: Problem, given: Any) -> Schedule:
        situation = _situation(problem)
        situation.warn_of_lost_work()
        if given is not OLD_ORDER:
            return situation.rest_of(operations_of(given, situation.shop))
        # A user's function must not be called outside its budget.
        judge = Problem(problem.instance) if isinstance(problem, CustomProblem) else problem
        return min(situation.old_orders(), key=judge.cost)

    def store(self, problem: Problem) -> dict[str, Any]:
        situation = _situation(problem)
        previous = [[*each, each.plan] for each in situation.previous]
        own = {"instance": to_json(situation.shop), "previous": previous, "now": situation.now}
        return super().store(problem) | own

    def restore(self, stored: dict[str, Any], function: Any) -> tuple[Replanning, Problem]:
        previous = tuple(ScheduledOperation(*row, plan=plan) for *row, plan in stored["previous"])
        subject = Replanning(
            from_json(stored["instance"], "the checkpoint"), previous, stored["now"]
        )
        if "function" in stored:
            code = UserFunction.restored(stored["objective"], stored["function"], function)
            return subject, WholeScheduleProblem(_remainder(subject, None), code)
        if function is not None:
            raise InputError("this run has no function of yours to replace; leave that out")
        return subject, self.problem(subject, stored["objective"], Path())

    def result(self, problem: Problem, archive: Archive, common: dict[str, Any]) -> Result:
        situation, result = _situation(problem), super().result(problem, archive, common)
        solution = situation.whole(archive.members[0].solution)
        operations = name_operations(situation.shop, solution.tolist())
        is_own = isinstance(problem, CustomProblem)
        verdict = verify(situation.marked, operations, "makespan" if is_own else result.objective)
        if verdict.value is None:
            raise EvoError(f"the new plan fails verification: {verdict.violations[0]}")
        result = replace(
            result,
            # It differs from the remainder's only by how far jobs that were timed in advance moved.
            value=result.value if is_own else verdict.value,
            shop=situation.shop.shop,
            operations=operations,
            changes=situation.changes(operations),
            subject=situation.shop,
        )
        return result if is_own or situation.leaves_every_choice else _unproven(result, situation)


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


def _remainder(subject: Replanning, objective: Any) -> Remainder:
    keeps_close = not callable(objective) and DISTANCE in str(objective)
    return Remainder.of(Situation(subject.shop, subject.previous, subject.now, keeps_close))


def _situation(problem: Problem) -> Situation:
    assert isinstance(problem.instance, Remainder)
    return problem.instance.situation


def _with_stability(objective: Any, stability: float) -> Any:
    if not stability:
        return objective
    objective = "makespan" if objective is None else objective
    if not isinstance(objective, str) or ":" in objective or "," in objective:
        raise InputError(
            "stability adds to one built-in objective or sum; leave it out, "
            f"or for a front name {DISTANCE} as one of the objectives"
        )
    return f"{objective}+{stability:.15g}*{DISTANCE}"


def _unproven(result: Result, situation: Situation) -> Result:
    """The remainder's bound need not hold, so the result gets that of the whole shop."""
    whole = Problem(situation.marked, result.objective)
    bound = whole.objective.value(whole.lower_bound)
    if result.status == "optimal" and bound < result.value:
        stopped_by = "exhausted" if result.stopped_by == "optimal" else result.stopped_by
        result = replace(result, status="feasible", stopped_by=stopped_by)
    return replace(result, lower_bound=min(bound, result.value))


DOMAIN = ReplanningDomain()
