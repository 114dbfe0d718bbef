"""The report's figures, against ones worked out by hand."""

import math

import pytest

from evo.campaigns.manifest import Stops
from evo.campaigns.report.tables import instance_table, overall_table, pairing_table
from tests.campaigns.results import comparison


def test_an_instances_row_covers_its_feasible_runs_and_the_highest_bound():
    runs = [{"value": 125, "lower_bound": 100}, {"value": 200, "lower_bound": 80}, math.inf]
    rows = instance_table(comparison({"a": [runs], "b": [150, 150]}, bound=None)).records()
    by_place = {(row.pop("instance"), row.pop("algorithm")): row for row in rows}
    assert set(by_place) == {("shop 0", "a"), ("shop 0", "b"), ("shop 1", "b")}
    assert by_place["shop 0", "a"] == {
        "reference": 100,
        "which is the": "lower bound",
        "feasible runs": 2,
        "best": 125,
        "mean": 162.5,
        "median": 162.5,
        "std. dev.": pytest.approx(75 / math.sqrt(2)),
        "deviation %": 62.5,
        "gap %": pytest.approx((20 + 60) / 2),
        "success %": pytest.approx(100 / 3),
    }
    assert (by_place["shop 1", "b"]["std. dev."], by_place["shop 1", "b"]["gap %"]) == (None, None)


def test_hypervolumes_keep_their_sign_and_succeed_at_or_above_the_target():
    found = comparison({"a": [[50, 40, 30]]}, None, Stops(target=40), is_hypervolume=True)
    [row] = instance_table(found).records()
    assert (row["reference"], row["best"], row["mean"]) == (50, 50, 40)
    assert (row["deviation %"], row["success %"]) == pytest.approx((20, 200 / 3))


@pytest.mark.parametrize(
    ("bound", "source", "gap"), [(0.5, "lower bound", 75), (0, "best found", 100)]
)
def test_any_bound_above_0_is_a_reference(bound, source, gap):
    [row] = instance_table(comparison({"a": [2]}, bound)).records()
    assert (row["which is the"], row["gap %"]) == (source, gap)


@pytest.mark.parametrize("bad", [{"value": 101, "status": "infeasible"}, math.nan])
def test_a_result_that_is_infeasible_or_no_number_ranks_last_whatever_its_value(bad):
    rows = overall_table(comparison({"a": [bad], "b": [150]})).records()
    assert [(row["algorithm"], row["deviation %"]) for row in rows] == [("b", 50), ("a", None)]


def test_the_row_of_a_test():
    found = comparison({"b": [200] * 9, "a": [150] * 7 + [200] * 2, "c": [400] * 9})
    assert pairing_table(found, found.pairings).records()[0] == {
        "algorithm": "a",
        "against": "b",
        "wins": 7,
        "ties": 2,
        "losses": 0,
        "p": 2 / 2**7,
        "p (corrected)": 3 / 2**7,
        "effect %": -25,
        "from": -25,
        "to": -25,
        "A": pytest.approx(8 / 9),
        "verdict": "better",
    }
