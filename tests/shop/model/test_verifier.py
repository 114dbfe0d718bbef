from dataclasses import replace

import pytest

from evo.errors import InputError
from evo.shop.model.instance import Instance, Job, Machine, Operation
from evo.shop.model.schedule import ScheduledOperation, name_operations
from evo.shop.model.verifier import verify

SHOP = Instance(
    "shop",
    "open",
    (
        Job("A", (Operation(0, 2, 1, 1), Operation(1, 3)), 3, 0, 8, ((0, 2), (5, 0))),
        Job("B", (Operation(0, 2), Operation(1, 2)), 1, 1, 20),
    ),
    (Machine("lathe", 20, 5), Machine("mill", breaks=((10, 14), (11, 12)))),
)
STARTS = {"a_lathe": 0, "a_mill": 6, "b_lathe": 4, "b_mill": 1}


def schedule(shop=SHOP, **moved):
    return name_operations(shop, list((STARTS | moved).values()))


def only_violation(shop, operations):
    verdict = verify(shop, operations)
    assert verdict.value is None
    assert not verdict.feasible
    (violation,) = verdict.violations
    return violation


@pytest.mark.parametrize(
    ("objective", "value"),
    [
        ("makespan", 9),
        ("total-completion", 15),
        ("mean-flow-time", 7),
        ("weighted-mean-completion", 8.25),
        ("total-weighted-tardiness", 3),
    ],
)
def test_a_feasible_schedule_gets_its_value_in_any_order(objective, value):
    assert verify(SHOP, reversed(schedule()), objective).value == value


@pytest.mark.parametrize(
    ("moved", "cause"),
    [
        ({"b_mill": 0}, "before the job's release at 1"),
        ({"b_lathe": 3}, "overlaps job 'A' on machine 'lathe'"),
        ({"b_mill": 3}, "starts before job 'B' on machine 'mill' (3 to 5) ends"),
        ({"a_mill": 5}, "transport time 2"),
        ({"a_lathe": 13}, "transport time 5"),
        ({"b_mill": 9}, "runs into a break"),
        ({"b_mill": 13}, "runs into a break"),
        ({"b_lathe": 19}, "periodic break"),
        ({"b_lathe": 49}, "periodic break"),
    ],
)
def test_a_misplaced_operation_is_caught(moved, cause):
    assert cause in only_violation(SHOP, schedule(**moved))


@pytest.mark.parametrize(
    "moved", [{"a_mill": 7}, {"b_mill": 14}, {"b_lathe": 18}, {"b_lathe": 25}, {"a_lathe": 14}]
)
def test_touching_is_allowed(moved):
    assert verify(SHOP, schedule(**moved)).feasible


def test_missing_extra_and_short_operations_are_caught():
    first, *rest = schedule()
    stranger = ScheduledOperation("C", "lathe", 30, 31)
    assert "is not scheduled" in only_violation(SHOP, rest)
    assert "no further operation" in only_violation(SHOP, [first, first, *rest])
    assert "job 'C'" in only_violation(SHOP, [first, stranger, *rest])
    assert "should take 4" in only_violation(SHOP, [first._replace(end=2), *rest])
    assert "should take 4" in only_violation(SHOP, [first._replace(end=3.9999999), *rest])


@pytest.mark.parametrize("kind", ["job", "flow", "permutation-flow"])
def test_a_route_must_be_followed(kind):
    shop = Instance.from_times([[1, 1]], kind)
    assert "starts before" in only_violation(shop, name_operations(shop, [1, 0]))


def test_only_a_permutation_flow_shop_forbids_passing():
    shop = Instance.from_times([[1, 1], [1, 1]], "flow")
    passing = name_operations(shop, [0, 3, 1, 2])
    assert verify(shop, passing).feasible
    assert "one order" in only_violation(replace(shop, shop="permutation-flow"), passing)


@pytest.mark.parametrize("scale", [10, 60])
def test_fractions_of_the_users_unit_are_exact(scale):
    shop = replace(SHOP, time_scale=scale)
    assert verify(shop, schedule(shop)).value == 9 / scale
    assert "overlaps" in only_violation(shop, schedule(shop, b_lathe=3))


def test_an_unknown_objective_and_an_endless_time_are_bad_input():
    with pytest.raises(InputError, match="did you mean 'makespan'"):
        verify(SHOP, schedule(), "makespam")
    with pytest.raises(InputError, match="finite"):
        verify(SHOP, [ScheduledOperation("A", "lathe", 0, float("nan"))])
