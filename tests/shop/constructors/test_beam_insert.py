import numpy as np
import pytest

import evo
from evo.shop.constructors.beam_insert import BeamInsert, RankInsertion, insertion_order
from evo.shop.model.bounds import trivial_bound
from tests.searches import EXAMPLE_TIMES, first_schedule, from_times, sampled, search_on
from tests.shops import brute_force_cost, verified_value


def test_the_order_opens_with_an_assignment_and_goes_on_longest_first():
    shop = from_times(EXAMPLE_TIMES).shop
    lengths = shop.length[insertion_order(shop)].tolist()
    assert lengths == [85, 78, 96, 70, 92, 85, 75, 74, 67, 56, 55, 45, 39, 23, 11, 3]


@pytest.mark.parametrize(
    ("width", "selection", "printed"),
    [
        (1, "insert1", {4: 6.70, 5: 9.04, 7: 5.54, 10: 1.55, 15: 0.32, 20: 0.10}),
        (2, "insert2", {4: 5.24, 5: 7.32, 7: 4.06, 10: 1.38, 15: 0.32}),
        (3, "insert2", {4: 5.15, 5: 6.01, 7: 3.97, 10: 1.11, 15: 0.28}),
    ],
)
def test_table_1_of_1993_is_met_to_the_digit(width, selection, printed):
    constructor = RankInsertion(width=width, selection=selection)
    for size, percentage in printed.items():
        problems = [evo.Problem(evo.read(f"tai-os-{size}x{size}-{k}")) for k in range(1, 11)]
        ratios = [p.cost(first_schedule(constructor, p)) / trivial_bound(p.shop) for p in problems]
        assert round(100 * (np.mean(ratios) - 1), 2) == percentage


@pytest.mark.parametrize("objective", ["makespan", "total-completion", "total-weighted-tardiness"])
@pytest.mark.parametrize("shop", ["open", "job"])
def test_a_beam_wide_enough_for_every_graph_is_exact(shop, objective):
    for seed in range(3):
        problem = sampled(shop, 3, 2, seed, objective, releases=True, breaks=True, transport=True)
        schedule = first_schedule(BeamInsert(width=200), problem)
        assert problem.cost(schedule) == brute_force_cost(problem)


@pytest.mark.parametrize("constructor", [RankInsertion(), BeamInsert()])
def test_out_of_time_the_schedule_is_still_complete(constructor):
    problem = sampled("open", 30, 30)
    search = search_on(problem, deadline=0.0)
    [schedule] = constructor.construct(search)
    assert search.cut_short
    assert verified_value(problem, schedule) < 2 * problem.lower_bound


def test_rank_insertion_refuses_other_objectives():
    with pytest.raises(evo.Unsuitable, match="makespan only"):
        RankInsertion().check(from_times(EXAMPLE_TIMES, "mean-flow-time"))
