"""From a voyage to a verified result, and from a user's schedule to one the search can use."""

import math
from collections.abc import Iterable

import numpy as np

from evo.cluster.archipelago import Voyage
from evo.errors import EvoError, InputError
from evo.runs.plan import Plan
from evo.shop.model.schedule import ScheduledOperation, name_operations
from evo.shop.model.verifier import match_operations, verify
from evo.shop.problem import Problem, Schedule
from evo.shop.result import Result


def result_of(plan: Plan, voyage: Voyage, stopped_by: str, run_id: str | None = None) -> Result:
    mission, problem = plan.mission, plan.mission.problem
    objective = problem.objective
    best = voyage.best(mission)
    # An interrupt can come before any island has answered.
    schedule = best.schedule if best else mission.start_from
    if schedule is None:
        schedule = problem.build(np.arange(problem.operations))
    cost = problem.cost(schedule)
    operations = name_operations(problem.instance, schedule.tolist())
    verdict = verify(problem.instance, operations, objective.name)
    if verdict.value != objective.value(cost):
        fault = verdict.violations[0] if verdict.violations else f"its value is {verdict.value}"
        raise EvoError(f"a part produced a schedule that fails verification: {fault}")
    trace = [(seconds, found) for seconds, found in voyage.trace if found >= cost]
    return Result(
        instance=problem.instance.name,
        objective=objective.name,
        value=objective.value(cost),
        lower_bound=objective.value(voyage.bound),
        status="optimal" if cost <= voyage.bound else "feasible",
        stopped_by=stopped_by,
        seed=mission.seed,
        evaluations=int(voyage.evaluations),
        search_seconds=round(voyage.seconds, 4),
        seconds_to_best=round(trace[-1][0] if trace else voyage.seconds, 4),
        mlflow_run_id=run_id,
        shop=problem.instance.shop,
        algorithm=",".join(plan.presets),
        generations=voyage.generation,
        operations=operations,
        trace=tuple((round(seconds, 4), objective.value(found)) for seconds, found in trace),
    )


def starting_schedule(
    problem: Problem, operations: Iterable[ScheduledOperation], source: str
) -> Schedule:
    """A user's schedule with every operation moved as early as its order allows."""
    operations = list(operations)
    if violations := verify(problem.instance, operations).violations:
        raise InputError(
            f"{source} is no schedule for {problem.instance.name!r}: {violations[0]}; "
            "start from a result for the same instance"
        )
    by_job, _ = match_operations(problem.instance, operations)
    starts = [math.floor(block.start) for blocks in by_job for block in blocks]
    if max(starts) > 2**60 // problem.operations:
        raise InputError(f"{source}: the start times are too large; remove the idle time")
    return problem.build(problem.order_of(np.array(starts, np.int64)))
