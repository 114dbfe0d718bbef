"""Tabu search on the critical blocks of a job shop, after Balas and Vazacopoulos (1998).

A block is a run of critical operations on one machine. Only a move to or from an end of a block
can shorten the schedule. Heads and tails estimate a move's makespan without building anything.
"""

from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import NEVER, Indices, Times, move
from evo.kernels.jit import inline, kernel, routine
from evo.kernels.random import Stream, below
from evo.shop.model.arrays import Shop
from evo.shop.parts import (
    Improver,
    Search,
    parameter,
    require_makespan,
    require_plain,
    require_shop,
)
from evo.shop.problem import Problem, Schedule

BEFORE, AFTER = range(2)
_TABU_SLOTS = 1 << 15
_FURTHEST_MOVE = 50


class BlockTabu(Improver):
    """Tabu search for the makespan of job and flow shops, on the blocks of a critical path."""

    moves: int = parameter(5000, "Moves in a call.", low=1)
    tenure: int = parameter(4, "The fewest moves for which a reversed pair stays so.", low=1)

    def check(self, problem: Problem) -> None:
        require_shop(problem, "job", "flow")
        require_makespan(problem)
        require_plain(problem)

    def improve(self, schedule: Schedule, search: Search) -> Schedule:
        problem, stream = search.problem, search.stream()
        graph, best = _graph_of(problem, schedule), schedule.copy()
        cost = problem.cost(schedule)
        for batch in search.batches(self.moves, 10 * problem.operations):
            found = _walk(
                problem.shop, graph, stream, batch.start, batch.stop, self.tenure, best, cost
            )
            search.evaluations += len(batch)
            if found < cost:
                cost = search.offer(best)
        return best


class Graph(NamedTuple):
    """Operations, and one more of no length that stands for 'none'."""

    length: Times
    # An operation's neighbours, BEFORE and AFTER it.
    on_job: Indices
    on_machine: Indices
    # The longest path from time 0 to an operation's end, and from its start to the end of all.
    paths: Times
    release: Times
    # A topological order, and scratch for making it.
    order: Indices
    unmet: Indices
    critical: Indices
    tabu_until: Indices


def _graph_of(problem: Problem, schedule: Schedule) -> Graph:
    shop, size = problem.shop, problem.operations
    order = problem.order_of(schedule)
    neighbours = np.full((2, 2, size + 1), size, np.int32)
    for links, resource in zip(neighbours, (shop.job, shop.machine), strict=True):
        grouped = order[np.argsort(resource[order], kind="stable")]
        joined = resource[grouped[:-1]] == resource[grouped[1:]]
        earlier, later = grouped[:-1][joined], grouped[1:][joined]
        links[AFTER, earlier], links[BEFORE, later] = later, earlier
    return Graph(
        length=np.append(shop.length, 0),
        on_job=neighbours[0],
        on_machine=neighbours[1],
        paths=np.zeros((2, size + 1), np.int64),
        release=shop.release[shop.job],
        order=np.zeros(size + 2, np.int32),
        unmet=np.zeros(size + 1, np.int32),
        critical=np.zeros(size, np.int32),
        tabu_until=np.zeros(_TABU_SLOTS, np.int32),
    )


@kernel
def _walk(
    shop: Shop,
    graph: Graph,
    stream: Stream,
    first: int,
    stop: int,
    tenure: int,
    best: Schedule,
    cost: int,
) -> int:
    for clock in range(first, stop):
        makespan = _measure_paths(graph)
        if makespan < cost:
            cost = makespan
            for operation in range(len(best)):
                best[operation] = graph.paths[BEFORE, operation] - graph.length[operation]
        path = graph.critical[_trace_critical_path(graph, stream, makespan) :]
        source, target = _choose_move(shop, graph, stream, path, clock, cost)
        if source == target:
            break
        _make_move(graph, path, source, target, clock + tenure + below(stream, 2 * tenure))
    return cost


@routine
def _measure_paths(graph: Graph) -> int:
    size, paths, order, unmet = len(graph.release), graph.paths, graph.order, graph.unmet
    ready = makespan = 0
    for operation in range(size):
        unmet[operation] = (graph.on_job[BEFORE, operation] < size) + (
            graph.on_machine[BEFORE, operation] < size
        )
        order[ready] = operation
        ready += unmet[operation] == 0
    unmet[size] = -1
    for position in range(size):
        operation = order[position]
        head = max(
            _by_job(graph, BEFORE, operation), paths[BEFORE, graph.on_machine[BEFORE, operation]]
        )
        paths[BEFORE, operation] = head + graph.length[operation]
        makespan = max(makespan, paths[BEFORE, operation])
        for following in (graph.on_job[AFTER, operation], graph.on_machine[AFTER, operation]):
            unmet[following] -= 1
            order[ready] = following
            ready += unmet[following] == 0
    for operation in order[size - 1 :: -1]:
        tail = max(
            _by_job(graph, AFTER, operation), paths[AFTER, graph.on_machine[AFTER, operation]]
        )
        paths[AFTER, operation] = tail + graph.length[operation]
    return makespan


