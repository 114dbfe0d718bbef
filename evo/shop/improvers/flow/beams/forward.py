"""Beam search for a sum of completion times, after Libralesso, Focke, Secardin and Jost (2022)."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Array, Indices, narrowest
from evo.kernels.clock import now
from evo.kernels.jit import kernel
from evo.kernels.lanes import LANES, lanes_below, load, maximum, spread
from evo.shop.improvers.flow.beams.levels import (
    MOST_BYTES,
    Batch,
    Children,
    Level,
    add_children,
    best_children,
    first_levels,
    has_room,
    inherit_waiting,
    jobs_placed,
    new_children,
)
from evo.shop.improvers.flow.flow_table import flow_table, is_regular_flow
from evo.shop.model.scales import typical
from evo.shop.parts import Constructor, Search, Unsuitable, parameter, require_shop
from evo.shop.problem import Problem, Schedule

# Once the search is told to stop, it finishes its sequence only if at most this many jobs are left.
_MOST_LEVELS_AFTER_A_STOP = 1000
# The guide's constants come from trials on generated shops. The best values vary from shop to shop,
# so each beam draws its own from these ranges.
# How much more than average the first machine's idle time counts, and the last one's less.
_TILT = (0.15, 0.4)
# The share of an idle time by which it delays the jobs to come.
_DELAY_SHARE = (0.6, 0.95)
# Idle time counts double until this many jobs for each machine are placed.
_EARLY_JOBS_PER_MACHINE = 0.7
# Guides must tell apart this many steps within the typical duration.
_RESOLUTION = 4


class FlowBeam(Constructor):
    """Beam search for the total completion time of a flow shop, twice as wide each generation.

    A node is the start of a sequence. Its guide is the cost so far, plus what the machines' idle
    time will cost the jobs to come:

        guide = cost + price * (jobs left) * (mean idle time, with early machines counting more).
    """

    width: int = parameter(1024, "The widest beam of a run without a time limit.", low=1)

    def check(self, problem: Problem) -> None:
        require_shop(problem, "flow", "permutation-flow")
        if problem.shop.is_makespan or problem.shop.due.any():
            raise Unsuitable(f"minimises sums of completion times, not {problem.objective.name}")
        if not is_regular_flow(problem):
            raise Unsuitable("cannot honour breaks, transport or missing operations")

    def construct(self, search: Search) -> Iterator[Schedule]:
        problem = search.problem
        shop = _steering_shop(problem)
        # A node has a code for each level, and in two levels a bit for each job and its numbers.
        node_bytes = 5 * problem.jobs + 2 * shop.times.itemsize * (problem.machines + 8)
        fitting = MOST_BYTES // node_bytes
        widest = self.width if math.isinf(search.deadline) else fitting
        width = min(LANES << min(search.generation, fitting.bit_length()), widest, fitting)
        while True:
            yield problem.build(problem.operations_of(_search_beam(shop, width, search)))


class _Shop(NamedTuple):
    """The flow table in floats."""

    times: Array
    release: Array
    weight: Array


class _Prices(NamedTuple):
    # What each machine's idle time counts, and each job's times when counted so.
    machine_share: Array
    work: Array
    idle: float


def _steering_shop(problem: Problem) -> _Shop:
    table = flow_table(problem)
    weight = problem.shop.weight
    step = (typical(table.times) * typical(weight) or 1) / _RESOLUTION
    dtype = narrowest(int(table.horizon * float(weight.sum()) / step), np.float32, np.float64)
    return _Shop(*(each.astype(dtype) for each in (table.times, table.release, weight)))


def _search_beam(shop: _Shop, width: int, search: Search) -> Indices:
    (jobs, machines), dtype = shop.times.shape, shop.times.dtype.type
    # A node's numbers are when each machine is free, then the cost so far, then the work done.
    level, following = first_levels(width, jobs, dtype, machines + 2)
    children, history = new_children(width, jobs, dtype), []
    shares = (1 + search.rng.uniform(*_TILT) * np.linspace(1, -1, machines)).astype(dtype)
    price = search.rng.uniform(*_DELAY_SHARE) * typical(shop.weight) / machines
    work = shop.times @ shares
    nodes, pace = 1, _Pace(search)
    for depth in range(jobs):
        remaining = jobs - 1 - depth
        if remaining > _MOST_LEVELS_AFTER_A_STOP and search.should_stop():
            return np.argsort(work).astype(np.int32)
        earliness = 1 + _EARLY_JOBS_PER_MACHINE * machines / (depth + 1)
        prices = _Prices(shares, work, float(price * remaining * earliness))
        width = pace.affordable(width, nodes, remaining)
        expand = partial(_expand, shop, prices, level, children)
        codes, _ = best_children(expand, children, nodes, width, shop.times.size)
        search.evaluations += -(-nodes // jobs)
        history.append(codes)
        _grow(shop, work, level, codes, following)
        level, following, nodes = following, level, len(codes)
    return jobs_placed(history, int(children.guide[:nodes].argmin()), jobs)


class _Pace:
    """Narrows a beam that would not end before the deadline."""

    # Levels get cheaper as fewer jobs are left: those to come cost this share of those so far.
    _LATER_COST = 0.75
    # The share of the time left that the beam plans to use.
    _USABLE = 0.95

    def __init__(self, search: Search) -> None:
        self._search = search
        self._since = now()
        self._nodes = 0

    def affordable(self, width: int, nodes: int, levels: int) -> int:
        if self._search.should_stop():
            return 1
        seconds_per_node = (now() - self._since) / max(1, self._nodes)
        measured, self._nodes = self._nodes >= 2 * width, self._nodes + nodes
        needed = self._LATER_COST * seconds_per_node * width * levels
        left = self._USABLE * (self._search.deadline - now())
        return max(1, int(width * left / needed)) if measured and needed > left else width


@kernel
def _expand(
    shop: _Shop, prices: _Prices, level: Level, children: Children, batch: Batch
) -> tuple[int, int]:
    jobs, machines = shop.times.shape
    block, held = batch.first, batch.held
    while block < batch.stop and has_room(children, held, jobs):
        rows = level.blocks[block]
        for job in range(jobs):
            if not level.waiting[block, job]:
                continue
            end, idle = spread(shop.release[job]), -prices.work[job] - load(rows, machines + 1)
            for machine in range(machines):
                end = maximum(end, load(rows, machine)) + shop.times[job, machine]
                idle = idle + end * prices.machine_share[machine]
            guides = load(rows, machines) + end * shop.weight[job] + idle * prices.idle
            chosen = lanes_below(guides, batch.threshold) & level.waiting[block, job]
            held = add_children(children, held, chosen, guides, (block * LANES * jobs + job, jobs))
        block += 1
    return block, held


@kernel
def _grow(shop: _Shop, work: Array, level: Level, codes: Indices, following: Level) -> None:
    """Make the chosen children the nodes of the following level."""
    jobs, machines = shop.times.shape
    for node, code in enumerate(codes):
        parent, job = code // jobs, code % jobs
        source, source_lane = parent // LANES, parent % LANES
        block, lane = node // LANES, node % LANES
        end = shop.release[job]
        for machine in range(machines):
            end = max(end, level.blocks[source, machine, source_lane]) + shop.times[job, machine]
            following.blocks[block, machine, lane] = end
        cost = level.blocks[source, machines, source_lane] + end * shop.weight[job]
        following.blocks[block, machines, lane] = cost
        following.blocks[block, -1, lane] = level.blocks[source, -1, source_lane] + work[job]
        inherit_waiting(level, parent, following, node, job)
