"""Iterated greedy for flow shops."""

import math
from graphlib import TopologicalSorter
from typing import Any, NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Indices, copy, move
from evo.kernels.jit import inline, kernel
from evo.kernels.random import Stream, below, shuffle, uniform
from evo.shop.improvers.flow.insertion.inserters import (
    FEATURES,
    Inserter,
    best_insertion,
    effort_of,
    inserter_for,
    move_best_of_group,
)
from evo.shop.model.records import record
from evo.shop.model.scales import typical
from evo.shop.parts import Improver, Search, parameter, require_shop
from evo.shop.problem import Problem, Schedule

# The objectives of the whole shop that a delay of one tick raises by about one.
_MEASURED_IN_TICKS = ("makespan", "maximum-lateness", "total-changeover", "plan-distance")
# Where late jobs are counted, that delay is taken to make this many of them late.
_LATE_JOBS_PER_DELAY = 0.5


class IteratedGreedy(Improver):
    """Take out a few jobs, put each back where it costs least, then do so for every job in turn.

    The result replaces the current sequence with probability exp(-increase / T), where

        T = temperature * typical duration / 10,

    and under a sum over the jobs, times their number and their typical weight. The method is that
    of Ruiz and Stützle (2007), and for sums that of Pan and Ruiz (2012). The local search on the
    partial sequence is from Dubois-Lacoste, Pagnozzi and Stützle (2017).
    """

    features = FEATURES
    passes: int = parameter(200, "Insertions in a call, for each job of the shop.", low=1)
    removed: int = parameter(6, "The most jobs taken out at once.", low=1)
    temperature: float = parameter(0.4, "How readily a worse sequence is accepted.", low=0)
    partial_search: bool = parameter(False, "Also improve the sequence while the jobs are out.")

    def check(self, problem: Problem) -> None:
        require_shop(problem, "flow", "permutation-flow")

    def improve(self, schedule: Schedule, search: Search) -> Schedule:
        problem = search.problem
        inserter, stream = inserter_for(problem), search.stream()
        effort = effort_of(inserter, problem.jobs, problem.operations)
        state = _new_state(_sequence_of(schedule, problem), effort.jobs_in_group)
        rules = _Rules(self.removed, self.temperature * _cost_scale(problem), self.partial_search)
        reported = NEVER
        for batch in search.batches(self.passes * problem.jobs, effort.steps):
            _take_steps(inserter, stream, rules, state, len(batch))
            search.evaluations += len(batch) * problem.jobs * effort.jobs_in_group
            if state.now["best_cost"] < reported:
                reported = state.now["best_cost"]
                search.offer(problem.build(problem.operations_of(state.best)))
        found = problem.build(problem.operations_of(state.best))
        return min(found, schedule, key=problem.cost)


def _sequence_of(schedule: Schedule, problem: Problem) -> Indices:
    """The jobs from early to late, each behind all that it waits for."""
    sequence, jobs = problem.job_order_of(schedule), problem.instance.jobs
    if "after" not in problem.features:
        return sequence
    numbers = {job.name: number for number, job in enumerate(jobs)}
    earlier = {numbers[job.name]: [numbers[name] for name in job.after] for job in jobs}
    order, places = list(TopologicalSorter(earlier).static_order()), np.argsort(sequence)
    for job in order:
        places[job] = places[[job, *earlier[job]]].max()
    return np.array(sorted(order, key=lambda job: places[job]), np.int32)


def _cost_scale(problem: Problem) -> float:
    """What it costs to delay all jobs by a tenth of a typical operation."""
    objective = problem.objective
    completion, tardiness, tardy = np.array(objective.job_weights, np.int64).T
    weights = completion + tardiness
    per_tick = problem.jobs * typical(weights)
    per_tick += sum(objective.multipliers.get(name, 0) for name in _MEASURED_IN_TICKS)
    late_jobs = _LATE_JOBS_PER_DELAY * typical(tardy)
    return float(per_tick * typical(problem.shop.length) / 10 + late_jobs)


class _Rules(NamedTuple):
    removed: int
    temperature: float
    partial_search: bool


# The last `missing` jobs of the trial are taken out. The local search has reached `groups[turn]`,
# and has made `failures` steps since its last gain.
_PROGRESS = record("trial_cost", "current_cost", "best_cost", "missing", "turn", "failures")


class _State(NamedTuple):
    """All that lasts from one kernel call to the next."""

    trial: Indices
    current: Indices
    best: Indices
    # The local search tries the jobs group by group, in this order.
    groups: Indices
    now: Any  # _PROGRESS


def _new_state(jobs: Indices, jobs_in_group: int) -> _State:
    groups = jobs.copy()
    if jobs_in_group > 1:
        groups = np.arange(-(-len(jobs) // jobs_in_group), dtype=np.int32)
    now = np.zeros(1, _PROGRESS)[0]
    now["trial_cost"] = now["current_cost"] = now["best_cost"] = NEVER
    return _State(jobs.copy(), jobs.copy(), jobs.copy(), groups, now)


@kernel
def _take_steps(
    inserter: Inserter, stream: Stream, rules: _Rules, state: _State, steps: int
) -> None:
    """Each step is one of local search, or puts one job back."""
    trial, groups, now = state.trial, state.groups, state.now
    for _ in range(steps):
        if now.failures >= len(groups) and not now.missing:
            _accept_and_take_out(stream, rules, state)
        placed = len(trial) - now.missing
        if now.failures < len(groups):
            now.turn = (now.turn + 1) % len(groups)
            now.trial_cost, has_gained = move_best_of_group(
                inserter, stream, trial[:placed], groups[now.turn], now.trial_cost
            )
            now.failures = 0 if has_gained else now.failures + 1
        else:
            position, now.trial_cost = best_insertion(inserter, trial[: placed + 1])
            move(trial, placed, position)
            now.missing -= 1
            if not now.missing:
                now.failures = 0
        if not now.missing and now.trial_cost <= now.best_cost:
            now.best_cost = now.trial_cost
            copy(trial, state.best)


@inline
def _accept_and_take_out(stream: Stream, rules: _Rules, state: _State) -> None:
    trial, now, jobs = state.trial, state.now, len(state.trial)
    if now.trial_cost - now.current_cost <= -rules.temperature * math.log(1 - uniform(stream)):
        now.current_cost = now.trial_cost
        copy(trial, state.current)
    copy(state.current, trial)
    # Between half of the most, and the most.
    now.missing = min(jobs, rules.removed - below(stream, (rules.removed + 1) // 2))
    for taken in range(now.missing):
        move(trial, below(stream, jobs - taken), jobs - 1)
    shuffle(stream, state.groups)
    now.trial_cost = NEVER
    if rules.partial_search:
        now.failures = 0
