import math
from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from evo.campaigns.paired_test import LEVEL
from evo.campaigns.report.tables import overall_table
from evo.campaigns.verdicts import DEFAULTS, TUNED, campaign_verdict, sweep_verdict
from tests.campaigns.results import comparison


def test_a_clear_order_has_the_textbook_figures():
    found = comparison(
        {name: base + np.arange(8) for name, base in [("c", 130), ("a", 110), ("b", 120)]}
    )
    assert list(found.mean_ranks.items()) == [("a", 1), ("b", 2), ("c", 3)]
    # Friedman's statistic is 16 on two degrees of freedom; 2 of 2**8 sign patterns are as extreme.
    assert found.friedman_p() == pytest.approx(math.exp(-8))
    first = found.pairings[0]
    assert (first.other, first.test.p, first.corrected_p) == ("b", 2 / 256, 3 / 256)
    # Demšar's Table 5 gives q = 2.343 for three algorithms.
    assert found.critical_difference() == pytest.approx(2.343 * math.sqrt(3 * 4 / (6 * 8)), 1e-3)
    assert found.groups(found.algorithms) == []
    assert "is better than every other algorithm" in campaign_verdict(found)


def test_the_diagram_joins_those_that_the_tests_do_not_tell_apart():
    level = 110 + np.arange(10)
    found = comparison({"a": level, "b": level + np.resize([2, 1, -3], 10), "c": level + 20})
    assert found.groups(found.algorithms) == [["a", "b"]]
    assert "better than 1 of the 2 others" in campaign_verdict(found)


def test_two_that_no_test_tells_apart_share_a_bar_whatever_ranks_between_them():
    level = np.full(12, 200)
    erratic = level + np.resize([-9, 5, 5, 5], 12)
    found = comparison({"a": level, "b": level + 1, "c": erratic, "d": level + 20})
    assert found.algorithms == ["a", "b", "c", "d"]
    assert [p.verdict for p in found.pairings[:2]] == ["better", "no clear difference"]
    assert found.groups(found.algorithms) == [["a", "b", "c"]]


def test_44_wins_against_13_losses_are_a_lead():
    for good, bad in (0, 7), (120, math.inf):
        found = comparison({"b": [bad] * 44 + [good] * 13, "a": [good] * 44 + [bad] * 13})
        expected = "a ranks first over 57 instances, and is better than b by the test."
        assert campaign_verdict(found) == expected


def test_the_first_in_rank_is_not_called_better_where_its_losses_weigh_more():
    level = np.full(100, 1000)
    found = comparison({"a": level, "b": level + np.repeat([1, -50], [51, 49])})
    assert campaign_verdict(found).startswith(
        "a ranks first over 100 instances, but is worse than b"
    )
    assert found.groups(found.algorithms) == []


@pytest.mark.parametrize(
    ("algorithms", "needed"), [(2, 6), (3, 6), (4, 7), (8, 8), (20, 9), (30, 10)]
)
def test_a_field_needs_so_many_instances_for_any_verdict(algorithms, needed):
    def verdict(differing):
        lead = np.array([1] * differing + [0] * 6)
        return campaign_verdict(comparison({str(n): 200 + n * lead for n in range(algorithms)}))

    assert f"too little data to test: two algorithms must differ in {needed} " in verdict(
        needed - 1
    )
    assert "and is better than " + ("every other" if algorithms > 2 else "1") in verdict(needed)


def test_beyond_twenty_algorithms_the_rest_meet_only_the_best():
    found = comparison({str(n): [200 + n] * 6 for n in range(23)})
    pairs = [(int(p.algorithm), int(p.other)) for p in found.pairings]
    assert sorted(pairs) == [(a, b) for a, b in combinations(range(23), 2) if a == 0 or b < 20]


def test_only_seeds_that_all_have_finished_are_compared():
    """Their first runs are alike, and the further runs of one would drag its mean."""
    found = comparison({"a": [[101]] * 8, "b": [[101, 101, 190]] * 8})
    assert found.test("a", "b").ties == 8
    assert found.mean_ranks == {"a": 1.5, "b": 1.5}


def test_fewer_infeasible_runs_beat_a_better_mean():
    found = comparison({"a": [[101, math.inf]] * 6, "b": [[150, 170]] * 6, "c": [[190, 130]] * 6})
    assert found.mean_ranks == {"b": 1.5, "c": 1.5, "a": 3}
    assert (found.test("a", "b").effect, found.test("b", "a").effect) == pytest.approx((100, -100))


