"""From a run's state to its result."""

import math
from typing import Any

import numpy as np

from evo.cluster.history import Row
from evo.cluster.island import Draw, IslandModel
from evo.cluster.run_state import RunState
from evo.core.archive import Archive
from evo.core.front import Objectives
from evo.core.problem import Cost, Objective
from evo.core.result import Generation, Population, RunResult
from evo.core.search import Search
from evo.runs.plan import Plan


def result_of(
    plan: Plan, state: RunState, stopped_by: str, run_id: str | None = None, *, brief: bool = False
) -> RunResult:
    """A `brief` result has no history and no population, as befits one cell among thousands."""
    model, objective = plan.model, plan.problem.objective
    archive = state.archive(model)
    if not archive.members:
        archive = _stand_in(model)
    trace = [(seconds, cost) for seconds, cost in state.trace if cost >= archive.score]
    if isinstance(objective, Objectives) and not (trace and trace[-1][1] == archive.score):
        # The islands' fronts together cover more than any one of them.
        trace.append((state.trace[-1][0] if state.trace else state.seconds, archive.score))
    common: dict[str, Any] = {
        "instance": plan.subject.name,
        "objective": objective.name,
        "value": objective.value(archive.score),
        "lower_bound": bound_value(objective, state.bound),
        "status": "optimal" if archive.score <= state.bound else "feasible",
        "stopped_by": stopped_by,
        "seed": model.seed,
        "evaluations": state.evaluations,
        "search_seconds": round(state.seconds, 4),
        "seconds_to_best": round(trace[-1][0] if trace else state.seconds, 4),
        "mlflow_run_id": run_id,
        "algorithm": ",".join(plan.presets),
        "generations": state.generation,
        "trace": tuple((round(seconds, 4), objective.value(cost)) for seconds, cost in trace),
    }
    if isinstance(objective, Objectives):
        # The domain gives the front's members, and with the first of them the value.
        common |= {
            "objective": objective.names[0],
            "objectives": objective.names,
            "reference": archive.reference,
            "hypervolume": common.pop("value"),
        }
    if not brief:
        rows = state.history.rows()
        common["statistics"] = tuple(in_values(row, objective) for row in rows)
        common["measures"] = _columns([dict(row.measures) for row in rows])
        common["population"] = population_of(model, state)
    return plan.domain.result(plan.problem, archive, common)


def bound_value(objective: Objective, bound: Cost) -> int | float | None:
    return objective.value(bound) if bound > -math.inf else None


def in_values(row: Row, objective: Objective) -> Generation:
    best, mean = objective.value(row.best_cost), objective.value(row.mean_cost)
    return Generation(row.generation, row.evaluations, best, mean, round(row.seconds, 4))


def _columns(rows: list[dict[str, float]]) -> dict[str, list[float]]:
    names = dict.fromkeys(name for row in rows for name in row)
    return {name: [row.get(name, math.nan) for row in rows] for name in names}


def _stand_in(model: IslandModel) -> Archive:
    """An interrupt can come before any island has answered. It calls no function of the user's."""
    search = Search(model.problem, model.rng(Draw.WARM_UP), allowance=0)
    given = model.start_from
    search.offer(
        model.problem.random_solutions(1, search.rng)[0]
        if given is None
        else np.atleast_2d(given)[0]
    )
    return search.archive


def population_of(model: IslandModel, state: RunState) -> Population:
    """An algorithm that has no genomes gives its solutions."""
    problem, blocks = model.problem, []
    values: list[Any] = []
    for island in (island for island in state.islands if island.state):
        algorithm, costs = model.algorithm(island.number), island.state["costs"].tolist()
        genomes = island.state.get("genomes")
        if genomes is None:
            places = range(len(costs))
            genomes = np.array([algorithm.solution_at(island.state, m, problem) for m in places])
        blocks.append(genomes)
        values += [problem.value_of(cost) for cost in costs]
    if problem.is_boxed:
        members = [problem.shown(solution) for block in blocks for solution in block]
        return Population(members, np.array(values))
    if len({(block.shape[1:], block.dtype) for block in blocks}) == 1:
        return Population(np.concatenate(blocks), np.array(values))
    return Population([genome for block in blocks for genome in block], np.array(values))
