import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from scipy import stats

from evo.campaigns.paired_test import LEVEL, PairedTest, relative_difference


@pytest.mark.parametrize("count", [6, 7, 19, 50, 51, 400])
def test_p_is_scipys_and_the_effect_is_the_median_walsh_average(count):
    differences = np.random.default_rng(count).normal(0.2, 1, count)
    test = PairedTest([*differences, 0.0])
    assert test.p == pytest.approx(stats.wilcoxon(differences, correction=True).pvalue)
    walsh = np.add.outer(differences, differences)[np.triu_indices(count)] / 2
    assert test.effect == pytest.approx(np.median(walsh))
    assert (test.wins, test.ties) == ((differences < 0).sum(), 1)


@pytest.mark.parametrize("count", [6, 7, 12, 50, 51, 300])
def test_the_interval_ends_where_scipys_test_begins_to_reject(count):
    differences = np.random.default_rng(1).normal(-1, 2, count)
    low, high = PairedTest(differences).interval
    shifts = (low - 1e-9, low + 1e-9, high - 1e-9, high + 1e-9)
    p_values = [stats.wilcoxon(differences - shift, correction=True).pvalue for shift in shifts]
    assert [p < LEVEL for p in p_values] == [True, False, False, True]


@pytest.mark.parametrize(
    ("wins", "losses", "verdict", "effect", "interval"),
    [
        (44, 13, "better", -100, (-100, -100)),
        (13, 44, "worse", 100, (100, 100)),
        (700, 300, "better", -100, (-100, -100)),
        (30, 27, "no clear difference", 0, (-100, 100)),
        # The normal distribution would call this one better.
        (17, 7, "no clear difference", -100, (-100, 100)),
    ],
)
def test_differences_of_one_size_get_the_sign_tests_p(wins, losses, verdict, effect, interval):
    test = PairedTest([-100] * wins + [100] * losses + [0] * 3)
    assert test.p == pytest.approx(stats.binomtest(wins, wins + losses).pvalue, rel=1e-9, abs=0)
    assert (test.wins, test.ties, test.losses, test.verdict()) == (wins, 3, losses, verdict)
    assert (test.effect, *test.interval) == pytest.approx((effect, *interval))


@pytest.mark.parametrize("seed", range(8))
def test_p_with_tied_sizes_is_that_of_trying_every_sign(seed):
    differences = np.random.default_rng(seed).choice([-100, -3, -2, -1, 1, 2, 100], 7 + seed)
    signed_ranks = np.sign(differences) * stats.rankdata(abs(differences))
    every_sign = stats.permutation_test(
        (signed_ranks,), np.sum, permutation_type="samples", n_resamples=np.inf
    )
    assert PairedTest(differences).p == pytest.approx(every_sign.pvalue)


def test_p_with_tied_sizes_depends_on_no_unit_and_is_at_most_1():
    differences = np.array([-1, -1, -2, -2, -3, -4, -5, -6, 1, 2])
    assert len({PairedTest(differences * unit).p for unit in (1, 0.01, -0.01)}) == 1
    assert PairedTest([-1, 1] * 4).p == 1


@settings(max_examples=150, derandomize=True)
@given(st.lists(st.sampled_from([-100, -3, -2, -0.5, 0.5, 1, 2, 100]), min_size=6, max_size=14))
@example([-3, -2, -2, 2, 2, 100])
def test_the_effect_with_ties_is_the_median_walsh_average_and_the_ends_are_averages(differences):
    test = PairedTest(differences)
    walsh = np.add.outer(differences, differences)[np.triu_indices(len(differences))] / 2
    median = np.clip(np.median(walsh), *test.interval)
    assert test.effect == pytest.approx(median, rel=1e-9, abs=0)
    assert all(np.isclose(walsh, end, atol=0).any() for end in test.interval)


def test_a_lead_that_only_the_ties_make_clear_ends_at_the_nearest_average_below_0():
    test = PairedTest([-100] * 18 + [100] * 7 + [-40])
    assert (test.verdict(), test.interval) == ("better", pytest.approx((-100, -40)))


def test_too_many_tied_sizes_to_count_get_scipys_p():
    differences = np.random.default_rng(0).integers(-40, 38, 20_000)
    expected = stats.wilcoxon(differences, correction=True).pvalue
    assert PairedTest(differences).p == pytest.approx(expected, rel=1e-9, abs=0)


def test_six_differences_are_the_fewest_that_can_tell():
    five = PairedTest([-1, -2, -3, -4, -5, 0, 0])
    assert (five.p, five.effect, five.interval) == (None, None, None)
    assert (five.verdict(), five.mean) == ("too little data", pytest.approx(-15 / 7))
    assert PairedTest([-1, -2, -3, -4, -5, -6]).verdict() == "better"


@settings(max_examples=60)
@given(st.lists(st.integers(-6, 3), min_size=1, max_size=70))
def test_verdict_p_and_interval_never_disagree(differences):
    test = PairedTest(differences)
    if test.p is None:
        assert test.verdict() == "too little data"
        return
    low, high = test.interval
    assert low <= test.effect <= high
    assert (test.verdict() == "better") == (high < 0)
    assert (test.verdict() == "worse") == (low > 0)
    assert (test.verdict() == "no clear difference") == (test.p >= LEVEL)


def test_a_better_mean_alone_is_no_verdict():
    test = PairedTest([-5, -4, -3, 2, 1, -6, 2.5])
    assert (test.mean < 0, test.verdict()) == (True, "no clear difference")


def test_every_difference_from_0_is_of_one_size():
    values = np.random.default_rng(0).lognormal(0, 9, 200).tolist()
    assert {relative_difference(value, 0) for value in [*values, 1e308]} == {100}


@pytest.mark.parametrize(
    ("value", "other", "expected"),
    [(90, 100, -10), (-100, -90, -10), (0, 5, -100), (-1, 0, -100), (0, 0, 0), (3, math.inf, -100)],
)
def test_a_lower_value_has_a_negative_difference_whatever_its_sign(value, other, expected):
    assert relative_difference(value, other) == -relative_difference(other, value) == expected
