from itertools import combinations, pairwise

import numpy as np
import pytest

from evo.shop.improvers.local_search.classic.neighbourhoods import (
    NEIGHBOURHOODS,
    NONE,
    Neighbourhood,
    Reinsertion,
    propose,
)
from evo.shop.improvers.local_search.classic.timed_order import new_timed_order, reject
from evo.shop.timing.beam import new_sons
from evo.shop.timing.graph import new_followers
from evo.shop.timing.insertion import new_paths
from tests.searches import from_times, longest_paths, random_schedule, sampled, sequences


def neighbours(problem, kind, draws, depth=3, seed=0):
    """A random schedule's graph, and the graphs of neighbours drawn from it."""
    shop, timed = problem.shop, new_timed_order(random_schedule(problem, seed), problem)
    hood = Neighbourhood(NEIGHBOURHOODS.index(kind), depth, new_followers(shop))
    reinserts = kind == "h-reinsertion" and not shop.permutation
    reinsertion = Reinsertion(new_paths(shop), new_sons(1, False)) if reinserts else None
    stream, found = np.zeros(1, np.uint64), set()
    for _ in range(draws):
        # Outside a kernel, the generator's intended overflow raises a warning.
        with np.errstate(over="ignore"):
            first, last, number = propose(shop, timed, hood, reinsertion, stream)
        if number != NONE:
            found.add(sequences(problem, timed.trial))
        reject(timed, first, last)
        assert (timed.trial == timed.order).all()
    return sequences(problem, timed.order), found


def interchanges(problem, lines):
    for index, line in enumerate(lines):
        for slot, (first, second) in enumerate(pairwise(line)):
            swapped = (*line[:slot], second, first, *line[slot + 2 :])
            graph = (*lines[:index], swapped, *lines[index + 1 :])
            keeps_routes = not problem.shop.routed or index >= problem.jobs
            if keeps_routes and longest_paths(graph, problem.shop.length):
                yield graph


def reversed_pairs(lines, others):
    before = {pair for line in lines for pair in combinations(line, 2)}
    return before - {pair for line in others for pair in combinations(line, 2)}


@pytest.mark.parametrize("shop", ["open", "job"])
def test_api_reaches_exactly_the_acyclic_interchanges(shop):
    problem = sampled(shop, 4, 3)
    lines, found = neighbours(problem, "api", 300)
    assert found == set(interchanges(problem, lines))


@pytest.mark.parametrize("seed", range(5))
def test_crit_api_is_smaller_but_keeps_every_interchange_that_shortens_the_schedule(seed):
    problem = from_times(np.random.default_rng(seed).integers(1, 1000, (4, 4)))
    lines, found = neighbours(problem, "crit-api", 80, seed=seed)

    def makespan(graph):
        return max(longest_paths(graph, problem.shop.length).values())

    every = set(interchanges(problem, lines))
    assert {graph for graph in every if makespan(graph) < makespan(lines)} <= found < every


def test_k_api_makes_up_to_k_interchanges():
    lines, found = neighbours(sampled("open", 4, 4), "k-api", 150, depth=3)
    assert {len(reversed_pairs(lines, graph)) for graph in found} - {0} == {1, 2, 3}


def test_reinsertion_moves_one_job_and_a_single_operation_never_for_the_worse():
    problem = sampled("open", 4, 4, objective="total-completion")
    lines, found = neighbours(problem, "h-reinsertion", 30, depth=3)
    for graph in found - {lines}:
        assert set.intersection(*({*problem.shop.job[[*p]]} for p in reversed_pairs(lines, graph)))

    def total(graph):
        return sum(longest_paths(graph, problem.shop.length)[line[-1]] for line in graph[:4])

    lines, found = neighbours(problem, "h-reinsertion", 30, depth=1)
    assert min(map(total, found)) < total(lines) >= max(map(total, found))


@pytest.mark.parametrize(("kind", "count"), [("api", 4), ("h-reinsertion", 16)])
def test_in_a_permutation_shop_whole_jobs_move(kind, count):
    problem = sampled("permutation-flow", 5, 2)
    _, found = neighbours(problem, kind, 300)
    assert len(found) == count
    assert all((problem.shop.job[[*g[-1]]] == problem.shop.job[[*g[-2]]]).all() for g in found)
