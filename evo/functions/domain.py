"""What a run needs to know of functions."""

import logging
import math
import os
from pathlib import Path
from typing import Any, NamedTuple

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
from evo.functions.mixed import absent_options
from evo.functions.problem import FunctionProblem
from evo.functions.result import FrontPoint, FunctionResult
from evo.functions.space_forms import as_space, space_from
from evo.functions.spaces import Space

log = logging.getLogger(__name__)

_OF_THE_SPACE = ("size", "low", "high", "log", "variables")


class Resupplied(NamedTuple):
    """In the place of a resumed run's function: it and the space, either of which may be None."""

    function: Any
    space: Any


class FunctionDomain(Domain[FunctionProblem]):
    name = Function.domain
    preset_folder = presets.FOLDER

    def subjects(self, stated: dict[str, Any], folder: Path) -> list[Any]:
        arguments = dict(stated)
        extent = {key: arguments.pop(key) for key in _OF_THE_SPACE if key in stated}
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
        is_constrained = bool(problem.function.constraints)
        return presets.preset_settings(name, problem.space, budget, is_constrained)

    def describe(self, problem: FunctionProblem) -> dict[str, Any]:
        function = problem.function
        return {
            "space": problem.space.form,
            "variables": problem.size,
            "constraints": len(function.constraints),
            "vectorized": function.vectorized,
        } | ({"maximize": True} if function.maximize else {})

    def code_digest(self, problem: FunctionProblem) -> str:
        return problem.function.code_digest

    def starting_solution(self, problem: FunctionProblem, given: Any) -> Solution:
        """From a point, a result or the folder of a run, or from a list of those."""
        if (solution := _solution_in(given, problem.space)) is not None:
            return solution
        listed = given if isinstance(given, list | tuple) or np.ndim(given) == 2 else []
        solutions = [_solution_in(each, problem.space) for each in listed]
        if not solutions or any(each is None for each in solutions):
            raise InputError(
                f"start_from is no point of {problem.space!r:.200}; give one that is, or several"
            )
        return np.array(solutions)

    def store(self, problem: FunctionProblem) -> dict[str, Any]:
        function = problem.function
        codes = (function.code, *function.constraints)
        return {
            "name": function.name,
            "functions": [[each.name, each.reference] for each in codes],
            "space": function.space.description(),
            "vectorized": function.vectorized,
            "objectives": function.objectives,
            # Only a hash, since they may be large, secret or no plain data.
            "args": function.args_digest if function.args else None,
            "equalities": function.equalities,
            "tolerance": function.tolerance,
            "maximize": function.maximize,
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
        function, space = function if isinstance(function, Resupplied) else (function, None)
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
            space=_restored_space(stored["space"], space),
            constraints=tuple(constraints),
            vectorized=stored["vectorized"],
            objectives=stored["objectives"],
            args=shared(args),
            **{
                key: stored[key] for key in ("equalities", "tolerance", "maximize") if key in stored
            },
        )
        if subject.args and subject.args_digest != stored.get("args"):
            log.warning("`args` differ from the run's, whose values so far are kept as they are.")
        return subject, problem_for(subject)

    def result(
        self, problem: FunctionProblem, archive: Archive, common: dict[str, Any]
    ) -> FunctionResult:
        """The function is not called again, since that would go beyond its budget."""
        (cost, solution), space = archive.members[0], problem.space
        if problem.objective_count > 1:
            members = ((tuple(problem.value_of(c)), each.copy()) for c, each in archive.members)
            front = tuple(FrontPoint(values, each, space) for values, each in members)
            reference = archive.reference and tuple(problem.value_of([*archive.reference, 0.0]))
            common |= {"front": front, "value": front[0].values[0], "reference": reference}
            violation = cost[-1] if cost[-1] < math.inf else 0.0
        else:
            violation = problem.objective.violation(cost)
        has_value = problem.function.sign * common["value"] < math.inf
        common |= {"status": "feasible" if has_value else "infeasible", "violation": violation}
        maximize = problem.function.maximize
        return FunctionResult.of(solution.copy(), space, **common, maximize=maximize)

    def read_result(
        self, document: dict[str, Any], stored: dict[str, Any] | None
    ) -> FunctionResult:
        """Only a result whose space is not plain holds that space."""
        space = space_from(**document["space"]) if "space" in document else None
        entries, maximize = common_entries(document), document.get("maximize", False)

        def solution_in(entry: dict[str, Any]) -> Solution:
            return np.array(entry["x" if space is None else "genes"])

        def own(value: float) -> float:
            """JSON has null for the worst value, whatever its sign."""
            return -value if maximize and value == math.inf else value

        members = document.get("front", ())
        front = (FrontPoint(tuple(map(own, values_in(m))), solution_in(m), space) for m in members)
        entries["trace"] = tuple((seconds, own(value)) for seconds, value in entries["trace"])
        return FunctionResult.of(
            solution_in(document),
            space,
            **entries | {"value": own(entries["value"])},
            front=tuple(front),
            violation=document["violation"],
            maximize=maximize,
            standard_error=document.get("standard_error"),
        )


def _solution_in(given: Any, space: Space) -> Solution | None:
    if (solution := space.solution(getattr(given, "x", given))) is not None:
        return solution
    if not isinstance(given, str | os.PathLike):
        return None
    path = Path(given)
    document = load_json(path / RESULT if path.is_dir() else path)
    if isinstance(document, dict) and document.get("space") == space.description():
        genes = np.array(document["genes"], np.float64)
        return genes if space.contains(genes) else None
    return space.solution(document.get("x") if isinstance(document, dict) else document)


def _restored_space(description: dict[str, Any], given: Any) -> Space:
    stored = space_from(**description)
    if given is not None and as_space(given) != stored:
        raise InputError(f"the run's space is {stored!r:.200}; pass that one")
    if given is None and (absent := absent_options(stored)):
        raise InputError(
            f"a checkpoint holds no objects, such as the option {absent[0]:.60}; pass the space "
            "again, with space=..."
        )
    return stored if given is None else as_space(given)


DOMAIN = FunctionDomain()
