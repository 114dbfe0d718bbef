"""Which files of `auto/` suit a flow shop."""

from evo.core.presets import Layer
from evo.core.stop import Budget
from evo.shop.improvers.flow.beams.forward import FlowBeam
from evo.shop.improvers.flow.beams.two_sided import TwoSidedBeam
from evo.shop.improvers.flow.flow_table import is_regular_flow
from evo.shop.parts import suits
from evo.shop.problem import Problem

_SMALL_FLOW_SHOP = 400


def layers(problem: Problem, budget: Budget) -> list[Layer]:
    plain_makespan = problem.shop.is_makespan and problem.is_plain
    chosen: list[Layer] = ["flow", "beam"] if suits(FlowBeam(), problem) else ["flow"]
    if suits(TwoSidedBeam(), problem):
        chosen.append("two-sided-beam")
    if problem.shop.permutation:
        return [*chosen, "long-walks"] if plain_makespan and is_regular_flow(problem) else chosen
    if plain_makespan:
        return [*chosen, "passing", "propagated-passing"]
    is_small = problem.operations <= _SMALL_FLOW_SHOP
    return [*chosen, "passing", "free-passing"] if is_small else [*chosen, "passing"]
