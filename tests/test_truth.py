"""The product against CP-SAT, on small shops that mix every feature and objective."""

import pytest
from ortools.sat.python import cp_model

import evo
from experiments.comparison.peer import solve_with_cp_sat
from experiments.comparison.peer.dispatch import best_dispatched
from experiments.comparison.peer.horizon import horizon_for
from experiments.comparison.peer.model import ShopModel
from experiments.comparison.peer.shop import Shop
from experiments.comparison.small_shops import small_shop
from experiments.comparison.truth import is_optimal, proven_optimum, untruths


@pytest.mark.parametrize("seed", range(36))
def test_auto_reaches_the_optimum_and_claims_nothing_false(seed):
    instance, objective = small_shop(seed)
    optimum = proven_optimum(instance, objective)
    # With a deadline that cannot be met, no target ends the search.
    stops = {"target": optimum[1], "generations": 30 if optimum[0] else 300}
    result = evo.solve(instance, objective=objective, seed=1, tracking=False, **stops)
    assert not untruths(instance, objective, result, optimum)
    assert is_optimal(instance, result, optimum)


def test_the_peers_hint_is_complete_and_feasible():
    for instance, objective in map(small_shop, range(30)):
        shop = Shop(instance)
        hint = best_dispatched(shop, objective)
        model = ShopModel(shop, objective, hint, horizon_for(shop, objective, hint)[0])
        assert len(model.cp.proto.solution_hint.vars) == len(model.cp.proto.variables)
        solver = cp_model.CpSolver()
        solver.parameters.fix_variables_to_their_hinted_value = True
        solver.parameters.num_workers = 1
        assert solver.solve(model.cp) == cp_model.OPTIMAL
        assert model.schedule(solver) == hint


def test_the_peer_is_never_worse_than_its_hint():
    answer = solve_with_cp_sat(evo.read("brasel-10x10-1"), "total-completion", 0, workers=1)
    assert (answer.overrun, answer.value, answer.proven) == (*answer.dispatched, False)
