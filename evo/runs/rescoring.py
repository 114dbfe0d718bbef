"""Scores the best points of a noisy function again, since the least value seen is a lucky one."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from evo.cluster.archipelago import Archipelago
from evo.cluster.calls.book import CallBook
from evo.cluster.run_state import RunState
from evo.core.archive import Member
from evo.core.protocols import Algorithm, State
from evo.core.result import RunResult
from evo.core.search import Search
from evo.core.stop import Stop
from evo.functions.result import FunctionResult
from evo.kernels.arrays import Array
from evo.runs.executors import executor_for
from evo.runs.plan import Plan

_MOST_CANDIDATES, _CALLS_PER_CANDIDATE = 16, 8


class Rescoring(Algorithm):
    """Half the calls choose a candidate by successive halving (Karnin, Koren and Somekh 2013).

    The other half score only that one. No choice rests on them, so their mean has no bias.
    """

    candidates: Array
    calls: int

    def start(self, search: Search) -> State:
        rounds = math.ceil(math.log2(len(self.candidates)))
        left, sums = self.candidates, np.zeros(len(self.candidates))
        for _ in range(rounds):
            each = max(1, self.calls // 2 // rounds // len(left))
            sums += search.evaluate(left.repeat(each, axis=0)).reshape(-1, each).sum(axis=1)
            better_half = sums.argsort(kind="stable")[: math.ceil(len(left) / 2)]
            left, sums = left[better_half], sums[better_half]
        solutions = left.repeat(self.calls - search.evaluations, axis=0)
        return {"solutions": solutions, "costs": search.evaluate(solutions)}

    def step(self, state: State, search: Search) -> State:
        return state


def rescored(
    result: RunResult, plan: Plan, state: RunState, book: CallBook, interrupted: Callable[[], bool]
) -> RunResult:
    """The result with the point that does best when scored again, and the mean of its values."""
    rules, problem = plan.options.calls, plan.problem
    if not rules.rescore or result.stopped_by == "interrupted" or result.status != "feasible":
        return result
    assert isinstance(result, FunctionResult)
    most = min(_MOST_CANDIDATES, max(1, rules.rescore // _CALLS_PER_CANDIDATE))
    algorithm = Rescoring(candidates=_best_solutions(plan, state)[:most], calls=rules.rescore)
    own_rules = replace(rules, asynchronous=False)
    islands = plan.model.islands
    workers = plan.options.workers or (islands if islands > 1 else None)
    own_plan = replace(
        plan,
        model=replace(
            plan.model,
            algorithms=(algorithm,),
            islands=1,
            stop=Stop(generations=0),
            start_from=None,
        ),
        options=replace(plan.options, islands=1, workers=workers, calls=own_rules),
    )
    own_state, own_book = RunState.begin(own_plan.model), CallBook(problem, own_rules)
    with executor_for(own_plan, own_book, interrupted) as executor:
        stopped_by = Archipelago(own_plan.model, own_state, executor, interrupted).run()
    for call in own_book.calls:
        book.add(call._replace(is_final=False))
    result = replace(result, evaluations=result.evaluations + own_state.evaluations)
    if stopped_by == "interrupted":
        return replace(result, stopped_by=stopped_by)
    final = own_state.islands[0].state
    values = np.array([problem.value_of(cost) for cost in final["costs"]])
    if len(values := values[np.isfinite(values)]) > 1:
        error = float(values.std(ddof=1) / math.sqrt(len(values)))
        result = result.at(final["solutions"][0], float(values.mean()), error)
    return result


def _best_solutions(plan: Plan, state: RunState) -> Array:
    """The distinct ones that have a value, among the best found and the members, best first."""
    model, problem = plan.model, plan.problem
    found = list(state.archive(model).members)
    for island in (each for each in state.islands if each.state):
        algorithm, costs = model.algorithm(island.number), island.state["costs"]
        for member in costs.argsort(kind="stable")[:_MOST_CANDIDATES]:
            found.append(
                Member(costs[member], algorithm.solution_at(island.state, member, problem))
            )
    found.sort(key=lambda each: each.cost)
    valued = (solution for cost, solution in found if math.isfinite(problem.value_of(cost)))
    return np.array(list({solution.tobytes(): solution for solution in valued}.values()))
