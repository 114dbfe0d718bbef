"""Beam search for the makespan, after Libralesso, Focke, Secardin and Jost (2022)."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Array, Indices, narrowest
from evo.kernels.clock import now
from evo.kernels.jit import inline, kernel
from evo.kernels.lanes import LANES, LaneRows, Lanes, lane_rows, lanes_below, load, maximum, store
from evo.shop.improvers.flow.beams.idle_prices import Prices, Pricing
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
    narrowed,
    new_children,
)
from evo.shop.improvers.flow.flow_table import flow_table, is_regular_flow
from evo.shop.model.scales import typical
from evo.shop.parts import (
    Constructor,
    Search,
    Unsuitable,
    parameter,
    require_makespan,
    require_shop,
)
from evo.shop.problem import Problem, Schedule

# A node's numbers are [side, _ENDS or _WORK, machine]: when the side's jobs end on the machine, and
# how long they occupy it. Side 0 is the prefix. For the suffix, time and the route run backward.
_ENDS, _WORK = 0, 1
# Each beam is this many times as wide as the one before.
_WIDENING = 4
# Making a node costs as much as scoring this many of its children.
_NODE_COST = 40
# Holding and sorting the children takes this many numbers for each node that is kept.
_NUMBERS_FOR_CHILDREN = 12
# Guides must tell apart this many steps within the typical duration.
_RESOLUTION = 256


class TwoSidedBeam(Constructor):
    """Ever wider beam searches for the makespan of a flow shop, from both ends of the sequence.

    A node is a prefix and a suffix of jobs, which grow in turn. Its bound is the largest, over the
    machines, of the prefix's end + the work left + the suffix's length. A node whose bound reaches
    the best makespan is dropped, and the others are ranked by

        guide = price * bound + sum over sides and machines of (price * idle time + price * work),

    with the prices of `idle_prices`. A beam that has room for every node proves an optimum.
    """

    share: float = parameter(
        0.7,
        "The share of the time left that the beams take; 0 leaves it to `width`.",
        low=0,
        high=1,
    )
    width: int = parameter(256, "The widest beam of a run without a time limit.", low=1)

    def check(self, problem: Problem) -> None:
        require_shop(problem, "flow", "permutation-flow")
        require_makespan(problem)
        if not is_regular_flow(problem) or np.ptp(problem.shop.release):
            raise Unsuitable("cannot honour breaks, transport, missing operations or releases")

    def construct(self, search: Search) -> Iterator[Schedule]:
        """The sequences that the beams find, the best first."""
        problem, times = search.problem, _mirrored_times(search.problem)
        origin = int(problem.shop.release[0])
        found: list[Schedule] = []
        for width in self._widths(search, _widest(times)):
            # The first beam has no limit, so that it always gives a sequence.
            limit = search.best_cost - origin if found else math.inf
            sequence, is_complete = _search_beam(times, width, float(limit), search)
            if sequence is not None:
                found.append(problem.build(problem.operations_of(sequence)))
                search.offer(found[-1])
            if is_complete and problem.shop.permutation:
                search.prove(search.best_cost)
            if is_complete or search.should_stop():
                break
        yield from sorted(found, key=problem.cost)

    def _widths(self, search: Search, widest: int) -> Iterator[int]:
        width = LANES
        if math.isinf(search.deadline) or not self.share:
            while width < min(self.width, widest):
                yield width
                width *= _WIDENING
            yield min(self.width, widest)
            return
        end = now() + self.share * (search.deadline - now())
        while True:
            began = now()
            yield width
            affordable = int(width * (end - now()) / max(now() - began, 1e-6))
            if affordable < width:
                return
            # Where there is no time for two more beams, one takes it all.
            is_last = affordable < width * _WIDENING * (1 + _WIDENING / 2)
            width = min(widest, affordable if is_last else width * _WIDENING)


def _mirrored_times(problem: Problem) -> Array:
    """[side, job, machine], in floats that hold every end exactly."""
    table = flow_table(problem)
    steps = max(1.0, _RESOLUTION / (typical(table.times) or 1))
    dtype = narrowest(int(table.horizon * steps), np.float32, np.float64)
    return np.array([table.times, table.times[:, ::-1]], dtype)


def _by_slope(times: Array) -> Indices:
    """Palmer's (1965) order, in which jobs that grow longer along the route go first."""
    return np.argsort(times @ np.linspace(1, -1, times.shape[1]), kind="stable").astype(np.int32)


