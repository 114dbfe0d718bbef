"""Simulated annealing on the critical paths of the disjunctive graph, for any objective."""

import math
from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Array, Floats, Times
from evo.kernels.jit import inline, kernel
from evo.kernels.random import Stream, below, uniform
from evo.kernels.widening import wide
from evo.shop.improvers.graph.building import BestSchedule, graph_of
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
from evo.shop.improvers.graph.proposals import (
    ShiftSize,
    draw_critical,
    draw_job,
    draw_shift,
    weigh_jobs,
)
from evo.shop.improvers.graph.shifts import STEP, make_shift, undo_shift
from evo.shop.model.plant import Plant
from evo.shop.model.scales import scales_of
from evo.shop.parts import ANY_FEATURE, Improver, Search, parameter, require_shop
from evo.shop.problem import Problem, Schedule
from evo.shop.timing.costs import folded

# The share of shifts that begin at any operation, critical or not: for objectives of completion
# times alone, and for those with changeovers, workloads or a plan to stay near.
_ANYWHERE, _ANYWHERE_WITH_TOTALS = 0.05, 0.5
# The mean number of shifts that are drawn from one critical path while none is accepted.
_DRAWS_PER_PATH = 4
# The first temperature, as a share of the typical change in cost that one move makes.
_FIRST_TEMPERATURE = 0.05
# The step by which the temperature follows the wanted acceptance.
_ADAPTATION = 0.05
# What a shift costs beside the timing, in steps of an inner loop.
_STEPS_PER_SHIFT = 50
# On average a shift passes this share of a machine's operations, within these limits.
_PASSED_SHARE = 1 / 6
_FEWEST_PASSED, _MOST_PASSED = 2, 6
_SPREADS = 1.1, 1.7


class PathAnnealing(Improver):
    """Simulated annealing on the critical paths of job and flow shops, for any objective.

    A job is drawn by what it would gain from ending sooner, and then an operation on its critical
    path. That operation changes machine or passes others on its own, and takes along the part of
    its job that would otherwise undo the gain (after Matsuo, Suh and Sullivan 1988). The exact
    cost decides: a rise by d is accepted with the chance exp(-d / T). The temperature T adapts so
    that a given share of the rises is accepted (Lam and Delosme 1988), and that share falls
    geometrically over the call. Jobs keep their plans.
    """

    features = ANY_FEATURE
    moves: int = parameter(20_000, "Moves tried in a call.", low=1)
    acceptance: float = parameter(
        0.15, "The share of worse moves accepted at first.", low=0, high=0.9
    )
    cooling: float = parameter(0.2, "The part of that share left at the end.", low=0, high=1)

    def check(self, problem: Problem) -> None:
        require_shop(problem, "job", "flow")

    def improve(self, schedule: Schedule, search: Search) -> Schedule:
        problem, plant, stream = search.problem, search.problem.plant, search.stream()
        graph = graph_of(problem, schedule)
        timing, walk = new_timing(plant, graph), _new_walk(graph, search)
        best = BestSchedule(schedule, search)
        steps = _STEPS_PER_SHIFT + len(graph.order) // (1 if timing.by_rule else 2)
        for batch in search.batches(self.moves, steps):
            progress = np.arange(batch.start, batch.stop) / self.moves
            shares = self.acceptance * self.cooling**progress
            search.evaluations += len(batch)
            best.consider(_anneal(plant, graph, timing, walk, stream, shares), walk.best)
        return best.schedule


class AnnealingWalk(NamedTuple):
    # One entry each, which the kernel changes: the temperature, and the lowest cost so far.
    temperature: Floats
    record: Times
    # What a tick past a deadline costs the walk. The record still puts deadlines before all else.
    overrun_price: float
    goal: int
    size: ShiftSize
    pressures: Floats
    path: Array
    steps: Array
    best: Times


def _new_walk(graph: Graph, search: Search) -> AnnealingWalk:
    plant = search.problem.plant
    scales = search.problem.derived_from_plant(scales_of)
    on_a_machine = len(plant.operations) / len(plant.machines)
    passed = np.clip(_PASSED_SHARE * on_a_machine, _FEWEST_PASSED, _MOST_PASSED)
    return AnnealingWalk(
        temperature=np.array([_FIRST_TEMPERATURE * scales.change]),
        record=np.array([NEVER]),
        # Calls range from pricing a deadline like two jobs to pricing it like twice all of them.
        overrun_price=2 * scales.change / scales.length * len(plant.jobs) ** search.rng.random(),
        goal=int(search.goal),
        size=ShiftSize(1 - 1 / float(passed), *_SPREADS),
        pressures=np.empty(len(plant.jobs)),
        path=np.empty_like(graph.order),
        steps=np.empty(len(graph.order), STEP),
        best=np.empty(len(graph.order), np.int64),
    )


@kernel
def _anneal(
    plant: Plant, graph: Graph, timing: Timing, walk: AnnealingWalk, stream: Stream, shares: Floats
) -> int:
    """Try a shift for each wanted share of acceptance, and return the lowest cost so far."""
    nodes, order = graph.nodes, graph.order
    anywhere = _ANYWHERE_WITH_TOTALS if counts_totals(plant) else _ANYWHERE
    energy, first, made, path = math.inf, 0, 0, walk.path[:0]
    # Round -1 shifts nothing, and only scores the graph as it is.
    for move in range(-1, len(shares)):
        if move >= 0:
            if walk.pressures[-1] == 0 or uniform(stream) < anywhere:
                number = wide(order[below(stream, len(order))])
            else:
                if not len(path) or not below(stream, _DRAWS_PER_PATH):
                    last = wide(graph.last_of_job[draw_job(walk.pressures, stream)])
                    path = walk.path[trace_critical_path(nodes, last, stream, walk.path) :]
                number = draw_critical(graph, path, stream)
            if number >= graph.first_link:
                continue
            made = make_shift(graph, draw_shift(graph, number, walk.size, stream), walk.steps)
            if not made:
                continue
            first = mark_stale(nodes, walk.steps[:made], timing.is_stale)
        if timing.by_rule:
            changed = time_by_rule(plant, graph, timing, first)
        else:
            changed = time_by_paths(nodes, order[first:], timing.changes)
        cost, overrun = score_graph(plant, graph, timing)
        if folded(plant, cost, overrun) < walk.record[0]:
            walk.record[0] = folded(plant, cost, overrun)
            write_sequence(nodes, order, walk.best)
            if walk.record[0] <= walk.goal:
                break
        trial = cost + walk.overrun_price * overrun
        if trial <= energy or _accepts(trial - energy, walk.temperature, shares[move], stream):
            energy, path = trial, walk.path[:0]
            weigh_jobs(plant, timing.completions, walk.overrun_price, walk.pressures)
        else:
            undo_timing(nodes, timing, changed)
            undo_shift(graph, walk.steps[:made])
    return int(walk.record[0])


@inline
def _accepts(rise: float, temperature: Floats, wanted_share: float, stream: Stream) -> bool:
    is_accepted = rise < -temperature[0] * math.log(1 - uniform(stream))
    temperature[0] *= 1 + _ADAPTATION * (wanted_share - is_accepted)
    return bool(is_accepted)
