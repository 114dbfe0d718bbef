from itertools import product

import pytest

from evo.shop.constructors.beam_append import BeamAppend
from tests.searches import first_schedule, from_times, is_non_delay, sampled, search_on
from tests.shops import brute_force_cost, verified_value


@pytest.mark.parametrize(("sons", "bound"), list(product(["machine", "job"], ["lbp", "lbc"])))
@pytest.mark.parametrize("selection", ["sel1", "sel2"])
def test_the_whole_beam_is_non_delay_and_comes_best_first(sons, bound, selection):
    problem = sampled("open", 6, 4, objective="total-completion")
    constructor = BeamAppend(width=4, sons=sons, bound=bound, selection=selection)
    schedules = list(constructor.construct(search_on(problem)))
    costs = [problem.cost(schedule) for schedule in schedules]
    assert len(costs) == 4 and costs == sorted(costs)
    assert all(is_non_delay(problem, schedule) for schedule in schedules)


def test_a_wide_beam_tries_every_order_on_one_machine():
    problem = sampled("open", 5, 1, objective="total-weighted-tardiness")
    schedule = first_schedule(BeamAppend(width=120), problem)
    assert problem.cost(schedule) == brute_force_cost(problem)


@pytest.mark.parametrize(("bound", "starts"), [("lbp", [2, 0]), ("lbc", [0, 9])])
def test_lbp_prefers_the_short_operation_and_lbc_leaves_a_tie_to_the_rule(bound, starts):
    problem = from_times([[9], [2]], "total-completion")
    assert first_schedule(BeamAppend(width=1, rule="lpt", bound=bound), problem).tolist() == starts


def test_out_of_time_the_schedule_is_still_complete():
    problem = sampled("open", 30, 30, transport=True)
    search = search_on(problem, deadline=0.0)
    [schedule] = BeamAppend(width=50).construct(search)
    assert search.cut_short
    assert verified_value(problem, schedule) >= problem.lower_bound
