from dataclasses import replace

import numpy as np
import pytest

from evo import limits
from evo.errors import InputError
from evo.shop.model.instance import Instance, Job, Machine, Operation

A = Job("A", (Operation(0, 4), Operation(1, 5)))
B = Job("B", (Operation(1, 6), Operation(0, 7)))
SHOP = Instance("shop", "open", (A, B), (Machine("lathe"), Machine("mill")))


def with_job(**changes):
    return {"jobs": (replace(A, **changes), B)}


def with_operations(*operations):
    return with_job(operations=operations)


def with_lathe(**changes):
    return {"machines": (Machine("lathe", **changes), Machine("mill"))}


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"shop": "flwo"}, "did you mean 'flow'"),
        ({"shop": "flow"}, "one route"),
        ({"jobs": ()}, "no operations"),
        ({"jobs": (A, A)}, "2 jobs are named 'A'"),
        ({"machines": (Machine("x"), Machine("x"))}, "2 machines are named 'x'"),
        ({"machines": (Machine("x"),) * (limits.MACHINES + 1)}, "machines exceed"),
        ({"jobs": (A,) * (limits.JOBS + 1)}, "jobs exceed"),
        ({"time_scale": 0}, "scale"),
        ({"weight_scale": 0.5}, "scale"),
        (with_job(weight=-1), "weight is negative"),
        (with_job(weight=1.5), "weight 1.5 is not an integer"),
        (with_job(weight=limits.COST), "too large to add up"),
        (with_job(release=-1), "release -1 is negative"),
        (with_job(due=limits.TIME + 1), "due exceeds"),
        (with_job(transport=((0, 1),)), "2 rows of 2"),
        (with_job(transport=((0, -1), (1, 0))), "transport -1 is negative"),
        (with_job(transport=((0, 0.5), (1, 0))), "transport 0.5 is not an integer"),
        (with_operations(Operation(2, 1)), "no machine number 2"),
        (with_operations(Operation(0, 0)), "zero-time"),
        (with_operations(Operation(0, 2.5)), "duration 2.5 is not an integer"),
        (with_operations(Operation(0, 5, -1)), "setup -1 is negative"),
        (with_operations(Operation(0, 1), Operation(0, 2)), "twice"),
        (with_operations(*[Operation(0, 1)] * limits.OPERATIONS), "operations exceed"),
        (with_lathe(available=6, unavailable=1), "'B' on machine 'lathe' takes 7 and fits no"),
        (with_lathe(unavailable=1), "'available' time above 0"),
        (with_lathe(breaks=((3, 3),)), "must end after it starts"),
    ],
)
def test_bad_values_are_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        replace(SHOP, **changes)


def test_a_job_shop_allows_a_second_visit_and_a_zero_time():
    shop = replace(SHOP, shop="job", **with_operations(Operation(0, 1), Operation(0, 0)))
    assert shop.operation_count == 4


@pytest.mark.parametrize(("shop", "count"), [("open", 3), ("flow", 4)])
def test_a_zero_in_a_matrix_is_an_operation_only_on_a_route(shop, count):
    assert Instance.from_times(np.array([[1.0, 0.0], [2.0, 3.0]]), shop).operation_count == count


@pytest.mark.parametrize("times", [[], [[1], [2, 3]], [[1.5]], [[float("nan")]], [[float("inf")]]])
def test_a_bad_matrix_is_refused(times):
    with pytest.raises(InputError):
        Instance.from_times(times)


def test_the_digest_follows_the_content_and_not_the_name():
    assert replace(SHOP, name="other").digest == SHOP.digest
    assert replace(SHOP, **with_job(due=9)).digest != SHOP.digest
