"""Any objective of a regular flow shop, as terms that each job adds when it is appended.

With C a job's completion, the cost of a sequence is

    sum over jobs of (tardiness weight * max(0, C - due) + completion weight * C
                      + tardy weight * [C > due] + overrun weight * max(0, C - deadline))
    + sum over neighbours of their changeover's cost
    + makespan weight * last C + lateness weight * max over jobs of (C - due).

It leaves out what no sequence changes, such as workloads and the time before the first release.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Array
from evo.shop.improvers.flow.flow_table import FlowTable, changeovers_by_family
from evo.shop.problem import Problem


class CostTerms(NamedTuple):
    # For each job. Dates are in the table's time, and drawn in to where they make a difference.
    tardiness_weight: Array
    due: Array
    completion_weight: Array
    tardy_weight: Array
    deadline: Array
    # The due dates less the earliest, which only the largest lateness needs.
    relative_due: Array
    # [family before, family after]
    changeover_cost: Array
    makespan_weight: int
    lateness_weight: int
    # A tick of overrun costs more than all else can.
    overrun_weight: int
    # Whether there are terms beside the first, which is all that a classic sum has.
    has_more: bool


def cost_terms(problem: Problem, table: FlowTable) -> tuple[CostTerms, int]:
    """The terms, and a number that no cost exceeds. They are of no use if that is above NEVER."""
    jobs, objective, horizon = problem.instance.jobs, problem.objective, table.horizon

    def in_table(dates: list[int | None], origin: int) -> Array:
        shifted = [horizon if date is None else date - origin for date in dates]
        return np.clip(shifted, -1, horizon)

    dues = [job.due for job in jobs]
    completion, tardiness, tardy = np.array(objective.job_weights, np.int64).T
    makespan, lateness, changeover = (
        objective.multipliers.get(name, 0)
        for name in ("makespan", "maximum-lateness", "total-changeover")
    )
    changeover_cost = changeover * changeovers_by_family(problem)[1].sum(axis=2)
    most = (int((completion + tardiness).sum()) + makespan + lateness + 1) * (horizon + 1)
    most += int(tardy.sum()) + len(jobs) * int(changeover_cost.max())
    deadline = in_table([job.deadline for job in jobs], table.origin)
    is_classic = not problem.features - {"changeovers"}
    terms = CostTerms(
        tardiness_weight=completion + tardiness if is_classic else tardiness,
        due=in_table(list(objective.dues) if is_classic else dues, table.origin),
        completion_weight=completion,
        tardy_weight=tardy,
        deadline=deadline,
        relative_due=in_table(dues, min((due for due in dues if due is not None), default=0)),
        changeover_cost=changeover_cost,
        makespan_weight=makespan,
        lateness_weight=lateness,
        overrun_weight=min(most, NEVER),
        has_more=not is_classic,
    )
    return terms, most * (1 + int((horizon - deadline).sum()))
