"""Which files of `auto/` suit a flow shop."""

from evo.core.stop import Budget
from evo.shop.improvers.flow.beam import FlowBeam
from evo.shop.improvers.flow.flow_table import is_regular_flow
from evo.shop.parts import suits
from evo.shop.problem import Problem

_SMALL_FLOW_SHOP = 400
_WALKABLE_JOBS = 100


def layers(problem: Problem, budget: Budget) -> list[str]:
    plain_makespan = problem.shop.is_makespan and problem.is_plain
    chosen = ["flow", "beam"] if suits(FlowBeam(), problem) else ["flow"]
    if problem.shop.permutation:
        is_walkable = is_regular_flow(problem.shop) and problem.jobs <= _WALKABLE_JOBS
        return [*chosen, "long-walks"] if plain_makespan and is_walkable else chosen
    if plain_makespan:
        return [*chosen, "passing", "propagated-passing"]
    is_small = problem.operations <= _SMALL_FLOW_SHOP
    return [*chosen, "passing", "free-passing"] if is_small else [*chosen, "passing"]
