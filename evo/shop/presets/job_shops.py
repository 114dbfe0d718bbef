"""Which files of `auto/` suit a job shop."""

from evo.core.stop import Budget
from evo.shop.problem import Problem


def layers(problem: Problem, budget: Budget) -> list[str]:
    if problem.shop.is_makespan and problem.is_plain:
        return ["job-makespan"]
    return ["polished", "patient"]
