"""What a run needs to know of functions."""

import math
import os
from pathlib import Path
from typing import Any

import numpy as np

from evo.core.archive import Archive
from evo.core.domain import Domain
from evo.core.front_problem import FOR_FRONTS
from evo.core.problem import Solution
from evo.core.result import RESULT, common_entries, values_in
from evo.core.settings import Settings
from evo.core.stop import Budget
from evo.core.user_code import UserFunction
from evo.errors import InputError
from evo.files.documents import load_json
from evo.functions import presets
from evo.functions.front_problem import problem_for
from evo.functions.function import Function, shared
from evo.functions.problem import FunctionProblem
from evo.functions.result import FrontPoint, FunctionResult
from evo.functions.spaces import space_from


class FunctionDomain(Domain[FunctionProblem]):
    name = Function.domain
    preset_folder = presets.FOLDER

    def subjects(self, stated: dict[str, Any], folder: Path) -> list[Any]:
        arguments = dict(stated)
        extent = {key: arguments.pop(key) for key in ("size", "low", "high") if key in stated}
        space = arguments.pop("space")
        if isinstance(space, str):
            space = space_from(space, **extent)
        elif extent:
            raise InputError(f"the space has its own {' and '.join(extent)}; remove the keys")
        arguments["args"] = tuple(arguments.get("args", ()))
        return [Function.given(arguments.pop("function"), space, folder=folder, **arguments)]

    def problem(self, subject: Function, objective: Any, folder: Path) -> FunctionProblem:
        """A function is its own objective. A campaign's `objective` is for the shops in it."""
        return problem_for(subject)

    def preset_settings(self, name: str, problem: FunctionProblem, budget: Budget) -> Settings:
        if problem.objective_count > 1:
            name = FOR_FRONTS.get(name, name)
        return presets.preset_settings(name, problem.space, budget)

    def describe(self, problem: FunctionProblem) -> dict[str, Any]:
        function = problem.function
        return {
            "space": problem.space.kind,
            "variables": problem.size,
            "constraints": len(function.constraints),
            "vectorized": function.vectorized,
        }

    def code_digest(self, problem: FunctionProblem) -> str:
        return problem.function.code_digest

    def starting_solution(self, problem: FunctionProblem, given: Any) -> Solution:
        """From a point, a result, or the folder of a run."""
        if isinstance(given, str | os.PathLike):
            path = Path(given)
            document = load_json(path / RESULT if path.is_dir() else path)
            given = document.get("x") if isinstance(document, dict) else document
        try:
            x = np.array(getattr(given, "x", given), np.float64)
        except (TypeError, ValueError):
            x = np.empty(0)
        if not problem.space.contains(x):
            raise InputError(f"start_from is no point of {problem.space!r:.200}; give one that is")
        return x.astype(problem.dtype)

    def store(self, problem: FunctionProblem) -> dict[str, Any]:
        function = problem.function
        codes = (function.code, *function.constraints)
        return {
            "name": function.name,
            "functions": [[each.name, each.reference] for each in codes],
            "space": function.space.description(),
            "vectorized": function.vectorized,
            "objectives": function.objectives,
            # Only their number, since they may be large, secret or no plain data.
            "args": len(function.args),
        }

    def restore(
        self, stored: dict[str, Any], function: Any, args: Any = None
    ) -> tuple[Function, FunctionProblem]:
        """`function` may be a list: the function, and then its constraints."""
        if stored.get("args") and args is None:
            raise InputError(
                "a checkpoint does not hold the function's `args`; pass them again, as in "
                "evo.resume(folder, args=(data,))"
            )
        named = stored["functions"]
        given = list(function) if isinstance(function, list | tuple) else [function]
        given += [None] * (len(named) - len(given))
        if len(given) > len(named):
            raise InputError(f"the run has {len(named) - 1} constraints; give no more than those")
        code, *constraints = (
            UserFunction.restored(name, reference, replacement)
            for (name, reference), replacement in zip(named, given, strict=True)
        )
        subject = Function(
            name=stored["name"],
            code=code,
            space=space_from(**stored["space"]),
            constraints=tuple(constraints),
            vectorized=stored["vectorized"],
            objectives=stored["objectives"],
            args=shared(args),
        )
        return subject, problem_for(subject)

    def result(
        self, problem: FunctionProblem, archive: Archive, common: dict[str, Any]
    ) -> FunctionResult:
        """The function is not called again, since that would go beyond its budget."""
        cost, x = archive.members[0]
        if problem.objective_count > 1:
            front = tuple(FrontPoint(c[:-1], each.copy()) for c, each in archive.members)
            common |= {"front": front, "value": cost[0]}
            violation = cost[-1] if cost[-1] < math.inf else 0.0
        else:
            violation = problem.objective.violation(cost)
        common["status"] = "feasible" if common["value"] < math.inf else "infeasible"
        return FunctionResult(**common, x=x.copy(), violation=violation)

    def read_result(
        self, document: dict[str, Any], stored: dict[str, Any] | None
    ) -> FunctionResult:
        x, violation = np.array(document["x"]), document["violation"]
        front = (FrontPoint(values_in(m), np.array(m["x"])) for m in document.get("front", ()))
        entries = common_entries(document)
        return FunctionResult(**entries, front=tuple(front), x=x, violation=violation)


DOMAIN = FunctionDomain()
