"""The five objectives, each reduced to an integer cost that kernels can compare exactly."""

import math
from dataclasses import dataclass
from fractions import Fraction

from evo.errors import InputError, unknown
from evo.shop.model.instance import Instance

OBJECTIVES = {
    "makespan": "When the last operation ends.",
    "total-completion": "The sum of the jobs' completion times.",
    "mean-flow-time": "The mean of completion minus release.",
    "weighted-mean-completion": "The mean of the completion times, weighted by job.",
    "total-weighted-tardiness": "The weighted sum of the time by which jobs miss their due dates.",
}


@dataclass(frozen=True)
class Objective:
    """Every cost but the makespan is the sum of `weight * max(0, completion - due)` over jobs.

    The value that users see is `(cost - offset) / divisor`.
    """

    name: str
    weights: tuple[int, ...]
    dues: tuple[int, ...]
    offset: int
    divisor: int

    def value(self, cost: float) -> int | float:
        whole, rest = divmod(cost - self.offset, self.divisor)
        return (cost - self.offset) / self.divisor if rest else int(whole)

    def cost_at_most(self, value: float) -> int:
        """The largest cost whose value does not exceed `value`."""
        cost = math.floor(Fraction(str(value)) * self.divisor) + self.offset
        # A value copied from a result is rounded, and must still count as reached.
        return cost + 1 if self.value(cost + 1) <= value else cost


def objective_for(instance: Instance, name: str) -> Objective:
    if name not in OBJECTIVES:
        raise unknown("objective", name, OBJECTIVES)
    jobs, scale = instance.jobs, instance.time_scale
    ones, zeros = (1,) * len(jobs), (0,) * len(jobs)
    if name == "mean-flow-time":
        return Objective(name, ones, zeros, sum(job.release for job in jobs), scale * len(jobs))
    if name == "weighted-mean-completion":
        weights = tuple(job.weight for job in jobs)
        if not any(weights):
            raise InputError(f"{name} needs a job with a weight above 0; all weights are 0")
        return Objective(name, weights, zeros, 0, scale * sum(weights))
    if name == "total-weighted-tardiness":
        if all(job.due is None for job in jobs):
            raise InputError(f"{name} needs due dates, and no job has one; add 'due' to the jobs")
        weights = tuple(0 if job.due is None else job.weight for job in jobs)
        dues = tuple(job.due or 0 for job in jobs)
        return Objective(name, weights, dues, 0, scale * instance.weight_scale)
    return Objective(name, ones, zeros, 0, scale)
