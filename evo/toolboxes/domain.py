"""What a run needs to know of toolboxes."""

import logging
import math
import os
from copy import deepcopy
from itertools import zip_longest
from pathlib import Path
from typing import Any

from evo.core.archive import Archive
from evo.core.boxes import from_plain
from evo.core.domain import Domain
from evo.core.presets import layered
from evo.core.problem import Solution
from evo.core.result import RESULT, common_entries, values_in
from evo.core.settings import Settings
from evo.core.stop import Budget
from evo.errors import InputError
from evo.files.documents import load_json
from evo.toolboxes.packing import text_of
from evo.toolboxes.problem import ToolboxProblem, problem_for
from evo.toolboxes.program import Program, Source
from evo.toolboxes.result import FrontIndividual, ToolboxResult, readable

log = logging.getLogger(__name__)


class ToolboxDomain(Domain[ToolboxProblem]):
    name = Program.domain
    preset_folder = Path(__file__).parent / "presets"

    def subjects(self, stated: dict[str, Any], folder: Path) -> list[Any]:
        stats = None if stated.get("stats") is None else Source.given(stated["stats"], folder)
        toolbox = Source.given(stated["toolbox"], folder)
        args = stated.get("args")
        return [Program.given(toolbox, stats, stated.get("name"), args)]

    def problem(self, subject: Program, objective: Any, folder: Path) -> ToolboxProblem:
        return problem_for(subject)

    def preset_settings(self, name: str, problem: ToolboxProblem, budget: Budget) -> Settings:
        if budget.is_asynchronous:
            raise InputError(
                "DEAP's loops select from whole generations, so a toolbox cannot be asynchronous; "
                "leave that out, and `workers` still share each generation's calls"
            )
        return layered(self.preset_folder, name)

    def describe(self, problem: ToolboxProblem) -> dict[str, Any]:
        program = problem.program
        return {"individual": program.individual_class.__name__, "weights": list(program.weights)}

    def code_digest(self, problem: ToolboxProblem) -> str:
        return problem.program.code_digest

    def starting_solution(self, problem: ToolboxProblem, given: Any) -> Solution:
        """From an individual, a result, or the folder of a run."""
        if hasattr(given, "fitness"):
            weights = tuple(given.fitness.weights)
            if weights == problem.program.weights:
                solution: Solution = problem.unscored([deepcopy(given)])[0]
                return solution
        elif isinstance(given, ToolboxResult) and hasattr(given.x, "fitness"):
            return self.starting_solution(problem, given.x)
        elif (packed := _packed_in(given)) is not None:
            problem.opened((solution := from_plain(packed))[0])
            return solution
        raise InputError(
            "start_from must be one of this toolbox's individuals, a result of evo.evolve or its "
            f"folder, not {given!r:.60}"
        )

    def store(self, problem: ToolboxProblem) -> dict[str, Any]:
        program = problem.program
        return {
            "name": program.name,
            "references": program.references,
            "weights": program.weights,
            "args": len(program.args),
        }

    def restore(
        self, stored: dict[str, Any], function: Any, args: Any = None
    ) -> tuple[Program, ToolboxProblem]:
        """`function` is the toolbox, or a list of it and the statistics."""
        if stored["args"] and args is None:
            raise InputError(
                "a checkpoint does not hold the `args` of evaluate; pass them again, as in "
                "evo.resume(folder, function=toolbox, args=(data,))"
            )
        given = list(function) if isinstance(function, list | tuple) else [function]
        if len(given) > 2:
            raise InputError("function must be the toolbox, or a list of it and the statistics")
        toolbox, stats, *_ = (
            _source(value, reference)
            for value, reference in zip_longest([*given, None], stored["references"])
        )
        if toolbox is None:
            raise InputError(
                "a checkpoint holds no code; pass the toolbox again, as in "
                "evo.resume(folder, function=toolbox)"
            )
        program = Program.given(toolbox, stats, stored["name"], args)
        if list(program.weights) != stored["weights"]:
            raise InputError(
                f"the run's fitness has the weights {stored['weights']}, and this toolbox's has "
                f"{list(program.weights)}; give the toolbox that the run began with"
            )
        if stats is None and len(stored["references"]) > 1:
            log.warning("The run goes on without its statistics; pass function=[toolbox, stats].")
        return program, problem_for(program)

    def result(
        self, problem: ToolboxProblem, archive: Archive, common: dict[str, Any]
    ) -> ToolboxResult:
        individuals = [problem.copy_of(solution, cost) for cost, solution in archive.members]
        packed = text_of(problem.program.vocabulary, individuals[0])
        if "population" not in common:
            # A cell's result goes to another process, where its classes would replace the user's.
            individuals = list(map(readable, individuals))
        values = [problem.fitness_values(member.cost) for member in archive.members]
        if problem.objective_count > 1:
            common["front"] = tuple(map(FrontIndividual, values, individuals))
            common["reference"] = archive.reference and problem.fitness_values(archive.reference)
        has_value = problem.signs[0] * values[0][0] < math.inf
        common |= {"value": values[0][0], "status": "feasible" if has_value else "infeasible"}
        return ToolboxResult(**common, x=individuals[0], packed=packed)

    def read_result(self, document: dict[str, Any], stored: dict[str, Any] | None) -> ToolboxResult:
        front = tuple(FrontIndividual(values_in(m), m["x"]) for m in document.get("front", ()))
        entries = common_entries(document)
        return ToolboxResult(**entries, front=front, x=document["x"], packed=document["packed"])


def _source(replacement: Any, reference: str | None) -> Source | None:
    if replacement is not None:
        return Source.given(replacement)
    return None if reference is None else Source.found_again(reference)


def _packed_in(given: Any) -> str | None:
    """The best individual of a result that was loaded, or of a run's folder."""
    if isinstance(given, str | os.PathLike):
        path = Path(given)
        document = load_json(path / RESULT if path.is_dir() else path)
        packed = document.get("packed") if isinstance(document, dict) else None
        return packed if isinstance(packed, str) else None
    return given.packed if isinstance(given, ToolboxResult) else None


DOMAIN = ToolboxDomain()
