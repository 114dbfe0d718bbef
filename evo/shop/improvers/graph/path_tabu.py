"""Tabu search for sums over the jobs, on the critical paths of the disjunctive graph."""

from functools import partial
from typing import NamedTuple

import numpy as np

from evo.kernels.arrays import Array, Times
from evo.kernels.jit import kernel
from evo.kernels.random import Stream
from evo.kernels.widening import wide
from evo.shop.improvers.graph.block_moves import CANDIDATE
from evo.shop.improvers.graph.building import BestSchedule, graph_of
from evo.shop.improvers.graph.graph import Graph, update_heads, update_tails, write_sequence
from evo.shop.improvers.graph.job_tails import (
    JobTails,
    list_critical_arcs,
    list_sum_moves,
    new_job_tails,
    note_completions,
    update_job_tails,
)
from evo.shop.improvers.graph.tabu_list import choose, make_tabu_move, new_tabu_list
from evo.shop.parts import Improver, Search, Unsuitable, parameter, require_shop
from evo.shop.problem import Problem, Schedule

# There is a tail from each operation to each job, and this many of them fill 80 MB.
_MOST_TAILS = 10_000_000


class PathTabu(Improver):
    """Tabu search for a sum over the jobs, such as the weighted tardiness, in job and flow shops.

    Each step looks at the critical paths of all jobs that would cost less if they ended sooner,
    and lets one operation pass others of its block. It makes the move with the lowest estimate
    that does not undo a recent one (González, González-Rodríguez, Vela and Varela 2012). It refines
    the machines' orders, but seldom changes which jobs end first; `path-annealing` does that.
    """

    moves: int = parameter(2000, "Moves in a call.", low=1)
    tenure: int = parameter(
        14, "The fewest moves for which undoing a move is tabu.", low=1, high=10**8
    )
    reach: int = parameter(6, "The most operations that a move passes.", low=1, high=100)

    def check(self, problem: Problem) -> None:
        require_shop(problem, "job", "flow")
        if problem.shop.is_makespan:
            raise Unsuitable("minimises sums over the jobs; 'block-tabu' takes the makespan")
        if problem.shop.has_breaks:
            raise Unsuitable("cannot honour breaks; 'path-annealing' can")
        if problem.jobs * problem.operations > _MOST_TAILS:
            raise Unsuitable("would need too much memory for this many jobs; use 'path-annealing'")

    def improve(self, schedule: Schedule, search: Search) -> Schedule:
        problem, stream = search.problem, search.stream()
        graph = graph_of(problem, schedule)
        tails = new_job_tails(problem, graph)
        walk = SumWalk(
            tenure=self.tenure,
            reach=self.reach,
            goal=int(search.goal),
            tabu_until=new_tabu_list(),
            arcs=np.empty_like(graph.order),
            candidates=np.empty(2 * self.reach * len(graph.order), CANDIDATE),
            best=np.empty(len(graph.order), np.int64),
        )
        batches = search.batches(self.moves, len(graph.order) * (2 + len(tails.rows)))
        best = BestSchedule(schedule, search)
        return best.after(partial(_search, graph, tails, walk, stream), batches, walk.best)


class SumWalk(NamedTuple):
    tenure: int
    reach: int
    goal: int
    tabu_until: Times
    arcs: Array
    candidates: Array
    best: Times


@kernel
def _search(
    graph: Graph, tails: JobTails, walk: SumWalk, stream: Stream, clock: int, stop: int, record: int
) -> tuple[int, int]:
    """Move until the clock reaches `stop`. Returns the lowest cost, and the number of moves."""
    nodes, order, begun = graph.nodes, graph.order, clock
    first, last = 0, len(order) - 1
    while True:
        update_heads(nodes, order[first:])
        cost = note_completions(graph, tails)
        if cost < record:
            record = cost
            write_sequence(nodes, order, walk.best)
        if clock == stop or record <= walk.goal:
            return record, clock - begun
        update_tails(nodes, order[: last + 1])
        update_job_tails(graph, tails, order[: last + 1])
        arcs = walk.arcs[: list_critical_arcs(graph, tails, walk.arcs)]
        count = list_sum_moves(graph, tails, arcs, walk.reach, walk.candidates)
        # Estimates promise too much to lift a tabu.
        chosen = choose(nodes, walk.candidates[:count], walk.tabu_until, stream, clock, wide(0))
        if chosen == count:
            return record, clock - begun
        clock += 1
        first, last = make_tabu_move(
            graph, walk.candidates[chosen], walk.tabu_until, stream, clock, walk.tenure
        )
