"""Replanning against CP-SAT, which gets the whole shop with its past fixed."""

import random

import pytest
from ortools.sat.python import cp_model

import evo
from evo.shop.model.matching import match_operations
from experiments.comparison.events import EVENTS
from experiments.comparison.peer.horizon import horizon_for
from experiments.comparison.peer.model import ShopModel
from experiments.comparison.peer.shop import Placement, Shop
from experiments.comparison.truth import is_optimal, untruths
from tests.shop.replanning.plans import planned_shop


def optimum_with_the_past_of(result, objective):
    shop, instance = Shop(result.subject), result.subject
    visits = shop.operations()
    hint = [
        Placement(visits[block.number][block.choice], int(block.start), int(block.end))
        for blocks in match_operations(instance, result.operations)[0]
        for block in blocks
    ]
    horizon = max(each.end for each in hint) + horizon_for(shop, objective, hint)[0]
    model, solver = ShopModel(shop, objective, hint, horizon), cp_model.CpSolver()
    model.freeze(round(result.changes.now * instance.time_scale))
    solver.parameters.num_workers = 1
    assert solver.solve(model.cp) == cp_model.OPTIMAL
    return model.score(solver)


@pytest.mark.parametrize("seed", range(16))
def test_replanning_reaches_the_optimum_and_claims_nothing_false(seed):
    shop, objective, previous, now = planned_shop(seed)
    changed = EVENTS[seed % 4](shop, previous, now, random.Random(seed))
    arguments = {"objective": objective, "generations": 10, "seed": 1, "tracking": False}
    result = evo.replan(changed, previous, shop.in_units(now), **arguments)
    optimum = optimum_with_the_past_of(result, objective)
    assert is_optimal(changed, result, optimum)
    assert not untruths(changed, objective, result, optimum)
