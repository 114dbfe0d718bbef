"""Iterated greedy for flow shops, after Ruiz and Stützle (2007) and Pan and Ruiz (2012)."""

import math
from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Floats, Indices, Times, copy, move
from evo.kernels.jit import kernel
from evo.kernels.random import Stream, below, shuffle, uniform
from evo.shop.improvers.flow.job_insertion import (
    Inserter,
    best_insertion,
    insertion_steps,
    new_inserter,
)
from evo.shop.model.arrays import Shop
from evo.shop.parts import Improver, Search, parameter, require_shop
from evo.shop.problem import Problem, Schedule

TRIAL, CURRENT, BEST = range(3)
MISSING, TURN, UNIMPROVED = range(3)


class IteratedGreedy(Improver):
    """Take out a few jobs, put each back where it costs least, then do so for every job in turn."""

    passes: int = parameter(200, "Insertions in a call, for each job of the shop.", low=1)
    removed: int = parameter(6, "The most jobs taken out at once.", low=1)
    temperature: float = parameter(0.4, "How readily a worse sequence is accepted.", low=0)

    def check(self, problem: Problem) -> None:
        require_shop(problem, "flow", "permutation-flow")

    def improve(self, schedule: Schedule, search: Search) -> Schedule:
        problem, shop = search.problem, search.problem.shop
        jobs = problem.job_order_of(schedule)
        walk = Walk(np.tile(jobs, (3, 1)), np.full(3, np.inf), jobs.copy(), np.zeros(3, np.int64))
        affected = 1 if shop.is_makespan else shop.weight.sum()
        temperature = self.temperature * float(shop.length.mean() * affected) / 10
        inserter, stream = problem.derived(new_inserter), search.stream()
        reported = np.inf
        for batch in search.batches(self.passes * problem.jobs, insertion_steps(inserter, shop)):
            _insert_jobs(shop, inserter, stream, walk, self.removed, temperature, len(batch))
            search.evaluations += len(batch) * problem.jobs
            if walk.costs[BEST] < reported:
                reported = walk.costs[BEST]
                found = problem.build(problem.operations_of(walk.sequences[BEST]))
                if search.offer(found) <= problem.cost(schedule):
                    schedule = found
        return schedule


class Walk(NamedTuple):
    # The trial, the current and the best sequence, and their costs.
    sequences: Indices
    costs: Floats
    turns: Indices
    # The jobs at the trial's end that are taken out, whose turn it is, and turns without a gain.
    counters: Times


@kernel
def _insert_jobs(
    shop: Shop,
    inserter: Inserter,
    stream: Stream,
    walk: Walk,
    removed: int,
    temperature: float,
    insertions: int,
) -> None:
    sequences, costs, counters = walk.sequences, walk.costs, walk.counters
    trial, jobs = sequences[TRIAL], len(walk.turns)
    for _ in range(insertions):
        if counters[UNIMPROVED] >= jobs:
            if costs[TRIAL] <= costs[CURRENT] - temperature * math.log(1 - uniform(stream)):
                costs[CURRENT] = costs[TRIAL]
                copy(trial, sequences[CURRENT])
            copy(sequences[CURRENT], trial)
            counters[MISSING] = min(jobs, removed - below(stream, (removed + 1) // 2))
            for taken in range(counters[MISSING]):
                move(trial, below(stream, jobs - taken), jobs - 1)
            shuffle(stream, walk.turns)
            costs[TRIAL], counters[UNIMPROVED] = np.inf, 0
        if not counters[MISSING]:
            counters[TURN], counters[MISSING] = (counters[TURN] + 1) % jobs, 1
            position = 0
            while trial[position] != walk.turns[counters[TURN]]:
                position += 1
            move(trial, position, jobs - 1)
        counters[MISSING] -= 1
        last = jobs - 1 - counters[MISSING]
        position, cost = best_insertion(inserter, shop, trial[: last + 1])
        move(trial, last, position)
        if not counters[MISSING]:
            counters[UNIMPROVED] = 1 if cost < costs[TRIAL] else counters[UNIMPROVED] + 1
            costs[TRIAL] = min(cost, costs[TRIAL])
            if cost < costs[BEST]:
                costs[BEST] = cost
                copy(trial, sequences[BEST])
