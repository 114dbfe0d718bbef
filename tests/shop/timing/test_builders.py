import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evo.shop.model.instance import Instance
from evo.shop.problem import Problem
from evo.shop.timing.non_delay import new_queues, non_delay_each
from tests.shops import problems, verified_value

FREE_ORDER = ("open", "job", "flow")
seeds = st.integers(0, 1000)


def random_order(problem, seed):
    return np.random.default_rng(seed).permutation(problem.operations).astype(np.int32)


@pytest.mark.parametrize("builder", ["append", "gap-filling", "non-delay"])
@settings(max_examples=300)
@given(data=st.data(), seed=seeds)
def test_every_order_builds_a_verified_schedule(builder, data, seed):
    problem = data.draw(problems() if builder == "append" else problems(FREE_ORDER))
    order = random_order(problem, seed)
    value = verified_value(problem, problem.build(order, builder))
    assert problem.objective.value(problem.costs(order[None], builder)[0]) == value


@settings(max_examples=300)
@given(problems(), seeds)
def test_a_schedule_survives_the_trip_through_an_order(problem, seed):
    schedule = problem.build(random_order(problem, seed))
    assert (problem.build(problem.order_of(schedule)) <= schedule).all()


@given(problems(FREE_ORDER), seeds)
def test_gap_filling_is_never_later_than_appending_without_transport(problem, seed):
    order = random_order(problem, seed)
    if not problem.shop.has_transport:
        assert (problem.build(order, "gap-filling") <= problem.build(order)).all()


@settings(max_examples=200)
@given(problems(("open",)), seeds)
def test_non_delay_matches_its_definition(problem, seed):
    order = random_order(problem, seed)
    waiting, started = order.tolist(), []
    while waiting:
        starts = [
            problem.build(np.array([*started, each, *(o for o in waiting if o != each)]))[each]
            for each in waiting
        ]
        started.append(waiting.pop(int(np.argmin(starts))))
    assert (problem.build(order, "non-delay") == problem.build(np.array(started))).all()


@pytest.mark.parametrize("size", [(70, 3), (3, 70), (66, 66)])
def test_the_fast_path_agrees_with_the_general_one_beyond_one_word(size):
    problem = Problem(Instance.from_times(np.random.default_rng(1).integers(0, 9, size)))
    order = random_order(problem, 2)
    starts, costs = np.empty(problem.operations, np.int64), np.empty(1, np.int64)
    non_delay_each(problem.shop, new_queues(problem.shop), order[None], starts, costs)
    assert (problem.build(order, "non-delay") == starts).all()
