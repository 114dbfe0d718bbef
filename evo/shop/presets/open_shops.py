"""Which files of `auto/` suit an open shop."""

from evo.core.stop import Budget
from evo.shop.problem import Problem
from evo.shop.timing.dense import is_dense

_LARGE_SHOP = 700


def layers(problem: Problem, budget: Budget) -> list[str]:
    shop = problem.shop
    if not problem.is_classic:
        return ["general"]
    if not problem.is_plain:
        return ["polished", "patient"]
    if shop.is_makespan:
        return ["open-makespan"]
    if problem.operations >= _LARGE_SHOP and not (shop.due.any() or shop.release.any()):
        return ["priorities", "prompt"] if is_dense(shop) else ["priorities"]
    return ["polished"]