def _most_nodes(times: Array) -> int:
    """How many nodes fit in a level, if two levels and their children take half of the memory."""
    _, jobs, machines = times.shape
    # In both levels a node has four numbers for each machine and a bit for each job.
    node_bytes = times.itemsize * (8 * machines + _NUMBERS_FOR_CHILDREN) + jobs // 4
    return int(MOST_BYTES // 2 // node_bytes)


def _level_widths(times: Array, width: int) -> Array:
    """`width` holds halfway. A level with fewer jobs left is wider, so that all take equal time."""
    jobs = times.shape[1]
    widths = width * (jobs / 2 + _NODE_COST) / (np.arange(jobs, 0, -1) + _NODE_COST)
    return np.asarray(np.clip(widths, 1, _most_nodes(times)), np.int64)


def _widest(times: Array) -> int:
    """The other half of the memory holds a code of four bytes for each node of every level."""
    nodes_per_width = _level_widths(times, LANES).sum() / LANES
    return max(1, min(int(MOST_BYTES / 2 / 4 / nodes_per_width), _most_nodes(times)))


class _Step(NamedTuple):
    """What the kernels know of the level at hand."""

    side: int
    # [side, job, machine], and their sums over the jobs.
    times: Array
    loads: Array
    prices: Prices
    # What each job's work costs on this side.
    job_prices: Array
    # A bound at which a child is dropped.
    limit: float


def _search_beam(
    times: Array, width: int, limit: float, search: Search
) -> tuple[Indices | None, bool]:
    """A sequence, unless all nodes reach `limit`, and whether no other can be better."""
    (_, jobs, machines), dtype = times.shape, times.dtype.type
    widths, loads = _level_widths(times, width).tolist(), times.sum(axis=1)
    level, following = first_levels(widths[-1], jobs, dtype, 2, 2, machines)
    children, rest = new_children(widths[-1], jobs, dtype), lane_rows(dtype, machines)
    pricing = Pricing(typical(times[0]) or 1, machines, search.rng)
    history: list[Indices] = []
    # The leader is the node with the lowest guide.
    nodes, leader, is_complete = 1, 0, True
    for depth, level_width in enumerate(widths):
        if search.should_stop():
            return _sequence_of(history, leader, times[0]), False
        side, node = depth % 2, level.blocks[leader // LANES, ..., leader % LANES]
        idle = node[:, _ENDS] - node[:, _WORK]
        bounds = loads[0] + idle[0] + idle[1, ::-1]
        prices = pricing.prices(node[:, _ENDS], bounds, jobs - depth, limit)
        step = _Step(side, times, loads, prices, times[side] @ prices.work[side], limit)
        within = narrowed(children, level_width, jobs)
        expand = partial(_expand, step, level, rest, within)
        codes, is_cut = best_children(expand, within, nodes, level_width, jobs * machines)
        search.evaluations += -(-nodes // jobs)
        nodes, is_complete = len(codes), is_complete and not is_cut
        if not nodes:
            return None, is_complete
        history.append(codes)
        leader = int(children.guide[:nodes].argmin())
        _grow(times[side], side, level, codes, following)
        level, following = following, level
    # The last guide is a multiple of the makespan, but may have been rounded.
    ends = level.blocks[: -(-nodes // LANES), :, _ENDS]
    makespans = (ends[:, 0] + ends[:, 1, ::-1]).max(axis=1).ravel()[:nodes]
    return _sequence_of(history, int(makespans.argmin()), times[0]), is_complete


def _sequence_of(history: list[Indices], node: int, times: Array) -> Indices:
    """A node's prefix, then any jobs that it has not placed, then its suffix."""
    placed, by_slope = jobs_placed(history, node, len(times)), _by_slope(times)
    return np.concatenate((placed[::2], by_slope[~np.isin(by_slope, placed)], placed[1::2][::-1]))


@kernel
def _expand(
    step: _Step, level: Level, rest: LaneRows, children: Children, batch: Batch
) -> tuple[int, int]:
    times, idle_prices = step.times[step.side], step.prices.idle[step.side]
    jobs, machines = times.shape
    block, held = batch.first, batch.held
    while block < batch.stop and has_room(children, held, jobs):
        ends, waiting = level.blocks[block, step.side, _ENDS], level.waiting[block]
        shared = _shared_by_children(step, level.blocks[block], rest)
        for job in range(jobs):
            if not waiting[job]:
                continue
            guides = shared + step.job_prices[job]
            end = bound = load(ends, 0)
            for machine in range(machines):
                start = maximum(end, load(ends, machine))
                end = start + times[job, machine]
                bound = maximum(bound, start + load(rest, machine))
                guides = guides + start * idle_prices[machine]
            guides = guides + bound * step.prices.bound
            chosen = lanes_below(guides, batch.threshold) & lanes_below(bound, step.limit)
            codes = block * LANES * jobs + job, jobs
            held = add_children(children, held, chosen & waiting[job], guides, codes)
        block += 1
    return block, held


@inline
def _shared_by_children(step: _Step, nodes: LaneRows, rest: LaneRows) -> Lanes:
    """The part of the guide that no next job changes.

    Also fills `rest` with the least time from that job's start on each machine to the end.
    """
    own, other, prices = step.side, 1 - step.side, step.prices
    machines = len(rest)
    guides = load(rest, 0) * 0
    for machine in range(machines):
        mirrored = machines - 1 - machine
        own_work = load(nodes[own, _WORK], machine)
        other_work = load(nodes[other, _WORK], mirrored)
        other_idle = load(nodes[other, _ENDS], mirrored) - other_work
        store(rest, machine, other_idle + (step.loads[own, machine] - own_work))
        # The child's idle time is its start less this work.
        guides = guides + own_work * (prices.work[own, machine] - prices.idle[own, machine])
        guides = guides + other_work * prices.work[other, mirrored]
        guides = guides + other_idle * prices.idle[other, mirrored]
    return guides


@kernel
def _grow(times: Array, side: int, level: Level, codes: Indices, following: Level) -> None:
    """Make the chosen children the nodes of the following level."""
    jobs, machines = times.shape
    for node, code in enumerate(codes):
        parent, job = code // jobs, code % jobs
        old, old_lane = level.blocks[parent // LANES], np.uint64(parent % LANES)
        new, lane = following.blocks[node // LANES], np.uint64(node % LANES)
        own, other = np.uint64(side), np.uint64(1 - side)
        end = old[own, _ENDS, 0, old_lane]
        for machine in range(machines):
            time = times[job, machine]
            end = max(end, old[own, _ENDS, machine, old_lane]) + time
            new[own, _ENDS, machine, lane] = end
            new[own, _WORK, machine, lane] = old[own, _WORK, machine, old_lane] + time
            new[other, _ENDS, machine, lane] = old[other, _ENDS, machine, old_lane]
            new[other, _WORK, machine, lane] = old[other, _WORK, machine, old_lane]
        inherit_waiting(level, parent, following, node, job)
