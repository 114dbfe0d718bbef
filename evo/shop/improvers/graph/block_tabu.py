"""Tabu search for the makespan, on the critical path of the disjunctive graph."""

from functools import partial
from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Array, Times
from evo.kernels.jit import kernel
from evo.kernels.random import Stream
from evo.shop.improvers.graph.block_moves import CANDIDATE, INNER_REACH, list_block_moves
from evo.shop.improvers.graph.building import BestSchedule, graph_of
from evo.shop.improvers.graph.graph import (
    Graph,
    last_to_end,
    trace_critical_path,
    update_heads,
    update_tails,
    write_sequence,
)
from evo.shop.improvers.graph.machine_moves import list_machine_moves
from evo.shop.improvers.graph.tabu_list import choose, make_tabu_move, new_tabu_list
from evo.shop.parts import Improver, Search, Unsuitable, parameter, require_makespan, require_shop
from evo.shop.problem import Problem, Schedule


class BlockTabu(Improver):
    """Tabu search for the makespan of job and flow shops, on the blocks of a critical path.

    Each step makes the move with the lowest estimate that is not tabu: an operation goes to or
    from an end of its block, or to the best place on another machine. Moves that would undo a
    recent one are tabu, unless they promise a new best (Dell'Amico and Trubian 1993).
    Jobs keep their plans.
    """

    features = frozenset({"options", "plans", "changeovers", "after", "starting-state"})
    moves: int = parameter(5000, "Moves in a call.", low=1)
    tenure: int = parameter(
        4, "The fewest moves for which undoing a move is tabu.", low=1, high=10**8
    )
    work_price: float = parameter(
        3.0,
        "The most that a tick of added work counts against a change of machine, for each other "
        "option that an average operation has. Each call draws its own price.",
        low=0,
        high=1000,
    )

    def check(self, problem: Problem) -> None:
        require_shop(problem, "job", "flow")
        require_makespan(problem)
        if problem.shop.has_breaks:
            raise Unsuitable("cannot honour breaks; 'path-annealing' can")

    def improve(self, schedule: Schedule, search: Search) -> Schedule:
        problem, stream = search.problem, search.stream()
        graph, options = graph_of(problem, schedule), len(problem.plant.options)
        # Where machines are full, the shortest options make the best schedules; elsewhere any
        # price misleads. So calls differ, and selection finds out which kind of shop this is.
        other_options = options / problem.operations - 1
        walk = TabuWalk(
            tenure=self.tenure,
            work_price=self.work_price * other_options * search.rng.random(),
            has_options=other_options > 0,
            goal=int(search.goal),
            tabu_until=new_tabu_list(),
            path=np.empty_like(graph.order),
            candidates=np.empty((4 + 2 * INNER_REACH) * len(graph.order) + options, CANDIDATE),
            best=np.empty(len(graph.order), np.int64),
        )
        batches, best = search.batches(self.moves, options), BestSchedule(schedule, search)
        return best.after(partial(_search, graph, walk, stream), batches, walk.best)


class TabuWalk(NamedTuple):
    tenure: int
    work_price: float
    has_options: bool
    goal: int
    tabu_until: Times
    path: Array
    candidates: Array
    best: Times


@kernel
def _search(
    graph: Graph, walk: TabuWalk, stream: Stream, clock: int, stop: int, record: int
) -> tuple[int, int]:
    """Move until the clock reaches `stop`. Returns the best makespan, and the number of moves."""
    nodes, order, begun = graph.nodes, graph.order, clock
    first, last = 0, len(order) - 1
    while True:
        update_heads(nodes, order[first:])
        update_tails(nodes, order[: last + 1])
        end = last_to_end(nodes, graph.first_anchor, stream)
        if nodes[end].head < record:
            record = nodes[end].head
            write_sequence(nodes, order, walk.best)
        if clock == stop or record <= walk.goal:
            return record, clock - begun
        path = walk.path[trace_critical_path(nodes, end, stream, walk.path) :]
        count = list_block_moves(graph, path, walk.candidates)
        if walk.has_options:
            count += list_machine_moves(graph, path, walk.work_price, walk.candidates[count:])
        chosen = choose(nodes, walk.candidates[:count], walk.tabu_until, stream, clock, record)
        if chosen == count:
            return record, clock - begun
        clock += 1
        first, last = make_tabu_move(
            graph, walk.candidates[chosen], walk.tabu_until, stream, clock, walk.tenure
        )
