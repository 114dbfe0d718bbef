import math

import pytest

from evo.campaigns.statistics import Comparison, holm
from evo.campaigns.tables import overall_table


def comparison(values, known=None, bound=100):
    row = {"search_seconds": 1, "trace": [], "best_known": known, "lower_bound": bound}
    return Comparison(
        row | {"instance": f"shop {number}", "algorithm": algorithm, "value": value}
        for algorithm, each in values.items()
        for number, value in enumerate(each)
    )


def test_a_clear_order_has_the_textbook_p_values():
    found = comparison(
        {
            name: [base + n for n in range(8)]
            for name, base in zip("cab", (130, 110, 120), strict=True)
        }
    )
    assert found.mean_ranks == {"a": 1, "b": 2, "c": 3}
    # Friedman's statistic is 16 on two degrees of freedom; 2 of 2**8 sign patterns are as extreme.
    assert found.friedman_p() == pytest.approx(math.exp(-8))
    assert found.pairings()[0] == ("a", "b", 8, 0, 0, 2 / 256, 3 * 2 / 256)


def test_ties_and_few_instances_are_no_evidence():
    assert comparison({name: [100] * 8 for name in "abc"}).friedman_p() == 1
    few = comparison({"a": [101, 102], "b": [103, 104], "c": [105, 106]})
    assert few.friedman_p() is None
    assert {pairing.corrected_p for pairing in few.pairings()} == {None}


def test_holms_correction_is_monotone():
    assert holm([0.01, 0.04, 0.03, None]) == pytest.approx([0.04, 0.09, 0.09, None])


@pytest.mark.parametrize(
    ("known", "bound", "deviation", "success"),
    [(105, 100, 100 / 21, 0), (None, 100, 10, 100), (None, 0, 0, 100)],
)
def test_deviation_is_from_the_best_reference_at_hand(known, bound, deviation, success):
    [row] = overall_table(comparison({"a": [110]}, known, bound)).rows
    assert row[3:5] == pytest.approx([deviation, success])
