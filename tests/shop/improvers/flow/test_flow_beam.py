import tracemalloc
from itertools import product

import pytest

import evo
from evo.shop.improvers.flow.beams import two_sided
from evo.shop.improvers.flow.beams.forward import FlowBeam
from evo.shop.improvers.flow.beams.two_sided import TwoSidedBeam
from evo.shop.improvers.flow.neh import Neh
from evo.shop.parts import suits
from tests.flow_shops import LARGE_NUMBERS, later, one_long_operation, optimum_by_hand, with_jobs
from tests.searches import first_schedule, sampled, search_on
from tests.shops import verified_value


@pytest.mark.parametrize("objective", ["total-completion", "weighted-mean-completion"])
@pytest.mark.parametrize("change", [lambda _, job: job, *LARGE_NUMBERS])
def test_a_beam_that_holds_every_sequence_finds_the_optimum(objective, change):
    problem = with_jobs(sampled("permutation-flow", 6, 4, 1, objective, releases=True), change)
    schedule = next(FlowBeam().construct(search_on(problem, generation=10)))
    assert problem.cost(schedule) == optimum_by_hand(problem)


def test_a_wider_beam_does_better_and_a_late_one_still_ends():
    problem = sampled("permutation-flow", 60, 8, 1, "total-completion")
    late, narrow, wide = (
        verified_value(problem, next(FlowBeam().construct(search_on(problem, **fields))))
        for fields in ({"generation": 6, "deadline": 0}, {"generation": 0}, {"generation": 6})
    )
    assert late > narrow > wide


@pytest.mark.parametrize("change", [lambda _, job: job, later, one_long_operation])
def test_the_two_sided_beam_proves_only_the_optimum(change):
    for jobs, machines, seed in product((1, 2, 6), (1, 5), range(3)):
        problem = with_jobs(sampled("permutation-flow", jobs, machines, seed), change)
        optimum = optimum_by_hand(problem)
        narrow, wide = search_on(problem, bound=0), search_on(problem, bound=0)
        next(TwoSidedBeam(width=2).construct(narrow))
        best = next(TwoSidedBeam(width=1000).construct(wide))
        assert narrow.bound <= optimum == wide.bound == problem.cost(best)


def test_it_proves_nothing_where_jobs_may_pass():
    search = search_on(sampled("flow", 5, 5), bound=0)
    next(TwoSidedBeam(width=1000).construct(search))
    assert search.bound == 0


def test_it_is_far_ahead_of_neh_on_a_large_shop_and_differs_by_seed():
    problem = evo.Problem(evo.read("flow-100x20-1"))
    first, second = (first_schedule(TwoSidedBeam(width=64), problem, seed) for seed in (1, 2))
    assert verified_value(problem, first) < 0.98 * problem.cost(first_schedule(Neh(), problem))
    assert (first != second).any()


def test_a_late_two_sided_beam_still_gives_a_schedule():
    problem = evo.Problem(evo.read("flow-30x5-1"))
    verified_value(problem, next(TwoSidedBeam().construct(search_on(problem, deadline=0))))


def test_memory_bounds_the_width(monkeypatch):
    problem = evo.Problem(evo.read("flow-60x30-1"))
    first_schedule(TwoSidedBeam(width=1), problem)
    monkeypatch.setattr(two_sided, "MOST_BYTES", 2**21)
    tracemalloc.start()
    first_schedule(TwoSidedBeam(width=10**9), problem)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 2**19 < peak < 2**21


@pytest.mark.parametrize("features", [{"releases": True}, {"features": ["changeovers"]}])
def test_it_refuses_what_its_bound_leaves_out(features):
    assert not suits(TwoSidedBeam(), sampled("permutation-flow", 5, 3, **features))