def test_as_many_infeasible_runs_leave_it_to_the_feasible_ones():
    found = comparison({"a": [[200, math.inf]] * 6, "b": [[math.inf, 150]] * 6})
    assert found.test("b", "a").effect == -25


def test_friedmans_p_is_scipys_on_six_instances_of_which_one_is_all_ties():
    values = {"a": [1, 1, 1, 2, 1, 5], "b": [2, 3, 2, 1, 2, 5], "c": [3, 2, 3, 3, 2, 5]}
    expected = stats.friedmanchisquare(*values.values()).pvalue
    assert comparison(values).friedman_p() == pytest.approx(expected)


def test_algorithms_with_no_instance_in_common_are_not_ranked():
    found = comparison({"a": [[101], []], "b": [[], [102]]})
    assert (found.algorithms, found.mean_ranks) == (["a", "b"], {})
    assert campaign_verdict(found).startswith("There is too little data")


def test_a_twin_hides_no_lead_over_a_third():
    found = comparison({"a": [101] * 9, "b": [101] * 9, "c": [120] * 9})
    assert campaign_verdict(found) == (
        "a shares the first rank over 9 instances, and is better than 1 of the 2 others "
        "by the test."
    )


def test_a_verdict_from_the_seeds_of_one_instance_says_so():
    found = comparison({TUNED: [[150] * 6 + [200]], DEFAULTS: [[200] * 7]})
    assert sweep_verdict(found) == (
        "The tuned settings are better than the defaults: -25% where they differ (95% interval "
        "-25% to -25%), p = 0.0312, over 7 paired runs on 1 held-out instance. That holds for this "
        "instance only."
    )


def test_ties_and_few_runs_are_no_evidence():
    assert comparison({name: [100] * 8 for name in "abc"}).friedman_p() == 1
    few = comparison({"a": [101, 102], "b": [103, 104], "c": [105, 106]})
    assert few.friedman_p() is None
    assert {pairing.verdict for pairing in few.pairings} == {"too little data"}


@pytest.mark.parametrize(("instances", "observations"), [(5, 15), (6, 6)])
def test_seeds_count_only_where_instances_are_too_few(instances, observations):
    found = comparison({TUNED: [[101, 102, 103]] * instances, DEFAULTS: [[104] * 3] * instances})
    assert found.test(TUNED, DEFAULTS).wins == observations
    assert ("15 paired runs on 5" in sweep_verdict(found)) == (instances == 5)
    for sentence in sweep_verdict(found), campaign_verdict(found):
        assert sentence.endswith("That holds for these instances only.") == (instances == 5)


def test_the_chance_of_beating_another_is_mann_and_whitneys():
    ours, theirs = [101, 103, 103, 108], [103, 104, 102, 109]
    expected = stats.mannwhitneyu(theirs, ours).statistic / 16
    assert comparison({"a": [ours], "b": [theirs]}).superiority("a", "b") == expected


@pytest.mark.parametrize(("instances", "seeds"), [(2, 5), (8, 2)])
def test_equal_algorithms_are_called_better_about_as_rarely_as_the_level_says(instances, seeds):
    """Skewed runs on instances of unlike scale. Each side of the test has half its level."""
    rng, repeats = np.random.default_rng(1), 300
    scales = 10.0 ** np.arange(instances)[:, np.newaxis]
    verdicts = [
        comparison({name: scales * rng.lognormal(size=(instances, seeds)) for name in "ab"})
        .test("a", "b")
        .verdict()
        for _ in range(repeats)
    ]
    low, high = stats.binom.interval(0.99, repeats, LEVEL / 2)
    assert 0 < low <= verdicts.count("better") <= high


@pytest.mark.parametrize(
    ("values", "options", "deviations", "successes"),
    [
        ((110, 126), {"best_known": 105}, [100 / 21, 20], [0, 0]),
        ((110, 126), {}, [10, 26], [100, 0]),
        ((0, 3), {"bound": 0}, [0, 100], [100, 0]),
        ((-8, -2), {"bound": None}, [0, 100], [100, 0]),
        ((1e-30, 1e-3), {"bound": None}, [0, 100], [100, 0]),
        ((50, 40), {"bound": None, "is_hypervolume": True}, [0, 20], [100, 0]),
        ((110, math.inf), {}, [10, None], [100, 0]),
    ],
)
def test_deviation_is_from_the_best_reference_at_hand(values, options, deviations, successes):
    rows = overall_table(comparison({"b": [values[1]], "a": [values[0]]}, **options)).records()
    assert [row["algorithm"] for row in rows] == ["a", "b"]
    assert [row["deviation %"] for row in rows] == pytest.approx(deviations)
    assert [row["success %"] for row in rows] == successes