@inline
def _by_job(graph: Graph, side: int, operation: int) -> int:
    """The longest path that reaches an operation through its job."""
    path = graph.paths[side, graph.on_job[side, operation]]
    return int(max(path, graph.release[operation]) if side == BEFORE else path)


@inline
def _trace_critical_path(graph: Graph, stream: Stream, makespan: int) -> int:
    """Write a random critical path at the end of `critical`, and return where it begins."""
    size, ends = len(graph.release), graph.paths[BEFORE]
    operation, tied, first = size, 0, size
    for candidate in range(size):
        if ends[candidate] == makespan:
            tied += 1
            operation = operation if below(stream, tied) else candidate
    while operation < size:
        first -= 1
        graph.critical[first] = operation
        one, other = graph.on_job[BEFORE, operation], graph.on_machine[BEFORE, operation]
        if ends[one] < ends[other] or (ends[one] == ends[other] and below(stream, 2)):
            one = other
        operation = one if ends[one] == ends[operation] - graph.length[operation] else size
    return first


@routine
def _choose_move(
    shop: Shop, graph: Graph, stream: Stream, path: Indices, clock: int, record: int
) -> tuple[int, int]:
    """The best move that is not tabu or beats the record; failing that, a random one."""
    chosen, least, tabu_moves, first = (0, 0), NEVER, 0, 0
    for last in range(len(path)):
        if last + 1 < len(path) and graph.on_machine[AFTER, path[last]] == path[last + 1]:
            continue
        for inner in range(first, last + 1):
            for source, target in ((inner, first), (inner, last), (first, inner), (last, inner)):
                # Moving back by one is the same as moving the other forward.
                is_wanted = 0 < abs(source - target) <= _FURTHEST_MOVE and source != target + 1
                if not is_wanted or not _keeps_acyclic(
                    graph, path[source], path[target], source < target
                ):
                    continue
                estimate = _estimate(graph, path, source, target)
                if estimate >= least:
                    continue
                if estimate < record or not _is_tabu(graph, path, source, target, clock):
                    chosen, least = (source, target), estimate
                elif least == NEVER:
                    tabu_moves += 1
                    chosen = chosen if below(stream, tabu_moves) else (source, target)
        first = last + 1
    return chosen


@inline
def _keeps_acyclic(graph: Graph, moved: int, passed: int, forward: bool) -> bool:
    """Whether it is sure that no path through the moved operation's job leads to the passed one."""
    side = AFTER if forward else BEFORE
    beside = graph.on_job[side, moved]
    beyond = graph.paths[side, beside] - graph.length[beside]
    return bool(beside != passed and graph.paths[side, passed] > beyond)


@inline
def _estimate(graph: Graph, path: Indices, source: int, target: int) -> int:
    """The longest path through the operations that a move reorders."""
    low, high = min(source, target), max(source, target)
    head = graph.paths[BEFORE, graph.on_machine[BEFORE, path[low]]]
    tail = graph.paths[AFTER, graph.on_machine[AFTER, path[high]]]
    shift, longest = 1 if source < target else -1, 0
    for position in range(low, high + 1):
        operation = path[source if position == target else position + shift]
        head = max(head, _by_job(graph, BEFORE, operation)) + graph.length[operation]
        longest = max(longest, head + _by_job(graph, AFTER, operation))
    return int(max(longest, head + tail))


@inline
def _slot(earlier: int, later: int) -> int:
    return (earlier * 7919 + later) & (_TABU_SLOTS - 1)


@inline
def _is_tabu(graph: Graph, path: Indices, source: int, target: int, clock: int) -> bool:
    for passed in range(min(source, target), max(source, target) + 1):
        if graph.tabu_until[_slot(path[max(source, passed)], path[min(source, passed)])] > clock:
            return passed != source
    return False


@inline
def _make_move(graph: Graph, path: Indices, source: int, target: int, until: int) -> None:
    low, high = min(source, target), max(source, target)
    for passed in range(low, high + 1):
        if passed != source:
            graph.tabu_until[_slot(path[min(source, passed)], path[max(source, passed)])] = until
    previous, following = graph.on_machine[BEFORE, path[low]], graph.on_machine[AFTER, path[high]]
    move(path, source, target)
    for operation in path[low : high + 1]:
        graph.on_machine[AFTER, previous], graph.on_machine[BEFORE, operation] = operation, previous
        previous = operation
    graph.on_machine[AFTER, previous], graph.on_machine[BEFORE, following] = following, previous
