"""The peer: OR-Tools CP-SAT on the usual interval model, started from a dispatched schedule.

It reads the fields of an `Instance` and takes nothing else from the product's model, so it is an
independent account of what each feature and objective means. The verifier checks its schedules.
"""

import math
import time
from typing import NamedTuple

from ortools.sat.python import cp_model

from evo.shop.model.verifier import verify
from experiments.comparison.peer.dispatch import best_dispatched
from experiments.comparison.peer.horizon import horizon_for
from experiments.comparison.peer.model import ShopModel
from experiments.comparison.peer.objectives import score
from experiments.comparison.peer.shop import Shop

_LARGE_PLANT = 100


class Answer(NamedTuple):
    value: float
    # The total time by which jobs miss their deadlines. It counts before the value.
    overrun: float
    proven: bool
    # The seconds of search at which each new best value was found.
    trace: list[tuple[float, float]]
    # The overrun and value of the hint, which the answer is never worse than.
    dispatched: tuple[float, float]
    search_seconds: float


def solve_with_cp_sat(
    instance, objective, seconds, *, seed=0, workers=2, target=None, horizon=None
) -> Answer:
    """`seconds` cover the solver alone: the hint and the making of the model are free."""
    shop = Shop(instance)
    hint = best_dispatched(shop, objective)
    horizon, holds_an_optimum = (horizon, True) if horizon else horizon_for(shop, objective, hint)
    model = ShopModel(shop, objective, hint, horizon)
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = workers
    solver.parameters.random_seed = seed
    if "changeovers" in instance.features and instance.operation_count >= _LARGE_PLANT:
        # The usual presolve of the machines' circuits would take all the time.
        solver.parameters.cp_model_probing_level = solver.parameters.symmetry_level = 0
        solver.parameters.max_presolve_iterations = 1
    dispatched = verified_score(shop, objective, hint)
    recorder = _Recorder(model, dispatched, target)
    if recorder.has_reached_target():
        return Answer(dispatched[1], dispatched[0], False, recorder.trace, dispatched, 0.0)
    status = solver.solve(model.cp, recorder)
    assert status not in (cp_model.INFEASIBLE, cp_model.MODEL_INVALID), solver.solution_info()
    best = dispatched
    if status != cp_model.UNKNOWN:
        best = min(best, verified_score(shop, objective, model.schedule(solver)))
    proven = status == cp_model.OPTIMAL and holds_an_optimum
    return Answer(best[1], best[0], proven, recorder.trace, dispatched, solver.wall_time)


def verified_score(shop, objective, schedule):
    """The schedule's overrun and value, once the verifier has agreed with them."""
    overrun, value = map(float, score(shop, objective, schedule))
    verdict = verify(shop.instance, shop.named(schedule), objective)
    assert verdict.value is not None, verdict.violations
    assert math.isclose(verdict.value, value), f"the verifier has {verdict.value}, not {value}"
    return overrun, value


class _Recorder(cp_model.CpSolverSolutionCallback):
    def __init__(self, model, dispatched, target):
        super().__init__()
        self._model, self._best, self._target = model, dispatched, target
        self._started = time.perf_counter()
        self.trace = [(0.0, dispatched[1])]

    def has_reached_target(self):
        return self._target is not None and self._best <= (0, self._target)

    def on_solution_callback(self):
        if (found := self._model.score(self)) < self._best:
            self._best = found
            self.trace.append((time.perf_counter() - self._started, found[1]))
        if self.has_reached_target():
            self.stop_search()
