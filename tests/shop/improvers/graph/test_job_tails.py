"""The estimates of `path-tabu`, against making each move and timing the whole graph."""

import numpy as np
import pytest

from evo.kernels.jit import kernel
from evo.shop.benchmarks.families import generate
from evo.shop.improvers.graph.block_moves import CANDIDATE
from evo.shop.improvers.graph.building import graph_of
from evo.shop.improvers.graph.graph import update_heads
from evo.shop.improvers.graph.job_tails import (
    list_critical_arcs,
    list_sum_moves,
    new_job_tails,
    note_completions,
    update_job_tails,
)
from evo.shop.model.instance import Instance
from evo.shop.problem import Problem


@kernel
def listed_moves(graph, tails, reach, arcs, candidates):
    update_heads(graph.nodes, graph.order)
    note_completions(graph, tails)
    update_job_tails(graph, tails, graph.order)
    critical = arcs[: list_critical_arcs(graph, tails, arcs)]
    return list_sum_moves(graph, tails, critical, reach, candidates)


def moves_of(problem, schedule, reach):
    graph = graph_of(problem, schedule)
    candidates = np.empty(2 * reach * problem.operations, CANDIDATE)
    arcs, tails = np.empty_like(graph.order), new_job_tails(problem, graph)
    return candidates[: listed_moves(graph, tails, reach, arcs, candidates)]


@pytest.mark.parametrize("scale", [1, 10**7], ids=["32 bits", "64 bits"])
def test_on_one_machine_the_estimates_are_exact(scale):
    lengths = np.random.default_rng(1).integers(1, 50, 20) * scale
    problem = Problem(Instance.from_times(lengths[:, None].tolist(), "job"), "total-completion")
    moves = moves_of(problem, problem.build(np.arange(20)), reach=3)
    # A job passes one to three later ones, or two or three earlier ones.
    assert len(moves) == (19 + 18 + 17) + (18 + 17)
    for move in moves:
        order = [job for job in range(20) if job != move["node"]]
        order.insert(
            order.index(move["previous"]) + 1 if move["previous"] < 20 else 0, move["node"]
        )
        assert move["estimate"] == lengths[order].cumsum().sum()


@pytest.mark.parametrize("seed", range(3))
def test_the_estimate_of_a_swap_never_exceeds_its_cost(seed):
    problem = Problem(generate("job", 20, 5, seed), "total-completion")
    [schedule] = problem.random_solutions(1, np.random.default_rng(seed))
    moves, exact = moves_of(problem, schedule, reach=1), 0
    for move in moves:
        # Half-way between the two, the pair can swap without passing any other on a path.
        times = schedule + problem.shop.length / 2
        meeting = schedule[move["previous"]]
        times[move["previous"]], times[move["node"]] = meeting - 0.1, meeting + 0.1
        cost = problem.cost(problem.build(np.argsort(times, kind="stable")))
        assert move["estimate"] <= cost
        exact += move["estimate"] == cost
    assert exact > len(moves) / 4
