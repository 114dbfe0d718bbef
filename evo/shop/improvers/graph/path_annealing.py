"""Simulated annealing on the critical paths of the disjunctive graph, for any objective."""

import math
from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Array, Floats, Times
from evo.kernels.jit import kernel
from evo.kernels.random import Stream, below, uniform
from evo.kernels.widening import wide
from evo.shop.improvers.graph.building import graph_of, schedule_of
from evo.shop.improvers.graph.evaluation import (
    Timing,
    counts_totals,
    mark_stale,
    new_timing,
    score_graph,
    time_by_paths,
    time_by_rule,
    undo_timing,
)
from evo.shop.improvers.graph.graph import Graph, trace_critical_path, write_sequence
from evo.shop.improvers.graph.proposals import can_gain, draw_job, draw_shift, weigh_jobs
from evo.shop.improvers.graph.shifts import STEP, make_shift, undo_shift
from evo.shop.model.plant import Plant, delay_cost
from evo.shop.parts import ANY_FEATURE, Improver, Search, parameter, require_shop
from evo.shop.problem import Problem, Schedule
from evo.shop.timing.costs import folded

KNOBS = np.array([1.0, 0.0, 0.5, 1.0, 0.4, 1.0, 0.05, 0.5, 0.05])


class PathAnnealing(Improver):
    """TODO"""

    features = ANY_FEATURE
    moves: int = parameter(20_000, "Moves tried in a call.", low=1)
    first_acceptance: float = parameter(0.1, "", low=1e-6, high=0.9)
    last_acceptance: float = parameter(0.01, "", low=1e-6, high=0.9)

    def check(self, problem: Problem) -> None:
        require_shop(problem, "job", "flow")

    def improve(self, schedule: Schedule, search: Search) -> Schedule:
        problem, plant, stream = search.problem, search.problem.plant, search.stream()
        graph = graph_of(problem, schedule)
        timing, mean_length = new_timing(plant, graph), plant.options["length"].mean()
        weights = plant.weights
        tick = delay_cost(plant.jobs, weights, mean_length) + weights.changeover + weights.distance
        tick += weights.workload + weights.largest_workload
        walk = AnnealingWalk(
            temperature=np.array([0.05 * tick * (1 + mean_length)]),
            overrun_price=tick * problem.jobs ** search.rng.random() * 2,
            goal=int(search.goal),
            pressures=np.empty(problem.jobs),
            path=np.empty_like(graph.order),
            steps=np.empty(len(graph.order), STEP),
            best=np.empty(len(graph.order), np.int64),
            knobs=KNOBS,
        )
        best, cost, record = schedule, search.offer(schedule), NEVER
        fall = self.last_acceptance / self.first_acceptance
        for batch in search.batches(self.moves, len(graph.order) * (1 + timing.by_rule) // 4 + 50):
            shares = self.first_acceptance * fall ** (np.arange(batch.start, batch.stop) / self.moves)
            found = _anneal(plant, graph, timing, walk, stream, shares, record)
            search.evaluations += len(batch)
            if found < record:
                record, latest = found, schedule_of(problem, walk.best)
                if (latest_cost := search.offer(latest)) <= cost:
                    best, cost = latest, latest_cost
        return best


class AnnealingWalk(NamedTuple):
    temperature: Floats
    overrun_price: float
    goal: int
    pressures: Floats
    path: Array
    steps: Array
    best: Times
    knobs: Floats


@kernel
def _anneal(
    plant: Plant,
    graph: Graph,
    timing: Timing,
    walk: AnnealingWalk,
    stream: Stream,
    shares: Floats,
    record: int,
) -> int:
    nodes, order, knobs = graph.nodes, graph.order, walk.knobs
    anywhere = knobs[7] if counts_totals(plant) else knobs[6]
    energy, first, made, path = math.inf, 0, 0, walk.path[:0]
    for move in range(-1, len(shares)):
        if move >= 0:
            if walk.pressures[-1] == 0 or uniform(stream) < anywhere:
                number = wide(order[below(stream, len(order))])
            else:
                if not len(path) or not below(stream, 4):
                    last = wide(graph.last_of_job[draw_job(walk.pressures, stream)])
                    path = walk.path[trace_critical_path(nodes, last, stream, walk.path) :]
                for _ in range(4):
                    place = below(stream, len(path))
                    if can_gain(graph, path, place):
                        break
                number = wide(path[place])
            if number >= graph.first_link:
                continue
            made = make_shift(graph, draw_shift(graph, number, stream, knobs), walk.steps)
            if not made:
                continue
            first = mark_stale(nodes, walk.steps[:made], timing.is_stale)
        if timing.by_rule:
            changed = time_by_rule(plant, graph, timing, first)
        else:
            changed = time_by_paths(nodes, order[first:], timing.changes)
        cost, overrun = score_graph(plant, graph, timing)
        if folded(plant, cost, overrun) < record:
            record = folded(plant, cost, overrun)
            write_sequence(nodes, order, walk.best)
            if record <= walk.goal:
                break
        trial = cost + walk.overrun_price * overrun
        is_accepted = True
        if trial > energy:
            is_accepted = trial - energy < -walk.temperature[0] * math.log(1 - uniform(stream))
            walk.temperature[0] *= 1 + knobs[8] * (shares[move] - is_accepted)
        if is_accepted:
            energy, path = trial, walk.path[:0]
            weigh_jobs(plant, timing.completions, walk.overrun_price, walk.pressures)
        else:
            undo_timing(nodes, timing, changed)
            undo_shift(graph, walk.steps[:made])
    return record
