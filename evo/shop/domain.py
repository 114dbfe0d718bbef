"""What a run needs to know of shops."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from evo.core.archive import Archive
from evo.core.domain import Domain
from evo.core.result import common_entries
from evo.core.settings import Settings
from evo.core.stop import Budget
from evo.core.user_code import UserFunction
from evo.errors import EvoError, InputError
from evo.shop import presets
from evo.shop.benchmarks.reference import best_known
from evo.shop.custom_objective import CustomProblem
from evo.shop.formats.json_instance import from_json, to_json
from evo.shop.formats.schedules import read_schedule, write_schedule
from evo.shop.fronts.presets import front_preset_settings
from evo.shop.fronts.problem import ShopFront, criterion_from, listed_objectives
from evo.shop.fronts.results import front_in, front_result, restored_criteria, stored_criteria
from evo.shop.model.matching import solution_of
from evo.shop.model.schedule import ScheduledOperation, name_operations
from evo.shop.model.verifier import verify
from evo.shop.problem import Problem, Schedule
from evo.shop.replanning.changes import Changes
from evo.shop.result import Result, operations_in
from evo.storage import writing_to

SCHEDULE, GANTT, PAGE = "schedule.csv", "gantt.png", "plan.html"
# Ordering a schedule's jobs adds up start times, which must stay within 64 bits.
_LARGEST_TOTAL = 2**60


class ShopDomain(Domain[Problem]):
    name = Result.domain
    preset_folder = presets.FOLDER

    def subjects(self, stated: dict[str, Any], folder: Path) -> list[Any]:
        from evo.shop.instance_sets import find_instances

        return find_instances(stated["instances"], folder, stated["shop"])

    def problem(self, subject: Any, objective: Any, folder: Path) -> Problem:
        objective, *others = listed_objectives(objective)
        if others:
            return ShopFront(subject, [criterion_from(o, folder) for o in (objective, *others)])
        if callable(objective) or (isinstance(objective, str) and ":" in objective):
            return CustomProblem(subject, UserFunction.given(objective, folder))
        return Problem(subject, "makespan" if objective is None else str(objective))

    def preset_settings(self, name: str, problem: Problem, budget: Budget) -> Settings:
        if isinstance(problem, ShopFront):
            return front_preset_settings(name, problem, budget)
        return presets.preset_settings(name, problem, budget)

    def describe(self, problem: Problem) -> dict[str, Any]:
        return {"shop": problem.instance.shop, "jobs": problem.jobs, "machines": problem.machines}

    def code_digest(self, problem: Problem) -> str:
        if isinstance(problem, ShopFront):
            return "".join(each.digest for each in problem.functions)
        return problem.code.digest if isinstance(problem, CustomProblem) else ""

    def best_known(self, problem: Problem) -> int | float | None:
        return best_known(problem.instance, problem.objective.name)

    def starting_solution(self, problem: Problem, given: Any) -> Schedule:
        """From a result, or from a file or folder that holds a schedule."""
        if isinstance(given, Result):
            return _starting_schedule(problem, given.operations, "start_from")
        if not isinstance(given, str | os.PathLike):
            raise InputError(f"start_from must be a Result or a path, not {given!r:.60}")
        return _starting_schedule(problem, read_schedule(Path(given), problem.instance), str(given))

    def store(self, problem: Problem) -> dict[str, Any]:
        stored: dict[str, Any] = {
            "instance": to_json(problem.instance),
            "objective": problem.objective.name,
        }
        if problem.instance.due_time:
            stored["due_time"] = problem.instance.due_time
        if isinstance(problem, CustomProblem):
            stored["function"] = problem.code.reference
        if isinstance(problem, ShopFront):
            stored["objectives"] = stored_criteria(problem)
        return stored

    def restore(
        self, stored: dict[str, Any], function: Any, args: Any = None
    ) -> tuple[Any, Problem]:
        instance = from_json(stored["instance"], "the checkpoint")
        if "due_time" in stored:
            instance = replace(instance, due_time=stored["due_time"])
        if "objectives" in stored:
            return instance, ShopFront(instance, restored_criteria(stored["objectives"], function))
        if "function" in stored:
            code = UserFunction.restored(stored["objective"], stored["function"], function)
            return instance, CustomProblem(instance, code)
        if function is not None:
            raise InputError("this run has no function of yours to replace; leave that out")
        return instance, self.problem(instance, stored["objective"], Path())

    def result(self, problem: Problem, archive: Archive, common: dict[str, Any]) -> Result:
        common["due_time"] = problem.instance.due_time
        if isinstance(problem, ShopFront):
            return front_result(problem, archive, common)
        instance, schedule = problem.instance, archive.members[0].solution
        operations = name_operations(instance, schedule.tolist())
        # A user's function is not called a second time, since that would go beyond its budget.
        checked = problem.plain if isinstance(problem, CustomProblem) else problem
        verdict = verify(instance, operations, checked.objective.name)
        if verdict.violations or verdict.value != checked.value(schedule):
            fault = verdict.violations[0] if verdict.violations else f"its value is {verdict.value}"
            raise EvoError(f"a part produced a schedule that fails verification: {fault}")
        if checked is problem:
            common["value"] = verdict.value
        elif verdict.late_jobs and isinstance(problem, CustomProblem):
            # A late schedule was counted as an evaluation without a call.
            common["value"] = float(problem.code.call(schedule.copy(), checked))
        if verdict.late_jobs:
            common["status"] = "deadline-missed"
        return Result(
            **common,
            shop=instance.shop,
            operations=operations,
            late_jobs=verdict.late_jobs,
            subject=instance,
        )

    def read_result(self, document: dict[str, Any], stored: dict[str, Any] | None) -> Result:
        changes = document.get("changes")
        subject = from_json(stored["instance"], "the checkpoint") if stored else None
        return Result(
            **common_entries(document),
            shop=document["shop"],
            operations=operations_in(document["operations"]),
            late_jobs=tuple(document.get("late_jobs", ())),
            due_time=document.get("due_time"),
            changes=changes and Changes.from_document(changes),
            front=front_in(document, subject),
            subject=subject,
        )

    def draw_saved(self, subject: Any, result_file: Path, title: str, picture: Path) -> bool:
        from evo.files.documents import load_json
        from evo.shop.charts.gantt import draw_gantt

        draw_gantt(subject, operations_in(load_json(result_file)["operations"]), title, picture)
        return True

    def write_tables(self, result: Result, folder: Path) -> list[str]:
        with writing_to(folder / SCHEDULE):
            (folder / SCHEDULE).unlink(missing_ok=True)
            write_schedule(result.operations, folder / SCHEDULE, result.subject)
        return [SCHEDULE]

    def draw(self, result: Result, folder: Path) -> list[str]:
        from evo.shop.charts.gantt import draw_gantt
        from evo.shop.charts.page import write_page

        assert result.subject is not None
        with writing_to(folder):
            for write, name in (write_page, PAGE), (draw_gantt, GANTT):
                write(
                    result.subject, result.operations, result.title, folder / name, result.changes
                )
        return [PAGE, GANTT]


def _starting_schedule(
    problem: Problem, operations: Iterable[ScheduledOperation], source: str
) -> Schedule:
    """A user's schedule with every operation moved as early as its order allows."""
    operations = list(operations)
    if violations := verify(problem.instance, operations).violations:
        raise InputError(
            f"{source} is no schedule for {problem.instance.name!r}: {violations[0]}; "
            "start from a result for the same instance"
        )
    solution = solution_of(problem.instance, operations)
    if max(solution) > _LARGEST_TOTAL // problem.operations:
        raise InputError(f"{source}: the start times are too large; let the schedule begin earlier")
    return problem.rebuilt(np.array(solution, np.int64))


DOMAIN = ShopDomain()
