"""Beam search over job sequences, after Libralesso, Focke, Secardin and Jost (2022).

A node is the start of a sequence. Its guide is the cost so far, plus what the machines' idle time
will cost the jobs to come. Nodes lie in blocks of sixteen, and a job is tried on a block at once.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evo.kernels.arrays import Indices
from evo.kernels.bits import lowest_bit
from evo.kernels.clock import now
from evo.kernels.jit import kernel
from evo.kernels.lanes import LANES, LaneRows, lane_rows, lanes_below, load, maximum, spread, store
from evo.shop.improvers.flow.flow_table import FlowTable, Singles, flow_table, is_regular_flow
from evo.shop.parts import Constructor, Search, Unsuitable, parameter, require_shop
from evo.shop.problem import Problem, Schedule

_MOST_BYTES = 200 * 2**20
_FIRST_WIDTH = 16
_MOST_LEVELS_AFTER_A_STOP = 1000


class FlowBeam(Constructor):
    """Beam search for the total completion time of a flow shop, twice as wide each generation."""

    width: int = parameter(1024, "The widest beam of a run without a time limit.", low=1)

    def check(self, problem: Problem) -> None:
        require_shop(problem, "flow", "permutation-flow")
        if problem.shop.is_makespan or problem.shop.due.any():
            raise Unsuitable(f"minimises sums of completion times, not {problem.objective.name}")
        if not is_regular_flow(problem.shop):
            raise Unsuitable("cannot honour breaks, transport or missing operations")

    def construct(self, search: Search) -> Iterator[Schedule]:
        problem = search.problem
        fitting = _MOST_BYTES // (5 * problem.jobs + 8 * problem.machines + 64)
        widest = self.width if math.isinf(search.deadline) else fitting
        width = min(_FIRST_WIDTH << min(search.generation, 30), widest, fitting)
        while True:
            yield problem.build(problem.operations_of(_search_beam(width, search)))


class Level(NamedTuple):
    # For each block: when every machine is free, then the cost so far, then the work done.
    blocks: LaneRows
    # For each block and job, the lanes that have yet to place it.
    waiting: NDArray[np.uint16]


class Children(NamedTuple):
    guide: Singles
    # The parent times the number of jobs, plus the job.
    code: Indices


def _search_beam(width: int, search: Search) -> Indices:
    problem = search.problem
    table, jobs, machines = problem.derived(flow_table), problem.jobs, problem.machines
    blocks = -(-width // LANES)
    level, following = (
        Level(lane_rows(blocks, machines + 2), np.zeros((blocks, jobs), np.uint16))
        for _ in range(2)
    )
    level.waiting[0] = 1
    room = 2 * width + LANES * jobs
    children = Children(np.empty(room, np.float32), np.empty(room, np.int32))
    history: list[Indices] = []
    # Idle time matters most on the early machines. The best prices vary from shop to shop.
    shares = (1 + search.rng.uniform(0.15, 0.4) * np.linspace(1, -1, machines)).astype(np.float32)
    eagerness = search.rng.uniform(0.6, 0.95) * float(table.weight.mean()) / machines
    work = table.times @ shares
    nodes, pace = 1, _Pace(search)
    for depth in range(jobs):
        remaining = jobs - 1 - depth
        if remaining > _MOST_LEVELS_AFTER_A_STOP and search.should_stop():
            return np.argsort(work).astype(np.int32)
        idle_price = eagerness * remaining * (1 + 0.7 * machines / (depth + 1))
        width = pace.affordable(width, nodes, remaining)
        kept = _best_children(table, shares, work, idle_price, level, nodes, width, children)
        search.evaluations += -(-nodes // jobs)
        history.append(children.code[:kept].copy())
        _grow(table, work, level, history[-1], following)
        level, following, nodes = following, level, kept
    node = int(children.guide[:nodes].argmin())
    sequence = np.empty(jobs, np.int32)
    for depth in reversed(range(jobs)):
        node, sequence[depth] = divmod(history[depth][node], jobs)
    return sequence


class _Pace:
    """Narrows a beam that would not end before the deadline."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._since = now()
        self._nodes = 0

    def affordable(self, width: int, nodes: int, levels: int) -> int:
        if self._search.should_stop():
            return 1
        seconds_per_node = (now() - self._since) / max(1, self._nodes)
        measured, self._nodes = self._nodes >= 2 * width, self._nodes + nodes
        # Levels get cheaper as fewer jobs are left.
        needed = 0.75 * seconds_per_node * width * levels
        left = 0.95 * (self._search.deadline - now())
        return max(1, int(width * left / needed)) if measured and needed > left else width


def _best_children(
    table: FlowTable,
    shares: Singles,
    work: Singles,
    idle_price: float,
    level: Level,
    nodes: int,
    width: int,
    children: Children,
) -> int:
    """Gather children below a threshold, which tightens whenever there are too many."""
    block, count, threshold = 0, 0, math.inf
    while block * LANES < nodes:
        block, count = _expand(
            table, shares, work, idle_price, level, nodes, block, threshold, children, count
        )
        if count > width:
            best = np.sort(np.argpartition(children.guide[:count], width - 1)[:width])
            children.guide[:width], children.code[:width] = (
                children.guide[best],
                children.code[best],
            )
            count, threshold = width, float(children.guide[:width].max())
    return count


@kernel
def _expand(
    table: FlowTable,
    shares: Singles,
    work: Singles,
    idle_price: float,
    level: Level,
    nodes: int,
    block: int,
    threshold: float,
    children: Children,
    count: int,
) -> tuple[int, int]:
    """Add children from `block` on while there is room. Returns the next block and the count."""
    jobs, machines = table.times.shape
    guides = np.empty((1, LANES), np.float32)
    while block * LANES < nodes and count + LANES * jobs <= len(children.code):
        rows = level.blocks[block]
        for job in range(jobs):
            if not level.waiting[block, job]:
                continue
            end, idle = spread(table.release[job]), -work[job] - load(rows, machines + 1)
            for machine in range(machines):
                end = maximum(end, load(rows, machine)) + table.times[job, machine]
                idle = idle + end * shares[machine]
            guide = load(rows, machines) + end * table.weight[job] + idle * idle_price
            chosen = lanes_below(guide, threshold) & level.waiting[block, job]
            store(guides, 0, guide)
            while chosen:
                lane = lowest_bit(chosen)
                chosen &= chosen - 1
                children.guide[count] = guides[0, lane]
                children.code[count] = (block * LANES + lane) * jobs + job
                count += 1
        block += 1
    return block, count


@kernel
def _grow(table: FlowTable, work: Singles, level: Level, codes: Indices, following: Level) -> None:
    """Make the chosen children the nodes of the following level."""
    jobs, machines = table.times.shape
    for node, code in enumerate(codes):
        parent, job = code // jobs, code % jobs
        source, source_lane = parent // LANES, parent % LANES
        block, lane = node // LANES, node % LANES
        end = table.release[job]
        for machine in range(machines):
            end = max(end, level.blocks[source, machine, source_lane]) + table.times[job, machine]
            following.blocks[block, machine, lane] = end
        cost = level.blocks[source, machines, source_lane] + end * table.weight[job]
        following.blocks[block, machines, lane] = cost
        following.blocks[block, -1, lane] = level.blocks[source, -1, source_lane] + work[job]
        inherited, waiting = level.waiting[source], following.waiting[block]
        others = (1 << lane) - 1
        for other in range(jobs):
            waiting[other] = (waiting[other] & others) | (
                ((inherited[other] >> source_lane) & 1) << lane
            )
        waiting[job] &= others
