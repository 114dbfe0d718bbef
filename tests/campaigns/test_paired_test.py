import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from evo.campaigns.paired_test import LEVEL, PairedTest, holm, relative_difference


@pytest.mark.parametrize("count", [6, 7, 19, 50, 51, 400])
def test_p_is_scipys_and_the_effect_is_the_median_walsh_average(count):
    differences = np.random.default_rng(count).normal(0.2, 1, count)
    test = PairedTest.of([*differences, 0.0])
    assert test.p == pytest.approx(stats.wilcoxon(differences, correction=True).pvalue)
    walsh = np.add.outer(differences, differences)[np.triu_indices(count)] / 2
    assert test.effect == pytest.approx(np.median(walsh))
    assert (test.wins, test.ties) == ((differences < 0).sum(), 1)


def test_the_interval_ends_where_scipys_test_begins_to_reject():
    differences = np.random.default_rng(1).normal(-1, 2, 12)
    low, high = PairedTest.of(differences).interval
    shifts = (low - 1e-6, low + 1e-6, high - 1e-6, high + 1e-6)
    rejected = [stats.wilcoxon(differences - shift).pvalue < LEVEL for shift in shifts]
    assert rejected == [True, False, False, True]


@settings(max_examples=60)
@given(st.lists(st.integers(-6, 3), min_size=1, max_size=70))
def test_verdict_p_and_interval_never_disagree(differences):
    test = PairedTest.of(differences)
    if test.p is None:
        assert test.verdict() == "too little data"
        return
    low, high = test.interval
    assert low <= test.effect <= high
    assert (test.verdict() == "better") == (high < 0)
    assert (test.verdict() == "worse") == (low > 0)
    assert (test.verdict() == "no clear difference") == (test.p >= LEVEL)


def test_a_better_mean_alone_is_no_verdict():
    test = PairedTest.of([-5, -4, -3, 2, 1, -6, 2.5])
    assert (test.mean < 0, test.verdict()) == (True, "no clear difference")


def test_holms_correction_is_monotone():
    assert holm([0.01, 0.04, 0.03, None]) == pytest.approx([0.04, 0.09, 0.09, None])


@pytest.mark.parametrize(
    ("value", "other", "expected"),
    [(90, 100, -10), (-100, -90, -10), (0, 5, -100), (-1, 0, -100), (0, 0, 0), (3, math.inf, -100)],
)
def test_a_lower_value_has_a_negative_difference_whatever_its_sign(value, other, expected):
    assert relative_difference(value, other) == -relative_difference(other, value) == expected
